//! The expression language: text is parsed to an [`Ast`], compiled once to `Code`, and evaluated in a [`Scope`].
//!
//! An expression over a model's own state (a guard, a rate, a `cdf`) is compiled to the leaner [`Term`] instead.

mod carry;
mod code;
mod comparison;
mod compile;
mod fitted;
mod formula;
mod function;
mod notes;
mod operator;
mod scope;
mod search;
mod span;
mod structure;
mod syntax;
mod term;
mod usage;
mod value;

pub use code::{Choice, Code, Definition, Program, Slot};
pub use comparison::Doubt;
pub use compile::Compiler;
pub use formula::Formula;
pub use notes::Notes;
pub use operator::{Binary, Unary};
pub use scope::Scope;
pub use span::Span;
pub use syntax::{Ast, number_length, parse};
pub use term::Term;
pub use usage::NumericUse;
pub use value::{Map, MapEntry, Value};
