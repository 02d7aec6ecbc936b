//! The parts into which a wait is cut, so that unusually quick or slow ones keep some histories.

use smallvec::{SmallVec, smallvec};

/// Each part towards an end of the wait's distribution has this share of all that is left there.
const SHARE: f64 = 0.125;
/// The quick parts, and the slow ones that a bounded wait gets.
const USUAL_PARTS: u32 = 2;
/// Beyond these, a share of the distribution has too few digits.
const MOST_SLOW_PARTS: u32 = 14;
/// A further slow part must start later than the last by this factor.
const SLOWER: f64 = 1.02;

/// How unusually quick a history's latest steps have been, and how unusually slow.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Tempo {
    pub haste: u32,
    pub sloth: u32,
}

impl Tempo {
    pub fn and(self, other: Self) -> Self {
        Self {
            haste: self.haste + other.haste,
            sloth: (self.sloth + other.sloth).min(MOST_SLOW_PARTS + USUAL_PARTS),
        }
    }
}

pub(super) struct Stratum {
    /// The shares of the wait's distribution between which it lies.
    pub low: f64,
    pub high: f64,
    pub tempo: Tempo,
}

/// Parts that cover the whole wait. There are slow ones if `quantile` gives the wait for a share.
pub(super) fn strata(
    has_quick: bool,
    quantile: Option<impl Fn(f64) -> f64>,
) -> SmallVec<[Stratum; 5]> {
    let mut strata: SmallVec<[Stratum; 5]> = smallvec![Stratum {
        low: 0.0,
        high: 1.0,
        tempo: Tempo::default()
    }];
    let (mut outer, mut edge) = (0, 1.0);
    for haste in (1..=USUAL_PARTS).filter(|_| has_quick) {
        edge *= SHARE;
        strata[outer].low = edge;
        outer = strata.len();
        strata.push(Stratum {
            low: 0.0,
            high: edge,
            tempo: Tempo { haste, sloth: 0 },
        });
    }
    let Some(quantile) = quantile else {
        return strata;
    };
    let (mut outer, mut tail, mut start) = (0, 1.0, 0.0);
    for sloth in 1..=MOST_SLOW_PARTS {
        tail *= SHARE;
        let earlier = std::mem::replace(&mut start, quantile(1.0 - tail));
        if sloth > USUAL_PARTS && start < SLOWER * earlier {
            break;
        }
        strata[outer].high = 1.0 - tail;
        outer = strata.len();
        strata.push(Stratum {
            low: 1.0 - tail,
            high: 1.0,
            tempo: Tempo { haste: 0, sloth },
        });
    }
    strata
}
