//! Users' data files: text in, plain data out.

pub mod adtool;
pub mod failure_log;
pub mod galileo;
pub mod open_psa;
pub mod pnpro;
pub mod prism;
pub mod table;
