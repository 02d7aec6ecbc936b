//! A term for people to read.

use super::{Binary, Term, Unary};
use crate::number::brief;

const DIGITS: usize = 4;
/// How tightly a name, a number or a call holds together.
const TIGHTEST: u8 = 8;

/// The sign of an operator that stands between its operands, and how tightly it binds.
fn infix(operator: Binary) -> Option<(&'static str, u8)> {
    Some(match operator {
        Binary::Or => (" or ", 1),
        Binary::And => (" and ", 2),
        Binary::Less => (" < ", 3),
        Binary::LessOrEqual => (" ≤ ", 3),
        Binary::Greater => (" > ", 3),
        Binary::GreaterOrEqual => (" ≥ ", 3),
        Binary::Equal => (" = ", 3),
        Binary::NotEqual => (" ≠ ", 3),
        Binary::Add => (" + ", 4),
        Binary::Subtract => (" − ", 4),
        Binary::Multiply => (" × ", 5),
        Binary::Divide => ("/", 5),
        Binary::Power => ("^", 7),
        _ => return None,
    })
}

impl Term {
    /// A place stands for its tokens, as `#name`.
    pub fn written(&self, places: &[String]) -> String {
        self.binding(0, places)
    }

    /// In brackets if it binds less tightly than `least`.
    fn binding(&self, least: u8, places: &[String]) -> String {
        let call = |name: String, parts: &[Self]| {
            let parts: Vec<_> = parts.iter().map(|part| part.written(places)).collect();
            (
                format!("{}({})", name.to_lowercase(), parts.join(", ")),
                TIGHTEST,
            )
        };
        let (text, own) = match self {
            Self::Constant(x) => (brief(*x, DIGITS), if *x < 0.0 { 4 } else { TIGHTEST }),
            Self::Variable(place) => (format!("#{}", places[*place]), TIGHTEST),
            Self::Unary(Unary::Negate, inner) => (format!("−{}", inner.binding(5, places)), 4),
            Self::Unary(operator, inner) => {
                call(format!("{operator:?}"), std::slice::from_ref(inner))
            }
            Self::Binary(operator, parts) => match infix(*operator) {
                Some((sign, own)) => {
                    let left = parts[0].binding(own + u8::from(*operator == Binary::Power), places);
                    (
                        format!("{left}{sign}{}", parts[1].binding(own + 1, places)),
                        own,
                    )
                }
                None => call(format!("{operator:?}"), &parts[..]),
            },
            Self::If(parts) => call("if".to_owned(), &parts[..]),
        };
        if own < least {
            format!("({text})")
        } else {
            text
        }
    }
}
