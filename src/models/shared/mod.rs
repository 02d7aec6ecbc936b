//! Parameters and measures that several models have, because they come down to the same
//! mathematics.

pub mod failure;
pub mod gates;
pub mod laws;
pub mod net;
pub mod open_psa;
pub mod state_based;
