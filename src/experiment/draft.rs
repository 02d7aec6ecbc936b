//! From a manifest to an experiment. It takes two steps, so that figures and claims can be read in
//! between.

use super::axes::{self, Sweep};
use super::checks::{check_cycles, check_used, unknown_parameter};
use super::columns::{self, Column};
use super::data::{Library, Opener};
use super::data_axes::DataAxes;
use super::meaning::{Grounds, Meaning};
use super::summary::SummaryDraft;
use super::{Experiment, Filter, labels, offers, slips, uncertain};
use crate::error::{Place, Result};
use crate::fingerprint::Fingerprint;
use crate::input::Format;
use crate::input::yaml::Entry;
use crate::manifest::{Manifest, repeated};
use crate::model::work::Engine;
use crate::model::{Kind, Model, Site};
use crate::program::grid::Grid;
use crate::program::{Code, Compiler, Definition, Folder, NumericUse, Slot};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most names in `params`, `grid` and `columns` together.
const MAX_NAMES: usize = 2000;

/// An experiment whose table is settled, and whose compiler is still open for further expressions.
pub struct Draft {
    manifest: Manifest,
    compiler: Compiler,
    grid: Grid,
    data: DataAxes,
    summary: Option<SummaryDraft>,
    columns: Vec<Column>,
    records: Option<usize>,
    filter: Option<Filter>,
    offered: offers::Offered,
    /// The slots that the ends of ranges are computed from.
    range_ends: BTreeSet<usize>,
    /// The files that the table depends on. Those that are read later are no part of its meaning.
    files: Fingerprint,
}

/// The table that is stored, as figures and claims see it.
pub struct Outline<'a> {
    pub names: Vec<String>,
    pub grid: &'a Grid,
    pub compiler: &'a mut Compiler,
}

/// What is done with an experiment's names, beside making its table.
#[derive(Default)]
pub struct Uses<'a> {
    /// The columns that are shown, and those among them that are shown as numbers.
    pub shown: BTreeSet<&'a str>,
    pub numeric: Vec<&'a str>,
    pub computed: Vec<&'a Code>,
}

impl Draft {
    pub fn new(
        manifest: Manifest,
        folder: Folder,
        library: &dyn Library,
        engine: &Engine,
    ) -> Result<Self> {
        let attempt = |own: &[&str]| {
            Self::with_own_names(own, manifest.clone(), folder.clone(), library, engine)
        };
        attempt(&[]).or_else(|error| {
            let own = slips::maybe_own_names(&manifest);
            let Some(mut draft) = (!own.is_empty()).then(|| attempt(&own).ok()).flatten() else {
                return Err(error);
            };
            draft.compiler.warnings.push(format!(
                "`{}` is taken for a name of your own, since the model cannot use it: {error}",
                own.join("`, `")
            ));
            Ok(draft)
        })
    }

    /// `own` are names of the model's parameters that the manifest has for something else.
    fn with_own_names(
        own: &[&str],
        mut manifest: Manifest,
        folder: Folder,
        library: &dyn Library,
        engine: &Engine,
    ) -> Result<Self> {
        let mut compiler = Compiler::for_model(&manifest.model, &engine.models)?;
        for slot in compiler
            .program
            .slots
            .iter_mut()
            .filter(|slot| own.contains(&&*slot.name))
        {
            slot.name = format!("model.{}", slot.name);
        }
        let written = manifest.clone();
        let text = written.root.to_string();
        let opener = Opener {
            folder: &folder,
            library,
            manifest: &text,
        };
        let data = DataAxes::open(&written, opener)?;
        data.check_names(&written)?;
        compiler.folder = folder;
        let sweeps = sweeps(&written, &data.names())?;
        let keys = keys(&written, &sweeps)?;

        // Files come first: they may bring names of their own, which decide what the other keys
        // mean.
        define(&mut compiler, &manifest, &sweeps, offers::is_source)?;
        if let Some(own) = bind(&mut compiler, &manifest, &keys, engine)? {
            compiler.program.model = Some(own.clone());
            manifest.model = own;
        }
        let offered = offers::declare(
            &mut compiler,
            &manifest,
            &keys.iter().copied().collect(),
            &engine.cache,
        )?;
        declare(&mut compiler, &keys)?;
        data.declare_ends(&mut compiler, &text);
        compiler.first_column = compiler.program.slots.len();
        let declared = manifest.model.declaration().parameters().count();
        compiler.program.own_names = declared..compiler.first_column;

        let (own_columns, records) = columns::declare_columns(&mut compiler, &manifest)?;
        define(&mut compiler, &manifest, &sweeps, |kind| {
            !offers::is_source(kind)
        })?;
        uncertain::define(&mut compiler, &manifest)?;
        define_columns(&mut compiler, &manifest, &own_columns)?;
        check_cycles(&compiler.program)?;

        let used_before = std::mem::take(&mut compiler.used);
        let grid = axes::grid(&mut compiler, &sweeps)?;
        let range_ends = compiler.used.clone();
        compiler.used.extend(used_before);
        let filter = match manifest.root.get("where") {
            Some(node) => Some(Filter {
                code: compiler.expression(node)?,
                place: node.place.clone(),
            }),
            None => None,
        };

        let is_program = manifest.model.takes_every_name();
        slips::note_hidden_measures(&mut compiler, is_program, &text);
        if is_program {
            slips::note_unwatched_files(&mut compiler);
        }
        let takes_all = is_program || manifest.columns.is_empty();
        for slot in compiler.program.own_names.clone() {
            let is_data = matches!(compiler.program.slots[slot].definition, Definition::Data);
            compiler.used.extend((takes_all || is_data).then_some(slot));
        }

        let of_axes = grid.axes.iter().flat_map(|axis| axis.slots.clone());
        let slots = of_axes.chain(own_columns.into_iter().flat_map(|column| column.shown));
        let mut columns: Vec<_> = slots
            .map(|slot| columns::column(&compiler.program, slot))
            .collect();
        columns::name_as_written(&compiler.program, &mut columns);
        columns::check_column_names(&compiler.program, &columns)?;

        compiler.read_logs()?;
        compiler.is_past_inputs = true;
        let files = Fingerprint::of(&compiler.program.files);
        let names = column_names(&columns);
        let summary = manifest.root.get("summary");
        let summary =
            summary.map(|node| SummaryDraft::read(node, names, &grid, &mut compiler, &text));
        Ok(Self {
            summary: summary.transpose()?,
            data,
            manifest,
            compiler,
            grid,
            columns,
            records,
            filter,
            offered,
            range_ends,
            files,
        })
    }

    /// Whether any expression so far is sampled, as by `expected`.
    pub fn is_sampled(&self) -> bool {
        !self.compiler.program.uncertainty.subjects.is_empty()
    }

    pub fn table(&mut self) -> Outline<'_> {
        let (columns, grid, compiler) = match &mut self.summary {
            Some(summary) => (&summary.columns, &summary.grid, &mut summary.compiler),
            None => (&self.columns, &self.grid, &mut self.compiler),
        };
        Outline {
            names: column_names(columns),
            grid,
            compiler,
        }
    }

    /// The slots that are computed with. Any other may hold labels that only look like numbers.
    fn numeric_slots(&self, uses: &Uses) -> BTreeSet<usize> {
        let program = &self.compiler.program;
        let mut numeric = NumericUse::of(program);
        let on_axes = uses.numeric.iter().filter_map(|name| program.named(name));
        let in_files = program
            .offered
            .values()
            .flatten()
            .map(|offered| offered.slot);
        let range_ends = self.range_ends.iter().copied();
        for slot in on_axes.chain(in_files).chain(range_ends) {
            numeric.slot(slot);
        }
        if let Some(filter) = &self.filter {
            numeric.code(&filter.code, true);
        }
        for code in &uses.computed {
            numeric.code(code, true);
        }
        numeric.slots
    }

    pub fn finish(mut self, uses: &Uses) -> Result<Experiment> {
        self.compiler.read_logs()?;
        uncertain::settle(&mut self.compiler, &self.manifest)?;
        let summarised = self.summary.as_ref().map(|summary| Uses {
            shown: summary.mentioned(),
            numeric: summary.numeric(&uses.numeric),
            computed: Vec::new(),
        });
        let uses = summarised.as_ref().unwrap_or(uses);
        check_used(&self.compiler, &self.manifest, &self.offered, &uses.shown)?;
        slips::note_hidden_names(&mut self.compiler, self.manifest.model.declaration());
        let numeric = self.numeric_slots(uses);
        let tables = self.data.names();
        let Self {
            manifest,
            mut compiler,
            mut grid,
            data,
            summary,
            columns,
            records,
            filter,
            files,
            ..
        } = self;
        if let Some(summary) = &summary {
            for (name, input) in &summary.compiler.program.files {
                compiler
                    .program
                    .files
                    .entry(name.clone())
                    .or_insert(input.clone());
            }
        }
        let awaited = data.read(&mut grid, &mut compiler, &numeric)?;
        let Compiler {
            mut program,
            first_column,
            mut warnings,
            ..
        } = compiler;
        let labels = labels::restore(
            &mut program,
            &manifest,
            &sweeps(&manifest, &tables)?,
            &numeric,
            &mut warnings,
        )?;
        let stored = summary
            .as_ref()
            .map_or(&columns, |summary| &summary.columns);
        warnings.extend(columns::names_alike(&column_names(stored)));

        let grounds = Grounds {
            program: &program,
            grid: &grid,
            columns: &columns,
            first_column,
            labels,
            files,
        };
        let meaning = Meaning::of(&manifest, &grounds);
        program.identity = Some(meaning.table);
        let summary = summary.map(|summary| summary.finish(&manifest, &meaning, &mut warnings));
        Ok(Experiment {
            manifest,
            program: Arc::new(program),
            grid,
            filter: filter.map(Arc::new),
            summary: summary.map(Arc::new),
            awaited,
            columns,
            records,
            first_column,
            meaning,
            warnings,
        })
    }
}

/// `tables` has, for each axis that is a table, its names.
fn sweeps<'a>(manifest: &'a Manifest, tables: &[Option<Vec<String>>]) -> Result<Vec<Sweep<'a>>> {
    let sweep = |(entry, names): (&'a Entry, &Option<Vec<String>>)| match names {
        Some(names) => Ok(Sweep::of_table(entry, names)),
        None => Sweep::read(entry, &*manifest.model),
    };
    manifest
        .entries("grid")?
        .iter()
        .zip(tables)
        .map(sweep)
        .collect()
}

fn column_names(columns: &[Column]) -> Vec<String> {
    columns.iter().map(|column| column.name.clone()).collect()
}

/// The manifest's own model, if the one that it names makes one.
fn bind(
    compiler: &mut Compiler,
    manifest: &Manifest,
    keys: &[(&str, &Place)],
    engine: &Engine,
) -> Result<Option<Arc<dyn Model>>> {
    let Compiler {
        program,
        folder,
        warnings,
        ..
    } = compiler;
    let model_place = &manifest.root.get("model").unwrap_or(&manifest.root).place;
    let parameter = |slot: &Slot| {
        let is_fixed = matches!(slot.kind, Some(Kind::Fixed(_)));
        let written = keys.iter().find(|(key, _)| *key == slot.name);
        (
            slot.constants().next().filter(|_| is_fixed).cloned(),
            written.map_or(model_place, |(_, place)| place).clone(),
        )
    };
    manifest.model.bind(&mut Site {
        engine,
        folder: &folder.path,
        parameters: program.slots.iter().map(parameter).collect(),
        track: &mut |name| {
            let input = folder.read_once(name, Format::Opaque, &mut program.files)?;
            Ok(input.content())
        },
        warnings,
    })
}

fn define_columns(
    compiler: &mut Compiler,
    manifest: &Manifest,
    declared: &[columns::Declared],
) -> Result<()> {
    compiler.is_past_inputs = true;
    for (entry, column) in manifest.columns.iter().zip(declared) {
        // A column that only shows a parameter has its definition already.
        if column.slot >= compiler.first_column {
            compiler.defining = Some(column.slot);
            compiler.program.slots[column.slot].definition =
                Definition::Code(compiler.expression(&entry.value)?);
        }
    }
    compiler.defining = None;
    compiler.is_past_inputs = false;
    Ok(())
}

/// The names that `params` and `grid` set.
fn keys<'a>(manifest: &'a Manifest, sweeps: &'a [Sweep]) -> Result<Vec<(&'a str, &'a Place)>> {
    let params = manifest
        .entries("params")?
        .iter()
        .chain(manifest.entries("uncertain")?)
        .map(|entry| (&*entry.key, &entry.place));
    let axes = sweeps
        .iter()
        .flat_map(|sweep| &sweep.keys)
        .map(|key| (&*key.name, &key.place));
    let keys: Vec<_> = params.chain(axes).collect();
    if keys.len() + manifest.columns.len() > MAX_NAMES {
        let place = keys
            .last()
            .map_or_else(|| &manifest.columns[0].place, |(_, place)| place);
        return Err(
            invalid!("the manifest has more names than the limit of {MAX_NAMES}").at(place),
        );
    }
    Ok(keys)
}

/// Makes a slot for each of the `keys` that has none yet.
fn declare(compiler: &mut Compiler, keys: &[(&str, &Place)]) -> Result<()> {
    for &(name, place) in keys {
        match compiler
            .program
            .named(name)
            .map(|slot| &mut compiler.program.slots[slot])
        {
            Some(slot) if !slot.place.file.is_empty() => {
                return Err(repeated(name, place, &slot.place));
            }
            Some(slot) => slot.place = place.clone(),
            None => _ = compiler.add(name, None, place),
        }
    }
    Ok(())
}

/// Compiles the `params` and listed axes of the slots whose kind is `wanted`.
fn define(
    compiler: &mut Compiler,
    manifest: &Manifest,
    sweeps: &[Sweep],
    wanted: impl Fn(Option<&Kind>) -> bool,
) -> Result<()> {
    for Entry { key, value, .. } in manifest.entries("params")? {
        let Some(slot) = compiler
            .program
            .named(key)
            .filter(|&slot| wanted(compiler.program.slots[slot].kind))
        else {
            continue;
        };
        let code = match compiler.program.slots[slot].kind {
            Some(kind) if value.is_null() && kind.takes_null() => continue,
            Some(kind) => compiler.parameter(value, kind, key)?,
            None if value.entries().is_ok_and(|entries| !entries.is_empty()) => {
                let error = if manifest.model.takes_every_name() {
                    invalid!("a mapping cannot be sent to a program")
                        .hint("give each of its parts a name of its own")
                } else {
                    unknown_parameter(manifest, key, &[])
                };
                return Err(error.at(&value.place));
            }
            None => compiler.own_values(&[value])?.remove(0),
        };
        compiler.program.slots[slot].definition = Definition::Code(code);
    }
    for (axis, sweep) in sweeps.iter().enumerate() {
        sweep.define_listed(compiler, axis, &*manifest.model, &wanted)?;
    }
    Ok(())
}
