//! A manifest made ready to compute: every name resolved, every expression compiled, every input read.

mod axes;
mod labels;
mod offers;
mod question;

pub use axes::RANGE_KEYS;
pub use question::{question, split_at_commas};

use crate::claim::Claim;
use crate::error::{At, Error, Place, Result};
use crate::expr::{Choice, Code, Compiler, Definition, NumericUse, Program, Scope, Value};
use crate::figure::Figure;
use crate::grid::Grid;
use crate::input::yaml::{Entry, Node};
use crate::manifest::{Manifest, repeated};
use crate::models::{Kind, Output};
use crate::work::{self, Key};
use axes::Sweep;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

/// The most names in `params`, `grid` and `columns` together.
const MAX_NAMES: usize = 2000;

pub struct Experiment {
    pub manifest: Manifest,
    pub program: Program,
    pub grid: Grid,
    pub filter: Option<(Code, Place)>,
    /// The grid's columns, then the manifest's.
    pub columns: Vec<Column>,
    /// The slot of the measure that gives a row for each record, if there is one.
    pub records: Option<usize>,
    pub first_column: usize,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    /// Everything that decides a point's row, but for the point's own values.
    pub definition: Key,
    /// Everything that decides the whole table: the definition and the grid.
    pub meaning: Key,
    /// What looks like a slip in the manifest.
    pub warnings: Vec<String>,
}

pub struct Column {
    pub name: String,
    pub slot: usize,
    /// Whether to store it as whole numbers, if its values allow.
    pub whole: bool,
}

impl Experiment {
    /// `folder` is where the manifest's files are, and what messages call that place.
    pub fn compile(manifest: Manifest, folder: (PathBuf, PathBuf)) -> Result<Self> {
        let mut compiler = Compiler::for_model(manifest.model)?;
        compiler.folder = folder;
        let sweeps = manifest
            .entries("grid")?
            .iter()
            .map(|entry| Sweep::read(entry, manifest.model))
            .collect::<Result<Vec<_>>>()?;
        let keys = keys(&manifest, &sweeps)?;

        // Files come first: they may bring names of their own, which decide what the other keys mean.
        define(&mut compiler, &manifest, &sweeps, offers::is_source)?;
        let offered = offers::declare(&mut compiler, &manifest, &keys.iter().copied().collect())?;
        declare(&mut compiler, &keys)?;
        compiler.first_column = compiler.program.slots.len();
        let (own_columns, records) = declare_columns(&mut compiler, &manifest)?;
        define(&mut compiler, &manifest, &sweeps, |kind| !offers::is_source(kind))?;
        compiler.is_past_inputs = true;
        for (entry, slot) in manifest.columns.iter().zip(own_columns.iter().map(|column| column.0)) {
            if slot >= compiler.first_column {
                compiler.defining = Some(slot);
                compiler.program.slots[slot].definition = Definition::Code(compiler.expression(&entry.value)?);
            }
        }
        (compiler.defining, compiler.is_past_inputs) = (None, false);
        check_cycles(&compiler.program)?;
        let used_before = std::mem::take(&mut compiler.used);
        let grid = axes::grid(&mut compiler, &sweeps)?;
        let range_ends = compiler.used.clone();
        compiler.used.extend(used_before);
        let filter =
            manifest.root.get("where").map(|node| Ok((compiler.expression(node)?, node.place.clone()))).transpose()?;

        let slots = grid
            .axes
            .iter()
            .flat_map(|axis| axis.slots.clone())
            .chain(own_columns.into_iter().flat_map(|column| column.1));
        let mut columns: Vec<_> = slots.map(|slot| column(&compiler.program, slot)).collect();
        name_as_written(&compiler.program, &mut columns);
        check_column_names(&compiler.program, &columns)?;
        let names: Vec<_> = columns.iter().map(|column| column.name.clone()).collect();
        let figures = Figure::read_all(manifest.items("figures"), &names, &grid, &compiler.program)?;
        // The files that only claims read are no part of the table's meaning.
        compiler.read_logs()?;
        let files = work::key(&compiler.program.files);
        compiler.is_past_inputs = true;
        let claims: Vec<_> =
            manifest.items("claims").iter().map(|node| Claim::read(node, &mut compiler)).collect::<Result<_>>()?;
        compiler.read_logs()?;
        let shown: BTreeSet<_> = figures.iter().flat_map(Figure::columns).collect();
        check_used(&compiler, &manifest, &offered, &shown)?;

        let Compiler { mut program, first_column, mut warnings, .. } = compiler;
        let mut numeric = NumericUse::of(&program);
        let on_axes = figures.iter().flat_map(Figure::numeric_columns).filter_map(|name| program.named(name));
        let in_files = program.offered.values().flatten().map(|&(_, slot)| slot);
        on_axes.chain(in_files).chain(range_ends).for_each(|slot| numeric.slot(slot));
        let conditions = filter.iter().map(|(code, _)| code).chain(claims.iter().flat_map(Claim::codes));
        conditions.for_each(|code| numeric.code(code, true));
        let numeric = numeric.slots;
        let labels = labels::restore(&mut program, &manifest, &sweeps, &numeric, &mut warnings)?;
        warnings.extend(claims.iter().flat_map(|claim| claim.warnings.clone()));
        warnings.extend(names_alike(&names));

        let section = |key| manifest.root.get(key).map(Node::fingerprint);
        let sections = ["params", "where", "columns"].map(section);
        let definition = work::key((manifest.model.declaration().name, manifest.seed, sections, &names, labels, files));
        let meaning = work::key((definition, section("grid")));
        Ok(Self {
            manifest,
            program,
            grid,
            filter,
            columns,
            records,
            first_column,
            figures,
            claims,
            definition,
            meaning,
            warnings,
        })
    }

    /// Moves `scope` to point `index`, and says whether `where` keeps it.
    #[inline]
    pub fn enter(&self, scope: &mut Scope, index: u64) -> Result<bool> {
        scope.reset();
        scope.coordinates.resize(self.grid.axes.len(), 0);
        self.grid.locate(index, &mut scope.coordinates);
        let Some((filter, place)) = &self.filter else { return Ok(true) };
        scope.evaluate(filter).and_then(|keep| keep.flag()).at(place)
    }

    /// How many points `where` keeps, if there is one and it can be told without a measure or a long wait.
    pub fn kept_points(&self) -> Result<Option<u64>> {
        fn is_plain(code: &Code, program: &Program) -> bool {
            match code {
                Code::Measure(_) | Code::Foreign(..) | Code::With(..) | Code::Search(..) => false,
                Code::Slot(slot) => program.slots[*slot].codes().into_iter().all(|code| is_plain(code, program)),
                _ => code.operands().into_iter().all(|code| is_plain(code, program)),
            }
        }
        let plain = self
            .filter
            .as_ref()
            .is_some_and(|(filter, _)| is_plain(filter, &self.program) && self.grid.len() <= 1_000_000);
        let count = |scope: &mut Scope| (0..self.grid.len()).map(|index| self.enter(scope, index).map(u64::from)).sum();
        plain.then(|| Scope::detached(&self.program, count)).transpose()
    }

    /// Calls `visit` at each row of the present point.
    #[inline]
    pub fn rows(&self, scope: &mut Scope, mut visit: impl FnMut(&Scope) -> Result<()>) -> Result<()> {
        let Some(slot) = self.records else { return visit(scope) };
        let Value::Records(records) = scope.get(slot)? else { return visit(scope) };
        (0..records.len()).try_for_each(|record| {
            scope.select_record(record, slot, self.first_column);
            visit(scope)
        })
    }

    /// A slot's value as a table holds it. An axis of laws, lists or files shows them as they were written.
    #[inline]
    pub fn cell(&self, scope: &Scope, slot: usize) -> Result<Value> {
        let value = scope.get(slot)?;
        Ok(match (&value, &self.program.slots[slot].definition) {
            (Value::Number(_) | Value::Missing | Value::Flag(_) | Value::Word(_) | Value::Text(_), _) => value,
            (Value::Estimate(_), _) => value,
            (Value::Records(_), _) => {
                return Err(invalid!("a measure that gives records must be a column by itself")
                    .at(&self.program.slots[slot].place));
            }
            (_, Definition::Listed(axis, choices)) => {
                Value::Text(choices[scope.coordinates[*axis] as usize].text.clone())
            }
            _ => Value::text(value.to_string()),
        })
    }

    /// Names the present point by its values and not by its position, so that the name survives a change to the axes.
    pub fn point_key(&self, scope: &Scope) -> Key {
        let mut hasher = blake3::Hasher::new();
        for &slot in self.grid.axes.iter().flat_map(|axis| &axis.slots) {
            match &self.program.slots[slot].definition {
                Definition::Ranged(axis, range) => {
                    hasher.update(b"n").update(&range.at(scope.coordinates[*axis]).to_le_bytes())
                }
                Definition::Listed(axis, choices) => match &choices[scope.coordinates[*axis] as usize] {
                    Choice { code: Code::Constant(Value::Number(x)), .. } => {
                        hasher.update(b"n").update(&x.to_le_bytes())
                    }
                    // Whether a value is a label depends on the axis's other values.
                    Choice { code, fingerprint, .. } => hasher
                        .update(&[u8::from(matches!(code, Code::Constant(Value::Text(_))))])
                        .update(fingerprint.as_bytes()),
                },
                _ => &mut hasher,
            };
        }
        let mut key = Key::default();
        hasher.finalize_xof().fill(&mut key);
        key
    }

    /// The present point in words, for messages.
    pub fn describe(&self, scope: &Scope) -> String {
        let slots = self.grid.axes.iter().flat_map(|axis| &axis.slots);
        let pair =
            |&slot: &usize| Some(format!("{} = {}", self.program.slots[slot].name, self.cell(scope, slot).ok()?));
        slots.filter_map(pair).collect::<Vec<_>>().join(", ")
    }
}

/// The names that `params` and `grid` set.
fn keys<'a>(manifest: &'a Manifest, sweeps: &'a [Sweep]) -> Result<Vec<(&'a str, &'a Place)>> {
    let params = manifest.entries("params")?.iter().map(|entry| (&*entry.key, &entry.place));
    let axes = sweeps.iter().flat_map(|sweep| &sweep.keys).map(|key| (&*key.name, &key.place));
    let keys: Vec<_> = params.chain(axes).collect();
    if keys.len() + manifest.columns.len() > MAX_NAMES {
        let place = keys.last().map_or_else(|| &manifest.columns[0].place, |(_, place)| place);
        return Err(invalid!("the manifest has more names than the limit of {MAX_NAMES}").at(place));
    }
    Ok(keys)
}

/// Makes a slot for each of the `keys` that has none yet.
fn declare(compiler: &mut Compiler, keys: &[(&str, &Place)]) -> Result<()> {
    for &(name, place) in keys {
        match compiler.program.named(name).map(|slot| &mut compiler.program.slots[slot]) {
            Some(slot) if !slot.place.file.is_empty() => return Err(repeated(name, place, &slot.place)),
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
        let Some(slot) = compiler.program.named(key).filter(|&slot| wanted(compiler.program.slots[slot].kind)) else {
            continue;
        };
        let code = match compiler.program.slots[slot].kind {
            Some(kind) if value.is_null() && kind.takes_null() => continue,
            Some(kind) => compiler.parameter(value, kind, key)?,
            None if value.entries().is_ok_and(|entries| !entries.is_empty()) => {
                return Err(unknown_parameter(manifest, key, &[]).at(&value.place));
            }
            None => compiler.own_values(&[value])?.remove(0),
        };
        compiler.program.slots[slot].definition = Definition::Code(code);
    }
    sweeps.iter().enumerate().try_for_each(|(axis, sweep)| sweep.define_listed(compiler, axis, manifest.model, &wanted))
}

/// A manifest's column: the slot that holds it, and the slots that the table shows for it.
type Declared = (usize, Vec<usize>);

fn declare_columns(compiler: &mut Compiler, manifest: &Manifest) -> Result<(Vec<Declared>, Option<usize>)> {
    let measures = manifest.model.declaration().measures;
    let (mut columns, mut records) = (Vec::<Declared>::new(), None);
    for entry in &manifest.columns {
        let text = entry.value.text()?;
        let is_measure = measures.iter().any(|measure| measure.name == entry.key);
        let program = &compiler.program;
        let existing = match is_measure {
            true => program.slot(&entry.key).filter(|&slot| program.slots[slot].kind.is_none()),
            false => program.named(&entry.key),
        };
        let yields = manifest.model.declaration().parameters().any(|known| known.name == entry.key && known.yields);
        let slot = match existing {
            Some(slot) if slot < compiler.first_column && text == entry.key => slot,
            Some(slot) if compiler.program.slots[slot].place.file.is_empty() && yields => {
                compiler.add(&entry.key, None, &entry.place)
            }
            Some(slot) if compiler.program.slots[slot].place.file.is_empty() => {
                return Err(invalid!("`{}` is one of the model's parameters", entry.key)
                    .hint("give the column another name")
                    .at(&entry.place));
            }
            Some(slot) => return Err(repeated(&entry.key, &entry.place, &compiler.program.slots[slot].place)),
            None => compiler.add(&entry.key, None, &entry.place),
        };
        compiler.used.insert(slot);
        let called = match crate::expr::parse(text).at(&entry.value.place)? {
            crate::expr::Ast::Name(name) | crate::expr::Ast::Call { name, .. } => {
                measures.iter().find(|measure| measure.name == name.strip_prefix("model.").unwrap_or(&name))
            }
            _ => None,
        };
        if let Some(Output::Records(fields)) = called.map(|measure| measure.output)
            && records.replace((columns.len(), fields)).is_some()
        {
            return Err(invalid!("only one column can give a row for each record")
                .hint("use two manifests")
                .at(&entry.place));
        }
        columns.push((slot, vec![slot]));
    }
    let Some((position, fields)) = records else { return Ok((columns, None)) };
    let (entry, holder) = (&manifest.columns[position], columns[position].0);
    let field = |(index, field): (usize, &&str)| {
        let name =
            if compiler.program.slot(field).is_some() { format!("{}_{field}", entry.key) } else { (*field).to_owned() };
        let slot = compiler.add(&name, None, &entry.place);
        compiler.program.slots[slot].definition = Definition::Field(holder, index);
        compiler.program.aliases.insert(format!("{}.{field}", entry.key), slot);
        slot
    };
    columns[position].1 = fields.iter().enumerate().map(field).collect();
    Ok((columns, Some(holder)))
}

fn column(program: &Program, index: usize) -> Column {
    let slot = &program.slots[index];
    let counts = |code: &Code| {
        let measures = program.model.iter().flat_map(|model| model.declaration().measures);
        measures.into_iter().any(|measure| Some(measure.name) == code.measure() && measure.output == Output::Count)
    };
    let whole = match (slot.kind, &slot.definition) {
        (Some(kind), _) => matches!(kind, Kind::Whole(..)),
        (None, Definition::Ranged(_, range)) => range.is_whole(),
        (None, Definition::Listed(..)) => slot.codes().len() == slot.constants().count(),
        (None, _) => slot.codes().first().is_some_and(|code| counts(code)),
    };
    Column { name: slot.name.clone(), slot: index, whole }
}

/// Gives a file's name its bare spelling where the manifest used that, unless a measure's column needs it.
fn name_as_written(program: &Program, columns: &mut [Column]) {
    for (bare, &slot) in program.aliases.iter().filter(|(alias, _)| !alias.contains('.')) {
        if !columns.iter().any(|column| column.name == *bare) {
            columns.iter_mut().filter(|column| column.slot == slot).for_each(|column| column.name.clone_from(bare));
        }
    }
}

fn check_column_names(program: &Program, columns: &[Column]) -> Result<()> {
    let mut seen = HashSet::new();
    match columns.iter().find(|column| !seen.insert(&column.name)) {
        Some(column) => Err(invalid!("the table would have two columns named `{}`", column.name)
            .hint("the grid's names are columns already")
            .at(&program.slots[column.slot].place)),
        None => Ok(()),
    }
}

/// A warning for two columns that SQL would take for one.
fn names_alike(names: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    let (first, second) = names.iter().find_map(|name| Some((seen.insert(name.to_lowercase(), name)?, name)))?;
    Some(format!("the columns `{first}` and `{second}` differ only in letter case, which DuckDB and other SQL ignore"))
}

fn check_cycles(program: &Program) -> Result<()> {
    fn reads(code: &Code, into: &mut Vec<usize>) {
        if let Code::Slot(slot) = code {
            into.push(*slot);
        }
        code.operands().into_iter().for_each(|operand| reads(operand, into));
    }
    let inputs = |slot: usize| {
        let mut inputs = Vec::new();
        program.slots[slot].codes().into_iter().for_each(|code| reads(code, &mut inputs));
        inputs
    };
    crate::numerics::graph::dependency_order(program.slots.len(), 0..program.slots.len(), inputs).map(drop).map_err(
        |cycle| {
            let names: Vec<_> = cycle.iter().map(|&slot| &*program.slots[slot].name).collect();
            invalid!("circular definition: {}", names.join(" → ")).at(&program.slots[cycle[0]].place)
        },
    )
}

fn unknown_parameter(manifest: &Manifest, name: &str, offered: &[String]) -> Error {
    let declared = manifest.model.declaration().parameters().map(|parameter| parameter.name);
    Error::unknown("parameter", name, declared.chain(offered.iter().map(String::as_str)))
}

fn check_used(
    compiler: &Compiler,
    manifest: &Manifest,
    offered: &offers::Offered,
    shown: &BTreeSet<&str>,
) -> Result<()> {
    let slots = compiler.program.slots[..compiler.first_column].iter().enumerate();
    let mut own =
        slots.filter(|(index, slot)| slot.kind.is_none() && !compiler.used.contains(index)).map(|(_, slot)| slot);
    let Some(slot) = own.find(|slot| !shown.contains(&*slot.name)) else { return Ok(()) };
    let in_file = slot.name.rsplit('.').next().unwrap_or_default();
    if offered.fixed.iter().any(|name| name == in_file) {
        return Err(invalid!("`{in_file}` is defined in the file, and cannot be set")
            .hint(offers::UNFIX)
            .at(&slot.place));
    }
    let model = manifest.model.declaration().name;
    let message = format!("`{}` is not a parameter of {model}, and no expression or figure uses it", slot.name);
    Err(unknown_parameter(manifest, &slot.name, &offered.settable).reworded(message).at(&slot.place))
}
