//! `expected` and its like: an expression over the samples of its uncertain inputs.

mod inputs;
mod outcomes;
mod sampler;
mod sensitivity;
mod tape;

pub use inputs::Sample;

use crate::error::Result;
use crate::expr::Value;
use crate::expr::belief::Belief;
use crate::fingerprint::Fingerprint;
use crate::math::draws::SCRAMBLES;
use crate::math::parallel::lock;
use crate::model::{Kind, UncertainInput};
use crate::number::{counted, is_whole};
use crate::program::Code;
use crate::program::code::Subject;
use crate::program::scope::Scope;
use crate::program::uncertainty::Question;
use sampler::Sampler;
use std::ops::Range;
use std::sync::Arc;

const USUAL_SAMPLES: u32 = 4096;
/// With `precision`, the samples start at the first and double, up to the second unless `samples`
/// says otherwise.
const FIRST_STAGE: u32 = 256;
const USUAL_CAP: u32 = 1 << 20;
/// A value of a `choice` should be drawn at least so often.
const RARE_DRAWS: u32 = 8;
/// `plan` tries so many samples of each scramble.
const TRIED: u32 = 1;

/// An answer, with what was met on the way.
struct Known {
    value: Value,
    warnings: Vec<String>,
}

/// A stage's answer, and its relative error.
struct Staged {
    value: Value,
    error: f64,
}

impl Scope<'_> {
    /// The value of a slot of `uncertain`: drawn within a sample, and else its mean.
    pub(super) fn uncertain(
        &self,
        slot: usize,
        belief: Belief,
        arguments: &[Code],
    ) -> Result<Value> {
        let name = &self.program.slots[slot].name;
        let input = UncertainInput {
            key: slot as u64,
            parts: 1,
            name: &|| name.clone(),
        };
        let share = self.sample.and_then(|sample| sample.share(&input, 0));
        let mut values = smallvec::SmallVec::<[Value; 3]>::new();
        for code in arguments {
            values.push(self.evaluate(code)?);
        }
        let mut value = self.build(&values, |values| belief.value(values, share))?;
        if belief == Belief::Choice && share.is_none() {
            let rarest = Belief::rarest_of_choice(&values)?;
            self.notes
                .rarest_choice
                .update(|known| Some(known.map_or(rarest, |known| known.min(rarest))));
        }
        // A count's mean may be no count, and its median then stands for it.
        if let (Belief::Choice, Some(Kind::Whole(..)), &Value::Number(mean)) =
            (belief, self.program.slots[slot].kind, &value)
            && share.is_none()
            && !is_whole(mean)
        {
            value = self.build(&values, Belief::median_of_choice)?;
        }
        self.note_drawn(input.name, &value);
        Ok(value)
    }

    #[inline]
    pub(super) fn note_drawn(&self, name: &dyn Fn() -> String, value: &dyn std::fmt::Display) {
        if let Some(drawn) = self.sample.and_then(|sample| sample.drawn) {
            crate::expr::add_warning(&mut drawn.borrow_mut(), format!("{} = {value}", name()));
        }
    }

    pub(super) fn sampled(
        &self,
        question: Question,
        subject: &Subject,
        argument: &Code,
    ) -> Result<Value> {
        let argument = self.evaluate(argument)?.number()?;
        let mut sampler = Sampler::new(self, subject)?;
        // Within a sample it is asked again and again, and is the same each time.
        let key = Fingerprint::of((sampler.identity, question, argument));
        let known = match self.notes.recall::<Known>(key) {
            Some(known) => known,
            None => {
                sampler.tape = tape::Tape::record(self, &subject.code);
                let value = match question {
                    Question::Sensitivity => sensitivity::indices(self, &mut sampler)?,
                    Question::Swing => sensitivity::swings(&mut sampler)?,
                    _ => outcomes::answer(self, &mut sampler, question, argument)?,
                };
                let warnings = std::mem::take(&mut *lock(&sampler.warnings));
                let known = Arc::new(Known { value, warnings });
                self.notes.keep(key, known.clone());
                known
            }
        };
        known
            .warnings
            .iter()
            .for_each(|warning| self.notes.warn(warning.clone()));
        Ok(known.value.clone())
    }

    /// Gives `stage` further indices of each scramble, until the precision or the cap is reached.
    fn in_stages(
        &self,
        sampler: &Sampler,
        mut stage: impl FnMut(Range<u32>) -> Result<Staged>,
    ) -> Result<Value> {
        let settings = &self.program.uncertainty;
        let usual = if settings.precision.is_some() {
            USUAL_CAP
        } else {
            USUAL_SAMPLES
        };
        let cap = settings.samples.unwrap_or(usual).div_ceil(SCRAMBLES as u32);
        // No scramble can measure the error of a value that it does not draw.
        let to_see_all = sampler
            .rarest_choice
            .map_or(1.0, |rarest| (1.0 / rarest).min(f64::from(USUAL_CAP)))
            .ceil() as u32;
        let first = (FIRST_STAGE / SCRAMBLES as u32).max(to_see_all.next_power_of_two());
        if cap * (SCRAMBLES as u32) < RARE_DRAWS * to_see_all {
            sampler.warn(vec![format!(
                "a value of a `choice` is too rare for these samples; give {} or more",
                RARE_DRAWS * to_see_all
            )]);
        }
        if let Some(seconds) = self.work.trial {
            let (started, before) = (std::time::Instant::now(), *lock(seconds));
            let Staged { value, error } = stage(0..TRIED)?;
            // As for random points, whose error falls as 1/√samples.
            let needed = settings
                .precision
                .map_or(f64::INFINITY, |precision| libm::pow(error / precision, 2.0));
            let factor = needed.max(f64::from(first)).min(f64::from(cap)) / f64::from(TRIED);
            let mut seconds = lock(seconds);
            *seconds += (*seconds - before + started.elapsed().as_secs_f64()) * (factor - 1.0);
            return Ok(value);
        }
        let Some(precision) = settings.precision else {
            return Ok(stage(0..cap)?.value);
        };
        if self.work.runs_of.is_some() {
            return Err(self.give_up_share());
        }
        let mut done = 0;
        loop {
            let end = (2 * done).max(first).min(cap);
            let Staged { value, error } = stage(done..end)?;
            if error <= precision {
                return Ok(value);
            } else if end == cap {
                let samples = counted(cap as usize * SCRAMBLES, "sample");
                sampler.warn(vec![format!(
                    "the precision of {precision} was not reached within the cap of {samples}"
                )]);
                return Ok(value);
            }
            done = end;
        }
    }

    /// What stands for an answer in a shard, which has only some of its samples.
    fn stand_in(&self) -> Option<Staged> {
        self.work.runs_of.map(|_| Staged {
            value: Value::bounded(1.0, 0.5, 1.5),
            error: 0.0,
        })
    }
}

fn nothing_uncertain() -> String {
    "an expression is sampled, but nothing in it is uncertain; give it an input under `uncertain`"
        .to_owned()
}
