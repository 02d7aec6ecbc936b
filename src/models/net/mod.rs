//! Stochastic Petri nets and activity networks.

mod declaration;
mod diagram;
mod written;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::pnpro;
use crate::math::net::Net;
use crate::math::term::{Term, Unary};
use crate::model::{Arguments, Declaration, Fields, Model, Offer, Sources};
use crate::models::shared::net::Question;
use crate::models::shared::state_based::StateMeasure;
use declaration::{DECLARATION, Metric, Param};
use std::sync::Arc;

pub struct StochasticNet;

/// A guess at the size of each activity, for the cache.
const BYTES_PER_ACTIVITY: usize = 1000;

/// The point's net. Points share it if they agree in all that it is made from.
fn net(point: &dyn Arguments) -> Result<Arc<Net>> {
    let mut parts = Vec::new();
    for key in [Param::Places, Param::Activities, Param::Submodels] {
        parts.push(point.optional(key)?);
    }
    let is_written_here = parts.iter().any(Option::is_some);
    for key in [Param::File, Param::Page, Param::Throughput] {
        parts.push(point.optional(key)?);
    }
    let file = point.file(Param::File)?;
    if file.is_some() && is_written_here {
        return Err(invalid!(
            "a net comes from `file` or from `places` and `activities`, not both"
        )
        .at(&point.place(Param::File)));
    }
    let mut given = Vec::new();
    if let Some(input) = &file {
        let constants = point
            .work()
            .shared(input, || Ok((pnpro::offers(input, &[])?, 0)))?;
        for offer in constants.iter() {
            given.push(point.given(offer.kind, &offer.name)?);
        }
    }

    point.work().shared((parts, given), || {
        let mut net = match &file {
            Some(input) => pnpro::read(input, Param::Page.into(), point)?,
            None => written::read(point)?,
        };
        net.reward_firings(&point.names(Param::Throughput)?)
            .map_err(|error| error.at(&point.place(Param::Throughput)))?;
        let size = BYTES_PER_ACTIVITY * net.activities.len();
        Ok((net, size))
    })
}

impl Model for StochasticNet {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        // A call such as `mttf(page="b")` may choose any page.
        let pages: Vec<_> = sources
            .of(Param::Page)
            .iter()
            .filter(|_| !sources.is_changed(Param::Page))
            .map(Value::to_string)
            .collect();
        let mut offers = Vec::new();
        for input in sources.files(Param::File) {
            offers.extend(pnpro::offers(input, &pages)?);
        }
        Ok(offers)
    }

    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Question::is_simulated(&*net(point)?, point)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let net = net(point)?;
        for warning in &net.warnings {
            point.warn(warning.clone());
        }
        let Some(measure) = metric.of_states() else {
            return net.diagram(!point.work().as_first_released);
        };
        let reader = written::Reader::outside(&net);
        let term = |key| {
            point
                .formula(key)?
                .map(|formula| reader.term(&formula))
                .transpose()
        };
        let up = term(Param::Up)?;
        let reward = term(Param::Reward)?;
        match measure {
            StateMeasure::Reward(_) if reward.is_none() && !net.has_impulses() => {
                return Err(point
                    .missing(Param::Reward)
                    .hint("give `reward`, `throughput`, or an activity's `impulse`"));
            }
            StateMeasure::Dependability(_) if up.is_none() => {
                let hint =
                    "write, say, `up: working > 0`; in YAML, a formula with `#` needs quotes";
                return Err(point.missing(Param::Up).hint(hint));
            }
            _ => {}
        }
        let singled_out = reader.singled_out.take();
        let lumps = net
            .submodels
            .iter()
            .filter_map(|submodel| submodel.lump(&singled_out))
            .collect();
        let (mut net, mut up) = (net.clone(), up.unwrap_or(Term::TRUE));
        if measure.ends_at_failure()
            && matches!(point.value(Param::VanishingFailures)?, Value::Flag(true))
        {
            let failed = Term::Variable(net.places.len());
            net = Arc::new(net.noting(Term::unary(Unary::Not, up), &point.place(Param::Up)));
            up = Term::unary(Unary::Not, failed);
        }
        let question = Question {
            net,
            lumps,
            up,
            reward: reward.unwrap_or(Term::Constant(0.0)),
            reward_place: point.place(Param::Reward),
        };
        question.answer(measure, Some(Param::Horizon.into()), point)
    }
}
