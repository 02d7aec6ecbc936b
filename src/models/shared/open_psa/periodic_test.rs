//! Open-PSA's `periodic-test` with eleven arguments, as SCRAM computes it.

use crate::error::Result;
use crate::math::numerics::Chance;
use crate::models::shared::failure::tested::{back_up, check_periods, periods_in};

/// The chance of each condition of a component.
#[derive(Clone, Copy)]
struct State {
    working: f64,
    /// Failed, and not yet found to be.
    unseen: f64,
    in_repair: f64,
}

/// What becomes of a component in each condition: the rows of a stochastic matrix.
#[derive(Clone, Copy)]
struct Step {
    from_working: State,
    from_unseen: State,
    from_repair: State,
}

impl State {
    const UNSEEN: Self = Self {
        working: 0.0,
        unseen: 1.0,
        in_repair: 0.0,
    };

    /// A component that works if it `survives`, and has otherwise failed unseen.
    fn untested(survives: Chance) -> Self {
        Self {
            working: survives.yes,
            unseen: survives.no,
            in_repair: 0.0,
        }
    }

    fn after(self, step: &Step) -> Self {
        let arriving = |at: fn(&Self) -> f64| {
            self.working * at(&step.from_working)
                + self.unseen * at(&step.from_unseen)
                + self.in_repair * at(&step.from_repair)
        };
        Self {
            working: arriving(|to| to.working),
            unseen: arriving(|to| to.unseen),
            in_repair: arriving(|to| to.in_repair),
        }
    }

    fn scaled_to_one(self) -> Self {
        let sum = self.working + self.unseen + self.in_repair;
        Self {
            working: self.working / sum,
            unseen: self.unseen / sum,
            in_repair: self.in_repair / sum,
        }
    }
}

impl Step {
    fn map_rows(self, change: impl Fn(State) -> State) -> Self {
        Self {
            from_working: change(self.from_working),
            from_unseen: change(self.from_unseen),
            from_repair: change(self.from_repair),
        }
    }

    fn followed_by(self, next: &Self) -> Self {
        self.map_rows(|row| row.after(next))
    }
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
        State {
            working,
            unseen: (unfinished.no - working).max(0.0),
            in_repair: unfinished.yes,
        }
    }

    fn waiting(&self, span: f64) -> Step {
        Step {
            from_working: State::untested(Chance::surviving(self.failure * span)),
            from_unseen: State::UNSEEN,
            from_repair: self.repairing(span),
        }
    }

    /// The first `span` of a test. What it finds goes to repair when the span ends.
    fn testing(&self, span: f64) -> Step {
        let survives = Chance::surviving(self.failure_in_test * span);
        let fails = self.broken_by_test + (1.0 - self.broken_by_test) * survives.no;
        let (missed, found) = (1.0 - self.coverage, self.coverage);
        Step {
            from_working: State {
                working: (1.0 - self.broken_by_test) * survives.yes,
                unseen: fails * missed,
                in_repair: fails * found,
            },
            from_unseen: State {
                working: 0.0,
                unseen: missed,
                in_repair: found,
            },
            from_repair: self.repairing(span),
        }
    }

    /// The chance of being down at `time`.
    ///
    /// A period is a test and then a wait. Its matrix is raised to the number of whole periods by
    /// repeated squaring, and what there is of the last period follows.
    pub fn down(&self, time: f64) -> Result<Chance> {
        let survives = Chance::surviving(self.failure * time.min(self.first));
        if time <= self.first {
            return Ok(survives.not());
        }
        check_periods(self.period, time)?;
        let mut state = State::untested(survives);
        let mut periods = periods_in(time - self.first, self.period).floor();
        let since_test = (time - self.first - periods * self.period).clamp(0.0, self.period);
        let rest = self.waiting(self.period - self.duration);
        let mut step = self.testing(self.duration).followed_by(&rest);
        while periods > 0.0 {
            if periods % 2.0 == 1.0 {
                state = state.after(&step);
            }
            // Scaling the rows keeps rounding from growing with the number of periods.
            step = step.followed_by(&step).map_rows(State::scaled_to_one);
            periods = (periods / 2.0).floor();
        }
        let mut test = self.testing(since_test.min(self.duration));
        if since_test <= self.duration && !self.is_available_in_test {
            test.from_working = State::UNSEEN;
        }
        state = state.after(&test);
        if since_test > self.duration {
            state = state.after(&self.waiting(since_test - self.duration));
        }
        Ok(Chance::weighing(
            state.unseen + state.in_repair,
            state.working,
        ))
    }
}
