//! From a manifest to its table.

#[path = "../support/mod.rs"]
mod support;

mod manifests;
mod names;
