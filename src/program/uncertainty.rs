//! The compiled form of `expected` and its like, and how a manifest has them sampled.

use super::{Code, Definition, Program};
use crate::expr::Ast;
use std::sync::{Arc, OnceLock};

/// What is asked of an expression's values over the samples.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub enum Question {
    Expected,
    Deviation,
    Quantile,
    Chance,
    Sensitivity,
    Swing,
    Histogram,
    LogHistogram,
    Cumulative,
}

impl Question {
    pub const NAMED: [(&str, Self); 8] = [
        ("expected", Self::Expected),
        ("deviation", Self::Deviation),
        ("quantile", Self::Quantile),
        ("chance", Self::Chance),
        ("sensitivity", Self::Sensitivity),
        ("swing", Self::Swing),
        ("histogram", Self::Histogram),
        ("cumulative", Self::Cumulative),
    ];

    /// With no expression to ask of, a call is that of a user's own name.
    pub fn called(name: &str, arguments: &[Ast]) -> Option<Self> {
        let found = Self::NAMED
            .iter()
            .find(|(known, _)| name.eq_ignore_ascii_case(known));
        found
            .map(|&(_, question)| question)
            .filter(|_| !arguments.is_empty())
    }

    /// The fields of its records, if it gives them.
    pub fn fields(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Sensitivity => Some(&["input", "first_order", "total"]),
            Self::Swing => Some(&["input", "lowered", "nominal", "raised"]),
            Self::Histogram | Self::LogHistogram | Self::Cumulative => Some(&["outcome", "share"]),
            Self::Expected | Self::Deviation | Self::Quantile | Self::Chance => None,
        }
    }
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
    pub samples: Option<u32>,
    pub precision: Option<f64>,
}

impl Subject {
    /// Whether it may differ between the rows of one point.
    pub fn reads_record(&self, program: &Program) -> bool {
        let is_field =
            |&slot: &usize| matches!(program.slots[slot].definition, Definition::Field(..));
        *self
            .reads_record
            .get_or_init(|| program.reached([&self.code]).slots.iter().any(is_field))
    }

    /// Found when first needed, once all slots are defined.
    pub fn candidates(&self, program: &Program) -> &[Candidate] {
        self.inputs.get_or_init(|| {
            let direct = program.reached([&self.code]);
            let takes_all = program
                .model
                .as_ref()
                .is_some_and(|model| model.takes_every_name());
            let declared = 0..if takes_all {
                program.own_names.end
            } else {
                program.own_names.start
            };
            let offered = program
                .offered
                .values()
                .flatten()
                .map(|offered| offered.slot);
            let read = declared.chain(offered).filter(|_| direct.asks_model);
            let read: Vec<_> = read.map(Code::Slot).collect();
            let by_model = program.reached(&read);
            let candidate = |&slot: &usize| {
                let is_direct = direct.slots.contains(&slot);
                (is_direct || by_model.slots.contains(&slot))
                    .then_some(Candidate { slot, is_direct })
            };
            program
                .uncertainty
                .slots
                .iter()
                .filter_map(candidate)
                .collect()
        })
    }
}
