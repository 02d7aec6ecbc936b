//! Markov regenerative processes: exponential transitions, beside at most one fixed delay at a time.
//!
//! The process forgets its past whenever a delay starts, and whenever none runs.

mod renewal;
mod transient;

pub use renewal::Renewal;
pub use transient::{Gathered, Rewards};

use super::Matrix;

/// What each of a state's three rows holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// The rates of transitions through which the delay runs on.
    Keeps,
    /// Those of all other transitions.
    Resets,
    /// The chances of where the delay's end leads.
    Fires,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::Keeps, Self::Resets, Self::Fires];

    #[inline]
    fn of(self, state: usize) -> usize {
        Self::ALL.len() * state + self as usize
    }
}

pub struct Timed {
    /// For each state, one for each [`Way`].
    pub rows: Matrix,
    /// How long a delay is that starts in each state; infinite where none runs.
    pub delays: Vec<f64>,
    pub initial: Vec<(u32, f64)>,
    pub tolerance: f64,
}

impl Timed {
    pub fn len(&self) -> usize {
        self.delays.len()
    }

    fn row(&self, way: Way, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.rows.row(way.of(state))
    }

    /// The same process, but that it stays in the first of the `ends` that it comes to.
    pub fn stopped(&self, ends: &[bool]) -> Self {
        let (mut rows, mut row) = (Matrix::default(), Vec::new());
        for state in 0..self.len() {
            for way in Way::ALL {
                if !ends[state] {
                    let kept = self.row(Way::Keeps, state);
                    let own = self
                        .row(way, state)
                        .filter(|&(target, _)| way != Way::Keeps || !ends[target]);
                    let ending = kept.filter(|&(target, _)| way == Way::Resets && ends[target]);
                    row.extend(
                        own.chain(ending)
                            .map(|(target, weight)| (target as u32, weight)),
                    );
                }
                rows.push_merged(&mut row);
            }
        }
        let delay = |(&delay, &ends): (&f64, &bool)| if ends { f64::INFINITY } else { delay };
        Self {
            rows,
            delays: self.delays.iter().zip(ends).map(delay).collect(),
            initial: self.initial.clone(),
            tolerance: self.tolerance,
        }
    }

    /// The delays that start in any of `states`, in rising order.
    fn delays_of(&self, states: &[u32]) -> Vec<f64> {
        let mut delays: Vec<_> = states
            .iter()
            .map(|&state| self.delays[state as usize])
            .collect();
        delays.sort_by(f64::total_cmp);
        delays.dedup();
        delays
    }
}
