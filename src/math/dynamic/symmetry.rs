//! Parts of a module that are alike, so that states which differ only in which of them has failed
//! can be one state.
//!
//! Swaps are guessed from the nodes' colours, and then checked link by link. One that is missed
//! costs states, and never makes an answer wrong.

use super::machine::{Machine, WORKING};
use super::network::Kind;
use crate::fingerprint::Fingerprint;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

/// Colours tell nodes apart by what lies up to so many links away.
const MAX_ROUNDS: usize = 32;

/// What a neighbour is to a node, with the position of the input as far as it matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Input(usize),
    User(usize),
}

/// Pairs of nodes that can change places all at once.
type Swap = Vec<(usize, usize)>;
/// Lists of positions in the state. Any two of them can exchange their values.
type Class = Vec<Vec<usize>>;

#[derive(Clone)]
pub(super) struct Symmetry {
    /// Those within a part come before that of the part.
    classes: Vec<Class>,
    /// Like events that follow each other in every spare gate that has them, and have no other use.
    pools: Vec<Vec<usize>>,
}

struct Graph {
    /// For each node, in the order of role and colour.
    links: Vec<Vec<(Role, usize)>>,
    /// Nodes that are alike in themselves have the same.
    kinds: Vec<usize>,
    colours: Vec<usize>,
}

/// Gives equal keys equal numbers, which are counted from 0 as they turn up.
fn numbered<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut numbers = rustc_hash::FxHashMap::default();
    keys.map(|key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    })
    .collect()
}

impl Graph {
    fn new(machine: &Machine) -> Self {
        let nodes = &machine.nodes;
        let mut links = vec![Vec::new(); nodes.len()];
        for (number, node) in nodes.iter().enumerate() {
            for (position, &input) in node.inputs.iter().enumerate() {
                let position = match node.kind {
                    Kind::Vote(_) | Kind::Exclusive => 0,
                    Kind::PriorityOr => position.min(1),
                    _ => position,
                };
                links[number].push((Role::Input(position), input));
                links[input].push((Role::User(position), number));
            }
        }
        let mut natures: Vec<_> = nodes
            .iter()
            .map(|node| Fingerprint::of(node.kind))
            .collect();
        for (event, life) in &machine.lives {
            natures[*event] = Fingerprint::of(life);
        }
        let kinds = numbered((0..nodes.len()).map(|node| {
            (
                natures[node],
                nodes[node].unit.is_some(),
                node == machine.top,
            )
        }));
        let mut colours = kinds.clone();
        for _ in 0..MAX_ROUNDS {
            let refined = numbered(links.iter().zip(&colours).map(|(links, own)| {
                let mut around: Vec<_> = links
                    .iter()
                    .map(|&(role, other)| (role, colours[other]))
                    .collect();
                around.sort_unstable();
                (own, around)
            }));
            if std::mem::replace(&mut colours, refined) == colours {
                break;
            }
        }
        for links in &mut links {
            links.sort_by_key(|&(role, other)| (role, colours[other]));
        }
        Self {
            links,
            kinds,
            colours,
        }
    }

    /// A swap that exchanges `a` and `b`, and leaves alone the neighbours that they share.
    fn swap(&self, a: usize, b: usize) -> Option<Swap> {
        let mut pairs = vec![(a, b)];
        let mut partners = BTreeMap::from([(a, b), (b, a)]);
        let mut done = 0;
        while let Some(&(a, b)) = pairs.get(done) {
            let open = |own: usize, other: usize| -> Vec<_> {
                let is_open = |link: &&(Role, usize)| {
                    !partners.contains_key(&link.1) && !self.links[other].contains(link)
                };
                self.links[own]
                    .iter()
                    .filter(is_open)
                    .map(|&(_, node)| node)
                    .collect()
            };
            for (a, b) in open(a, b).into_iter().zip(open(b, a)) {
                if a == b || self.colours[a] != self.colours[b] {
                    return None;
                }
                if !partners.contains_key(&a) && !partners.contains_key(&b) {
                    partners.extend([(a, b), (b, a)]);
                    pairs.push((a, b));
                }
            }
            done += 1;
        }
        let links = |node: usize, moved: &dyn Fn(usize) -> usize| {
            let mut links: Vec<_> = self.links[node]
                .iter()
                .map(|&(role, other)| (role, moved(other)))
                .collect();
            links.sort_unstable();
            links
        };
        let partner = |node| partners.get(&node).copied().unwrap_or(node);
        let fits = |&(a, b): &(usize, usize)| links(a, &partner) == links(b, &|node| node);
        pairs.iter().all(fits).then_some(pairs)
    }

    /// The part of `first`, and those of `others` that can each be swapped with it. These are taken
    /// out of `others`. Each part lists its nodes in the same order.
    fn parts(&self, first: usize, others: &mut Vec<usize>) -> Vec<Vec<usize>> {
        let mut parts: Vec<Vec<usize>> = Vec::new();
        let mut taken = BTreeSet::new();
        let mut part_of = |other: usize, parts: &mut Vec<Vec<usize>>| {
            let swap = self.swap(first, other)?;
            if parts.is_empty() {
                parts.push(swap.iter().map(|&(own, _)| own).collect());
            }
            let partners: BTreeMap<_, _> = swap.into_iter().collect();
            let part: Vec<_> = parts[0]
                .iter()
                .map(|own| partners.get(own).copied())
                .collect::<Option<_>>()?;
            let is_apart =
                part.len() == partners.len() && !part.iter().any(|node| taken.contains(node));
            is_apart.then(|| {
                taken.extend(part.iter().copied());
                parts.push(part);
            })
        };
        others.retain(|&other| part_of(other, &mut parts).is_none());
        parts
    }

    /// The event that follows `event` in its pool.
    fn next_in_pool(&self, machine: &Machine, event: usize) -> Option<usize> {
        let follower = |&(role, gate): &(Role, usize)| match (role, &machine.nodes[gate]) {
            (Role::User(position @ 1..), gate) if gate.kind == Kind::Spare => {
                gate.inputs.get(position + 1).copied()
            }
            _ => None,
        };
        let links = &self.links[event];
        let next = follower(links.first()?)?;
        let is_alike =
            self.kinds[next] == self.kinds[event] && self.links[next].len() == links.len();
        (is_alike && links.iter().all(|link| follower(link) == Some(next))).then_some(next)
    }

    fn pools(&self, machine: &Machine) -> Vec<Vec<usize>> {
        let next: BTreeMap<_, _> = machine
            .lives
            .iter()
            .filter_map(|&(event, _)| Some((event, self.next_in_pool(machine, event)?)))
            .collect();
        let followers: BTreeSet<_> = next.values().collect();
        next.keys()
            .filter(|event| !followers.contains(event))
            .map(|&first| {
                std::iter::successors(Some(first), |event| next.get(event).copied()).collect()
            })
            .collect()
    }
}

/// Where the state has each part: its statuses, its gates' inputs in use, and its own units.
fn positions(machine: &Machine, parts: &[Vec<usize>]) -> Class {
    let unit = |node: usize| machine.nodes[node].unit;
    let own_positions = |part: &Vec<usize>| {
        let mut positions = part.clone();
        for (index, &node) in part.iter().enumerate() {
            if machine.nodes[node].kind == Kind::Spare {
                positions.push(machine.slots[node]);
            }
            if let Some(own) = unit(node).filter(|_| unit(parts[0][index]) != unit(parts[1][index]))
            {
                positions.push(machine.first_unit + own);
            }
        }
        positions
    };
    parts.iter().map(own_positions).collect()
}

impl Symmetry {
    pub fn of(machine: &Machine) -> Self {
        let graph = Graph::new(machine);
        let mut classes = Vec::new();
        // Pairs that the swaps so far exchange.
        let mut known = BTreeSet::new();
        for links in &graph.links {
            for alike in
                links.chunk_by(|a, b| a.0 == b.0 && graph.colours[a.1] == graph.colours[b.1])
            {
                let inputs = alike
                    .iter()
                    .filter(|(role, _)| matches!(role, Role::Input(_)));
                let mut others: Vec<_> = inputs.map(|&(_, input)| input).collect();
                while others.len() > 1 {
                    let first = others.remove(0);
                    others.retain(|&other| other != first && !known.contains(&(first, other)));
                    let parts = graph.parts(first, &mut others);
                    if let [own, rest @ ..] = &parts[..] {
                        known.extend(
                            rest.iter()
                                .flat_map(|part| own.iter().copied().zip(part.iter().copied())),
                        );
                        classes.push(positions(machine, &parts));
                    }
                }
            }
        }
        classes.sort_by_key(|class| class[0].len());
        Self {
            classes,
            pools: graph.pools(machine),
        }
    }

    pub fn has_swaps(&self) -> bool {
        !self.classes.is_empty()
    }

    pub fn without_swaps(self) -> Self {
        Self {
            classes: Vec::new(),
            ..self
        }
    }

    /// Puts the parts of each class in the order of their values. They are nearly so already.
    pub fn sort(&self, state: &mut [i32]) {
        let mut held = Vec::new();
        for class in &self.classes {
            for end in 1..class.len() {
                for pair in class[..=end].windows(2).rev() {
                    let values = |part: usize| pair[part].iter().map(|&at| state[at]);
                    if values(0).le(values(1)) {
                        break;
                    }
                    held.clear();
                    held.extend(values(0).zip(values(1)));
                    for ((&a, &b), &(of_a, of_b)) in pair[0].iter().zip(&pair[1]).zip(&held) {
                        (state[a], state[b]) = (of_b, of_a);
                    }
                }
            }
        }
    }

    /// Gives the rates of events that would lead to like states to one of them.
    pub fn gather(&self, machine: &Machine, state: &[i32], rates: &mut [f64]) {
        let mut pass = |from: usize, to: usize| rates[to] += std::mem::take(&mut rates[from]);
        for pool in &self.pools {
            let mut waiting = pool
                .iter()
                .copied()
                .filter(|&event| state[event] == WORKING && machine.user(state, event).is_none());
            if let Some(first) = waiting.next() {
                waiting.for_each(|event| pass(event, first));
            }
        }
        for pair in self.classes.iter().flat_map(|class| class.windows(2)) {
            let positions = || pair[0].iter().copied().zip(pair[1].iter().copied());
            if positions().all(|(a, b)| state[a] == state[b]) {
                positions()
                    .filter(|&(a, _)| a < machine.nodes.len())
                    .for_each(|(a, b)| pass(a, b));
            }
        }
    }
}
