//! Large studies and saved work.

#[path = "../support/mod.rs"]
mod support;

mod large_studies;
mod needs;
mod saved_work;
mod sweeps;
