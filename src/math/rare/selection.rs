//! Which branches live on, how often, and with what weight. Every branch keeps its mass on average.
//!
//! Branches into one state, with the same tempo, form a bin. Each distance from the target has some
//! places. Half go to its bins by their mass, and half evenly to the orders of magnitude among
//! them, since a rare bin may be nearer to the target than it looks.

use super::strata::Tempo;
use crate::math::random::Random;
use rustc_hash::FxHashMap;

/// The places for each distance, for as long as there are no more in all than the second.
const PLACES_PER_LEVEL: f64 = 8.0;
const PLACES: f64 = 256.0;
const FEWEST_PLACES: f64 = 2.0;
/// So many more are shared evenly among all bins, up to the second for each.
const EVEN_PLACES: f64 = 48.0;
const EVEN_PLACES_PER_BIN: f64 = 2.0;
/// Masses within so many doublings are of one order of magnitude.
const DOUBLINGS: i32 = 4;

#[derive(Clone, Copy)]
pub(super) struct Branch {
    /// The history that it comes from, and the move that it makes.
    pub history: usize,
    pub way: usize,
    pub state: usize,
    pub level: u64,
    /// The shares of the wait's distribution between which it lies.
    pub shares: [f64; 2],
    pub tempo: Tempo,
    pub mass: f64,
}

struct Bin {
    level: u64,
    mass: f64,
    members: Vec<usize>,
}

impl Bin {
    fn order(&self) -> i32 {
        libm::ilogb(self.mass).div_euclid(DOUBLINGS)
    }
}

/// The chosen branches, each with its weight as its mass. A bin with less mass than `negligible`
/// lives on only by luck.
pub(super) fn select(branches: &[Branch], negligible: f64, random: &mut Random) -> Vec<Branch> {
    let (mut bins, mut numbers) = (Vec::<Bin>::new(), FxHashMap::default());
    for (position, branch) in branches.iter().enumerate() {
        let number = *numbers
            .entry((branch.state, branch.tempo))
            .or_insert(bins.len());
        if number == bins.len() {
            bins.push(Bin {
                level: branch.level,
                mass: 0.0,
                members: Vec::new(),
            });
        }
        bins[number].mass += branch.mass;
        bins[number].members.push(position);
    }
    bins.sort_by_key(|bin| (bin.level, bin.order()));
    let levels = || bins.chunk_by(|a, b| a.level == b.level);
    let half = (PLACES / levels().count() as f64).clamp(FEWEST_PLACES, PLACES_PER_LEVEL) / 2.0;
    let even = (EVEN_PLACES / bins.len() as f64).min(EVEN_PLACES_PER_BIN);
    let mut chosen = Vec::new();
    // One draw decides for all the bins that get less than a place, so that their number varies least.
    let mut luck = random.uniform();
    for level in levels() {
        let total: f64 = level.iter().map(|bin| bin.mass).sum();
        let orders = || level.chunk_by(|a, b| a.order() == b.order());
        let per_order = half / orders().count() as f64;
        for (bin, alike) in
            orders().flat_map(|order| order.iter().map(|bin| (bin, order.len() as f64)))
        {
            let places =
                (half * bin.mass / total + per_order / alike + even).min(bin.mass / negligible);
            let (count, weight) = if places >= 1.0 {
                (places.round() as usize, bin.mass / places.round())
            } else {
                luck += places;
                let is_lucky = luck >= 1.0;
                luck = luck.fract();
                (usize::from(is_lucky), bin.mass / places)
            };
            if count == 0 {
                continue;
            }
            // Evenly spaced marks on the members' masses, from a random start.
            let (start, mut passed, mut member) = (random.uniform(), 0.0, 0);
            for mark in (0..count).map(|mark| (start + mark as f64) / count as f64 * bin.mass) {
                while member + 1 < bin.members.len()
                    && passed + branches[bin.members[member]].mass <= mark
                {
                    passed += branches[bin.members[member]].mass;
                    member += 1;
                }
                chosen.push(Branch {
                    mass: weight,
                    ..branches[bin.members[member]]
                });
            }
        }
    }
    chosen
}
