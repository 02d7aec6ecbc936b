//! A program's runs at one point, and the interval that they earn.

use super::answers::{Piece, Request, Tally};
use super::dispatch::Dispatcher;
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::{Estimate, GROUPS, Support};
use crate::math::term::Span;
use crate::model::Arguments;
use crate::model::batch::gathered;
use crate::model::simulation::{Played, Runs, Totals};
use crate::model::work::Work;
use std::ops::Range;

/// Runs below this number are saved one by one, so that they still serve when `runs` is raised. It
/// decides the order of the sums, and so the last bits of results.
const SINGLE_RUNS: u64 = 10_000;

pub struct ProgramRuns<'a> {
    dispatcher: &'a Dispatcher,
    head: &'a [u8],
    seed: u64,
    /// The measure that is asked for. Only its lack is an error.
    measure: usize,
}

/// What all the runs gave for one measure.
struct Finding {
    estimate: Estimate,
    total: Tally,
}

impl Finding {
    fn of(totals: &Totals, measure: usize) -> Self {
        let groups: [_; Tally::FIELDS] =
            std::array::from_fn(|field| totals.groups(Tally::FIELDS * measure + field));
        let total = Tally::from_fields(groups.each_ref().map(|groups| groups.iter().sum()));
        // A number that is always 0 may as well be a rare cost as a rare event.
        let is_event = total.numbers == 0.0
            || (total.others == 0.0 && 0.0 < total.sum && total.sum < totals.runs as f64);
        let support = if is_event {
            Support::Event
        } else {
            Support::Any
        };
        Self {
            estimate: Estimate::from_groups(&groups[0], totals.runs, support),
            total,
        }
    }

    fn is_constant(&self) -> bool {
        let is_certain = self.total.others == 0.0 && [0.0, 1.0].contains(&self.estimate.mean);
        is_certain || self.estimate.has_no_spread()
    }
}

impl<'a> ProgramRuns<'a> {
    pub fn new(dispatcher: &'a Dispatcher, head: &'a [u8], seed: u64, measure: usize) -> Self {
        Self {
            dispatcher,
            head,
            seed,
            measure,
        }
    }

    fn request(&self, runs: Range<u64>) -> Request<&'a [u8]> {
        let piece = Piece {
            seed: self.seed,
            runs,
        };
        Request::new(self.dispatcher.program.identity, self.head, Some(piece))
    }
}

impl Runs for ProgramRuns<'_> {
    fn identity(&self, _seed: u64) -> Fingerprint {
        Fingerprint::of((self.request(0..0).key, self.measure))
    }

    fn width(&self) -> usize {
        Tally::FIELDS * self.dispatcher.program.returns.len()
    }

    fn play(&self, runs: Range<u64>, work: &Work) -> Result<Played> {
        let singles = (runs.start..runs.end.min(SINGLE_RUNS)).step_by(GROUPS);
        let rest = runs.start + (singles.clone().count() * GROUPS) as u64..runs.end;
        let stretches = singles
            .map(|run| run..run + 1)
            .chain(Some(rest).filter(|rest| !rest.is_empty()));
        let mut totals = vec![Tally::default(); self.dispatcher.program.returns.len()];
        gathered(stretches, |runs| {
            self.dispatcher
                .answers
                .read(self.request(runs), work, |tallies, lack| {
                    if let Some(lack) = lack.filter(|_| tallies[self.measure].sum.is_nan()) {
                        return Err(lack.clone());
                    }
                    for (total, tally) in totals.iter_mut().zip(tallies) {
                        if !tally.sum.is_nan() {
                            *total = total.plus(*tally);
                        }
                    }
                    Ok(())
                })
        })?;
        Ok(Played {
            sums: totals.into_iter().flat_map(Tally::fields).collect(),
            ..Played::default()
        })
    }

    /// Nothing is known of a program's range, so runs that all agree bound nothing.
    fn estimate(&self, totals: &Totals, measure: usize, _: &Work) -> Estimate {
        let Finding { estimate, .. } = Finding::of(totals, measure);
        if estimate.has_no_spread() {
            estimate.allowing_for_unseen(Span::ANY, totals.runs)
        } else {
            estimate
        }
    }

    fn remark(&self, totals: &Totals, measure: usize, point: &dyn Arguments) {
        let program = &self.dispatcher.program;
        let own = Finding::of(totals, measure);
        if !own.is_constant() {
            return;
        }
        let is_constant = |measure| Finding::of(totals, measure).is_constant();
        let name = &program.returns[measure];
        if (0..program.returns.len()).all(is_constant) {
            point.warn(format!(
                "at some point {} gave the same answer for every `seed`; if it has no randomness, \
                 leave out `runs`, and else seed it from `seed` or add runs",
                program.name()
            ));
        } else if own.total.numbers > 0.0 {
            point.warn(format!(
                "at some point `{name}` was the same in every run, so nothing bounds what a rare \
                 run would give, and its interval is infinite; for an event print true or false, \
                 and for a plain number write central({name})"
            ));
        }
    }
}
