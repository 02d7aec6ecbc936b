//! Stochastic Petri nets and activity networks.

mod diagram;
mod written;

use crate::error::Result;
use crate::expr::Value;
use crate::formats::pnpro;
use crate::input::Format;
use crate::math::net::Net;
use crate::math::term::Term;
use crate::model::drawing::DIAGRAM;
use crate::model::simulation::SAMPLING;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{Arguments, Declaration, Kind, Model, NAMES, Offer, POSITIVE, Parameter, count, parameter, records};
use crate::models::shared::net::{METHOD, Question};
use crate::models::shared::state_based::{POINT_AVAILABILITY, REWARD_AT, REWARD_TOTAL, SOLVING};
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
    parameter("probability", Kind::Formula, "The case's probability. One case may leave it out, and gets the rest."),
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
        parameter("when", Kind::Formula, "The input gate: a condition on the marking."),
        parameter("take", BY_PLACE, "Tokens needed on each place, and removed."),
        GIVE,
        SET,
        parameter("cases", Kind::List(&CASE), "Outcomes, of which one happens as well."),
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
    parameter("copies", Kind::Whole(0, 100_000), "How many there are. Inside one, `index` counts them from 1.").or("1"),
    PLACES,
    ACTIVITIES,
]);

static DECLARATION: Declaration = Declaration {
    name: "net",
    summary: "a stochastic Petri net or activity network, written here or read from GreatSPN",
    parameters: &[
        &[
            PLACES,
            ACTIVITIES,
            parameter(
                "submodels",
                Kind::Named(&SUBMODEL),
                "Parts that are written once and copied. They share the net's own places.",
            ),
            parameter(
                "file",
                Kind::File(Format::Xml),
                "Instead of the above: a GreatSPN project. Its constants and templates become parameters.",
            ),
            parameter("page", Kind::Text, "The net to take from a project that has several."),
            parameter(
                "up",
                Kind::Formula,
                "The markings in which the system works. `deadlock` holds where nothing is enabled.",
            ),
            parameter("reward", Kind::Formula, "The reward for each unit of time in a marking."),
            parameter("throughput", NAMES, "Activities that earn a reward of 1 at each firing."),
            TIME,
            METHOD,
            parameter(
                "horizon",
                POSITIVE,
                "For a simulated long run: the time that one run averages over, after a fifth as much again to warm up. Unless given, the time of 10000 firings.",
            ),
        ],
        SAMPLING,
        SOLVING,
    ],
    measures: &[
        RELIABILITY,
        UNRELIABILITY,
        AVAILABILITY,
        UNAVAILABILITY,
        POINT_AVAILABILITY,
        MTTF,
        REWARD_AT,
        REWARD_TOTAL,
        count("states", "The tangible markings: those in which time passes."),
        count("transitions", "The transitions between them."),
        records("distribution", &["state", "probability"], "Each marking's probability at `time`."),
        DIAGRAM,
    ],
    example: include_str!("example.yaml"),
};

fn net(point: &dyn Arguments) -> Result<Arc<Net>> {
    let parts = ["places", "activities", "submodels", "file", "page", "throughput"]
        .map(|name| point.optional(name))
        .into_iter()
        .collect::<Result<Vec<_>>>()?;
    let file = point.file("file")?;
    if file.is_some() && parts[..3].iter().any(Option::is_some) {
        return Err(
            invalid!("a net comes from `file` or from `places` and `activities`, not both").at(&point.place("file"))
        );
    }
    let constants =
        file.as_ref().map(|input| point.work().shared(input, || Ok((pnpro::offers(input, &[])?, 0)))).transpose()?;
    let given = constants
        .iter()
        .flat_map(|names| names.iter())
        .map(|offer| point.given(offer.kind, &offer.name))
        .collect::<Result<Vec<_>>>()?;
    point.work().shared((parts, given), || {
        let mut net = file.map_or_else(|| written::read(point), |input| pnpro::read(&input, point))?;
        net.reward_firings(&point.names("throughput")?).map_err(|error| error.at(&point.place("throughput")))?;
        let size = 1000 * net.activities.len();
        Ok((net, size))
    })
}

impl Model for StochasticNet {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, values: &dyn Fn(&str) -> Vec<Value>) -> Result<Vec<Offer>> {
        let pages: Vec<_> = values("page").iter().map(Value::to_string).collect();
        let names =
            |file: &Value| if let Value::File(input) = file { pnpro::offers(input, &pages) } else { Ok(Vec::new()) };
        Ok(values("file").iter().map(names).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Question::is_simulated(&*net(point)?, point)
    }

    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value> {
        let net = net(point)?;
        net.warnings.iter().for_each(|warning| point.warn(warning.clone()));
        if name == "diagram" {
            return net.diagram();
        }
        let term = |key| point.formula(key)?.map(|formula| written::Reader::outside(&net).term(&formula)).transpose();
        let (up, reward) = (term("up")?, term("reward")?);
        if reward.is_none() && name.starts_with("reward") && !net.has_impulses() {
            return Err(point.missing("reward").hint("give `reward`, `throughput`, or an activity's `impulse`"));
        } else if up.is_none() && (name.ends_with("ability") || name == "mttf") {
            return Err(point
                .missing("up")
                .hint("write, say, `up: working > 0`; in YAML, a formula with `#` needs quotes"));
        }
        Question { net, up: up.unwrap_or(Term::TRUE), reward: reward.unwrap_or(Term::Constant(0.0)) }
            .answer(name, point)
    }
}
