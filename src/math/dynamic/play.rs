//! One random history of a module, whose events may have any laws.
//!
//! Each event has a life to use up. It ages at full speed while it is active, at its dormancy while
//! it waits, and not at all while a restriction forbids its failure.

use super::cascade::Order;
use super::machine::{Machine, WORKING};
use crate::math::random::Random;

/// All the chance of one run.
struct Draws {
    /// For each of the machine's events.
    lives: Vec<f64>,
    /// A uniform number for each node that is a dependency.
    coins: Vec<f64>,
}

pub struct History {
    /// When the top failed; infinite if it did not, up to the horizon.
    pub failure: f64,
    /// Whether that is another time if failures that are due at once come in the reversed order, or
    /// in a random one.
    pub order_matters: bool,
    pub events: u64,
}

/// Whether a time has come by another, as on paper: 0.1 + 0.2 is no later than 0.3.
fn is_by(time: f64, other: f64) -> bool {
    time <= other * (1.0 + 1e-13)
}

impl History {
    pub fn has_failed_by(&self, time: f64) -> bool {
        self.failure.is_finite() && is_by(self.failure, time)
    }
}

impl Machine {
    pub fn play(&self, horizon: f64, random: &mut Random) -> History {
        let lives = self
            .lives
            .iter()
            .map(|(_, life)| life.law.sample(random))
            .collect();
        let mut coins = vec![0.0; self.nodes.len()];
        for &dependency in &self.dependencies {
            coins[dependency] = random.uniform();
        }
        let draws = Draws { lives, coins };
        let mut history = self.follow(&draws, horizon, Order::Written);
        let differs = |order| self.follow(&draws, horizon, order).failure != history.failure;
        history.order_matters = history.order_matters
            && (differs(Order::Reversed) || differs(Order::Shuffled(random.below(1 << 30) as u32)));
        history
    }

    /// Here `order_matters` says only that it might.
    fn follow(&self, draws: &Draws, horizon: f64, order: Order) -> History {
        let mut history = History {
            failure: f64::INFINITY,
            order_matters: false,
            events: 0,
        };
        let mut left = draws.lives.clone();
        let mut speeds = vec![0.0; left.len()];
        let mut state = self.first_state();
        let mut now = 0.0;
        loop {
            while let Some(due) = self.next_due(&state, order) {
                history.order_matters = history.order_matters || self.is_contested(&state);
                if draws.coins[due.dependency] < due.probability {
                    state = due.failed;
                } else {
                    self.dismiss(&mut state, due.dependency);
                }
            }
            if self.has_failed(&state) {
                return History {
                    failure: now,
                    ..history
                };
            }
            for ((event, life), speed) in self.lives.iter().zip(&mut speeds) {
                let is_allowed =
                    || self.restrictions.is_empty() || self.after(&state, *event).is_some();
                *speed = if state[*event] == WORKING && is_allowed() {
                    self.speed(&state, *event, life)
                } else {
                    0.0
                };
            }
            let waits = || {
                (0..left.len())
                    .filter(|&own| speeds[own] > 0.0)
                    .map(|own| (own, left[own] / speeds[own]))
            };
            let wait = waits().map(|(_, wait)| wait).fold(f64::INFINITY, f64::min);
            let due = waits()
                .filter(|&(_, own)| own.is_finite() && is_by(now + own, now + wait))
                .map(|(own, _)| self.lives[own].0);
            history.order_matters |= due.clone().nth(1).is_some();
            let event = order.first(due);
            now += wait;
            let Some(next) = event
                .filter(|_| is_by(now, horizon))
                .and_then(|event| self.after(&state, event))
            else {
                return history;
            };
            for (left, speed) in left.iter_mut().zip(&speeds) {
                *left = (*left - wait * speed).max(0.0);
            }
            state = next;
            history.events += 1;
        }
    }
}
