//! From a log's cells to ages, all in one unit.

use super::Context;
use super::layout::{Layout, Times};
use super::options::Dates;
use super::survey::Survey;
use crate::error::{Result, abridged};
use crate::formats::table::numbers::{self, Mark};
use crate::formats::table::open_order;
use crate::formats::table::timestamp::{Order, Timestamp, Zone};
use crate::formats::table::units::{self, DAY, HOUR, Unit};
use std::ops::Range;

/// The seconds from 2 January 1900 to 31 December 2099. Databases write dates outside these for
/// "unknown" and "never".
const REAL_DATES: Range<f64> = -2_208_902_400.0..4_102_358_400.0;

/// A point in time.
#[derive(Clone, Copy)]
pub struct Moment {
    /// A timestamp's seconds since 1970, or a plain number as it is written.
    ticks: f64,
    /// The zone of a timestamp; `None` for a plain number.
    zone: Option<Zone>,
}

impl Moment {
    pub fn is_placeholder(self) -> bool {
        self.zone.is_some() && !REAL_DATES.contains(&self.ticks)
    }
}

pub struct Clock<'a> {
    context: &'a Context<'a>,
    pub mark: Option<Mark>,
    order: Option<Order>,
    /// The unit of the ages that are given out, if it is known.
    unit: Option<Unit>,
    /// For each column, the unit of its plain numbers.
    units: Vec<Option<Unit>>,
    /// The header of a column that counts thousands of its unit, or the like.
    scaled: Option<String>,
    has_compact_dates: bool,
    /// Whether plain numbers stand for dates.
    has_ticks: bool,
}

/// The unit of the plain numbers under `start` and `end`, where they are dates.
fn unit_of_dates(context: &Context, survey: &Survey, name: &str) -> Result<Option<Unit>> {
    let unix = survey.moments.unix_tick();
    let may_be_serial = survey.moments.may_be_serial();
    let ticking = |seconds| {
        Ok(Some(Unit {
            name: "ticks",
            seconds: Some(seconds),
        }))
    };
    let serial = "say dates=serial if they are, or dates=numbers if they are the readings of a \
        meter";
    match (context.options.dates, context.options.unit, unix) {
        (Some(Dates::Unix), _, tick) => return ticking(tick.unwrap_or(1.0)),
        (Some(Dates::Serial), ..) => return ticking(DAY),
        (Some(Dates::Numbers), ..) => {}
        (_, Some(_), Some(tick)) => return ticking(tick),
        (_, None, Some(_)) => {
            context.warn(format!(
                "`{name}` looks like Unix time, and ages are in its own ticks; say unit=hours for \
                 hours"
            ));
        }
        (_, Some(unit), None) if may_be_serial => match unit.seconds {
            Some(DAY) => return ticking(DAY),
            _ => {
                return Err(invalid!(
                    "the numbers in `{name}` may be a spreadsheet's dates, which count days"
                )
                .hint(serial));
            }
        },
        (_, None, None) if may_be_serial => {
            context.warn(format!(
                "the numbers in `{name}` may be a spreadsheet's dates, which make the ages days; \
                 {serial}"
            ));
        }
        _ => {}
    }
    Ok(None)
}

impl<'a> Clock<'a> {
    pub fn settle(context: &'a Context, layout: &Layout, survey: &Survey) -> Result<Self> {
        let options = context.options;
        let timed = layout.timed();
        let main = layout.first_timed();
        let name = context.name(main);
        let has_compact_dates = survey.moments.are_compact_dates()
            && matches!(options.dates, None | Some(Dates::Ordered(_)));
        let has_dates =
            has_compact_dates || timed.iter().any(|&column| survey.columns[column].has_dates);
        let has_spans = timed.iter().any(|&column| survey.columns[column].has_spans);

        // A unit in one header of times serves for the columns that name none.
        let stated = timed.iter().find_map(|&column| layout.headers[column].unit);
        let scaled = timed
            .iter()
            .find(|&&column| layout.headers[column].is_scaled && stated.is_some());
        let mut units: Vec<_> = layout
            .headers
            .iter()
            .map(|header| header.unit.or(stated))
            .collect();

        let is_stretch = matches!(layout.times, Times::Stretch { .. });
        let may_tick = is_stretch && !has_dates && (stated.is_none() || options.dates.is_some());
        let ticks = if may_tick {
            unit_of_dates(context, survey, &name)?
        } else {
            None
        };
        let has_ticks = ticks.is_some();
        if has_ticks {
            for column in layout.times.columns() {
                units[column] = ticks;
            }
        }
        let customary = if has_dates || has_ticks {
            Some(Unit::HOURS)
        } else if has_spans {
            units[main].or(Some(Unit::HOURS))
        } else {
            units[main]
        };
        let clock = Self {
            context,
            mark: survey.mark,
            order: survey.order,
            unit: options.unit.or(customary),
            units,
            scaled: scaled.map(|&column| context.name(column)),
            has_compact_dates,
            has_ticks,
        };

        for &column in &timed {
            if survey.columns[column].has_plain_numbers() && !has_compact_dates {
                clock.check_plain_numbers(layout, column, has_spans || has_dates)?;
            }
        }
        match options.dates {
            Some(Dates::Ordered(_)) if !has_dates => {
                context.warn(format!("`dates` is given, but `{name}` has no dates"))
            }
            Some(Dates::Unix | Dates::Serial) if !has_ticks => {
                return Err(invalid!(
                    "`dates` is for numbers under `start` and `end`, which this log does not have"
                ));
            }
            _ => {}
        }
        Ok(clock)
    }

    /// Refuses the plain numbers of `column` if they cannot be put in the unit of the ages.
    fn check_plain_numbers(
        &self,
        layout: &Layout,
        column: usize,
        others_have_units: bool,
    ) -> Result<()> {
        let Some(unit) = self.unit else { return Ok(()) };
        let options = self.context.options;
        let main = layout.first_timed();
        let name = self.context.name(column);
        let Some(own) = self.units[column] else {
            if others_have_units && options.unit.is_none() {
                return Err(invalid!(
                    "`{name}` has plain numbers, and other times in the log have a unit or a date"
                )
                .hint(format!(
                    "name their unit in the header, as in `{name} (hours)`"
                )));
            }
            if column == main && options.dates != Some(Dates::Numbers) {
                self.context.warn(format!(
                    "`{name}` names no unit, so its numbers are taken to be {} already; a header \
                     such as `{name} (hours)` has them converted",
                    unit.name
                ));
            }
            return Ok(());
        };
        let is_scaled = layout.headers[column].is_scaled;
        let needs_converting = own != unit
            || is_scaled != layout.headers[main].is_scaled
            || (is_scaled && options.unit.is_some());
        let can_convert = !is_scaled && own.seconds.is_some() && unit.seconds.is_some();
        if needs_converting && !can_convert {
            return Err(invalid!("`{name}` cannot be turned into {}", unit.name)
                .hint("give all the log's ages in one unit, and leave `unit` out"));
        }
        Ok(())
    }

    /// What the ages are counted in, if the log says.
    pub fn label(&self) -> Option<String> {
        self.scaled
            .clone()
            .or(self.unit.map(|unit| unit.name.to_owned()))
    }

    fn in_own_unit(&self, seconds: f64) -> f64 {
        seconds / self.unit.and_then(|unit| unit.seconds).unwrap_or(HOUR)
    }

    /// A plain number of `column`, in the unit of the ages.
    fn converted(&self, x: f64, column: usize) -> f64 {
        match self.units[column] {
            Some(Unit {
                seconds: Some(seconds),
                ..
            }) if Some(seconds) != self.unit.and_then(|unit| unit.seconds) => {
                self.in_own_unit(x * seconds)
            }
            _ => x,
        }
    }

    /// An age or a duration, as it is written in `column`.
    pub fn age(&self, cell: &str, column: usize) -> Result<f64> {
        // An e may belong to a number, as in 1e3.
        let is_of_unit = |byte: u8| byte.is_ascii_alphabetic() && !matches!(byte, b'e' | b'E');
        let is_span = cell.bytes().any(|byte| byte == b':' || is_of_unit(byte));
        let age = if is_span {
            units::span_seconds(cell, self.mark, self.units[column])?
                .map(|seconds| self.in_own_unit(seconds))
        } else {
            numbers::read(cell, self.mark)?.map(|x| self.converted(x, column))
        };
        match age {
            Some(age @ 0.0..f64::INFINITY) => Ok(age.abs()),
            Some(age @ ..0.0) => Err(invalid!("the duration {age} is negative")),
            _ if Timestamp::parse(cell).is_some() => Err(invalid!(
                "`{}` holds dates, and the log does not say when each life began",
                self.context.name(column)
            )
            .hint("name two columns with start=\"…\" and end=\"…\"")),
            _ => Err(
                invalid!("the duration `{}` is not a number", abridged(cell))
                    .hint("write, say, 12.5, 12.5 h or 12:30:00"),
            ),
        }
    }

    /// Whether `cell` is a moment of the same kind as `other`, and so no age.
    pub fn is_moment(&self, cell: &str, other: Moment) -> bool {
        self.moment(cell)
            .is_ok_and(|own| own.zone.is_some() || (other.zone.is_none() && self.has_ticks))
    }

    pub fn moment(&self, cell: &str) -> Result<Moment> {
        let stamp = match Timestamp::parse(cell) {
            None if self.has_compact_dates => Timestamp::compact(cell, self.order),
            stamp => stamp,
        };
        let Some(stamp) = stamp else {
            if numbers::looks_numeric(cell)
                && let Some(ticks) = numbers::read(cell, self.mark)?
            {
                return Ok(Moment { ticks, zone: None });
            }
            return Err(invalid!("`{}` is not a timestamp", abridged(cell))
                .hint("write it as 2025-04-03 14:30, with any zone as +02:00"));
        };
        if self.order.is_none() && stamp.needs_order() {
            return Err(open_order(cell));
        }
        let ticks = stamp
            .seconds(self.order)
            .ok_or_else(|| invalid!("`{}` is not a date", abridged(cell)))?;
        Ok(Moment {
            ticks,
            zone: Some(stamp.zone),
        })
    }

    /// The time from one moment of `column` to another, which is negative if they are the wrong way
    /// round.
    pub fn between(&self, from: Moment, to: Moment, column: usize) -> Result<f64> {
        match (from.zone, to.zone) {
            (None, None) => Ok(self.converted(to.ticks - from.ticks, column)),
            (first, second) if first == second => Ok(self.in_own_unit(to.ticks - from.ticks)),
            _ => Err(invalid!("the two times are not of one form")
                .hint("give both a time zone, or neither")),
        }
    }

    /// A moment's place on the axis of ages, from an origin that is the same for all rows.
    pub fn position(&self, moment: Moment, column: usize) -> f64 {
        if moment.zone.is_some() {
            self.in_own_unit(moment.ticks)
        } else {
            self.converted(moment.ticks, column)
        }
    }

    /// The end of observation, for comparing with `other`. With no zone of its own, it is taken for
    /// UTC where the log has zones.
    pub fn closing(until: Moment, other: Moment) -> Moment {
        let lends_zone = until.zone == Some(Zone::Local) && other.zone.is_some();
        Moment {
            zone: if lends_zone { other.zone } else { until.zone },
            ..until
        }
    }
}
