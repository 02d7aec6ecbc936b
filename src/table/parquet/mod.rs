//! Tables as Parquet, written and read one row group at a time.

mod reader;
mod writeback;
mod writer;

pub use reader::Reader;
pub use writer::Writer;

use crate::compute::Type;
use polars::prelude::ArrowDataType;

/// Raised only with a tested way to read what earlier versions wrote.
pub const FORMAT_VERSION: u32 = 1;
const VERSION_KEY: &str = "dependlab.format";

fn data_type(kind: Type) -> ArrowDataType {
    match kind {
        Type::Whole => ArrowDataType::Int64,
        Type::Real => ArrowDataType::Float64,
        Type::Flag => ArrowDataType::Boolean,
        Type::Text => ArrowDataType::Utf8View,
    }
}
