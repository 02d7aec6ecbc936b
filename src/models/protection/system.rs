//! A drawn system: the sizes of the failure regions, and each kind of attack with its rate and its
//! regions (sections III.C and III.D).

use super::declaration::MAX_CHANNELS;
use super::settings::{Ordered, Settings};
use crate::math::numerics::ones;
use crate::math::random::Random;

/// A set of regions is a row of bits, this many to a word.
const BITS: usize = u64::BITS as usize;

/// So many are counted sooner than they are searched.
const FEW_KINDS: usize = 64;

pub struct System {
    /// The words in a set of regions.
    pub words: usize,
    /// For each region, the chance that a demand falls in it.
    sizes: Vec<f64>,
    /// For each kind, its channel. Kinds are numbered through all channels.
    pub channel_of: Vec<usize>,
    /// For each kind, the sum of the rates up to its own.
    pub rates: Vec<f64>,
    /// For each kind, the set of regions that it activates.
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
        let words = settings.regions.div_ceil(BITS);
        let kinds = channel_of.len();
        Self {
            words,
            sizes: vec![0.0; settings.regions],
            channel_of,
            rates: vec![0.0; kinds],
            regions: vec![0; kinds * words],
        }
    }

    /// Sizes and rates are uniform between their limits. A kind has from 1 to `max_regions`
    /// distinct regions, each number as likely as another.
    pub fn draw(&mut self, settings: &Settings, random: &mut Random) {
        let between = |Ordered { low, high }: Ordered, random: &mut Random| {
            low + (high - low) * random.uniform()
        };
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
                let word = &mut regions[region / BITS];
                let bit = 1u64 << (region % BITS);
                let is_new = *word & bit == 0;
                wanted -= usize::from(is_new);
                *word |= bit;
            }
        }
        // A synchronised adversary has the first channel's kinds for all.
        if settings.echo.is_some() {
            for kind in settings.kinds[0]..self.rates.len() {
                let model = kind % settings.kinds[0];
                self.rates[kind] = self.rates[model];
                self.regions.copy_within(
                    model * self.words..(model + 1) * self.words,
                    kind * self.words,
                );
            }
        }
        for kind in 1..self.rates.len() {
            self.rates[kind] += self.rates[kind - 1];
        }
    }

    /// The kind at this `position` along the sum of all rates, when `added` has been added to each.
    /// Both cases are worked out, since no processor could foresee which holds.
    #[inline]
    pub fn kind_at(&self, position: f64, added: f64) -> usize {
        let last = self.rates.len() - 1;
        let own = if last < FEW_KINDS {
            self.rates.iter().filter(|&&sum| sum <= position).count()
        } else {
            self.rates.partition_point(|&sum| sum <= position)
        };
        let shared = (((position - self.rates[last]) / added) as u32 as usize).min(last);
        std::hint::select_unpredictable(own <= last, own, shared)
    }

    pub fn regions(&self, kind: usize) -> &[u64] {
        &self.regions[kind * self.words..][..self.words]
    }

    /// The total size of the regions that are active in at least `enough` of the `channels`, given
    /// as bits.
    pub fn size_active_in(&self, active: &[u64], channels: u32, enough: usize) -> f64 {
        let mut size = 0.0;
        for word in 0..self.words {
            let of_channels =
                ones(channels.into()).map(|channel| active[channel * self.words + word]);
            for bit in ones(in_at_least(enough, of_channels)) {
                size += self.sizes[word * BITS + bit];
            }
        }
        size
    }
}

/// The bits that are set in `enough` of the `words`.
#[inline]
fn in_at_least(enough: usize, words: impl Iterator<Item = u64>) -> u64 {
    // For each count, the bits that are set in so many of the words seen so far. The usual counts
    // stay in registers.
    let (mut once, mut twice) = (0, 0);
    if enough <= 2 {
        for word in words {
            twice |= once & word;
            once |= word;
        }
        return if enough == 1 { once } else { twice };
    }
    let mut seen = [0; MAX_CHANNELS + 1];
    seen[0] = u64::MAX;
    for word in words {
        for count in (0..enough).rev() {
            seen[count + 1] |= seen[count] & word;
        }
    }
    seen[enough]
}
