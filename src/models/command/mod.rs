//! A user's own program as a model.
//!
//! A point becomes a line of JSON (`lines`). Its answer is looked up, or else put off (`answers`).
//! The lines that wait are dealt out in batches (`dispatch`, `pace`), each to one start of the
//! program (`process`). If a batch fails, the line to blame is sought (`program`).

mod answers;
mod audit;
mod declaration;
mod dispatch;
mod files;
mod lines;
mod pace;
mod process;
mod program;
mod runs;

use crate::error::{Error, Result};
use crate::expr::Value;
use crate::model::{
    Arguments, Batch, Companion, Declaration, Fields, Measure, Model, Output, Site, simulation,
};
use answers::{Request, Tally};
use declaration::{DECLARATION, Param};
use dispatch::Dispatcher;
use program::Program;
use std::sync::Arc;

/// What the registry holds. A manifest's own program takes its place.
pub struct Command;

impl Model for Command {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn companion(&self) -> Option<Companion> {
        Some(Companion {
            ending: "-model.py",
            content: include_str!("example.py"),
        })
    }

    fn bind(&self, site: &mut Site) -> Result<Option<Arc<dyn Model>>> {
        if !site.engine.runs_commands {
            return Err(invalid!(
                "this manifest runs a program, and commands are not allowed here"
            )
            .hint("read the program, and if you trust it, leave out --no-commands")
            .at(&site.place(Param::Command)));
        }
        let program = Program::read(site)?;
        let measure = |name: &String| Measure {
            name: name.clone().into(),
            output: Output::Single,
            help: "",
        };
        Ok(Some(Arc::new(Bound {
            measures: program.returns.iter().map(measure).collect(),
            dispatcher: Dispatcher::new(program),
        })))
    }

    fn measure(&self, _: usize, _: &dyn Arguments) -> Result<Value> {
        Err(invalid!("no program is given"))
    }
}

struct Bound {
    measures: Vec<Measure>,
    dispatcher: Dispatcher,
}

impl Bound {
    /// The measure of a program with no randomness.
    fn single(&self, measure: usize, head: &[u8], point: &dyn Arguments) -> Result<Value> {
        let request = Request::new(self.dispatcher.program.identity, head, None);
        let read = |tallies: &[Tally], lack: Option<&Error>| {
            let tally = tallies[measure];
            match lack {
                Some(lack) if tally.sum.is_nan() => Err(lack.clone()),
                _ if tally.numbers == 0.0 => Ok(Value::Flag(tally.sum != 0.0)),
                _ => Ok(Value::Number(tally.sum)),
            }
        };
        self.dispatcher.answers.read(request, point.work(), read)
    }
}

impl Model for Bound {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measures(&self) -> &[Measure] {
        &self.measures
    }

    fn takes_every_name(&self) -> bool {
        true
    }

    fn batch(&self) -> Option<&dyn Batch> {
        Some(&self.dispatcher)
    }

    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        Ok(point.has(Param::Runs)? || point.has(Param::Precision)?)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let has_runs = self.simulates(point)?;
        if has_runs
            && point
                .optional_number(Param::Precision)?
                .is_some_and(|share| share >= 1.0)
        {
            return Err(
                invalid!("`precision` is a share of the value, and must be below 1")
                    .hint("a name of the program's own is `program.precision`")
                    .at(&point.place(Param::Precision)),
            );
        }
        let head = lines::head(point, has_runs)?;
        let value = if has_runs {
            let runs = runs::ProgramRuns::new(&self.dispatcher, &head, point.work().seed, measure);
            simulation::estimate_of(point, &runs, measure)?
        } else {
            self.single(measure, &head, point)?
        };
        if let Some(doubt) = self.dispatcher.audit.doubt(point.work()) {
            point.warn(doubt);
        }
        Ok(value)
    }
}
