//! Gives a log's columns their roles, from the options and the headers.

use super::headers::Header;
use super::layout::{Joined, Layout, Times};
use super::options::{self, Options};
use crate::error::{Error, Result, abridged};
use crate::formats::table::{column_named, columns_named, numbers};

/// Gives out columns, each to one role at most. An option's column goes to no other role.
struct Finder<'a> {
    names: &'a [String],
    headers: &'a [Header],
    options: &'a Options<'a>,
    taken: Vec<usize>,
}

impl Finder<'_> {
    /// The column that the option names.
    fn given(&self, role: &str) -> Result<Option<usize>> {
        if role == "failed" && self.options.all_failed() {
            return Ok(None);
        }
        let name = self.options.get(role);
        name.map(|name| column_named(self.names, name)).transpose()
    }

    fn free(&self, test: impl Fn(&Header) -> bool) -> Vec<usize> {
        (0..self.headers.len())
            .filter(|column| !self.taken.contains(column) && test(&self.headers[*column]))
            .collect()
    }

    fn first_free(&self, test: impl Fn(&Header) -> bool) -> Option<usize> {
        self.free(test).first().copied()
    }

    /// Refuses to choose among several columns.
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
        if let Some(column) = self.given(role)? {
            return Ok(Some(column));
        }
        let mut own = columns_named(self.names, role);
        own.retain(|column| !self.taken.contains(column));
        self.only(role, &own)
    }

    /// The same, or else the one with a usual header.
    fn usual(&self, role: &str, test: impl Fn(&Header) -> bool) -> Result<Option<usize>> {
        match self.named(role)? {
            Some(column) => Ok(Some(column)),
            None => self.only(role, &self.free(test)),
        }
    }

    /// The same, which no other role can then have.
    fn claim(&mut self, role: &str, test: impl Fn(&Header) -> bool) -> Result<Option<usize>> {
        let column = self.usual(role, test)?;
        self.taken.extend(column);
        Ok(column)
    }

    fn bounds(&self) -> Result<Option<Times>> {
        let lower = self.usual("lower", Header::is_lower)?;
        let upper = self.usual("upper", Header::is_upper)?;
        Ok(lower
            .zip(upper)
            .map(|(lower, upper)| Times::Bounds { lower, upper }))
    }

    /// Two columns whose headers differ only in the words `lower` and `upper`.
    fn twin_bounds(&self) -> Option<Times> {
        self.free(Header::has_lower).into_iter().find_map(|lower| {
            let upper = self.first_free(|other| self.headers[lower].is_lower_end_of(other))?;
            Some(Times::Bounds { lower, upper })
        })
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
    fn join_times_to_dates(&mut self) -> Vec<Joined> {
        let mut joined = Vec::new();
        for (date, header) in self.headers.iter().enumerate() {
            if (header.is_start() || header.is_end())
                && let Some(time) = self.first_free(|other| other.is_time_of(header))
            {
                joined.push(Joined { date, time });
            }
        }
        self.taken.extend(joined.iter().map(|pair| pair.time));
        joined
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

    /// Times under any of the headers that are usual for them.
    fn usual_times(&self) -> Result<Option<Times>> {
        if let Some(bounds) = self.bounds()? {
            return Ok(Some(bounds));
        }
        let has_stretch =
            !self.free(Header::is_start).is_empty() && !self.free(Header::is_end).is_empty();
        let is_age = |header: &Header| header.is_age() && !(has_stretch && header.is_end());
        let ages = self.free(|header| is_age(header) && !header.is_doubtful_age());
        let age = match self.only("duration", &ages)? {
            Some(age) => Some(age),
            None if has_stretch => return self.stretch(),
            None => self
                .only("duration", &self.free(is_age))?
                .or(self.first_free(Header::is_date)),
        };
        let Some(age) = age else {
            return Ok(self.twin_bounds());
        };
        if let Some(lower) = self.first_free(Header::is_lower) {
            let [lower, column] = [lower, age].map(|column| abridged(&self.names[column]));
            return Err(
                invalid!("`{lower}` may be the last age at which a unit was seen to work").hint(
                    format!(
                        "if so, say lower=\"{lower}\" and upper=\"{column}\"; if not, \
                         ignore=[\"{lower}\"]"
                    ),
                ),
            );
        }
        Ok(Some(Times::Age(age)))
    }
}

fn has_number(names: &[String]) -> bool {
    names.iter().any(|name| numbers::looks_numeric(name))
}

fn no_times(names: &[String]) -> Error {
    let hint = if has_number(names) {
        "the first line must name the columns, as in duration,failed"
    } else {
        "name yours, as in duration=\"uptime\""
    };
    invalid!(
        "the log needs a column `duration`, or columns `start` and `end`; it has {}",
        abridged(&names.join(", "))
    )
    .hint(hint)
}

/// How much a row looks like a log's header: the more roles it names, the more.
pub fn rank(names: &[String], options: &Options) -> usize {
    // Times that are named plainly outrank any that are guessed from a usual header.
    const PLAIN: usize = 100;
    const USUAL: usize = 1;
    let headers: Vec<_> = names.iter().map(|name| Header::new(name)).collect();
    let finder = Finder {
        names,
        headers: &headers,
        options,
        taken: Vec::new(),
    };
    let outcomes = usize::from(headers.iter().any(Header::is_outcome));
    if matches!(finder.plain_times(), Ok(Some(_))) {
        PLAIN + outcomes
    } else if has_number(names) || matches!(finder.usual_times(), Ok(None)) {
        0
    } else {
        USUAL + outcomes
    }
}

pub fn layout(names: &[String], options: &Options) -> Result<Layout> {
    let headers: Vec<_> = names.iter().map(|name| Header::new(name)).collect();
    let ignored = options
        .list("ignore")
        .iter()
        .map(|name| column_named(names, name))
        .collect::<Result<Vec<_>>>()?;
    let mut finder = Finder {
        names,
        headers: &headers,
        options,
        taken: ignored.clone(),
    };
    for role in options::roles() {
        let given = finder.given(role)?;
        finder.taken.extend(given);
    }
    let mut joined = finder.join_times_to_dates();

    let times = match finder.plain_times()? {
        Some(times) => times,
        None => finder.usual_times()?.ok_or_else(|| no_times(names))?,
    };
    finder.taken.extend(times.columns());
    joined.retain(|pair| times.columns().contains(&pair.date));
    let removed = match times {
        Times::Stretch { end, .. } if headers[end].speaks_of_failure() => {
            finder.only("end", &finder.free(Header::is_end))?
        }
        _ => None,
    };
    Ok(Layout {
        failed: finder.claim("failed", |_| false)?,
        censored: finder.claim("censored", |_| false)?,
        entry: finder.claim("entry", Header::is_entry)?,
        count: finder.claim("count", Header::is_count)?,
        inspected: finder.claim("inspected", Header::is_inspected)?,
        mode: finder.given("mode")?.or(finder.first_free(Header::is_mode)),
        system: finder
            .given("system")?
            .or(finder.first_free(Header::is_system)),
        truncation_kind: finder.first_free(Header::is_truncation_kind),
        statuses: finder.free(Header::is_outcome),
        times,
        removed,
        joined,
        ignored,
        headers,
    })
}
