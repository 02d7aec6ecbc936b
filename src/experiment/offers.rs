//! The names that input files bring, kept apart from the model's own and from each other.
//!
//! `file.NAME` and `KIND.NAME` always mean the file's, and `model.NAME` the model's. A bare name
//! that is both means the file's if the file needs a value for it, or the model has only a measure
//! or a yielding parameter of that name, and else the model's.

use crate::error::{Place, Result};
use crate::expr::Value;
use crate::manifest::Manifest;
use crate::model::work::Cache;
use crate::model::{Common, Kind, Offer, Sources, Standing};
use crate::program::{Compiler, OfferedSlot, Slot};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Whether a parameter of this kind says which files to read, which part of them, or what to run.
pub fn is_source(kind: Option<&Kind>) -> bool {
    kind.is_some_and(|kind| kind.is_file() || matches!(kind, Kind::Text | Kind::Fixed(_)))
}

pub const UNFIX: &str = "to set a constant, declare it there with no value";

/// The names in a manifest's files.
pub struct Offered {
    pub settable: Vec<String>,
    pub fixed: Vec<String>,
}

/// Gives a slot to each offered name that the manifest mentions. `keys` are those of `params` and
/// `grid`.
pub fn declare(
    compiler: &mut Compiler,
    manifest: &Manifest,
    keys: &HashMap<&str, &Place>,
    cache: &Cache,
) -> Result<Offered> {
    let program = &compiler.program;
    let text = manifest.root.to_string();
    let values = |slot: &Slot| -> Vec<Value> {
        if is_source(slot.kind) {
            slot.constants().cloned().collect()
        } else {
            Vec::new()
        }
    };
    let is_changed = |slot: &Slot| {
        let mut rests = text.split(&slot.name).skip(1);
        rests.any(|after| after.trim_start().starts_with('='))
    };
    let sources = Sources {
        cache,
        changed: program.slots.iter().map(is_changed).collect(),
        values: program.slots.iter().map(values).collect(),
    };
    let (fixed, offers): (Vec<_>, Vec<_>) = manifest
        .model
        .offers(&sources)?
        .into_iter()
        .partition(|offer| offer.standing == Standing::Fixed);
    let fixed: Vec<_> = fixed.into_iter().map(|offer| offer.name).collect();
    for (name, place) in fixed
        .iter()
        .filter_map(|name| Some((name, keys.get(name.as_str())?)))
    {
        compiler.warnings.push(format!(
            "{place}: the file and its properties keep their own `{name}`; {UNFIX}"
        ));
    }
    let mut by_name: BTreeMap<&str, Vec<&Offer>> = BTreeMap::new();
    for offer in &offers {
        by_name.entry(&offer.name).or_default().push(offer);
    }

    let words = text
        .split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
        .chain(text.split('`'));
    let words: HashSet<&str> = words.chain(keys.keys().copied()).collect();
    let unqualified: HashSet<&str> = words
        .iter()
        .filter_map(|word| Some(word.split_once('.')?.1))
        .collect();
    for (&name, offers) in &by_name {
        if words.contains(name) || unqualified.contains(name) {
            let slots = spellings(compiler, name, offers, &words, keys)?;
            compiler
                .used
                .extend(slots.iter().map(|offered| offered.slot));
            compiler.program.offered.insert(name.to_owned(), slots);
        }
    }
    Ok(Offered {
        settable: by_name.into_keys().map(str::to_owned).collect(),
        fixed,
    })
}

/// A slot for each spelling of `name` that is among the manifest's `words`.
fn spellings(
    compiler: &mut Compiler,
    name: &str,
    offers: &[&Offer],
    words: &HashSet<&str>,
    keys: &HashMap<&str, &Place>,
) -> Result<Vec<OfferedSlot>> {
    let mut kinds: Vec<_> = offers.iter().map(|offer| offer.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let mut slots = Vec::new();
    for &kind in &kinds {
        let qualified = format!("{kind}.{name}");
        if words.contains(&*qualified) {
            let slot = own_slot(compiler, &qualified);
            slots.push(OfferedSlot { kind, slot });
        }
    }
    let in_file = format!("file.{name}");
    if let [first, second, ..] = kinds[..] {
        if let Some(place) = keys.get(name).or(keys.get(&*in_file)) {
            return Err(invalid!("`{name}` names two things in the file")
                .hint(format!("write `{first}.{name}` or `{second}.{name}`"))
                .at(place));
        }
        return Ok(slots);
    }
    let kind = kinds[0];
    if words.contains(&*in_file) {
        let slot = own_slot(compiler, &in_file);
        slots.push(OfferedSlot { kind, slot });
    }
    if words.contains(name) {
        let is_open = offers.iter().any(|offer| offer.standing == Standing::Open);
        let is_set_in_full = slots
            .iter()
            .any(|offered| keys.contains_key(&*compiler.program.slots[offered.slot].name));
        let place = keys.get(name).copied();
        if let Some(slot) = bare(compiler, name, is_open, is_set_in_full, place) {
            slots.push(OfferedSlot { kind, slot });
        }
    }
    Ok(slots)
}

fn own_slot(compiler: &mut Compiler, name: &str) -> usize {
    compiler
        .program
        .slot(name)
        .unwrap_or_else(|| compiler.add(name, None, &Place::default()))
}

/// The slot by which the bare `name` sets the file's, if it does. `place` is where the manifest
/// sets that name.
fn bare(
    compiler: &mut Compiler,
    name: &str,
    is_open: bool,
    is_set_in_full: bool,
    place: Option<&Place>,
) -> Option<usize> {
    let parameter = compiler
        .program
        .slot(name)
        .filter(|&slot| compiler.program.slots[slot].kind.is_some());
    let is_measure = compiler
        .program
        .measures()
        .iter()
        .any(|measure| measure.name == name);
    let yields = compiler
        .program
        .model
        .iter()
        .flat_map(|model| model.declaration().parameters())
        .any(|known| known.name == name && known.yields);
    let mut warn = |meaning: &str| {
        let both = |place| {
            format!("{place}: `{name}` is a name in the file and of the model too; {meaning}")
        };
        compiler.warnings.extend(place.map(both));
    };
    match parameter {
        None if !is_measure => return Some(own_slot(compiler, name)),
        _ if is_set_in_full => return None,
        // A file that leaves `time` open means the time that is asked about.
        Some(slot) if is_open && compiler.program.slot_of(Common::Time.into()) == Some(slot) => {
            return Some(slot);
        }
        Some(slot) if !yields && (!is_open || is_source(compiler.program.slots[slot].kind)) => {
            warn(&format!(
                "it sets the model's, as `model.{name}` does, \
                 and `file.{name}` would set the file's"
            ));
            return None;
        }
        _ => warn(&format!(
            "it sets the file's, as `file.{name}` does, and `model.{name}` is the model's"
        )),
    }
    let slot = own_slot(compiler, &format!("file.{name}"));
    compiler.program.aliases.insert(name.to_owned(), slot);
    Some(slot)
}
