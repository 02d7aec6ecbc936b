//! Plain numbers under `start` and `end`, whose size may show that they are dates.

use crate::formats::table::numbers::{self, Mark};
use crate::formats::table::timestamp::{Order, Timestamp};
use std::ops::Range;

/// The numbers that a spreadsheet gives to the days from 1982 to 2064.
pub const SERIAL_DAYS: Range<f64> = 30_000.0..60_000.0;
/// The Unix times from 1985 to 2096.
const UNIX_SECONDS: Range<f64> = 5e8..4e9;

/// What the plain numbers under `start` and `end` could be.
#[derive(Default)]
pub struct Moments {
    /// The least and the greatest.
    range: Option<(f64, f64)>,
    /// How many there are, and how many of them read as 20250403 does.
    count: usize,
    compact: usize,
    months: usize,
}

impl Moments {
    pub fn are_compact_dates(&self) -> bool {
        self.count > 0 && self.compact == self.count
    }

    /// Whether they all read as 202504 does.
    pub fn are_months(&self) -> bool {
        self.count > 0 && self.months == self.count
    }

    pub fn may_be_dates(&self) -> bool {
        self.are_compact_dates() || self.lie_in(SERIAL_DAYS, 1.0) || self.unix_tick().is_some()
    }

    /// Whether they all lie in `range`, once they are multiplied by `tick`.
    pub fn lie_in(&self, range: Range<f64>, tick: f64) -> bool {
        self.range.is_some_and(|(least, most)| {
            range.contains(&(least * tick)) && range.contains(&(most * tick))
        })
    }

    /// The seconds in their unit, if they look like Unix time.
    pub fn unix_tick(&self) -> Option<f64> {
        [1.0, 1e-3, 1e-6, 1e-9]
            .into_iter()
            .find(|&tick| self.lie_in(UNIX_SECONDS, tick))
    }

    pub fn note(&mut self, cell: &str, order: Option<Order>) {
        self.compact +=
            usize::from(self.compact == self.count && Timestamp::compact(cell, order).is_some());
        let is_month = |digits: u32| {
            (195_001..210_000).contains(&digits) && (1..=12).contains(&(digits % 100))
        };
        self.months += usize::from(cell.parse().is_ok_and(is_month));
        self.count += 1;
        // Only the size matters here, so an open mark may be taken either way.
        if let Ok(Some(x)) = numbers::read(cell, Mark::shown_by(cell).or(Some(Mark::Point))) {
            self.range = Some(
                self.range
                    .map_or((x, x), |(least, most)| (least.min(x), most.max(x))),
            );
        }
    }
}
