//! A Parquet file that someone else wrote, with its cells offered as text.

mod text;

use super::{Stated, Visit};
use crate::error::Result;
use crate::input::Input;
use crate::input::parquet::{decoded, footer, guarded};
use polars::prelude::{ArrayRef, ArrowDataType, ArrowField, PolarsResult};
use polars_parquet::read::RowGroupMetadata;
use std::io::Cursor;
use text::{Texts, texts};

pub struct Frame {
    columns: Vec<Column>,
    height: usize,
}

struct Column {
    name: String,
    stated: Option<Stated>,
    arrays: Vec<ArrayRef>,
}

impl Column {
    fn read(bytes: &[u8], groups: &[RowGroupMetadata], field: &ArrowField) -> PolarsResult<Self> {
        use ArrowDataType as Type;
        let name = field.name.to_string();
        // Such a column is an error only to a reader who needs it.
        let unread = |kind: &str| {
            let stated = Some(Stated::Unreadable(kind.to_owned()));
            Ok(Self {
                name: name.clone(),
                stated,
                arrays: Vec::new(),
            })
        };
        let kind = match field.dtype.to_storage() {
            Type::Decimal(..)
            | Type::Decimal32(..)
            | Type::Decimal64(..)
            | Type::Decimal256(..) => {
                return unread("DECIMAL");
            }
            Type::Dictionary(_, values, _) => values,
            kind if kind.is_nested() => return unread("LIST or STRUCT"),
            kind => kind,
        };
        let plain = ArrowField::new(field.name.clone(), kind.clone(), field.is_nullable);
        let mut arrays = Vec::new();
        for group in groups {
            arrays.extend(decoded(&mut Cursor::new(bytes), group, &plain)?);
        }
        if arrays.iter().any(|array| texts(&**array).is_none()) {
            return unread(&format!("{kind:?}"));
        }
        let stated = (field.dtype == Type::Utf8View).then_some(Stated::Text);
        Ok(Self {
            name,
            stated,
            arrays,
        })
    }

    fn texts(&self) -> Texts<'_> {
        match &self.stated {
            Some(Stated::Unreadable(kind)) => Box::new(std::iter::repeat(format!("a {kind}"))),
            _ => Box::new(
                self.arrays
                    .iter()
                    .filter_map(|array| texts(&**array))
                    .flatten(),
            ),
        }
    }
}

impl Frame {
    pub fn read(input: &Input) -> Result<Self> {
        let read = || {
            let (schema, metadata) = footer(Cursor::new(&input.bytes[..]))?;
            let groups = &metadata.row_groups;
            let column = |field| Column::read(&input.bytes, groups, field);
            Ok(Self {
                columns: schema
                    .iter_values()
                    .map(column)
                    .collect::<PolarsResult<_>>()?,
                height: groups.iter().map(RowGroupMetadata::num_rows).sum(),
            })
        };
        guarded(&input.place.file, read)
    }

    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|own| own.name.clone()).collect()
    }

    pub fn stated_type(&self, column: usize) -> Option<Stated> {
        self.columns[column].stated.clone()
    }

    pub fn rows(&self, most: usize, visit: Visit) -> Result<()> {
        // A damaged footer may claim any height, which only decoded cells bear out.
        if self.columns.iter().all(|column| column.arrays.is_empty()) {
            return Ok(());
        }
        let mut columns: Vec<_> = self.columns.iter().map(Column::texts).collect();
        for row in 1..=self.height.min(most) {
            let texts: Vec<_> = columns.iter_mut().filter_map(Iterator::next).collect();
            visit(&texts.iter().map(String::as_str).collect::<Vec<_>>(), row)?;
        }
        Ok(())
    }
}
