//! The chance in a run's attacks.

use crate::math::random::Random;

/// So many attacks are drawn at once. Their logarithms then overlap in the processor, and none holds
/// up the event that needs it.
const AHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Draws {
    /// Uniform: which kind it is, and whether it succeeds.
    pub kind: f64,
    pub luck: f64,
    /// Exponential with mean 1: the wait for the next.
    pub wait: f64,
}

pub struct Attacks {
    random: Random,
    ahead: [Draws; AHEAD],
    used: usize,
}

impl Attacks {
    pub fn new(random: Random) -> Self {
        Self {
            random,
            ahead: Default::default(),
            used: AHEAD,
        }
    }

    /// A wait for the first attack, which comes before all of [`Self::next`] in the stream.
    pub fn first_wait(&mut self) -> f64 {
        self.random.exponential()
    }

    #[inline]
    pub fn next(&mut self) -> Draws {
        if self.used == AHEAD {
            self.draw_ahead();
        }
        self.used += 1;
        self.ahead[self.used - 1]
    }

    fn draw_ahead(&mut self) {
        for draws in &mut self.ahead {
            *draws = Draws {
                kind: self.random.uniform(),
                luck: self.random.uniform(),
                wait: self.random.exponential(),
            };
        }
        self.used = 0;
    }
}
