//! How a model reads its parameters at one point.

use super::accuracy::Accuracy;
use super::work::Work;
use crate::error::{At, Error, Place, Result};
use crate::expr::{Formula, Map, Value};
use crate::input::Input;
use crate::math::lifetime::Lifetime;
use std::sync::Arc;

#[derive(Clone, Copy)]
pub enum Plain {
    Number(f64),
    Word(&'static str),
}

/// Named values that already fit their declared kinds: a point's parameters, or the parts of a structured one.
pub trait Fields {
    fn optional(&self, name: &str) -> Result<Option<Value>>;

    /// A number or a choice that is at hand. Cheap models would otherwise spend most of their time on `optional`.
    fn plain(&self, _name: &str) -> Option<Plain> {
        None
    }

    /// Where the value was written.
    fn place(&self, name: &str) -> Place;

    #[cold]
    fn missing(&self, name: &str) -> Error {
        invalid!("`{name}` needs a value").at(&self.place(name))
    }

    #[inline]
    fn value(&self, name: &str) -> Result<Value> {
        self.optional(name)?.ok_or_else(|| self.missing(name))
    }

    fn has(&self, name: &str) -> Result<bool> {
        Ok(self.optional(name)?.is_some())
    }

    fn number(&self, name: &str) -> Result<f64> {
        match self.plain(name) {
            Some(Plain::Number(x)) => Ok(x),
            _ => self.value(name)?.number().map_err(|error| error.at(&self.place(name))),
        }
    }

    fn optional_number(&self, name: &str) -> Result<Option<f64>> {
        self.optional(name)?.map(|value| value.number().at(&self.place(name))).transpose()
    }

    fn whole(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    fn word(&self, name: &str) -> Result<&'static str> {
        if let Some(Plain::Word(word)) = self.plain(name) {
            return Ok(word);
        }
        match self.value(name)? {
            Value::Word(word) => Ok(word),
            other => Err(other.mismatch("one of the choices").at(&self.place(name))),
        }
    }

    /// The items of a list of names; none if it is not given.
    fn names(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.optional(name)?.map_or(Vec::new(), |list| list.items().iter().map(Value::to_string).collect()))
    }

    fn law(&self, name: &str) -> Result<Arc<Lifetime>> {
        match self.value(name)? {
            Value::Law(law) => Ok(law),
            other => Err(other.mismatch("a lifetime law").at(&self.place(name))),
        }
    }

    fn file(&self, name: &str) -> Result<Option<Arc<Input>>> {
        Ok(if let Some(Value::File(input)) = self.optional(name)? { Some(input) } else { None })
    }

    fn formula(&self, name: &str) -> Result<Option<Arc<Formula>>> {
        self.optional(name)?.map(|value| value.formula().cloned()).transpose()
    }

    /// A mapping; an empty one if it is not given.
    fn mapping(&self, name: &str) -> Result<Arc<Map>> {
        self.optional(name)?
            .map_or_else(|| Ok(Arc::new(Map::new(Vec::new(), self.place(name)))), |value| value.map().cloned())
    }
}

impl Fields for Map {
    fn optional(&self, name: &str) -> Result<Option<Value>> {
        Ok(self.position(name).map(|index| self.entries[index].value.clone()))
    }

    fn place(&self, name: &str) -> Place {
        self.position(name).map_or(&self.place, |index| &self.entries[index].place).clone()
    }
}

/// A name of an input file that a manifest may set.
pub struct Offer {
    pub name: String,
    /// What the file takes it for, such as `event`. Written before the name, it tells two of one name apart.
    pub kind: &'static str,
    pub standing: Standing,
}

/// What a file says of a name's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// It gives none.
    Open,
    /// It gives one, which the manifest may replace.
    Default,
    /// It gives one that cannot be replaced.
    Fixed,
}

impl Standing {
    pub fn open_if(is_open: bool) -> Self {
        if is_open { Self::Open } else { Self::Default }
    }
}

/// The manifest's value for an [`Offer`].
#[derive(Debug)]
pub struct Given {
    pub value: Value,
    pub place: Place,
}

/// One point of a grid, as a model sees it.
pub trait Arguments: Fields {
    /// The value for one of the names that the model's files offer, which is never that of a parameter by accident.
    fn given(&self, kind: &str, name: &str) -> Result<Option<Given>>;

    /// The values of `time` at the points that differ from this one in nothing else. Serving them too saves work.
    fn times(&self) -> Vec<f64>;

    fn warn(&self, message: String);

    /// Says how far the answer may be from the truth, if that is more than rounding.
    fn state_accuracy(&self, accuracy: Accuracy);

    fn work(&self) -> &Work<'_>;
}
