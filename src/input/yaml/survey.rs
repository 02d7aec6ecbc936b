//! The first pass, which finds a document's shape and enforces the limits on its size.

use crate::input::MEGABYTE;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;

pub const MAX_DEPTH: usize = 64;
/// The most values, and bytes of text, that a document may hold once its aliases are expanded.
const MAX_VALUES: usize = 500_000;
const MAX_TEXT: usize = 16 * MEGABYTE as usize;

/// Marks our own refusals among serde_yaml's messages.
pub const LIMIT: &str = "\u{1}";

pub fn shape(text: &str) -> Result<Shape, serde_yaml::Error> {
    let values = Cell::new(0);
    let bytes = Cell::new(0);
    let survey = Survey {
        values: &values,
        bytes: &bytes,
        depth: 0,
    };
    survey.deserialize(serde_yaml::Deserializer::from_str(text))
}

pub enum Shape {
    Scalar,
    List(Vec<Shape>),
    /// The shapes of the values. The keys must be scalars.
    Map(Vec<Shape>),
}

/// The totals of the whole document so far, and the depth of one value.
#[derive(Clone, Copy)]
struct Survey<'a> {
    values: &'a Cell<usize>,
    bytes: &'a Cell<usize>,
    depth: usize,
}

impl Survey<'_> {
    /// Adds a value with so many `bytes` of text to the totals, and passes its shape on.
    fn count<E: de::Error>(self, bytes: usize, shape: Shape) -> Result<Shape, E> {
        self.values.set(self.values.get() + 1);
        self.bytes.set(self.bytes.get() + bytes);
        if self.values.get() > MAX_VALUES || self.bytes.get() > MAX_TEXT {
            let megabytes = MAX_TEXT as u64 / MEGABYTE;
            let limit = format!("{MAX_VALUES} values or {megabytes} MB");
            return Err(E::custom(format!(
                "{LIMIT}with its aliases expanded, the file is past the limit of {limit}"
            )));
        }
        Ok(shape)
    }

    /// The survey of what a list or a mapping holds.
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        if self.depth >= MAX_DEPTH {
            return Err(E::custom(format!(
                "{LIMIT}nested deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }
}

impl<'de> DeserializeSeed<'de> for Survey<'_> {
    type Value = Shape;
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Shape, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident($($type:ty)?)),*) => {
        $(fn $method<E: de::Error>(self $(, _: $type)?) -> Result<Shape, E> {
            self.count(0, Shape::Scalar)
        })*
    };
}

impl<'de> Visitor<'de> for Survey<'_> {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that does not begin with `!`")
    }

    scalars!(visit_unit(), visit_none(), visit_bool(bool), visit_f64(f64));
    scalars!(
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_u128(u128)
    );

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Shape, E> {
        self.count(text.len(), Shape::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Shape, A::Error> {
        let inner = self.inner()?;
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        self.count(0, Shape::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Shape, A::Error> {
        let inner = self.inner()?;
        let mut values = Vec::new();
        while let Some((_, value)) = map.next_entry_seed(inner, inner)? {
            values.push(value);
        }
        self.count(0, Shape::Map(values))
    }
}
