//! Tables as Parquet, written and read one row group at a time.

use super::Source;
use crate::compute::{Column, Sink, Type};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::input::parquet::{CHUNK, guarded};
use crate::math::parallel::in_pool;
use polars::prelude::{
    BooleanChunked, CompatLevel, DataType, Field, Float64Chunked, Int64Chunked, IntoSeries,
    NamedFrom, ParallelStrategy, ParquetReader, PolarsResult, Schema, SchemaExt, SerReader, Series,
    StatisticsOptions, StringChunked,
};
use polars_parquet::write as codec;
use rayon::prelude::*;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Raised only with a tested way to read what earlier versions wrote.
pub const FORMAT_VERSION: u32 = 1;
const VERSION_KEY: &str = "dependlab.format";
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
}

fn options() -> codec::WriteOptions {
    codec::WriteOptions {
        statistics: StatisticsOptions::empty(),
        version: codec::Version::V1,
        compression: codec::CompressionOptions::Snappy,
        data_page_size: None,
    }
}

fn data_type(kind: Type) -> DataType {
    match kind {
        Type::Whole => DataType::Int64,
        Type::Real => DataType::Float64,
        Type::Flag => DataType::Boolean,
        Type::Text => DataType::String,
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
        let Some(OpenFile { mut writer, .. }) = self.open else {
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
            .and_then(|()| file.get_ref().sync_all())
            .map_err(|problem| Error::writing(&self.path, problem))
    }
}

impl Sink for Writer {
    fn start(&mut self, columns: Vec<Column>) -> Result<()> {
        self.open = None;
        let open = || -> PolarsResult<_> {
            let schema = Schema::from_iter(
                columns
                    .iter()
                    .map(|column| Field::new(column.name.as_str().into(), data_type(column.kind))),
            );
            let file = BufWriter::with_capacity(BUFFER_BYTES, File::create(&self.path)?);
            codec::FileWriter::try_new(file, schema.to_arrow(CompatLevel::newest()), options())
        };
        let writer = open().map_err(|problem| Error::writing(&self.path, problem))?;
        self.open = Some(OpenFile { writer, columns });
        Ok(())
    }

    fn append(&mut self, batches: Vec<Vec<Value>>) -> Result<()> {
        let Some(OpenFile { writer, columns }) = &mut self.open else {
            return Ok(());
        };
        let fields = writer.parquet_schema().fields().to_vec();
        let width = columns.len();
        let rows = batches.iter().map(Vec::len).sum::<usize>() / width;
        let column = |(index, field): (usize, codec::ParquetType)| {
            let cells = batches
                .iter()
                .flat_map(|cells| cells.iter().skip(index).step_by(width));
            pages(series(columns[index].kind, cells, rows), field)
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
        written.map_err(|problem| Error::writing(&self.path, problem))
    }
}

/// One column's cells. Numbers with no empty cell among them take a shorter way, with no `Option`s.
fn series<'a>(kind: Type, cells: impl Iterator<Item = &'a Value> + Clone, rows: usize) -> Series {
    let number = |cell: &Value| {
        if let Value::Number(x) = cell {
            Some(*x)
        } else {
            None
        }
    };
    let mut numbers = Vec::with_capacity(rows);
    if matches!(kind, Type::Whole | Type::Real) {
        cells
            .clone()
            .filter_map(number)
            .for_each(|x| numbers.push(x));
    }
    match kind {
        Type::Real if numbers.len() == rows => {
            Float64Chunked::from_vec("".into(), numbers).into_series()
        }
        Type::Whole if numbers.len() == rows => {
            Int64Chunked::from_vec("".into(), numbers.into_iter().map(|x| x as i64).collect())
                .into_series()
        }
        Type::Real => Series::new("".into(), cells.map(number).collect::<Vec<_>>()),
        Type::Whole => Series::new(
            "".into(),
            cells
                .map(|cell| number(cell).map(|x| x as i64))
                .collect::<Vec<_>>(),
        ),
        Type::Flag => cells
            .map(|cell| cell.flag().ok())
            .collect::<BooleanChunked>()
            .into_series(),
        Type::Text => cells
            .map(Value::as_str)
            .collect::<StringChunked>()
            .into_series(),
    }
}

/// Encodes one column plainly. polars would try a dictionary first, which costs more than most
/// models do.
fn pages(series: Series, field: codec::ParquetType) -> PolarsResult<Vec<codec::CompressedPage>> {
    let options = options();
    let mut compressed = Vec::new();
    for column in codec::array_to_columns(
        series.to_arrow(0, CompatLevel::newest()),
        field,
        options,
        &[codec::Encoding::Plain],
    )? {
        for page in column {
            compressed.push(codec::compress(page?, Vec::new(), options.compression)?);
        }
    }
    Ok(compressed)
}

pub struct Reader {
    file: File,
    name: String,
    columns: Vec<Column>,
    metadata: polars::io::parquet::metadata::FileMetadataRef,
    /// The first row that has not been read.
    next: usize,
}

impl Reader {
    /// `name` is what messages call the file.
    pub fn open(path: &Path, name: &str) -> Result<Self> {
        let open = || -> PolarsResult<_> {
            let file = File::open(path)?;
            let mut reader = ParquetReader::new(file.try_clone()?);
            Ok((reader.schema()?, reader.get_metadata()?.clone(), file))
        };
        let (schema, metadata, file) = guarded(name, open)?;
        let version = metadata
            .key_value_metadata
            .iter()
            .flatten()
            .find(|pair| pair.key == VERSION_KEY);
        if version
            .and_then(|pair| pair.value.as_ref()?.parse::<u32>().ok())
            .is_some_and(|version| version > FORMAT_VERSION)
        {
            return Err(
                invalid!("{name} was written by a later version of dependlab")
                    .hint("upgrade dependlab"),
            );
        }
        let column = |field: Field| {
            let kind = [Type::Whole, Type::Real, Type::Flag]
                .into_iter()
                .find(|kind| data_type(*kind) == field.dtype);
            Column {
                name: field.name.to_string(),
                kind: kind.unwrap_or(Type::Text),
            }
        };
        let columns = schema
            .iter_values()
            .map(|field| column(field.into()))
            .collect();
        Ok(Self {
            file,
            name: name.to_owned(),
            columns,
            metadata,
            next: 0,
        })
    }

    /// Whether dependlab wrote it.
    pub fn is_ours(&self) -> bool {
        self.metadata
            .key_value_metadata
            .iter()
            .flatten()
            .any(|pair| pair.key == VERSION_KEY)
    }

    pub fn rows(&self) -> usize {
        self.metadata.num_rows
    }

    /// Gives the table to `sink` in the row groups that it has, so that a Parquet sink writes the
    /// same pages.
    pub fn copy_to(mut self, sink: &mut dyn Sink) -> Result<()> {
        sink.start(self.columns.clone())?;
        let metadata = self.metadata.clone();
        metadata
            .row_groups
            .iter()
            .try_for_each(|group| sink.append(vec![self.read(group.num_rows())?]))
    }

    fn read(&mut self, rows: usize) -> Result<Vec<Value>> {
        let first = self.next;
        let width = self.columns.len();
        self.next += rows;
        let mut cells = vec![Value::Missing; rows * width];
        let read = || -> PolarsResult<()> {
            let mut reader = ParquetReader::new(self.file.try_clone()?);
            reader.set_metadata(self.metadata.clone());
            let frame = reader
                .read_parallel(ParallelStrategy::None)
                .with_slice(Some((first, rows)))
                .finish()?;
            for (index, column) in frame.columns().iter().enumerate() {
                let mut slots = cells.iter_mut().skip(index).step_by(width);
                let mut put = |value: Option<Value>| {
                    // An empty cell uses up its slot too.
                    if let (Some(slot), Some(value)) = (slots.next(), value) {
                        *slot = value;
                    }
                };
                match self.columns[index].kind {
                    Type::Whole => column
                        .i64()?
                        .iter()
                        .for_each(|x| put(x.map(|x| Value::Number(x as f64)))),
                    Type::Real => column.f64()?.iter().for_each(|x| put(x.map(Value::Number))),
                    Type::Flag => column
                        .bool()?
                        .iter()
                        .for_each(|flag| put(flag.map(Value::Flag))),
                    Type::Text => column
                        .str()?
                        .iter()
                        .for_each(|text| put(text.map(Value::text))),
                }
            }
            Ok(())
        };
        if rows > 0 {
            guarded(&self.name, read)?;
        }
        Ok(cells)
    }
}

impl Source for Reader {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn next_rows(&mut self) -> Result<Vec<Value>> {
        self.read(CHUNK.min(self.rows() - self.next))
    }
}
