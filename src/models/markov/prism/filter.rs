//! `filter`: one value from those of many states.

use super::checker::{Checker, Values};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::{Expr, Type};
use crate::math::numerics::close;
use crate::number::{brief, exact};

#[rustfmt::skip]
const OPERATIONS: &[&str] = &[
    "min", "max", "sum", "avg", "count", "first", "state", "forall", "exists", "argmin", "argmax", "range", "print",
    "printall", "store",
];
/// The most states that `print` shows.
const MAX_PRINTED: usize = 20;

/// A property's values, and the states that a filter chooses.
struct Chosen {
    values: Vec<f64>,
    kind: Type,
    states: Vec<usize>,
}

impl Chosen {
    fn values(&self) -> impl Iterator<Item = f64> {
        self.states.iter().map(|&state| self.values[state])
    }

    fn least(&self) -> f64 {
        self.values().fold(f64::INFINITY, f64::min)
    }

    fn most(&self) -> f64 {
        self.values().fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Checker<'_> {
    fn chosen(&self, [property, states]: &[Expr; 2]) -> Result<Chosen> {
        let (Values { values, kind }, set) = (self.nested().values(property)?, self.set(states)?);
        let states: Vec<_> = (0..set.len()).filter(|&state| set[state]).collect();
        self.check_defined(states.iter().map(|&state| (state, values[state])))?;
        Ok(Chosen {
            values,
            kind,
            states,
        })
    }

    /// `filter(range, …)`, as text.
    pub fn range(&self, parts: &[Expr; 2]) -> Result<Value> {
        match self.chosen(parts)? {
            Chosen {
                kind: Type::Bool, ..
            } => Err(invalid!("the filter `range` needs a number")),
            chosen if chosen.states.is_empty() => Err(invalid!("no state satisfies the filter")),
            chosen => {
                let [least, most] = [chosen.least(), chosen.most()]
                    .map(|end| exact(crate::number::round_to(end, 10)));
                Ok(Value::text(format!("[{least}, {most}]")))
            }
        }
    }

    fn print(&self, operation: &str, chosen: &Chosen) {
        let shown = chosen
            .states
            .iter()
            .filter(|&&state| operation == "printall" || chosen.values[state] != 0.0);
        let line = |&state: &usize| match (chosen.kind, chosen.values[state]) {
            (Type::Bool, value) => format!("({}) {}", self.describe(state), value != 0.0),
            (_, value) => format!("({}) {}", self.describe(state), brief(value, 10)),
        };
        let mut lines: Vec<_> = shown.clone().take(MAX_PRINTED).map(line).collect();
        lines.extend(
            shown
                .count()
                .checked_sub(MAX_PRINTED)
                .filter(|&more| more > 0)
                .map(|more| format!("and {more} more")),
        );
        let listed = if lines.is_empty() {
            "none".to_owned()
        } else {
            lines.join("; ")
        };
        self.solving.point.warn(format!(
            "filter({operation}) leaves the value as it is, and shows these states: {listed}"
        ));
    }

    pub fn filter(&self, operation: &str, parts: &[Expr; 2]) -> Result<Values> {
        if !OPERATIONS.contains(&operation) && !["&", "|", "+"].contains(&operation) {
            return Err(Error::unknown("filter", operation, OPERATIONS));
        }
        let chosen = self.chosen(parts)?;
        let (kind, count, sum) = (
            chosen.kind,
            chosen.states.len(),
            chosen.values().fold(0.0, |sum, x| sum + x),
        );
        let reaching = |best: f64| {
            let (mut set, tolerance) = (
                vec![false; chosen.values.len()],
                self.built.chain.tolerance().max(1e-9),
            );
            let tolerance = if kind == Type::Int { 0.0 } else { tolerance };
            chosen
                .states
                .iter()
                .for_each(|&state| set[state] = close(chosen.values[state], best, tolerance));
            Ok(Values::truths(&set))
        };
        let (value, kind) = match (operation, kind == Type::Bool) {
            ("print" | "printall" | "store", _) => {
                if operation != "store" {
                    self.print(operation, &chosen);
                }
                return Ok(Values {
                    values: chosen.values,
                    kind,
                });
            }
            ("range", _) => {
                return Err(
                    invalid!("a range is two numbers, and cannot be part of a property")
                        .hint("use min or max"),
                );
            }
            ("forall" | "&", true) => (f64::from(chosen.least() > 0.0), Type::Bool),
            ("exists" | "|", true) => (f64::from(chosen.most() > 0.0), Type::Bool),
            ("count", true) => (sum, Type::Int),
            _ if count == 0 => return Err(invalid!("no state satisfies the filter")),
            ("state", _) if count > 1 => {
                return Err(invalid!(
                    "{count} states satisfy a filter that needs just one"
                ));
            }
            ("state" | "first", _) => {
                let first = chosen
                    .states
                    .iter()
                    .min_by_key(|&&state| self.built.space.values(state));
                (first.map_or(0.0, |&state| chosen.values[state]), kind)
            }
            ("min", false) => (chosen.least(), kind),
            ("max", false) => (chosen.most(), kind),
            ("sum" | "+", false) => (sum, kind),
            ("avg", false) => (sum / count as f64, Type::Double),
            ("argmin", false) => return reaching(chosen.least()),
            ("argmax", false) => return reaching(chosen.most()),
            _ => {
                return Err(invalid!(
                    "the filter `{operation}` does not apply to this type of property"
                ));
            }
        };
        Ok(Values {
            values: vec![value; chosen.values.len()],
            kind,
        })
    }
}
