//! The mean pfd and the chance of survival at several times, from the same runs.

use super::run::{Reading, Run, State};
use super::settings::{Patching, Settings};
use crate::error::Result;
use crate::math::estimate::Support;
use crate::math::random::Random;
use crate::math::term::Span;
use crate::model::simulation::Simulator;
use serde::Serialize;

/// What a run reports for each time.
#[derive(Clone, Copy)]
pub enum Output {
    /// ∫pfd over the window, divided by its length. For a window of no length, the pfd itself.
    Pfd,
    /// exp(−demand rate × ∫pfd) from the start, the chance that no demand of a Poisson stream
    /// fails. Its mean has far less variance than a count of failed demands.
    Survival,
}

impl Output {
    const ALL: [Self; 2] = [Self::Pfd, Self::Survival];

    /// Its number among all of a run's outputs, for the time at `position`.
    pub fn number(self, position: usize) -> usize {
        Self::ALL.len() * position + self as usize
    }
}

/// The numbers of two checkpoints.
#[derive(Serialize)]
struct Window {
    start: usize,
    end: usize,
}

#[derive(Serialize)]
pub struct Mission {
    settings: Settings,
    demand_rate: f64,
    /// The moments at which ∫pfd is read, in rising order.
    checkpoints: Vec<f64>,
    /// One for each time.
    windows: Vec<Window>,
}

impl Mission {
    pub fn new(settings: Settings, demand_rate: f64, times: &[f64], window: f64) -> Self {
        let start_of = |time: f64| (time - window).max(0.0);
        let mut checkpoints: Vec<f64> = times
            .iter()
            .flat_map(|&time| [start_of(time), time])
            .collect();
        checkpoints.sort_by(f64::total_cmp);
        checkpoints.dedup();
        let number_of = |moment: f64| checkpoints.partition_point(|&other| other < moment);
        let windows = times
            .iter()
            .map(|&time| Window {
                start: number_of(start_of(time)),
                end: number_of(time),
            })
            .collect();
        Self {
            settings,
            demand_rate,
            checkpoints,
            windows,
        }
    }
}

pub struct Scratch {
    state: State,
    /// One for each checkpoint.
    readings: Vec<Reading>,
}

impl Simulator for Mission {
    type Scratch = Scratch;

    fn outputs(&self) -> Vec<Support> {
        vec![Support::NonNegative; Output::ALL.len() * self.windows.len()]
    }

    fn possible(&self, output: usize, seen: f64) -> Span {
        let settings = &self.settings;
        let window = &self.windows[output / Output::ALL.len()];
        let nothing_arrives = settings.attack_rate.high == 0.0 && settings.patch_rate == 0.0;
        if self.checkpoints[window.end] == 0.0 || nothing_arrives {
            return Span::exactly(seen);
        }
        let is_never_down = settings.cleansing.is_infinite() && settings.patching == Patching::None;
        match Output::ALL[output % Output::ALL.len()] {
            Output::Pfd if is_never_down => {
                let clean: f64 = settings.channel_pfd.iter().sum();
                let worst = clean + settings.greatest_total_size();
                Span {
                    low: 0.0,
                    high: worst.min(1.0),
                }
            }
            Output::Pfd | Output::Survival => Span::UNIT,
        }
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            state: State::new(&self.settings),
            readings: vec![Reading::default(); self.checkpoints.len()],
        }
    }

    fn run(&self, scratch: &mut Scratch, random: &mut Random, outputs: &mut [f64]) -> Result<u64> {
        let Scratch { state, readings } = scratch;
        let mut run = Run::new(&self.settings, state, random);
        for (reading, &moment) in readings.iter_mut().zip(&self.checkpoints) {
            *reading = run.advance(moment, &mut |_, _, _| {});
        }
        for (window, outputs) in self
            .windows
            .iter()
            .zip(outputs.chunks_mut(Output::ALL.len()))
        {
            let length = self.checkpoints[window.end] - self.checkpoints[window.start];
            let start = readings[window.start];
            let end = readings[window.end];
            outputs[Output::Pfd as usize] = if length > 0.0 {
                (end.area.since(start.area) / length).max(0.0)
            } else {
                end.pfd
            };
            outputs[Output::Survival as usize] = libm::exp(-self.demand_rate * end.area.total());
        }
        Ok(run.events)
    }
}
