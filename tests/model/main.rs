//! The contract, as a library caller meets it.

#[path = "../support/mod.rs"]
mod support;

mod engine;
