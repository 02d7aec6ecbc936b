//! The second pass, which takes each scalar as it is typed and finds where it stands.

use super::survey::Shape;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// A value with the byte offsets of its scalars.
pub enum Raw {
    Scalar {
        text: String,
        /// None if the text is empty, or is not a slice of the document.
        offset: Option<usize>,
    },
    List(Vec<Raw>),
    /// Keys and values in turn.
    Map(Vec<Raw>),
}

/// Reads the `text` in which the first pass found this `shape`.
pub fn read(text: &str, shape: &Shape) -> Result<Raw, serde_yaml::Error> {
    let reader = Reader { shape, text };
    reader.deserialize(serde_yaml::Deserializer::from_str(text))
}

/// The shape of one value, and the text of the whole document.
#[derive(Clone, Copy)]
struct Reader<'a> {
    shape: &'a Shape,
    text: &'a str,
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Raw;
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        match self.shape {
            Shape::Scalar => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

impl<'a> Reader<'a> {
    fn children(self) -> impl Iterator<Item = Reader<'a>> {
        let shapes = match self.shape {
            Shape::Scalar => &[][..],
            Shape::List(shapes) | Shape::Map(shapes) => shapes,
        };
        shapes.iter().map(move |shape| Reader { shape, ..self })
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plain key")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Raw, E> {
        let offset = (text.as_ptr() as usize).checked_sub(self.text.as_ptr() as usize);
        let offset =
            offset.filter(|&offset| !text.is_empty() && offset + text.len() <= self.text.len());
        Ok(Raw::Scalar {
            text: text.to_owned(),
            offset,
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Raw, A::Error> {
        let mut items = Vec::new();
        for child in self.children() {
            if let Some(item) = list.next_element_seed(child)? {
                items.push(item);
            }
        }
        Ok(Raw::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Raw, A::Error> {
        let key_reader = Reader {
            shape: &Shape::Scalar,
            ..self
        };
        let mut pairs = Vec::new();
        for child in self.children() {
            if let Some((key, value)) = map.next_entry_seed(key_reader, child)? {
                pairs.extend([key, value]);
            }
        }
        Ok(Raw::Map(pairs))
    }
}
