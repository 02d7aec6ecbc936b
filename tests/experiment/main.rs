//! From a manifest to its table.

#[path = "../support/mod.rs"]
mod support;

mod data;
mod manifests;
mod names;
