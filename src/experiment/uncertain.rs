//! The manifest's `uncertain`, `samples` and `precision`.

use crate::error::{At, Place, Result};
use crate::expr::Value;
use crate::manifest::Manifest;
use crate::model::Common;
use crate::number::is_whole;
use crate::program::Compiler;

const SAMPLES: std::ops::RangeInclusive<f64> = 16.0..=16_777_216.0;

pub fn define(compiler: &mut Compiler, manifest: &Manifest) -> Result<()> {
    for entry in manifest.entries("uncertain")? {
        if let Some(slot) = compiler.program.named(&entry.key) {
            compiler.define_uncertain(slot, &entry.value)?;
        }
    }
    Ok(())
}

/// The number under `key`. `eval` has no keys, so a name in `params` will do that means nothing
/// else, and so will the model's own `precision`.
fn setting(
    compiler: &mut Compiler,
    manifest: &Manifest,
    key: &str,
) -> Result<Option<(f64, Place)>> {
    if let Some(node) = manifest.root.get(key) {
        return Ok(Some((compiler.number(node)?, node.place.clone())));
    }
    let program = &compiler.program;
    let Some(index) = program
        .slot(key)
        .filter(|_| !program.uncertainty.subjects.is_empty())
    else {
        return Ok(None);
    };
    let slot = &program.slots[index];
    let is_free = program.own_names.contains(&index) && !compiler.used.contains(&index);
    let is_models = program.slot_of(Common::Precision.into()) == Some(index);
    let is_param = manifest
        .entries("params")?
        .iter()
        .any(|entry| entry.key == key);
    Ok(match slot.constants().next() {
        Some(&Value::Number(x)) if is_param && (is_free || is_models) => {
            compiler.used.insert(index);
            Some((x, slot.place.clone()))
        }
        _ => None,
    })
}

/// Once every expression is compiled.
pub fn settle(compiler: &mut Compiler, manifest: &Manifest) -> Result<()> {
    if let Some((samples, place)) = setting(compiler, manifest, "samples")? {
        if !(is_whole(samples) && SAMPLES.contains(&samples)) {
            let (fewest, most) = SAMPLES.into_inner();
            return Err(invalid!(
                "`samples` must be a whole number from {fewest} to {most}"
            ))
            .at(&place);
        }
        compiler.program.uncertainty.samples = Some(samples as u32);
    }
    if let Some((precision, place)) = setting(compiler, manifest, "precision")? {
        if precision <= 0.0 {
            return Err(invalid!("`precision` must be above 0")).at(&place);
        }
        compiler.program.uncertainty.precision = Some(precision);
    }
    if compiler.program.uncertainty.subjects.is_empty() {
        let idle = "no expression is sampled, as by expected(…)";
        if let Some(node) = ["precision", "samples"]
            .iter()
            .find_map(|key| manifest.root.get(key))
        {
            return Err(invalid!("this key has no effect, since {idle}")
                .hint("a simulation's `runs` and `precision` go under `params`")
                .at(&node.place));
        }
        if let Some(node) = manifest.root.get("uncertain") {
            compiler.warnings.push(format!(
                "{}: {idle}, so every input is at its mean",
                node.place
            ));
        }
    }
    Ok(())
}
