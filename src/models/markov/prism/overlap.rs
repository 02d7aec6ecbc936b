//! Commands of one module that can fire in the same state of a discrete chain, which earns a
//! warning.

use super::commands::Command;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A command that can fire. The order of the fields brings those of a module together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Competitor {
    pub module: usize,
    pub command: usize,
}

/// The least pair of lines that has been seen to compete, so that the warning does not depend on
/// the order in which threads come to the states.
pub struct Overlap {
    /// The earlier line in the upper half, and the later in the lower.
    lines: AtomicU64,
}

const NONE_SEEN: u64 = u64::MAX;

impl Default for Overlap {
    fn default() -> Self {
        Self {
            lines: AtomicU64::new(NONE_SEEN),
        }
    }
}

impl Overlap {
    /// Takes note of the commands that can fire in one state.
    #[inline]
    pub fn note(&self, competing: &mut [Competitor], commands: &[Command]) {
        competing.sort_unstable();
        for pair in competing.windows(2) {
            if pair[0].module != pair[1].module {
                continue;
            }
            let (first, second) = (&commands[pair[0].command], &commands[pair[1].command]);
            // A command that takes part in two moves does not overlap with itself.
            if first.number != second.number {
                let earlier = first.line.min(second.line) as u64;
                let later = first.line.max(second.line) as u64;
                let lines = (earlier << u32::BITS) | later;
                if lines < self.lines.load(Relaxed) {
                    self.lines.fetch_min(lines, Relaxed);
                }
            }
        }
    }

    /// The lines of two commands of one module that can both fire in a state that has been noted.
    pub fn lines(&self) -> Option<[usize; 2]> {
        match self.lines.load(Relaxed) {
            NONE_SEEN => None,
            lines => Some([(lines >> u32::BITS) as usize, lines as u32 as usize]),
        }
    }
}
