//! The delay of a general transition, which GreatSPN gives as a density in `x`.

use super::syntax::Expression;
use super::terms::{Arithmetic, Terms, Written};
use crate::error::{At, Result, abridged};
use crate::math::lifetime::Constructor;
use crate::math::net::Delay;
use crate::math::net::density::{Curve, Density, Piece, Weighted};
use crate::math::term::{Binary, Term, Unary};
use std::sync::Arc;

/// The most pieces of a density that is multiplied out.
const MAX_PIECES: usize = 200;
/// The highest exponent, of `x` or of anything with `x` in it.
const MAX_POWER: f64 = 100.0;
/// The functions that are densities in `x` without naming it.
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

/// One of the laws that may depend on the marking, or else any density that can be multiplied out.
pub fn delay(written: &Written, terms: &Terms) -> Result<Delay> {
    let term = |expression| terms.term(expression, Arithmetic::Real, written);
    let (family, arguments) = match &written.expression {
        Expression::Call(name, arguments) => (name.as_str(), &arguments[..]),
        _ => ("", &[][..]),
    };
    let (constructor, arguments) = match (family, arguments) {
        ("I" | "DiracDelta", [value]) => (Constructor::Fixed, vec![term(value)?]),
        ("Uniform", [low, high]) => (Constructor::Uniform, vec![term(low)?, term(high)?]),
        ("Erlang", [rate, stages]) => (Constructor::Erlang, vec![term(stages)?, term(rate)?]),
        _ if !mentions_age(&written.expression) => {
            terms.warn(
                written.place,
                format!(
                    "`{0}` is no density, and is taken for the fixed delay I[{0}]",
                    abridged(written.text)
                ),
            );
            (Constructor::Fixed, vec![term(&written.expression)?])
        }
        _ => {
            let reader = Reader { written, terms };
            let pieces = reader.pieces(&written.expression).at(written.place)?;
            let density = Density::new(pieces).at(written.place)?;
            return Ok(Delay::Density(Arc::new(density)));
        }
    };
    let constants: Option<Vec<f64>> = arguments.iter().map(Term::constant).collect();
    Ok(match constants {
        Some(numbers) => Delay::Law(Arc::new(constructor.build(&numbers).at(written.place)?)),
        None => Delay::Varying(constructor, arguments),
    })
}

/// Whether an expression depends on `x`, the time for which the transition has waited.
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

/// x^power e^(−decay x) between two times.
const fn curve(power: u32, decay: f64, from: f64, to: f64) -> Piece {
    Piece::Curve(Curve {
        power,
        decay,
        from,
        to,
    })
}

/// 1 between two times.
const fn flat(from: f64, to: f64) -> Piece {
    curve(0, 0.0, from, to)
}

/// x between two times.
const fn ramp(from: f64, to: f64) -> Piece {
    curve(1, 0.0, from, to)
}

const ONE: Piece = flat(0.0, f64::INFINITY);
const AGE: Piece = ramp(0.0, f64::INFINITY);

fn scaled(pieces: Vec<Weighted>, factor: f64) -> Vec<Weighted> {
    pieces
        .into_iter()
        .map(|term| term.piece.times(term.weight * factor))
        .collect()
}

/// Multiplies an expression in `x` out into a sum of pieces.
struct Reader<'a, 'b> {
    written: &'a Written<'a>,
    terms: &'a Terms<'b>,
}

impl Reader<'_, '_> {
    fn unsupported<T>(&self) -> Result<T> {
        let text = abridged(self.written.text);
        let hint = "a density is a sum of laws, or of products of constants, Pow[x, n], \
                    Exp[a * x] and R[from, to]";
        Err(invalid!("the general delay `{text}` is not supported").hint(hint))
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

    /// A number as an exponent, which must be whole.
    fn power(&self, x: f64) -> Result<u32> {
        if x.fract() == 0.0 && (0.0..=MAX_POWER).contains(&x) {
            Ok(x as u32)
        } else {
            self.unsupported()
        }
    }

    /// Each term of one sum times each term of the other.
    fn product(&self, left: &[Weighted], right: &[Weighted]) -> Result<Vec<Weighted>> {
        if left.len() * right.len() > MAX_PIECES {
            return self.unsupported();
        }
        let mut terms = Vec::new();
        for a in left {
            for b in right {
                let piece = self.piece_product(a.piece, b.piece)?;
                terms.push(piece.times(a.weight * b.weight));
            }
        }
        Ok(terms)
    }

    /// Two curves make a curve where they overlap, with their powers and their decays added.
    fn piece_product(&self, left: Piece, right: Piece) -> Result<Piece> {
        match (left, right) {
            (ONE, piece) | (piece, ONE) => Ok(piece),
            (Piece::Curve(a), Piece::Curve(b)) => Ok(Piece::Curve(Curve {
                power: self.power(f64::from(a.power + b.power))?,
                decay: a.decay + b.decay,
                from: a.from.max(b.from),
                to: a.to.min(b.to),
            })),
            _ => self.unsupported(),
        }
    }

    fn pieces(&self, expression: &Expression) -> Result<Vec<Weighted>> {
        match expression {
            _ if !mentions_age(expression) => Ok(vec![ONE.times(self.number(expression)?)]),
            Expression::Name(_) => Ok(vec![AGE.times(1.0)]),
            Expression::Unary(Unary::Negate, inner) => Ok(scaled(self.pieces(inner)?, -1.0)),
            Expression::Binary(operator, sides) => self.operation(*operator, &sides[0], &sides[1]),
            Expression::Call(name, arguments) => match (name.as_str(), &arguments[..]) {
                ("Pow", [base, exponent]) => self.operation(Binary::Power, base, exponent),
                ("Fract", [above, below]) => self.operation(Binary::Divide, above, below),
                ("Exp", [exponent]) => self.exponential(exponent),
                _ if arguments.iter().any(mentions_age) => self.unsupported(),
                (name, _) => {
                    let numbers = arguments.iter().map(|own| self.number(own));
                    self.law(name, &numbers.collect::<Result<Vec<_>>>()?)
                }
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
            Binary::Add | Binary::Subtract if left.len() < MAX_PIECES => {
                let sign = if operator == Binary::Add { 1.0 } else { -1.0 };
                Ok([left, scaled(self.pieces(right)?, sign)].concat())
            }
            Binary::Multiply => self.product(&left, &self.pieces(right)?),
            Binary::Divide if !mentions_age(right) => Ok(scaled(left, 1.0 / self.number(right)?)),
            Binary::Power if !mentions_age(right) => {
                let exponent = self.power(self.number(right)?)?;
                let mut product = vec![ONE.times(1.0)];
                for _ in 0..exponent {
                    product = self.product(&product, &left)?;
                }
                Ok(product)
            }
            _ => self.unsupported(),
        }
    }

    /// e^(a + b x), which is e^a times a curve of decay −b. No other exponent makes a curve.
    fn exponential(&self, exponent: &Expression) -> Result<Vec<Weighted>> {
        let mut intercept: f64 = 0.0;
        let mut slope: f64 = 0.0;
        for term in self.pieces(exponent)? {
            match term.piece {
                ONE => intercept += term.weight,
                AGE => slope += term.weight,
                _ => return self.unsupported(),
            }
        }
        let piece = curve(0, -slope, 0.0, f64::INFINITY);
        Ok(vec![piece.times(libm::exp(intercept))])
    }

    /// The laws as GreatSPN's alphaFactory defines them.
    ///
    /// - `I[t]` has all its mass at t.
    /// - `R[a, b]` is 1 from a to b, and `Uniform[a, b]` is 1 / (b − a) there.
    /// - `Triangular[a, b]` rises from a to the middle and falls to b, at a slope of 4 / (b − a)².
    /// - `Erlang[λ, k]` is λᵏ xᵏ⁻¹ e^(−λx) / (k − 1)!. Its weight is worked out as it stands, so λᵏ
    ///   must be within the range of a float.
    /// - `TruncatedExp[λ, t]` is λ e^(−λx) up to t, with the mass that lies beyond put at t.
    /// - `Pareto[s, α]` is α s^α / x^(α + 1) from s on.
    fn law(&self, name: &str, arguments: &[f64]) -> Result<Vec<Weighted>> {
        if arguments.iter().any(|&x| x < 0.0) {
            return Err(invalid!("`{name}` has a negative argument"));
        }
        Ok(match (name, arguments) {
            ("I" | "DiracDelta", &[at]) => vec![Piece::Point(at).times(1.0)],
            ("R" | "Rect", &[from, to]) => vec![flat(from, to).times(1.0)],
            ("Uniform", &[from, to]) => vec![flat(from, to).times(1.0 / (to - from))],
            ("Triangular", &[from, to]) => {
                let peak = (from + to) / 2.0;
                let slope = 4.0 / ((to - from) * (to - from));
                vec![
                    ramp(from, peak).times(slope),
                    flat(from, peak).times(-slope * from),
                    ramp(peak, to).times(-slope),
                    flat(peak, to).times(slope * to),
                ]
            }
            ("Erlang", &[rate, stages]) => {
                let weight = libm::pow(rate, stages) / libm::tgamma(stages);
                let power = self.power(stages - 1.0)?;
                vec![curve(power, rate, 0.0, f64::INFINITY).times(weight)]
            }
            ("TruncatedExp", &[rate, end]) => vec![
                curve(0, rate, 0.0, end).times(rate),
                Piece::Point(end).times(libm::exp(-rate * end)),
            ],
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
                vec![Piece::Pareto { scale, shape }.times(1.0)]
            }
            _ => return self.unsupported(),
        })
    }
}
