//! The mathematics. It works on plain numbers, and knows nothing of manifests, values or files.

pub mod chain;
pub mod draws;
pub mod dynamic;
pub mod estimate;
pub mod lifetime;
pub mod logic;
pub mod net;
pub mod numerics;
pub mod parallel;
pub mod random;
pub mod rare;
pub mod sobol;
pub mod term;
