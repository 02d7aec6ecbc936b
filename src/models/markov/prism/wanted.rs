//! Which property a point asks for: one of a file, by its name or number, or one written out.

use crate::error::{At, Error, Place, Result};
use crate::formats::prism::property;
use crate::formats::prism::syntax::{Expr, Property, Source};
use crate::model::{Arguments, Fields};
use crate::models::markov::declaration::Param;

pub struct Wanted {
    pub property: Expr,
    /// The file that it stands in, which is empty for one that is written out.
    pub file: Place,
}

impl Wanted {
    pub fn at(point: &dyn Arguments, declared: &Source) -> Result<Self> {
        let listed = &declared.properties;
        let place = point.place(Param::Property);
        let text = match point.optional(Param::Property)? {
            Some(value) => value.to_string(),
            None if listed.len() == 1 => "1".to_owned(),
            None => {
                return Err(point
                    .missing(Param::Property)
                    .hint("write one, or give the name or number of one in `properties`"));
            }
        };
        if let Some(found) = find(listed, &text, point, &place)? {
            return Ok(Self {
                property: found.expr.clone()?,
                file: declared.file.clone(),
            });
        }
        if listed.is_empty() || is_written_out(&text) {
            return Ok(Self {
                property: parsed(&text, &place)?,
                file: Place::default(),
            });
        }
        // A mistake that hides where a property ends may have swallowed the one that is wanted.
        let unclear = listed
            .iter()
            .filter(|own| own.end_is_guessed)
            .find_map(|own| own.expr.clone().err());
        let names = (1..)
            .zip(listed)
            .map(|(number, own)| own.name.clone().unwrap_or(format!("{number}")));
        Err(unclear.unwrap_or_else(|| Error::unknown("property", &text, names).at(&place)))
    }
}

/// Whether `property` is more than the name or number of one.
pub fn is_written_out(property: &str) -> bool {
    property.contains(|c: char| "[(=<>+*/^&|!?".contains(c))
}

/// The property whose name is `text`, or else the one whose number it is.
fn find<'a>(
    listed: &'a [Property],
    text: &str,
    point: &dyn Arguments,
    place: &Place,
) -> Result<Option<&'a Property>> {
    let mut named = listed
        .iter()
        .filter(|own| own.name.as_deref() == Some(text.trim_matches('"')));
    if let Some(first) = named.next() {
        if named.next().is_some() {
            return Err(invalid!("two properties are called \"{text}\"")
                .hint("choose by number")
                .at(place));
        }
        return Ok(Some(first));
    }
    let number = match text.parse::<usize>() {
        Ok(number) if (1..=listed.len()).contains(&number) => number,
        _ => return Ok(None),
    };
    let unclear = listed[..number - 1].iter().find(|own| own.end_is_guessed);
    if let Some(error) = unclear.and_then(|own| own.expr.as_ref().err()) {
        point.warn(format!(
            "property {number} is counted past one whose end is unclear: {error}"
        ));
    }
    Ok(Some(&listed[number - 1]))
}

/// The text's own lines mean nothing here: an error points at the `place` that gives the property.
fn parsed(text: &str, place: &Place) -> Result<Expr> {
    let source = property::properties(text, &Place::default()).at(place)?;
    let mut all = source
        .properties
        .into_iter()
        .map(|own| own.expr)
        .collect::<Result<Vec<_>>>()
        .at(place)?;
    match all.pop() {
        Some(only) if all.is_empty() => Ok(only),
        _ => Err(invalid!("give one property; several make a grid axis").at(place)),
    }
}
