//! Markov chains, written in the manifest or in the PRISM language.

mod named;
mod prism;

use crate::error::Result;
use crate::expr::Value;
use crate::input::Format;
use crate::model::drawing::DIAGRAM;
use crate::model::words::{AVAILABILITY, MTTF, RELIABILITY, TIME, UNAVAILABILITY, UNRELIABILITY};
use crate::model::{
    Arguments, Declaration, FINITE, Kind, Model, NAMES, NON_NEGATIVE, Offer, PROBABILITY, count, measure, parameter,
    records,
};
use crate::models::shared::state_based::{POINT_AVAILABILITY, REWARD_AT, REWARD_TOTAL, SOLVING};

pub struct Markov;

const TRANSITION: Kind = Kind::Record(&[
    parameter("from", Kind::Text, "The state that it leaves."),
    parameter("to", Kind::Text, "The state that it enters."),
    parameter("rate", NON_NEGATIVE, "Its rate, in continuous time."),
    parameter(
        "probability",
        PROBABILITY,
        "Or its probability, in discrete time. A state with no loop stays with what its others leave over.",
    ),
    parameter("label", Kind::Text, "What a diagram shows in place of the number."),
]);

static DECLARATION: Declaration = Declaration {
    name: "markov",
    summary: "a Markov chain in discrete or continuous time, written here or in the PRISM language",
    parameters: &[
        &[
            parameter("states", NAMES, "The states' names."),
            parameter(
                "transitions",
                Kind::List(&TRANSITION),
                "The transitions: all with rates, or all with probabilities.",
            ),
            parameter(
                "initial",
                Kind::Either(&[Kind::Text, Kind::Named(&PROBABILITY)]),
                "The initial state or distribution; the first state unless given.",
            ),
            parameter("up", NAMES, "The states in which the system works."),
            parameter("rewards", Kind::Named(&FINITE), "The reward for each unit of time in a state; 0 unless given."),
            TIME,
            parameter(
                "file",
                Kind::File(Format::Source),
                "Instead of the above: a PRISM `dtmc` or `ctmc`. Its open constants become parameters.",
            ),
            parameter("property", Kind::Text, "A PRISM property; or the name or number of one in `properties`."),
            parameter("properties", Kind::File(Format::Source), "A PRISM property file."),
        ],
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
        records(
            "distribution",
            &["state", "probability"],
            "Each state's probability at `time`. At `inf`, its long-run share, which for an absorbing state is the chance of ending there.",
        ),
        measure("value", "The value of `property`."),
        count("states", "The reachable states."),
        count("transitions", "The transitions between them."),
        DIAGRAM,
    ],
    example: include_str!("example.yaml"),
};

impl Model for Markov {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, values: &dyn Fn(&str) -> Vec<Value>) -> Result<Vec<Offer>> {
        prism::offers(values)
    }

    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value> {
        match point.file("file")? {
            Some(_) if point.has("transitions")? => {
                Err(invalid!("a chain comes from `file` or from `transitions`, not both").at(&point.place("file")))
            }
            Some(input) => prism::measure(name, point, &input),
            None => named::measure(name, point),
        }
    }
}
