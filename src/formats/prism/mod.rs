//! The syntax of the PRISM language (Kwiatkowska, Norman and Parker): models and properties.

mod composition;
mod cursor;
mod expression;
pub mod lexer;
pub mod parser;
pub mod property;
pub mod syntax;
