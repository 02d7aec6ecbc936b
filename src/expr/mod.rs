//! The expression language: its syntax, its values, and the functions on them.
//!
//! Names get their meaning further up, in `program`. An expression over a model's own state (a
//! guard, a rate, a `cdf`) stays a [`Formula`], which the model compiles to the leaner `Term`.

pub mod arithmetic;
mod ast;
pub mod belief;
pub mod carry;
pub mod cells;
pub mod comparison;
mod formula;
pub mod function;
mod lexer;
mod notes;
mod parser;
pub mod reduce;
pub mod statistic;
mod strip;
mod value;

pub use ast::Ast;
pub use lexer::number_length;
pub use notes::{Doubt, Notes, add_warning};
pub use parser::parse;
pub use strip::Strip;
pub use value::{Formula, Map, MapEntry, Value};
