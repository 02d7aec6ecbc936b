//! Expressions and what they carry.

#[path = "../support/mod.rs"]
mod support;

mod expressions;
mod formulas;
mod intervals;
mod uncertain_files;
mod uncertainty;
