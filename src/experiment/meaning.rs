//! The fingerprints by which an experiment's work is saved. Each holds all that decides its piece
//! of work and little else, so that an edit of the manifest keeps as much as it can.

use super::Column;
use crate::fingerprint::Fingerprint;
use crate::manifest::Manifest;
use crate::program::grid::Grid;
use crate::program::{Code, Program};

#[derive(Clone)]
pub struct Meaning {
    /// The model, its files and the seed.
    pub model: Fingerprint,
    /// For each column, all that decides its cell, but for the point's own values.
    pub columns: Vec<Fingerprint>,
    /// The same for a point's whole row.
    pub row: Fingerprint,
    /// All that decides the table.
    pub table: Fingerprint,
}

/// What decides a table, beside the manifest's text.
pub struct Grounds<'a> {
    pub program: &'a Program,
    pub grid: &'a Grid,
    pub columns: &'a [Column],
    pub first_column: usize,
    /// The slots that hold labels.
    pub labels: Vec<usize>,
    pub files: Fingerprint,
}

impl Meaning {
    pub fn of(manifest: &Manifest, grounds: &Grounds) -> Self {
        let Grounds {
            program,
            first_column,
            ..
        } = *grounds;
        let section = |key| {
            let node = manifest.root.get(key);
            node.map(|node| Fingerprint::from(node.fingerprint()))
        };
        let name = manifest.model.declaration().name;
        let model = Fingerprint::of((name, manifest.seed, grounds.files));
        let inputs = &program.slots[..first_column];
        let names: Vec<_> = inputs.iter().map(|slot| &slot.name).collect();
        let sampling = (program.uncertainty.samples, program.uncertainty.precision);
        let base = Fingerprint::of((
            model,
            ["params", "uncertain"].map(section),
            sampling,
            names,
            &grounds.labels,
        ));
        // A model reads any parameter, and a parameter may be made from a column.
        let of_inputs = program.reached(inputs.iter().flat_map(|slot| slot.codes()));
        let column = |column: &Column| {
            let own = program.reached([&Code::Slot(column.slot)]);
            let slots = own.slots.union(&of_inputs.slots);
            let written = slots.filter(|&&slot| slot >= first_column).map(|&slot| {
                let name = &program.slots[slot].name;
                let entry = manifest.columns.iter().find(|entry| entry.key == *name);
                (name, entry.map(|entry| entry.value.to_string()))
            });
            Fingerprint::of((base, &column.name, written.collect::<Vec<_>>()))
        };
        let columns: Vec<_> = grounds.columns.iter().map(column).collect();
        let axes = grounds.grid.axes.iter();
        let tables = axes.filter_map(|axis| Some(axis.rows.as_ref()?.rows.content));
        let row = Fingerprint::of((base, &columns, section("where"), section("columns")));
        Self {
            model,
            columns,
            row,
            table: Fingerprint::of((
                row,
                section("grid"),
                tables.collect::<Vec<_>>(),
                section("summary"),
            )),
        }
    }
}
