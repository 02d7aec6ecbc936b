//! Which column has which role.

use super::headers::Header;

#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    /// The age at which a unit failed, or was last seen.
    Age(usize),
    /// When a stretch of running began and ended.
    Stretch { start: usize, end: usize },
    /// The ages between which a unit failed.
    Bounds { lower: usize, upper: usize },
}

/// A column of dates, with the column that holds its time of day.
#[derive(Clone, Copy)]
pub struct Joined {
    pub date: usize,
    pub time: usize,
}

pub struct Layout {
    pub headers: Vec<Header>,
    pub times: Times,
    /// Beside a column of failures' dates, one with the dates on which the other units were
    /// removed.
    pub removed: Option<usize>,
    pub joined: Vec<Joined>,
    pub entry: Option<usize>,
    pub truncation_kind: Option<usize>,
    pub count: Option<usize>,
    pub inspected: Option<usize>,
    pub mode: Option<usize>,
    pub system: Option<usize>,
    /// The columns that `failed` and `censored` name, by an option or as their headers.
    pub failed: Option<usize>,
    pub censored: Option<usize>,
    /// Other columns that may say how a row ended.
    pub statuses: Vec<usize>,
    pub ignored: Vec<usize>,
}

impl Layout {
    /// The columns that hold ages or moments.
    pub fn timed(&self) -> Vec<usize> {
        self.times
            .columns()
            .into_iter()
            .chain(self.removed)
            .chain(self.entry)
            .collect()
    }

    /// The first of them, which sets the unit of the ages and stands for the others in messages.
    pub fn first_timed(&self) -> usize {
        self.times.columns()[0]
    }

    /// The columns whose codes may say how a row ended.
    pub fn coded(&self) -> Vec<usize> {
        self.statuses
            .iter()
            .copied()
            .chain(self.failed)
            .chain(self.censored)
            .chain(self.mode)
            .collect()
    }

    /// The columns of times and counts, each after the name of its role.
    pub fn roles(&self) -> Vec<(&'static str, usize)> {
        let mut roles = match self.times {
            Times::Age(column) => vec![("duration", column)],
            Times::Stretch { start, end } => vec![("start", start), ("end", end)],
            Times::Bounds { lower, upper } => vec![("lower", lower), ("upper", upper)],
        };
        roles.extend(self.removed.map(|column| ("removed", column)));
        roles.extend(self.joined.iter().map(|pair| ("time of day", pair.time)));
        roles.extend(self.entry.map(|column| ("entry", column)));
        roles.extend(self.count.map(|column| ("count", column)));
        roles
    }

    /// Whether each row is a stretch of running by itself, so that a system's rows add up to its
    /// age.
    pub fn has_stretches(&self) -> bool {
        match self.times {
            Times::Age(column) => self.headers[column].is_stretch(),
            _ => true,
        }
    }
}

impl Times {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Age(column) => vec![column],
            Self::Stretch { start, end } => vec![start, end],
            Self::Bounds { lower, upper } => vec![lower, upper],
        }
    }
}
