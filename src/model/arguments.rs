//! How a model reads its parameters at one point.

use super::accuracy::Accuracy;
use super::enums::{Choices, ParameterId};
use super::offers::Given;
use super::work::Work;
use crate::error::{At, Error, Place, Result};
use crate::expr::{Formula, Map, Value};
use crate::input::Input;
use crate::math::lifetime::Lifetime;
use std::sync::Arc;

/// One point of a grid, as a model sees it. [`Fields`] has the handy ways to read its parameters.
pub trait Arguments {
    /// The parameter's value, which fits its declared kind.
    fn argument(&self, id: ParameterId) -> Result<Option<Value>>;

    /// A number or a choice that is at hand. Cheap models would otherwise spend most of their time
    /// on `argument`.
    fn at_hand(&self, id: ParameterId) -> Option<Plain>;

    fn name_of(&self, id: ParameterId) -> &str;

    fn place_of(&self, id: ParameterId) -> Place;

    /// The value for one of the names that the model's files offer, which is never that of a
    /// parameter by accident.
    fn given(&self, kind: &str, name: &str) -> Result<Option<Given>>;

    /// Whether this is a sample of uncertain inputs.
    fn is_sampled(&self) -> bool;

    /// Whether [`Self::given`] may have a value for any name.
    fn gives_any(&self) -> bool;

    /// Gives `visit` each of the manifest's own names in `params` and `grid`, with its value.
    fn each_name(&self, visit: &mut dyn FnMut(&str, &Value) -> Result<()>) -> Result<()>;

    /// If `time` is an axis of numbers: its values around this point, about a thousand at most.
    /// Serving them too saves work.
    fn times(&self) -> Vec<f64>;

    /// Within a sample, the input's uniform number; else `None`, and it has its usual value.
    fn share_of(&self, input: &UncertainInput) -> Option<f64>;

    fn warn(&self, message: String);

    /// Says how far the answer may be from the truth, if that is more than rounding.
    fn state_accuracy(&self, accuracy: Accuracy);

    fn work(&self) -> &Work<'_>;
}

/// Something uncertain, such as a deviate of a file.
pub struct UncertainInput<'a> {
    /// The same wherever it is met, and no other's.
    pub key: u64,
    /// How many uniform numbers it takes.
    pub parts: u32,
    pub name: &'a dyn Fn() -> String,
}

#[derive(Clone, Copy)]
pub enum Plain {
    Number(f64),
    /// By its position among the parameter's choices.
    Choice(u8),
}

/// Values that already fit their declared kinds: a point's parameters, whose keys are a model's
/// enum, or the parts of a structured one, whose keys are names.
pub trait Fields<K: Copy> {
    fn optional(&self, key: K) -> Result<Option<Value>>;

    fn plain(&self, _key: K) -> Option<Plain> {
        None
    }

    /// What the user calls the value.
    fn name(&self, key: K) -> String;

    /// Where the value was written.
    fn place(&self, key: K) -> Place;

    #[cold]
    fn missing(&self, key: K) -> Error {
        invalid!("`{}` needs a value", self.name(key)).at(&self.place(key))
    }

    #[inline]
    fn value(&self, key: K) -> Result<Value> {
        self.optional(key)?.ok_or_else(|| self.missing(key))
    }

    fn has(&self, key: K) -> Result<bool> {
        Ok(self.optional(key)?.is_some())
    }

    #[inline]
    fn number(&self, key: K) -> Result<f64> {
        match self.plain(key) {
            Some(Plain::Number(x)) => Ok(x),
            _ => self
                .value(key)?
                .number()
                .map_err(|error| error.at(&self.place(key))),
        }
    }

    fn optional_number(&self, key: K) -> Result<Option<f64>> {
        self.optional(key)?
            .map(|value| value.number().at(&self.place(key)))
            .transpose()
    }

    #[inline]
    fn whole(&self, key: K) -> Result<usize> {
        Ok(self.number(key)? as usize)
    }

    /// The variant of an enum from `choices!`, whose `KIND` the parameter has.
    #[inline]
    fn choice<C: Choices>(&self, key: K) -> Result<C> {
        if let Some(Plain::Choice(position)) = self.plain(key) {
            return Ok(C::ALL[usize::from(position)]);
        }
        match self.value(key)? {
            Value::Word(_, Some(position)) => Ok(C::ALL[usize::from(position)]),
            other => Err(other.mismatch("one of the choices").at(&self.place(key))),
        }
    }

    /// The items of a list of names; none if it is not given.
    fn names(&self, key: K) -> Result<Vec<String>> {
        Ok(self.optional(key)?.map_or(Vec::new(), |list| {
            list.items().iter().map(Value::to_string).collect()
        }))
    }

    /// The same, where each must be a key of `known` or the word `none`. Messages call one `what`.
    fn names_among(&self, key: K, known: &Map, what: &str) -> Result<Vec<String>> {
        let names = self.names(key)?;
        match names
            .iter()
            .find(|name| *name != "none" && known.position(name).is_none())
        {
            Some(name) => Err(Error::unknown(what, name, known.keys()).at(&self.place(key))),
            None => Ok(names),
        }
    }

    fn law(&self, key: K) -> Result<Arc<Lifetime>> {
        match self.value(key)? {
            Value::Law(law) => Ok(law),
            other => Err(other.mismatch("a lifetime law").at(&self.place(key))),
        }
    }

    fn file(&self, key: K) -> Result<Option<Arc<Input>>> {
        Ok(self
            .optional(key)?
            .and_then(|value| value.as_file().cloned()))
    }

    fn formula(&self, key: K) -> Result<Option<Arc<Formula>>> {
        self.optional(key)?
            .map(|value| value.formula().cloned())
            .transpose()
    }

    /// A mapping; an empty one if it is not given.
    fn mapping(&self, key: K) -> Result<Arc<Map>> {
        self.optional(key)?.map_or_else(
            || Ok(Arc::new(Map::new(Vec::new(), self.place(key)))),
            |value| value.map().cloned(),
        )
    }
}

impl<K: Copy + Into<ParameterId>> Fields<K> for dyn Arguments + '_ {
    #[inline]
    fn optional(&self, key: K) -> Result<Option<Value>> {
        self.argument(key.into())
    }

    #[inline]
    fn plain(&self, key: K) -> Option<Plain> {
        self.at_hand(key.into())
    }

    fn name(&self, key: K) -> String {
        self.name_of(key.into()).to_owned()
    }

    fn place(&self, key: K) -> Place {
        self.place_of(key.into())
    }
}

impl Fields<&str> for Map {
    fn optional(&self, key: &str) -> Result<Option<Value>> {
        Ok(self
            .position(key)
            .map(|index| self.entries[index].value.clone()))
    }

    fn name(&self, key: &str) -> String {
        key.to_owned()
    }

    fn place(&self, key: &str) -> Place {
        self.position(key)
            .map_or(&self.place, |index| &self.entries[index].place)
            .clone()
    }
}
