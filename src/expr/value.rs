//! What an expression can evaluate to.

use super::ast::Ast;
use crate::error::{Error, Place, Result, abridged};
use crate::fingerprint::Fingerprint;
use crate::input::Input;
use crate::math::estimate::Estimate;
use crate::math::lifetime::Lifetime;
use crate::number;
use serde::Serialize;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The most values in a list, with those of the lists within it.
const MAX_ITEMS: usize = 1_000_000;

#[derive(Clone, Serialize)]
pub enum Value {
    /// An empty cell.
    Missing,
    Number(f64),
    Flag(bool),
    /// One of our own words. A parameter's choice comes with its position among the choices.
    Word(&'static str, Option<u8>),
    Text(Arc<str>),
    List(Arc<[Value]>),
    Map(Arc<Map>),
    Law(Arc<Lifetime>),
    Estimate(Arc<Estimate>),
    /// Rows whose fields are those that the measure declares.
    Records(Arc<Vec<Vec<Value>>>),
    Formula(Arc<Formula>),
    File(Arc<Input>),
    /// A law or a structure that was built from simulated numbers. Models are given its plain forms
    /// only.
    Varied(Arc<Varied>),
}

/// Named parts of a structured parameter, in the order written.
pub struct Map {
    pub entries: Vec<MapEntry>,
    pub place: Place,
    digest: OnceLock<Fingerprint>,
}

#[derive(Serialize)]
pub struct MapEntry {
    pub key: Arc<str>,
    pub place: Place,
    pub value: Value,
}

impl Map {
    pub fn new(entries: Vec<MapEntry>, place: Place) -> Self {
        Self {
            entries,
            place,
            digest: OnceLock::new(),
        }
    }

    pub fn position(&self, key: &str) -> Option<usize> {
        self.entries.iter().position(|entry| &*entry.key == key)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| &*entry.key)
    }
}

/// A large structure is hashed once, and then stands as its fingerprint.
impl Serialize for Map {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        self.digest
            .get_or_init(|| Fingerprint::of(&self.entries))
            .serialize(serializer)
    }
}

impl Value {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self::Text(text.as_ref().into())
    }

    pub fn word(word: &'static str) -> Self {
        Self::Word(word, None)
    }

    /// A list, unless it is past the limit. Lists of lists would otherwise grow exponentially, line
    /// by line.
    pub fn list(items: Vec<Value>) -> Result<Self> {
        fn count(items: &[Value]) -> usize {
            items
                .iter()
                .map(|item| {
                    if let Value::List(inner) = item {
                        count(inner).max(1)
                    } else {
                        1
                    }
                })
                .sum()
        }
        let mut total = 0;
        for item in &items {
            total += count(std::slice::from_ref(item));
            if total > MAX_ITEMS {
                return Err(invalid!(
                    "the list has more values than the limit of {MAX_ITEMS}, \
                     with those of the lists in it"
                )
                .hint("to try many values, use a range under `grid`"));
            }
        }
        Ok(Self::List(items.into()))
    }

    /// A number with the interval that it is shown with, if it has one.
    pub fn with_interval(value: f64, interval: impl Into<Option<[f64; 2]>>) -> Self {
        let shown =
            |[low, high]: [f64; 2]| Self::Estimate(Arc::new(Estimate::between(value, low, high)));
        interval.into().map_or(Self::Number(value), shown)
    }

    /// A number whose interval goes on, by its ends, into what is computed from it.
    pub fn bounded(value: f64, low: f64, high: f64) -> Self {
        Self::Estimate(Arc::new(Estimate::bounded(value, low, high)))
    }

    pub fn records(rows: Vec<Vec<Value>>) -> Self {
        Self::Records(Arc::new(rows))
    }

    #[cold]
    pub fn mismatch(&self, wanted: &str) -> Error {
        match self {
            Self::Word(..) | Self::Text(_) => {
                invalid!(
                    "expected {wanted}, found the text `{}`",
                    abridged(&self.to_string())
                )
            }
            _ => invalid!("expected {wanted}, found {}", abridged(&self.to_string())),
        }
    }

    /// The number, or an estimate's central value. A truth value counts as 0 or 1.
    #[inline]
    pub fn number(&self) -> Result<f64> {
        match self {
            Self::Number(x) => Ok(*x),
            Self::Flag(flag) => Ok(f64::from(*flag)),
            Self::Estimate(estimate) => Ok(estimate.mean),
            _ => Err(self.mismatch("a number")),
        }
    }

    /// The estimate, if this is one whose interval goes on into what is computed from it.
    #[inline]
    pub fn estimate(&self) -> Option<&Arc<Estimate>> {
        match self {
            Self::Estimate(estimate) if estimate.propagates() => Some(estimate),
            _ => None,
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self {
            Self::Flag(flag) => Ok(*flag),
            _ => Err(self.mismatch("true or false")),
        }
    }

    /// The number, if this is a plain one.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(x) => Some(*x),
            _ => None,
        }
    }

    /// Whether a table holds it as it is, in one cell.
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(
            self,
            Self::Number(_) | Self::Missing | Self::Flag(_) | Self::Word(..) | Self::Text(_)
        )
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Word(word, _) => Some(word),
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_file(&self) -> Option<&Arc<Input>> {
        match self {
            Self::File(input) => Some(input),
            _ => None,
        }
    }

    /// A list's items; anything else counts as a list of one.
    pub fn items(&self) -> &[Value] {
        match self {
            Self::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn map(&self) -> Result<&Arc<Map>> {
        if let Self::Map(map) = self {
            Ok(map)
        } else {
            Err(self.mismatch("a mapping"))
        }
    }

    pub fn formula(&self) -> Result<&Arc<Formula>> {
        if let Self::Formula(formula) = self {
            Ok(formula)
        } else {
            Err(self.mismatch("an expression"))
        }
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Number(x)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing => f.write_str("missing"),
            Self::Number(x) => f.write_str(&number::exact(*x)),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Word(word, _) => f.write_str(word),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Value::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Map(map) => {
                let pairs: Vec<_> = map
                    .entries
                    .iter()
                    .map(|entry| format!("{}: {}", entry.key, entry.value))
                    .collect();
                write!(f, "{{{}}}", pairs.join(", "))
            }
            Self::Law(law) => write!(f, "{law}"),
            Self::Estimate(estimate) => write!(f, "{estimate}"),
            Self::Records(_) => f.write_str("a list of records"),
            Self::Formula(formula) => f.write_str(&formula.text),
            Self::File(input) => f.write_str(&input.place.file),
            Self::Varied(varied) => varied.central.fmt(f),
        }
    }
}

/// An expression that is left for a model to read.
#[derive(Serialize)]
pub struct Formula {
    pub text: Arc<str>,
    pub ast: Arc<Ast>,
    /// The manifest's names that appear in it, with their values at this point.
    pub captured: Vec<(Arc<str>, Value)>,
    pub place: Place,
}

#[derive(Serialize)]
pub struct Varied {
    pub central: Value,
    pub(super) moved: Vec<Moved>,
}

/// What a result becomes at and just inside each end of a source's interval; `None` where it is not
/// defined.
#[derive(Serialize)]
pub(super) struct Moved {
    pub source: Arc<Estimate>,
    pub ends: [Option<Value>; 4],
}
