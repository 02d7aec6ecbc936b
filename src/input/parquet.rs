//! What the readers of Parquet files share.

use crate::error::Result;
use polars::prelude::PolarsResult;

/// How many rows are read at once.
pub const CHUNK: usize = 1 << 16;

/// polars may panic on a damaged file, which must not end the program.
pub fn guarded<T>(name: &str, read: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    crate::input::guarded(read)
        .map_err(|problem| invalid!("cannot read {name} as Parquet: {problem}"))
}
