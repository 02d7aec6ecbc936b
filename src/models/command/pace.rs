//! How many lines to give one start of a program. No result depends on it.
//!
//! A start should be short, since a kill loses all its lines, and yet long beside the program's
//! start-up. Both costs are learnt from the starts so far.

use std::time::Duration;

/// In seconds: the usual length of a start.
const USUAL: f64 = 1.0;
/// It is longer where start-up would otherwise be more than one part in so many.
const START_UPS: f64 = 10.0;
/// How far past the largest batch so far the next may go, after a quick start and a slow one.
const QUICK_GROWTH: f64 = 2048.0;
const SLOW_GROWTH: f64 = 8.0;
/// The lines' cost may hide in this share of a start-up, so they are never taken to be free.
const JITTER: f64 = 0.025;
const MAX_LINES: f64 = 65_536.0;

#[derive(Clone, Copy)]
struct Timing {
    lines: f64,
    seconds: f64,
}

#[derive(Default)]
pub struct Pace {
    /// The start with the fewest lines, and the latest one of a good size.
    timings: Option<[Timing; 2]>,
}

impl Pace {
    pub fn note(&mut self, lines: usize, took: Duration) {
        let new = Timing {
            lines: lines as f64,
            seconds: took.as_secs_f64(),
        };
        let [least, latest] = self.timings.get_or_insert([new; 2]);
        if (new.lines, new.seconds) < (least.lines, least.seconds) {
            *least = new;
        }
        // A small batch at the end of a round says little, unless it was slow.
        if new.lines >= latest.lines || new.seconds >= USUAL {
            *latest = new;
        }
    }

    /// The seconds of start-up, and those of each line. With one size seen, all is put down to the
    /// lines.
    fn costs([least, latest]: [Timing; 2]) -> (f64, f64) {
        if latest.lines <= least.lines {
            return (0.0, latest.seconds / latest.lines);
        }
        let more = (latest.seconds - least.seconds).max(JITTER * least.seconds.min(USUAL));
        let each = more / (latest.lines - least.lines);
        ((least.seconds - each * least.lines).max(0.0), each)
    }

    pub fn expected(&self, lines: usize) -> Duration {
        let (start_up, each) = self.timings.map_or((0.0, 0.0), Self::costs);
        Duration::from_secs_f64(start_up + each * lines as f64)
    }

    /// The lines for the next start, which must stay well within `timeout`.
    pub fn lines(&self, timeout: Duration) -> usize {
        let Some(timings @ [least, latest]) = self.timings else {
            return 1;
        };
        let (start_up, each) = Self::costs(timings);
        let room = (timeout.as_secs_f64() - start_up) / 4.0;
        let fitting = USUAL.max(START_UPS * start_up).min(room) / each;
        let growth = if latest.seconds < USUAL {
            QUICK_GROWTH
        } else {
            SLOW_GROWTH
        };
        // It takes a second size to tell start-up from work.
        let needs_second_size = latest.lines <= least.lines && 2.0 * latest.seconds < room;
        let fewest = if needs_second_size {
            2.0 * least.lines
        } else {
            1.0
        };
        fitting
            .max(fewest)
            .min(growth * latest.lines)
            .min(MAX_LINES) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds of the last of ten starts of a program with these costs.
    fn settled(start_up: f64, each: f64) -> f64 {
        let mut pace = Pace::default();
        let mut seconds = 0.0;
        for _ in 0..10 {
            let lines = pace.lines(Duration::from_secs(3600));
            seconds = start_up + each * lines as f64;
            pace.note(lines, Duration::from_secs_f64(seconds));
        }
        seconds
    }

    #[test]
    fn lines_that_hide_in_the_start_up_are_not_free() {
        let mut pace = Pace::default();
        pace.note(1, Duration::from_millis(150));
        pace.note(6, Duration::from_millis(149));
        assert!(pace.lines(Duration::from_secs(3600)) <= 2000);
    }

    #[test]
    fn a_start_is_short_unless_its_start_up_is_long() {
        assert!((0.9..1.1).contains(&settled(0.02, 1e-3)));
        assert!((210.0..230.0).contains(&settled(20.0, 1e-2)));
        assert!((600.0..601.0).contains(&settled(0.02, 600.0)));
    }
}
