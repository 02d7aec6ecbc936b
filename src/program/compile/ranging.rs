//! Calls that vary a name over a range: searches, sums, products and integrals.

use super::Compiler;
use crate::error::{Error, Place, Result};
use crate::expr::{Ast, function};
use crate::program::Code;
use crate::program::code::{Accumulation, Ranging, Search};

pub const NAMED: [(&str, Ranging); 6] = [
    ("root", Ranging::Search(Search::Root)),
    ("argmax", Ranging::Search(Search::Argmax)),
    ("argmin", Ranging::Search(Search::Argmin)),
    ("sum", Ranging::Accumulation(Accumulation::Sum)),
    ("product", Ranging::Accumulation(Accumulation::Product)),
    ("integral", Ranging::Accumulation(Accumulation::Integral)),
];

/// The variable, and then the expression and the two ends, which may be named `from` and `to`.
fn parts<'a>(arguments: &'a [Ast], named: &'a [(String, Ast)]) -> Option<(&'a str, [&'a Ast; 3])> {
    let end = |wanted: &str| {
        named
            .iter()
            .find(|(key, _)| key == wanted)
            .map(|(_, end)| end)
    };
    match (arguments, named.len()) {
        ([body, Ast::Name(variable)], 2) => Some((variable, [body, end("from")?, end("to")?])),
        ([body, Ast::Name(variable), low, high], 0) => Some((variable, [body, low, high])),
        _ => None,
    }
}

fn mentions(ast: &Ast, name: &str) -> bool {
    ast.has(&|piece| matches!(piece, Ast::Name(own) if own == name))
}

impl Compiler {
    /// Whether the manifest, a default or a call around this piece sets the slot.
    fn has_value(&self, index: usize) -> bool {
        let slot = &self.program.slots[index];
        !slot.place.file.is_empty() || !slot.codes().is_empty() || self.locals.contains(&index)
    }

    /// The code of such a call; `None` if it is a plain `sum` or `product` of its arguments.
    pub(super) fn ranging(
        &mut self,
        name: &str,
        ranging: Ranging,
        arguments: &[Ast],
        named: &[(String, Ast)],
        place: &Place,
    ) -> Result<Option<Code>> {
        let (steps, named): (Vec<_>, Vec<_>) =
            named.iter().cloned().partition(|(key, _)| key == "step");
        let named = &named[..];
        let ranging = match (ranging, &steps[..]) {
            (_, []) => ranging,
            (
                Ranging::Search(search @ (Search::Argmax | Search::Argmin)),
                [(_, Ast::Number(1.0))],
            ) => Ranging::WholeSearch(search),
            _ => {
                return Err(invalid!(
                    "only `argmax` and `argmin` take `step`, and it must be 1"
                ));
            }
        };
        let is_search = !matches!(ranging, Ranging::Accumulation(_));
        let may_be_plain = named.is_empty()
            && matches!(
                ranging,
                Ranging::Accumulation(Accumulation::Sum | Accumulation::Product)
            );
        let Some((variable, [body, low, high])) = parts(arguments, named) else {
            if may_be_plain {
                return Ok(None);
            }
            let example = if is_search {
                "reliability - 0.9, time, 0, 10"
            } else {
                "x^2, x, 0, 10"
            };
            return Err(
                invalid!("`{name}` takes an expression, a name, and two ends")
                    .hint(format!("write, say, {name}({example})")),
            );
        };
        let has_value = self
            .visible(variable)
            .is_some_and(|slot| self.has_value(slot))
            || self.measure(variable).is_some()
            || function::constant(variable).is_some();
        if may_be_plain && has_value {
            if mentions(body, variable) || !matches!(body, Ast::Name(_) | Ast::Number(_)) {
                self.warnings.push(format!(
                    "{place}: `{variable}` has a value already, so this is the {name} of four \
                     numbers; to vary it, write {name}(…, {variable}, from=…, to=…)"
                ));
            }
            return Ok(None);
        }
        let ends = [self.compile(low, place)?, self.compile(high, place)?];
        let is_hidden = |slot: &usize| self.defining == Some(*slot) && !is_search;
        let known = self.settable(variable).filter(|slot| !is_hidden(slot));
        let slot = known.unwrap_or_else(|| match ranging {
            // Later expressions may use a search's name, and another search then varies them.
            Ranging::Search(_) | Ranging::WholeSearch(_) => {
                self.add(variable, None, &Place::default())
            }
            Ranging::Accumulation(_) => self.add_local(variable, place),
        });
        self.locals.push(slot);
        let body = self.compile(body, place);
        self.locals.pop();
        let body = body?;
        // A sum may well have a constant term, but a measure that ignores the name shows a slip.
        let must_be_used = is_search || self.program.reached([&body]).asks_model;
        if known.is_none() && must_be_used && !self.used.contains(&slot) {
            let slots = self.program.slots.iter().filter(|slot| !slot.is_local);
            return Err(Error::unknown(
                "parameter",
                variable,
                slots.map(|slot| &slot.name),
            ));
        }
        let [low, high] = ends;
        Ok(Some(Code::Over {
            ranging,
            slot,
            parts: Box::new([body, low, high]),
            reached: Box::default(),
        }))
    }
}
