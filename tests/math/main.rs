//! The mathematics, through the measures that show it most plainly.

#[path = "../support/mod.rs"]
mod support;

mod chain;
mod lifetime;
mod logic;
