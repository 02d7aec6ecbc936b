//! One run, from event to event. Nothing is allocated on the way.
//!
//! The system and the releases, the attacks, and the rest each draw from their own part of the
//! run's stream. Two policies therefore meet the same attacks at the same moments.

use super::declaration::{MAX_CHANNELS, Releases, Weakened};
use super::settings::{Patching, Settings};
use super::system::System;
use crate::math::numerics::ones;
use crate::math::random::Random;
use std::collections::VecDeque;

/// The stream of a fixed draw, which is that of no run.
const FIXED_STREAM: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    Clean,
    Compromised,
    Cleansing,
    Patching,
}

/// What a run tells of a channel as it goes.
#[derive(Clone, Copy)]
pub enum Happening {
    Attack,
    Release,
    /// The condition from here on, which may be the same as before.
    Is(Condition),
}

/// ∫pfd, as a sum and what rounding has dropped from it. A late window may be tiny beside the
/// whole.
#[derive(Clone, Copy, Default)]
pub struct Area {
    sum: f64,
    residue: f64,
}

impl Area {
    /// Compensated summation. The residue is exact for a term that is no larger than the sum.
    #[inline]
    fn include(&mut self, term: f64) {
        let sum = self.sum + term;
        self.residue += term - (sum - self.sum);
        self.sum = sum;
    }

    pub fn total(self) -> f64 {
        self.sum + self.residue
    }

    pub fn since(self, earlier: Self) -> f64 {
        (self.sum - earlier.sum) + (self.residue - earlier.residue)
    }
}

/// The system's pfd at a moment, and its integral up to then.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    pub pfd: f64,
    pub area: Area,
}

/// A successful attack that is still to be repeated on the other channels.
struct Echo {
    moment: f64,
    kind: usize,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    pfd: f64,
    waiting_patches: u32,
}

/// The memory of a run, which the next one uses again.
pub struct State {
    system: System,
    /// Each channel's active regions.
    active: Vec<u64>,
    /// Each kind's chance of success.
    success: Vec<f64>,
    /// Channels that wait for maintenance, in order.
    queue: VecDeque<usize>,
    /// In order of time, since all have the same delay.
    echoes: VecDeque<Echo>,
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        let system = System::new(settings);
        let active = vec![0; settings.channels() * system.words];
        let success = vec![0.0; system.rates.len()];
        Self {
            system,
            active,
            success,
            queue: VecDeque::with_capacity(MAX_CHANNELS),
            echoes: VecDeque::with_capacity(64),
        }
    }
}

pub struct Run<'a> {
    settings: &'a Settings,
    state: &'a mut State,
    releases: &'a mut Random,
    attacks: Random,
    chance: Random,
    channels: [Channel; MAX_CHANNELS],
    /// Sets of channels, as bits: those with an active region, those in the queue, and those that
    /// are to be patched.
    compromised: u32,
    queued: u32,
    to_patch: u32,
    in_maintenance: Option<usize>,
    common_pfd: f64,
    /// What the releases so far have added to each kind's rate.
    added_rate: f64,
    /// The number of the next cleansing, from 1.
    cleansings: f64,
    next_attack: f64,
    next_release: f64,
    maintenance_ends: f64,
    now: f64,
    pfd: f64,
    /// Whether the event under way has changed anything that `pfd` depends on.
    is_stale: bool,
    area: Area,
    pub events: u64,
}

impl<'a> Run<'a> {
    pub fn new(settings: &'a Settings, state: &'a mut State, random: &'a mut Random) -> Self {
        let attacks = random.branch(1);
        let chance = random.branch(2);
        match settings.fixed_draw {
            Some(seed) => state
                .system
                .draw(settings, &mut Random::new(seed, FIXED_STREAM)),
            None => state.system.draw(settings, random),
        }
        state.active.fill(0);
        state.success.fill(settings.success);
        state.queue.clear();
        state.echoes.clear();
        let channels = std::array::from_fn(|channel| Channel {
            pfd: settings.channel_pfd.get(channel).copied().unwrap_or(0.0),
            waiting_patches: 0,
        });
        let mut run = Self {
            settings,
            state,
            releases: random,
            attacks,
            chance,
            channels,
            compromised: 0,
            queued: 0,
            to_patch: 0,
            in_maintenance: None,
            common_pfd: settings.common_pfd,
            added_rate: 0.0,
            cleansings: 1.0,
            next_attack: 0.0,
            next_release: 0.0,
            maintenance_ends: f64::INFINITY,
            now: 0.0,
            pfd: 0.0,
            is_stale: false,
            area: Area::default(),
            events: 0,
        };
        run.next_attack = run.attacks.exponential() / run.attack_rate();
        run.next_release = run.wait_for_release();
        run.pfd = run.system_pfd();
        run
    }

    /// The rate of all kinds together.
    fn attack_rate(&self) -> f64 {
        let rates = &self.state.system.rates;
        rates[rates.len() - 1] + self.added_rate * rates.len() as f64
    }

    /// How many releases it takes for each channel to have had one.
    fn release_streams(&self) -> f64 {
        match self.settings.releases {
            Releases::Shared => 1.0,
            Releases::Separate => self.settings.channels() as f64,
        }
    }

    fn wait_for_release(&mut self) -> f64 {
        self.releases.exponential() / (self.settings.patch_rate * self.release_streams())
    }

    /// The chance that a demand leaves fewer than `needed` online channels correct.
    ///
    /// The common pfd fails all channels, and the rest of a channel's own pfd overlaps no other's,
    /// so it counts only if no failure is tolerated. A region adds its size once it is active in
    /// more channels than are tolerated. Section III.F has this for one channel out of two.
    fn system_pfd(&self) -> f64 {
        let count = self.settings.channels() - usize::from(self.in_maintenance.is_some());
        let Some(tolerated) = count.checked_sub(self.settings.needed) else {
            return 1.0;
        };
        let mut pfd = self.common_pfd;
        if tolerated == 0 {
            let channels = &self.channels[..self.settings.channels()];
            for (number, channel) in channels.iter().enumerate() {
                let counts = self.in_maintenance != Some(number) && channel.pfd > self.common_pfd;
                pfd += std::hint::select_unpredictable(counts, channel.pfd - self.common_pfd, 0.0);
            }
        }
        if self.compromised.count_ones() as usize > tolerated {
            pfd += self.state.system.size_active_in(
                &self.state.active,
                self.compromised,
                tolerated + 1,
            );
        }
        pfd.min(1.0)
    }

    /// Plays every event up to `until`. `note` is told the channel and the moment of whatever
    /// happens.
    pub fn advance(&mut self, until: f64, note: &mut impl FnMut(usize, f64, Happening)) -> Reading {
        loop {
            let echo = self
                .state
                .echoes
                .front()
                .map_or(f64::INFINITY, |echo| echo.moment);
            let cleansing = self.cleansings * self.settings.cleansing;
            // Cheaper than `f64::min`, which has to allow for NaN.
            let earlier = |a: f64, b: f64| if a < b { a } else { b };
            let next = earlier(
                earlier(
                    earlier(echo, self.next_release),
                    earlier(cleansing, self.next_attack),
                ),
                self.maintenance_ends,
            );
            if next > until {
                let mut area = self.area;
                area.residue += self.pfd * (until - self.now);
                return Reading {
                    pfd: self.pfd,
                    area,
                };
            }
            self.area.include(self.pfd * (next - self.now));
            self.now = next;
            self.events += 1;
            if next == self.maintenance_ends {
                self.end_maintenance(note);
            } else if next == cleansing {
                self.cleansings += 1.0;
                for channel in 0..self.settings.channels() {
                    self.request(channel);
                }
            } else if next == self.next_attack {
                self.first_attack(note);
            } else if next == self.next_release {
                self.release(note);
            } else if let Some(echo) = self.state.echoes.pop_front() {
                self.repeat_attack(echo.kind, note);
            }
            if self.in_maintenance.is_none()
                && let Some(channel) = self.state.queue.pop_front()
            {
                self.start_maintenance(channel, note);
            }
            if std::mem::take(&mut self.is_stale) {
                self.pfd = self.system_pfd();
            }
        }
    }

    /// Puts a channel in the queue for maintenance, unless it is there.
    fn request(&mut self, channel: usize) {
        if self.queued & 1 << channel == 0 {
            self.queued |= 1 << channel;
            self.state.queue.push_back(channel);
        }
    }

    /// The channel is offline from here on, so it can be cleaned and patched at once.
    fn start_maintenance(&mut self, channel: usize, note: &mut impl FnMut(usize, f64, Happening)) {
        let bit = 1u32 << channel;
        if self.to_patch & bit != 0 {
            note(channel, self.now, Happening::Is(Condition::Patching));
            self.apply_patches(channel);
        } else {
            note(channel, self.now, Happening::Is(Condition::Cleansing));
        }
        if self.compromised & bit != 0 {
            let words = self.state.system.words;
            self.state.active[channel * words..][..words].fill(0);
        }
        self.compromised &= !bit;
        self.queued &= !bit;
        self.to_patch &= !bit;
        self.in_maintenance = Some(channel);
        self.is_stale = true;
        self.maintenance_ends = self.now + self.settings.downtime;
    }

    /// Each waiting patch lowers the channel's pfd, the common pfd, and chances of success.
    fn apply_patches(&mut self, channel: usize) {
        let settings = self.settings;
        let first_kind: usize = settings.kinds[..channel].iter().sum();
        let kinds = settings.kinds[channel];
        let success = &mut self.state.success[first_kind..][..kinds];
        let patches = std::mem::take(&mut self.channels[channel].waiting_patches);
        for _ in 0..patches {
            self.channels[channel].pfd *= settings.channel_factor;
            self.common_pfd *= settings.common_factor;
            match settings.weakened {
                Weakened::One => success[self.chance.below(kinds)] *= settings.success_factor,
                Weakened::All => {
                    for chance in success.iter_mut() {
                        *chance *= settings.success_factor;
                    }
                }
            }
        }
    }

    fn end_maintenance(&mut self, note: &mut impl FnMut(usize, f64, Happening)) {
        if let Some(channel) = self.in_maintenance.take() {
            note(channel, self.now, Happening::Is(Condition::Clean));
        }
        self.maintenance_ends = f64::INFINITY;
        self.is_stale = true;
    }

    /// A patch comes out. It raises every attack rate, whether or not it is ever applied.
    fn release(&mut self, note: &mut impl FnMut(usize, f64, Happening)) {
        let before = self.attack_rate();
        self.added_rate += self.settings.rate_increase / self.release_streams();
        // What is left of an exponential wait is exponential, so it is scaled and not drawn again.
        let wait = if before > 0.0 {
            (self.next_attack - self.now) * before
        } else {
            self.attacks.exponential()
        };
        self.next_attack = self.now + wait / self.attack_rate();
        self.next_release = self.now + self.wait_for_release();
        let channels = self.settings.channels();
        let concerned = match self.settings.releases {
            Releases::Shared => 0..channels,
            Releases::Separate => {
                let only = self.releases.below(channels);
                only..only + 1
            }
        };
        for channel in concerned {
            note(channel, self.now, Happening::Release);
            self.channels[channel].waiting_patches += 1;
            if self.settings.patching == Patching::Immediate {
                self.to_patch |= 1 << channel;
                self.request(channel);
            }
        }
    }

    /// The winner of the competing attacks. Its rate is its own, or else its equal share of what
    /// releases have added.
    fn first_attack(&mut self, note: &mut impl FnMut(usize, f64, Happening)) {
        let total = self.attack_rate();
        let position = self.attacks.uniform() * total;
        let kind = self.state.system.kind_at(position, self.added_rate);
        let luck = self.attacks.uniform();
        self.next_attack = self.now + self.attacks.exponential() / total;
        let succeeded = self.attack(kind, luck, note);
        if let Some(delay) = self.settings.echo
            && succeeded
        {
            let moment = self.now + delay;
            self.state.echoes.push_back(Echo { moment, kind });
        }
    }

    /// The same kind of attack as `original`, on each of the other channels.
    fn repeat_attack(&mut self, original: usize, note: &mut impl FnMut(usize, f64, Happening)) {
        let kinds_each = self.settings.kinds[0];
        for kind in (original % kinds_each..self.state.success.len()).step_by(kinds_each) {
            if kind != original {
                let luck = self.chance.uniform();
                self.attack(kind, luck, note);
            }
        }
    }

    /// Returns whether the attack succeeds. `luck` is a uniform draw, which is made even if the
    /// channel is offline, so that the stream does not depend on the policy.
    #[inline(always)]
    fn attack(
        &mut self,
        kind: usize,
        luck: f64,
        note: &mut impl FnMut(usize, f64, Happening),
    ) -> bool {
        let system = &self.state.system;
        let channel = system.channel_of[kind];
        note(channel, self.now, Happening::Attack);
        if self.in_maintenance == Some(channel) {
            return false;
        }
        let succeeds = luck < self.state.success[kind];
        let words = &mut self.state.active[channel * system.words..];
        let activation = self.settings.activation;
        let mut newly = 0;
        for (active, &regions) in words.iter_mut().zip(system.regions(kind)) {
            let mut struck = std::hint::select_unpredictable(succeeds, regions, 0);
            if activation < 1.0 {
                for bit in ones(struck) {
                    struck ^= u64::from(self.chance.uniform() >= activation) << bit;
                }
            }
            newly |= struck & !*active;
            *active |= struck;
        }
        self.compromised |= u32::from(newly != 0) << channel;
        self.is_stale |= newly != 0;
        let is_compromised = self.compromised & 1 << channel != 0;
        if is_compromised {
            note(channel, self.now, Happening::Is(Condition::Compromised));
        }
        if let Patching::Deferred { detection } = self.settings.patching
            && is_compromised & (self.channels[channel].waiting_patches > 0)
            && self.chance.uniform() < detection
        {
            self.to_patch |= 1 << channel;
            self.request(channel);
        }
        succeeds
    }
}
