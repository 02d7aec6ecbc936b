//! The phase of an alignment that a point chooses.

use crate::error::{Error, Result, abridged};
use crate::formats::open_psa::Phase;
use crate::model::{Arguments, Offer, Standing};

/// The name by which a manifest chooses a phase.
pub fn offer() -> Offer {
    Offer {
        name: "phase".to_owned(),
        kind: "alignment",
        standing: Standing::Open,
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
    let matching: Vec<_> = phases
        .iter()
        .filter(|phase| phase.name == wanted || in_full(phase) == wanted)
        .collect();
    match matching[..] {
        [phase] => Ok(Some(phase)),
        [] => Err(Error::unknown("phase", &wanted, all()).at(&given.place)),
        [first, ..] => Err(invalid!("several alignments have a phase `{wanted}`")
            .hint(format!("write, say, `{}`", in_full(first)))
            .at(&given.place)),
    }
}
