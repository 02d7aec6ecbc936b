//! Which of a history's delays ends first, and when.
//!
//! With cumulative hazards H, the delay i ends first at t with the density hᵢ(t) e^(−ΣH(t)). Time is
//! cut into strata over which ΣH grows little. Holding the others' survival at each stratum's start
//! gives a mass that is easy to sum and to draw from, and the draw's weight corrects it.

use super::Clock;
use crate::math::lifetime::Lifetime;
use crate::math::random::Random;
use smallvec::SmallVec;

/// Times that differ by less than this share are equal on paper.
const ROUNDING: f64 = 1e-12;
/// All that comes after this much hazard is one stratum.
const LAST_HAZARD: f64 = 70.0;
/// No stratum is narrower than this share of its start, nor than the second number.
const NARROWEST: f64 = 1e-2;
const SHORTEST: f64 = 1e-200;
/// A deadline is felt so many waits ahead. A random one's hazard rate grows by the second factor.
const LOOMING_WAITS: f64 = 64.0;
const STEEP: f64 = 100.0;

#[derive(Clone)]
pub(super) struct Running {
    pub clock: Clock,
    pub age: f64,
}

impl Running {
    /// Whether it is like a deadline: due within some `usual` waits and the time that is `left`, and
    /// far less likely to end within the next one than later.
    pub fn looms(&self, usual: f64, left: f64) -> bool {
        let (law, speed) = (self.clock.law.plain(), self.clock.speed);
        let reach = left.min(LOOMING_WAITS * usual);
        if let Lifetime::Fixed(delay) = *law {
            return delay - self.age <= speed * reach;
        }
        let so_far = law.hazard_so_far(self.age);
        let rate = |wait: f64| (law.cumulative_hazard(self.age + speed * wait) - so_far) / wait;
        rate(reach) > STEEP * rate(usual)
    }
}

/// What ends a wait.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Winner {
    Rates,
    /// By its position.
    Clock(usize),
}

struct Runner<'a> {
    winner: Winner,
    law: &'a Lifetime,
    age: f64,
    speed: f64,
    so_far: f64,
}

impl Runner<'_> {
    fn hazard(&self, wait: f64) -> f64 {
        (self.law.cumulative_hazard(self.age + self.speed * wait) - self.so_far).max(0.0)
    }

    fn wait(&self, hazard: f64) -> f64 {
        ((self.law.age_at(self.so_far + hazard) - self.age) / self.speed).max(0.0)
    }
}

/// The delays that are random. All exponential ones run as one, at unit rate and their total speed.
pub(super) fn runners(clocks: &[Running], rate: f64) -> Runners<'_> {
    static UNIT: Lifetime = Lifetime::Exponential { rate: 1.0 };
    let pool = Runner {
        winner: Winner::Rates,
        law: &UNIT,
        age: 0.0,
        speed: rate,
        so_far: 0.0,
    };
    let own = clocks
        .iter()
        .enumerate()
        .map(|(position, Running { clock, age })| Runner {
            winner: Winner::Clock(position),
            law: clock.law.plain(),
            age: *age,
            speed: clock.speed,
            so_far: clock.law.hazard_so_far(*age),
        });
    Runners(
        [pool]
            .into_iter()
            .chain(own)
            .filter(|runner| runner.speed > 0.0 && !matches!(runner.law, Lifetime::Fixed(_)))
            .collect(),
    )
}

pub(super) struct Runners<'a>(SmallVec<[Runner<'a>; 4]>);

pub(super) struct Race {
    /// When the first fixed delay ends, or else the time runs out.
    deadline: f64,
    fixed: Option<usize>,
    winners: SmallVec<[Winner; 4]>,
    /// The strata's borders, from 0 to the deadline.
    times: SmallVec<[f64; 2]>,
    /// At each border, each runner's hazard.
    hazards: SmallVec<[f64; 2]>,
}

impl Race {
    /// A fixed delay that ends just as the time that is `left` does comes first.
    pub fn new(clocks: &[Running], rate: f64, now: f64, left: f64) -> Self {
        let (mut deadline, mut fixed) = (left, None);
        for (position, Running { clock, age }) in clocks
            .iter()
            .enumerate()
            .filter(|(_, own)| own.clock.speed > 0.0)
        {
            if let Lifetime::Fixed(delay) = *clock.law.plain()
                && delay.is_finite()
            {
                let wait = ((delay - age) / clock.speed).max(0.0);
                let slack = ROUNDING * if fixed.is_some() { -delay } else { now + wait };
                if wait <= deadline + slack {
                    (deadline, fixed) = (wait.min(deadline), Some(position));
                }
            }
        }
        let Runners(runners) = runners(clocks, rate);
        let mut race = Self {
            deadline,
            fixed,
            winners: runners.iter().map(|runner| runner.winner).collect(),
            times: SmallVec::from_elem(0.0, 1),
            hazards: SmallVec::from_elem(0.0, runners.len()),
        };
        let (mut start, mut total) = (0.0, 0.0);
        let mut width = if deadline.is_finite() { deadline } else { 1.0 };
        while start < deadline && total < f64::INFINITY && !runners.is_empty() {
            let is_last = runners.len() == 1 || total > LAST_HAZARD;
            let end = if is_last {
                deadline
            } else {
                deadline.min(start + width)
            };
            let hazards: SmallVec<[f64; 8]> =
                runners.iter().map(|runner| runner.hazard(end)).collect();
            let (sum, allowed) = (hazards.iter().sum::<f64>(), 1.0 + total / 4.0);
            if !is_last
                && sum - total > allowed
                && end.is_finite()
                && width > (NARROWEST * start).max(SHORTEST)
            {
                width = (end - start) / 4.0;
                continue;
            }
            width *= if sum - total < allowed / 8.0 {
                4.0
            } else {
                1.5
            };
            race.times.push(end);
            race.hazards.extend(hazards);
            (start, total) = (end, sum);
        }
        race
    }

    fn at(&self, border: usize) -> &[f64] {
        &self.hazards[border * self.winners.len()..][..self.winners.len()]
    }

    fn survival(&self, border: usize) -> f64 {
        libm::exp(-self.at(border).iter().sum::<f64>())
    }

    /// A runner's mass in each stratum.
    fn masses(&self, runner: usize) -> impl Iterator<Item = f64> + Clone {
        (1..self.times.len()).map(move |end| {
            self.survival(end - 1)
                * -libm::expm1(self.at(end - 1)[runner] - self.at(end)[runner]).min(0.0)
        })
    }

    /// The chance that nothing happens in the time that is left.
    pub fn outlasting(&self) -> f64 {
        if self.fixed.is_some() {
            0.0
        } else {
            self.survival(self.times.len() - 1)
        }
    }

    /// A little more than the chance of this winner.
    pub fn mass(&self, winner: Winner) -> f64 {
        match self.winners.iter().position(|&own| own == winner) {
            Some(runner) => self.masses(runner).sum(),
            None if self.fixed.map(Winner::Clock) == Some(winner) => {
                self.survival(self.times.len() - 1)
            }
            None => 0.0,
        }
    }

    /// The wait for this winner below which lies this `share` of its mass, and the factor that turns
    /// the mass into an estimate of its chance.
    pub fn draw(&self, winner: Winner, Runners(runners): &Runners, share: f64) -> (f64, f64) {
        let Some(runner) = self.winners.iter().position(|&own| own == winner) else {
            return (self.deadline, 1.0);
        };
        let masses: SmallVec<[f64; 16]> = self.masses(runner).collect();
        let (mut stratum, mut left) = (0, share * masses.iter().sum::<f64>());
        let last = masses.iter().rposition(|&mass| mass > 0.0).unwrap_or(0);
        while stratum < last && left >= masses[stratum] {
            left -= masses[stratum];
            stratum += 1;
        }
        let within = (left / masses[stratum]).min(1.0 - f64::EPSILON);
        let (before, after) = (self.at(stratum), self.at(stratum + 1));
        let more = -libm::log1p(within * libm::expm1(before[runner] - after[runner]));
        let wait = runners[runner]
            .wait(before[runner] + more)
            .clamp(self.times[stratum], self.times[stratum + 1]);
        let others = runners
            .iter()
            .zip(before)
            .filter(|(other, _)| other.winner != winner);
        (
            wait,
            libm::exp(
                others
                    .map(|(other, before)| before - other.hazard(wait))
                    .sum(),
            ),
        )
    }

    /// Whether so many waits like this winner's would take much of the time that is `left`.
    pub fn is_pressed(&self, winner: Winner, runners: &Runners, waits: f64, left: f64) -> bool {
        self.is_random(winner) && 2.0 * waits * self.median(winner, runners) > left
    }

    pub fn is_random(&self, winner: Winner) -> bool {
        self.winners.contains(&winner)
    }

    pub fn median(&self, winner: Winner, runners: &Runners) -> f64 {
        let (wait, _) = self.draw(winner, runners, 0.5);
        wait
    }

    /// A wait for whatever comes first, by the true laws.
    pub fn plain_wait(&self, Runners(runners): &Runners, random: &mut Random) -> f64 {
        runners
            .iter()
            .map(|runner| runner.wait(random.exponential()))
            .fold(self.deadline, f64::min)
    }
}
