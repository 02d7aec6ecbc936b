//! One run: generation after generation of weighted histories.

use super::atlas::{Atlas, Ways};
use super::race::{Race, Running, Winner, runners};
use super::selection::{Branch, select};
use super::strata::{Tempo, strata};
use super::{Cause, Stochastic};
use crate::error::Result;
use crate::math::random::Random;
use serde::Serialize;
use smallvec::SmallVec;
use std::rc::Rc;

/// A mass is negligible below this share of what has reached the target, or below the second.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
const LEAST_MASS: f64 = 1e-30;
const MAX_GENERATIONS: u64 = 100_000;
/// A clock that wins more often than this needs no help from slow steps.
const UNLIKELY: f64 = 0.125;
/// A plain history of so many moves must come back to its start so often, for cycles to be used.
const TRIAL_MOVES: usize = 5000;
const TRIAL_RETURNS: usize = 20;

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Aim {
    /// The chance of having reached the target by this time.
    ReachedBy(f64),
    /// The mean value at this time.
    At(f64),
    /// The value gathered between two times. Beside it comes by how much the second half exceeds
    /// the first.
    Between(f64, f64),
    /// The value gathered until the system is as new. Beside it comes the time that this takes.
    Cycle,
    /// The chance of reaching the target before that, and the time until either.
    CycleToTarget,
}

#[derive(Default)]
pub struct Found {
    pub rare: f64,
    pub beside: f64,
    pub moves: u64,
}

struct History {
    state: usize,
    ways: Rc<Ways>,
    weight: f64,
    tempo: Tempo,
    now: f64,
    /// One for each of the state's clocks.
    clocks: SmallVec<[Running; 3]>,
}

impl Cause {
    /// What brings it about after a wait, and its share of that.
    fn winner(self, ways: &Ways) -> (Option<Winner>, f64) {
        match self {
            Self::Instant(chance) => (None, chance),
            Self::Rate(rate) => (Some(Winner::Rates), rate / ways.rate),
            Self::Clock { position, chance } => (Some(Winner::Clock(position)), chance),
        }
    }
}

struct Stage<'a> {
    system: &'a dyn Stochastic,
    atlas: &'a mut Atlas,
    start: usize,
}

impl History {
    /// The clock with this id, unless `way` ends it.
    fn lasting(&self, id: usize, way: usize) -> Option<&Running> {
        let position = self.clocks.iter().position(|own| own.clock.id == id)?;
        let (cause, _) = self.ways.moves[way];
        (!matches!(cause, Cause::Clock { position: ended, .. } if ended == position))
            .then(|| &self.clocks[position])
    }

    fn race(&self, end: f64) -> Option<Race> {
        (!self.ways.is_instant).then(|| {
            Race::new(
                &self.clocks,
                self.ways.rate,
                self.now,
                (end - self.now).max(0.0),
            )
        })
    }

    /// About the chance of each of its ways.
    fn masses<'a>(&'a self, race: Option<&'a Race>) -> impl Iterator<Item = f64> {
        let mut known = None;
        self.ways
            .moves
            .iter()
            .map(move |(cause, _)| match (cause.winner(&self.ways), race) {
                ((Some(winner), share), Some(race)) => {
                    let (_, mass) = *known.insert(
                        known
                            .filter(|&(own, _)| own == winner)
                            .unwrap_or_else(|| (winner, race.mass(winner))),
                    );
                    share * mass
                }
                ((_, chance), _) => chance,
            })
    }
}

impl<'a> Stage<'a> {
    fn new(system: &'a dyn Stochastic, atlas: &'a mut Atlas) -> Result<(Self, History)> {
        let start = atlas.start(system);
        let ways = atlas.ways(system, start)?;
        let clocks = ways
            .clocks
            .iter()
            .map(|clock| Running {
                clock: clock.clone(),
                age: 0.0,
            })
            .collect();
        Ok((
            Self {
                system,
                atlas,
                start,
            },
            History {
                state: start,
                ways,
                weight: 1.0,
                tempo: Tempo::default(),
                now: 0.0,
                clocks,
            },
        ))
    }

    /// Whether a way leads to the first state, with no clock that keeps an age.
    fn renews(&mut self, history: &History, way: usize) -> Result<bool> {
        let (_, next) = history.ways.moves[way];
        Ok(next == self.start
            && self
                .atlas
                .ways(self.system, next)?
                .clocks
                .iter()
                .all(|clock| history.lasting(clock.id, way).is_none()))
    }

    fn branch(&self, number: usize, history: &History, way: usize, mass: f64) -> Branch {
        let (_, state) = history.ways.moves[way];
        let level = self.atlas.entries[state].level;
        let haste = if level > self.atlas.entries[history.state].level {
            0
        } else {
            history.tempo.haste
        };
        Branch {
            history: number,
            way,
            state,
            level,
            shares: [0.0, 1.0],
            tempo: Tempo {
                haste,
                ..history.tempo
            },
            mass,
        }
    }

    /// Whether a branch leads nearer to the target, which it may not reach by `end` at the usual pace.
    fn is_pressed(
        &self,
        history: &History,
        race: &Race,
        winner: Winner,
        level: u64,
        end: f64,
    ) -> bool {
        matches!(winner, Winner::Clock(_))
            && end.is_finite()
            && (1..self.atlas.entries[history.state].level).contains(&level)
            && race.is_pressed(
                winner,
                &runners(&history.clocks, history.ways.rate),
                level as f64 + 1.0,
                end - history.now,
            )
    }

    /// Whether a clock would bring harm if several waits like this winner's were slow.
    fn is_chased(&self, history: &History, race: &Race, winner: Winner, end: f64) -> bool {
        let level = self.atlas.entries[history.state].level;
        let usual = std::cell::LazyCell::new(|| {
            race.median(winner, &runners(&history.clocks, history.ways.rate))
        });
        history.ways.moves.iter().any(|&(cause, next)| {
            let Cause::Clock { position, .. } = cause else {
                return false;
            };
            let rival = Winner::Clock(position);
            rival != winner
                && self.atlas.entries[next].level <= level
                && race.mass(rival) < UNLIKELY
                && history.clocks[position].looms(*usual, end - history.now)
        })
    }

    /// Adds a branch, cut by the length of its wait where an unusual one can matter.
    fn add(
        &self,
        history: &History,
        race: Option<&Race>,
        mut branch: Branch,
        end: f64,
        branches: &mut Vec<Branch>,
    ) {
        let (cause, _) = history.ways.moves[branch.way];
        let (Some(race), (Some(winner), _)) = (race, cause.winner(&history.ways)) else {
            return branches.push(branch);
        };
        let is_chased = self.is_chased(history, race, winner, end);
        if !is_chased {
            branch.tempo.sloth = 0;
        }
        let quantile = (is_chased && race.is_random(winner)).then(|| {
            let runners = runners(&history.clocks, history.ways.rate);
            move |share| {
                let (wait, _) = race.draw(winner, &runners, share);
                wait
            }
        });
        for stratum in strata(
            self.is_pressed(history, race, winner, branch.level, end),
            quantile,
        ) {
            branches.push(Branch {
                shares: [stratum.low, stratum.high],
                tempo: branch.tempo.and(stratum.tempo),
                mass: branch.mass * (stratum.high - stratum.low),
                ..branch
            });
        }
    }

    fn after(
        &mut self,
        history: &History,
        race: Option<&Race>,
        branch: Branch,
        random: &mut Random,
    ) -> Result<History> {
        let Branch {
            way,
            shares: [low, high],
            tempo,
            mass,
            ..
        } = branch;
        let (cause, state) = history.ways.moves[way];
        let (wait, factor) = match (cause.winner(&history.ways), race) {
            ((Some(winner), _), Some(race)) => race.draw(
                winner,
                &runners(&history.clocks, history.ways.rate),
                low + (high - low) * random.uniform(),
            ),
            _ => (0.0, 1.0),
        };
        let ways = self.atlas.ways(self.system, state)?;
        let running = |clock: &super::Clock| match history.lasting(clock.id, way) {
            Some(own) => Running {
                clock: super::Clock {
                    speed: clock.speed,
                    ..own.clock.clone()
                },
                age: own.age + own.clock.speed * wait,
            },
            None => Running {
                clock: clock.clone(),
                age: 0.0,
            },
        };
        Ok(History {
            state,
            weight: mass * factor,
            tempo,
            now: history.now + wait,
            clocks: ways.clocks.iter().map(running).collect(),
            ways,
        })
    }
}

/// Whether the system often comes back to being as new.
pub fn regenerates(system: &dyn Stochastic, random: &mut Random) -> Result<bool> {
    let mut atlas = Atlas::default();
    let (mut stage, mut history) = Stage::new(system, &mut atlas)?;
    let mut returns = 0;
    for _ in 0..TRIAL_MOVES {
        let race = history.race(f64::INFINITY);
        let masses: Vec<_> = history.masses(race.as_ref()).collect();
        let total = masses.iter().sum();
        if total == 0.0 || returns == TRIAL_RETURNS {
            break;
        }
        let way = random.pick(masses, total);
        returns += usize::from(stage.renews(&history, way)?);
        history = stage.after(
            &history,
            race.as_ref(),
            stage.branch(0, &history, way, 1.0),
            random,
        )?;
    }
    Ok(returns == TRIAL_RETURNS)
}

impl Aim {
    /// Adds what a history gathers while it waits in a state of this `value`.
    fn credit(
        self,
        history: &History,
        race: &Race,
        value: f64,
        random: &mut Random,
        found: &mut Found,
    ) -> Result<()> {
        let mut wait = || race.plain_wait(&runners(&history.clocks, history.ways.rate), random);
        match self {
            Self::At(_) => found.rare += history.weight * value * race.outlasting(),
            Self::Between(from, to) if value != 0.0 => {
                let (left, middle) = (history.now + wait(), (from + to) / 2.0);
                let [first, second] = [(from, middle), (middle, to)]
                    .map(|(from, to)| (left.min(to) - history.now.max(from)).max(0.0));
                found.rare += history.weight * value * (first + second);
                found.beside += history.weight * value * (second - first);
            }
            Self::Cycle | Self::CycleToTarget => {
                let wait = wait();
                if wait.is_infinite() {
                    return Err(invalid!(
                        "the system can come to rest for ever, so `method: rare` cannot find \
                         this mean"
                    )
                    .hint("give a finite `time`"));
                }
                found.rare += history.weight * value * wait;
                found.beside += history.weight * wait;
            }
            Self::ReachedBy(_) | Self::Between(..) => {}
        }
        Ok(())
    }
}

pub fn run(
    system: &dyn Stochastic,
    aim: Aim,
    atlas: &mut Atlas,
    random: &mut Random,
) -> Result<Found> {
    let (mut stage, first) = Stage::new(system, atlas)?;
    let (end, is_cycle) = match aim {
        Aim::ReachedBy(end) | Aim::At(end) | Aim::Between(_, end) => (end, false),
        Aim::Cycle | Aim::CycleToTarget => (f64::INFINITY, true),
    };
    let (mut histories, mut branches) = (vec![first], Vec::new());
    let (mut found, mut at_target) = (Found::default(), 0f64);
    for _ in 0..MAX_GENERATIONS {
        let races: Vec<_> = histories.iter().map(|history| history.race(end)).collect();
        let mut arrived = 0.0;
        branches.clear();
        for (number, (history, race)) in histories.iter().zip(&races).enumerate() {
            let value = stage.atlas.entries[history.state].value;
            if let Some(race) = race {
                arrived += if value != 0.0 { history.weight } else { 0.0 };
                if value != 0.0 && matches!(aim, Aim::ReachedBy(_) | Aim::CycleToTarget) {
                    found.rare += history.weight;
                    continue;
                }
                aim.credit(history, race, value, random, &mut found)?;
            }
            for (way, mass) in history.masses(race.as_ref()).enumerate() {
                let branch = stage.branch(number, history, way, history.weight * mass);
                if branch.mass < f64::MIN_POSITIVE || (is_cycle && stage.renews(history, way)?) {
                    continue;
                }
                stage.add(history, race.as_ref(), branch, end, &mut branches);
            }
        }
        // Of those at the target only a few may count, if it is asked about at one time.
        at_target += arrived;
        let counted = if let Aim::At(_) = aim {
            found.rare.abs()
        } else {
            1.0
        };
        let negligible = (NEGLIGIBLE_SHARE * at_target.min(counted)).max(LEAST_MASS);
        let mut next = Vec::new();
        for branch in select(&branches, negligible, random) {
            let own = stage.after(
                &histories[branch.history],
                races[branch.history].as_ref(),
                branch,
                random,
            )?;
            next.extend((own.weight > 0.0 && own.now.is_finite()).then_some(own));
        }
        found.moves += next.len() as u64;
        if next.is_empty() {
            return Ok(found);
        }
        histories = next;
    }
    Err(
        unfinished!("a run of `method: rare` has not ended after {MAX_GENERATIONS} firings").hint(
            "the net may never come back from where it can go; give a finite or shorter `time`",
        ),
    )
}
