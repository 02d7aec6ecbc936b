//! What is asked of a manifest's names once all are known: no circle, and none unused.

use super::offers;
use crate::error::{Error, Result};
use crate::manifest::Manifest;
use crate::math::numerics::graph::dependency_order;
use crate::program::{Code, Compiler, Program};
use std::collections::BTreeSet;

pub fn check_cycles(program: &Program) -> Result<()> {
    fn reads(code: &Code, into: &mut Vec<usize>) {
        if let Code::Slot(slot) = code {
            into.push(*slot);
        }
        for operand in code.operands() {
            reads(operand, into);
        }
    }
    let inputs = |slot: usize| {
        let mut inputs = Vec::new();
        for code in program.slots[slot].codes() {
            reads(code, &mut inputs);
        }
        inputs
    };
    let count = program.slots.len();
    let Err(cycle) = dependency_order(count, 0..count, inputs) else {
        return Ok(());
    };
    let names: Vec<_> = cycle
        .iter()
        .map(|&slot| &*program.slots[slot].name)
        .collect();
    let place = &program.slots[cycle[0]].place;
    Err(invalid!("circular definition: {}", names.join(" → ")).at(place))
}

pub fn unknown_parameter(manifest: &Manifest, name: &str, offered: &[String]) -> Error {
    let declared = manifest
        .model
        .declaration()
        .parameters()
        .map(|parameter| parameter.name);
    Error::unknown(
        "parameter",
        name,
        declared.chain(offered.iter().map(String::as_str)),
    )
}

pub fn check_used(
    compiler: &Compiler,
    manifest: &Manifest,
    offered: &offers::Offered,
    shown: &BTreeSet<&str>,
) -> Result<()> {
    let slots = compiler.program.slots[..compiler.first_column]
        .iter()
        .enumerate();
    let mut own = slots
        .filter(|(index, slot)| slot.kind.is_none() && !compiler.used.contains(index))
        .map(|(_, slot)| slot);
    let Some(slot) = own.find(|slot| !shown.contains(&*slot.name)) else {
        return Ok(());
    };
    let in_file = slot.name.rsplit('.').next().unwrap_or_default();
    if offered.fixed.iter().any(|name| name == in_file) {
        return Err(
            invalid!("`{in_file}` is defined in the file, and cannot be set")
                .hint(offers::UNFIX)
                .at(&slot.place),
        );
    }
    let model = manifest.model.declaration().name;
    let message = format!(
        "`{}` is not a parameter of {model}, and no expression or figure uses it",
        slot.name
    );
    Err(unknown_parameter(manifest, &slot.name, &offered.settable)
        .reworded(message)
        .at(&slot.place))
}
