//! Sobol's points with Owen's scrambling, after Burley (2020). Like a stream, they must never
//! change.
//!
//! Each scramble is a sequence of its own, in which every point is uniform and the points together
//! are far more even than random ones. Independent scrambles measure their error.

use sobol_burley::NUM_DIMENSIONS;
use sobol_burley::parts::{owen_scramble_rev, sobol_rev};
use std::sync::LazyLock;

/// The direction numbers serve so many bits of an index. Further points are scrambled afresh.
const INDEX_BITS: u32 = 16;

/// For each dimension, what each four bits of a reversed index add to its point.
static TABLES: LazyLock<Vec<[[u32; 16]; 4]>> = LazyLock::new(|| {
    let table = |dimension, shift: u32| {
        std::array::from_fn(|bits| sobol_rev((bits as u32) << shift, dimension))
    };
    (0..NUM_DIMENSIONS)
        .map(|dimension| [16, 20, 24, 28].map(|shift| table(dimension, shift)))
        .collect()
});

/// A hash of two numbers, by the last steps of SplitMix64.
#[inline]
pub fn mix(a: u64, b: u64) -> u64 {
    let mut x = (a ^ b.rotate_left(32)).wrapping_add(b.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// The middle of one of 2³² equal parts of (0, 1).
#[inline]
pub fn share(part: u32) -> f64 {
    (f64::from(part) + 0.5) / (1u64 << 32) as f64
}

/// One coordinate of point `index` in the scramble that `key` stands for.
#[inline]
pub fn uniform(key: u64, index: u32, dimension: u32) -> f64 {
    let key = mix(key, u64::from(index >> INDEX_BITS) + 1);
    let mut reversed = index.reverse_bits();
    // Past the last dimension they start again, with the points in another order.
    if dimension >= NUM_DIMENSIONS {
        let order = mix(!key, u64::from(dimension / NUM_DIMENSIONS));
        reversed = owen_scramble_rev(reversed, order as u32);
    }
    let own = mix(key, u64::from(dimension) + 1);
    let tables = TABLES[(dimension % NUM_DIMENSIONS) as usize]
        .iter()
        .zip((16..32).step_by(4));
    let point = tables.fold(0, |point, (table, shift)| {
        point ^ table[(reversed >> shift) as usize % 16]
    });
    // The last shift makes each point exactly uniform, whatever the scramble's own flaws.
    share(owen_scramble_rev(point, own as u32).reverse_bits() ^ (own >> 32) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn points_fill_every_cell_once() {
        for key in 0..20 {
            let cell =
                |index, dimension, parts: f64| (uniform(key, index, dimension) * parts) as u32;
            for dimension in [0, 7, 255, 256, 3000] {
                let cells: BTreeSet<_> = (0..256)
                    .map(|index| cell(index, dimension, 256.0))
                    .collect();
                assert_eq!(cells.len(), 256);
            }
            let squares: BTreeSet<_> = (0..256)
                .map(|index| [0, 1].map(|axis| cell(index, axis, 16.0)))
                .collect();
            assert_eq!(squares.len(), 256);
        }
    }
}
