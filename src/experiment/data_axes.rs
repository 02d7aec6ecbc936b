//! The axes of a grid whose points are the rows of a table.

use super::data::{self, Data, Opener, Reading, mentions};
use crate::error::{At, Result};
use crate::expr::function::Function;
use crate::manifest::{Manifest, key_names};
use crate::program::grid::{AxisRows, Grid};
use crate::program::{Code, Compiler, Definition};
use std::collections::BTreeSet;
use std::sync::Arc;

/// For each entry of `grid`, its table if it is one.
pub struct DataAxes(Vec<Option<Data>>);

impl DataAxes {
    pub fn open(manifest: &Manifest, opener: Opener) -> Result<Self> {
        let mut tables = Vec::new();
        for entry in manifest.entries("grid")? {
            let open = || opener.open(entry.value.only(&key_names(data::KEYS))?);
            tables.push(data::is_table(&entry.value).then(open).transpose()?);
        }
        Ok(Self(tables))
    }

    /// The names that each axis sets, if it is a table.
    pub fn names(&self) -> Vec<Option<Vec<String>>> {
        let names = |data: &Option<Data>| Some(data.as_ref()?.names.clone());
        self.0.iter().map(names).collect()
    }

    /// Refuses a column that has the name of something else in the manifest.
    pub fn check_names(&self, manifest: &Manifest) -> Result<()> {
        let written = manifest.entries("params")?.iter().chain(&manifest.columns);
        let axes = manifest.entries("grid")?.iter().zip(&self.0);
        let plain_axes = axes
            .filter(|(_, data)| data.is_none())
            .map(|(entry, _)| entry);
        let entries = written.chain(plain_axes);
        let mut taken: Vec<_> = entries.map(|entry| (&entry.key, &entry.place)).collect();
        for data in self.0.iter().flatten() {
            if let Some((name, place)) = taken.iter().find(|(name, _)| data.names.contains(name)) {
                return Err(invalid!(
                    "`{name}` is defined here, and is a column of {} too",
                    data.source()
                )
                .hint(
                    "rename one, or say which of the table's to take, as in `columns: {new: old}`",
                )
                .at(place));
            }
            taken.extend(data.names.iter().map(|name| (name, data.place())));
        }
        Ok(())
    }

    /// Lets the manifest name the ends of another experiment's intervals, as its table does.
    pub fn declare_ends(&self, compiler: &mut Compiler, text: &str) {
        for data in self.0.iter().flatten().filter(|data| data.is_computed()) {
            for name in &data.names {
                for (end, function) in [("low", Function::Low), ("high", Function::High)] {
                    let full = format!("{name}_{end}");
                    if let (Some(column), None) =
                        (compiler.program.named(name), compiler.program.named(&full))
                        && mentions(text, &full)
                    {
                        let slot = compiler.add(&full, None, data.place());
                        let code = Code::Function(function, vec![Code::Slot(column)]);
                        compiler.program.slots[slot].definition = Definition::Code(code);
                        compiler.used.insert(slot);
                    }
                }
            }
        }
    }

    /// Gives the axes their rows. `numeric` has the slots that are computed with. Returns the
    /// experiments that have no table yet, whose axes stay empty.
    pub fn read(
        self,
        grid: &mut Grid,
        compiler: &mut Compiler,
        numeric: &BTreeSet<usize>,
    ) -> Result<Vec<String>> {
        let Compiler {
            program, warnings, ..
        } = compiler;
        let mut awaited = Vec::new();
        for (axis, data) in self.0.into_iter().enumerate() {
            let Some(data) = data else { continue };
            let (place, source) = (data.place().clone(), data.source());
            if let Some((name, input)) = data.input() {
                program.files.entry(name).or_insert(input);
            }
            let is_numeric = |name: &str| {
                program
                    .named(name)
                    .is_some_and(|slot| match program.slots[slot].kind {
                        Some(kind) => kind.is_number(),
                        None => numeric.contains(&slot),
                    })
            };
            let reading = Reading {
                is_numeric: &is_numeric,
                is_filtered: true,
                warnings,
            };
            match data.read(reading)? {
                Some(table) => {
                    let rows = AxisRows {
                        slots: grid.axes[axis].slots.clone(),
                        rows: table.rows,
                        label: Some(table.label),
                    };
                    grid.fill(axis, Arc::new(rows)).at(&place)?;
                }
                None => awaited.push(source),
            }
        }
        Ok(awaited)
    }
}
