//! Checks experiments in order. What follows a table hardly uses more than one core, so the next
//! table is computed meanwhile. Two tables are never computed at once.

use super::{Checker, Outcome, Outputs, check};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::math::parallel::{self, joined};
use crate::project::{Entry, Project, Runner};
use std::sync::mpsc::{Sender, channel};

/// Checks an experiment that no other is linked with. `turn` gets a word, or is dropped, once the
/// next may start.
fn alone(project: &Project, entry: &Entry, outputs: Outputs, turn: Sender<()>) -> Outcome {
    let after_table = |experiment: &Experiment| {
        // Its claims may start the user's program again, which is to have the machine to itself.
        if experiment.manifest.model.batch().is_none() {
            _ = turn.send(());
        }
    };
    let runner = Runner {
        project,
        after_table: Some(&after_table),
    };
    let (outcome, _) = check(&Checker::new(&runner, &[]).with(outputs), entry);
    outcome
}

/// Gives `take` the outcome of each of the `entries`, which come after those that they need.
pub fn each(
    project: &Project,
    entries: &[Entry],
    outputs: Outputs,
    mut take: impl FnMut(Outcome) -> Result<()>,
) -> Result<()> {
    let runner = Runner::new(project);
    let checker = Checker::new(&runner, entries).with(outputs);
    std::thread::scope(|scope| {
        let mut earlier = None;
        for entry in entries {
            let (turn, has_ended) = channel();
            let own = (parallel::threads() > 1 && !checker.is_linked(entry))
                .then(|| parallel::spawn(scope, move || alone(project, entry, outputs, turn)))
                .flatten();
            std::mem::replace(&mut earlier, own)
                .map(joined)
                .map_or(Ok(()), &mut take)?;
            if earlier.is_some() {
                _ = has_ended.recv();
            } else {
                let (outcome, _) = check(&checker, entry);
                take(outcome)?;
            }
        }
        earlier.map(joined).map_or(Ok(()), take)
    })
}
