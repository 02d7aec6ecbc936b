//! The names that a model's input files bring, and that a manifest may set.

use super::enums::ParameterId;
use super::work::Cache;
use crate::error::Place;
use crate::expr::Value;
use crate::input::Input;
use serde::Serialize;
use std::sync::Arc;

/// A name of an input file that a manifest may set.
pub struct Offer {
    pub name: String,
    /// What the file takes it for, such as `event`. Written before the name, it tells two of one
    /// name apart.
    pub kind: &'static str,
    pub standing: Standing,
}

/// What a file says of a name's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It gives none.
    Open,
    /// It gives one, which the manifest may replace.
    Default,
    /// It gives one that cannot be replaced.
    Fixed,
}

impl Standing {
    pub fn open_if(is_open: bool) -> Self {
        if is_open { Self::Open } else { Self::Default }
    }
}

/// The manifest's value for an [`Offer`].
#[derive(Serialize)]
pub struct Given {
    pub value: Value,
    pub place: Place,
}

/// What a model is told of a manifest before any point: all the values of its parameters that are
/// files or text.
pub struct Sources<'a> {
    /// For what is read from the files, which the points will need again.
    pub cache: &'a Cache,
    /// For each parameter, in the order declared.
    pub values: Vec<Vec<Value>>,
    /// For each, whether some call may give it yet another value.
    pub changed: Vec<bool>,
}

impl Sources<'_> {
    pub fn of(&self, parameter: impl Into<ParameterId>) -> &[Value] {
        match parameter.into() {
            ParameterId::Own(position) => &self.values[position],
            ParameterId::Common(_) => &[],
        }
    }

    pub fn is_changed(&self, parameter: impl Into<ParameterId>) -> bool {
        matches!(parameter.into(), ParameterId::Own(position) if self.changed[position])
    }

    /// Those of the parameter's values that are single files.
    pub fn files(&self, parameter: impl Into<ParameterId>) -> impl Iterator<Item = &Arc<Input>> {
        self.of(parameter).iter().filter_map(Value::as_file)
    }
}
