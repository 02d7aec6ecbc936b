//! A value that a user names, to pick the rows that have it.

use crate::error::Result;
use crate::expr::Value;
use crate::input::yaml::Node;
use crate::number;
use crate::program::{Definition, Slot};

/// A computed number may be this close to the one that a user types, and still be meant by it.
const ROUNDING: f64 = 1e-12;

#[derive(Clone)]
pub struct Wanted {
    pub text: String,
    /// Whether the column has this very value. Others that are merely like it, as `a` is like `A`,
    /// are then not meant.
    is_exact: bool,
    /// Whether it has the value in this very spelling, which counts if the column turns out to
    /// hold labels.
    is_spelled: bool,
}

fn is_exactly(cell: &Value, text: &str) -> bool {
    match cell {
        Value::Number(x) => number::parse(text) == Some(*x),
        _ => cell.as_str() == Some(text),
    }
}

/// Whether `text` is how a user might write this cell.
fn is_like(cell: &Value, text: &str) -> bool {
    match cell {
        Value::Number(x) => number::parse(text)
            .is_some_and(|wanted| crate::math::numerics::close(*x, wanted, ROUNDING)),
        Value::Estimate(estimate) => is_like(&estimate.mean.into(), text),
        Value::Flag(flag) => crate::input::flag(text) == Some(*flag),
        Value::Missing => ["", "missing", "null", "~"].contains(&text),
        _ => cell.as_str().is_some_and(|own| {
            let is_same_number =
                number::parse(own).is_some_and(|own| number::parse(text) == Some(own));
            is_same_number || crate::input::same_word(text, own.trim())
        }),
    }
}

impl Wanted {
    /// `slot` is where the column's values come from, if that is known.
    pub fn new(text: &str, slot: Option<&Slot>) -> Self {
        let is_exact =
            slot.is_some_and(|slot| slot.constants().any(|value| is_exactly(value, text)));
        let is_spelled = slot.is_some_and(|slot| match &slot.definition {
            Definition::Listed(_, choices) => choices.iter().any(|choice| &*choice.text == text),
            _ => false,
        });
        Self {
            text: text.to_owned(),
            is_exact,
            is_spelled,
        }
    }

    /// One value, or a list of them.
    pub fn read_all(node: &Node, slot: Option<&Slot>) -> Result<Vec<Self>> {
        node.items()
            .iter()
            .map(|item| Ok(Self::new(item.text()?, slot)))
            .collect()
    }

    pub fn matches(&self, cell: &Value) -> bool {
        let is_there = if matches!(cell, Value::Text(_)) {
            self.is_spelled
        } else {
            self.is_exact
        };
        if is_there {
            is_exactly(cell, &self.text)
        } else {
            is_like(cell, &self.text)
        }
    }
}
