//! Markov chains, written in the manifest or in the PRISM language.

mod declaration;
mod named;
mod prism;

use crate::error::{Error, Result};
use crate::expr::Value;
use crate::model::{Arguments, Declaration, Fields, Model, Offer, Sources};
use declaration::{DECLARATION, Metric, Param};

/// The fewest significant digits of the weights in a diagram.
const LABEL_DIGITS: usize = 3;

pub struct Markov;

fn no_choices() -> Error {
    invalid!("a chain has no choices, and so no `strategy`")
        .hint("give a PRISM `mdp` as the `file`")
}

impl Model for Markov {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn offers(&self, sources: &Sources) -> Result<Vec<Offer>> {
        prism::offers(sources)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        match point.file(Param::File)? {
            Some(_) if point.has(Param::Transitions)? => Err(invalid!(
                "a chain comes from `file` or from `transitions`, not both"
            )
            .at(&point.place(Param::File))),
            Some(input) => prism::measure(metric, point, &input),
            None if metric == Metric::Strategy => Err(no_choices()),
            None => named::measure(metric, point),
        }
    }
}
