//! One component with a lifetime law, given or fitted to a log.

use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::Lifetime;
use crate::math::lifetime::fit::{Family, Fit};
use crate::math::lifetime::replacement::{self, Costs, Policy};
use crate::math::numerics::Chance;
use crate::model::drawing::{self, PLOT_FIELDS};
use crate::model::words::{MTTF, RELIABILITY, TIME, UNRELIABILITY};
use crate::model::{Accuracy, Arguments, Declaration, FINITE, Kind, Model, count, measure, parameter, records};
use crate::models::shared::laws;

pub struct Component;

static DECLARATION: Declaration = Declaration {
    name: "lifetime",
    summary: "one component with a lifetime law, given or fitted to a failure log",
    parameters: &[&[
        parameter("lifetime", Kind::Law, "The law of the time to failure."),
        TIME,
        parameter("failed_share", FINITE, "The share for `b_life`, above 0 and below 1.").yielding(),
        parameter("planned_cost", FINITE, "The cost of replacing what still works.").yielding(),
        parameter("failure_cost", FINITE, "The whole cost of a failure, with its replacement or repair.").yielding(),
    ]],
    measures: &[
        RELIABILITY,
        UNRELIABILITY,
        measure("density", "The density of the time to failure at `time`."),
        measure("hazard", "The failure rate at age `time`."),
        MTTF,
        measure("b10", "The age by which a tenth have failed. For a fitted law it has its 95% interval."),
        measure("b_life", "The same for the share `failed_share`."),
        measure("replacement_age", "The age at which to replace, for the least cost; `inf` means run to failure."),
        measure("replacement_cost", "That least cost, for each unit of time."),
        measure("family", "The law's family, which `best` or a list chooses."),
        measure("rate", "The rate of an exponential, Erlang or gamma law. A fitted parameter has its 95% interval."),
        measure("shape", "The shape of a Weibull, Erlang, gamma, log-logistic or power law."),
        measure("scale", "The scale of a Weibull, log-logistic or power law."),
        measure("mu", "The mean logarithm of a lognormal law."),
        measure("sigma", "The standard deviation of that logarithm."),
        measure("mean", "The mean of a normal law."),
        measure("sd", "Its standard deviation."),
        measure("weight", "The share of a mixture's first population. In a fit, that has the smaller scale."),
        measure("shape1", "That population's shape."),
        measure("scale1", "Its scale."),
        measure("shape2", "The second population's shape."),
        measure("scale2", "Its scale."),
        measure("kaplan_meier", "For a fitted law: the log's own survival curve at `time`, with its 95% interval."),
        measure("log_likelihood", "For a fitted law: the log-likelihood at its maximum."),
        measure("aic", "For a fitted law: Akaike's criterion. Lower is better."),
        count("observations", "For a fitted law: the log's units. For a power law, its systems."),
        count("failures", "For a fitted law: the log's failures."),
        records("probability_plot", &PLOT_FIELDS, "For a fitted law: the rows of a `probability` figure."),
        measure(
            "mean_count",
            "For repaired systems: the log's mean number of failures by `time`, with its 95% interval.",
        ),
        measure("expected_count", "The same under a fitted power law."),
        measure("trend", "For repaired systems: `worsening`, `improving` or `unclear`."),
    ],
    example: include_str!("example.yaml"),
};

fn own_parameter(law: &Lifetime, name: &str) -> Result<Value> {
    let parameters = law.parameters();
    let index = parameters.iter().position(|(known, _)| *known == name);
    let index = index
        .ok_or_else(|| invalid!("{law} has no parameter `{name}`").hint("the measure `family` says which law it is"))?;
    let interval = if let Lifetime::Fitted(fit) = law { Some(fit.intervals()?[index]) } else { None };
    Ok(Value::with_interval(parameters[index].1, interval))
}

/// A parameter that must lie above 0 and below `limit`.
fn below(limit: f64, name: &str, point: &dyn Arguments) -> Result<f64> {
    let limit_text = if limit.is_finite() { format!(" and below {limit}") } else { String::new() };
    match point.number(name)? {
        x if x > 0.0 && x < limit => Ok(x),
        x => Err(invalid!("`{name}` must be above 0{limit_text}, not {x}").at(&point.place(name))),
    }
}

/// Missing where a curve of steps never falls so far.
fn b_life(law: &Lifetime, share: f64, point: &dyn Arguments) -> Result<Value> {
    let hazard = Chance::of(share).not().hazard();
    // A step that reaches the share exactly must not be passed for its rounding.
    let is_steps = matches!(law.plain(), Lifetime::Steps(_));
    let age = law.age_at(if is_steps { hazard * (1.0 - 1e-12) } else { hazard });
    laws::note_use(law, age, point);
    Ok(match law {
        _ if is_steps && age.is_infinite() => Value::Missing,
        Lifetime::Fitted(fit) => Value::with_interval(age, fit.interval_of_age(hazard, fit.method)?),
        _ => age.into(),
    })
}

fn replacement(law: &Lifetime, point: &dyn Arguments) -> Result<Policy> {
    let cost = |name| below(f64::INFINITY, name, point);
    let costs = Costs { planned: cost("planned_cost")?, failure: cost("failure_cost")? };
    let policy = *point.work().shared((law, costs), || Ok((replacement::best(law, costs)?, 0)))?;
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
    fit.doubt_of_curve()?.into_iter().for_each(|doubt| point.warn(format!("{file}: {doubt}")));
    let interval = curve.interval(time)?;
    if interval.is_none() {
        point
            .warn(format!("{file} has too many distinct rows for an interval around Turnbull's curve; round its ages"));
    }
    Ok(Value::with_interval(curve.survival(time).yes, interval))
}

fn of_fit(law: &Lifetime, name: &str, point: &dyn Arguments) -> Result<Value> {
    let Lifetime::Fitted(fit) = law else { return Err(invalid!("`{name}` needs a law that is `fitted` to a log")) };
    Ok(match name {
        "observations" => fit.units().into(),
        "failures" => fit.tally.failures().into(),
        "kaplan_meier" => own_curve(fit, point.number("time")?, point)?,
        "probability_plot" => Value::records(drawing::probability_plot(fit)?),
        "mean_count" => match (fit.sample.mean_count()?, point.number("time")?) {
            (curve, time) if time > curve.longest() => Value::Missing,
            (curve, time) => {
                let (mean, interval) = curve.at(time, fit.sample.histories()?);
                Value::with_interval(mean, interval)
            }
        },
        "expected_count" if fit.family != Family::PowerLaw => {
            return Err(invalid!("`expected_count` needs a fit of the family power-law"));
        }
        "expected_count" => {
            let time = point.number("time").inspect(|&time| laws::note_use(law, time, point))?;
            Value::with_interval(law.cumulative_hazard(time), fit.interval_of_hazard(time, fit.method)?)
        }
        "trend" => Value::Word(fit.sample.trend()?),
        "aic" => fit.aic()?.into(),
        _ => fit.log_likelihood()?.into(),
    })
}

impl Model for Component {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value> {
        let law = point.law("lifetime")?;
        laws::state_accuracy(&law, point);
        if matches!((&*law, name), (Lifetime::Custom(_), "density" | "hazard")) {
            // These come from differences of the distribution function.
            point.state_accuracy(Accuracy::relative(1e-6));
        }
        let time = || point.number("time").inspect(|&time| laws::note_use(&law, time, point));
        Ok(Value::Number(match name {
            "reliability" => law.survival(time()?).yes,
            "unreliability" => law.survival(time()?).no,
            "density" => law.density(time()?)?,
            "hazard" => law.hazard(time()?)?,
            "mttf" => {
                // A mean rests on the whole tail. It is worth a warning once a twentieth of the lives lie beyond the log.
                laws::note_use(&law, law.age_at(3.0), point);
                law.mean()?
            }
            "b10" => return b_life(&law, 0.1, point),
            "b_life" => return b_life(&law, below(1.0, "failed_share", point)?, point),
            "replacement_age" => replacement(&law, point)?.age,
            "replacement_cost" => replacement(&law, point)?.cost,
            "family" => {
                return Ok(Value::Word(if let Lifetime::Fitted(fit) = &*law { fit.name() } else { law.family() }));
            }
            "rate" | "shape" | "scale" | "mu" | "sigma" | "mean" | "sd" | "weight" | "shape1" | "scale1" | "shape2"
            | "scale2" => return own_parameter(&law, name),
            _ => return of_fit(&law, name, point),
        }))
    }
}
