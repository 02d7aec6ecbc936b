//! The models that a manifest may name.

use super::{Declaration, Model};
use crate::error::{Error, Result};
use crate::input::same_word;
use std::sync::Arc;

/// A list of models. It is cheap to clone.
#[derive(Clone, Default)]
pub struct Registry(Arc<[Arc<dyn Model>]>);

impl Registry {
    pub fn new(models: Vec<Arc<dyn Model>>) -> Self {
        Self(models.into())
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.0.iter().map(|model| model.declaration())
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.declarations().map(|declaration| declaration.name)
    }

    pub fn find(&self, name: &str) -> Result<Arc<dyn Model>> {
        let found = self
            .0
            .iter()
            .find(|model| same_word(name, model.declaration().name));
        found
            .cloned()
            .ok_or_else(|| Error::unknown("model", name, self.names()))
    }
}
