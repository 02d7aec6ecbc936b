//! The records of graphs, timelines and probability plots. A model says what there is, and not
//! where it goes.

use super::{Measure, records};
use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::fit::{Fit, PlotRow};

pub const DIAGRAM_FIELDS: [&str; 5] = ["from", "to", "label", "style", "layer"];
pub const DIAGRAM: Measure = records(
    "diagram",
    &DIAGRAM_FIELDS,
    "The nodes and edges, for a `graph` figure.",
);
pub const TIMELINE: Measure = records(
    "timeline",
    &["lane", "start", "end", "state"],
    "What happens when, for a `timeline` figure.",
);

pub const PLOT_FIELDS: [&str; 4] = ["age", "observed_share", "fitted_share", "paper"];

const MAX_ROWS: usize = 3000;

#[derive(Default)]
pub struct Drawing(Vec<Vec<Value>>);

impl Drawing {
    fn push(&mut self, row: Vec<Value>) -> Result<()> {
        self.0.push(row);
        if self.0.len() > MAX_ROWS {
            return Err(invalid!(
                "this is too large to draw: the limit is {MAX_ROWS} parts"
            ));
        }
        Ok(())
    }

    pub fn node(&mut self, id: &str, label: &str, style: &str, layer: Option<usize>) -> Result<()> {
        self.push(vec![
            Value::text(id),
            Value::Missing,
            Value::text(label),
            Value::text(style),
            layer.map_or(Value::Missing, Value::from),
        ])
    }

    pub fn edge(&mut self, from: &str, to: &str, label: &str, style: &str) -> Result<()> {
        self.push(vec![
            Value::text(from),
            Value::text(to),
            Value::text(label),
            Value::text(style),
            Value::Missing,
        ])
    }

    /// A stretch of time in one state; an instant, if it ends where it starts.
    pub fn span(&mut self, lane: &str, start: f64, end: f64, state: &str) -> Result<()> {
        self.push(vec![
            Value::text(lane),
            start.into(),
            end.into(),
            Value::text(state),
        ])
    }

    pub fn finish(self) -> Value {
        Value::records(self.0)
    }
}

/// The rows of a `probability` figure, with [`PLOT_FIELDS`].
pub fn probability_plot(fit: &Fit) -> Result<Vec<Vec<Value>>> {
    let cells = |row: PlotRow| {
        let observed = row.observed.map_or(Value::Missing, Value::Number);
        vec![
            row.age.into(),
            observed,
            Value::with_interval(row.fitted, row.band),
            Value::word(fit.paper()),
        ]
    };
    Ok(fit.probability_plot()?.into_iter().map(cells).collect())
}
