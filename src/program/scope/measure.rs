//! Asks the model for a measure at one point.

use super::Scope;
use crate::error::Result;
use crate::expr::Value;
use crate::expr::carry::{self, Shift};
use crate::math::estimate::Estimate;
use crate::model::{Accuracy, Model, Output};
use std::sync::Arc;

/// What is noted while a model works out one measure.
#[derive(Default)]
pub struct Question {
    pub shift: Option<Shift>,
    /// The simulated numbers in the parameters that it has read.
    pub sources: Vec<Arc<Estimate>>,
    pub accuracy: Accuracy,
}

impl Scope<'_> {
    fn model(&self) -> Result<&dyn Model> {
        self.program
            .model
            .as_deref()
            .ok_or_else(|| invalid!("a measure cannot be used here"))
    }

    #[inline]
    fn ask(&self, measure: usize, shift: Option<&Shift>) -> Result<(Value, Question)> {
        let model = self.model()?;
        // A parameter may itself be a measure, so one question can begin within another.
        let outer = self.question.replace(Question {
            shift: shift.cloned(),
            ..Question::default()
        });
        let value = model.measure(measure, self);
        let question = self.question.replace(outer);
        match value? {
            Value::Number(x) if x.is_nan() => {
                let name = &self.program.measures()[measure].name;
                Err(unfinished!(
                    "`{name}` cannot be computed in floating point for these parameters"
                )
                .undefined())
            }
            value => Ok((value, question)),
        }
    }

    /// The measure, with the interval that it gets from any simulated numbers among the parameters.
    pub(super) fn measure(&self, measure: usize) -> Result<Value> {
        let (mut value, question) = self.ask(measure, None)?;
        let Question {
            sources, accuracy, ..
        } = question;
        if self.sample.is_some() && !self.work.bounds_errors && value.estimate().is_some() {
            self.notes.simulated.set(true);
        }
        if self.work.bounds_errors && self.program.measures()[measure].output != Output::Count {
            value = accuracy.bound(&value);
        }
        if sources.is_empty() {
            return Ok(value);
        }
        carry::through(value, sources, self.notes, |shift| {
            self.ask(measure, Some(shift)).map(|(value, _)| value)
        })
    }
}
