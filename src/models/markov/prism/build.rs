//! From a PRISM file to its chain or decision process. Points that agree in the constants that the
//! model uses share
//! one, and such a point compiles nothing of the model.

use super::commands::Declarations;
use super::compile::{Names, Setting};
use super::initial;
use super::system::{Choosing, Compiled};
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::formats::prism::syntax::{ModelType, Source, Type};
use crate::formats::prism::{parser, property};
use crate::input::Input;
use crate::math::chain::decision::Decisions;
use crate::math::chain::space::{Space, Start};
use crate::math::chain::{Chain, Matrix};
use crate::model::work::Cache;
use crate::model::{Arguments, Common, Fields};
use crate::models::shared::state_based::{explore, too_many_states};
use crate::number::counted;
use std::sync::{Arc, OnceLock};

/// The memory of a file's syntax, for each of its bytes.
const SYNTAX_BYTES: usize = 30;

pub struct ModelFile {
    pub source: Source,
    identity: Fingerprint,
    /// The open constants on which the states and transitions depend, which are the same whatever
    /// their values.
    constants: OnceLock<Vec<String>>,
}

pub enum Dynamics {
    Chain(Chain),
    Decisions(Decisions),
}

pub struct Built {
    pub system: Compiled,
    pub space: Arc<Space>,
    /// So many of the first states are initial.
    pub starts: usize,
    pub dynamics: Dynamics,
    pub deadlocks: Vec<u32>,
    /// For every point that uses the chain.
    pub warnings: Vec<String>,
}

pub fn model_file(input: &Input, cache: &Cache) -> Result<Arc<ModelFile>> {
    let identity = Fingerprint::of(input);
    cache.shared(identity, || {
        let file = ModelFile {
            source: parser::model(input)?,
            identity,
            constants: OnceLock::new(),
        };
        Ok((file, SYNTAX_BYTES * input.bytes.len()))
    })
}

pub fn property_file(input: &Input, cache: &Cache) -> Result<Arc<Source>> {
    cache.shared(input, || {
        Ok((
            property::properties(&input.text()?, &input.place)?,
            SYNTAX_BYTES * input.bytes.len(),
        ))
    })
}

impl ModelFile {
    /// The first point with sound values compiles the model to find them.
    fn constants(&self, point: &dyn Arguments) -> Result<&[String]> {
        if let Some(constants) = self.constants.get() {
            return Ok(constants);
        }
        let source = &self.source;
        let names = Names::new(source, point)?;
        Declarations::of(source, &names)?;
        if let Some(initial) = &source.initial {
            names.term(initial, Setting::of(&source.file, None), Type::Bool)?;
        }
        Ok(self.constants.get_or_init(|| names.opened()))
    }

    /// What tells the chain at this point from others.
    pub fn fingerprint(&self, point: &dyn Arguments) -> Result<Fingerprint> {
        let mut values = Vec::new();
        for name in self.constants(point)? {
            values.push(point.given("constant", name)?.map(|given| given.value));
        }
        let solving = (
            point.whole(Common::MaxStates)?,
            point.number(Common::Tolerance)?,
        );
        Ok(Fingerprint::of((self.identity, values, solving)))
    }

    pub fn build(&self, point: &dyn Arguments) -> Result<Built> {
        let source = &self.source;
        let names = Names::new(source, point)?;
        let system = Compiled::new(source, &names)?;
        let limit = point.whole(Common::MaxStates)?;
        let initial = initial::states(&system.variables, source, &names, limit)?;
        let ranges = system
            .variables
            .iter()
            .map(|variable| (variable.low, variable.high))
            .collect();
        let starts = initial.len();
        let start = Start {
            ranges,
            states: initial,
            limit,
        };
        let too_many = |_: &[i32]| too_many_states(limit).at(&source.file);
        let tolerance = point.number(Common::Tolerance)?;
        let explored = match source.model_type {
            ModelType::Mdp => explore(&Choosing(&system), &start, self.identity, point, too_many)?,
            _ => explore(&system, &start, self.identity, point, too_many)?,
        };
        let dynamics = if source.model_type == ModelType::Mdp {
            Dynamics::Decisions(Decisions::new(explored.firsts, explored.matrix, tolerance))
        } else {
            let start = (0..starts as u32)
                .map(|state| (state, 1.0 / starts as f64))
                .collect();
            Dynamics::Chain(Chain::new(
                explored.matrix,
                source.model_type == ModelType::Ctmc,
                start,
                tolerance,
            ))
        };
        let warnings = names.warnings.take();
        let mut built = Built {
            system,
            space: explored.space,
            starts,
            dynamics,
            deadlocks: explored.deadlocks,
            warnings,
        };
        built.note_oddities(source);
        Ok(built)
    }
}

impl Built {
    pub fn describe(&self, state: usize) -> String {
        self.system.describe(&self.space.values(state))
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.matrix().bytes()
    }

    pub fn matrix(&self) -> &Matrix {
        match &self.dynamics {
            Dynamics::Chain(chain) => &chain.matrix,
            Dynamics::Decisions(decisions) => &decisions.matrix,
        }
    }

    pub fn tolerance(&self) -> f64 {
        match &self.dynamics {
            Dynamics::Chain(chain) => chain.tolerance(),
            Dynamics::Decisions(decisions) => decisions.tolerance(),
        }
    }

    pub fn chain(&self) -> Result<&Chain> {
        match &self.dynamics {
            Dynamics::Chain(chain) => Ok(chain),
            Dynamics::Decisions(_) => Err(invalid!("this needs a chain, and the file is an `mdp`")
                .hint("give a `property`, and ask for `value` or `strategy`")),
        }
    }

    fn note_oddities(&mut self, source: &Source) {
        let file = &source.file;
        if source.is_untyped {
            self.warnings.push(format!(
                "{file}: it names no model type, and so is taken for an `mdp`, as in PRISM"
            ));
        }
        if let Some(&first) = self.deadlocks.first() {
            let count = counted(self.deadlocks.len(), "deadlock");
            let first = self.describe(first as usize);
            self.warnings.push(format!(
                "{file}: self-loops were added to {count}, the first at {first}"
            ));
        }
        if let Some([first, second]) = self.system.overlap.lines() {
            self.warnings.push(format!(
                "{}: this command and the one on line {second} can both fire in one state, so \
                 each gets an equal share",
                file.on_line(first)
            ));
        }
    }
}
