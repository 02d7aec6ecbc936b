//! The manifest's `columns`, and the table's.

use crate::error::{At, Result};
use crate::manifest::{Manifest, repeated};
use crate::model::{Kind, Output};
use crate::program::{Code, Compiler, Definition, Program};
use std::collections::HashMap;
use std::collections::HashSet;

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

/// Makes a slot for each column. Also returns the slot of the one that gives a row for each record, if there is one.
pub fn declare_columns(
    compiler: &mut Compiler,
    manifest: &Manifest,
) -> Result<(Vec<Declared>, Option<usize>)> {
    let measures = manifest.model.declaration().measures;
    let (mut columns, mut records) = (Vec::<Declared>::new(), None);
    for entry in &manifest.columns {
        let text = entry.value.text()?;
        let is_measure = measures.iter().any(|measure| measure.name == entry.key);
        let program = &compiler.program;
        let existing = match is_measure {
            true => program
                .slot(&entry.key)
                .filter(|&slot| program.slots[slot].kind.is_none()),
            false => program.named(&entry.key),
        };
        let yields = manifest
            .model
            .declaration()
            .parameters()
            .any(|known| known.name == entry.key && known.yields);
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
            Some(slot) => {
                return Err(repeated(
                    &entry.key,
                    &entry.place,
                    &compiler.program.slots[slot].place,
                ));
            }
            None => compiler.add(&entry.key, None, &entry.place),
        };
        compiler.used.insert(slot);
        let called = match crate::expr::parse(text).at(&entry.value.place)? {
            crate::expr::Ast::Name(name) | crate::expr::Ast::Call { name, .. } => measures
                .iter()
                .find(|measure| measure.name == name.strip_prefix("model.").unwrap_or(&name)),
            _ => None,
        };
        if let Some(Output::Records(fields)) = called.map(|measure| measure.output)
            && records.replace((columns.len(), fields)).is_some()
        {
            return Err(invalid!("only one column can give a row for each record")
                .hint("use two manifests")
                .at(&entry.place));
        }
        columns.push(Declared {
            slot,
            shown: vec![slot],
        });
    }
    let Some((position, fields)) = records else {
        return Ok((columns, None));
    };
    let (entry, holder) = (&manifest.columns[position], columns[position].slot);
    let field = |(index, field): (usize, &&str)| {
        let name = if compiler.program.slot(field).is_some() {
            format!("{}_{field}", entry.key)
        } else {
            (*field).to_owned()
        };
        let slot = compiler.add(&name, None, &entry.place);
        compiler.program.slots[slot].definition = Definition::Field(holder, index);
        compiler
            .program
            .aliases
            .insert(format!("{}.{field}", entry.key), slot);
        slot
    };
    columns[position].shown = fields.iter().enumerate().map(field).collect();
    Ok((columns, Some(holder)))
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
        (None, Definition::Listed(..)) => slot.codes().len() == slot.constants().count(),
        (None, _) => slot.codes().first().is_some_and(|code| counts(code)),
    };
    Column {
        name: slot.name.clone(),
        slot: index,
        whole,
    }
}

/// Gives a file's name its bare spelling where the manifest used that, unless a measure's column needs it.
pub fn name_as_written(program: &Program, columns: &mut [Column]) {
    for (bare, &slot) in program
        .aliases
        .iter()
        .filter(|(alias, _)| !alias.contains('.'))
    {
        if !columns.iter().any(|column| column.name == *bare) {
            columns
                .iter_mut()
                .filter(|column| column.slot == slot)
                .for_each(|column| column.name.clone_from(bare));
        }
    }
}

pub fn check_column_names(program: &Program, columns: &[Column]) -> Result<()> {
    let mut seen = HashSet::new();
    match columns.iter().find(|column| !seen.insert(&column.name)) {
        Some(column) => Err(
            invalid!("the table would have two columns named `{}`", column.name)
                .hint("the grid's names are columns already")
                .at(&program.slots[column.slot].place),
        ),
        None => Ok(()),
    }
}

/// A warning for two columns that SQL would take for one.
pub fn names_alike(names: &[String]) -> Option<String> {
    let mut seen = HashMap::new();
    let (first, second) = names
        .iter()
        .find_map(|name| Some((seen.insert(name.to_lowercase(), name)?, name)))?;
    Some(format!(
        "the columns `{first}` and `{second}` differ only in letter case, which DuckDB and other SQL ignore"
    ))
}
