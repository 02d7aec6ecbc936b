//! Judges claims. Their expressions are evaluated at the grid's points, so simulated values keep their paired runs.

use super::printed::{ADD_RUNS, Finding};
use super::{Claim, Selector, Test, Verdict};
use crate::error::{At, Error, Result};
use crate::experiment::Experiment;
use crate::expr::{Doubt, Notes, Value};
use crate::model::work::Work;
use crate::number::counted;
use crate::program::{Code, Definition, Scope};
use crate::table::Wanted;
use crate::table::text::readable;

pub const FAILED: &str = "failed";

/// How a claim fared.
#[derive(Clone, serde::Serialize)]
pub struct Judgement {
    pub says: String,
    /// The verdict that the manifest gives it.
    pub verdict: &'static str,
    /// That verdict if it is earned, and else `failed`.
    pub standing: &'static str,
    pub because: Option<String>,
    pub printed: String,
    pub ours: String,
    pub place: String,
    /// Why the claim does not earn its verdict, if it does not.
    pub failure: Option<String>,
}

#[derive(Default)]
struct Tally {
    rows: usize,
    misses: usize,
    /// Our value and its row: at the first miss, or else at the first row.
    example: Option<(String, String)>,
    uncorrected: Option<String>,
    /// Why the first row that could not be judged could not.
    undecided: Option<String>,
}

fn is_selected(
    experiment: &Experiment,
    scope: &Scope,
    selector: &Selector,
    wanted: impl Fn(usize) -> bool,
) -> Result<bool> {
    for (slot, values) in selector.iter().filter(|(slot, _)| wanted(*slot)) {
        let cell = experiment.cell(scope, *slot)?;
        if !values.iter().any(|wanted| wanted.matches(&cell)) {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Claim {
    pub fn judge(&self, experiment: &Experiment, work: &Work) -> Result<Judgement> {
        let tallies = self.tallies(experiment, work)?;
        if let Some((test, _)) = self
            .tests
            .iter()
            .zip(&tallies)
            .find(|(_, tally)| tally.rows == 0)
        {
            return Err(self
                .nothing_selected(experiment, &test.selector)
                .at(&test.place));
        }
        let missed: Vec<_> = self
            .tests
            .iter()
            .zip(&tallies)
            .filter(|(_, tally)| tally.misses > 0)
            .collect();
        // One row that is known to fail settles the matter. Short of that, every row must be known to pass.
        let undecided = self
            .tests
            .iter()
            .zip(&tallies)
            .find(|(_, tally)| missed.is_empty() && tally.undecided.is_some());
        let (test, tally) = missed
            .first()
            .copied()
            .or(undecided)
            .unwrap_or((&self.tests[0], &tallies[0]));
        let (value, row) = tally.example.clone().unwrap_or_default();
        let at = if row.is_empty() {
            String::new()
        } else {
            format!(" at {row}")
        };
        let printed = test.printed.as_ref().map(|printed| printed.text.clone());
        let evidence = if value.is_empty() {
            String::new()
        } else {
            format!(": {value}")
        };
        let (printed, ours) = match &printed {
            Some(_) if self.is_table && undecided.is_some() => {
                (counted(self.tests.len(), "cell"), "cannot tell".to_owned())
            }
            None if undecided.is_some() => (String::new(), "cannot tell".to_owned()),
            Some(_) if self.is_table && missed.is_empty() => {
                (counted(self.tests.len(), "cell"), "all match".to_owned())
            }
            Some(printed) if self.is_table => (
                counted(self.tests.len(), "cell"),
                format!(
                    "{} of them off, such as {value} for {printed}{at}",
                    missed.len()
                ),
            ),
            Some(printed) => (printed.clone(), value),
            None if missed.is_empty() && tally.rows == 1 => {
                (String::new(), format!("holds{evidence}"))
            }
            None if missed.is_empty() => {
                (String::new(), format!("holds on all {} rows", tally.rows))
            }
            None if tally.rows == 1 => (String::new(), format!("does not hold{evidence}")),
            None => (
                String::new(),
                format!(
                    "fails on {} of {} rows, first{at}{evidence}",
                    tally.misses, tally.rows
                ),
            ),
        };
        let failure = match (self.verdict, missed.is_empty()) {
            _ if undecided.is_some() => tally.undecided.clone(),
            (Verdict::Reproduced, false) if test.printed.is_some() && !self.is_table => {
                Some(format!("printed {printed}, but we get {ours}{at}"))
            }
            (Verdict::Reproduced, false) if tally.rows == 1 && !self.is_table => {
                Some(format!("{ours}{at}"))
            }
            (Verdict::Reproduced, false) => Some(ours.clone()),
            (Verdict::Erratum | Verdict::NotReproduced, true) => Some(format!(
                "it is marked `{}`, but it now reproduces",
                self.verdict.name()
            )),
            _ => tally.uncorrected.clone(),
        };
        let (says, because, place) = (
            self.says.clone(),
            self.because.clone(),
            self.place.to_string(),
        );
        let verdict = self.verdict.name();
        let standing = if failure.is_some() { FAILED } else { verdict };
        Ok(Judgement {
            says,
            verdict,
            standing,
            because,
            printed,
            ours,
            place,
            failure,
        })
    }

    fn tallies(&self, experiment: &Experiment, work: &Work) -> Result<Vec<Tally>> {
        let notes = Notes::default();
        let mut scope = Scope::new(&experiment.program, work, &notes);
        let mut tallies: Vec<_> = self.tests.iter().map(|_| Tally::default()).collect();
        // Axes are looked at first, so that no measure is computed at a point that the claim does not select.
        let on_axis = |slot: usize| {
            matches!(
                experiment.program.slots[slot].definition,
                Definition::Listed(..) | Definition::Ranged(..)
            )
        };
        let mut visit = |scope: &mut Scope, index| -> Result<()> {
            if !experiment.enter(scope, index)? {
                return Ok(());
            }
            for (test, tally) in self.tests.iter().zip(&mut tallies) {
                if is_selected(experiment, scope, &test.selector, on_axis)? {
                    experiment.rows(scope, |scope| {
                        let kept =
                            is_selected(experiment, scope, &test.selector, |slot| !on_axis(slot))?
                                && self
                                    .filter
                                    .as_ref()
                                    .map_or(Ok(true), |filter| scope.evaluate(filter)?.flag())?;
                        if kept {
                            self.record(test, tally, experiment, scope)
                        } else {
                            Ok(())
                        }
                    })?;
                }
            }
            Ok(())
        };
        for index in 0..experiment.grid.len() {
            visit(&mut scope, index)
                .at(&self.place)
                .map_err(|error| error.during(experiment.describe(&scope)))?;
        }
        Ok(tallies)
    }

    /// The value of `code`, and the first comparison in it that had too wide an interval to tell.
    fn evaluate(&self, code: &Code, scope: &Scope) -> Result<(Value, Option<Finding>)> {
        let doubts = &scope.notes.doubts;
        let value = scope.evaluate(code)?;
        if doubts.borrow().is_empty() {
            return Ok((value, None));
        }
        // The point's doubts may come from other expressions, so this one is worked out alone.
        let earlier = doubts.take();
        scope.with([], code)?;
        let is_allowed = |doubt: &Doubt| {
            self.within
                .is_some_and(|within| doubt.width <= within.of(doubt.size))
        };
        let own = doubts
            .replace(earlier)
            .into_iter()
            .find(|doubt| !is_allowed(doubt));
        Ok((
            value,
            own.map(|doubt| Finding::too_wide(&doubt.about, ADD_RUNS)),
        ))
    }

    /// A comparison with a missing value is false, and yet shows no error.
    fn failed_condition(&self, code: &Code, scope: &Scope) -> Finding {
        let (notes, open_orders) = (scope.notes, scope.notes.open_orders.get());
        let might_hold = || {
            matches!(
                notes.leniently(|| scope.with([], code)),
                Ok(Value::Flag(true))
            )
        };
        if self.verdict == Verdict::Erratum
            && might_hold()
            && notes.open_orders.get() == open_orders
        {
            return Finding::Undecided(
                "the condition rests on a missing value, which shows no error".to_owned(),
            );
        }
        Finding::Missed
    }

    fn record(
        &self,
        test: &Test,
        tally: &mut Tally,
        experiment: &Experiment,
        scope: &Scope,
    ) -> Result<()> {
        let (value, doubt) = self.evaluate(&self.codes[test.code], scope)?;
        let finding = match (doubt, &test.printed) {
            (Some(doubt), _) => doubt,
            (None, Some(printed)) => printed.test(&value)?,
            (None, None) if value.flag()? => Finding::Met,
            (None, None) => self.failed_condition(&self.codes[test.code], scope),
        };
        let is_miss = finding == Finding::Missed;
        tally.rows += 1;
        tally.misses += usize::from(is_miss);
        if let (Finding::Undecided(why), None) = (finding, &tally.undecided) {
            let row = experiment.describe(scope);
            tally.undecided = Some(if row.is_empty() {
                why
            } else {
                format!("at {row}, {why}")
            });
        }
        let is_example = tally.rows == 1 || (is_miss && tally.misses == 1);
        if !is_example && self.corrected.is_none() {
            return Ok(());
        }
        let ours = match (&test.printed, &self.shown) {
            (Some(_), _) => value,
            (None, shown) => shown
                .as_ref()
                .map_or(Ok(Value::Missing), |shown| scope.evaluate(shown))?,
        };
        let text = test
            .printed
            .as_ref()
            .map_or_else(|| readable(&ours, 6), |printed| printed.beside(&ours));
        if let (Some(corrected), None) = (&self.corrected, &tally.uncorrected) {
            tally.uncorrected = match corrected.test(&ours)? {
                Finding::Met => None,
                Finding::Missed => Some(format!(
                    "corrected to {}, but we get {text}",
                    corrected.text
                )),
                Finding::Undecided(_) => Some(format!(
                    "corrected to {}, but the interval of {text} is too wide to tell; add runs",
                    corrected.text
                )),
            };
        }
        if is_example {
            tally.example = Some((text, experiment.describe(scope)));
        }
        Ok(())
    }

    fn nothing_selected(&self, experiment: &Experiment, selector: &Selector) -> Error {
        let pair = |(slot, values): &(usize, Vec<Wanted>)| {
            let values: Vec<_> = values.iter().map(|wanted| &*wanted.text).collect();
            format!(
                "{} = {}",
                experiment.program.slots[*slot].name,
                values.join(" or ")
            )
        };
        invalid!("this claim selects no row")
            .during(selector.iter().map(pair).collect::<Vec<_>>().join(", "))
            .hint("`at` picks rows of the grid; for a point outside it, call the measure, as in reliability(time=2)")
    }
}
