//! The commands and the manual.

#[path = "../support/mod.rs"]
mod support;

mod documentation;
mod newcomer;
mod scheduler;
