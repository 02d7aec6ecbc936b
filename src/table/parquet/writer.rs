//! Each wave of rows becomes a row group, whose columns are encoded side by side.

use super::writeback::Writeback;
use super::{FORMAT_VERSION, VERSION_KEY, data_type};
use crate::compute::{Cells, Column, Sink, Type};
use crate::error::{Error, Result};
use crate::expr::{Strip, Value};
use crate::math::parallel::in_pool;
use polars::prelude::{ArrayRef, ArrowField, ArrowSchema, PolarsResult, StatisticsOptions};
use polars_arrow::array::{BooleanArray, Float64Array, Int64Array, MutableBinaryViewArray};
use polars_parquet::write as codec;
use rayon::prelude::*;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 1 << 18;

pub struct Writer {
    path: PathBuf,
    metadata: Vec<(String, String)>,
    /// `None` until the table starts.
    open: Option<OpenFile>,
}

struct OpenFile {
    writer: codec::FileWriter<BufWriter<File>>,
    columns: Vec<Column>,
    writeback: Writeback,
}

fn options() -> codec::WriteOptions {
    codec::WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: codec::Version::V1,
        compression: codec::CompressionOptions::Snappy,
        data_page_size: None,
    }
}

impl Writer {
    pub fn new(path: &Path, mut metadata: Vec<(String, String)>) -> Self {
        metadata.insert(0, (VERSION_KEY.to_owned(), FORMAT_VERSION.to_string()));
        Self {
            path: path.to_owned(),
            metadata,
            open: None,
        }
    }

    /// No Arrow schema is embedded. That of polars marks text as `string_view`, which R cannot read
    /// and pyarrow cannot filter, and it would hide our keys from pyarrow. Parquet's own types say
    /// all that is needed.
    pub fn finish(self) -> Result<()> {
        let Some(OpenFile {
            mut writer,
            writeback,
            ..
        }) = self.open
        else {
            return Ok(());
        };
        let pairs = self
            .metadata
            .into_iter()
            .map(|(key, value)| codec::KeyValue {
                key,
                value: Some(value),
            });
        writer
            .end(Some(pairs.collect()))
            .map_err(|problem| Error::writing(&self.path, problem))?;
        let mut file = writer.into_inner();
        file.flush()
            .and_then(|()| writeback.finish())
            .map_err(|problem| Error::writing(&self.path, problem))
    }
}

impl Sink for Writer {
    fn start(&mut self, columns: Vec<Column>) -> Result<()> {
        self.open = None;
        let open = || -> PolarsResult<_> {
            let field = |column: &Column| {
                ArrowField::new(column.name.as_str().into(), data_type(column.kind), true)
            };
            let schema: ArrowSchema = columns.iter().map(field).collect();
            let file = File::create(&self.path)?;
            let writeback = Writeback::new(file.try_clone()?);
            let file = BufWriter::with_capacity(BUFFER_BYTES, file);
            Ok((
                codec::FileWriter::try_new(file, schema, options())?,
                writeback,
            ))
        };
        let (writer, writeback) = open().map_err(|problem| Error::writing(&self.path, problem))?;
        self.open = Some(OpenFile {
            writer,
            columns,
            writeback,
        });
        Ok(())
    }

    fn append(&mut self, batches: Vec<Cells>) -> Result<()> {
        let Some(OpenFile {
            writer,
            columns,
            writeback,
        }) = &mut self.open
        else {
            return Ok(());
        };
        let fields = writer.parquet_schema().fields().to_vec();
        let width = columns.len();
        let rows = batches.iter().map(|cells| cells.rows(width)).sum();
        let column = |(index, field): (usize, codec::ParquetType)| {
            let gathered = Gathered {
                batches: &batches,
                column: index,
                width,
                rows,
            };
            pages(gathered.array(columns[index].kind), field)
        };
        let pages: PolarsResult<Vec<_>> =
            in_pool(|| fields.into_par_iter().enumerate().map(column).collect());
        let written = pages.and_then(|pages| {
            let columns = pages.iter().map(|pages| {
                let pages =
                    codec::fallible_streaming_iterator::convert(pages.iter().map(PolarsResult::Ok));
                Ok(codec::DynStreamingIterator::new(pages))
            });
            writer.write(rows as u64, codec::DynIter::new(columns))
        });
        written.map_err(|problem| Error::writing(&self.path, problem))?;
        writeback
            .advance()
            .map_err(|problem| Error::writing(&self.path, problem))
    }
}

/// The cells of one column of so many, in each of the `batches`.
struct Gathered<'a> {
    batches: &'a [Cells],
    column: usize,
    width: usize,
    rows: usize,
}

impl Gathered<'_> {
    fn map<T>(&self, convert: impl Fn(&Value) -> T) -> Vec<T> {
        let mut all = Vec::with_capacity(self.rows);
        for cells in self.batches {
            cells.each_in(self.column, self.width, |cell| all.push(convert(cell)));
        }
        all
    }

    /// `None` if a cell is empty.
    fn numbers<T: Copy>(&self, convert: impl Fn(f64) -> T) -> Option<Vec<T>> {
        let mut all = Vec::with_capacity(self.rows);
        for cells in self.batches {
            match cells.strip(self.column) {
                Some(Strip::Numbers(numbers)) => all.extend(numbers.iter().map(|&x| convert(x))),
                Some(Strip::Same(Value::Number(x))) => {
                    all.resize(all.len() + cells.rows(self.width), convert(*x));
                }
                _ => cells.each_in(self.column, self.width, |cell| {
                    all.extend(cell.as_number().map(&convert));
                }),
            }
        }
        (all.len() == self.rows).then_some(all)
    }

    /// Numbers with no empty cell among them take a shorter way, with no `Option`s.
    fn array(&self, kind: Type) -> ArrayRef {
        let whole = |x: f64| x as i64;
        match kind {
            Type::Real if let Some(numbers) = self.numbers(|x| x) => {
                Float64Array::from_vec(numbers).boxed()
            }
            Type::Whole if let Some(numbers) = self.numbers(whole) => {
                Int64Array::from_vec(numbers).boxed()
            }
            Type::Real => Float64Array::from(self.map(Value::as_number)).boxed(),
            Type::Whole => Int64Array::from(self.map(|cell| cell.as_number().map(whole))).boxed(),
            Type::Flag => BooleanArray::from(self.map(|cell| cell.flag().ok())).boxed(),
            Type::Text => {
                let mut texts = MutableBinaryViewArray::<str>::with_capacity(self.rows);
                for cells in self.batches {
                    cells.each_in(self.column, self.width, |cell| texts.push(cell.as_str()));
                }
                texts.freeze().boxed()
            }
        }
    }
}

/// Encodes one column plainly. polars would try a dictionary first, which costs more than most
/// models do.
fn pages(array: ArrayRef, field: codec::ParquetType) -> PolarsResult<Vec<codec::CompressedPage>> {
    let options = options();
    let mut compressed = Vec::new();
    for column in codec::array_to_columns(array, field, options, &[codec::Encoding::Plain])? {
        for page in column {
            compressed.push(codec::compress(page?, Vec::new(), options.compression)?);
        }
    }
    Ok(compressed)
}
