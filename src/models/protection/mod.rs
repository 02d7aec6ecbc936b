//! Redundant on-demand software whose channels are attacked, cleansed and patched (Popov, 2017).
//!
//! The pfd is the probability of failure on demand. A successful attack activates failure regions
//! in its channel, and maintenance clears them (section III). `docs/models/protection.md` lists
//! what is assumed where the paper is silent.

mod declaration;
mod mission;
mod run;
mod settings;
mod system;
mod timeline;

use crate::error::Result;
use crate::expr::Value;
use crate::model::simulation::{self, MAX_EVENTS};
use crate::model::{Arguments, Declaration, Fields, Model};
use declaration::{DECLARATION, Metric, Param};
use mission::{Mission, Output};
use settings::Settings;

/// A timeline keeps every event, so it is allowed fewer than a run.
const MAX_DRAWN_EVENTS: f64 = 1e5;

pub struct Protection;

impl Model for Protection {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn simulates(&self, _: &dyn Arguments) -> Result<bool> {
        Ok(true)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let settings = Settings::read(point)?;
        let time = point.number(Param::Time)?;
        let window = point.number(Param::Window)?;
        let limit = match metric {
            Metric::Pfd | Metric::Survival => MAX_EVENTS as f64,
            Metric::Timeline => MAX_DRAWN_EVENTS,
        };
        let events = settings.events(time);
        if events > limit {
            return Err(invalid!(
                "one run would have about {events:.0e} events, past the limit of {limit}"
            )
            .at(&point.place(Param::Time)));
        }
        let output = match metric {
            Metric::Pfd => Output::Pfd,
            Metric::Survival => Output::Survival,
            Metric::Timeline => return timeline::draw(&settings, time, point.work().seed),
        };
        let (mut times, position) = simulation::observation_times(point, time);
        // Only later times can be past the limit, so the position stands.
        times.retain(|&time| settings.events(time) <= limit);
        let mission = Mission::new(settings, point.number(Param::DemandRate)?, &times, window);
        simulation::estimate(point, &mission, output.number(position))
    }
}
