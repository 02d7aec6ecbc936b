//! The contract between the pipeline and a model: what a model declares, reads, shares and simulates.

mod accuracy;
mod arguments;
mod declaration;
pub mod drawing;
mod registry;
pub mod simulation;
pub mod words;
pub mod work;

pub use accuracy::Accuracy;
pub use arguments::{Arguments, Fields, Given, Offer, Plain, Standing};
pub use declaration::*;
pub use registry::Registry;

use crate::error::Result;
use crate::expr::Value;

pub trait Model: Send + Sync {
    fn declaration(&self) -> &Declaration;

    /// One of the declared measures at one point.
    fn measure(&self, name: &str, point: &dyn Arguments) -> Result<Value>;

    /// Whether the measures at this point come from runs, which shards can then divide between them.
    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Ok(point.optional("method")?.is_some_and(|method| method.as_str() == Some("simulation")))
    }

    /// The names that the model's input files bring. `values` gives all the values that the manifest has for a
    /// parameter that is a file or text.
    fn offers(&self, _values: &dyn Fn(&str) -> Vec<Value>) -> Result<Vec<Offer>> {
        Ok(Vec::new())
    }
}
