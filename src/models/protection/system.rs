//! A drawn system: the sizes of the failure regions, and each kind of attack with its rate and its regions.

use super::{MAX_CHANNELS, Settings};
use crate::math::numerics::ones;
use crate::math::random::Random;

/// A set of regions is a row of bits, this many to a word.
const BITS: usize = u64::BITS as usize;

pub struct System {
    pub words: usize,
    sizes: Vec<f64>,
    /// Kinds are numbered through all channels. Each has a channel, and the sum of the rates up to its own.
    pub channel_of: Vec<usize>,
    pub rates: Vec<f64>,
    regions: Vec<u64>,
}

impl System {
    pub fn new(settings: &Settings) -> Self {
        let channel_of: Vec<_> = settings
            .kinds
            .iter()
            .enumerate()
            .flat_map(|(channel, &kinds)| std::iter::repeat_n(channel, kinds))
            .collect();
        let (words, kinds) = (settings.regions.div_ceil(BITS), channel_of.len());
        Self {
            words,
            sizes: vec![0.0; settings.regions],
            channel_of,
            rates: vec![0.0; kinds],
            regions: vec![0; kinds * words],
        }
    }

    pub fn draw(&mut self, settings: &Settings, random: &mut Random) {
        let between =
            |[low, high]: [f64; 2], random: &mut Random| low + (high - low) * random.uniform();
        self.sizes
            .fill_with(|| between(settings.region_size, random));
        self.regions.fill(0);
        for (rate, regions) in self
            .rates
            .iter_mut()
            .zip(self.regions.chunks_mut(self.words))
        {
            *rate = between(settings.attack_rate, random);
            let mut wanted = 1 + random.below(settings.max_regions);
            while wanted > 0 {
                let region = random.below(settings.regions);
                wanted -= usize::from(regions[region / BITS] >> (region % BITS) & 1 == 0);
                regions[region / BITS] |= 1 << (region % BITS);
            }
        }
        // A synchronised adversary has the first channel's kinds for all.
        for kind in (settings.kinds[0]..self.rates.len()).filter(|_| settings.echo.is_some()) {
            let model = kind % settings.kinds[0];
            self.rates[kind] = self.rates[model];
            self.regions.copy_within(
                model * self.words..(model + 1) * self.words,
                kind * self.words,
            );
        }
        (1..self.rates.len()).for_each(|kind| self.rates[kind] += self.rates[kind - 1]);
    }

    pub fn regions(&self, kind: usize) -> &[u64] {
        &self.regions[kind * self.words..][..self.words]
    }

    /// The total size of the regions that are active in at least `enough` of the `channels`, given as bits.
    pub fn size_active_in(&self, active: &[u64], channels: u32, enough: usize) -> f64 {
        let mut size = 0.0;
        for word in 0..self.words {
            let mut in_at_least = [0; MAX_CHANNELS + 1];
            in_at_least[0] = u64::MAX;
            for channel in ones(channels.into()) {
                (1..=enough).rev().for_each(|count| {
                    in_at_least[count] |=
                        in_at_least[count - 1] & active[channel * self.words + word]
                });
            }
            ones(in_at_least[enough]).for_each(|bit| size += self.sizes[word * BITS + bit]);
        }
        size
    }
}
