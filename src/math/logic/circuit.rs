//! A Boolean function of independent events, as gates. Equal gates are one gate, and constants are
//! folded away.

use rustc_hash::FxHashMap;

/// A node of a circuit, or its negation: twice the node's number, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signal(u32);

impl Signal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub(super) fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub(super) fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Its place in a list that has both signals of every node.
    fn index(self) -> usize {
        self.0 as usize
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl std::ops::Not for Signal {
    type Output = Self;
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A node is an event, or is true when `least` of its inputs are. An OR is stored as a negated AND
/// of negations.
#[derive(Clone)]
pub(super) struct Node {
    pub event: Option<usize>,
    pub least: usize,
    pub inputs: Vec<Signal>,
}

impl Node {
    pub fn is_and(&self) -> bool {
        self.event.is_none() && self.least == self.inputs.len()
    }
}

/// Every node comes after its inputs. Node 0 is the constant.
#[derive(Clone)]
pub struct Circuit {
    pub(super) nodes: Vec<Node>,
    events: FxHashMap<usize, Signal>,
    gates: FxHashMap<(usize, Vec<Signal>), Signal>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            nodes: vec![Node {
                event: None,
                least: 0,
                inputs: Vec::new(),
            }],
            events: Default::default(),
            gates: Default::default(),
        }
    }
}

impl Circuit {
    pub fn event(&mut self, event: usize) -> Signal {
        *self.events.entry(event).or_insert_with(|| {
            self.nodes.push(Node {
                event: Some(event),
                least: 0,
                inputs: Vec::new(),
            });
            Signal::of(self.nodes.len() - 1)
        })
    }

    pub fn and(&mut self, mut inputs: Vec<Signal>) -> Signal {
        let mut seen = rustc_hash::FxHashSet::default();
        inputs.retain(|&input| input != Signal::TRUE && seen.insert(input));
        let is_impossible = inputs
            .iter()
            .any(|&input| input == Signal::FALSE || seen.contains(&!input));
        if is_impossible {
            return Signal::FALSE;
        }
        match inputs[..] {
            [] => Signal::TRUE,
            [only] => only,
            _ => self.gate(inputs.len(), inputs),
        }
    }

    pub fn or(&mut self, inputs: Vec<Signal>) -> Signal {
        !self.and(inputs.into_iter().map(|input| !input).collect())
    }

    pub fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let cases = vec![self.and(vec![a, !b]), self.and(vec![!a, b])];
        self.or(cases)
    }

    pub fn at_least(&mut self, least: usize, mut inputs: Vec<Signal>) -> Signal {
        let certain = inputs
            .iter()
            .filter(|&&input| input == Signal::TRUE)
            .count();
        let least = least.saturating_sub(certain);
        inputs.retain(|input| input.node() != 0);
        match least {
            0 => Signal::TRUE,
            _ if least > inputs.len() => Signal::FALSE,
            1 => self.or(inputs),
            _ if least == inputs.len() => self.and(inputs),
            _ => self.gate(least, inputs),
        }
    }

    fn gate(&mut self, least: usize, inputs: Vec<Signal>) -> Signal {
        let mut sorted = inputs.clone();
        sorted.sort_unstable();
        *self.gates.entry((least, sorted)).or_insert_with(|| {
            self.nodes.push(Node {
                event: None,
                least,
                inputs,
            });
            Signal::of(self.nodes.len() - 1)
        })
    }

    /// How often each node is an input of what `top` depends on. The top counts once.
    pub(super) fn uses(&self, top: Signal) -> Vec<u32> {
        let mut uses = vec![0; self.nodes.len()];
        uses[top.node()] = 1;
        for node in (0..=top.node()).rev() {
            if uses[node] > 0 {
                for input in &self.nodes[node].inputs {
                    uses[input.node()] += 1;
                }
            }
        }
        uses
    }

    /// The events that `top` reaches through an odd number of negations. Only these can undo it by
    /// occurring.
    pub(super) fn negated_events(&self, top: Signal) -> Vec<usize> {
        let mut is_reached = vec![false; 2 * self.nodes.len()];
        is_reached[top.index()] = true;
        for signal in (0..=top.0 | 1).rev().map(Signal) {
            if is_reached[signal.index()] {
                for input in &self.nodes[signal.node()].inputs {
                    is_reached[input.negated_if(signal.is_negated()).index()] = true;
                }
            }
        }
        let negated = (0..self.nodes.len()).filter(|&node| is_reached[(!Signal::of(node)).index()]);
        negated.filter_map(|node| self.nodes[node].event).collect()
    }

    /// A copy of what `top` depends on, in which `remake` builds each gate from its new inputs.
    pub(super) fn rebuilt(
        &self,
        top: Signal,
        mut remake: impl FnMut(&mut Circuit, usize, Vec<Signal>) -> Signal,
    ) -> (Circuit, Signal) {
        let uses = self.uses(top);
        let mut copy = Circuit::default();
        let mut images = vec![Signal::TRUE; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            if uses[index] == 0 {
                continue;
            }
            let inputs = node
                .inputs
                .iter()
                .map(|input| images[input.node()].negated_if(input.is_negated()))
                .collect();
            images[index] = match node.event {
                Some(event) => copy.event(event),
                None => remake(&mut copy, index, inputs),
            };
        }
        (copy, images[top.node()].negated_if(top.is_negated()))
    }
}
