//! The contract between the pipeline and a model: what a model declares, reads, shares and
//! simulates.

mod accuracy;
mod arguments;
mod declaration;
pub mod drawing;
mod enums;
mod offers;
mod parameter;
mod registry;
pub mod simulation;
pub mod words;
pub mod work;

pub use accuracy::Accuracy;
pub use arguments::{Arguments, Fields, Plain};
pub use declaration::{Declaration, Measure, Output, count, measure, records};
pub use enums::{Choices, Common, ParameterId};
pub(crate) use enums::{choices, measures, parameters};
pub use offers::{Given, Offer, Sources, Standing};
pub use parameter::{
    FINITE, INTERVAL, Kind, NAMES, NON_NEGATIVE, POSITIVE, PROBABILITY, Parameter, parameter,
};
pub use registry::Registry;

use crate::error::Result;
use crate::expr::Value;
use simulation::Method;

pub trait Model: Send + Sync {
    fn declaration(&self) -> &Declaration;

    /// One of the declared measures, by its number, at one point.
    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value>;

    /// How many points [`Model::measure_batch`] would like at once. It may be given fewer.
    fn batch_size(&self) -> usize {
        1
    }

    /// A measure at each of `points`, in order. Each result must be that of [`Model::measure`],
    /// which still serves where a point is known only on the way: in a search, a condition's
    /// branch, or a call with changed parameters.
    fn measure_batch(&self, measure: usize, points: &[&dyn Arguments]) -> Vec<Result<Value>> {
        points
            .iter()
            .map(|&point| self.measure(measure, point))
            .collect()
    }

    /// Whether the measures at this point come from runs, which shards can then divide between
    /// them.
    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Ok(Method::of(point)? == Some(Method::Simulation))
    }

    /// The names that the model's input files bring.
    fn offers(&self, _sources: &Sources) -> Result<Vec<Offer>> {
        Ok(Vec::new())
    }
}
