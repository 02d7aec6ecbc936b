//! Attack graphs: steps that need what the attacker holds, and give more. They are solved as nets.

mod advise;
mod blocking;
mod declaration;
mod diagram;
mod graph;
mod net;
mod optimal;
mod paths;

use crate::error::{Place, Result};
use crate::expr::Value;
use crate::math::chain::Gather;
use crate::math::chain::decision::Direction;
use crate::math::net::Net;
use crate::math::numerics::ones;
use crate::math::term::Term;
use crate::model::{Arguments, Declaration, Fields, Model};
use crate::models::shared::net::Question;
use crate::models::shared::state_based::{Dependability, StateMeasure};
use advise::Adversary;
use declaration::{DECLARATION, Metric, Param};
use graph::Graph;
use optimal::Game;
use std::sync::Arc;

pub struct AttackGraph;

/// Guesses at the sizes of a warning and of a net, for the cache.
const WARNING_BYTES: usize = 100;
const NET_BYTES: usize = 10_000;

/// A row for each step that is attempted in each state that can arise.
fn strategy(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    let mut rows = Vec::new();
    for state in advise::reachable(graph, adversary, true)? {
        let held: Vec<_> = ones(state.held)
            .map(|bit| graph.names[bit].as_str())
            .collect();
        let row = |&step: &usize| {
            vec![
                Value::text(held.join(", ")),
                Value::text(&*graph.steps[step].name),
            ]
        };
        rows.extend(state.attempts.iter().map(row));
    }
    Ok(Value::records(rows))
}

impl Model for AttackGraph {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn simulates(&self, point: &dyn Arguments) -> Result<bool> {
        if let Adversary::Optimal(_) = Adversary::read(point, &mut Graph::read(point)?)? {
            return Ok(false);
        }
        let net = net::build(&Graph::read(point)?, &Adversary::Race, false)?;
        Question::is_simulated(&net, point)
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let mut graph = Graph::read(point)?;
        let mut adversary = Adversary::read(point, &mut graph)?;
        for warning in &graph.warnings {
            point.warn(warning.clone());
        }
        if let Adversary::Optimal(steps) = &mut adversary
            && metric != Metric::BlockingSets
        {
            let game = Game::new(&graph, point)?;
            let by_time = |direction| {
                game.by_time(point.number(Param::Time)?, direction)
                    .map(Value::from)
            };
            match metric {
                Metric::Mttf => return Ok(game.mttf()?.into()),
                Metric::Compromise | Metric::Unreliability => return by_time(Direction::Greatest),
                Metric::Reliability => return by_time(Direction::Least),
                _ => *steps = game.strategy()?,
            }
        }
        let clamping = point.work().shared((&graph, &adversary), || {
            Ok((adversary.clamping(&graph)?, WARNING_BYTES))
        })?;
        if let Some(warning) = &*clamping {
            point.warn(warning.clone());
        }
        let measure = match metric {
            Metric::Diagram => return diagram::diagram(&graph, &adversary),
            Metric::States => {
                return Ok(advise::reachable(&graph, &adversary, false)?.len().into());
            }
            Metric::Strategy => return strategy(&graph, &adversary),
            Metric::LikeliestPath => return paths::likeliest_steps(&graph, &adversary),
            Metric::PathProbability => return paths::likeliest_probability(&graph, &adversary),
            Metric::BlockingSets => return blocking::blocking_sets(&graph, point),
            Metric::Reliability => StateMeasure::Dependability(Dependability::Reliability),
            Metric::Compromise | Metric::Unreliability | Metric::Detection => {
                StateMeasure::Dependability(Dependability::Unreliability)
            }
            Metric::Mttf => StateMeasure::Dependability(Dependability::Mttf),
            Metric::ExpectedCost => StateMeasure::Reward(Gather::Total),
        };
        let with_detection = metric == Metric::Detection;
        let net: Arc<Net> = point
            .work()
            .shared((&graph, &adversary, with_detection), || {
                Ok((net::build(&graph, &adversary, with_detection)?, NET_BYTES))
            })?;
        let safe = if with_detection {
            net::undetected(&graph)
        } else {
            net::uncompromised(&graph)
        };
        let question = Question {
            net,
            lumps: Vec::new(),
            up: safe,
            reward: Term::Constant(0.0),
            reward_place: Place::default(),
        };
        question.answer(measure, None, point)
    }
}
