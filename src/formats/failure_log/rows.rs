//! The second pass over a log: each row becomes what was seen of some units.

use super::Context;
use super::ages::{AgeReader, Ages, Bracket};
use super::clock::Clock;
use super::layout::{Layout, Times};
use super::meaning::{Meaning, is_listed};
use super::outcome::{Outcome, SAME_UNITS};
use super::selection::Selection;
use crate::error::{Error, Result, abridged};
use crate::formats::table::{is_blank, numbers};
use crate::math::lifetime::Observation;
use crate::number::{brief, counted, is_whole};
use rustc_hash::FxHashMap;

pub const NAME_SYSTEMS: &str = "name the column of the systems with system=\"…\"";

/// In fewer rows than this, the counts may fall with the failures by chance.
const LEAST_INSPECTIONS: usize = 3;

struct Reader<'a> {
    context: &'a Context<'a>,
    layout: &'a Layout,
    clock: &'a Clock<'a>,
    outcome: &'a Outcome,
    ages: AgeReader<'a>,
    /// Whether the log may be one of repaired systems.
    keeps_events: bool,
}

/// A row, as a part of the record of a repaired system.
pub struct Event {
    pub system: usize,
    pub line: usize,
    /// The row's age or length; with `is_dated`, its place in time.
    pub time: f64,
    pub is_dated: bool,
    /// Where in time a stretch began, if the log says.
    pub start: Option<f64>,
    pub meaning: Meaning,
    pub count: f64,
}

/// The first start and the last end of a log's stretches, as places in time.
#[derive(Clone, Copy)]
pub struct Calendar {
    pub first: f64,
    pub last: f64,
}

/// The units of a row that counts them.
#[derive(Clone, Copy)]
struct Tally {
    failed: f64,
    others: f64,
}

impl Tally {
    fn units(self) -> f64 {
        self.failed + self.others
    }
}

#[derive(Default)]
pub struct Lives {
    pub observations: Vec<Observation>,
    pub instant_failure: Option<Error>,
    /// The rows once more, if the log may be one of repaired systems.
    pub events: Vec<Event>,
    /// The end of observation, as an age or a place in time.
    pub until: Option<f64>,
    pub calendar: Option<Calendar>,
    /// Each system's number, in the order in which they first appear.
    systems: FxHashMap<String, usize>,
    /// The rows that `until` cut short.
    cut: usize,
    /// The intervals that ended in another mode's failure.
    other_modes: usize,
    /// The tallies of the rows that have no lower age.
    inspections: Vec<Tally>,
}

impl Lives {
    fn note_stretch(&mut self, start: f64, length: f64) {
        let calendar = self.calendar.get_or_insert(Calendar {
            first: start,
            last: start,
        });
        calendar.first = calendar.first.min(start);
        calendar.last = calendar.last.max(start + length);
    }

    fn system_number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.systems.get(name) {
            return number;
        }
        let number = self.systems.len();
        self.systems.insert(name.to_owned(), number);
        number
    }

    /// Takes `units` out of the last observation, if it has so many that still worked at `age`, and
    /// gives their age at entry.
    fn take_survivors(&mut self, age: f64, units: f64) -> Option<f64> {
        let seen = self.observations.last_mut()?;
        let has_them = !seen.has_failed() && seen.lower == age && seen.count >= units;
        if !has_them {
            return None;
        }
        seen.count -= units;
        let entry = seen.entry;
        if seen.count == 0.0 {
            self.observations.pop();
        }
        Some(entry)
    }
}

pub fn read(
    context: &Context,
    layout: &Layout,
    clock: &Clock,
    outcome: &Outcome,
    selection: &Selection,
    as_systems: bool,
) -> Result<Lives> {
    let reader = Reader {
        context,
        layout,
        clock,
        outcome,
        ages: AgeReader::new(context, layout, clock)?,
        keeps_events: as_systems
            || context.options.has("system")
            || (layout.system.is_some() && !layout.has_stretches()),
    };
    let mut lives = Lives::default();
    selection.rows(
        &mut |cells, line| reader.row(cells, line, &mut lives),
        &mut |_| {},
    )?;
    lives.until = reader.ages.until();
    if lives.cut > 0 {
        let rows = counted(lives.cut, "row");
        context.warn(format!("what lies past `until` is left out, in {rows}"));
    }
    if lives.other_modes > 0 {
        let rows = counted(lives.other_modes, "row");
        context.warn(format!(
            "in {rows}, a unit that failed in another mode is censored where its interval begins"
        ));
    }
    reader.check_inspections(&lives.inspections)?;
    Ok(lives)
}

impl Reader<'_> {
    /// Refuses a table whose rows seem to count the same units again and again.
    fn check_inspections(&self, rows: &[Tally]) -> Result<()> {
        if rows.len() < LEAST_INSPECTIONS || rows.iter().all(|row| row.units() == row.others) {
            return Ok(());
        }
        // How many of those who passed each inspection did not come to the next.
        let mut gone = rows.windows(2).map(|pair| pair[0].others - pair[1].units());
        let (column, is_repeated, otherwise) = match *self.outcome {
            Outcome::Inspected { inspected, .. } if !self.context.options.has("inspected") => {
                let option = format!(
                    "if each row has other units, say inspected=\"{}\"",
                    self.context.name(inspected)
                );
                (inspected, gone.all(|gone| gone >= 0.0), option)
            }
            Outcome::Tallied { censored, .. } => (
                censored,
                gone.all(|gone| gone == 0.0),
                "`censored` counts only those that leave the test".to_owned(),
            ),
            _ => return Ok(()),
        };
        if !is_repeated {
            return Ok(());
        }
        Err(invalid!(
            "`{}` falls with the failures, as if the same units were inspected again",
            self.context.name(column)
        )
        .hint(format!("{SAME_UNITS}; {otherwise}")))
    }

    fn count(&self, cells: &[&str], column: usize) -> Result<f64> {
        let cell = cells[column];
        if cell.is_empty() {
            return Err(self.context.empty(
                column,
                "write how many units the row stands for, even if it is 0 or 1",
            ));
        }
        // pandas writes a count as 3.0, whatever mark the times have.
        let count = numbers::read(cell.strip_suffix(".0").unwrap_or(cell), self.clock.mark)?;
        match count {
            Some(count) if count >= 0.0 && is_whole(count) => Ok(count),
            _ => {
                let name = self.context.name(column);
                Err(invalid!(
                    "`{name}` is `{}`, which is no number of units",
                    abridged(cell)
                )
                .hint(format!(
                    "mend the cell; only if no cell of the column counts units, say \
                     ignore=[\"{name}\"]"
                )))
            }
        }
    }

    /// What the status and the times together say; `None` where the bounds alone are to tell.
    fn meaning(&self, cells: &[&str], ages: &Ages) -> Result<Option<Meaning>> {
        let Outcome::Coded { status, .. } = self.outcome else {
            return Ok(ages.shown);
        };
        match (status.meaning(cells[status.column])?, ages.shown) {
            (None, None) => Err(self.context.empty(
                status.column,
                "say whether the row ended in a failure; if an empty cell means none, list \"\" in \
                 `censoring`",
            )),
            (Some(Meaning::Failed), Some(Meaning::Left)) => Ok(Some(Meaning::Left)),
            (Some(told), Some(shown)) if told != shown => Err(invalid!(
                "`{}` is `{}`, but the row's time says otherwise",
                self.context.name(status.column),
                abridged(cells[status.column])
            )
            .hint("a failure needs its time; an open end or a + is for a unit that still works")),
            (told, shown) => Ok(told.or(shown)),
        }
    }

    fn row(&self, cells: &[&str], line: usize, lives: &mut Lives) -> Result<()> {
        let mut ages = self.ages.read(cells, self.keeps_events)?;
        if let Some((start, length)) = ages.position.zip(ages.upper) {
            lives.note_stretch(start, length);
        }
        match *self.outcome {
            Outcome::Implied | Outcome::Coded { .. } => self.single(cells, line, &ages, lives),
            Outcome::Tallied { failed, censored } => {
                let count = |column: usize| {
                    if is_blank(cells[column]) {
                        Ok(0.0)
                    } else {
                        self.count(cells, column)
                    }
                };
                let tally = Tally {
                    failed: count(failed)?,
                    others: count(censored)?,
                };
                self.tallied(&ages, tally, Meaning::Failed, line, lives)
            }
            Outcome::Inspected { failed, inspected } => {
                let failed = self.count(cells, failed)?;
                let inspected = self.count(cells, inspected)?;
                if failed > inspected {
                    return Err(invalid!(
                        "{failed} failed, of only {inspected} that were inspected"
                    ));
                }
                let tally = Tally {
                    failed,
                    others: inspected - failed,
                };
                if let Some(lower) = ages.lower {
                    // These units were known to work at the inspection before. If they come from
                    // the row above, they leave it, and so count once.
                    let carried_entry = lives.take_survivors(lower, tally.units());
                    ages.entry = carried_entry.unwrap_or(ages.entry.max(lower));
                }
                self.tallied(&ages, tally, Meaning::Left, line, lives)
            }
        }
    }

    /// A row of which some units failed, in the way that `meaning` says, and the others did not.
    fn tallied(
        &self,
        ages: &Ages,
        tally: Tally,
        meaning: Meaning,
        line: usize,
        lives: &mut Lives,
    ) -> Result<()> {
        if ages.lower.is_none() {
            lives.inspections.push(tally);
        }
        if tally.failed > 0.0 {
            // With no upper age, the bounds alone are to tell.
            let meaning = ages.upper.is_some().then_some(meaning);
            let bracket = self.ages.bracket(ages, meaning)?;
            self.add(ages, bracket, tally.failed, line, lives)?;
        }
        let last = ages
            .upper
            .or(ages.lower)
            .ok_or_else(|| invalid!("the row has no age"))?;
        self.add(ages, Bracket::after(last), tally.others, line, lives)
    }

    /// A row whose units all came to the same end.
    fn single(&self, cells: &[&str], line: usize, ages: &Ages, lives: &mut Lives) -> Result<()> {
        let count = self
            .layout
            .count
            .map_or(Ok(1.0), |column| self.count(cells, column))?;
        let meaning = self.meaning(cells, ages)?;
        let is_other_mode = match *self.outcome {
            Outcome::Coded {
                mode: Some(mode), ..
            } => !is_listed(self.context.options.list("failure"), cells[mode]),
            _ => false,
        };
        if self.keeps_events {
            let name = self.layout.system.map_or("", |column| cells[column]);
            let system = lives.system_number(name);
            let meaning = meaning.unwrap_or(Meaning::Failed);
            let is_dated = ages.upper.is_none() && ages.position.is_some();
            lives.events.push(Event {
                system,
                line,
                time: ages.upper.or(ages.position).unwrap_or(0.0),
                is_dated,
                start: ages.position.filter(|_| !is_dated),
                meaning,
                count: if is_other_mode && meaning == Meaning::Failed {
                    0.0
                } else {
                    count
                },
            });
            if is_dated {
                return Ok(());
            }
        } else if meaning == Some(Meaning::Start) {
            return Err(
                invalid!("this row begins the record of a repaired system").hint(NAME_SYSTEMS)
            );
        }
        let mut bracket = self.ages.bracket(ages, meaning)?;
        if is_other_mode {
            if bracket.lower < bracket.upper && bracket.upper.is_finite() {
                lives.other_modes += 1;
            }
            bracket = Bracket::after(bracket.lower);
        }
        self.add(ages, bracket, count, line, lives)
    }

    /// Records `count` units, as far as they were seen between their entry and `until`.
    fn add(
        &self,
        ages: &Ages,
        bracket: Bracket,
        count: f64,
        line: usize,
        lives: &mut Lives,
    ) -> Result<()> {
        let Bracket {
            mut lower,
            mut upper,
        } = bracket;
        let last = if upper.is_finite() { upper } else { lower };
        if ages.entry > last || (ages.entry == upper && lower < upper) {
            let (entry, last) = (brief(ages.entry, 6), brief(last, 6));
            return Err(invalid!(
                "observation begins at the age {entry}, which is not before the row's {last}"
            )
            .hint(
                "give the unit's whole age, not the time since its entry; if the column holds no \
                 ages, list it in `ignore`",
            ));
        }
        lower = lower.max(ages.entry);
        if let Some(limit) = ages.limit.filter(|limit| last > *limit) {
            lives.cut += 1;
            lower = lower.min(limit);
            upper = f64::INFINITY;
            if limit <= ages.entry {
                return Ok(());
            }
        }
        if upper == 0.0 && count > 0.0 && lives.instant_failure.is_none() {
            lives.instant_failure = Some(self.context.table.locate(self.instant_failure(), line));
        }
        if count > 0.0 {
            lives.observations.push(Observation {
                entry: ages.entry,
                lower,
                upper,
                count,
            });
        }
        Ok(())
    }

    fn instant_failure(&self) -> Error {
        let condition = match self.layout.times {
            Times::Age(column) | Times::Bounds { upper: column, .. } => {
                format!("{} != 0", self.context.name(column))
            }
            Times::Stretch { start, end } => {
                format!("{} > {}", self.context.name(end), self.context.name(start))
            }
        };
        invalid!("a failure after a duration of 0 has no likelihood under this law").hint(format!(
            "if such a unit never ran, leave it out with where=\"{condition}\"; if it ran for less \
             than the log can show, write a bound such as <1; or fit exponential or kaplan-meier"
        ))
    }
}
