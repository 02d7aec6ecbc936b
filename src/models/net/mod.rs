//! Stochastic Petri nets and activity networks.

mod diagram;
mod written;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::pnpro;
use crate::input::Format;
use crate::math::chain::Gather;
use crate::math::net::Net;
use crate::math::term::Term;
use crate::model::drawing::DIAGRAM;
use crate::model::simulation::SAMPLING;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Arguments, Declaration, Fields, Kind, Model, NAMES, Offer, POSITIVE, Parameter, Sources, count,
    measures, parameter, parameters, records,
};
use crate::models::shared::net::{METHOD, Question};
use crate::models::shared::state_based::{
    Dependability, POINT_AVAILABILITY, REWARD_AT, REWARD_TOTAL, SOLVING, StateMeasure,
};
use std::sync::Arc;

pub struct StochasticNet;

const TOKENS: Kind = Kind::Named(&Kind::Whole(0, i32::MAX as u64));
const BY_PLACE: Kind = Kind::Named(&Kind::Formula);
const GIVE: Parameter = parameter("give", BY_PLACE, "Tokens put on each place.");
const SET: Parameter = parameter(
    "set",
    BY_PLACE,
    "The output gate: each place's new number of tokens. Every expression reads the marking from before the firing.",
);
const IMPULSE: Parameter = parameter("impulse", Kind::Formula, "A reward for each firing.");
const CASE: Kind = Kind::Record(&[
    parameter(
        "probability",
        Kind::Formula,
        "The case's probability. One case may leave it out, and gets the rest.",
    ),
    GIVE,
    SET,
    IMPULSE,
]);

const ACTIVITIES: Parameter = parameter(
    "activities",
    Kind::Named(&Kind::Record(&[
        parameter(
            "delay",
            Kind::Formula,
            "A lifetime law, whose parameters may depend on the marking. With none, the activity is instantaneous.",
        ),
        parameter(
            "when",
            Kind::Formula,
            "The input gate: a condition on the marking.",
        ),
        parameter(
            "take",
            BY_PLACE,
            "Tokens needed on each place, and removed.",
        ),
        GIVE,
        SET,
        parameter(
            "cases",
            Kind::List(&CASE),
            "Outcomes, of which one happens as well.",
        ),
        parameter(
            "weight",
            Kind::Formula,
            "An instantaneous activity's odds against others of its priority; 1 unless given.",
        ),
        parameter(
            "priority",
            Kind::Whole(0, 1_000_000),
            "Instantaneous activities of higher priority go first; 1 unless given.",
        ),
        IMPULSE,
    ])),
    "What can happen.",
);
const PLACES: Parameter = parameter("places", TOKENS, "Each place's initial tokens.");
const SUBMODEL: Kind = Kind::Record(&[
    parameter(
        "copies",
        Kind::Whole(0, 100_000),
        "How many there are. Inside one, `index` counts them from 1.",
    )
    .or("1"),
    PLACES,
    ACTIVITIES,
]);

parameters!(
    enum Param {
        Places = PLACES,
        Activities = ACTIVITIES,
        Submodels = parameter(
            "submodels",
            Kind::Named(&SUBMODEL),
            "Parts that are written once and copied. They share the net's own places.",
        ),
        File = parameter(
            "file",
            Kind::File(Format::Xml),
            "Instead of the above: a GreatSPN project. Its constants and templates become parameters.",
        ),
        Page = parameter(
            "page",
            Kind::Text,
            "The net to take from a project that has several.",
        ),
        Up = parameter(
            "up",
            Kind::Formula,
            "The markings in which the system works. `deadlock` holds where nothing is enabled.",
        ),
        Reward = parameter(
            "reward",
            Kind::Formula,
            "The reward for each unit of time in a marking.",
        ),
        Throughput = parameter(
            "throughput",
            NAMES,
            "Activities that earn a reward of 1 at each firing.",
        ),
        Time = TIME,
        Method = METHOD,
        Horizon = parameter(
            "horizon",
            POSITIVE,
            "For a simulated long run: the time that one run averages over, after a fifth as much again to warm up. Unless given, the time of 10000 firings.",
        ),
    }
);

measures!(
    enum Metric {
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        Availability = AVAILABILITY,
        Unavailability = UNAVAILABILITY,
        PointAvailability = POINT_AVAILABILITY,
        Mttf = MTTF,
        RewardAt = REWARD_AT,
        RewardTotal = REWARD_TOTAL,
        States = count(
            "states",
            "The tangible markings: those in which time passes.",
        ),
        Transitions = count("transitions", "The transitions between them."),
        Distribution = records(
            "distribution",
            &["state", "probability"],
            "Each marking's probability at `time`.",
        ),
        Diagram = DIAGRAM,
    }
);

impl Metric {
    /// The measure as shared code knows it, if it does.
    fn of_states(self) -> Option<StateMeasure> {
        Some(match self {
            Self::Reliability => StateMeasure::Dependability(Dependability::Reliability),
            Self::Unreliability => StateMeasure::Dependability(Dependability::Unreliability),
            Self::Availability => StateMeasure::Dependability(Dependability::Availability),
            Self::Unavailability => StateMeasure::Dependability(Dependability::Unavailability),
            Self::PointAvailability => {
                StateMeasure::Dependability(Dependability::PointAvailability)
            }
            Self::Mttf => StateMeasure::Dependability(Dependability::Mttf),
            Self::RewardAt => StateMeasure::Reward(Gather::At),
            Self::RewardTotal => StateMeasure::Reward(Gather::Total),
            Self::States => StateMeasure::States,
            Self::Transitions => StateMeasure::Transitions,
            Self::Distribution => StateMeasure::Distribution,
            Self::Diagram => return None,
        })
    }
}

static DECLARATION: Declaration = Declaration {
    name: "net",
    summary: "a stochastic Petri net or activity network, written here or read from GreatSPN",
    parameters: Param::DECLARED,
    groups: &[SAMPLING, SOLVING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

fn net(point: &dyn Arguments) -> Result<Arc<Net>> {
    let parts = [
        Param::Places,
        Param::Activities,
        Param::Submodels,
        Param::File,
        Param::Page,
        Param::Throughput,
    ]
    .map(|key| point.optional(key))
    .into_iter()
    .collect::<Result<Vec<_>>>()?;
    let file = point.file(Param::File)?;
    if file.is_some() && parts[..3].iter().any(Option::is_some) {
        return Err(invalid!(
            "a net comes from `file` or from `places` and `activities`, not both"
        )
        .at(&point.place(Param::File)));
    }
    let constants = file
        .as_ref()
        .map(|input| {
            point
                .work()
                .shared(input, || Ok((pnpro::offers(input, &[])?, 0)))
        })
        .transpose()?;
    let given = constants
        .iter()
        .flat_map(|names| names.iter())
        .map(|offer| point.given(offer.kind, &offer.name))
        .collect::<Result<Vec<_>>>()?;
    point.work().shared((parts, given), || {
        let mut net = file.map_or_else(
            || written::read(point),
            |input| pnpro::read(&input, Param::Page.into(), point),
        )?;
        net.reward_firings(&point.names(Param::Throughput)?)
            .map_err(|error| error.at(&point.place(Param::Throughput)))?;
        let size = 1000 * net.activities.len();
        Ok((net, size))
    })
}

impl Model for StochasticNet {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        let pages: Vec<_> = sources
            .of(Param::Page)
            .iter()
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
        net.warnings
            .iter()
            .for_each(|warning| point.warn(warning.clone()));
        let Some(measure) = metric.of_states() else {
            return net.diagram();
        };
        let term = |key| {
            point
                .formula(key)?
                .map(|formula| written::Reader::outside(&net).term(&formula))
                .transpose()
        };
        let (up, reward) = (term(Param::Up)?, term(Param::Reward)?);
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
        let question = Question {
            net,
            up: up.unwrap_or(Term::TRUE),
            reward: reward.unwrap_or(Term::Constant(0.0)),
            reward_place: point.place(Param::Reward),
        };
        question.answer(measure, Some(Param::Horizon.into()), point)
    }
}
