//! A manifest made ready to compute: every name resolved, every expression compiled, every input
//! read.

mod axes;
mod checks;
mod columns;
pub mod data;
mod data_axes;
mod draft;
mod labels;
mod meaning;
mod offers;
mod question;
mod slips;
mod summary;
mod uncertain;

pub use axes::RANGE_KEYS;
pub use columns::Column;
pub use draft::{Draft, Outline, Uses};
pub use question::{Question, Settings, split_at_commas};
pub use summary::{Aggregate, KEYS as SUMMARY_KEYS, Operation, Summary};

use crate::error::{At, Place, Result};
use crate::expr::{Value, cells};
use crate::fingerprint::Fingerprint;
use crate::manifest::Manifest;
use crate::program::grid::{Axis, Grid};
use crate::program::rows::Page;
use crate::program::{Choice, Code, Definition, Program, Scope};
use std::sync::Arc;

/// The most points at which `where` is tried just to count them, which must not take long.
const MAX_COUNTED_POINTS: u64 = 1_000_000;

/// The manifest's `where`.
pub struct Filter {
    pub code: Code,
    pub place: Place,
}

#[derive(Clone)]
pub struct Experiment {
    pub manifest: Manifest,
    pub program: Arc<Program>,
    pub grid: Grid,
    pub filter: Option<Arc<Filter>>,
    /// The grid's columns, then the manifest's.
    pub columns: Vec<Column>,
    /// The slot of the measure that gives a row for each record, if there is one.
    pub records: Option<usize>,
    pub first_column: usize,

    pub meaning: meaning::Meaning,
    pub summary: Option<Arc<Summary>>,
    /// The experiments that its grid reads and that have no table yet. With any, it has no points.
    pub awaited: Vec<String>,
    /// What looks like a slip in the manifest.
    pub warnings: Vec<String>,
}

impl Experiment {
    /// The experiment whose rows are stored: the summary's, or else this one.
    pub fn stored(&self) -> &Self {
        self.summary.as_ref().map_or(self, |summary| &summary.table)
    }

    /// Moves `scope` to point `index`, and says whether `where` keeps it.
    #[inline]
    pub fn enter(&self, scope: &mut Scope, index: u64) -> Result<bool> {
        scope.move_to(&self.grid, index)?;
        let Some(Filter { code, place }) = self.filter.as_deref() else {
            return Ok(true);
        };
        scope.evaluate(code).and_then(|keep| keep.flag()).at(place)
    }

    /// How many points `where` keeps, if there is one and it can be told without a measure or a
    /// long wait.
    pub fn kept_points(&self) -> Result<Option<u64>> {
        let Some(filter) = &self.filter else {
            return Ok(None);
        };
        let reached = self.program.reached([&filter.code]);
        if reached.asks_model || reached.has_calls || self.grid.len() > MAX_COUNTED_POINTS {
            return Ok(None);
        }
        Scope::detached(&self.program, |scope| {
            let mut kept = 0;
            for index in 0..self.grid.len() {
                kept += u64::from(self.enter(scope, index)?);
            }
            Ok(Some(kept))
        })
    }

    /// Calls `visit` at each row of the present point.
    #[inline]
    pub fn rows(
        &self,
        scope: &mut Scope,
        mut visit: impl FnMut(&Scope) -> Result<()>,
    ) -> Result<()> {
        let Some(slot) = self.records else {
            return visit(scope);
        };
        let Value::Records(records) = scope.get(slot)? else {
            return visit(scope);
        };
        for record in 0..records.len() {
            scope.select_record(record, slot, self.first_column);
            visit(scope)?;
        }
        Ok(())
    }

    /// A slot's value as a table holds it. An axis of laws, lists or files shows them as they were
    /// written.
    #[inline]
    pub fn cell(&self, scope: &Scope, slot: usize) -> Result<Value> {
        let value = scope.get(slot)?;
        Ok(match (&value, &self.program.slots[slot].definition) {
            _ if value.is_plain() => value,
            (Value::Estimate(_), _) => value,
            (Value::Records(_), _) => {
                return Err(
                    invalid!("a measure that gives records must be a column by itself")
                        .at(&self.program.slots[slot].place),
                );
            }
            (_, Definition::Listed(axis, choices)) => {
                Value::Text(choices[scope.coordinates[*axis] as usize].text.clone())
            }
            _ => Value::text(value.to_string()),
        })
    }

    /// Names the present point by its values and not by its position, so that the name survives a
    /// change to the axes.
    pub fn point_key(&self, scope: &Scope) -> Fingerprint {
        let mut hasher = blake3::Hasher::new();
        for &slot in self.grid.axes.iter().flat_map(|axis| &axis.slots) {
            match &self.program.slots[slot].definition {
                Definition::Ranged(axis, range) => {
                    hash_number(&mut hasher, range.at(scope.coordinates[*axis]));
                }
                Definition::Listed(axis, choices) => {
                    hash_choice(&mut hasher, &choices[scope.coordinates[*axis] as usize]);
                }
                Definition::Data => {
                    let mut bytes = Vec::new();
                    cells::write(&scope.get(slot).unwrap_or(Value::Missing), &mut bytes);
                    hasher.update(&bytes);
                }
                _ => {}
            }
        }
        hasher.finalize().into()
    }

    /// The present point in words, for messages.
    pub fn describe(&self, scope: &Scope) -> String {
        let slots = self.grid.axes.iter().flat_map(|axis| &axis.slots);
        let pair = |&slot: &usize| {
            Some(format!(
                "{} = {}",
                self.program.slots[slot].name,
                self.cell(scope, slot).ok()?
            ))
        };
        let line = |(axis, &index): (&Axis, &u64)| {
            let table = axis.rows.as_ref()?;
            let line = table
                .rows
                .row(index, &mut Page::default())
                .ok()?
                .last()?
                .to_string();
            Some(format!(" ({}{line})", table.label.as_ref()?))
        };
        let lines = self
            .grid
            .axes
            .iter()
            .zip(&scope.coordinates)
            .filter_map(line);
        slots.filter_map(pair).collect::<Vec<_>>().join(", ") + &lines.collect::<String>()
    }
}

/// A number is hashed alike whether it comes from a range or from a list.
fn hash_number(hasher: &mut blake3::Hasher, x: f64) {
    hasher.update(b"n").update(&x.to_le_bytes());
}

fn hash_choice(hasher: &mut blake3::Hasher, choice: &Choice) {
    if let Code::Constant(Value::Number(x)) = choice.code {
        hash_number(hasher, x);
    } else {
        // Whether a value is a label depends on the axis's other values.
        let is_label = matches!(choice.code, Code::Constant(Value::Text(_)));
        hasher.update(&[u8::from(is_label)]);
        hasher.update(choice.fingerprint.as_bytes());
    }
}
