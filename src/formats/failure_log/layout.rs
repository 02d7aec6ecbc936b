//! Which column has which role.

use super::headers::Header;
use super::options::Options;
use crate::error::{Result, abridged};
use crate::formats::table::{column_named, columns_named, numbers};

/// The options that name a column.
const ROLES: &[&str] = &[
    "duration",
    "start",
    "end",
    "lower",
    "upper",
    "entry",
    "count",
    "failed",
    "censored",
    "inspected",
    "mode",
    "system",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Times {
    /// The age at which a unit failed, or was last seen.
    Age(usize),
    /// When a stretch of running began and ended.
    Stretch { start: usize, end: usize },
    /// The ages between which a unit failed.
    Bounds { lower: usize, upper: usize },
}

pub struct Layout {
    pub headers: Vec<Header>,
    pub times: Times,
    /// Beside a column of failures' dates, one with the dates on which the other units were removed.
    pub removed: Option<usize>,
    /// Columns of dates, each with the column that holds its time of day.
    pub joined: Vec<(usize, usize)>,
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

/// Gives out columns, each to one role at most. An option's column goes to no other role.
struct Finder<'a> {
    names: &'a [String],
    headers: &'a [Header],
    options: &'a Options<'a>,
    taken: Vec<usize>,
}

impl Finder<'_> {
    fn given(&self, role: &str) -> Result<Option<usize>> {
        let name = self
            .options
            .get(role)
            .filter(|_| !(role == "failed" && self.options.all_failed()));
        name.map(|name| column_named(self.names, name)).transpose()
    }

    fn free(&self, test: impl Fn(&Header) -> bool) -> Vec<usize> {
        (0..self.headers.len())
            .filter(|column| !self.taken.contains(column) && test(&self.headers[*column]))
            .collect()
    }

    fn only(&self, role: &str, columns: &[usize]) -> Result<Option<usize>> {
        let &[first, second, ..] = columns else {
            return Ok(columns.first().copied());
        };
        let [first, second] = [first, second].map(|column| abridged(&self.names[column]));
        if first == second {
            return Err(invalid!("two columns are named `{first}`"));
        }
        Err(
            invalid!("both `{first}` and `{second}` could be the log's `{role}`").hint(format!(
                "say which, with {role}=\"…\"; or list those that are not in ignore=[…]"
            )),
        )
    }

    /// The column that the option names, or else the one that bears the role's own name.
    fn named(&self, role: &str) -> Result<Option<usize>> {
        let mut own = columns_named(self.names, role);
        own.retain(|column| !self.taken.contains(column));
        self.given(role)?
            .map_or_else(|| self.only(role, &own), |column| Ok(Some(column)))
    }

    /// The same, or else the one with a usual header.
    fn usual(&self, role: &str, test: impl Fn(&Header) -> bool) -> Result<Option<usize>> {
        self.named(role)?.map_or_else(
            || self.only(role, &self.free(test)),
            |column| Ok(Some(column)),
        )
    }

    fn take(&mut self, column: Option<usize>) -> Option<usize> {
        self.taken.extend(column);
        column
    }

    fn bounds(&self) -> Result<Option<Times>> {
        let (lower, upper) = (
            self.usual("lower", Header::is_lower)?,
            self.usual("upper", Header::is_upper)?,
        );
        Ok(lower
            .zip(upper)
            .map(|(lower, upper)| Times::Bounds { lower, upper }))
    }

    fn stretch(&self) -> Result<Option<Times>> {
        let Some(start) = self.usual("start", Header::is_start)? else {
            return Ok(None);
        };
        let of_failures = self.free(|header| header.is_end() && header.speaks_of_failure());
        let end = match (self.named("end")?, &of_failures[..]) {
            (None, &[end]) => Some(end),
            _ => self.usual("end", Header::is_end)?,
        };
        Ok(end.map(|end| Times::Stretch { start, end }))
    }

    /// Takes each `start time` or `end time` that stands beside its date.
    fn join_times_to_dates(&mut self) -> Vec<(usize, usize)> {
        let is_date =
            |column: &usize| self.headers[*column].is_start() || self.headers[*column].is_end();
        let pair = |date: usize| {
            Some((
                date,
                *self
                    .free(|time| time.is_time_of(&self.headers[date]))
                    .first()?,
            ))
        };
        let pairs: Vec<_> = (0..self.headers.len())
            .filter(is_date)
            .filter_map(pair)
            .collect();
        self.taken.extend(pairs.iter().map(|(_, time)| time));
        pairs
    }

    /// Times under the names that options give, or under `duration`, or `start` and `end`.
    fn plain_times(&self) -> Result<Option<Times>> {
        let asks = |roles: [&str; 2]| roles.iter().any(|role| self.options.has(role));
        if asks(["lower", "upper"]) {
            let lacking = || invalid!("`lower` and `upper` go together").hint("name both columns");
            return self.bounds()?.ok_or_else(lacking).map(Some);
        }
        if asks(["start", "end"]) && !self.options.has("duration") {
            let lacking = || invalid!("`start` and `end` go together").hint("name both columns");
            return self.stretch()?.ok_or_else(lacking).map(Some);
        }
        if let Some(duration) = self.named("duration")? {
            return Ok(Some(Times::Age(duration)));
        }
        Ok(self
            .named("start")?
            .zip(self.named("end")?)
            .map(|(start, end)| Times::Stretch { start, end }))
    }

    fn usual_times(&self) -> Result<Option<Times>> {
        if let Some(bounds) = self.bounds()? {
            return Ok(Some(bounds));
        }
        let has_stretch =
            !self.free(Header::is_start).is_empty() && !self.free(Header::is_end).is_empty();
        let is_age = |header: &Header| header.is_age() && !(has_stretch && header.is_end());
        let ages = self.free(|header| is_age(header) && !header.is_doubtful_age());
        let column = match self.only("duration", &ages)? {
            None if has_stretch => return self.stretch(),
            None => self
                .only("duration", &self.free(is_age))?
                .or(self.free(Header::is_date).first().copied()),
            column => column,
        };
        if column.is_none() {
            let upper = |lower: usize| {
                Some(Times::Bounds {
                    lower,
                    upper: *self
                        .free(|upper| self.headers[lower].is_lower_end_of(upper))
                        .first()?,
                })
            };
            return Ok(self.free(Header::has_lower).into_iter().find_map(upper));
        }
        if let (Some(column), [lower, ..]) = (column, &self.free(Header::is_lower)[..]) {
            let [lower, column] = [*lower, column].map(|column| abridged(&self.names[column]));
            return Err(invalid!("`{lower}` may be the last age at which a unit was seen to work")
                .hint(format!("if so, say lower=\"{lower}\" and upper=\"{column}\"; if not, ignore=[\"{lower}\"]")));
        }
        Ok(column.map(Times::Age))
    }
}

/// How much a row looks like a log's header: the more roles it names, the more.
pub fn rank(names: &[String], options: &Options) -> usize {
    const PLAIN: usize = 100;
    let headers: Vec<_> = names.iter().map(|name| Header::new(name)).collect();
    let finder = Finder {
        names,
        headers: &headers,
        options,
        taken: Vec::new(),
    };
    let outcomes = usize::from(headers.iter().any(Header::is_outcome));
    match finder.plain_times() {
        Ok(Some(_)) => PLAIN + outcomes,
        _ if names.iter().any(|name| numbers::looks_numeric(name)) => 0,
        _ if matches!(finder.usual_times(), Ok(None)) => 0,
        _ => 1 + outcomes,
    }
}

impl Layout {
    pub fn find(names: &[String], options: &Options) -> Result<Self> {
        let headers: Vec<_> = names.iter().map(|name| Header::new(name)).collect();
        let mut finder = Finder {
            names,
            headers: &headers,
            options,
            taken: Vec::new(),
        };
        let ignored = options
            .list("ignore")
            .iter()
            .map(|name| column_named(names, name))
            .collect::<Result<Vec<_>>>()?;
        let given = ROLES
            .iter()
            .map(|role| finder.given(role))
            .collect::<Result<Vec<_>>>()?;
        finder.taken = given
            .into_iter()
            .flatten()
            .chain(ignored.iter().copied())
            .collect();
        let mut joined = finder.join_times_to_dates();

        let times = finder
            .plain_times()?
            .map_or_else(|| finder.usual_times(), |times| Ok(Some(times)))?;
        let times = times.ok_or_else(|| {
            let hint = match names.iter().any(|name| numbers::looks_numeric(name)) {
                true => "the first line must name the columns, as in duration,failed",
                false => "name yours, as in duration=\"uptime\"",
            };
            invalid!(
                "the log needs a column `duration`, or columns `start` and `end`; it has {}",
                abridged(&names.join(", "))
            )
            .hint(hint)
        })?;
        finder.taken.extend(times.columns());
        joined.retain(|(date, _)| times.columns().contains(date));
        let removed = match times {
            Times::Stretch { end, .. } if headers[end].speaks_of_failure() => {
                finder.only("end", &finder.free(Header::is_end))?
            }
            _ => None,
        };
        let mut claim = |role, test: fn(&Header) -> bool| {
            finder.usual(role, test).map(|column| finder.take(column))
        };
        Ok(Self {
            failed: claim("failed", |_| false)?,
            censored: claim("censored", |_| false)?,
            entry: claim("entry", Header::is_entry)?,
            count: claim("count", Header::is_count)?,
            inspected: claim("inspected", Header::is_inspected)?,
            mode: finder
                .given("mode")?
                .or(finder.free(Header::is_mode).first().copied()),
            system: finder
                .given("system")?
                .or(finder.free(Header::is_system).first().copied()),
            truncation_kind: finder.free(Header::is_truncation_kind).first().copied(),
            statuses: finder.free(Header::is_outcome),
            times,
            removed,
            joined,
            ignored,
            headers,
        })
    }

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

    pub fn roles(&self) -> Vec<(&'static str, usize)> {
        let mut roles = match self.times {
            Times::Age(column) => vec![("duration", column)],
            Times::Stretch { start, end } => vec![("start", start), ("end", end)],
            Times::Bounds { lower, upper } => vec![("lower", lower), ("upper", upper)],
        };
        roles.extend(self.removed.map(|column| ("removed", column)));
        roles.extend(self.joined.iter().map(|&(_, time)| ("time of day", time)));
        roles.extend(self.entry.map(|column| ("entry", column)));
        roles.extend(self.count.map(|column| ("count", column)));
        roles
    }

    /// Whether each row is a stretch of running by itself, so that a system's rows add up to its age.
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
            Self::Stretch {
                start: first,
                end: second,
            }
            | Self::Bounds {
                lower: first,
                upper: second,
            } => {
                vec![first, second]
            }
        }
    }
}
