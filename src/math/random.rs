//! The random numbers of one run.

use super::numerics::logarithm::to_exponentials;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone)]
pub struct Random {
    generator: ChaCha8Rng,
    /// The draws that the generator makes in one go, and how many of them are used.
    block: [[u8; 8]; BLOCK],
    used: usize,
    /// What each would give as an exponential number, if `has_exponentials`. Logarithms are several
    /// times cheaper side by side, and no event then waits for one.
    exponentials: [f64; BLOCK],
    has_exponentials: bool,
}

const BLOCK: usize = 32;
/// A branch starts this many bits up its run's stream, far past anything that the run itself draws.
const BRANCH_BITS: u32 = 60;
/// The random bits of a uniform number. A float has one more, for the half that centres it.
const UNIFORM_BITS: u32 = 52;

#[inline]
fn uniform(draw: [u8; 8]) -> f64 {
    // As the fraction of a number from 1 to 2, the bits need no conversion. Nothing is rounded.
    let fraction = u64::from_le_bytes(draw) >> (u64::BITS - UNIFORM_BITS);
    f64::from_bits(1f64.to_bits() | fraction) - (1.0 - f64::EPSILON / 2.0)
}

impl Random {
    /// Stream `run` of ChaCha8, whose key is the seed in little-endian order followed by zeros.
    pub fn new(seed: u64, run: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(run);
        Self::of(generator)
    }

    fn of(generator: ChaCha8Rng) -> Self {
        Self {
            generator,
            block: [[0; 8]; BLOCK],
            used: BLOCK,
            exponentials: [0.0; BLOCK],
            has_exponentials: false,
        }
    }

    /// Takes the next draw, and gives its position in the block.
    #[inline]
    fn advance(&mut self) -> usize {
        if self.used >= BLOCK {
            self.refill();
        }
        self.used += 1;
        (self.used - 1) % BLOCK
    }

    #[inline(never)]
    fn refill(&mut self) {
        self.generator.fill_bytes(self.block.as_flattened_mut());
        (self.used, self.has_exponentials) = (0, false);
    }

    /// A separate part of this run's stream. Giving each source of chance its own keeps policies in
    /// step.
    pub fn branch(&self, number: u8) -> Self {
        let mut generator = self.generator.clone();
        generator.set_word_pos(u128::from(number) << BRANCH_BITS);
        Self::of(generator)
    }

    /// How far along its stream this is, in draws of two 32-bit words.
    pub fn draws(&self) -> u64 {
        (self.generator.get_word_pos() / 2) as u64 - (BLOCK - self.used) as u64
    }

    /// Uniform on the open interval (0, 1): the middle of one of 2⁵² equal parts.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        uniform(self.block[self.advance()])
    }

    /// Exponential with mean 1, as −ln U. The least U keeps it below 37.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        let position = self.advance();
        if !self.has_exponentials {
            self.take_logarithms();
        }
        self.exponentials[position]
    }

    #[inline(never)]
    fn take_logarithms(&mut self) {
        self.exponentials = self.block.map(uniform);
        to_exponentials(&mut self.exponentials);
        self.has_exponentials = true;
    }

    /// Standard normal, as √(−2 ln U) · cos 2πV (Box and Muller, 1958).
    pub fn normal(&mut self) -> f64 {
        let radius = (2.0 * self.exponential()).sqrt();
        let angle = std::f64::consts::TAU * self.uniform();
        radius * libm::cos(angle)
    }

    /// Gamma with rate 1, by the method of Marsaglia and Tsang (2000).
    ///
    /// With d = shape − 1/3 and a normal z, it proposes d·v for v = (1 + z/√(9d))³, and accepts if
    /// ln U < z²/2 + d (1 − v + ln v). A shape below 1 takes a draw for shape + 1 times
    /// U^(1/shape), which may underflow to 0 if the shape is tiny.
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

    /// Uniform on `0..count`, by scaling one draw. No chance is off by more than 2⁻⁶⁴.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        let draw = u64::from_le_bytes(self.block[self.advance()]);
        ((u128::from(draw) * count as u128) >> 64) as usize
    }

    /// The index of one of `weights`, which add up to `total`, in proportion to its size. If
    /// rounding leaves some of the total over, that goes to the last weight above 0.
    #[inline]
    pub fn pick(&mut self, weights: impl IntoIterator<Item = f64>, total: f64) -> usize {
        let mut left = self.uniform() * total;
        let mut chosen = 0;
        for (index, weight) in weights.into_iter().enumerate() {
            if weight > 0.0 {
                chosen = index;
                left -= weight;
                if left < 0.0 {
                    break;
                }
            }
        }
        chosen
    }
}
