//! A table that was stored by us.

use super::{FORMAT_VERSION, VERSION_KEY, data_type};
use crate::compute::{Cells, Column, Sink, Type};
use crate::error::Result;
use crate::expr::Value;
use crate::input::parquet::{decoded, footer, guarded};
use crate::table::Source;
use polars::io::parquet::metadata::FileMetadataRef;
use polars::prelude::{ArrowDataType, ArrowField, ArrowSchema, PolarsResult, polars_bail};
use polars_arrow::array::{Array, BooleanArray, Float64Array, Int64Array, Utf8ViewArray};
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub struct Reader {
    file: File,
    name: String,
    columns: Vec<Column>,
    schema: Arc<ArrowSchema>,
    metadata: FileMetadataRef,
    /// The first row group that has not been read.
    next: usize,
}

impl Reader {
    /// `name` is what messages call the file.
    pub fn open(path: &Path, name: &str) -> Result<Self> {
        let (file, (schema, metadata)) = guarded(name, || {
            let file = File::open(path)?;
            Ok((file.try_clone()?, footer(file)?))
        })?;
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
        let column = |field: &ArrowField| {
            let kind = [Type::Whole, Type::Real, Type::Flag]
                .into_iter()
                .find(|kind| data_type(*kind) == field.dtype);
            Column {
                name: field.name.to_string(),
                kind: kind.unwrap_or(Type::Text),
            }
        };
        let columns = schema.iter_values().map(column).collect();
        Ok(Self {
            file,
            name: name.to_owned(),
            columns,
            schema,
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
        loop {
            let cells = self.next_rows()?;
            if cells.is_empty() {
                return Ok(());
            }
            sink.append(vec![Cells::ByRow(cells)])?;
        }
    }

    fn read(&mut self, group: usize) -> PolarsResult<Vec<Value>> {
        let group = &self.metadata.row_groups[group];
        let columns = self
            .schema
            .iter_values()
            .map(|field| decoded(&mut self.file, group, field));
        let columns: Vec<_> = columns.collect::<PolarsResult<_>>()?;
        let mut cells = vec![Value::Missing; group.num_rows() * columns.len()];
        for (index, arrays) in columns.iter().enumerate() {
            let mut slots = cells.iter_mut().skip(index).step_by(columns.len());
            for array in arrays {
                each_value(&**array, |value| {
                    // An empty cell uses up its slot too.
                    if let (Some(slot), Some(value)) = (slots.next(), value) {
                        *slot = value;
                    }
                })?;
            }
        }
        Ok(cells)
    }
}

fn each_value(array: &dyn Array, visit: impl FnMut(Option<Value>)) -> PolarsResult<()> {
    let any = array.as_any();
    if let Some(reals) = any.downcast_ref::<Float64Array>() {
        reals
            .iter()
            .map(|x| x.map(|&x| Value::Number(x)))
            .for_each(visit);
    } else if let Some(wholes) = any
        .downcast_ref::<Int64Array>()
        .filter(|own| *own.dtype() == ArrowDataType::Int64)
    {
        wholes
            .iter()
            .map(|x| x.map(|&x| Value::Number(x as f64)))
            .for_each(visit);
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        flags
            .iter()
            .map(|flag| flag.map(Value::Flag))
            .for_each(visit);
    } else if let Some(texts) = any.downcast_ref::<Utf8ViewArray>() {
        texts
            .iter()
            .map(|text| text.map(Value::text))
            .for_each(visit);
    } else {
        polars_bail!(ComputeError: "a result has no column of the type {:?}", array.dtype());
    }
    Ok(())
}

impl Source for Reader {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn next_rows(&mut self) -> Result<Vec<Value>> {
        let mut groups = self.metadata.row_groups.iter().enumerate().skip(self.next);
        let Some((group, _)) = groups.find(|(_, group)| group.num_rows() > 0) else {
            return Ok(Vec::new());
        };
        self.next = group + 1;
        guarded(&self.name.clone(), || self.read(group))
    }
}
