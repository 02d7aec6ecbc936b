//! What a name refers to where it is used, and what is said when it is undefined or doubtful.

use super::names::{Names, Scope};
use super::{Kind, Named, Reader};
use crate::error::{Error, Place, Result};
use crate::formats::open_psa::Source;
use crate::formats::open_psa::document::leaf;
use crate::input::xml::Element;
use crate::math::logic::Part;

/// Only the first few undefined names get a hint, since each hint takes a look at every name.
const MAX_HINTS: usize = 20;

/// The error for a name that is not among `names`. `hints` counts such errors.
fn undefined<T: Copy + PartialEq>(
    names: &Names<T>,
    hints: &mut usize,
    what: &str,
    name: &str,
    place: &Place,
) -> Error {
    *hints += 1;
    if *hints <= MAX_HINTS {
        names.undefined(what, name, place)
    } else {
        Names::<T>::default().undefined(what, name, place)
    }
}

impl Reader {
    fn warn_of_private(&mut self, name: &str, place: &Place) {
        let message =
            "is the public one here, as in SCRAM; the private one further out needs its full path";
        self.warn(place, format!("`{name}` {message}"));
    }

    /// The number of the parameter in `<parameter name="…">`, whose unit must agree.
    pub fn parameter(&mut self, reference: &Element, scope: &Scope) -> Result<usize> {
        let name = leaf(reference)?.attribute("name")?;
        let place = &reference.place;
        let found = self.parameters.find(name, scope, |_| true);
        let found = found.ok_or_else(|| {
            undefined(&self.parameters, &mut self.hints, "parameter", name, place)
        })?;
        if found.passes_over_private {
            self.warn_of_private(name, place);
        }
        let defined = self.tree.parameters[found.value].unit;
        match (self.unit(reference), defined) {
            (Some(used), Some(defined)) if used != defined => Err(invalid!(
                "`{name}` is defined in {defined}, and used in {used}"
            )
            .hint("make the two agree")
            .at(place)),
            (Some(used), None) if used.needs_conversion() => Err(invalid!(
                "`{name}` is used in {used}, and defined with no unit"
            )
            .hint(format!("add unit=\"{used}\" to its definition"))
            .at(place)),
            _ => Ok(found.value),
        }
    }

    /// What `name` stands for in an element called `tag`. An `<event>` may be of any kind. A name
    /// that is never defined becomes a basic event with no value, where the tag allows one.
    pub fn named(&mut self, tag: &str, name: &str, scope: &Scope, place: &Place) -> Result<Named> {
        let fits = |named: Named| tag == "event" || named.kind.tag() == tag;
        if let Some(found) = self.parts.find(name, scope, fits) {
            if found.passes_over_private {
                self.warn_of_private(name, place);
            }
            if !fits(found.value) {
                let kind = found.value.kind.tag();
                self.warn(
                    place,
                    format!(
                        "`{name}` is used as a <{tag}>, and is taken for the {kind} that it is"
                    ),
                );
            }
            return Ok(found.value);
        }
        let error = undefined(&self.parts, &mut self.hints, tag, name, place);
        if !["event", "basic-event"].contains(&tag) || name.is_empty() {
            return Err(error);
        }
        let number = self.add_event(name.to_owned(), Source::Open(error), place);
        let named = Named {
            part: Part::Event(number),
            kind: Kind::BasicEvent,
        };
        self.undeclared.push(number);
        self.parts.define(&Scope::default(), name, named, place)?;
        Ok(named)
    }
}
