//! The readers of other tools' files and of failure logs.

#[path = "../support/mod.rs"]
mod support;

mod failure_log;
mod fuzzing;
mod open_psa;
mod pnpro;
mod prism;
