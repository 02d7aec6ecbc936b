//! One component with a lifetime law, given or fitted to a log.

use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::fit::{Family, Fit};
use crate::math::lifetime::replacement::{self, Costs, Policy};
use crate::math::lifetime::{Lifetime, Symbol};
use crate::math::numerics::Chance;
use crate::model::drawing::{self, PLOT_FIELDS};
use crate::model::words::{MTTF, RELIABILITY, TIME, UNRELIABILITY};
use crate::model::{
    Accuracy, Arguments, Declaration, FINITE, Fields, Kind, Model, count, measure, measures,
    parameter, parameters, records,
};
use crate::models::shared::laws;

pub struct Component;

parameters!(
    enum Param {
        Lifetime = parameter("lifetime", Kind::Law, "The law of the time to failure."),
        Time = TIME,
        FailedShare = parameter(
            "failed_share",
            FINITE,
            "The share for `b_life`, above 0 and below 1.",
        )
        .yielding(),
        PlannedCost = parameter(
            "planned_cost",
            FINITE,
            "The cost of replacing what still works.",
        )
        .yielding(),
        FailureCost = parameter(
            "failure_cost",
            FINITE,
            "The whole cost of a failure, with its replacement or repair.",
        )
        .yielding(),
    }
);

measures!(
    enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Density = measure("density", "The density of the time to failure at `time`."),
        Hazard = measure("hazard", "The failure rate at age `time`."),
        Mttf = MTTF,
        B10 = measure(
            "b10",
            "The age by which a tenth have failed. For a fitted law it has its 95% interval.",
        ),
        BLife = measure("b_life", "The same for the share `failed_share`."),
        ReplacementAge = measure(
            "replacement_age",
            "The age at which to replace, for the least cost; `inf` means run to failure.",
        ),
        ReplacementCost = measure(
            "replacement_cost",
            "That least cost, for each unit of time.",
        ),
        Family = measure(
            "family",
            "The law's family, which `best` or a list chooses.",
        ),
        Rate = measure(
            "rate",
            "The rate of an exponential, Erlang or gamma law. A fitted parameter has its 95% interval.",
        ),
        Shape = measure(
            "shape",
            "The shape of a Weibull, Erlang, gamma, log-logistic or power law.",
        ),
        Scale = measure(
            "scale",
            "The scale of a Weibull, log-logistic or power law.",
        ),
        Mu = measure("mu", "The mean logarithm of a lognormal law."),
        Sigma = measure("sigma", "The standard deviation of that logarithm."),
        Mean = measure("mean", "The mean of a normal law."),
        Sd = measure("sd", "Its standard deviation."),
        Weight = measure(
            "weight",
            "The share of a mixture's first population. In a fit, that has the smaller scale.",
        ),
        Shape1 = measure("shape1", "That population's shape."),
        Scale1 = measure("scale1", "Its scale."),
        Shape2 = measure("shape2", "The second population's shape."),
        Scale2 = measure("scale2", "Its scale."),
        KaplanMeier = measure(
            "kaplan_meier",
            "For a fitted law: the log's own survival curve at `time`, with its 95% interval.",
        ),
        LogLikelihood = measure(
            "log_likelihood",
            "For a fitted law: the log-likelihood at its maximum.",
        ),
        Aic = measure(
            "aic",
            "For a fitted law: Akaike's criterion. Lower is better.",
        ),
        Observations = count(
            "observations",
            "For a fitted law: the log's units. For a power law, its systems.",
        ),
        Failures = count("failures", "For a fitted law: the log's failures."),
        ProbabilityPlot = records(
            "probability_plot",
            &PLOT_FIELDS,
            "For a fitted law: the rows of a `probability` figure.",
        ),
        MeanCount = measure(
            "mean_count",
            "For repaired systems: the log's mean number of failures by `time`, with its 95% interval.",
        ),
        ExpectedCount = measure("expected_count", "The same under a fitted power law."),
        Trend = measure(
            "trend",
            "For repaired systems: `worsening`, `improving` or `unclear`.",
        ),
    }
);

static DECLARATION: Declaration = Declaration {
    name: "lifetime",
    summary: "one component with a lifetime law, given or fitted to a failure log",
    parameters: Param::DECLARED,
    groups: &[],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

fn own_parameter(law: &Lifetime, name: Symbol) -> Result<Value> {
    let parameters = law.parameters();
    let index = parameters.iter().position(|(known, _)| *known == name);
    let index = index.ok_or_else(|| {
        invalid!("{law} has no parameter `{name}`")
            .hint("the measure `family` says which law it is")
    })?;
    let interval = if let Lifetime::Fitted(fit) = law {
        Some(fit.intervals()?[index])
    } else {
        None
    };
    Ok(Value::with_interval(parameters[index].1, interval))
}

/// A parameter that must lie above 0 and below `limit`.
fn below(limit: f64, key: Param, point: &dyn Arguments) -> Result<f64> {
    let limit_text = if limit.is_finite() {
        format!(" and below {limit}")
    } else {
        String::new()
    };
    match point.number(key)? {
        x if x > 0.0 && x < limit => Ok(x),
        x => Err(
            invalid!("`{}` must be above 0{limit_text}, not {x}", point.name(key))
                .at(&point.place(key)),
        ),
    }
}

/// Missing where a curve of steps never falls so far.
fn b_life(law: &Lifetime, share: f64, point: &dyn Arguments) -> Result<Value> {
    let hazard = Chance::of(share).not().hazard();
    // A step that reaches the share exactly must not be passed for its rounding.
    let is_steps = matches!(law.plain(), Lifetime::Steps(_));
    let age = law.age_at(if is_steps {
        hazard * (1.0 - 1e-12)
    } else {
        hazard
    });
    laws::note_use(law, age, point);
    Ok(match law {
        _ if is_steps && age.is_infinite() => Value::Missing,
        Lifetime::Fitted(fit) => {
            Value::with_interval(age, fit.interval_of_age(hazard, fit.method)?)
        }
        _ => age.into(),
    })
}

fn replacement(law: &Lifetime, point: &dyn Arguments) -> Result<Policy> {
    let cost = |key| below(f64::INFINITY, key, point);
    let costs = Costs {
        planned: cost(Param::PlannedCost)?,
        failure: cost(Param::FailureCost)?,
    };
    let policy = *point
        .work()
        .shared((law, costs), || Ok((replacement::best(law, costs)?, 0)))?;
    point.state_accuracy(Accuracy::relative(1e-6));
    if policy.age.is_finite() {
        laws::note_use(law, policy.age, point);
        laws::note_advice(law, point)?;
    }
    Ok(policy)
}

fn own_curve(fit: &Fit, time: f64, point: &dyn Arguments) -> Result<Value> {
    if time > fit.sample.tally.longest {
        return Ok(Value::Missing);
    }
    let (curve, file) = (fit.sample.curve()?, &fit.sample.place.file);
    fit.doubt_of_curve()?
        .into_iter()
        .for_each(|doubt| point.warn(format!("{file}: {doubt}")));
    let interval = curve.interval(time)?;
    if interval.is_none() {
        point
            .warn(format!("{file} has too many distinct rows for an interval around Turnbull's curve; round its ages"));
    }
    Ok(Value::with_interval(curve.survival(time).yes, interval))
}

fn of_fit(law: &Lifetime, metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let Lifetime::Fitted(fit) = law else {
        return Err(invalid!("`{metric}` needs a law that is `fitted` to a log"));
    };
    Ok(match metric {
        Metric::Observations => fit.units().into(),
        Metric::Failures => fit.tally.failures().into(),
        Metric::KaplanMeier => own_curve(fit, point.number(Param::Time)?, point)?,
        Metric::ProbabilityPlot => Value::records(drawing::probability_plot(fit)?),
        Metric::MeanCount => match (fit.sample.mean_count()?, point.number(Param::Time)?) {
            (curve, time) if time > curve.longest() => Value::Missing,
            (curve, time) => {
                let (mean, interval) = curve.at(time, fit.sample.histories()?);
                Value::with_interval(mean, interval)
            }
        },
        Metric::ExpectedCount if fit.family != Family::PowerLaw => {
            return Err(invalid!(
                "`expected_count` needs a fit of the family power-law"
            ));
        }
        Metric::ExpectedCount => {
            let time = point
                .number(Param::Time)
                .inspect(|&time| laws::note_use(law, time, point))?;
            Value::with_interval(
                law.cumulative_hazard(time),
                fit.interval_of_hazard(time, fit.method)?,
            )
        }
        Metric::Trend => Value::word(fit.sample.trend()?.name()),
        Metric::Aic => fit.aic()?.into(),
        _ => fit.log_likelihood()?.into(),
    })
}

impl Model for Component {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let law = point.law(Param::Lifetime)?;
        laws::state_accuracy(&law, point);
        if matches!(
            (&*law, metric),
            (Lifetime::Custom(_), Metric::Density | Metric::Hazard)
        ) {
            // These come from differences of the distribution function.
            point.state_accuracy(Accuracy::relative(1e-6));
        }
        let time = || {
            point
                .number(Param::Time)
                .inspect(|&time| laws::note_use(&law, time, point))
        };
        Ok(Value::Number(match metric {
            Metric::Reliability => law.survival(time()?).yes,
            Metric::Unreliability => law.survival(time()?).no,
            Metric::Density => law.density(time()?)?,
            Metric::Hazard => law.hazard(time()?)?,
            Metric::Mttf => {
                // A mean rests on the whole tail. It is worth a warning once a twentieth of the lives lie beyond the log.
                laws::note_use(&law, law.age_at(3.0), point);
                law.mean()?
            }
            Metric::B10 => return b_life(&law, 0.1, point),
            Metric::BLife => return b_life(&law, below(1.0, Param::FailedShare, point)?, point),
            Metric::ReplacementAge => replacement(&law, point)?.age,
            Metric::ReplacementCost => replacement(&law, point)?.cost,
            Metric::Family => {
                return Ok(Value::word(if let Lifetime::Fitted(fit) = &*law {
                    fit.name()
                } else {
                    law.family()
                }));
            }
            Metric::Rate => return own_parameter(&law, Symbol::Rate),
            Metric::Shape => return own_parameter(&law, Symbol::Shape),
            Metric::Scale => return own_parameter(&law, Symbol::Scale),
            Metric::Mu => return own_parameter(&law, Symbol::Mu),
            Metric::Sigma => return own_parameter(&law, Symbol::Sigma),
            Metric::Mean => return own_parameter(&law, Symbol::Mean),
            Metric::Sd => return own_parameter(&law, Symbol::Sd),
            Metric::Weight => return own_parameter(&law, Symbol::Weight),
            Metric::Shape1 => return own_parameter(&law, Symbol::Shape1),
            Metric::Scale1 => return own_parameter(&law, Symbol::Scale1),
            Metric::Shape2 => return own_parameter(&law, Symbol::Shape2),
            Metric::Scale2 => return own_parameter(&law, Symbol::Scale2),

            _ => return of_fit(&law, metric, point),
        }))
    }
}
