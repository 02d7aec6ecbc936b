//! Users' data files: text in, plain data out.

pub mod failure_log;
pub mod table;
