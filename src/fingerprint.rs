//! Short names for large inputs.

use std::fmt::Debug;

/// Identifies a piece of work by its inputs.
pub type Key = [u8; 16];

pub fn key(inputs: impl Debug) -> Key {
    let mut key = Key::default();
    blake3::Hasher::new().update(format!("{inputs:?}").as_bytes()).finalize_xof().fill(&mut key);
    key
}
