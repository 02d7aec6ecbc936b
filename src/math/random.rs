//! The random numbers of one run.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone)]
pub struct Random(ChaCha8Rng);

/// A branch starts this many bits up its run's stream, far past anything that the run itself draws.
const BRANCH_BITS: u32 = 60;

impl Random {
    /// Stream `run` of ChaCha8, whose key is the seed in little-endian order followed by zeros.
    pub fn new(seed: u64, run: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(run);
        Self(generator)
    }

    /// A separate part of this run's stream. Giving each source of chance its own keeps policies in step.
    pub fn branch(&self, number: u8) -> Self {
        let mut branch = self.clone();
        branch.0.set_word_pos(u128::from(number) << BRANCH_BITS);
        branch
    }

    pub fn draws(&self) -> u64 {
        (self.0.get_word_pos() / 2) as u64
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as i64 as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(std::f64::consts::TAU * self.uniform())
    }

    /// Gamma with rate 1, by the method of Marsaglia and Tsang (2000).
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * libm::pow(self.uniform(), 1.0 / shape);
        }
        let centre = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let root = 1.0 + z / (9.0 * centre).sqrt();
            let cube = root * root * root;
            if root > 0.0
                && -self.exponential() < 0.5 * z * z + centre * (1.0 - cube + libm::log(cube))
            {
                return centre * cube;
            }
        }
    }

    /// Uniform on `0..count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// The index of one of `weights`, which add up to `total`, in proportion to its size.
    #[inline]
    pub fn pick(&mut self, weights: impl IntoIterator<Item = f64>, total: f64) -> usize {
        let (mut left, mut chosen) = (self.uniform() * total, 0);
        for (index, weight) in weights
            .into_iter()
            .enumerate()
            .filter(|&(_, weight)| weight > 0.0)
        {
            (left, chosen) = (left - weight, index);
            if left < 0.0 {
                break;
            }
        }
        chosen
    }
}
