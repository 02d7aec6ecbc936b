//! Alignments: a plant's phases, each with its share of the mission time and its own settings of
//! house events.

use super::names::Scope;
use super::{Kind, Reader};
use crate::error::Result;
use crate::formats::open_psa::Phase;
use crate::formats::open_psa::document::{constant, inner};
use crate::input::xml::Element;
use crate::math::logic::Part;

/// How far the time fractions may be from adding up to 1. SCRAM allows the same.
const TOLERANCE: f64 = 1e-4;

/// A `<define-alignment>`, which holds `<define-phase>` elements.
pub fn read(reader: &mut Reader, alignment: &Element, scope: &Scope) -> Result<()> {
    let own = alignment.attribute("name")?;
    let mut total = 0.0;
    for element in &alignment.children {
        if element.name != "define-phase" {
            return Err(element.unsupported());
        }
        let name = element.attribute("name")?;
        if reader
            .tree
            .phases
            .iter()
            .any(|phase| phase.alignment == own && phase.name == name)
        {
            return Err(invalid!("the phase `{own}.{name}` is defined twice").at(&element.place));
        }
        let time_fraction = crate::number::parse(element.attribute("time-fraction")?)
            .filter(|&fraction| fraction > 0.0 && fraction <= 1.0)
            .ok_or_else(|| {
                invalid!("`time-fraction` must be above 0, and at most 1").at(&element.place)
            })?;
        let houses = element
            .children
            .iter()
            .map(|child| setting(reader, child, scope))
            .collect::<Result<_>>()?;
        reader.tree.phases.push(Phase {
            alignment: own.to_owned(),
            name: name.to_owned(),
            time_fraction,
            houses,
        });
        total += time_fraction;
    }
    if (total - 1.0).abs() > TOLERANCE {
        let total = crate::number::brief(total, 6);
        reader.warn(
            &alignment.place,
            format!("the time fractions of `{own}` add up to {total}, not to 1"),
        );
    }
    Ok(())
}

/// A `<set-house-event>`, as the event and the value that it is given.
pub fn setting(reader: &mut Reader, instruction: &Element, scope: &Scope) -> Result<(usize, bool)> {
    if instruction.name != "set-house-event" {
        return Err(instruction.unsupported());
    }
    let name = instruction.attribute("name")?;
    let named = reader.named("house-event", name, scope, &instruction.place)?;
    match named.part {
        Part::Event(event) if named.kind == Kind::HouseEvent => {
            Ok((event, constant(inner(instruction)?)?))
        }
        _ => Err(invalid!("`{name}` is not a house event").at(&instruction.place)),
    }
}
