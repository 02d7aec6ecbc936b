//! Which rows a claim speaks of.

use crate::error::{Error, Place, Result};
use crate::experiment::Experiment;
use crate::program::{Compiler, Scope};
use crate::table::Wanted;

/// A row is selected if it meets every criterion.
pub type Selector = Vec<Criterion>;

/// A slot, with the values that it may have.
#[derive(Clone)]
pub struct Criterion {
    pub slot: usize,
    pub values: Vec<Wanted>,
}

impl Criterion {
    /// That the slot has the one value that `text` spells.
    pub fn equals(slot: usize, text: &str, compiler: &Compiler) -> Self {
        Self {
            slot,
            values: vec![Wanted::new(text, Some(&compiler.program.slots[slot]))],
        }
    }

    pub fn is_met(&self, experiment: &Experiment, scope: &Scope) -> Result<bool> {
        let cell = experiment.cell(scope, self.slot)?;
        Ok(self.values.iter().any(|wanted| wanted.matches(&cell)))
    }

    /// As in `time = 1 or 2`.
    pub fn describe(&self, experiment: &Experiment) -> String {
        let values: Vec<&str> = self.values.iter().map(|wanted| &*wanted.text).collect();
        let name = &experiment.program.slots[self.slot].name;
        format!("{name} = {}", values.join(" or "))
    }
}

/// The slot by which `name` selects rows, which is marked as used. A column comes before anything
/// else of that name.
pub fn selecting(compiler: &mut Compiler, name: &str, place: &Place) -> Result<usize> {
    let slots = &compiler.program.slots;
    let last = slots
        .iter()
        .rposition(|slot| slot.name == name && !slot.is_local);
    let column = last.filter(|&slot| slot >= compiler.first_column);
    let Some(slot) = column.or_else(|| compiler.program.named(name)) else {
        let names = slots.iter().map(|slot| &slot.name);
        return Err(Error::unknown("column", name, names).at(place));
    };
    compiler.used.insert(slot);
    Ok(slot)
}
