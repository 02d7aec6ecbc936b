//! The delay of a general transition, which GreatSPN gives as a density in `x`.

use super::syntax::Expression;
use super::terms::{Arithmetic, Terms, Written};
use crate::error::{At, Result, abridged};
use crate::math::lifetime::Constructor;
use crate::math::net::Delay;
use crate::math::net::density::{Density, Piece};
use crate::math::term::{Binary, Term, Unary};
use std::sync::Arc;

/// The most pieces of a density that is multiplied out.
const MAX_PIECES: usize = 200;
const MAX_POWER: f64 = 100.0;
const LAWS: [&str; 9] = [
    "I",
    "DiracDelta",
    "R",
    "Rect",
    "Uniform",
    "Triangular",
    "Erlang",
    "TruncatedExp",
    "Pareto",
];

pub fn delay(written: &Written, terms: &Terms) -> Result<Delay> {
    let reader = Reader { written, terms };
    let term = |expression| terms.term(expression, Arithmetic::Real, written);
    let (family, arguments) = match &written.expression {
        Expression::Call(name, arguments) => (name.as_str(), &arguments[..]),
        _ => ("", &[][..]),
    };
    let law = match (family, arguments) {
        ("I" | "DiracDelta", [value]) => Some((Constructor::Fixed, vec![term(value)?])),
        ("Uniform", [low, high]) => Some((Constructor::Uniform, vec![term(low)?, term(high)?])),
        ("Erlang", [rate, stages]) => Some((Constructor::Erlang, vec![term(stages)?, term(rate)?])),
        _ if !mentions_age(&written.expression) => {
            terms.warn(
                written.place,
                format!(
                    "`{0}` is no density, and is taken for the fixed delay I[{0}]",
                    abridged(written.text)
                ),
            );
            Some((Constructor::Fixed, vec![term(&written.expression)?]))
        }
        _ => None,
    };
    let Some((constructor, arguments)) = law else {
        let density = reader.pieces(&written.expression).and_then(Density::new);
        return density
            .map(|density| Delay::Density(Arc::new(density)))
            .at(written.place);
    };
    Ok(
        match arguments
            .iter()
            .map(Term::constant)
            .collect::<Option<Vec<_>>>()
        {
            Some(numbers) => Delay::Law(Arc::new(constructor.build(&numbers).at(written.place)?)),
            None => Delay::Varying(constructor, arguments),
        },
    )
}

fn mentions_age(expression: &Expression) -> bool {
    match expression {
        Expression::Name(name) => name == "x",
        Expression::Number(..) | Expression::Tokens(_) => false,
        Expression::Unary(_, inner) => mentions_age(inner),
        Expression::Binary(_, sides) => sides.iter().any(mentions_age),
        Expression::Call(name, arguments) => {
            LAWS.contains(&name.as_str()) || arguments.iter().any(mentions_age)
        }
    }
}

/// A weight and what it weighs.
type Weighted = (f64, Piece);

fn curve(power: u32, decay: f64, from: f64, to: f64) -> Piece {
    Piece::Curve {
        power,
        decay,
        from,
        to,
    }
}

const ONE: Piece = Piece::Curve {
    power: 0,
    decay: 0.0,
    from: 0.0,
    to: f64::INFINITY,
};

fn scaled(pieces: Vec<Weighted>, factor: f64) -> Vec<Weighted> {
    pieces
        .into_iter()
        .map(|(weight, piece)| (weight * factor, piece))
        .collect()
}

struct Reader<'a, 'b> {
    written: &'a Written<'a>,
    terms: &'a Terms<'b>,
}

impl Reader<'_, '_> {
    fn unsupported<T>(&self) -> Result<T> {
        Err(invalid!("the general delay `{}` is not supported", abridged(self.written.text))
            .hint("a density is a sum of laws, or of products of constants, Pow[x, n], Exp[a * x] and R[from, to]"))
    }

    fn number(&self, expression: &Expression) -> Result<f64> {
        let number = self
            .terms
            .term(expression, Arithmetic::Real, self.written)?
            .constant();
        number.ok_or_else(|| {
            invalid!("only I, Uniform and Erlang on their own may depend on the marking")
        })
    }

    fn power(&self, x: f64) -> Result<u32> {
        if x.fract() == 0.0 && (0.0..=MAX_POWER).contains(&x) {
            Ok(x as u32)
        } else {
            self.unsupported()
        }
    }

    fn product(&self, left: &[Weighted], right: &[Weighted]) -> Result<Vec<Weighted>> {
        let pairs = left
            .iter()
            .flat_map(|left| right.iter().map(move |right| (left, right)));
        let multiplied = |(&(a, left), &(b, right)): (&Weighted, &Weighted)| match (left, right) {
            (ONE, piece) | (piece, ONE) => Ok((a * b, piece)),
            (
                Piece::Curve {
                    power,
                    decay,
                    from,
                    to,
                },
                Piece::Curve {
                    power: n,
                    decay: d,
                    from: f,
                    to: t,
                },
            ) => Ok((
                a * b,
                curve(
                    self.power((power + n).into())?,
                    decay + d,
                    from.max(f),
                    to.min(t),
                ),
            )),
            _ => self.unsupported(),
        };
        if left.len() * right.len() > MAX_PIECES {
            self.unsupported()
        } else {
            pairs.map(multiplied).collect()
        }
    }

    fn pieces(&self, expression: &Expression) -> Result<Vec<Weighted>> {
        match expression {
            _ if !mentions_age(expression) => Ok(vec![(self.number(expression)?, ONE)]),
            Expression::Name(_) => Ok(vec![(1.0, curve(1, 0.0, 0.0, f64::INFINITY))]),
            Expression::Unary(Unary::Negate, inner) => Ok(scaled(self.pieces(inner)?, -1.0)),
            Expression::Binary(operator, sides) => self.operation(*operator, &sides[0], &sides[1]),
            Expression::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("Pow", [base, exponent]) => self.operation(Binary::Power, base, exponent),
                ("Fract", [above, below]) => self.operation(Binary::Divide, above, below),
                ("Exp", [exponent]) => self.exponential(exponent),
                _ if arguments.iter().any(mentions_age) => self.unsupported(),
                (name, _) => self.law(
                    name,
                    &arguments
                        .iter()
                        .map(|own| self.number(own))
                        .collect::<Result<Vec<_>>>()?,
                ),
            },
            _ => self.unsupported(),
        }
    }

    fn operation(
        &self,
        operator: Binary,
        left: &Expression,
        right: &Expression,
    ) -> Result<Vec<Weighted>> {
        let left = self.pieces(left)?;
        match operator {
            Binary::Add | Binary::Subtract if left.len() < MAX_PIECES => Ok([
                left,
                scaled(
                    self.pieces(right)?,
                    if operator == Binary::Add { 1.0 } else { -1.0 },
                ),
            ]
            .concat()),
            Binary::Multiply => self.product(&left, &self.pieces(right)?),
            Binary::Divide if !mentions_age(right) => Ok(scaled(left, 1.0 / self.number(right)?)),
            Binary::Power if !mentions_age(right) => (0..self.power(self.number(right)?)?)
                .try_fold(vec![(1.0, ONE)], |so_far, _| self.product(&so_far, &left)),
            _ => self.unsupported(),
        }
    }

    /// e^(a + b x).
    fn exponential(&self, exponent: &Expression) -> Result<Vec<Weighted>> {
        let mut coefficients = [0.0; 2];
        for (weight, piece) in self.pieces(exponent)? {
            match piece {
                Piece::Curve {
                    power: power @ (0 | 1),
                    decay: 0.0,
                    from: 0.0,
                    to: f64::INFINITY,
                } => coefficients[power as usize] += weight,
                _ => return self.unsupported(),
            }
        }
        Ok(vec![(
            libm::exp(coefficients[0]),
            curve(0, -coefficients[1], 0.0, f64::INFINITY),
        )])
    }

    /// The laws as GreatSPN's alphaFactory defines them.
    fn law(&self, name: &str, arguments: &[f64]) -> Result<Vec<Weighted>> {
        if arguments.iter().any(|&x| x < 0.0) {
            return Err(invalid!("`{name}` has a negative argument"));
        }
        Ok(match (name, arguments) {
            ("I" | "DiracDelta", &[at]) => vec![(1.0, Piece::Point(at))],
            ("R" | "Rect", &[from, to]) => vec![(1.0, curve(0, 0.0, from, to))],
            ("Uniform", &[from, to]) => vec![(1.0 / (to - from), curve(0, 0.0, from, to))],
            ("Triangular", &[from, to]) => {
                let (peak, slope) = ((from + to) / 2.0, 4.0 / ((to - from) * (to - from)));
                let rising = [
                    (slope, curve(1, 0.0, from, peak)),
                    (-slope * from, curve(0, 0.0, from, peak)),
                ];
                [
                    rising,
                    [
                        (-slope, curve(1, 0.0, peak, to)),
                        (slope * to, curve(0, 0.0, peak, to)),
                    ],
                ]
                .concat()
            }
            ("Erlang", &[rate, stages]) => {
                vec![(
                    libm::pow(rate, stages) / libm::tgamma(stages),
                    curve(self.power(stages - 1.0)?, rate, 0.0, f64::INFINITY),
                )]
            }
            // What lies beyond the end is put at the end.
            ("TruncatedExp", &[rate, end]) => {
                vec![
                    (rate, curve(0, rate, 0.0, end)),
                    (libm::exp(-rate * end), Piece::Point(end)),
                ]
            }
            ("Pareto", &[scale, shape]) if scale > 0.0 && shape > 0.0 => {
                if shape <= 2.0 {
                    let infinite = if shape <= 1.0 { "mean" } else { "variance" };
                    let doubt =
                        "so a simulated mean time or long run, and its interval, may be far off";
                    self.terms.warn(
                        self.written.place,
                        format!("this Pareto delay has no finite {infinite}, {doubt}"),
                    );
                }
                vec![(1.0, Piece::Pareto { scale, shape })]
            }
            _ => return self.unsupported(),
        })
    }
}
