//! One run, from event to event. Nothing is allocated on the way.
//!
//! The system and the releases, the attacks, and the rest each draw from their own part of the run's stream. Two
//! policies therefore meet the same attacks at the same moments.

use super::system::System;
use super::{MAX_CHANNELS, Patching, Settings};
use crate::math::numerics::ones;
use crate::math::random::Random;
use std::collections::VecDeque;

pub const CLEAN: &str = "clean";
pub const ATTACK: &str = "attack";
pub const RELEASE: &str = "patch released";

#[derive(Clone, Copy, Default)]
struct Channel {
    pfd: f64,
    waiting_patches: u32,
}

/// The memory of a run, which the next one uses again.
pub struct State {
    system: System,
    /// Each channel's active regions, and each kind's chance of success.
    active: Vec<u64>,
    success: Vec<f64>,
    /// Channels that wait for maintenance, in order.
    queue: VecDeque<usize>,
    /// The moment of each repeated attack to come, and the kind that it repeats.
    echoes: VecDeque<(f64, usize)>,
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        let system = System::new(settings);
        let (active, success) = (
            vec![0; settings.channels() * system.words],
            vec![0.0; system.rates.len()],
        );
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
    /// Sets of channels, as bits: those with an active region, those in the queue, and those that are to be patched.
    compromised: u32,
    queued: u32,
    to_patch: u32,
    in_maintenance: Option<usize>,
    common_pfd: f64,
    /// What the releases so far have added to each kind's rate.
    added_rate: f64,
    cleansings: f64,
    next_attack: f64,
    next_release: f64,
    maintenance_ends: f64,
    now: f64,
    pfd: f64,
    /// ∫pfd, as a sum and what rounding has dropped from it. A late window may be tiny beside the whole.
    area: [f64; 2],
    pub events: u64,
}

impl<'a> Run<'a> {
    pub fn new(settings: &'a Settings, state: &'a mut State, random: &'a mut Random) -> Self {
        let (attacks, chance) = (random.branch(1), random.branch(2));
        match settings.fixed_draw {
            Some(seed) => state
                .system
                .draw(settings, &mut Random::new(seed, u64::MAX)),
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
            area: [0.0; 2],
            events: 0,
        };
        (run.next_attack, run.next_release, run.pfd) = (
            run.attacks.exponential() / run.attack_rate(),
            run.wait_for_release(),
            run.system_pfd(),
        );
        run
    }

    fn attack_rate(&self) -> f64 {
        let rates = &self.state.system.rates;
        rates[rates.len() - 1] + self.added_rate * rates.len() as f64
    }

    /// How many releases it takes for each channel to have had one.
    fn release_streams(&self) -> f64 {
        if self.settings.separate_releases {
            self.settings.channels() as f64
        } else {
            1.0
        }
    }

    fn wait_for_release(&mut self) -> f64 {
        self.releases.exponential() / (self.settings.patch_rate * self.release_streams())
    }

    /// The common pfd fails all channels, and the rest of a channel's own pfd overlaps no other's.
    fn system_pfd(&self) -> f64 {
        let online = ((1u32 << self.settings.channels()) - 1)
            & !self.in_maintenance.map_or(0, |channel| 1 << channel);
        let count = self.settings.channels() - usize::from(self.in_maintenance.is_some());
        let Some(tolerated) = count.checked_sub(self.settings.needed) else {
            return 1.0;
        };
        let mut pfd = self.common_pfd;
        if tolerated == 0 {
            ones(online.into())
                .for_each(|channel| pfd += (self.channels[channel].pfd - self.common_pfd).max(0.0));
        }
        if ones(self.compromised.into()).nth(tolerated).is_some() {
            pfd += self.state.system.size_active_in(
                &self.state.active,
                self.compromised,
                tolerated + 1,
            );
        }
        pfd.min(1.0)
    }

    /// Plays every event up to `until`. Returns ∫pfd in its two parts, and the present pfd. `note` is told each
    /// channel's changes.
    pub fn advance(
        &mut self,
        until: f64,
        note: &mut impl FnMut(usize, f64, &'static str),
    ) -> [f64; 3] {
        loop {
            let (echo, cleansing) = (
                self.state
                    .echoes
                    .front()
                    .map_or(f64::INFINITY, |echo| echo.0),
                self.cleansings * self.settings.cleansing,
            );
            let earlier = |a: f64, b: f64| if a < b { a } else { b };
            let next = earlier(
                earlier(
                    earlier(echo, self.next_release),
                    earlier(cleansing, self.next_attack),
                ),
                self.maintenance_ends,
            );
            if next > until {
                return [
                    self.area[0],
                    self.area[1] + self.pfd * (until - self.now),
                    self.pfd,
                ];
            }
            let (added, before) = (self.pfd * (next - self.now), self.area[0]);
            self.area = [
                before + added,
                self.area[1] + (added - (before + added - before)),
            ];
            (self.now, self.events) = (next, self.events + 1);
            if next == self.maintenance_ends {
                self.end_maintenance(note);
            } else if next == cleansing {
                self.cleansings += 1.0;
                (0..self.settings.channels()).for_each(|channel| self.request(channel));
            } else if next == self.next_attack {
                self.first_attack(note);
            } else if next == self.next_release {
                self.release(note);
            } else if let Some((_, original)) = self.state.echoes.pop_front() {
                let kinds = self.settings.kinds[0];
                for kind in (original % kinds..self.state.success.len())
                    .step_by(kinds)
                    .filter(|&kind| kind != original)
                {
                    let luck = self.chance.uniform();
                    self.attack(kind, luck, note);
                }
            }
            if self.in_maintenance.is_none()
                && let Some(channel) = self.state.queue.pop_front()
            {
                self.start_maintenance(channel, note);
            }
            self.pfd = self.system_pfd();
        }
    }

    fn request(&mut self, channel: usize) {
        if self.queued & 1 << channel == 0 {
            self.queued |= 1 << channel;
            self.state.queue.push_back(channel);
        }
    }

    /// The channel is offline from here on, so it can be cleaned and patched at once.
    fn start_maintenance(
        &mut self,
        channel: usize,
        note: &mut impl FnMut(usize, f64, &'static str),
    ) {
        let (settings, bit, words) = (self.settings, 1 << channel, self.state.system.words);
        note(
            channel,
            self.now,
            if self.to_patch & bit != 0 {
                "patching"
            } else {
                "cleansing"
            },
        );
        if self.compromised & bit != 0 {
            self.state.active[channel * words..][..words].fill(0);
        }
        if self.to_patch & bit != 0 {
            let success = &mut self.state.success[settings.kinds[..channel].iter().sum()..]
                [..settings.kinds[channel]];
            for _ in 0..std::mem::take(&mut self.channels[channel].waiting_patches) {
                self.channels[channel].pfd *= settings.channel_factor;
                self.common_pfd *= settings.common_factor;
                let weakened = if settings.weakens_one {
                    std::slice::from_mut(&mut success[self.chance.below(settings.kinds[channel])])
                } else {
                    &mut *success
                };
                weakened
                    .iter_mut()
                    .for_each(|chance| *chance *= settings.success_factor);
            }
        }
        (self.compromised, self.queued, self.to_patch) = (
            self.compromised & !bit,
            self.queued & !bit,
            self.to_patch & !bit,
        );
        (self.in_maintenance, self.maintenance_ends) =
            (Some(channel), self.now + settings.downtime);
    }

    fn end_maintenance(&mut self, note: &mut impl FnMut(usize, f64, &'static str)) {
        self.in_maintenance
            .take()
            .into_iter()
            .for_each(|channel| note(channel, self.now, CLEAN));
        self.maintenance_ends = f64::INFINITY;
    }

    fn release(&mut self, note: &mut impl FnMut(usize, f64, &'static str)) {
        let (before, channels) = (self.attack_rate(), self.settings.channels());
        self.added_rate += self.settings.rate_increase / self.release_streams();
        let wait = if before > 0.0 {
            (self.next_attack - self.now) * before
        } else {
            self.attacks.exponential()
        };
        (self.next_attack, self.next_release) = (
            self.now + wait / self.attack_rate(),
            self.now + self.wait_for_release(),
        );
        let only = self
            .settings
            .separate_releases
            .then(|| self.releases.below(channels));
        for channel in only.map_or(0..channels, |only| only..only + 1) {
            note(channel, self.now, RELEASE);
            self.channels[channel].waiting_patches += 1;
            if self.settings.patching == Patching::Immediate {
                self.to_patch |= 1 << channel;
                self.request(channel);
            }
        }
    }

    /// The winner of the competing attacks. Its rate is its own, or else its equal share of what releases have added.
    fn first_attack(&mut self, note: &mut impl FnMut(usize, f64, &'static str)) {
        let (total, rates) = (self.attack_rate(), &self.state.system.rates);
        let (position, last) = (self.attacks.uniform() * total, rates.len() - 1);
        let kind = if position < rates[last] {
            rates.partition_point(|&sum| sum <= position)
        } else {
            (((position - rates[last]) / self.added_rate) as usize).min(last)
        };
        let luck = self.attacks.uniform();
        self.next_attack = self.now + self.attacks.exponential() / total;
        if self.attack(kind, luck, note)
            && let Some(delay) = self.settings.echo
        {
            self.state.echoes.push_back((self.now + delay, kind));
        }
    }

    fn attack(
        &mut self,
        kind: usize,
        luck: f64,
        note: &mut impl FnMut(usize, f64, &'static str),
    ) -> bool {
        let (system, activation) = (&self.state.system, self.settings.activation);
        let channel = system.channel_of[kind];
        note(channel, self.now, ATTACK);
        if self.in_maintenance == Some(channel) {
            return false;
        }
        let succeeds = luck < self.state.success[kind];
        for (active, &regions) in self.state.active[channel * system.words..]
            .iter_mut()
            .zip(system.regions(kind))
            .filter(|_| succeeds)
        {
            *active |= if activation == 1.0 {
                regions
            } else {
                ones(regions)
                    .filter(|_| self.chance.uniform() < activation)
                    .fold(0, |bits, bit| bits | 1 << bit)
            };
            self.compromised |= u32::from(*active != 0) << channel;
        }
        if self.compromised & 1 << channel != 0 {
            note(channel, self.now, "compromised");
            if let Patching::Deferred(detection) = self.settings.patching
                && self.channels[channel].waiting_patches > 0
                && self.chance.uniform() < detection
            {
                self.to_patch |= 1 << channel;
                self.request(channel);
            }
        }
        succeeds
    }
}
