//! The cells of a table as bytes. Only the program that wrote them reads them.

use super::Value;
use crate::math::estimate::Estimate;
use std::sync::Arc;

const NUMBER: u8 = b'n';
const SHOWN_INTERVAL: u8 = b'e';
const CARRIED_INTERVAL: u8 = b'b';
const TEXT: u8 = b't';
const MISSING: u8 = b'-';

/// An estimate keeps its interval, but not its runs.
#[inline]
pub fn write(cell: &Value, bytes: &mut Vec<u8>) {
    let mut put = |tag: u8, numbers: &[f64]| {
        bytes.push(tag);
        numbers
            .iter()
            .for_each(|x| bytes.extend_from_slice(&x.to_le_bytes()));
    };
    match cell {
        Value::Number(x) => put(NUMBER, &[*x]),
        Value::Estimate(estimate) => {
            let tag = if estimate.propagates() {
                CARRIED_INTERVAL
            } else {
                SHOWN_INTERVAL
            };
            put(tag, &[estimate.mean, estimate.low, estimate.high]);
        }
        Value::Flag(flag) => put(u8::from(*flag), &[]),
        _ if let Some(text) = cell.as_str() => {
            put(TEXT, &[text.len() as f64]);
            bytes.extend_from_slice(text.as_bytes());
        }
        _ => put(MISSING, &[]),
    }
}

/// All the cells in `bytes`, if they can be read.
pub fn read(mut bytes: &[u8]) -> Option<Vec<Value>> {
    fn number(bytes: &mut &[u8]) -> Option<f64> {
        Some(f64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
    }
    let bytes = &mut bytes;
    let mut cells = Vec::with_capacity(bytes.len() / 9);
    while let Some(&tag) = bytes.split_off_first() {
        cells.push(match tag {
            NUMBER => number(bytes)?.into(),
            SHOWN_INTERVAL => {
                Value::with_interval(number(bytes)?, [number(bytes)?, number(bytes)?])
            }
            CARRIED_INTERVAL => {
                let estimate = Estimate::bounded(number(bytes)?, number(bytes)?, number(bytes)?);
                Value::Estimate(Arc::new(estimate))
            }
            0 | 1 => Value::Flag(tag == 1),
            TEXT => {
                let length = number(bytes)? as usize;
                Value::text(std::str::from_utf8(bytes.split_off(..length)?).ok()?)
            }
            MISSING => Value::Missing,
            _ => return None,
        });
    }
    Some(cells)
}
