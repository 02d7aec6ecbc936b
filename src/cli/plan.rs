//! `plan`: what would run, why, and for how long.

use super::{Status, print};
use crate::compute;
use crate::error::{At, Result};
use crate::experiment::Experiment;
use crate::math::parallel;
use crate::model::work::Engine;
use crate::number::{brief, counted};
use crate::project::{Entry, Loaded, Project, Runner};
use std::path::PathBuf;

/// What a run would do with one experiment.
struct Plan {
    /// The size of its grid, in words.
    points: String,
    /// Why it would run; `None` if it is up to date.
    reason: Option<String>,
    /// How long that would take on one thread, if that can be told.
    seconds: Option<f64>,
}

impl Plan {
    fn of(runner: &Runner, entry: &Entry) -> Result<Self> {
        let Loaded {
            experiment, source, ..
        } = runner.load(entry)?;
        let points = points(&experiment).at(&source.place)?;
        let reason = runner.staleness(entry);
        let seconds = if !experiment.awaited.is_empty() {
            None
        } else if reason.is_some() && runner.needs_table(entry, &experiment) {
            compute::forecast(&experiment, &runner.project.engine).at(&source.place)?
        } else {
            Some(0.0)
        };
        Ok(Self {
            points,
            reason,
            seconds,
        })
    }
}

fn points(experiment: &Experiment) -> Result<String> {
    if !experiment.awaited.is_empty() {
        return Ok("its points are not known yet".to_owned());
    }
    let grid = &experiment.grid;
    let mut text = counted(grid.len(), "point");
    if !grid.axes.is_empty() {
        let axes: Vec<_> = grid
            .axes
            .iter()
            .map(|axis| format!("{} {}", axis.length, axis.name))
            .collect();
        text += &format!(" ({})", axes.join(" × "));
    }
    if let Some(kept) = experiment.kept_points()? {
        text += &format!(", of which `where` keeps {kept}");
    }
    Ok(text)
}

/// A rough time, in the largest unit of which there are at least two.
fn duration(seconds: f64) -> String {
    for (size, name) in [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")] {
        if seconds >= 2.0 * size {
            return format!("about {} {name}", brief(seconds / size, 2));
        }
    }
    if seconds >= 1.0 {
        format!("about {} s", brief(seconds, 2))
    } else {
        "under a second".to_owned()
    }
}

pub fn plan(engine: &Engine, paths: &[PathBuf], status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let runner = Runner::new(&project);
    let threads = parallel::threads();
    let mut stale = 0;
    let mut total_seconds = 0.0;
    let mut untimed = 0;
    for entry in project.in_order(&project.select(paths)?.entries) {
        let plan = match Plan::of(&runner, &entry) {
            Ok(plan) => plan,
            Err(error) => {
                status.report(&error);
                continue;
            }
        };
        let state = match &plan.reason {
            Some(reason) => {
                let seconds = plan.seconds.map(|seconds| seconds / threads as f64);
                stale += 1;
                untimed += usize::from(seconds.is_none());
                total_seconds += seconds.unwrap_or(0.0);
                let time = seconds.map_or("its time is not known".to_owned(), duration);
                format!("would run, as {reason}; {time}")
            }
            None => "up to date".to_owned(),
        };
        let needs: Vec<_> = project
            .direct_needs(&entry)
            .iter()
            .map(Entry::name)
            .collect();
        let needs = if needs.is_empty() {
            String::new()
        } else {
            format!("needs {}; ", needs.join(", "))
        };
        print(format!(
            "{}: {}; {needs}{state}\n",
            entry.name(),
            plan.points
        ))?;
    }
    let others = match untimed {
        0 => String::new(),
        count => format!(", and {count} whose time is not known"),
    };
    print(format!(
        "{} to run: {} on {}{others}\n",
        counted(stale, "experiment"),
        duration(total_seconds),
        counted(threads, "thread")
    ))
}
