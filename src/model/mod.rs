//! The contract between the pipeline and a model: what a model declares, reads, shares and
//! simulates.

mod accuracy;
mod arguments;
pub mod batch;
mod declaration;
pub mod drawing;
mod enums;
mod formulas;
mod offers;
mod parameter;
mod points;
mod registry;
pub mod simulation;
mod site;
pub mod words;
pub mod work;

pub use accuracy::Accuracy;
pub use arguments::{Arguments, Fields, Plain, UncertainInput};
pub use batch::Batch;
pub use declaration::{Companion, Declaration, Measure, Output, count, measure, records};
pub use enums::{Choices, Common, ParameterId};
pub(crate) use enums::{choices, measures, parameters};
pub use formulas::Formulas;
pub use offers::{Given, Offer, Sources, Standing};
pub use parameter::{
    FINITE, INTERVAL, Kind, NAMES, NON_NEGATIVE, POSITIVE, PROBABILITY, Parameter, parameter,
};
pub use points::{OverTime, Points, Swept, Unswept};
pub use registry::Registry;
pub use site::Site;

use crate::error::Result;
use crate::expr::Value;
use simulation::Method;
use std::sync::Arc;

pub trait Model: Send + Sync {
    fn declaration(&self) -> &Declaration;

    /// One of the declared measures, by its number, at one point.
    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value>;

    /// The same at many points, where that is quicker than a loop and gives plain numbers.
    fn sweep(&self, _measure: usize, _points: &mut dyn Points) -> Swept<Vec<f64>> {
        Err(Unswept::Unsuited)
    }

    /// [`Self::sweep`] is quickest with a multiple of so many points.
    fn sweep_width(&self) -> usize {
        1
    }

    /// A file that the declaration's example needs beside it.
    fn companion(&self) -> Option<Companion> {
        None
    }

    /// The model that takes this one's place in one manifest, if that brings a model of its own.
    fn bind(&self, _site: &mut Site) -> Result<Option<Arc<dyn Model>>> {
        Ok(None)
    }

    /// By their numbers.
    fn measures(&self) -> &[Measure] {
        self.declaration().measures
    }

    /// Whether it reads the manifest's own names, so that none of them is unused.
    fn takes_every_name(&self) -> bool {
        false
    }

    /// Where its questions wait, if it answers many at once. Other models are asked one by one.
    fn batch(&self) -> Option<&dyn Batch> {
        None
    }

    /// Whether the measures at this point come from runs, which shards can then divide between
    /// them.
    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Ok(Method::of(point)?.is_some_and(|method| method != Method::Exact))
    }

    /// The names that the model's input files bring.
    fn offers(&self, _sources: &Sources) -> Result<Vec<Offer>> {
        Ok(Vec::new())
    }
}
