//! Event trees, with their initiating events and rules. As in SCRAM, sequences are public, and
//! branches and functional events belong to their tree.

use super::names::{Names, Scope};
use super::{Reader, alignment};
use crate::error::Result;
use crate::formats::open_psa::document::{inner, leaf};
use crate::formats::open_psa::event_tree::{
    Branch, End, EventTrees, Initiator, Instruction, Routine,
};
use crate::formats::open_psa::expression::Expression;
use crate::input::xml::Element;
use crate::math::logic::Connective;
use std::collections::HashSet;

const PARTS_OF_A_TREE: [&str; 4] = [
    "define-functional-event",
    "define-sequence",
    "define-branch",
    "initial-state",
];

/// Definitions of one kind, by name.
struct Numbers {
    what: &'static str,
    names: Names<usize>,
}

impl Numbers {
    /// Numbers `definitions` from `first` on.
    fn new(what: &'static str, definitions: &[&Element], first: usize) -> Result<Self> {
        let mut names = Names::default();
        for (element, number) in definitions.iter().zip(first..) {
            names.define(
                &Scope::default(),
                element.attribute("name")?,
                number,
                &element.place,
            )?;
        }
        Ok(Self { what, names })
    }

    /// What the attribute `key` of `reference` names.
    fn of(&self, reference: &Element, key: &str) -> Result<usize> {
        let name = reference.attribute(key)?;
        let found = self.names.find(name, &Scope::default(), |_| true);
        found
            .map(|found| found.value)
            .ok_or_else(|| self.names.undefined(self.what, name, &reference.place))
    }
}

/// The names within one tree.
struct Own {
    functions: Numbers,
    branches: Numbers,
}

struct TreeReader<'a> {
    reader: &'a mut Reader,
    trees: Numbers,
    sequences: Numbers,
    rules: Numbers,
    /// A named branch has its number before it is read.
    branches: Vec<Option<Branch>>,
    functions: Vec<String>,
}

fn called<'a>(elements: impl IntoIterator<Item = &'a Element>, tag: &str) -> Vec<&'a Element> {
    elements
        .into_iter()
        .filter(|element| element.name == tag)
        .collect()
}

/// A test of a name or a state that the model does not have is false, as in SCRAM.
fn warn_of_vain_tests(reader: &mut Reader, elements: &[&Element]) {
    let all = |tag| {
        called(
            elements.iter().flat_map(|element| element.descendants()),
            tag,
        )
    };
    let mut possible = HashSet::new();
    for initiator in all("define-initiating-event") {
        possible.insert((initiator.optional("name"), None));
    }
    for fork in all("fork") {
        possible.extend(
            fork.children
                .iter()
                .map(|path| (fork.optional("functional-event"), path.optional("state"))),
        );
    }
    for test in [all("test-initiating-event"), all("test-functional-event")].concat() {
        if !possible.contains(&(test.optional("name"), test.optional("state"))) {
            reader.warn(
                &test.place,
                format!("this <{}> is never true; check its spelling", test.name),
            );
        }
    }
}

pub fn read(reader: &mut Reader, elements: &[&Element]) -> Result<EventTrees> {
    let all = |tag| called(elements.iter().copied(), tag);
    if let Some(group) = all("define-initiating-event-group").first() {
        return Err(group
            .unsupported()
            .hint("define its initiating events one by one"));
    }
    let (trees, rules) = (all("define-event-tree"), all("define-rule"));
    let sequences = called(
        trees.iter().flat_map(|tree| &tree.children),
        "define-sequence",
    );
    warn_of_vain_tests(reader, elements);
    let mut own = TreeReader {
        reader,
        trees: Numbers::new("event tree", &trees, 0)?,
        sequences: Numbers::new("sequence", &sequences, 0)?,
        rules: Numbers::new("rule", &rules, 0)?,
        branches: trees.iter().map(|_| None).collect(),
        functions: Vec::new(),
    };
    for (number, tree) in trees.iter().enumerate() {
        own.tree(tree, number)?;
    }
    Ok(EventTrees {
        initiators: own.initiators(&all("define-initiating-event"))?,
        sequences: own.routines(&sequences)?,
        rules: own.routines(&rules)?,
        branches: own.branches.into_iter().flatten().collect(),
        functions: own.functions,
    })
}

impl TreeReader<'_> {
    fn initiators(&mut self, definitions: &[&Element]) -> Result<Vec<Initiator>> {
        // Nothing refers to them, but two must not have one name.
        Numbers::new("initiating event", definitions, 0)?;
        let mut initiators = Vec::new();
        for element in definitions {
            let name = leaf(element)?.attribute("name")?.to_owned();
            if element.optional("event-tree").is_some() {
                initiators.push(Initiator {
                    name,
                    start: self.trees.of(element, "event-tree")?,
                });
            } else {
                self.reader.warn(
                    &element.place,
                    format!("`{name}` names no `event-tree`, and has no sequences"),
                );
            }
        }
        Ok(initiators)
    }

    fn routines(&mut self, definitions: &[&Element]) -> Result<Vec<Routine>> {
        let routine = |element: &&Element| {
            Ok(Routine {
                name: element.attribute("name")?.to_owned(),
                instructions: self.instructions(&element.children)?,
                place: element.place.clone(),
            })
        };
        definitions.iter().map(routine).collect()
    }

    fn tree(&mut self, tree: &Element, number: usize) -> Result<()> {
        if let Some(odd) = tree
            .children
            .iter()
            .find(|child| !PARTS_OF_A_TREE.contains(&&*child.name))
        {
            return Err(odd.unsupported());
        }
        let [functions, _, branches, starts] =
            PARTS_OF_A_TREE.map(|tag| called(&tree.children, tag));
        let [start] = starts[..] else {
            return Err(invalid!("an event tree needs one <initial-state>").at(&tree.place));
        };
        let first = self.branches.len();
        let own = Own {
            functions: Numbers::new("functional event", &functions, self.functions.len())?,
            branches: Numbers::new("branch", &branches, first)?,
        };
        for function in functions {
            self.functions
                .push(leaf(function)?.attribute("name")?.to_owned());
        }
        self.branches.resize_with(first + branches.len(), || None);
        for (element, number) in branches.into_iter().zip(first..).chain([(start, number)]) {
            self.branches[number] = Some(self.branch(element, &own)?);
        }
        Ok(())
    }

    /// Instructions, and last a fork, a branch or a sequence.
    fn branch(&mut self, element: &Element, own: &Own) -> Result<Branch> {
        let unended = || {
            invalid!(
                "<{}> must end with a <fork>, a <branch> or a <sequence>",
                element.name
            )
            .at(&element.place)
        };
        let (last, instructions) = element.children.split_last().ok_or_else(unended)?;
        let instructions = self.instructions(instructions)?;
        let end = match &*last.name {
            "sequence" => End::Sequence(self.sequences.of(leaf(last)?, "name")?),
            "branch" => End::Branch(own.branches.of(leaf(last)?, "name")?),
            "fork" => self.fork(last, own)?,
            _ => return Err(unended()),
        };
        Ok(Branch {
            instructions,
            end,
            place: element.place.clone(),
        })
    }

    fn fork(&mut self, fork: &Element, own: &Own) -> Result<End> {
        let function = own.functions.of(fork, "functional-event")?;
        let mut paths: Vec<(String, usize)> = Vec::new();
        for path in &fork.children {
            if path.name != "path" {
                return Err(path.unsupported());
            }
            let state = path.attribute("state")?;
            if paths.iter().any(|(other, _)| other == state) {
                return Err(invalid!("the fork has the state `{state}` twice").at(&path.place));
            }
            let branch = self.branch(path, own)?;
            paths.push((state.to_owned(), self.branches.len()));
            self.branches.push(Some(branch));
        }
        if paths.is_empty() {
            return Err(invalid!("<fork> needs a <path>").at(&fork.place));
        }
        Ok(End::Fork { function, paths })
    }

    fn instructions(&mut self, elements: &[Element]) -> Result<Vec<Instruction>> {
        elements
            .iter()
            .map(|element| self.instruction(element))
            .collect()
    }

    fn instruction(&mut self, element: &Element) -> Result<Instruction> {
        let (scope, place) = (Scope::default(), element.place.clone());
        Ok(match (&*element.name, &element.children[..]) {
            ("collect-formula", _) => {
                let part = self.reader.part(inner(element)?, &scope)?;
                let gate = self.reader.tree.structure.gates.len();
                self.reader.add_gate(Connective::Or, vec![part], &place);
                Instruction::Formula(gate)
            }
            ("collect-expression", _) => Instruction::Factor(
                Expression::read(inner(element)?, &scope, self.reader)?,
                place,
            ),
            ("set-house-event", _) => {
                if element
                    .optional("direction")
                    .is_some_and(|direction| direction != "forward")
                {
                    return Err(invalid!("a house event can only be set `forward`")
                        .hint("set it before the formulas that it should change")
                        .at(&place));
                }
                let (event, holds) = alignment::setting(self.reader, element, &scope)?;
                Instruction::SetHouse(event, holds)
            }
            ("if", [condition, then, otherwise @ ..]) if otherwise.len() <= 1 => Instruction::If {
                condition: Expression::read(condition, &scope, self.reader)?,
                then: Box::new(self.instruction(then)?),
                otherwise: Box::new(Instruction::Block(self.instructions(otherwise)?)),
                place,
            },
            ("if", _) => {
                return Err(
                    invalid!("<if> takes a condition, and one or two instructions")
                        .hint("put several in a <block>")
                        .at(&place),
                );
            }
            ("block", children) => Instruction::Block(self.instructions(children)?),
            ("rule", []) => Instruction::Rule(self.rules.of(element, "name")?),
            ("event-tree", []) => Instruction::Link(self.trees.of(element, "name")?, place),
            _ => return Err(element.unsupported()),
        })
    }
}
