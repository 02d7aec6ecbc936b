//! Finds what a name stands for, among containers with public and private members.

use crate::error::{Error, Place, Result};
use crate::input::xml::Element;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The containers around a definition.
#[derive(Clone, Default)]
pub struct Scope {
    /// Their names, each followed by a dot.
    pub path: Rc<str>,
    pub is_private: bool,
}

impl Scope {
    /// This scope with the role that `element` states.
    pub fn of(&self, element: &Element) -> Result<Self> {
        let is_private = match element.optional("role") {
            None => self.is_private,
            Some("private") => true,
            Some("public") => false,
            Some(other) => {
                return Err(Error::unknown("role", other, ["public", "private"]).at(&element.place));
            }
        };
        Ok(Self {
            path: self.path.clone(),
            is_private,
        })
    }

    pub fn inside(&self, container: &str) -> Self {
        Self {
            path: format!("{}{container}.", self.path).into(),
            is_private: self.is_private,
        }
    }

    /// The name that results show: its own if it is public, and its full one if it is private.
    pub fn known_as(&self, name: &str) -> String {
        if self.is_private {
            format!("{}{name}", self.path)
        } else {
            name.to_owned()
        }
    }
}

/// Each definition under its full path, and a public one under its own name too.
pub struct Names<T> {
    defined: FxHashMap<String, Defined<T>>,
}

struct Defined<T> {
    value: T,
    place: Place,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self {
            defined: FxHashMap::default(),
        }
    }
}

impl<T: Copy + PartialEq> Names<T> {
    pub fn define(&mut self, scope: &Scope, name: &str, value: T, place: &Place) -> Result<()> {
        let mut keys = vec![scope.known_as(name), format!("{}{name}", scope.path)];
        keys.dedup();
        for key in keys {
            let defined = Defined {
                value,
                place: place.clone(),
            };
            if let Some(Defined { place: first, .. }) = self.defined.insert(key, defined) {
                return Err(invalid!("`{name}` is defined twice, first at {first}").at(place));
            }
        }
        Ok(())
    }

    /// What `name` means in `scope`: a member of that container, or else a public name or a full
    /// path, as in SCRAM. Failing those, a member of a container further out. Among these, one that
    /// `fits` comes first.
    pub fn find(&self, name: &str, scope: &Scope, fits: impl Fn(T) -> bool) -> Option<Found<T>> {
        let get = |key: &str| self.defined.get(key).map(|defined| defined.value);
        let under = |path: &str| get(&format!("{path}{name}"));
        let path = &*scope.path;
        let own = under(path);
        if let Some(value) = own.filter(|&own| fits(own)) {
            return Some(Found {
                value,
                passes_over_private: false,
            });
        }
        let outer = || {
            path.rmatch_indices('.')
                .skip(1)
                .filter_map(|(dot, _)| under(&path[..=dot]))
        };
        let candidates = || own.into_iter().chain(get(name)).chain(outer());
        let value = candidates()
            .find(|&value| fits(value))
            .or_else(|| candidates().next())?;
        Some(Found {
            value,
            passes_over_private: outer()
                .find(|&outer| fits(outer))
                .is_some_and(|outer| outer != value),
        })
    }

    pub fn undefined(&self, what: &str, name: &str, place: &Place) -> Error {
        let mut known: Vec<_> = self.defined.keys().collect();
        known.sort_unstable();
        Error::unknown(what, name, known)
            .reworded(format!("the {what} `{name}` is not defined"))
            .at(place)
    }
}

pub struct Found<T> {
    pub value: T,
    /// Whether a container further out has a private member of that name, which the writer may have
    /// meant.
    pub passes_over_private: bool,
}
