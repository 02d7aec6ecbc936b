//! A short name for what a piece of work means, by which it is shared and saved.
//!
//! Inputs derive `Serialize`, so no field can be forgotten. They are written as CBOR, which keeps
//! every bit of a number and the name of every field, and then hashed. A place in a file counts by
//! its file alone, so a new comment moves nothing; an input file counts by its name and its
//! content.

use serde::{Serialize, Serializer};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fingerprint(pub [u8; 16]);

/// It is a hash already, so a part of it will do.
impl std::hash::Hash for Fingerprint {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.short());
    }
}

impl Fingerprint {
    pub fn of(inputs: impl Serialize) -> Self {
        let mut bytes = Vec::with_capacity(256);
        ciborium::into_writer(&inputs, &mut bytes).expect("plain data can be written to memory");
        blake3::hash(&bytes).into()
    }

    /// A part of it, which is enough to tell a few things apart.
    pub fn short(self) -> u64 {
        u128::from_be_bytes(self.0) as u64
    }

    /// A number that differs from one piece of work to the next, so that shard 1 does not get the
    /// first share of each.
    pub fn offset(self) -> u64 {
        self.0[0].into()
    }
}

impl From<blake3::Hash> for Fingerprint {
    fn from(hash: blake3::Hash) -> Self {
        Self(std::array::from_fn(|index| hash.as_bytes()[index]))
    }
}

impl Serialize for Fingerprint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Fingerprint;
    use crate::error::Place;

    #[test]
    fn numbers_count_to_the_last_bit() {
        let numbers = [
            0.0,
            -0.0,
            1.0,
            1.0_f64.next_up(),
            f64::INFINITY,
            f64::NEG_INFINITY,
            5e-324,
        ];
        let distinct: std::collections::BTreeSet<_> = numbers.map(Fingerprint::of).into();
        assert_eq!(distinct.len(), numbers.len());
    }

    #[test]
    fn parts_do_not_run_into_each_other() {
        assert_ne!(Fingerprint::of(("ab", "c")), Fingerprint::of(("a", "bc")));
        assert_ne!(
            Fingerprint::of((vec![1, 2], vec![3])),
            Fingerprint::of((vec![1], vec![2, 3]))
        );
    }

    #[test]
    fn a_place_counts_by_its_file_and_not_by_its_line() {
        let place = Place::file("a.yaml");
        assert_eq!(
            Fingerprint::of(place.on_line(3)),
            Fingerprint::of(place.on_line(4))
        );
        assert_ne!(
            Fingerprint::of(&place),
            Fingerprint::of(Place::file("b.yaml"))
        );
    }
}
