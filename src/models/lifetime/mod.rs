//! One component with a lifetime law, given or fitted to a log.

mod declaration;

use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::fit::{Family, Fit};
use crate::math::lifetime::replacement::{self, Costs, Policy};
use crate::math::lifetime::{Lifetime, Symbol};
use crate::math::numerics::Chance;
use crate::model::drawing;
use crate::model::{Accuracy, Arguments, Declaration, Fields, Model};
use crate::models::shared::laws;
use declaration::{DECLARATION, Metric, Param};

/// A step that reaches a share exactly must not be passed for its rounding, so the hazard that is
/// sought is lowered by this part of itself.
const STEP_SLACK: f64 = 1e-12;
/// The relative error stated for a replacement policy, which comes from a search.
const POLICY_ACCURACY: f64 = 1e-6;
/// That for the density and hazard of a `cdf`, which come from differences of it.
const DIFFERENCE_ACCURACY: f64 = 1e-6;
/// A mean rests on the whole tail. It is worth a warning once a twentieth of the lives, about
/// exp(−3), lie beyond the log.
const TAIL_HAZARD: f64 = 3.0;

pub struct Component;

fn own_parameter(law: &Lifetime, name: Symbol) -> Result<Value> {
    let parameters = law.parameters();
    let Some(index) = parameters.iter().position(|(known, _)| *known == name) else {
        return Err(invalid!("{law} has no parameter `{name}`")
            .hint("the measure `family` says which law it is"));
    };
    let (_, value) = parameters[index];
    let interval = match law {
        Lifetime::Fitted(fit) => Some(fit.intervals()?[index]),
        _ => None,
    };
    Ok(Value::with_interval(value, interval))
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

/// The age by which `share` have failed, where H = −ln(1 − share). Missing where a curve of steps
/// never falls so far.
fn b_life(law: &Lifetime, share: f64, point: &dyn Arguments) -> Result<Value> {
    let hazard = Chance::of(share).not().hazard();
    let is_steps = matches!(law.plain(), Lifetime::Steps(_));
    let age = law.age_at(if is_steps {
        hazard * (1.0 - STEP_SLACK)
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
    point.state_accuracy(Accuracy::relative(POLICY_ACCURACY));
    if policy.age.is_finite() {
        laws::note_use(law, policy.age, point);
        laws::note_advice(law, point)?;
    }
    Ok(policy)
}

/// `time`, as an age at which the law is relied on.
fn age(law: &Lifetime, point: &dyn Arguments) -> Result<f64> {
    let time = point.number(Param::Time)?;
    laws::note_use(law, time, point);
    Ok(time)
}

/// The log's own survival curve, which is missing past its longest time.
fn own_curve(fit: &Fit, point: &dyn Arguments) -> Result<Value> {
    let time = point.number(Param::Time)?;
    if time > fit.sample.tally.longest {
        return Ok(Value::Missing);
    }
    let curve = fit.sample.curve()?;
    let file = &fit.sample.place.file;
    if let Some(doubt) = fit.doubt_of_curve()? {
        point.warn(format!("{file}: {doubt}"));
    }
    let interval = curve.interval(time)?;
    if interval.is_none() {
        point.warn(format!(
            "{file} has too many distinct rows for an interval around Turnbull's curve; round its \
             ages"
        ));
    }
    Ok(Value::with_interval(curve.survival(time).yes, interval))
}

/// The log's own mean count of failures, which is missing past its longest record.
fn mean_count(fit: &Fit, point: &dyn Arguments) -> Result<Value> {
    let curve = fit.sample.mean_count()?;
    let time = point.number(Param::Time)?;
    if time > curve.longest() {
        return Ok(Value::Missing);
    }
    let (mean, interval) = curve.at(time, fit.sample.histories()?);
    Ok(Value::with_interval(mean, interval))
}

/// A power law's mean count, (t / scale)^shape, is the cumulative hazard of its Weibull law.
fn expected_count(law: &Lifetime, point: &dyn Arguments) -> Result<Value> {
    // Within a sample, the fit has become a plain law.
    if point.is_sampled() && !matches!(law, Lifetime::Fitted(_)) {
        return Ok(law.cumulative_hazard(age(law, point)?).into());
    }
    let fit = fit_of(law, Metric::ExpectedCount)?;
    if fit.family != Family::PowerLaw {
        return Err(invalid!(
            "`expected_count` needs a fit of the family power-law"
        ));
    }
    let time = age(law, point)?;
    let interval = fit.interval_of_hazard(time, fit.method)?;
    Ok(Value::with_interval(law.cumulative_hazard(time), interval))
}

/// The fit that `metric` needs.
fn fit_of(law: &Lifetime, metric: Metric) -> Result<&Fit> {
    let Lifetime::Fitted(fit) = law else {
        return Err(invalid!("`{metric}` needs a law that is `fitted` to a log"));
    };
    Ok(fit.as_ref())
}

impl Model for Component {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let given = point.law(Param::Lifetime)?;
        let law: &Lifetime = &given;
        laws::state_accuracy(law, point);
        if matches!(law, Lifetime::Custom(_)) && matches!(metric, Metric::Density | Metric::Hazard)
        {
            point.state_accuracy(Accuracy::relative(DIFFERENCE_ACCURACY));
        }
        let fit = || fit_of(law, metric);
        Ok(match metric {
            Metric::Reliability => Value::Number(law.survival(age(law, point)?).yes),
            Metric::Unreliability => Value::Number(law.survival(age(law, point)?).no),
            Metric::Density => Value::Number(law.density(age(law, point)?)?),
            Metric::Hazard => Value::Number(law.hazard(age(law, point)?)?),
            Metric::Mttf => {
                laws::note_use(law, law.age_at(TAIL_HAZARD), point);
                Value::Number(law.mean()?)
            }
            Metric::B10 => b_life(law, 0.1, point)?,
            Metric::BLife => b_life(law, below(1.0, Param::FailedShare, point)?, point)?,
            Metric::ReplacementAge => Value::Number(replacement(law, point)?.age),
            Metric::ReplacementCost => Value::Number(replacement(law, point)?.cost),
            Metric::Family => match law {
                Lifetime::Fitted(fit) => Value::word(fit.name()),
                _ => Value::word(law.family()),
            },
            Metric::Rate => own_parameter(law, Symbol::Rate)?,
            Metric::Shape => own_parameter(law, Symbol::Shape)?,
            Metric::Scale => own_parameter(law, Symbol::Scale)?,
            Metric::Mu => own_parameter(law, Symbol::Mu)?,
            Metric::Sigma => own_parameter(law, Symbol::Sigma)?,
            Metric::Mean => own_parameter(law, Symbol::Mean)?,
            Metric::Sd => own_parameter(law, Symbol::Sd)?,
            Metric::Weight => own_parameter(law, Symbol::Weight)?,
            Metric::Shape1 => own_parameter(law, Symbol::Shape1)?,
            Metric::Scale1 => own_parameter(law, Symbol::Scale1)?,
            Metric::Shape2 => own_parameter(law, Symbol::Shape2)?,
            Metric::Scale2 => own_parameter(law, Symbol::Scale2)?,
            Metric::KaplanMeier => own_curve(fit()?, point)?,
            Metric::LogLikelihood => fit()?.log_likelihood()?.into(),
            Metric::Aic => fit()?.aic()?.into(),
            Metric::Observations => fit()?.units().into(),
            Metric::Failures => fit()?.tally.failures().into(),
            Metric::ProbabilityPlot => Value::records(drawing::probability_plot(fit()?)?),
            Metric::MeanCount => mean_count(fit()?, point)?,
            Metric::ExpectedCount => expected_count(law, point)?,
            Metric::Trend => Value::word(fit()?.sample.trend()?.name()),
        })
    }
}
