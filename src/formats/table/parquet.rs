//! A Parquet file that someone else wrote, with its cells offered as text.

use super::{Stated, Visit};
use crate::error::Result;
use crate::input::Input;
use crate::input::parquet::{CHUNK, guarded};
use polars::prelude::{
    ArrowDataType, Column, DataFrame, DataType, ParallelStrategy, ParquetReader, PolarsResult,
    SerReader, TimeUnit,
};
use std::sync::Arc;

pub struct Frame {
    frame: DataFrame,
    names: Vec<String>,
    file: Arc<str>,
}

/// polars is built without this type, so such columns are left unread.
const DECIMAL: &str = "DECIMAL";
const NANOSECONDS_IN_DAY: i128 = 86_400_000_000_000;

fn nanoseconds(tick: TimeUnit) -> i128 {
    match tick {
        TimeUnit::Nanoseconds => 1,
        TimeUnit::Microseconds => 1000,
        TimeUnit::Milliseconds => 1_000_000,
    }
}

/// Times are written as ISO 8601 has them, and durations in seconds.
fn texts(column: &Column) -> PolarsResult<Vec<String>> {
    let of_ticks = |write: &dyn Fn(i128) -> String| {
        let ticks = column.to_physical_repr().cast(&DataType::Int64)?;
        Ok(ticks
            .i64()?
            .iter()
            .map(|ticks| ticks.map_or(String::new(), |ticks| write(ticks.into())))
            .collect())
    };
    let moment = |nanoseconds| {
        jiff::Timestamp::from_nanosecond(nanoseconds).map_or("?".to_owned(), |at| at.to_string())
    };
    match column.dtype() {
        DataType::Datetime(tick, _) => of_ticks(&|ticks| moment(ticks * nanoseconds(*tick))),
        DataType::Date => of_ticks(&|days| moment(days * NANOSECONDS_IN_DAY)),
        DataType::Duration(tick) => {
            of_ticks(&|ticks| format!("{} s", (ticks * nanoseconds(*tick)) as f64 / 1e9))
        }
        // Past 2⁵³ a float would merge serial numbers.
        DataType::Int64 => of_ticks(&|whole| whole.to_string()),
        DataType::UInt64 => Ok(column
            .u64()?
            .iter()
            .map(|x| x.map_or(String::new(), |x| x.to_string()))
            .collect()),
        kind if kind.is_primitive_numeric() => {
            let numbers = column.cast(&DataType::Float64)?;
            Ok(numbers
                .f64()?
                .iter()
                .map(|x| x.map_or(String::new(), |x| x.to_string()))
                .collect())
        }
        // A list or a structure has no text, and is an error only to a reader who needs it.
        _ => match column.cast(&DataType::String) {
            Ok(cells) => Ok(cells
                .str()?
                .iter()
                .map(|text| text.unwrap_or("").trim().to_owned())
                .collect()),
            Err(_) => Ok(vec![format!("a {}", column.dtype()); column.len()]),
        },
    }
}

impl Frame {
    pub fn read(input: &Input) -> Result<Self> {
        let read = || {
            let mut reader = ParquetReader::new(std::io::Cursor::new(&input.bytes[..]));
            let schema = reader.schema()?;
            let is_decimal = |kind: &ArrowDataType| {
                use ArrowDataType::{Decimal, Decimal32, Decimal64, Decimal256};
                matches!(
                    kind,
                    Decimal(..) | Decimal32(..) | Decimal64(..) | Decimal256(..)
                )
            };
            let fields = schema.iter_values().enumerate();
            let readable = fields.filter(|(_, field)| !is_decimal(&field.dtype));
            let reader =
                reader.with_projection(Some(readable.map(|(position, _)| position).collect()));
            Ok(Self {
                frame: reader.read_parallel(ParallelStrategy::None).finish()?,
                names: schema.iter_names().map(ToString::to_string).collect(),
                file: input.place.file.clone(),
            })
        };
        guarded(&input.place.file, read)
    }

    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    pub fn stated_type(&self, column: usize) -> Option<Stated> {
        match self.frame.column(&self.names[column]).map(Column::dtype) {
            Ok(DataType::String) => Some(Stated::Text),
            Ok(kind) if kind.is_nested() => Some(Stated::Unreadable(kind.to_string())),
            Ok(_) => None,
            Err(_) => Some(Stated::Unreadable(DECIMAL.to_owned())),
        }
    }

    pub fn rows(&self, most: usize, visit: Visit) -> Result<()> {
        let height = self.frame.height().min(most);
        for first in (0..height).step_by(CHUNK) {
            let length = CHUNK.min(height - first);
            let columns = self.names.iter().map(|name| match self.frame.column(name) {
                Ok(column) => texts(&column.slice(first as i64, length)),
                Err(_) => Ok(vec![format!("a {DECIMAL}"); length]),
            });
            let columns: Vec<_> = guarded(&self.file, || columns.collect())?;
            let mut cells = vec![""; columns.len()];
            for row in 0..length {
                for (cell, column) in cells.iter_mut().zip(&columns) {
                    *cell = &column[row];
                }
                visit(&cells, first + row + 1)?;
            }
        }
        Ok(())
    }
}
