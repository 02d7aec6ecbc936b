//! An experiment's names, resolved to slots: expressions are compiled once to [`Code`], and
//! evaluated in a [`Scope`] for each point.

mod code;
mod compile;
mod files;
pub mod fitting;
pub mod grid;
pub mod rows;
mod scope;
mod subject;
pub mod uncertainty;
mod usage;

pub use code::{Choice, Code, Definition, OfferedSlot, Program, Slot, Vocabulary};
pub use compile::Compiler;
pub use files::Folder;
pub use scope::{Scope, Sweep};
pub use usage::NumericUse;
