//! Alignments: a plant's phases, each with its share of the mission time and its own settings of house events.

use super::document::{constant, inner};
use super::names::Scope;
use super::reader::Reader;
use crate::error::{Error, Result, abridged};
use crate::input::xml::Element;
use crate::models::structure::Part;
use crate::models::{Arguments, Offer};

/// How far the time fractions may be from adding up to 1. SCRAM allows the same.
const TOLERANCE: f64 = 1e-4;

pub struct Phase {
    alignment: String,
    name: String,
    pub time_fraction: f64,
    pub houses: Vec<(usize, bool)>,
}

/// The name by which a manifest chooses a phase.
pub fn offer() -> Offer {
    Offer { name: "phase".to_owned(), kind: "alignment", standing: crate::models::Standing::Open }
}

pub fn read(reader: &mut Reader, alignment: &Element, scope: &Scope) -> Result<()> {
    let (own, mut total) = (alignment.attribute("name")?, 0.0);
    for element in &alignment.children {
        if element.name != "define-phase" {
            return Err(element.unsupported());
        }
        let name = element.attribute("name")?;
        if reader.tree.phases.iter().any(|phase| phase.alignment == own && phase.name == name) {
            return Err(invalid!("the phase `{own}.{name}` is defined twice").at(&element.place));
        }
        let time_fraction = crate::number::parse(element.attribute("time-fraction")?)
            .filter(|&fraction| fraction > 0.0 && fraction <= 1.0)
            .ok_or_else(|| invalid!("`time-fraction` must be above 0, and at most 1").at(&element.place))?;
        let houses = element.children.iter().map(|child| setting(reader, child, scope)).collect::<Result<_>>()?;
        reader.tree.phases.push(Phase { alignment: own.to_owned(), name: name.to_owned(), time_fraction, houses });
        total += time_fraction;
    }
    if (total - 1.0).abs() > TOLERANCE {
        let total = crate::number::brief(total, 6);
        reader.warn(&alignment.place, format!("the time fractions of `{own}` add up to {total}, not to 1"));
    }
    Ok(())
}

fn setting(reader: &mut Reader, instruction: &Element, scope: &Scope) -> Result<(usize, bool)> {
    if instruction.name != "set-house-event" {
        return Err(instruction.unsupported());
    }
    let name = instruction.attribute("name")?;
    let named = reader.named("house-event", name, scope, &instruction.place)?;
    match named.part {
        Part::Event(event) if named.tag == "house-event" => Ok((event, constant(inner(instruction)?)?)),
        _ => Err(invalid!("`{name}` is not a house event").at(&instruction.place)),
    }
}

/// The phase that a point chooses, as `PHASE` or as `ALIGNMENT.PHASE`.
pub fn chosen<'a>(phases: &'a [Phase], point: &dyn Arguments) -> Result<Option<&'a Phase>> {
    if phases.is_empty() {
        return Ok(None);
    }
    let in_full = |phase: &Phase| format!("{}.{}", phase.alignment, phase.name);
    let all = || phases.iter().map(in_full).collect::<Vec<_>>();
    let Offer { name, kind, .. } = offer();
    let Some(given) = point.given(kind, &name)? else {
        point.warn(format!(
            "the model is taken as defined, in no phase; `phase` chooses among {}",
            abridged(&all().join(", "))
        ));
        return Ok(None);
    };
    let wanted = given.value.to_string();
    match phases.iter().filter(|phase| phase.name == wanted || in_full(phase) == wanted).collect::<Vec<_>>()[..] {
        [phase] => Ok(Some(phase)),
        [] => Err(Error::unknown("phase", &wanted, all()).at(&given.place)),
        [first, ..] => Err(invalid!("several alignments have a phase `{wanted}`")
            .hint(format!("write, say, `{}`", in_full(first)))
            .at(&given.place)),
    }
}
