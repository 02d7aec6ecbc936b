//! What a model is told of a manifest, if it is to make a model of that manifest's own.

use super::enums::ParameterId;
use super::work::Engine;
use crate::error::{Place, Result};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use std::path::Path;

pub struct Site<'a> {
    pub engine: &'a Engine,
    /// The manifest's.
    pub folder: &'a Path,
    /// For each parameter, in the order declared: its value if it is `Kind::Fixed`, and its place.
    pub parameters: Vec<(Option<Value>, Place)>,
    /// Makes a file or a folder an input of the experiment, and gives the hash of its content.
    pub track: &'a mut dyn FnMut(&str) -> Result<Fingerprint>,
    pub warnings: &'a mut Vec<String>,
}

impl Site<'_> {
    fn parameter(&self, id: impl Into<ParameterId>) -> Option<&(Option<Value>, Place)> {
        match id.into() {
            ParameterId::Own(position) => self.parameters.get(position),
            ParameterId::Common(_) => None,
        }
    }

    pub fn value(&self, id: impl Into<ParameterId>) -> Option<&Value> {
        self.parameter(id).and_then(|(value, _)| value.as_ref())
    }

    pub fn place(&self, id: impl Into<ParameterId>) -> Place {
        self.parameter(id)
            .map_or_else(Place::default, |(_, place)| place.clone())
    }
}
