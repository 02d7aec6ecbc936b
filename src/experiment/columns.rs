//! The manifest's `columns`, and the table's.

use crate::error::{At, Result};
use crate::expr::{self, Ast};
use crate::input::yaml::Entry;
use crate::manifest::{Manifest, repeated};
use crate::model::{Kind, Output};
use crate::program::uncertainty::Question;
use crate::program::{Code, Compiler, Definition, Program};
use std::collections::{HashMap, HashSet};

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub slot: usize,
    /// Whether to store it as whole numbers, if its values allow.
    pub whole: bool,
}

/// A manifest's column.
pub struct Declared {
    /// The slot that holds it.
    pub slot: usize,
    /// The slots that the table shows for it: its own, or those of its records' fields.
    pub shown: Vec<usize>,
}

/// Makes a slot for each column. Also returns the slot of the one that gives a row for each record,
/// if there is one.
pub fn declare_columns(
    compiler: &mut Compiler,
    manifest: &Manifest,
) -> Result<(Vec<Declared>, Option<usize>)> {
    let mut columns = Vec::new();
    let mut records = None;
    for (position, entry) in manifest.columns.iter().enumerate() {
        let slot = slot_for(compiler, manifest, entry)?;
        compiler.used.insert(slot);
        if let Some(fields) = record_fields(manifest, entry)? {
            if records.is_some() {
                return Err(invalid!("only one column can give a row for each record")
                    .hint("use two manifests")
                    .at(&entry.place));
            }
            records = Some((position, fields));
        }
        columns.push(Declared {
            slot,
            shown: vec![slot],
        });
    }
    let Some((position, fields)) = records else {
        return Ok((columns, None));
    };
    let holder = columns[position].slot;
    columns[position].shown = declare_fields(compiler, &manifest.columns[position], holder, fields);
    Ok((columns, Some(holder)))
}

/// A new slot for the column, or that of the parameter which it only shows.
fn slot_for(compiler: &mut Compiler, manifest: &Manifest, entry: &Entry) -> Result<usize> {
    let text = entry.value.text()?;
    let declaration = manifest.model.declaration();
    let program = &compiler.program;
    let is_measure = manifest
        .model
        .measures()
        .iter()
        .any(|measure| measure.name == entry.key);
    let existing = if is_measure {
        program
            .slot(&entry.key)
            .filter(|&slot| program.slots[slot].kind.is_none())
    } else {
        program.named(&entry.key)
    };
    if let Some(slot) = existing {
        if slot < compiler.first_column && text == entry.key {
            return Ok(slot);
        }
        let first = &program.slots[slot].place;
        if !first.file.is_empty() {
            return Err(repeated(&entry.key, &entry.place, first));
        }
        let yields = declaration
            .parameters()
            .any(|known| known.name == entry.key && known.yields);
        if !yields {
            return Err(invalid!("`{}` is one of the model's parameters", entry.key)
                .hint("give the column another name")
                .at(&entry.place));
        }
    }
    Ok(compiler.add(&entry.key, None, &entry.place))
}

/// The fields of the column's records, if it is a measure that gives them.
fn record_fields(manifest: &Manifest, entry: &Entry) -> Result<Option<&'static [&'static str]>> {
    let ast = expr::parse(entry.value.text()?).at(&entry.value.place)?;
    if let Ast::Call {
        name, arguments, ..
    } = &ast
        && let Some(question) = Question::called(name, arguments)
    {
        return Ok(question.fields());
    }
    let (Ast::Name(name) | Ast::Call { name, .. }) = &ast else {
        return Ok(None);
    };
    let name = name.strip_prefix("model.").unwrap_or(name);
    let measures = manifest.model.measures();
    let measure = measures.iter().find(|measure| measure.name == name);
    Ok(match measure.map(|measure| measure.output) {
        Some(Output::Records(fields)) => Some(fields),
        _ => None,
    })
}

/// Makes a slot for each field of the records in the slot `holder`. A field whose name is taken
/// gets the column's before it.
fn declare_fields(
    compiler: &mut Compiler,
    entry: &Entry,
    holder: usize,
    fields: &[&str],
) -> Vec<usize> {
    let mut slots = Vec::new();
    for (index, &field) in fields.iter().enumerate() {
        let name = if compiler.program.slot(field).is_some() {
            format!("{}_{field}", entry.key)
        } else {
            field.to_owned()
        };
        let slot = compiler.add(&name, None, &entry.place);
        compiler.program.slots[slot].definition = Definition::Field(holder, index);
        let alias = format!("{}.{field}", entry.key);
        compiler.program.aliases.insert(alias, slot);
        slots.push(slot);
    }
    slots
}

pub fn column(program: &Program, index: usize) -> Column {
    let slot = &program.slots[index];
    let counts = |code: &Code| {
        code.measure()
            .is_some_and(|measure| program.measures()[measure].output == Output::Count)
    };
    let whole = match (slot.kind, &slot.definition) {
        (Some(kind), _) => matches!(kind, Kind::Whole(..)),
        (None, Definition::Ranged(_, range)) => range.is_whole(),
        (None, Definition::Data) => true,
        (None, Definition::Listed(..)) => slot.codes().len() == slot.constants().count(),
        (None, _) => slot.codes().first().is_some_and(|code| counts(code)),
    };
    Column {
        name: slot.name.clone(),
        slot: index,
        whole,
    }
}

/// Gives a file's name its bare spelling where the manifest used that, unless a measure's column
/// needs it.
pub fn name_as_written(program: &Program, columns: &mut [Column]) {
    for (bare, &slot) in program
        .aliases
        .iter()
        .filter(|(alias, _)| !alias.contains('.'))
    {
        if !columns.iter().any(|column| column.name == *bare) {
            for column in columns.iter_mut().filter(|column| column.slot == slot) {
                column.name.clone_from(bare);
            }
        }
    }
}

pub fn check_column_names(program: &Program, columns: &[Column]) -> Result<()> {
    let mut seen = HashSet::new();
    for column in columns {
        if !seen.insert(&column.name) {
            return Err(
                invalid!("the table would have two columns named `{}`", column.name)
                    .hint("the grid's names are columns already")
                    .at(&program.slots[column.slot].place),
            );
        }
    }
    Ok(())
}

/// A warning for two columns that SQL would take for one.
pub fn names_alike(names: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    for second in names {
        if let Some(first) = seen.insert(second.to_lowercase(), second) {
            return Some(format!(
                "the columns `{first}` and `{second}` differ only in letter case, \
                 which DuckDB and other SQL ignore"
            ));
        }
    }
    None
}
