//! The model of a manifest that names none.

use super::{Arguments, Declaration, Model};
use crate::error::Result;
use crate::expr::Value;

/// It has no parameters and no measures, so every column is a formula of the manifest's own names.
pub struct Formulas;

static DECLARATION: Declaration = Declaration {
    name: "formula",
    summary: "Your own closed forms, with no model behind them.",
    parameters: &[],
    groups: &[],
    measures: &[],
    example: include_str!("formulas.yaml"),
};

impl Model for Formulas {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, _: usize, _: &dyn Arguments) -> Result<Value> {
        Err(invalid!("a formula has no measures"))
    }
}
