//! What `expected` and its like ask of an expression.

use crate::expr::Ast;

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
