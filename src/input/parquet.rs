//! What the readers of Parquet files share.
//!
//! Columns stay in polars' Arrow arrays. A `Series` would bring all of polars' operations into the
//! program, and double its size.

use crate::error::Result;
use polars::io::mmap::MmapBytesReader;
use polars::io::parquet::metadata::FileMetadataRef;
use polars::prelude::{
    ArrayRef, ArrowField, ArrowSchema, ParquetReader, PolarsResult, SerReader, polars_ensure,
    polars_err,
};
use polars_parquet::read as codec;
use polars_parquet::write::CompressedPage;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

/// polars may panic on a damaged file, which must not end the program.
pub fn guarded<T>(name: &str, read: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    crate::input::guarded(read)
        .map_err(|problem| invalid!("cannot read {name} as Parquet: {problem}"))
}

pub fn footer(file: impl MmapBytesReader) -> PolarsResult<(Arc<ArrowSchema>, FileMetadataRef)> {
    let mut reader = ParquetReader::new(file);
    Ok((reader.schema()?, reader.get_metadata()?.clone()))
}

/// The cells that a row group has in a column that is not nested, in parts.
pub fn decoded(
    file: &mut (impl Read + Seek),
    group: &codec::RowGroupMetadata,
    field: &ArrowField,
) -> PolarsResult<Vec<ArrayRef>> {
    let name = &field.name;
    let chunk = group
        .columns_under_root_iter(name)
        .and_then(|mut chunks| chunks.next());
    let chunk = chunk.ok_or_else(|| polars_err!(ComputeError: "the column `{name}` is missing"))?;
    let (range, mut bytes) = (chunk.byte_range(), Vec::new());
    file.seek(SeekFrom::Start(range.start))?;
    file.take(range.end - range.start).read_to_end(&mut bytes)?;
    let bytes = Cursor::new(bytes.into());
    let pages = || codec::PageReader::new(Cursor::clone(&bytes), chunk, Vec::new(), usize::MAX);
    // The decoder takes memory by a page's count, and a failure there cannot be caught.
    for page in pages() {
        if let CompressedPage::Data(page) = page? {
            polars_ensure!(page.num_values() <= group.num_rows(), ComputeError: "a page of `{name}` is damaged");
        }
    }
    let pages = vec![codec::BasicDecompressor::new(pages(), Vec::new())];
    let types = vec![&chunk.descriptor().descriptor.primitive_type];
    let (arrays, _) = codec::column_iter_to_arrays(pages, types, field.clone(), None)?;
    let rows: usize = arrays.iter().map(|array| array.len()).sum();
    polars_ensure!(rows == group.num_rows(), ComputeError: "the column `{name}` lacks rows");
    Ok(arrays)
}
