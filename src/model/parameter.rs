//! A parameter, and the kinds of value that it can take.

use crate::error::{Error, Result};
use crate::expr::Value;
use crate::input::Format;
use crate::math::numerics::bounds::{Bounds, meant_as_whole};
use crate::number::{exact, is_whole};

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    /// As a manifest would write it.
    pub default: Option<&'static str>,
    pub help: &'static str,
    /// Whether a manifest may have its name for something else: a column, a name in a file, or a
    /// value that it cannot take. Manifests that are older than the parameter may do so.
    pub yields: bool,
    /// Whether its keys are what names in the model's formulas mean, whatever else has those names.
    pub names_parts: bool,
}

pub const fn parameter(name: &'static str, kind: Kind, help: &'static str) -> Parameter {
    Parameter {
        name,
        kind,
        default: None,
        help,
        yields: false,
        names_parts: false,
    }
}

impl Parameter {
    pub const fn or(mut self, default: &'static str) -> Self {
        self.default = Some(default);
        self
    }

    pub const fn naming_parts(mut self) -> Self {
        self.names_parts = true;
        self
    }

    pub const fn yielding(mut self) -> Self {
        self.yields = true;
        self
    }
}

#[derive(Debug)]
pub enum Kind {
    Number(Bounds),
    /// A whole number between these two.
    Whole(u64, u64),
    Flag,
    Choice(&'static [&'static str]),
    Law,
    File(Format),
    Text,
    /// An expression over the model's own names.
    Formula,
    List(&'static Kind),
    /// A mapping from names that the user chooses.
    Named(&'static Kind),
    Record(&'static [Parameter]),
    Either(&'static [Kind]),
    /// Read once, before any point. No axis or call can change it.
    Fixed(&'static Kind),
}

pub const FINITE: Kind = Kind::Number(Bounds::Finite);
pub const NON_NEGATIVE: Kind = Kind::Number(Bounds::NonNegative);
pub const POSITIVE: Kind = Kind::Number(Bounds::Positive);
pub const PROBABILITY: Kind = Kind::Number(Bounds::Probability);
pub const INTERVAL: Kind = Kind::Number(Bounds::Interval);
pub const NAMES: Kind = Kind::List(&Kind::Text);

impl Kind {
    /// The choice that `text` spells.
    pub fn word(&self, text: &str) -> Option<Value> {
        let Self::Choice(words) = self else {
            return None;
        };
        let position = words
            .iter()
            .position(|word| crate::input::same_word(text, word))?;
        Some(Value::Word(words[position], Some(position as u8)))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Whole(..))
    }

    /// Whether a single value of this kind is taken as text.
    pub fn is_text(&self) -> bool {
        match self {
            Self::Text | Self::Choice(_) | Self::File(_) => true,
            Self::List(item) => item.is_text(),
            Self::Either(options) => options.iter().any(Kind::is_text),
            _ => false,
        }
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File(_) | Self::Either([Self::File(_), ..]))
    }

    /// Refuses to give a fixed parameter another value at some point.
    pub fn allow_change(&self, name: &str) -> Result<()> {
        match self {
            Self::Fixed(_) => Err(
                invalid!("`{name}` has one value for the whole manifest").hint(format!(
                    "set it once, with a list in brackets; a name of the program's own is \
 `program.{name}`"
                )),
            ),
            _ => Ok(()),
        }
    }

    /// Whether null stands for the default. Where the value is a name, it is the name `null`.
    pub fn takes_null(&self) -> bool {
        !self.is_text() || self.is_file() || matches!(self, Self::Choice(_))
    }

    /// Whether a manifest may write this as a YAML list or mapping.
    pub fn is_structured(&self) -> bool {
        match self {
            Self::Fixed(inner) => inner.is_structured(),
            _ => matches!(
                self,
                Self::List(_) | Self::Named(_) | Self::Record(_) | Self::Either(_)
            ),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Number(bounds) => bounds.describe().to_owned(),
            Self::Whole(least, most) => format!("a whole number from {least} to {most}"),
            Self::Flag => "true or false".to_owned(),
            Self::Choice(words) => format!("one of {}", words.join(", ")),
            Self::Law => "a lifetime law".to_owned(),
            Self::File(_) => "a file".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Formula => "an expression".to_owned(),
            Self::List(item) => format!("a list, each {}", item.describe()),
            Self::Named(part) => format!("a mapping from names, each to {}", part.describe()),
            Self::Record(_) => "a mapping".to_owned(),
            Self::Fixed(inner) => inner.describe(),
            Self::Either(options) => options
                .iter()
                .map(Kind::describe)
                .collect::<Vec<_>>()
                .join("; or "),
        }
    }

    #[inline]
    pub fn takes_as_it_is(&self, x: f64) -> bool {
        match self {
            Self::Number(bounds) => bounds.contains(x),
            Self::Whole(least, most) => is_whole(x) && (*least as f64..=*most as f64).contains(&x),
            _ => false,
        }
    }

    /// `value` in the form that the model expects, if it is of this kind.
    #[inline]
    pub fn admit(&self, name: &str, value: Value) -> Result<Value> {
        match (self, &value) {
            (_, Value::Number(x)) if self.takes_as_it_is(*x) => Ok(value),

            _ => self.convert(name, value),
        }
    }

    fn convert(&self, name: &str, value: Value) -> Result<Value> {
        match (self, &value) {
            (Self::Flag, Value::Flag(_))
            | (Self::Law, Value::Law(_))
            | (Self::File(_), Value::File(_))
            | (Self::Text, Value::Text(_))
            | (Self::Formula, Value::Formula(_))
            | (Self::Named(_) | Self::Record(_), Value::Map(_)) => Ok(value),
            (Self::Text, Value::Word(..) | Value::Number(_)) => Ok(Value::text(value.to_string())),
            // A fitted parameter counts as its value.
            (Self::Number(_), Value::Estimate(estimate)) => {
                self.admit(name, Value::Number(estimate.mean))
            }
            (Self::Number(_) | Self::Whole(..), Value::Text(text))
                if let Some(x) = crate::number::parse(text) =>
            {
                self.admit(name, Value::Number(x))
            }
            (Self::Whole(..), Value::Number(x))
                if let Some(whole) = meant_as_whole(*x).filter(|whole| whole != x) =>
            {
                self.admit(name, Value::Number(whole))
            }
            (Self::Choice(words), _) => {
                let text = value.to_string();
                self.word(&text)
                    .ok_or_else(|| Error::unknown(name, &text, *words))
            }
            (Self::Fixed(inner), _) => inner.admit(name, value),
            (Self::List(item), _) => value
                .items()
                .iter()
                .map(|value| item.admit(name, value.clone()))
                .collect::<Result<_>>()
                .map(Value::List),
            (Self::Either(options), _)
                if let Some(value) = options
                    .iter()
                    .find_map(|kind| kind.admit(name, value.clone()).ok()) =>
            {
                Ok(value)
            }
            (_, Value::Number(x)) => {
                Err(invalid!("`{name}` must be {}, not {}", self.describe(), exact(*x)).undefined())
            }
            _ => Err(invalid!(
                "`{name}` must be {}, not `{}`",
                self.describe(),
                crate::error::abridged(&value.to_string())
            )),
        }
    }
}
