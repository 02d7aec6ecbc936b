//! Compiled expressions, and the named slots that they read.

use super::files::Files;
use super::grid::Range;
use super::uncertainty::Question;
use crate::error::Place;
use crate::expr::belief::Belief;
use crate::expr::function::Function;
use crate::expr::statistic::Statistic;
use crate::expr::{Ast, Value};
use crate::fingerprint::Fingerprint;
use crate::math::lifetime::Constructor;
use crate::math::term::{Binary, Unary};
use crate::model::{Common, Kind, Measure, Model, ParameterId, Registry};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

pub enum Code {
    Constant(Value),
    Slot(usize),
    /// One of the model's, by its number.
    Measure(usize),
    List(Vec<Code>),
    Map(Place, Vec<MapPart>),
    /// A part of a structured parameter, held to its declared kind.
    Checked {
        kind: &'static Kind,
        name: Arc<str>,
        place: Place,
        inner: Box<Code>,
    },
    Unary(Unary, Box<Code>),
    Binary(Binary, Box<[Code; 2]>),
    If(Box<[Code; 3]>),
    Function(Function, Vec<Code>),
    Law(Constructor, Vec<Code>),
    Cdf(Box<Code>),
    Statistic(Statistic, Vec<Code>),
    /// The file, the family, and then one value for each option named.
    Fitted(Vec<String>, Vec<Code>),
    /// An expression that is left for a model to read.
    Formula {
        text: Arc<str>,
        ast: Arc<Ast>,
        place: Place,
        /// The manifest's names that appear in it.
        captures: Vec<(Arc<str>, Code)>,
    },
    /// Another model's measure.
    Foreign {
        /// That model's slots.
        program: Box<Program>,
        measure: usize,
        /// The values for some of those slots.
        settings: Vec<(usize, Code)>,
    },
    /// Code evaluated with some slots changed.
    With(Vec<(usize, Code)>, Box<Code>),
    /// The definition of a slot of `uncertain`.
    Uncertain {
        slot: usize,
        belief: Belief,
        arguments: Vec<Code>,
    },
    Sampled {
        question: Question,
        subject: Arc<Subject>,
        /// A quantile's share, or a histogram's bins.
        argument: Box<Code>,
    },
    /// Missing where its operand is not defined.
    OrMissing(Box<Code>),
    Over {
        ranging: Ranging,
        /// The slot that is varied.
        slot: usize,
        /// The expression, then the two ends of the slot's range.
        parts: Box<[Code; 3]>,
        /// What the expression comes to. It is found when it is first needed, once all slots are
        /// defined.
        reached: Box<OnceLock<Reached>>,
    },
}

/// One entry of a structured parameter.
pub struct MapPart {
    pub key: Arc<str>,
    pub place: Place,
    pub code: Code,
}

/// What is made of an expression as a name runs through a range.
#[derive(Clone, Copy)]
pub enum Ranging {
    Search(Search),
    /// It tries every whole number, whatever its slot.
    WholeSearch(Search),
    Accumulation(Accumulation),
}

#[derive(Clone, Copy)]
pub enum Accumulation {
    Sum,
    Product,
    Integral,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    Root,
    Argmax,
    Argmin,
}

impl Code {
    /// The parts that are evaluated in the same scope.
    pub fn operands(&self) -> Vec<&Code> {
        match self {
            Self::Constant(_) | Self::Slot(_) | Self::Measure(_) => Vec::new(),
            Self::List(parts)
            | Self::Function(_, parts)
            | Self::Law(_, parts)
            | Self::Statistic(_, parts)
            | Self::Uncertain {
                arguments: parts, ..
            }
            | Self::Fitted(_, parts) => parts.iter().collect(),
            Self::Map(_, entries) => entries.iter().map(|entry| &entry.code).collect(),
            Self::Checked { inner, .. }
            | Self::Unary(_, inner)
            | Self::Cdf(inner)
            | Self::OrMissing(inner)
            | Self::Sampled {
                argument: inner, ..
            } => vec![inner],
            Self::Binary(_, parts) => parts.iter().collect(),
            Self::If(parts) => parts.iter().collect(),
            Self::Formula { captures, .. } => captures.iter().map(|(_, code)| code).collect(),
            Self::With(settings, _) | Self::Foreign { settings, .. } => {
                settings.iter().map(|(_, code)| code).collect()
            }
            Self::Over { parts, .. } => parts[1..].iter().collect(),
        }
    }

    /// The operands, and the part that is evaluated with changes, if there is one.
    pub fn children(&self) -> Vec<&Code> {
        let mut children = self.operands();
        match self {
            Self::With(_, inner) => children.push(inner),
            Self::Sampled { subject, .. } => children.push(&subject.code),
            Self::Over { parts, .. } => children.push(&parts[0]),
            _ => {}
        }
        children
    }

    /// The measure that this is, with or without changed parameters.
    pub fn measure(&self) -> Option<usize> {
        match self {
            Self::Measure(measure) => Some(*measure),
            Self::With(_, inner) => inner.measure(),
            _ => None,
        }
    }
}

/// One value of a grid axis.
pub struct Choice {
    pub code: Code,
    pub text: Arc<str>,
    /// Tells apart values whose `text` is the same, such as `["a, b"]` and `[a, b]`.
    pub fingerprint: blake3::Hash,
    pub place: Place,
}

pub enum Definition {
    Unset,
    Code(Code),
    /// The axis, and its values.
    Listed(usize, Vec<Choice>),
    Ranged(usize, Range),
    /// It is set from a row of its axis.
    Data,
    /// The slot that holds the records, and the field's position.
    Field(usize, usize),
}

pub struct Slot {
    pub name: String,
    /// The declared kind, if this is one of the model's parameters.
    pub kind: Option<&'static Kind>,
    pub definition: Definition,
    pub place: Place,
    /// Whether it is the variable of one sum, integral or search, and has no name outside that.
    pub is_local: bool,
}

impl Slot {
    /// Every piece of code that can give this slot its value.
    pub fn codes(&self) -> Vec<&Code> {
        match &self.definition {
            Definition::Code(code) => vec![code],
            Definition::Listed(_, choices) => choices.iter().map(|choice| &choice.code).collect(),
            _ => Vec::new(),
        }
    }

    /// The values that are known without a grid point.
    pub fn constants(&self) -> impl Iterator<Item = &Value> {
        self.codes().into_iter().filter_map(|code| {
            if let Code::Constant(value) = code {
                Some(value)
            } else {
                None
            }
        })
    }
}

/// What an expression can name beyond its own program: other models, and their choices.
#[derive(Clone, Default)]
pub struct Vocabulary {
    pub(super) models: Registry,
}

/// A slot that sets a name of an input file.
#[derive(Clone, Copy)]
pub struct OfferedSlot {
    /// What the file takes the name for.
    pub kind: &'static str,
    pub slot: usize,
}

/// What some code comes to as it is evaluated. A model's own reading of its parameters is left out.
#[derive(Default)]
pub struct Reached {
    pub slots: BTreeSet<usize>,
    pub asks_model: bool,
    /// Whether any part is evaluated with changed slots.
    pub has_calls: bool,
    pub has_fit: bool,
    /// Whether it has a condition or a rounding.
    pub may_jump: bool,
}

/// An expression that is sampled. Questions about the same one share its samples.
pub struct Subject {
    /// Its position among the program's.
    pub number: usize,
    pub ast: Ast,
    pub code: Code,
    pub(super) inputs: OnceLock<Vec<Candidate>>,
    pub(super) reads_record: OnceLock<bool>,
}

/// A slot of `uncertain` that a subject may depend on.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub slot: usize,
    /// Whether the expression reads it by itself. If not, the model may or may not.
    pub is_direct: bool,
}

#[derive(Default)]
pub struct Uncertainty {
    /// The slots of `uncertain`, in the manifest's order.
    pub slots: Vec<usize>,
    pub subjects: Vec<Arc<Subject>>,
    /// Whether a histogram has its bins on a log scale.
    pub has_log_bins: bool,
    pub samples: Option<u32>,
    pub precision: Option<f64>,
}

/// Every name of an experiment. The model's declared parameters come first, in their order.
#[derive(Default)]
pub struct Program {
    pub model: Option<Arc<dyn Model>>,
    pub vocabulary: Vocabulary,
    pub slots: Vec<Slot>,
    /// The slots of `params` and `grid` that are not the model's parameters.
    pub own_names: std::ops::Range<usize>,
    /// The slot of each of the [`Common`] parameters that the model has.
    pub(super) common: [Option<usize>; Common::NAMES.len()],
    pub files: Files,
    pub uncertainty: Uncertainty,
    /// That of the experiment's table, by which pieces of its samples are saved.
    pub identity: Option<Fingerprint>,
    /// Further names for slots, such as `model.time`. In a manifest they go before the slots' own
    /// names.
    pub aliases: BTreeMap<String, usize>,
    /// For each name of an input file that the manifest sets, the slots of its spellings.
    pub offered: BTreeMap<String, Vec<OfferedSlot>>,
}

impl Program {
    /// The model's measures, by their numbers.
    pub fn measures(&self) -> &[Measure] {
        self.model.as_ref().map_or(&[], |model| model.measures())
    }

    /// The slots that `codes` read, directly or through other slots.
    pub fn reached<'a>(&'a self, codes: impl IntoIterator<Item = &'a Code>) -> Reached {
        let mut pending: Vec<_> = codes.into_iter().collect();
        let mut reached = Reached::default();
        while let Some(code) = pending.pop() {
            match code {
                Code::Slot(slot) if reached.slots.insert(*slot) => {
                    pending.extend(self.slots[*slot].codes());
                }
                Code::Measure(_) | Code::Foreign { .. } => reached.asks_model = true,
                Code::Fitted(..) => reached.has_fit = true,
                Code::With(..) | Code::Over { .. } | Code::Sampled { .. } => {
                    reached.has_calls = true
                }
                Code::If(_)
                | Code::Unary(Unary::Floor | Unary::Ceil | Unary::Round, _)
                | Code::Binary(Binary::Modulo, _) => reached.may_jump = true,
                Code::Binary(operator, _) if operator.compares() => reached.may_jump = true,
                _ => {}
            }
            pending.extend(code.children());
        }
        reached
    }

    /// The slot that a manifest means by `name`.
    pub fn named(&self, name: &str) -> Option<usize> {
        self.aliases.get(name).copied().or_else(|| self.slot(name))
    }

    /// The slot that has this very name.
    pub fn slot(&self, name: &str) -> Option<usize> {
        self.slots
            .iter()
            .position(|slot| slot.name == name && !slot.is_local)
    }

    /// The slot of one of the model's parameters.
    #[inline]
    pub fn slot_of(&self, id: ParameterId) -> Option<usize> {
        match id {
            ParameterId::Own(position) => Some(position),
            ParameterId::Common(common) => self.common[common as usize],
        }
    }
}
