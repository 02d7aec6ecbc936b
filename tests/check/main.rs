//! Verdicts and comparisons.

#[path = "../support/mod.rs"]
mod support;

mod claims;
mod commands;
mod outputs;
mod released;
mod tolerances;
