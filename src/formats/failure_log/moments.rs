//! Plain numbers under `start` and `end`, whose size may show that they are dates.

use crate::formats::table::numbers::{self, Mark};
use crate::formats::table::timestamp::{Order, Timestamp};
use std::ops::Range;

/// The numbers that a spreadsheet gives to the days from 1982 to 2064.
const SERIAL_DAYS: Range<f64> = 30_000.0..60_000.0;
/// The Unix times from 1985 to 2096.
const UNIX_SECONDS: Range<f64> = 5e8..4e9;
/// The seconds in each unit that Unix time is counted in.
const UNIX_TICKS: [f64; 4] = [1.0, 1e-3, 1e-6, 1e-9];
/// The months from 1950 to 2099, written as 202504 is.
const MONTHS: Range<u32> = 195_001..210_000;

#[derive(Clone, Copy)]
struct Extent {
    least: f64,
    most: f64,
}

/// What the plain numbers under `start` and `end` could be.
#[derive(Default)]
pub struct Moments {
    extent: Option<Extent>,
    count: usize,
    /// How many read as 20250403 does, up to the first that does not.
    compact: usize,
    /// How many read as 202504 does.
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

    /// Whether they look like a spreadsheet's count of days.
    pub fn may_be_serial(&self) -> bool {
        self.lie_in(SERIAL_DAYS, 1.0)
    }

    pub fn may_be_dates(&self) -> bool {
        self.are_compact_dates() || self.may_be_serial() || self.unix_tick().is_some()
    }

    /// Whether they all lie in `range`, once they are multiplied by `tick`.
    fn lie_in(&self, range: Range<f64>, tick: f64) -> bool {
        self.extent.is_some_and(|Extent { least, most }| {
            range.contains(&(least * tick)) && range.contains(&(most * tick))
        })
    }

    /// The seconds in their unit, if they look like Unix time.
    pub fn unix_tick(&self) -> Option<f64> {
        UNIX_TICKS
            .into_iter()
            .find(|&tick| self.lie_in(UNIX_SECONDS, tick))
    }

    pub fn note(&mut self, cell: &str, order: Option<Order>) {
        if self.compact == self.count && Timestamp::compact(cell, order).is_some() {
            self.compact += 1;
        }
        let is_month = |digits: u32| MONTHS.contains(&digits) && (1..=12).contains(&(digits % 100));
        if cell.parse().is_ok_and(is_month) {
            self.months += 1;
        }
        self.count += 1;
        // Only the size matters here, so an open mark may be taken either way.
        let mark = Mark::shown_by(cell).unwrap_or(Mark::Point);
        if let Ok(Some(x)) = numbers::read(cell, Some(mark)) {
            let extent = self.extent.get_or_insert(Extent { least: x, most: x });
            extent.least = extent.least.min(x);
            extent.most = extent.most.max(x);
        }
    }
}
