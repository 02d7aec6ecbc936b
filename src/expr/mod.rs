//! The expression language: its syntax, its values, and the functions on them.
//!
//! Names get their meaning further up, in `program`. An expression over a model's own state (a guard, a rate, a `cdf`)
//! stays a [`Formula`], which the model compiles to the leaner `Term`.

pub mod arithmetic;
pub mod carry;
pub mod comparison;
mod formula;
pub mod function;
mod notes;
mod syntax;
mod value;

pub use notes::{Doubt, Notes, add_warning};
pub use syntax::{Ast, number_length, parse};
pub use value::{Formula, Map, MapEntry, Value};
