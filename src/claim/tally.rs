//! Tries a claim's tests on the rows that they select. Their expressions are evaluated at the
//! grid's points, so simulated values keep their paired runs.

use super::printed::{ADD_RUNS, DIGITS, Finding, Printed};
use super::selector::Criterion;
use super::{Claim, Test, Verdict};
use crate::error::{At, Result};
use crate::experiment::Experiment;
use crate::expr::{Doubt, Notes, Value};
use crate::model::batch::{gathered, until_answered};
use crate::model::work::Work;
use crate::program::{Code, Definition, Scope};
use crate::table::text::readable;

/// How one test came out over its rows.
#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    pub misses: usize,
    /// The first miss, or else the first row.
    pub example: Example,
    /// How the first row that does not match `corrected` fails to.
    pub uncorrected: Option<String>,
    /// Why the first row that could not be judged could not.
    pub undecided: Option<String>,
}

/// A row, in words.
#[derive(Default)]
pub struct Example {
    /// Our value; empty for a condition with no value to show.
    pub value: String,
    /// Its point of the grid; empty if there are no axes.
    pub point: String,
    /// The claim's `ours` and its `example`.
    pub sentences: [Option<String>; 2],
}

fn is_on_axis(criterion: &Criterion, experiment: &Experiment) -> bool {
    matches!(
        experiment.program.slots[criterion.slot].definition,
        Definition::Listed(..) | Definition::Ranged(..) | Definition::Data
    )
}

/// How our value, which reads as `text`, fails to match the corrected number, if it does.
fn against_correction(corrected: &Printed, ours: &Value, text: &str) -> Result<Option<String>> {
    let number = &corrected.text;
    Ok(match corrected.test(ours)? {
        Finding::Met => None,
        Finding::Missed => Some(format!("corrected to {number}, but we get {text}")),
        Finding::Undecided(_) => Some(format!(
            "corrected to {number}, but the interval of {text} is too wide to tell; add runs"
        )),
    })
}

impl Claim {
    /// One for each test.
    pub(super) fn tallies(&self, experiment: &Experiment, work: &Work) -> Result<Vec<Tally>> {
        let notes = Notes::default();
        let mut scope = Scope::new(&experiment.program, work, &notes);
        let fresh = || {
            self.tests
                .iter()
                .map(|_| Tally::default())
                .collect::<Vec<_>>()
        };
        let mut tallies = fresh();
        let batch = experiment.manifest.model.batch();
        let points = experiment.grid.len();
        for index in 0..points {
            let outcome = until_answered(batch, work, || {
                // A point is first tried on tallies of its own, so that no row counts twice.
                if let Some(batch) = batch
                    && let Err(error) = self.visit(index, &mut fresh(), experiment, &mut scope)
                    && error.is_pending()
                {
                    for later in (index + 1..points).take_while(|_| !batch.is_full()) {
                        _ = self.visit(later, &mut fresh(), experiment, &mut scope);
                    }
                    return Err(error);
                }
                self.visit(index, &mut tallies, experiment, &mut scope)
            });
            outcome
                .at(&self.place)
                .map_err(|error| error.during(experiment.describe(&scope)))?;
        }
        Ok(tallies)
    }

    /// Records the selected rows of the grid's point `index`.
    fn visit(
        &self,
        index: u64,
        tallies: &mut [Tally],
        experiment: &Experiment,
        scope: &mut Scope,
    ) -> Result<()> {
        if !experiment.enter(scope, index)? {
            return Ok(());
        }
        let visits = gathered(self.tests.iter().zip(tallies), |(test, tally)| {
            if !test.selects_point(experiment, scope)? {
                return Ok(());
            }
            experiment.rows(scope, |scope| {
                if test.selects_row(experiment, scope)? && self.keeps(scope)? {
                    self.record(test, tally, experiment, scope)?;
                }
                Ok(())
            })
        });
        visits.map(drop)
    }

    /// Whether the claim's `where` keeps the row.
    fn keeps(&self, scope: &Scope) -> Result<bool> {
        match &self.filter {
            Some(filter) => scope.evaluate(filter)?.flag(),
            None => Ok(true),
        }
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
        let own = doubts.replace(earlier);
        let is_allowed = |doubt: &Doubt| {
            self.within
                .is_some_and(|within| doubt.width <= within.of(doubt.size))
        };
        let too_wide = own.into_iter().find(|doubt| !is_allowed(doubt));
        let finding = too_wide.map(|doubt| Finding::too_wide(&doubt.about, ADD_RUNS));
        Ok((value, finding))
    }

    /// What a false condition shows. A comparison with a missing value is false, and yet is no
    /// ground for an erratum.
    fn failed_condition(&self, code: &Code, scope: &Scope) -> Result<Finding> {
        if self.verdict != Verdict::Erratum {
            return Ok(Finding::Missed);
        }
        let notes = scope.notes;
        let open_orders = notes.open_orders.get();
        let lenient = match notes.leniently(|| scope.with([], code)) {
            Err(error) if error.is_pending() => return Err(error),
            outcome => outcome,
        };
        // Leniency also turns comparisons on an interval. With none of those, a value was missing.
        let met_no_interval = notes.open_orders.get() == open_orders;
        if matches!(lenient, Ok(Value::Flag(true))) && met_no_interval {
            return Ok(Finding::Undecided(
                "the condition rests on a missing value, which shows no error".to_owned(),
            ));
        }
        Ok(Finding::Missed)
    }

    /// Tries the test on one row.
    fn record(
        &self,
        test: &Test,
        tally: &mut Tally,
        experiment: &Experiment,
        scope: &Scope,
    ) -> Result<()> {
        let code = &self.codes[test.code];
        let (value, doubt) = self.evaluate(code, scope)?;
        let finding = match (doubt, &test.printed) {
            (Some(doubt), _) => doubt,
            (None, Some(printed)) => printed.test(&value)?,
            (None, None) if value.flag()? => Finding::Met,
            (None, None) => self.failed_condition(code, scope)?,
        };
        let is_miss = finding == Finding::Missed;
        tally.rows += 1;
        tally.misses += usize::from(is_miss);
        if let Finding::Undecided(why) = finding
            && tally.undecided.is_none()
        {
            let point = experiment.describe(scope);
            tally.undecided = Some(if point.is_empty() {
                why
            } else {
                format!("at {point}, {why}")
            });
        }

        let is_example = tally.rows == 1 || (is_miss && tally.misses == 1);
        if !is_example && self.corrected.is_none() {
            return Ok(());
        }
        let ours = match (&test.printed, &self.shown) {
            (Some(_), _) => value,
            (None, Some(shown)) => scope.evaluate(shown)?,
            (None, None) => Value::Missing,
        };
        let text = match &test.printed {
            Some(printed) => printed.beside(&ours),
            None => readable(&ours, DIGITS),
        };
        if let Some(corrected) = &self.corrected
            && tally.uncorrected.is_none()
        {
            tally.uncorrected = against_correction(corrected, &ours, &text)?;
        }
        if is_example {
            let [ours, example] = self.wordings.each_ref().map(|wording| {
                wording
                    .as_ref()
                    .map(|wording| wording.filled(scope))
                    .transpose()
            });
            tally.example = Example {
                sentences: [ours?, example?],
                value: text,
                point: experiment.describe(scope),
            };
        }
        Ok(())
    }
}

impl Test {
    /// By the axes alone. They are looked at first, so that no measure is computed at a point that
    /// the claim does not select.
    fn selects_point(&self, experiment: &Experiment, scope: &Scope) -> Result<bool> {
        for criterion in &self.selector {
            if is_on_axis(criterion, experiment) && !criterion.is_met(experiment, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// By all that is not an axis.
    fn selects_row(&self, experiment: &Experiment, scope: &Scope) -> Result<bool> {
        for criterion in &self.selector {
            if !is_on_axis(criterion, experiment) && !criterion.is_met(experiment, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
