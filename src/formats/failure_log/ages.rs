//! What the times of one row say.

use super::Context;
use super::clock::{Clock, Moment};
use super::layout::{Layout, Times};
use super::meaning::{Meaning, without_mark};
use crate::error::{Result, abridged};
use crate::formats::table::is_blank;
use crate::formats::table::timestamp::Timestamp;
use crate::input::same_word;
use crate::number::brief;

const OPEN_END: &str = "fill it in or remove the row; for what still works, give the end of \
    observation with until=…";

/// The end of observation.
#[derive(Clone, Copy)]
enum Until {
    Age(f64),
    Moment(Moment),
}

/// What a row's times say by themselves.
#[derive(Default)]
pub struct Ages {
    pub entry: f64,
    /// The lower of two bounds.
    pub lower: Option<f64>,
    /// The only age, or the upper bound.
    pub upper: Option<f64>,
    /// What a mark, or an end that is left open, says of the outcome.
    pub shown: Option<Meaning>,
    /// The age at which observation ended, if `until` gives one.
    pub limit: Option<f64>,
    /// The place in time of the start, or of a row that has a date alone.
    pub position: Option<f64>,
}

/// The ages between which a failure lies. They are equal if its age is known.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub lower: f64,
    pub upper: f64,
}

impl Bracket {
    fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// For a unit that still worked at `age`.
    pub fn after(age: f64) -> Self {
        Self::new(age, f64::INFINITY)
    }
}

pub struct AgeReader<'a> {
    context: &'a Context<'a>,
    layout: &'a Layout,
    clock: &'a Clock<'a>,
    until: Option<Until>,
}

impl Until {
    fn read(text: &str, layout: &Layout, clock: &Clock) -> Result<Self> {
        let is_moment =
            matches!(layout.times, Times::Stretch { .. }) || Timestamp::parse(text).is_some();
        // An option's number has a decimal point, whatever the log has.
        let until = match crate::number::parse(text) {
            _ if is_moment => clock.moment(text).map(Self::Moment),
            Some(age @ 0.0..f64::INFINITY) => Ok(Self::Age(age)),
            _ => clock.age(text, layout.first_timed()).map(Self::Age),
        };
        until.map_err(|error| {
            let message = format!("in `until`, {}", error.message());
            error.reworded(message)
        })
    }
}

impl<'a> AgeReader<'a> {
    pub fn new(context: &'a Context<'a>, layout: &'a Layout, clock: &'a Clock<'a>) -> Result<Self> {
        let until = match context.options.get("until") {
            Some(text) => Some(Until::read(text, layout, clock)?),
            None => None,
        };
        Ok(Self {
            context,
            layout,
            clock,
            until,
        })
    }

    /// The end of observation, as an age or a place in time.
    pub fn until(&self) -> Option<f64> {
        self.until.map(|until| match until {
            Until::Age(age) => age,
            Until::Moment(moment) => self.clock.position(moment, self.layout.first_timed()),
        })
    }

    /// The age at which observation of the row's units began.
    fn entry(&self, cells: &[&str], start: Option<Moment>) -> Result<f64> {
        if let Some(column) = self.layout.truncation_kind {
            let is = |words: &[&str]| words.iter().any(|word| same_word(cells[column], word));
            if is(&["exact", "none", "no", "untruncated", "not truncated", ""]) {
                return Ok(0.0);
            }
            if !is(&["left", "left truncated"]) || self.layout.entry.is_none() {
                return Err(invalid!(
                    "`{}` is `{}`, and the only truncation that can be fitted is late entry",
                    self.context.name(column),
                    abridged(cells[column])
                )
                .hint(
                    "late entry needs the code `left`, and its ages in a column that `entry` names",
                ));
            }
        }
        let Some(column) = self.layout.entry.filter(|&column| !is_blank(cells[column])) else {
            return Ok(0.0);
        };
        match (start, self.layout.times) {
            (Some(start), Times::Stretch { start: first, .. })
                if self.clock.is_moment(cells[column], start) =>
            {
                let entered = self.clock.moment(cells[column])?;
                Ok(self.clock.between(start, entered, first)?.max(0.0))
            }
            _ => self.clock.age(cells[column], column),
        }
    }

    pub fn read(&self, cells: &[&str], may_be_dated: bool) -> Result<Ages> {
        let limit = || match self.until {
            Some(Until::Moment(_)) => Err(invalid!("`until` is a date, but the log has ages")
                .hint("give the age at which observation ended")),
            Some(Until::Age(age)) => Ok(Some(age)),
            None => Ok(None),
        };
        match self.layout.times {
            Times::Age(column) if is_blank(cells[column]) => {
                let age = limit()?.ok_or_else(|| self.context.empty(column, OPEN_END))?;
                Ok(Ages {
                    entry: self.entry(cells, None)?,
                    upper: Some(age),
                    shown: Some(Meaning::Censored),
                    ..Ages::default()
                })
            }
            Times::Age(column) if may_be_dated && Timestamp::parse(cells[column]).is_some() => {
                let moment = self.clock.moment(cells[column])?;
                Ok(Ages {
                    position: Some(self.clock.position(moment, column)),
                    ..Ages::default()
                })
            }
            Times::Age(column) => {
                let (cell, shown) = without_mark(cells[column]);
                let upper = Some(self.clock.age(cell, column)?);
                Ok(Ages {
                    entry: self.entry(cells, None)?,
                    upper,
                    shown,
                    limit: limit()?,
                    ..Ages::default()
                })
            }
            Times::Bounds { lower, upper } => Ok(Ages {
                entry: self.entry(cells, None)?,
                lower: self.bound(cells[lower], lower)?,
                upper: self.bound(cells[upper], upper)?,
                limit: limit()?,
                ..Ages::default()
            }),
            Times::Stretch { start, end } => self.stretch(cells, start, end),
        }
    }

    /// `None` for a bound that is left open.
    fn bound(&self, cell: &str, column: usize) -> Result<Option<f64>> {
        if is_blank(cell) || cell == "*" || is_infinite(cell) {
            return Ok(None);
        }
        self.clock.age(cell, column).map(Some)
    }

    /// `None` for an empty cell, or a date that stands for one.
    fn moment(&self, cell: &str) -> Result<Option<Moment>> {
        if is_blank(cell) {
            return Ok(None);
        }
        let moment = self.clock.moment(cell)?;
        Ok((!moment.is_placeholder()).then_some(moment))
    }

    fn stretch(&self, cells: &[&str], start: usize, end: usize) -> Result<Ages> {
        let lacking = |column: usize, hint: &str| match cells[column] {
            cell if is_blank(cell) => self.context.empty(column, hint),
            cell => invalid!(
                "`{}` is `{cell}`, which stands for no date",
                self.context.name(column)
            )
            .hint(hint),
        };
        let began = self
            .moment(cells[start])?
            .ok_or_else(|| lacking(start, "fill it in or remove the row"))?;
        let since = |moment| self.clock.between(began, moment, start);
        let limit = match self.until {
            Some(Until::Moment(until)) => Some(since(Clock::closing(until, began))?),
            _ => None,
        };
        let removed = match self.layout.removed {
            Some(column) => self.moment(cells[column])?,
            None => None,
        };
        let (age, shown) = match (self.moment(cells[end])?, removed) {
            (Some(ended), _) => (since(ended)?, None),
            (None, Some(removed)) => (since(removed)?, Some(Meaning::Censored)),
            (None, None) => (
                limit.ok_or_else(|| lacking(end, OPEN_END))?.max(0.0),
                Some(Meaning::Censored),
            ),
        };
        if !(0.0..f64::INFINITY).contains(&age) {
            return Err(invalid!(
                "the end comes before the start, which makes a negative duration"
            ));
        }
        Ok(Ages {
            entry: self.entry(cells, Some(began))?,
            lower: None,
            upper: Some(age.abs()),
            shown,
            limit,
            position: Some(self.clock.position(began, start)),
        })
    }

    /// Where a unit's failure lies, by its row's ages and how the row ended.
    pub fn bracket(&self, ages: &Ages, meaning: Option<Meaning>) -> Result<Bracket> {
        let has_bounds = matches!(self.layout.times, Times::Bounds { .. });
        Ok(match (meaning, ages.lower, ages.upper) {
            (_, None, None) => {
                return Err(invalid!("the row has neither a lower nor an upper age"));
            }
            (_, Some(lower), Some(upper)) if lower > upper => {
                return Err(invalid!(
                    "the lower age {} is above the upper, {}",
                    brief(lower, 6),
                    brief(upper, 6)
                ));
            }
            (Some(Meaning::Censored | Meaning::Start), Some(lower), Some(upper))
                if 0.0 < lower && lower < upper =>
            {
                return Err(invalid!(
                    "the row is censored, and has two ages, {} and {}",
                    brief(lower, 6),
                    brief(upper, 6)
                )
                .hint(
                    "give the last age at which the unit worked as the lower, and leave the upper \
                     empty",
                ));
            }
            (Some(Meaning::Censored | Meaning::Start), _, Some(age))
            | (Some(Meaning::Censored | Meaning::Start) | None, Some(age), None) => {
                Bracket::after(age)
            }
            (Some(Meaning::Left), Some(lower), Some(upper)) if lower < upper => {
                Bracket::new(lower, upper)
            }
            (Some(Meaning::Left), _, Some(age)) | (Some(Meaning::Left), Some(age), None) => {
                Bracket::new(0.0, age)
            }
            (Some(Meaning::Interval), _, upper) if !has_bounds || upper.is_none() => {
                return Err(invalid!(
                    "the failure lies in an interval, and the row has only one age"
                )
                .hint("name the columns of the two ends with lower=\"…\" and upper=\"…\""));
            }
            (_, lower, Some(upper)) if has_bounds => Bracket::new(lower.unwrap_or(0.0), upper),
            (_, _, Some(age)) | (_, Some(age), None) => Bracket::new(age, age),
        })
    }
}

fn is_infinite(cell: &str) -> bool {
    cell.contains(['i', 'I', '∞']) && crate::number::parse(cell).is_some_and(f64::is_infinite)
}
