//! The manifest's `uncertain`, `samples` and `precision`.

use crate::error::{At, Place, Result};
use crate::input::yaml::Node;
use crate::manifest::Manifest;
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

/// The number under `key`, and its place.
fn setting(
    compiler: &mut Compiler,
    manifest: &Manifest,
    key: &str,
) -> Result<Option<(f64, Place)>> {
    let read = |node: &Node| Ok((compiler.number(node)?, node.place.clone()));
    manifest.root.get(key).map(read).transpose()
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
