//! The state diagram and the rejuvenation schedule.

use super::declaration::Attack;
use super::system::{Rejuvenation, System};
use crate::error::Result;
use crate::expr::Value;
use crate::model::drawing::Drawing;
use crate::number::round_to;

const MAX_DRAWN: usize = 6;
/// A timeline's moments are rounded to so many digits, so that 3 × 0.1 is 0.3.
const DIGITS: usize = 14;

const HEALTHY: u8 = b'H';
const INTRUDED: u8 = b'I';
const REJUVENATING: u8 = b'R';

/// A letter for each node. With offline nodes, `oldest` is the online node whose turn is next.
/// Without them the letters rotate instead, so that the last one's turn is always next.
#[derive(Clone, PartialEq)]
struct State {
    letters: Vec<u8>,
    oldest: usize,
}

impl State {
    fn name(&self) -> String {
        String::from_utf8_lossy(&self.letters).into_owned()
    }

    fn intruded(&self) -> usize {
        self.letters
            .iter()
            .filter(|&&letter| letter == INTRUDED)
            .count()
    }

    /// The states that one more intrusion can lead to.
    fn intrusions(&self, attack: Attack) -> Vec<Self> {
        let count = self.letters.len();
        let youngest_first = (1..=count)
            .map(|offset| (self.oldest + offset) % count)
            .filter(|&node| self.letters[node] == HEALTHY);
        let targets = match attack {
            Attack::Parallel => count,
            Attack::Sequential => 1,
        };
        let intrude = |node: usize| {
            let mut next = self.clone();
            next.letters[node] = INTRUDED;
            next
        };
        youngest_first.take(targets).map(intrude).collect()
    }

    fn rejuvenated(&self, system: System) -> Option<Self> {
        let count = self.letters.len();
        let mut next = self.clone();
        match system.rejuvenation {
            Rejuvenation::None => return None,
            Rejuvenation::Parallel(_) => {
                for letter in &mut next.letters {
                    if *letter == INTRUDED {
                        *letter = HEALTHY;
                    }
                }
            }
            Rejuvenation::Sequential(_) if system.offline == 0 => {
                next.letters.rotate_right(1);
                next.letters[0] = HEALTHY;
            }
            Rejuvenation::Sequential(_) => {
                let returning = (self.oldest + system.offline) % count;
                next.letters[self.oldest] = REJUVENATING;
                next.letters[returning] = HEALTHY;
                next.oldest = (self.oldest + count - 1) % count;
            }
        }
        Some(next)
    }
}

/// Every state that can be reached, as in the paper's Figure 8.
pub fn diagram(system: System) -> Result<Value> {
    let online = system.fresh.healthy;
    if online + system.offline > MAX_DRAWN {
        return Err(invalid!("a state diagram is limited to {MAX_DRAWN} nodes"));
    }
    let mut states = vec![State {
        letters: [vec![HEALTHY; online], vec![REJUVENATING; system.offline]].concat(),
        oldest: online - 1,
    }];
    let mut drawing = Drawing::default();
    let mut done = 0;
    while let Some(state) = states.get(done).cloned() {
        let name = state.name();
        let intruded = state.intruded();
        let style = if intruded > system.fresh.spare {
            "failed"
        } else {
            "state"
        };
        drawing.node(&name, &name, style, Some(intruded))?;
        let intrusions = state
            .intrusions(system.fresh.attack)
            .into_iter()
            .map(|next| (next, "solid: intrusion, at rate λ"));
        let rejuvenation = state
            .rejuvenated(system)
            .map(|next| (next, "dashed: rejuvenation"));
        for (next, style) in intrusions.chain(rejuvenation) {
            drawing.edge(&name, &next.name(), "", style)?;
            if !states.contains(&next) {
                states.push(next);
            }
        }
        done += 1;
    }
    Ok(drawing.finish())
}

/// When one node is rejuvenated, counted in intervals.
struct Turns {
    interval: f64,
    first: f64,
    every: f64,
    /// How long the node is offline each time.
    away: f64,
}

impl Turns {
    /// The paper's Assumption 3: under sequential rejuvenation node j first goes offline at
    /// (m − j + 1)δ, and stays away for kδ. `None` for a node that is never online.
    fn of(node: usize, system: System) -> Option<Self> {
        let online = system.fresh.healthy as f64;
        let offline = system.offline as f64;
        match system.rejuvenation {
            Rejuvenation::Sequential(interval) => Some(Self {
                interval,
                first: online - node as f64 + 1.0,
                every: online + offline,
                away: offline,
            }),
            _ if node > system.fresh.healthy => None,
            Rejuvenation::Parallel(interval) => Some(Self {
                interval,
                first: 1.0,
                every: 1.0,
                away: 0.0,
            }),
            Rejuvenation::None => Some(Self {
                interval: 1.0,
                first: f64::INFINITY,
                every: 1.0,
                away: 0.0,
            }),
        }
    }

    fn moment(&self, intervals: f64) -> f64 {
        round_to(intervals * self.interval, DIGITS).max(0.0)
    }
}

/// When each node is online, up to `time`.
pub fn timeline(system: System, time: f64) -> Result<Value> {
    if time.is_infinite() {
        return Err(invalid!("a timeline needs a finite `time`"));
    }
    let mut drawing = Drawing::default();
    for node in 1..=system.fresh.healthy + system.offline {
        let Some(turns) = Turns::of(node, system) else {
            continue;
        };
        let lane = format!("node {node}");
        let absence = if turns.away > 0.0 {
            "rejuvenating (offline)"
        } else {
            "instant rejuvenation"
        };
        let mut back = 0.0;
        for turn in (0..).map(|turn| turns.first + f64::from(turn) * turns.every) {
            let leaves = turns.moment(turn);
            let returns = turns.moment(turn + turns.away);
            if back < leaves.min(time) {
                drawing.span(&lane, back, leaves.min(time), "online")?;
            }
            if leaves >= time {
                break;
            }
            drawing.span(&lane, leaves, returns.min(time), absence)?;
            back = returns;
        }
    }
    Ok(drawing.finish())
}
