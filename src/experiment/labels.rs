//! Keeps as written the values of a name that nothing computes with.
//!
//! `"17+3"` and `"1.10"` are expressions and labels alike. Only their use tells which was meant, so
//! they are compiled as expressions, and turned back into text here once every use is known.

use super::axes::Sweep;
use crate::error::Result;
use crate::expr::{self, Ast, Value};
use crate::input::yaml::Node;
use crate::manifest::Manifest;
use crate::number;
use crate::program::{Code, Definition, Program};
use std::collections::{BTreeSet, HashMap};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Params,
    Grid,
}

/// Whether `node` reads as a label, which evaluating it as `code` would change.
fn would_change(node: &Node, code: &Code, section: Section) -> bool {
    let Ok(text) = node.text() else {
        return false;
    };
    let Ok(ast) = expr::parse(text) else {
        return false;
    };
    // What is derived from other names is often quoted, and is an expression all the same.
    let is_changed = matches!(code, Code::Constant(value) if value.to_string() != text);
    if !is_changed
        || ast.has(&|piece| matches!(piece, Ast::Call { .. } | Ast::List(_) | Ast::Text(_)))
    {
        return false;
    }
    match section {
        Section::Params => node.quoted && !ast.has(&|piece| matches!(piece, Ast::Name(_))),
        Section::Grid => {
            // `Parallel` or `e`, which spell a choice or a constant.
            let is_word = matches!(
                (&ast, code),
                (
                    Ast::Name(_),
                    Code::Constant(Value::Word(..) | Value::Number(_))
                )
            );
            node.quoted || is_word || is_identifier(text)
        }
    }
}

/// Whether `text` is shaped like 17+3, 2-3, 41_7, 007 or 0x1f, and not like a quantity.
fn is_identifier(text: &str) -> bool {
    let is_padded =
        text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_joined = text
        .chars()
        .all(|c| c.is_ascii_digit() || "+-_".contains(c))
        && number::parse(text).is_none();
    is_padded || is_joined || number::with_radix(text).is_some()
}

/// Whether two spellings, such as 1.1 and 1.10, would become one number.
fn would_merge(values: &[(&Node, &Code)]) -> bool {
    let mut spellings = HashMap::new();
    for (node, code) in values {
        if let (Ok(text), Code::Constant(Value::Number(x))) = (node.text(), code) {
            let first = *spellings.entry(x.to_bits()).or_insert(text);
            if first != text {
                return true;
            }
        }
    }
    false
}

/// A value such as 3.10 beside 3.9, which may be a version, and is taken for the number 3.1.
fn lost_zero<'a>(values: &[(&'a Node, &Code)]) -> Option<&'a Node> {
    let parts = |node: &'a Node| node.text().ok()?.split_once('.').filter(|_| !node.quoted);
    let has_shorter_fellow = |whole: &str, places: usize| {
        values
            .iter()
            .filter_map(|(node, _)| parts(node))
            .any(|(other, own)| other == whole && own.len() < places)
    };
    let is_like_version = |node: &&'a Node| {
        parts(node).is_some_and(|(whole, fraction)| {
            whole != "0"
                && fraction.len() == 2
                && fraction.ends_with('0')
                && has_shorter_fellow(whole, 2)
        })
    };
    values.iter().map(|(node, _)| *node).find(is_like_version)
}

/// A value that names another key of its axis, as in `{name: patching, patching: immediate}`.
fn fellow_key<'a>(name: &str, values: &[(&'a Node, &Code)], sweeps: &[Sweep]) -> Option<&'a Node> {
    let has = |sweep: &Sweep, name: &str| sweep.keys.iter().any(|key| key.name == name);
    let sweep = sweeps.iter().find(|sweep| has(sweep, name))?;
    let names = values
        .iter()
        .filter(|(_, code)| matches!(code, Code::Slot(_)));
    names
        .map(|(node, _)| *node)
        .find(|node| node.text().is_ok_and(|text| has(sweep, text)))
}

/// Turns the manifest's own names into text where they are labels, and returns their slots.
/// `numeric` holds the slots that are computed with.
pub fn restore(
    program: &mut Program,
    manifest: &Manifest,
    sweeps: &[Sweep],
    numeric: &BTreeSet<usize>,
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let params = manifest
        .entries("params")?
        .iter()
        .map(|entry| (&entry.key, vec![Some(&entry.value)], Section::Params));
    let axes = sweeps
        .iter()
        .flat_map(|sweep| &sweep.keys)
        .map(|key| (&key.name, key.values.clone(), Section::Grid));
    let mut labels = Vec::new();
    for (name, nodes, section) in params.chain(axes) {
        let Some(index) = program.named(name).filter(|index| !numeric.contains(index)) else {
            continue;
        };
        let slot = &mut program.slots[index];
        if slot.kind.is_some() {
            continue;
        }
        let values: Vec<_> = nodes
            .iter()
            .zip(slot.codes())
            .filter_map(|(node, code)| Some(((*node)?, code)))
            .collect();
        let is_label = values
            .iter()
            .any(|(node, code)| would_change(node, code, section))
            || would_merge(&values);
        if !is_label {
            if let Some(node) = fellow_key(name, &values, sweeps) {
                warnings.push(format!(
                    "{}: `{name}` takes the value of `{node}`; for the word itself, write \
                     '\"{node}\"'",
                    node.place
                ));
            }
            if let Some(node) = lost_zero(&values) {
                warnings.push(format!(
                    "{}: {node} is read as a number; in quotes it keeps its last 0",
                    node.place
                ));
            }
            continue;
        }
        let codes = match &mut slot.definition {
            Definition::Code(code) => vec![code],
            Definition::Listed(_, choices) => {
                choices.iter_mut().map(|choice| &mut choice.code).collect()
            }
            _ => Vec::new(),
        };
        for (code, node) in codes.into_iter().zip(nodes) {
            if let Some(node) = node.filter(|node| !node.is_null()) {
                *code = Code::Constant(Value::text(node.to_string()));
            }
        }
        labels.push(index);
    }
    Ok(labels)
}
