//! `filter`: one value from those of many states.

use super::checker::{Checker, Values};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::formats::prism::syntax::{Expr, Type};
use crate::math::numerics::close;
use crate::number::{brief, exact, round_to};

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Min,
    Max,
    Sum,
    Average,
    Count,
    First,
    State,
    ForAll,
    Exists,
    ArgMin,
    ArgMax,
    Range,
    Print,
    PrintAll,
    Store,
}

const OPERATIONS: &[(&str, Operation)] = &[
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("sum", Operation::Sum),
    ("avg", Operation::Average),
    ("count", Operation::Count),
    ("first", Operation::First),
    ("state", Operation::State),
    ("forall", Operation::ForAll),
    ("exists", Operation::Exists),
    ("argmin", Operation::ArgMin),
    ("argmax", Operation::ArgMax),
    ("range", Operation::Range),
    ("print", Operation::Print),
    ("printall", Operation::PrintAll),
    ("store", Operation::Store),
];
/// Other ways to write some of them.
const SYMBOLS: &[(&str, Operation)] = &[
    ("&", Operation::ForAll),
    ("|", Operation::Exists),
    ("+", Operation::Sum),
];

impl Operation {
    fn named(name: &str) -> Result<Self> {
        match OPERATIONS
            .iter()
            .chain(SYMBOLS)
            .find(|(word, _)| *word == name)
        {
            Some(&(_, operation)) => Ok(operation),
            None => Err(Error::unknown(
                "filter",
                name,
                OPERATIONS.iter().map(|(word, _)| word),
            )),
        }
    }
}

/// The significant digits of values that are given as text.
const SHOWN_DIGITS: usize = 10;
/// For `argmin` and `argmax`, doubles that are this close count as equal, however well the chain is
/// solved.
const TIE: f64 = 1e-9;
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
        let Values { values, kind } = self.nested().values(property)?;
        let set = self.set(states)?;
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
                let [least, most] =
                    [chosen.least(), chosen.most()].map(|end| exact(round_to(end, SHOWN_DIGITS)));
                Ok(Value::text(format!("[{least}, {most}]")))
            }
        }
    }

    fn print(&self, name: &str, operation: Operation, chosen: &Chosen) {
        let shown = chosen
            .states
            .iter()
            .filter(|&&state| operation == Operation::PrintAll || chosen.values[state] != 0.0);
        let line = |&state: &usize| match (chosen.kind, chosen.values[state]) {
            (Type::Bool, value) => format!("({}) {}", self.describe(state), value != 0.0),
            (_, value) => format!("({}) {}", self.describe(state), brief(value, SHOWN_DIGITS)),
        };
        let mut lines: Vec<_> = shown.clone().take(MAX_PRINTED).map(line).collect();
        let more = shown.count().saturating_sub(MAX_PRINTED);
        if more > 0 {
            lines.push(format!("and {more} more"));
        }
        let listed = if lines.is_empty() {
            "none".to_owned()
        } else {
            lines.join("; ")
        };
        self.point.warn(format!(
            "filter({name}) leaves the value as it is, and shows these states: {listed}"
        ));
    }

    /// The chosen states whose value is `best`.
    fn reaching(&self, chosen: &Chosen, best: f64) -> Values {
        let tolerance = if chosen.kind == Type::Int {
            0.0
        } else {
            self.built.tolerance().max(TIE)
        };
        let mut set = vec![false; chosen.values.len()];
        for &state in &chosen.states {
            set[state] = close(chosen.values[state], best, tolerance);
        }
        Values::truths(&set)
    }

    pub fn filter(&self, name: &str, parts: &[Expr; 2]) -> Result<Values> {
        let operation = Operation::named(name)?;
        let chosen = self.chosen(parts)?;
        let kind = chosen.kind;
        let is_truth = kind == Type::Bool;
        let count = chosen.states.len();
        let sum = chosen.values().fold(0.0, |sum, x| sum + x);
        let (value, kind) = match operation {
            Operation::Print | Operation::PrintAll | Operation::Store => {
                if operation != Operation::Store {
                    self.print(name, operation, &chosen);
                }
                return Ok(Values {
                    values: chosen.values,
                    kind,
                });
            }
            Operation::Range => {
                return Err(
                    invalid!("a range is two numbers, and cannot be part of a property")
                        .hint("use min or max"),
                );
            }
            Operation::ForAll if is_truth => (f64::from(chosen.least() > 0.0), Type::Bool),
            Operation::Exists if is_truth => (f64::from(chosen.most() > 0.0), Type::Bool),
            Operation::Count if is_truth => (sum, Type::Int),
            _ if count == 0 => return Err(invalid!("no state satisfies the filter")),
            Operation::State if count > 1 => {
                return Err(invalid!(
                    "{count} states satisfy a filter that needs just one"
                ));
            }
            Operation::State | Operation::First => {
                let first = chosen
                    .states
                    .iter()
                    .min_by_key(|&&state| self.built.space.values(state));
                (first.map_or(0.0, |&state| chosen.values[state]), kind)
            }
            Operation::Min if !is_truth => (chosen.least(), kind),
            Operation::Max if !is_truth => (chosen.most(), kind),
            Operation::Sum if !is_truth => (sum, kind),
            Operation::Average if !is_truth => (sum / count as f64, Type::Double),
            Operation::ArgMin if !is_truth => return Ok(self.reaching(&chosen, chosen.least())),
            Operation::ArgMax if !is_truth => return Ok(self.reaching(&chosen, chosen.most())),
            _ => {
                return Err(invalid!(
                    "the filter `{name}` does not apply to this type of property"
                ));
            }
        };
        Ok(Values {
            values: vec![value; chosen.values.len()],
            kind,
        })
    }
}
