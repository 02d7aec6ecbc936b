//! Attack–defence trees, and attack trees with sequences, as ADTool exports them.
//!
//! The result is the attacker's tree alone. A defender's node becomes the attacker's goal of getting
//! past it: either its refinement does not hold, or its own counter is achieved.

use crate::error::{At, Error, Place, Result, abridged};
use crate::input::Input;
use crate::input::xml::{self, Element};
use crate::math::logic::{Connective, Part, Structure};
use std::collections::{BTreeSet, HashMap};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Attacker,
    Defender,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Attribute {
    Probability,
    Cost,
    Time,
}

/// All the nodes of one role and label that are not refined.
pub struct Action {
    pub role: Role,
    /// For each [`Attribute`].
    pub values: [Option<f64>; 3],
    pub place: Place,
}

#[derive(Default)]
pub struct AttackDefence {
    /// A defender's action is the event that it does not hold.
    pub structure: Structure,
    pub goal: usize,
    /// One for each of the structure's events.
    pub actions: Vec<Action>,
    pub warnings: BTreeSet<String>,
}

#[derive(Default)]
struct Reader<'a> {
    tree: AttackDefence,
    numbers: HashMap<(Role, &'a str), usize>,
    /// By their ids. Those that are passed over have no attribute.
    domains: HashMap<&'a str, Option<Attribute>>,
}

/// The domains that are read, by their classes. Of those for one attribute, the first is preferred.
const CLASSES: [(&str, Attribute); 5] = [
    ("ProbSucc", Attribute::Probability),
    ("MinCost", Attribute::Cost),
    ("MinTime", Attribute::Time),
    ("MinTimePar", Attribute::Time),
    (ONE_BY_ONE, Attribute::Time),
];
const ONE_BY_ONE: &str = "MinTimeSeq";

fn named<'a>(element: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    element
        .children
        .iter()
        .filter(move |child| child.name == name)
}

impl AttackDefence {
    pub fn read(input: &Input) -> Result<Self> {
        let root = xml::parse(input)?;
        if !["adtree", "sandtree"].contains(&&*root.name) {
            return Err(invalid!(
                "the root element is <{}>, not <adtree> or <sandtree>",
                root.name
            )
            .hint("in ADTool, export the tree as XML")
            .at(&root.place));
        }
        let mut reader = Reader::default();
        reader.check_children(&root, &["node", "domain"]);
        reader.find_domains(&root);
        let tops: Vec<_> = named(&root, "node").collect();
        let [top] = tops[..] else {
            return Err(invalid!("a tree needs one <node> at its top")
                .at(&tops.get(1).map_or(&root, |second| second).place));
        };
        let role = if switches_role(top).at(&top.place)? {
            Role::Defender
        } else {
            Role::Attacker
        };
        if role == Role::Defender {
            reader.warn(
                &top.place,
                "the root is a defence, so the attacker's goal is to get past it",
            );
        }
        let part = reader.node(top, role)?;
        let mut tree = reader.tree;
        if let Part::Event(_) = part {
            tree.structure
                .add("", Connective::Or, vec![part], &top.place);
        }
        tree.goal = tree.structure.gates.len() - 1;
        Ok(tree)
    }
}

impl<'a> Reader<'a> {
    fn warn(&mut self, place: &Place, message: &str) {
        self.tree
            .warnings
            .insert(format!("{}: {message}", place.file));
    }

    fn check_children(&mut self, element: &Element, known: &[&str]) {
        for child in element
            .children
            .iter()
            .filter(|child| !known.contains(&&*child.name))
        {
            self.warn(&child.place, &format!("<{}> is passed over", child.name));
        }
    }

    /// A domain that is not declared is known by its id, which is its class and a number.
    fn find_domains(&mut self, root: &'a Element) {
        let declared = named(root, "domain").filter_map(|domain| {
            let class = named(domain, "class").next()?.text.rsplit('.').next()?;
            Some((domain.optional("id")?, class))
        });
        let used = root
            .descendants()
            .filter_map(|element| element.optional("domainId"));
        let mut domains = Vec::new();
        for (id, class) in
            declared.chain(used.map(|id| (id, id.trim_end_matches(|c: char| c.is_ascii_digit()))))
        {
            if self.domains.insert(id, None).is_none() {
                domains.push((CLASSES.iter().position(|(known, _)| *known == class), id));
            }
        }
        domains.sort_by_key(|&(rank, _)| rank);
        for (rank, id) in domains {
            match rank.map(|rank| CLASSES[rank]) {
                Some((class, attribute))
                    if !self.domains.values().any(|own| *own == Some(attribute)) =>
                {
                    self.domains.insert(id, Some(attribute));
                    if class == ONE_BY_ONE {
                        self.warn(
                            &root.place,
                            &format!(
                                "times are those of `{id}`, but steps under `and` run side by \
                                 side here"
                            ),
                        );
                    }
                }
                _ => self.warn(&root.place, &format!("the domain `{id}` is passed over")),
            }
        }
    }

    /// What stands for the attacker's success at a node.
    fn node(&mut self, node: &'a Element, role: Role) -> Result<Part> {
        self.check_children(node, &["label", "comment", "node", "parameter", "ranking"]);
        if let Some((key, _)) = node
            .attributes
            .iter()
            .find(|(key, _)| key != "refinement" && key != "switchRole")
        {
            self.warn(
                &node.place,
                &format!("the attribute `{key}` of <node> is passed over"),
            );
        }
        let label = named(node, "label")
            .next()
            .map(|label| &*label.text)
            .filter(|label| !label.is_empty());
        let label = label
            .ok_or_else(|| invalid!("a node needs a <label> with its name").at(&node.place))?;
        // How the refinement joins its inputs for the attacker, and how a counter joins it.
        let (other, with_counter) = match role {
            Role::Attacker => (Role::Defender, Connective::And),
            Role::Defender => (Role::Attacker, Connective::Or),
        };
        let (mut inputs, mut counters) = (Vec::new(), Vec::new());
        for child in named(node, "node") {
            if switches_role(child).at(&child.place)? {
                counters.push(self.node(child, other)?);
            } else {
                inputs.push(self.node(child, role)?);
            }
        }
        let name = match role {
            Role::Attacker => label.to_owned(),
            Role::Defender => format!("past {label}"),
        };
        let own = if inputs.is_empty() {
            self.action(node, role, label)?
        } else {
            if named(node, "parameter").any(|own| own.optional("category") == Some("basic")) {
                self.warn(
                    &node.place,
                    "values on refined nodes are passed over, as in ADTool",
                );
            }
            let connective = connective(node, role).at(&node.place)?;
            let name = if counters.is_empty() { &name } else { "" };
            self.tree
                .structure
                .add(name, connective, inputs, &node.place)
        };
        if counters.is_empty() {
            return Ok(own);
        }
        counters.insert(0, own);
        Ok(self
            .tree
            .structure
            .add(&name, with_counter, counters, &node.place))
    }

    fn action(&mut self, node: &Element, role: Role, label: &'a str) -> Result<Part> {
        let tree = &mut self.tree;
        let number = *self.numbers.entry((role, label)).or_insert_with(|| {
            tree.structure.events.push(label.to_owned());
            tree.actions.push(Action {
                role,
                values: [None; 3],
                place: node.place.clone(),
            });
            tree.actions.len() - 1
        });
        let is_basic = |parameter: &&Element| {
            parameter
                .optional("category")
                .is_none_or(|category| category == "basic")
        };
        for parameter in named(node, "parameter").filter(is_basic) {
            let Some(id) = parameter.optional("domainId") else {
                self.warn(
                    &node.place,
                    "a <parameter> with no `domainId` is passed over",
                );
                continue;
            };
            let Some(attribute) = self.domains[id] else {
                continue;
            };
            let value = value(&parameter.text, attribute).at(&parameter.place)?;
            let earlier = self.tree.actions[number].values[attribute as usize].replace(value);
            if earlier.is_some_and(|earlier| earlier != value) {
                return Err(invalid!("`{label}` has two values in `{id}`")
                    .hint("nodes with one label are one action; give them one value, or two labels")
                    .at(&parameter.place));
            }
        }
        Ok(Part::Event(number))
    }
}

fn switches_role(node: &Element) -> Result<bool> {
    match node
        .optional("switchRole")
        .map(str::to_lowercase)
        .as_deref()
    {
        Some("yes" | "true") => Ok(true),
        None | Some("no" | "false") => Ok(false),
        Some(other) => Err(Error::unknown("switchRole", other, ["yes", "no"])),
    }
}

fn connective(node: &Element, role: Role) -> Result<Connective> {
    Ok(match (node.attribute("refinement")?, role) {
        ("disjunctive", Role::Attacker) | ("conjunctive" | "sequential", Role::Defender) => {
            Connective::Or
        }
        ("conjunctive", Role::Attacker) | ("disjunctive", Role::Defender) => Connective::And,
        ("sequential", Role::Attacker) => Connective::Sequence,
        (other, _) => {
            return Err(Error::unknown(
                "refinement",
                other,
                ["disjunctive", "conjunctive", "sequential"],
            ));
        }
    })
}

fn value(text: &str, attribute: Attribute) -> Result<f64> {
    let (most, wanted) = match attribute {
        Attribute::Probability => (1.0, "a probability from 0 to 1"),
        Attribute::Cost | Attribute::Time => (f64::INFINITY, "a number ≥ 0, or Infinity"),
    };
    let number = if text == "Infinity" {
        Some(f64::INFINITY)
    } else {
        crate::number::parse(text)
    };
    number.filter(|x| (0.0..=most).contains(x)).ok_or_else(|| {
        invalid!("`{}` is not {wanted}", abridged(text))
            .hint("write a number such as 0.5, with a point")
    })
}
