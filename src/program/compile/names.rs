//! What a name means, where several things have it.

use super::Compiler;
use crate::error::{Error, Place};
use crate::expr::{Value, function};
use crate::model::Declaration;
use crate::program::{Code, Definition};
use std::collections::BTreeSet;

impl Compiler {
    /// The slot that `name` means. A measure hides a declared parameter of the same name. In
    /// columns and claims it also hides a file's name, and in columns a record's field. A column
    /// hides a parameter that yields its name.
    pub(super) fn visible(&self, name: &str) -> Option<usize> {
        if let Some(slot) = self.local(name) {
            return Some(slot);
        }
        let is_measure = self.measure(name).is_some();
        let alias = self
            .program
            .aliases
            .get(name)
            .filter(|_| !(is_measure && self.is_past_inputs));
        let is_hidden = |index: usize| {
            let slot = &self.program.slots[index];
            let is_field =
                self.defining.is_some() && matches!(slot.definition, Definition::Field(..));
            let yields = slot.kind.is_some()
                && self.program.slots[index + 1..].iter().any(|own| {
                    own.name == name
                        && own.kind.is_none()
                        && !own.is_local
                        && !matches!(own.definition, Definition::Field(..))
                });
            yields
                || slot.is_local
                || (is_measure && (slot.kind.is_some() || is_field))
                || self.defining == Some(index)
        };
        let named =
            (0..self.program.slots.len()).filter(|&index| self.program.slots[index].name == name);
        alias
            .copied()
            .into_iter()
            .chain(named)
            .find(|&index| !is_hidden(index))
    }

    /// The variable of a sum, integral or search around this piece.
    pub(super) fn local(&self, name: &str) -> Option<usize> {
        let is_named = |&slot: &usize| {
            let slot = &self.program.slots[slot];
            slot.is_local && slot.name == name
        };
        self.locals.iter().copied().rfind(is_named)
    }

    /// The slot that a call changes by `name`.
    pub(super) fn settable(&self, name: &str) -> Option<usize> {
        self.local(name).or_else(|| self.program.named(name))
    }

    /// Whether `name` means a slot that the manifest made, and not one of the model's parameters.
    pub(super) fn is_own_name(&self, name: &str) -> bool {
        self.visible(name)
            .is_some_and(|slot| self.program.slots[slot].kind.is_none())
    }

    pub(super) fn measure(&self, name: &str) -> Option<Code> {
        let name = name.strip_prefix("model.").unwrap_or(name);
        self.program
            .measures()
            .iter()
            .position(|measure| measure.name == name)
            .map(Code::Measure)
    }

    /// Warns where a column means the measure by a name that a record's field has too.
    pub(super) fn note_hidden_field(&mut self, name: &str, place: &Place) {
        let slots = &self.program.slots;
        let slot = slots.iter().find(|slot| slot.name == name);
        if let Some(slot) = slot
            && let Definition::Field(records, _) = &slot.definition
            && self.visible(name).is_none()
        {
            let records = &slots[*records].name;
            self.warnings.push(format!(
                "{place}: `{name}` is taken for the measure; write `model.{name}` to say so, \
                 or `{records}.{name}` for the field"
            ));
        }
    }

    pub(super) fn resolve(&mut self, name: &str) -> Option<Code> {
        if let Some(slot) = self.visible(name) {
            self.used.insert(slot);
            self.evaluated.insert(slot);
            return Some(Code::Slot(slot));
        }
        let constant = function::constant(name).or_else(|| self.choice(name));
        self.measure(name).or(constant.map(Code::Constant))
    }

    /// The choice that `name` spells. Over a table's columns there is no model, and any model's may
    /// be meant.
    fn choice(&self, name: &str) -> Option<Value> {
        let of_model =
            |model: &Declaration| model.parameters().find_map(|known| known.kind.word(name));
        match &self.program.model {
            Some(model) => of_model(model.declaration()),
            None => self
                .program
                .vocabulary
                .models
                .declarations()
                .find_map(of_model),
        }
    }

    pub(super) fn unknown(&self, what: &str, name: &str, others: &[String]) -> Error {
        let slots = self
            .program
            .slots
            .iter()
            .enumerate()
            .filter(|(index, slot)| {
                self.defining != Some(*index) && (!slot.is_local || self.locals.contains(index))
            });
        let measures = self.program.measures().iter().map(|measure| &*measure.name);
        let known: BTreeSet<&str> = slots
            .map(|(_, slot)| &*slot.name)
            .chain(measures)
            .chain(others.iter().map(String::as_str))
            .collect();
        let error = Error::unknown(what, name, known);
        let has_no_measures = self.program.model.is_some() && self.program.measures().is_empty();
        let has_it = |model: &&Declaration| model.measures.iter().any(|known| known.name == name);
        match self.program.vocabulary.models.declarations().find(has_it) {
            Some(model) if has_no_measures => error.hint(format!(
                "for a model's measure, name the model, as in `model: {}`",
                model.name
            )),
            _ => error,
        }
    }
}
