//! Components whose failures stay hidden until the next test: Open-PSA's `periodic-test`, as SCRAM computes it.

use crate::error::Result;
use crate::math::numerics::Chance;

/// The chance that a repair which is under way has ended after `span`, and that the component has not failed since:
/// μ (e^(−λt) − e^(−μt)) / (μ − λ), in a form that holds when the rates are close.
fn back_up(failure: f64, repair: f64, span: f64) -> f64 {
    if repair.is_infinite() {
        return libm::exp(-failure * span);
    }
    let (slower, gap) = (failure.min(repair), (failure - repair).abs());
    repair
        * libm::exp(-slower * span)
        * if gap > 0.0 {
            -libm::expm1(-gap * span) / gap
        } else {
            span
        }
}

fn check_periods(period: f64, time: f64) -> Result<()> {
    if period == 0.0 || !(time / period).is_finite() {
        return Err(invalid!(
            "<periodic-test> needs a period above 0, and a finite time"
        ));
    }
    Ok(())
}

/// How many periods fit in `span`. A number that is whole in decimal, such as 0.3 / 0.1, comes out whole.
fn periods_in(span: f64, period: f64) -> f64 {
    let periods = span / period;
    if crate::math::numerics::close(periods, periods.round(), 1e-14) {
        periods.round()
    } else {
        periods
    }
}

/// The forms with four and five arguments: the test takes no time and misses nothing.
pub fn instant_test(
    failure: f64,
    repair: f64,
    period: f64,
    first: f64,
    time: f64,
) -> Result<Chance> {
    if time <= first {
        return Ok(Chance::surviving(failure * time).not());
    }
    check_periods(period, time)?;
    // The chance of being down `span` after a test: for what was working at the test, and for what was not.
    let down_after = |span: f64| {
        let fails = Chance::surviving(failure * span).no;
        (
            fails,
            if repair.is_infinite() {
                fails
            } else {
                1.0 - back_up(failure, repair, span)
            },
        )
    };
    // At the very moment of a test the component is as it was just before.
    let periods = periods_in(time - first, period).ceil() - 1.0;
    let ((fresh, mended), start) = (down_after(period), Chance::surviving(failure * first).no);
    let (memory, kept) = (mended - fresh, libm::pow(mended - fresh, periods));
    let down = start * kept
        + if memory < 1.0 {
            fresh * (1.0 - kept) / (1.0 - memory)
        } else {
            0.0
        };
    let (fresh, mended) = down_after(time - first - periods * period);
    Ok(Chance::of((1.0 - down) * fresh + down * mended))
}

/// The chances of working, of having failed unseen, and of being under repair.
type State = [f64; 3];
/// What becomes of each state.
type Step = [State; 3];

fn after(state: State, step: &Step) -> State {
    std::array::from_fn(|to| (0..3).map(|from| state[from] * step[from][to]).sum())
}

/// The form with eleven arguments.
pub struct Tested {
    failure: f64,
    failure_in_test: f64,
    repair: f64,
    period: f64,
    first: f64,
    /// The chance that starting a test breaks the component.
    broken_by_test: f64,
    duration: f64,
    is_available_in_test: bool,
    /// The chance that a test finds a failure.
    coverage: f64,
    /// The chance that a repair leaves the component failed.
    badly_restarted: f64,
}

impl Tested {
    pub fn from_arguments(x: &[f64]) -> Result<Self> {
        let tested = Self {
            failure: x[0],
            failure_in_test: x[1],
            repair: x[2],
            period: x[3],
            first: x[4],
            broken_by_test: x[5],
            duration: x[6],
            is_available_in_test: x[7] != 0.0,
            coverage: x[8],
            badly_restarted: x[9],
        };
        if tested
            .broken_by_test
            .max(tested.coverage)
            .max(tested.badly_restarted)
            > 1.0
        {
            return Err(invalid!(
                "arguments 6, 9 and 10 of <periodic-test> are probabilities, and one is above 1"
            ));
        }
        if tested.duration > tested.period {
            return Err(invalid!(
                "the test of a <periodic-test> lasts longer than its period"
            ));
        }
        Ok(tested)
    }

    /// What becomes of a component under repair within `span`.
    fn repairing(&self, span: f64) -> State {
        let unfinished = Chance::surviving(self.repair * span);
        let working = (1.0 - self.badly_restarted) * back_up(self.failure, self.repair, span);
        [working, (unfinished.no - working).max(0.0), unfinished.yes]
    }

    fn waiting(&self, span: f64) -> Step {
        let survives = Chance::surviving(self.failure * span);
        [
            [survives.yes, survives.no, 0.0],
            [0.0, 1.0, 0.0],
            self.repairing(span),
        ]
    }

    /// The first `span` of a test. What it finds goes to repair when the span ends.
    fn testing(&self, span: f64) -> Step {
        let survives = Chance::surviving(self.failure_in_test * span);
        let fails = self.broken_by_test + (1.0 - self.broken_by_test) * survives.no;
        let (missed, found) = (1.0 - self.coverage, self.coverage);
        [
            [
                (1.0 - self.broken_by_test) * survives.yes,
                fails * missed,
                fails * found,
            ],
            [0.0, missed, found],
            self.repairing(span),
        ]
    }

    /// The chance of being down at `time`.
    pub fn down(&self, time: f64) -> Result<Chance> {
        let unseen = Chance::surviving(self.failure * time.min(self.first));
        if time <= self.first {
            return Ok(unseen.not());
        }
        check_periods(self.period, time)?;
        let mut state = [unseen.yes, unseen.no, 0.0];
        let (mut periods, rest) = (
            periods_in(time - self.first, self.period).floor(),
            self.waiting(self.period - self.duration),
        );
        let since_test = (time - self.first - periods * self.period).clamp(0.0, self.period);
        let mut step = self
            .testing(self.duration)
            .map(|tested| after(tested, &rest));
        while periods > 0.0 {
            if periods % 2.0 == 1.0 {
                state = after(state, &step);
            }
            // Scaling the rows keeps rounding from growing with the number of periods.
            step = step
                .map(|row| after(row, &step))
                .map(|row| row.map(|x| x / row.iter().sum::<f64>()));
            periods = (periods / 2.0).floor();
        }
        let mut test = self.testing(since_test.min(self.duration));
        if since_test <= self.duration && !self.is_available_in_test {
            test[0] = [0.0, 1.0, 0.0];
        }
        state = after(state, &test);
        if since_test > self.duration {
            state = after(state, &self.waiting(since_test - self.duration));
        }
        let [working, failed, repairing] = state;
        Ok(Chance::weighing(failed + repairing, working))
    }
}
