//! The measures of a tree that may have dynamic parts. Each of its modules is solved as a chain, and
//! stands as an event in the rest.

use super::declaration::Param;
use crate::error::{Error, Result, abridged};
use crate::expr::{Map, Value};
use crate::fingerprint::Fingerprint;
use crate::math::chain::Chain;
use crate::math::chain::space::Space;
use crate::math::dynamic::{Dependency, Grain, Life, Machine, Module, Order, cut};
use crate::math::logic::{Connective, Part, Structure};
use crate::math::numerics::Chance;
use crate::model::work::sized;
use crate::model::{Arguments, Fields};
use crate::models::shared::failure::tested::Schedule;
use crate::models::shared::failure::{self, Coherence, Course, Events, Metric, Written};
use crate::models::shared::gates::{self, Solved};
use crate::models::shared::state_based::{Dependability, Solving, too_many_states};
use crate::number::brief;
use std::sync::Arc;

/// Of each chain.
const TOLERANCE: f64 = 1e-10;
/// Two orders of dependent failures give the same answer if it differs by less than this share.
const SAME_ANSWER: f64 = 1e-8;

const SMALL_CHAIN: usize = 20_000;

pub struct Tree<'a> {
    pub point: &'a dyn Arguments,
    pub structure: &'a Structure,
    pub top: usize,
    pub dependencies: Vec<Dependency>,
    pub events: Written<'a>,
    /// All that the structure depends on.
    pub identity: Fingerprint,
}

/// The dependencies that a manifest's events state with `triggered_by`.
pub fn dependencies(events: &Map, structure: &Structure) -> Result<Vec<Dependency>> {
    let mut dependencies = Vec::new();
    for (target, entry) in events.entries.iter().enumerate() {
        let Value::Map(fields) = &entry.value else {
            continue;
        };
        let triggers: Vec<(String, f64)> = match fields.optional("triggered_by")? {
            None => continue,
            Some(Value::Map(chances)) => chances
                .keys()
                .map(|name| Ok((name.to_owned(), chances.number(name)?)))
                .collect::<Result<_>>()?,
            Some(names) => names
                .items()
                .iter()
                .map(|name| (name.to_string(), 1.0))
                .collect(),
        };
        for (name, probability) in triggers {
            let gates = || structure.gates.iter().map(|gate| &*gate.name);
            let trigger = events
                .position(&name)
                .map(Part::Event)
                .or_else(|| gates().position(|own| own == name).map(Part::Gate));
            let unknown = || {
                Error::unknown(
                    "trigger",
                    &name,
                    events.keys().chain(gates().filter(|own| !own.is_empty())),
                )
                .at(&fields.place("triggered_by"))
            };
            dependencies.push(Dependency {
                trigger: trigger.ok_or_else(unknown)?,
                target,
                probability,
            });
        }
    }
    Ok(dependencies)
}

struct Built {
    chain: Chain,
    up: Vec<bool>,
    order_matters: bool,
}

/// A module's chain for one order of dependent failures.
struct Solution {
    built: Arc<Built>,
    key: Fingerprint,
}

impl Solution {
    fn new(
        module: &Module,
        lives: &[Life],
        order: Order,
        limit: usize,
        point: &dyn Arguments,
    ) -> Result<Self> {
        let key = Fingerprint::of((module, lives, order, limit));
        let built = point.work().shared(key, || {
            let machine = Machine::new(module, lives, order);
            let (start, initial) = machine.start(limit)?;
            let explored = Space::explore(&machine, &start, &|_| too_many_states(limit))?;
            let up = (0..explored.space.len())
                .map(|state| !machine.has_failed(&explored.space.values(state)))
                .collect();
            let chain = Chain::new(explored.matrix, true, initial, TOLERANCE);
            sized(
                Built {
                    chain,
                    up,
                    order_matters: machine.order_matters(),
                },
                |built| built.chain.matrix.bytes(),
            )
        })?;
        Ok(Self { built, key })
    }

    fn solving<'a>(&'a self, point: &'a dyn Arguments) -> Solving<'a> {
        Solving::new(&self.built.chain, self.key, point)
    }

    fn up(&self) -> Result<Vec<bool>> {
        Ok(self.built.up.clone())
    }
}

/// A tree's own events, and after them its modules.
struct Parts<'a> {
    point: &'a dyn Arguments,
    events: &'a Written<'a>,
    modules: Vec<Solution>,
}

impl Parts<'_> {
    fn own(&self, events: &[usize]) -> Vec<usize> {
        events
            .iter()
            .copied()
            .filter(|&event| event < self.events.count())
            .collect()
    }
}

impl Events for Parts<'_> {
    fn name(&self, event: usize) -> &str {
        if event < self.events.count() {
            self.events.name(event)
        } else {
            "(a dynamic module)"
        }
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let mut chances = self.events.chances(&self.own(needed), time)?;
        for module in &self.modules {
            chances.push(
                module
                    .solving(self.point)
                    .failed_by(time()?, || module.up())?,
            );
        }
        Ok(chances)
    }

    fn courses(&self, events: &[usize]) -> Result<Vec<Course>> {
        let mut own = self.events.courses(&self.own(events))?.into_iter();
        let course = |&event: &usize| {
            (event < self.events.count())
                .then(|| own.next())
                .flatten()
                .unwrap_or(Course::Rising)
        };
        Ok(events.iter().map(course).collect())
    }

    fn intensities(&self, needed: &[usize], time: f64) -> Result<Vec<Option<f64>>> {
        let mut intensities = self.events.intensities(&self.own(needed), time)?;
        intensities.extend(self.modules.iter().map(|_| None));
        Ok(intensities)
    }

    fn tests(&self, events: &[usize]) -> Result<Vec<Schedule>> {
        self.events.tests(&self.own(events))
    }
}

impl Tree<'_> {
    /// Refuses gates that could be read in more than one way.
    fn check_gates(&self) -> Result<()> {
        let mut firsts = Vec::new();
        for gate in self
            .structure
            .gates
            .iter()
            .filter(|gate| gate.connective.is_dynamic())
        {
            let inputs = &gate.inputs;
            if (1..inputs.len()).any(|position| inputs[..position].contains(&inputs[position])) {
                return Err(invalid!("a dynamic gate has the same input twice").at(&gate.place));
            }
            if gate.connective == Connective::Spare {
                if firsts.contains(&inputs[0]) {
                    return Err(invalid!("two spare gates start with the same input")
                        .hint("name one gate, and use it in both places")
                        .at(&gate.place));
                }
                firsts.push(inputs[0]);
            }
        }
        Ok(())
    }

    fn lives(&self, module: &Module) -> Result<Vec<Life>> {
        if module.has_negation() {
            let names = abridged(&self.structure.names(&module.events().collect::<Vec<_>>()));
            return Err(invalid!(
                "`not` and `xor` cannot be part of a dynamic module, as they are of the one with {names}"
            ));
        }
        module
            .events()
            .map(|event| self.events.life(event))
            .collect()
    }

    /// An event's name, and under it its triggers.
    fn label(&self, event: usize) -> String {
        let mut lines = vec![self.structure.events[event].clone()];
        for own in self.dependencies.iter().filter(|own| own.target == event) {
            let name = match own.trigger {
                Part::Event(event) => &self.structure.events[event],
                Part::Gate(gate) => &self.structure.gates[gate].name,
            };
            lines.push(match own.probability {
                1.0 => format!("← {name}"),
                probability => format!("← {name} ({})", brief(probability, 4)),
            });
        }
        lines.join("\n").replace('_', " ")
    }

    pub fn measure(&self, metric: Metric) -> Result<Value> {
        if metric == Metric::Diagram {
            return Ok(
                gates::diagram(self.structure, self.top, |event| self.label(event))?.finish(),
            );
        }
        self.check_gates()?;
        let limit = self.point.whole(Param::MaxStates)?;
        // One small chain gives the mean far sooner than an integral over several, if it can hold the tree.
        if metric == Metric::Mttf
            && let Ok(mean) = self.solve(metric, Grain::Whole, limit.min(SMALL_CHAIN))
        {
            return Ok(mean);
        }
        self.solve(metric, Grain::Finest, limit)
    }

    fn solve(&self, metric: Metric, grain: Grain, limit: usize) -> Result<Value> {
        let Self {
            point,
            structure,
            top,
            ref events,
            ..
        } = *self;
        let crown = cut(structure, top, &self.dependencies, events.count(), grain)?;
        let links: Vec<_> = self
            .dependencies
            .iter()
            .map(|own| (own.trigger, own.target))
            .collect();
        let solved = Solved::new(point, (self.identity, top, links, grain), |circuit| {
            crown
                .structure
                .signal(crown.top, circuit, |circuit, event| {
                    if event < events.count() {
                        events.signal(circuit, event)
                    } else {
                        circuit.event(event)
                    }
                })
        })?;
        if crown.modules.is_empty() {
            return failure::evaluate(metric, point, &solved, events, Coherence::Unknown);
        }
        use Metric::{CutSetCount, CutSets, FailureFrequency, Importance, RareEvent, SinglePoints};
        if matches!(
            metric,
            CutSetCount | CutSets | SinglePoints | RareEvent | Importance | FailureFrequency
        ) {
            return Err(invalid!("`{metric}` needs independent events whose order does not matter, and this tree is dynamic").hint("ask for `unreliability` or `mttf`"));
        }
        let lives: Vec<_> = crown
            .modules
            .iter()
            .map(|module| self.lives(module))
            .collect::<Result<_>>()?;
        let parts = |order| {
            let modules = crown
                .modules
                .iter()
                .zip(&lives)
                .map(|(module, lives)| Solution::new(module, lives, order, limit, point));
            Ok::<_, Error>(Parts {
                point,
                events,
                modules: modules.collect::<Result<_>>()?,
            })
        };
        let written = parts(Order::Written)?;
        let value = self.value(metric, &solved, &written)?;
        if written
            .modules
            .iter()
            .any(|module| module.built.order_matters)
        {
            let other = self.value(metric, &solved, &parts(Order::Reversed)?)?;
            if value != other && (value - other).abs() >= SAME_ANSWER * value.min(other) {
                point.warn(format!("`{metric}` depends on the order in which dependent events fail; the written order is taken"));
            }
        }
        Ok(value.into())
    }

    fn value(&self, metric: Metric, solved: &Solved, parts: &Parts) -> Result<f64> {
        let solver = &solved.solver;
        let stays_failed = || {
            Ok::<_, Error>(
                solver.negated.is_empty()
                    && parts
                        .courses(&solver.events)?
                        .iter()
                        .all(|course| !matches!(course, Course::Undone(_))),
            )
        };
        if metric == Metric::Mttf && stays_failed()? {
            if let ([module], [event]) = (&parts.modules[..], &solver.events[..])
                && *event == self.events.count()
            {
                return module
                    .solving(self.point)
                    .dependability(Dependability::Mttf, (), || module.up());
            }
            // The integral would find this out only at times that no chain can be followed to.
            if solver
                .probability(&parts.chances(&solver.events, &|| Ok(f64::INFINITY))?)
                .no
                > 0.0
            {
                return Ok(f64::INFINITY);
            }
        }
        failure::evaluate(metric, self.point, solved, parts, Coherence::Unknown)?.number()
    }
}
