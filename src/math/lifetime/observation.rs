//! What was seen of units in the field.

use crate::error::Error;

/// Some units were watched from the age `entry`, and failed above the age `lower` and not above
/// `upper`.
///
/// The two are equal for a failure whose age is known. `upper` is infinite for units that still
/// worked at `lower`.
#[derive(Clone, Copy)]
pub struct Observation {
    pub entry: f64,
    pub lower: f64,
    pub upper: f64,
    pub count: f64,
}

impl Observation {
    /// One unit that had failed at `age`, or still worked.
    pub fn new(entry: f64, age: f64, failed: bool) -> Self {
        Self {
            entry,
            lower: age,
            upper: if failed { age } else { f64::INFINITY },
            count: 1.0,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.upper.is_finite()
    }

    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    /// Whether the units failed at an age that is not known exactly.
    pub fn is_bracketed(&self) -> bool {
        self.has_failed() && !self.is_exact()
    }

    /// The highest age of which the observation says something.
    pub fn last_age(&self) -> f64 {
        if self.has_failed() {
            self.upper
        } else {
            self.lower
        }
    }
}

/// How many units there are of each kind.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// Failed at a known age.
    pub exact: f64,
    /// Found failed at the first look.
    pub left: f64,
    /// Failed between two looks.
    pub interval: f64,
    /// Still working.
    pub right: f64,
    /// Those of any kind that were not watched from new.
    pub late_entries: f64,
    /// The highest age of which the log says something.
    pub longest: f64,
}

impl Tally {
    pub fn of(observations: &[Observation]) -> Self {
        let mut tally = Self::default();
        for seen in observations {
            if seen.is_exact() {
                tally.exact += seen.count;
            } else if !seen.has_failed() {
                tally.right += seen.count;
            } else if seen.lower == 0.0 {
                tally.left += seen.count;
            } else {
                tally.interval += seen.count;
            }
            if seen.entry > 0.0 {
                tally.late_entries += seen.count;
            }
            tally.longest = tally.longest.max(seen.last_age());
        }
        tally
    }

    pub fn failures(&self) -> f64 {
        self.exact + self.left + self.interval
    }

    pub fn units(&self) -> f64 {
        self.failures() + self.right
    }
}

/// The record of one repaired system, from when it was new.
#[derive(Default)]
pub struct History {
    /// The ages of its failures in rising order, each with how many there were.
    pub failures: Vec<(f64, f64)>,
    /// Its age when observation ended.
    pub end: f64,
}

impl History {
    /// The record as observations of a law whose cumulative hazard is the mean number of failures.
    /// A repair leaves the age as it was, so the system is watched once from 0 to its end, and each
    /// failure adds no time at risk.
    pub fn as_observations(&self) -> impl Iterator<Item = Observation> {
        let failures = self.failures.iter().map(|&(age, count)| Observation {
            entry: age,
            lower: age,
            upper: age,
            count,
        });
        failures.chain([Observation::new(0.0, self.end, false)])
    }
}

/// What a failure log says, and how it was read.
pub struct Log {
    /// The lives of units. For a repaired system, they are the stretches between its failures.
    pub observations: Vec<Observation>,
    /// Each repaired system's record, if the log is one of such systems.
    pub histories: Option<Vec<History>>,
    /// The error for a law under which nothing fails at once, if something in the log does.
    pub instant_failure: Option<Error>,
    pub rows: usize,
    /// Each column that was read, after the option that names its role.
    pub columns: Vec<(&'static str, String)>,
    pub other_columns: Vec<String>,
    /// What the ages are counted in, if the log says.
    pub unit: Option<String>,
    pub warnings: Vec<String>,
}
