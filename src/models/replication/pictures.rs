//! The state diagram and the rejuvenation schedule.

use super::{Rejuvenation, System};
use crate::error::Result;
use crate::expr::Value;
use crate::model::drawing::Drawing;

const MAX_DRAWN: usize = 6;

/// A letter for each node: Healthy, Intruded, or being Rejuvenated. With offline nodes, `oldest` is the online node
/// whose turn is next. Without them the letters rotate instead, so that the last one's turn is always next.
#[derive(Clone, PartialEq)]
struct State {
    letters: Vec<u8>,
    oldest: usize,
}

impl State {
    fn name(&self) -> String {
        String::from_utf8_lossy(&self.letters).into_owned()
    }

    fn intrusions(&self, parallel: bool) -> Vec<Self> {
        let count = self.letters.len();
        let youngest_first = (1..=count)
            .map(|offset| (self.oldest + offset) % count)
            .filter(|&node| self.letters[node] == b'H');
        let intrude = |node: usize| {
            let mut next = self.clone();
            next.letters[node] = b'I';
            next
        };
        youngest_first
            .take(if parallel { count } else { 1 })
            .map(intrude)
            .collect()
    }

    fn rejuvenated(&self, system: System) -> Option<Self> {
        let (mut next, count) = (self.clone(), self.letters.len());
        match system.rejuvenation {
            Rejuvenation::None => return None,
            Rejuvenation::Parallel(_) => next
                .letters
                .iter_mut()
                .filter(|letter| **letter == b'I')
                .for_each(|letter| *letter = b'H'),
            Rejuvenation::Sequential(_) if system.offline == 0 => {
                next.letters.rotate_right(1);
                next.letters[0] = b'H';
            }
            Rejuvenation::Sequential(_) => {
                (
                    next.letters[self.oldest],
                    next.letters[(self.oldest + system.offline) % count],
                ) = (b'R', b'H');
                next.oldest = (self.oldest + count - 1) % count;
            }
        }
        Some(next)
    }
}

pub fn diagram(system: System) -> Result<Value> {
    let online = system.fresh.healthy;
    if online + system.offline > MAX_DRAWN {
        return Err(invalid!("a state diagram is limited to {MAX_DRAWN} nodes"));
    }
    let mut states = vec![State {
        letters: [vec![b'H'; online], vec![b'R'; system.offline]].concat(),
        oldest: online - 1,
    }];
    let (mut drawing, mut done) = (Drawing::default(), 0);
    while let Some(state) = states.get(done).cloned() {
        let intruded = state
            .letters
            .iter()
            .filter(|&&letter| letter == b'I')
            .count();
        drawing.node(
            &state.name(),
            &state.name(),
            if intruded > system.fresh.spare {
                "failed"
            } else {
                "state"
            },
            Some(intruded),
        )?;
        let intrusions = state
            .intrusions(system.fresh.parallel)
            .into_iter()
            .map(|next| (next, "solid: intrusion, at rate λ"));
        for (next, style) in intrusions.chain(
            state
                .rejuvenated(system)
                .map(|next| (next, "dashed: rejuvenation")),
        ) {
            drawing.edge(&state.name(), &next.name(), "", style)?;
            if !states.contains(&next) {
                states.push(next);
            }
        }
        done += 1;
    }
    Ok(drawing.finish())
}

/// The paper's Assumption 3: node j first goes offline at (m − j + 1)δ, and stays away for kδ.
pub fn timeline(system: System, time: f64) -> Result<Value> {
    if time.is_infinite() {
        return Err(invalid!("a timeline needs a finite `time`"));
    }
    let (online, offline, mut drawing) = (
        system.fresh.healthy as f64,
        system.offline as f64,
        Drawing::default(),
    );
    for node in 1..=system.fresh.healthy + system.offline {
        let (first, period, away, unit) = match system.rejuvenation {
            Rejuvenation::Sequential(interval) => (
                online - node as f64 + 1.0,
                online + offline,
                offline,
                interval,
            ),
            _ if node > system.fresh.healthy => continue,
            Rejuvenation::Parallel(interval) => (1.0, 1.0, 0.0, interval),
            Rejuvenation::None => (f64::INFINITY, 1.0, 0.0, 1.0),
        };
        let (lane, mut back) = (format!("node {node}"), 0.0);
        for turn in (0..).map(|turn| first + f64::from(turn) * period) {
            let [leaves, returns] =
                [turn, turn + away].map(|steps| crate::number::round_to(steps * unit, 14).max(0.0));
            if back < leaves.min(time) {
                drawing.span(&lane, back, leaves.min(time), "online")?;
            }
            if leaves >= time {
                break;
            }
            drawing.span(
                &lane,
                leaves,
                returns.min(time),
                if away > 0.0 {
                    "rejuvenating (offline)"
                } else {
                    "instant rejuvenation"
                },
            )?;
            back = returns;
        }
    }
    Ok(drawing.finish())
}
