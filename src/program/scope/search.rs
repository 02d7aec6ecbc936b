//! `root`, `argmax` and `argmin`. Over a simulated expression, the answer's interval holds every
//! value of the variable that the runs cannot rule out.

use crate::error::{Cause, Result};
use crate::expr::arithmetic::{combine, interval};
use crate::expr::{Value, carry};
use crate::math::estimate::Estimate;
use crate::math::numerics::search;
use crate::model::Kind;
use crate::model::batch::gathered;
use crate::number;
use crate::program::code::Search;
use crate::program::{Code, Scope};
use std::cell::RefCell;
use std::sync::Arc;

/// An end of a root's interval is found to this share of its distance from the root, and rounded
/// outwards.
const END_ACCURACY: f64 = 0.02;
const MAX_HALVINGS: usize = 60;
const MAX_ASKED_AHEAD: u32 = 10_000;

/// The expression's value at one value of the variable.
struct Trial {
    x: f64,
    value: Value,
}

struct Searcher<'a> {
    scope: &'a Scope<'a>,
    search: Search,
    is_whole: bool,
    slot: usize,
    body: &'a Code,
    trials: RefCell<Vec<Trial>>,
}

pub fn search(
    scope: &Scope,
    search: Search,
    by_whole_steps: bool,
    slot: usize,
    [body, low, high]: &[Code; 3],
) -> Result<Value> {
    let between = |ends: &[Value]| {
        Searcher {
            scope,
            search,
            is_whole: by_whole_steps
                || matches!(scope.program.slots[slot].kind, Some(Kind::Whole(..))),
            slot,
            body,
            trials: RefCell::default(),
        }
        .between(ends[0].number()?, ends[1].number()?)
    };
    let ends = [scope.evaluate(low)?, scope.evaluate(high)?];
    // A root is where it is, whatever brackets it. A maximum may lie at an end.
    let find = || {
        if search == Search::Root {
            between(&ends)
        } else {
            carry::build(&ends, scope.notes, between)
        }
    };
    let open_orders = scope.notes.open_orders.get();
    let found = find()?;
    if scope.notes.open_orders.get() == open_orders {
        return Ok(found);
    }
    // The expression has a condition that the runs left open, so the answer may be that of its
    // other outcome.
    scope.notes.carried.set(true);
    let mean = found.number()?;
    let (low, high) = interval(&found)?;
    let estimate = match scope
        .notes
        .leniently(find)
        .and_then(|other| interval(&other))
    {
        Ok((other_low, other_high)) => {
            Estimate::bounded(mean, low.min(other_low), high.max(other_high))
        }
        Err(error) if error.cause() == Cause::Input => Estimate::unbounded(mean),
        Err(error) => return Err(error),
    };
    Ok(Value::Estimate(Arc::new(estimate)))
}

fn contains_zero(value: &Value) -> Result<bool> {
    interval(value).map(|(low, high)| low <= 0.0 && 0.0 <= high)
}

impl Searcher<'_> {
    fn name(&self) -> &str {
        &self.scope.program.slots[self.slot].name
    }

    fn value(&self, x: f64) -> Result<Value> {
        let value = self.scope.with([(self.slot, Value::Number(x))], self.body);
        let value = value.and_then(|value| value.number().map(|_| value));
        value.map_err(|error| error.during(format!("{} = {}", self.name(), number::exact(x))))
    }

    /// The expression's mean at `x`, which is remembered as a trial.
    fn mean(&self, x: f64) -> Result<f64> {
        // A shard can share in the runs of a scan, but not in those whose place depends on the
        // outcome of others.
        if self.scope.work.runs_of.is_some() && self.is_simulated() {
            if self.search == Search::Root {
                return Err(self.scope.give_up_share());
            } else if !self.is_whole && self.trials.borrow().len() > search::SCAN {
                return Err(invalid!(
                    "the search is left to be refined when the shards are put together"
                ));
            }
        }
        let value = self.value(x)?;
        let mean = value.number()?;
        self.trials.borrow_mut().push(Trial { x, value });
        Ok(mean)
    }

    fn is_simulated(&self) -> bool {
        self.trials
            .borrow()
            .iter()
            .any(|trial| trial.value.estimate().is_some())
    }

    /// Has a model that answers in batches take the first points of the search together.
    fn ask_ahead(&self, low: f64, high: f64) -> Result<()> {
        let model = self.scope.program.model.as_ref();
        if model.is_none_or(|model| model.batch().is_none()) {
            return Ok(());
        }
        let steps = if self.search == Search::Root {
            search::SCAN
        } else {
            1
        };
        let points = (0..=search::SCAN)
            .step_by(steps)
            .map(|i| search::scanned(low, high, i));
        let wholes = (0..=MAX_ASKED_AHEAD)
            .map(|i| low.ceil() + f64::from(i))
            .take_while(|x| *x <= high);
        let points: Vec<_> = if self.is_whole && self.search != Search::Root {
            wholes.collect()
        } else {
            points.collect()
        };
        match gathered(points.into_iter(), |x| self.value(x)) {
            Err(error) if error.is_pending() => Err(error),
            // Any other error comes again, in its turn.
            _ => Ok(()),
        }
    }

    fn between(&self, low: f64, high: f64) -> Result<Value> {
        if !(low.is_finite() && high.is_finite() && low <= high) {
            let (name, low, high) = (self.name(), number::exact(low), number::exact(high));
            return Err(invalid!(
                "the search over `{name}` needs finite ends in rising order, not {low} and {high}"
            ));
        }
        self.ask_ahead(low, high)?;
        let sign = if self.search == Search::Argmin {
            -1.0
        } else {
            1.0
        };
        let found = match self.search {
            Search::Root => self.root(low, high)?,
            _ if self.is_whole => search::best_whole(|x| Ok(sign * self.mean(x)?), low, high)?,
            _ => search::argmax(|x| Ok(sign * self.mean(x)?), low, high)?,
        };
        if !self.is_simulated() {
            return Ok(Value::Number(found));
        }
        self.scope.notes.carried.set(true);
        let mut trials = self.trials.take();
        trials.sort_by(|a, b| a.x.total_cmp(&b.x));
        let position = trials.partition_point(|trial| trial.x < found);
        let estimate = match self.search {
            Search::Root => self.root_interval(&trials, position)?,
            _ => self.best_interval(&trials, position, sign)?,
        };
        Ok(Value::Estimate(Arc::new(estimate)))
    }

    fn root(&self, low: f64, high: f64) -> Result<f64> {
        search::root(|x| self.mean(x), low, high)?.ok_or_else(|| {
            let end = |x: f64| {
                let value = number::brief(self.mean(x).unwrap_or(0.0), 6);
                format!("{value} at {} = {}", self.name(), number::exact(x))
            };
            invalid!(
                "`root` found no sign change: the expression is {} and {}",
                end(low),
                end(high)
            )
            .hint("choose ends between which the expression changes sign")
            .undefined()
        })
    }

    /// Where the expression's interval contains zero, as in Fieller's interval for a ratio.
    fn root_interval(&self, trials: &[Trial], position: usize) -> Result<Estimate> {
        let root = &trials[position];
        let low = self
            .root_end(root.x, trials[..=position].iter())?
            .unwrap_or(f64::NEG_INFINITY);
        let high = self
            .root_end(root.x, trials[position..].iter().rev())?
            .unwrap_or(f64::INFINITY);
        // If runs lift a falling expression, its root moves up.
        let falls = trials[0].value.number()? > trials[trials.len() - 1].value.number()?;
        Ok(match root.value.estimate() {
            Some(source) => Estimate::following(source, falls, root.x, low, high),
            None => Estimate::bounded(root.x, low, high),
        })
    }

    /// One end of the interval, from the trials that lead from an end of the search to the root.
    /// `None` if even that end is not ruled out, since the true root may then lie anywhere beyond
    /// it.
    fn root_end<'a>(
        &self,
        root: f64,
        inwards: impl Iterator<Item = &'a Trial>,
    ) -> Result<Option<f64>> {
        let mut outside = None;
        let mut inside = root;
        for trial in inwards {
            if contains_zero(&trial.value)? {
                inside = trial.x;
                break;
            }
            outside = Some(trial.x);
        }
        let Some(mut outside) = outside else {
            return Ok(None);
        };
        for _ in 0..MAX_HALVINGS {
            let middle = f64::midpoint(inside, outside);
            if (outside - inside).abs() <= END_ACCURACY * (outside - root).abs()
                || [inside, outside].contains(&middle)
            {
                break;
            }
            if contains_zero(&self.value(middle)?)? {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        Ok(Some(outside))
    }

    /// The range of the trials that are not clearly worse than the best one, on their paired runs.
    /// Unless the variable is whole, it reaches to the next trial on each side.
    fn best_interval(&self, trials: &[Trial], position: usize, sign: f64) -> Result<Estimate> {
        let best = &trials[position];
        let (mut first, mut last) = (position, position);
        for (index, trial) in trials.iter().enumerate() {
            let gain = combine(&trial.value, &best.value, |own, best| {
                if own == best {
                    0.0
                } else {
                    sign * (own - best)
                }
            })?;
            let (_, greatest_gain) = interval(&gain)?;
            if greatest_gain >= 0.0 {
                first = first.min(index);
                last = last.max(index);
            }
        }
        if !self.is_whole {
            first = first.saturating_sub(1);
            last = (last + 1).min(trials.len() - 1);
        }
        Ok(Estimate::bounded(best.x, trials[first].x, trials[last].x))
    }
}
