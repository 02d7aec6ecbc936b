//! Calls such as `weibull(shape=2, scale=100)`.

use super::{Lifetime, Mixture};
use crate::error::{Error, Result};
use crate::expr::{Ast, Binary, Term};
use crate::models::{Bounds, FINITE, INTERVAL, Kind, NON_NEGATIVE, POSITIVE, PROBABILITY};
use crate::numerics::gamma::MAX_SHAPE;

pub const FAMILIES: &[&str] =
    &["exponential", "weibull", "lognormal", "erlang", "gamma", "normal", "loglogistic", "mixture", "uniform", "fixed"];

/// One way to write a law. Arguments without names go to a family's first form.
#[derive(Debug)]
struct Form(&'static str, &'static [(&'static str, Kind)]);

const FORMS: &[Form] = &[
    Form("exponential", &[("rate", NON_NEGATIVE)]),
    Form("exponential", &[("mean", INTERVAL)]),
    Form("exponential", &[("fit", NON_NEGATIVE)]),
    Form("weibull", &[("shape", POSITIVE), ("scale", POSITIVE)]),
    Form("lognormal", &[("mu", FINITE), ("sigma", POSITIVE)]),
    Form("erlang", &[("shape", Kind::Whole(1, 1_000_000)), ("rate", POSITIVE)]),
    Form("gamma", &[("shape", POSITIVE), ("rate", POSITIVE)]),
    Form("normal", &[("mean", FINITE), ("sd", POSITIVE)]),
    Form("loglogistic", &[("shape", POSITIVE), ("scale", POSITIVE)]),
    Form(
        "mixture",
        &[
            ("weight", PROBABILITY),
            ("shape1", POSITIVE),
            ("scale1", POSITIVE),
            ("shape2", POSITIVE),
            ("scale2", POSITIVE),
        ],
    ),
    Form("uniform", &[("low", NON_NEGATIVE), ("high", NON_NEGATIVE)]),
    Form("fixed", &[("value", Kind::Number(Bounds::Time))]),
];

#[derive(Clone, Copy, Debug)]
pub struct Constructor(&'static Form);

impl Constructor {
    /// The form that a call uses, and the call's arguments in that form's order.
    pub fn for_call<'a>(
        family: &str,
        arguments: &'a [Ast],
        named: &'a [(String, Ast)],
    ) -> Result<(Self, Vec<&'a Ast>)> {
        let forms = || FORMS.iter().filter(|form| form.0 == family);
        let keys = || forms().flat_map(|form| form.1).map(|(key, _)| *key);
        if let Some((key, _)) = named.iter().find(|(key, _)| !keys().any(|known| known == key)) {
            return Err(Error::unknown(&format!("parameter of {family},"), key, keys()));
        }
        let ordered = |form: &'static Form| {
            let by_name = form
                .1
                .get(arguments.len()..)?
                .iter()
                .map(|(key, _)| named.iter().find(|given| given.0 == *key).map(|given| &given.1));
            let all: Vec<_> = arguments.iter().map(Some).chain(by_name).collect::<Option<_>>()?;
            (all.len() == arguments.len() + named.len()).then_some((Self(form), all))
        };
        // A bare number could be a rate or a mean, and a Weibull's two numbers come in either order in the literature.
        let needs_names = !arguments.is_empty() && !["uniform", "fixed"].contains(&family);
        forms().find_map(ordered).filter(|_| !needs_names).ok_or_else(|| {
            let usage = |form: &Form| {
                format!("{family}({})", form.1.iter().map(|(key, _)| format!("{key}=…")).collect::<Vec<_>>().join(", "))
            };
            invalid!("these are not the arguments of `{family}`")
                .hint(format!("write {}", forms().map(usage).collect::<Vec<_>>().join(" or ")))
        })
    }

    /// The first form of one of `FAMILIES`.
    pub fn of_family(family: &str) -> Self {
        Self(FORMS.iter().find(|form| form.0 == family).unwrap_or(&FORMS[0]))
    }

    pub fn is_exponential(self) -> bool {
        self.0.0 == "exponential"
    }

    /// An exponential law's rate, from its argument in this form.
    pub fn rate(self, argument: Term) -> Term {
        match self.0.1[0].0 {
            "mean" => Term::binary(Binary::Divide, Term::Constant(1.0), argument),
            // One FIT is one failure in 10⁹ hours.
            "fit" => Term::binary(Binary::Divide, argument, Term::Constant(1e9)),
            _ => argument,
        }
    }

    pub fn build(self, numbers: &[f64]) -> Result<Lifetime> {
        let Form(family, keys) = self.0;
        let mut values = [0.0; 5];
        for ((value, number), (key, kind)) in values.iter_mut().zip(numbers).zip(*keys) {
            *value = kind.admit(key, (*number).into())?.number()?;
        }
        let [a, b, ..] = values;
        Ok(match *family {
            "exponential" => Lifetime::Exponential { rate: self.rate(Term::Variable(0)).value(&[a]) },
            "weibull" => Lifetime::Weibull { shape: a, scale: b },
            "lognormal" => Lifetime::Lognormal { mu: a, sigma: b },
            "erlang" => Lifetime::Erlang { shape: a as usize, rate: b },
            "gamma" if a > MAX_SHAPE => {
                return Err(invalid!("the shape of a gamma law is limited to {MAX_SHAPE:e}").hint("use `normal`"));
            }
            "gamma" => Lifetime::Gamma { shape: a, rate: b },
            "normal" => Lifetime::Normal { mean: a, sd: b },
            "loglogistic" => Lifetime::LogLogistic { shape: a, scale: b },
            "mixture" => match values {
                [1.0, shape, scale, ..] | [0.0, .., shape, scale] => Lifetime::Weibull { shape, scale },
                [weight, shape1, scale1, shape2, scale2] => {
                    Lifetime::Mixture(Mixture { weight, shapes: [shape1, shape2], scales: [scale1, scale2] })
                }
            },
            "uniform" if a > b => return Err(invalid!("the ends of `uniform` must rise, not go from {a} to {b}")),
            "uniform" if a < b => Lifetime::Uniform { low: a, high: b },
            _ => Lifetime::Fixed(a),
        })
    }
}
