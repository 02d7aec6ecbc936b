//! A program's runs at one point, and the interval that they earn.

use super::answers::{Piece, Request, Tally};
use super::dispatch::Dispatcher;
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::math::estimate::{Estimate, Support};
use crate::math::term::Span;
use crate::model::Arguments;
use crate::model::simulation::{Played, Runs, Totals};
use crate::model::work::Work;
use std::ops::Range;

pub struct ProgramRuns<'a> {
    dispatcher: &'a Dispatcher,
    head: &'a [u8],
    seed: u64,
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
        let support = if total.others == 0.0 {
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
    pub fn new(dispatcher: &'a Dispatcher, head: &'a [u8], seed: u64) -> Self {
        Self {
            dispatcher,
            head,
            seed,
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
        self.request(0..0).key
    }

    fn width(&self) -> usize {
        Tally::FIELDS * self.dispatcher.program.returns.len()
    }

    fn play(&self, runs: Range<u64>, work: &Work) -> Result<Played> {
        let answers = &self.dispatcher.answers;
        answers.read(self.request(runs), work, |tallies, lack| match lack {
            Some(lack) => Err(lack.clone()),
            None => Ok(Played {
                sums: tallies.iter().flat_map(|tally| tally.fields()).collect(),
                ..Played::default()
            }),
        })
    }

    /// Nothing is known of a program's range. Runs that gave only 0 and 1 are taken for an event.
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
        } else if own.total.others > 0.0 {
            point.warn(format!(
                "at some point `{name}` was the same in every run, so nothing bounds what a rare \
                 run would give, and its interval is infinite; central({name}) is the plain number"
            ));
        } else if own.total.numbers > 0.0 {
            point.warn(format!(
                "at some point `{name}` was 0 in every run, or 1, and its interval is that of an \
                 event; if it is one, print true or false, and else add runs"
            ));
        }
    }
}
