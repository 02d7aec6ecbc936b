//! Figures.

#[path = "../support/mod.rs"]
mod support;

mod drawing;
mod files;
mod paper;
