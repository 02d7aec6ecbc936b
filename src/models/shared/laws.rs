//! What an answer owes its reader when it rests on a fitted law.

use crate::error::Result;
use crate::math::lifetime::Lifetime;
use crate::model::{Accuracy, Arguments};
use crate::number::brief;

/// A fit is found by iteration.
const FIT_ACCURACY: Accuracy = Accuracy::in_both_tails(1e-6);

pub fn state_accuracy(law: &Lifetime, point: &dyn Arguments) {
    if let Lifetime::Fitted(_) = law {
        point.state_accuracy(FIT_ACCURACY);
    }
}

/// States the law's accuracy, and warns if an answer uses a fitted law at an age that its log never
/// saw.
pub fn note_use(law: &Lifetime, age: f64, point: &dyn Arguments) {
    state_accuracy(law, point);
    if let Lifetime::Fitted(fit) = law
        && age > fit.tally.longest
    {
        let file = &fit.sample.place.file;
        let longest = brief(fit.tally.longest, 6);
        point.warn(format!(
            "the answer rests on times beyond the longest in {file}, which is {longest}"
        ));
    }
}

/// Warns if advice to restart or replace rests on a log that does not show ageing.
pub fn note_advice(law: &Lifetime, point: &dyn Arguments) -> Result<()> {
    if let Lifetime::Fitted(fit) = law
        && let Some(doubt) = fit.doubt_of_ageing()?
    {
        let file = &fit.sample.place.file;
        point.warn(format!(
            "restarting or replacing helps only what ages, and {file} does not show ageing: {doubt}"
        ));
    }
    Ok(())
}

/// `None` for a law that may have jumps, which no density shows.
pub fn density(law: &Lifetime, time: f64) -> Option<f64> {
    match law.plain() {
        Lifetime::Fixed(_) | Lifetime::Steps(_) | Lifetime::Custom(_) => None,
        _ => law.density(time).ok(),
    }
}
