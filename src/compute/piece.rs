//! Some rows of a table, and the bytes that they are saved as. Only the program that wrote them
//! reads them.

use crate::expr::{Value, add_warning};

#[derive(Default)]
pub struct Piece {
    pub cells: Vec<Value>,
    pub warnings: Vec<String>,
}

#[inline]
pub fn merge(warnings: &mut Vec<String>, more: Vec<String>) {
    for warning in more {
        add_warning(warnings, warning);
    }
}

pub fn encode(cells: &[Value], warnings: &[String]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(9 * cells.len());
    let mut put = |tag: u8, numbers: &[f64], text: &str| {
        bytes.push(tag);
        bytes.extend(numbers.iter().flat_map(|x| x.to_le_bytes()));
        bytes.extend_from_slice(text.as_bytes());
    };
    for cell in cells {
        match cell {
            Value::Number(x) => put(b'n', &[*x], ""),
            Value::Estimate(estimate) => {
                put(b'e', &[estimate.mean, estimate.low, estimate.high], "")
            }
            Value::Flag(flag) => put(u8::from(*flag), &[], ""),
            _ if let Some(text) = cell.as_str() => put(b't', &[text.len() as f64], text),
            _ => put(b'-', &[], ""),
        }
    }
    warnings
        .iter()
        .for_each(|warning| put(b'w', &[warning.len() as f64], warning));
    bytes
}

impl Piece {
    pub fn append(&mut self, other: Self) {
        self.cells.extend(other.cells);
        merge(&mut self.warnings, other.warnings);
    }

    /// What `bytes` holds, if they can be read.
    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        fn number(bytes: &mut &[u8]) -> Option<f64> {
            Some(f64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
        }
        fn text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
            let length = number(bytes)? as usize;
            std::str::from_utf8(bytes.split_off(..length)?).ok()
        }
        let (bytes, mut read) = (&mut bytes, Self::default());
        while let Some(&tag) = bytes.split_off_first() {
            match tag {
                b'n' => read.cells.push(number(bytes)?.into()),
                b'e' => read.cells.push(Value::with_interval(
                    number(bytes)?,
                    [number(bytes)?, number(bytes)?],
                )),
                0 | 1 => read.cells.push(Value::Flag(tag == 1)),
                b't' => read.cells.push(Value::text(text(bytes)?)),
                b'-' => read.cells.push(Value::Missing),
                b'w' => read.warnings.push(text(bytes)?.to_owned()),
                _ => return None,
            }
        }
        Some(read)
    }
}
