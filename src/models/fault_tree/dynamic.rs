//! The measures of a dynamic tree. Each of its modules is solved as a chain or simulated, and stands
//! as an event in the rest.

use super::declaration::Param;
use super::simulated::{self, Simulated};
use super::tree::Tree;
use crate::error::{Result, abridged};
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::math::chain::Chain;
use crate::math::dynamic::{Crown, Grain, Life, Machine, Module, ModuleChain, Order, cut};
use crate::math::logic::{Circuit, Signal};
use crate::math::numerics::Chance;
use crate::model::simulation::Method;
use crate::model::work::sized;
use crate::model::{Arguments, Fields};
use crate::models::shared::failure::tested::Schedule;
use crate::models::shared::failure::{self, Answer, Coherence, Course, Events, Metric, Written};
use crate::models::shared::gates::Solved;
use crate::models::shared::state_based::{Dependability, Solving, too_many_states};
use std::sync::Arc;

/// Of each chain.
const TOLERANCE: f64 = 1e-10;
/// Two orders of dependent failures give the same answer if it differs by less than this share.
const SAME_ANSWER: f64 = 1e-8;
/// The most states of a chain that holds a whole tree, for its mean time to failure.
const SMALL_CHAIN: usize = 20_000;

struct Built {
    chain: Chain,
    up: Vec<bool>,
    /// Whether anything happens after the start.
    moves: bool,
    order_matters: bool,
    has_raced: bool,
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
        let key = Fingerprint::of((module.shape(), lives, order, limit));
        let built = point.work().shared(key, || {
            let machine = Machine::new(module, lives);
            let too_many =
                || too_many_states(limit).hint("raise `max_states`, or use `method: simulation`");
            let ModuleChain {
                matrix,
                initial,
                up,
                order_matters,
            } = ModuleChain::new(&machine, order, limit, too_many)?;
            let chain = Chain::new(matrix, true, initial, TOLERANCE);
            sized(
                Built {
                    chain,
                    up,
                    moves: lives.iter().any(|life| life.rate() != Some(0.0)),
                    order_matters,
                    has_raced: machine.has_raced(),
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
    /// One that is simulated has no chain, and stands here as if it never failed.
    modules: Vec<Option<Solution>>,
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
            "a part with dynamic gates"
        }
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let mut chances = self.events.chances(&self.own(needed), time)?;
        for module in &self.modules {
            chances.push(match module {
                Some(module) => {
                    let time = if module.built.moves { time()? } else { 0.0 };
                    module.solving(self.point).failed_by(time, || module.up())?
                }
                None => Chance::NEVER,
            });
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

/// A tree with its modules cut out.
struct Cut<'a> {
    tree: &'a Tree<'a>,
    grain: Grain,
    crown: Crown,
    /// For each module.
    lives: Vec<Vec<Life>>,
}

pub fn measure(tree: &Tree, metric: Metric) -> Result<Answer> {
    let point = tree.point;
    let finest = Cut::new(tree, Grain::Finest)?;
    if finest.crown.modules.is_empty() {
        let build = |circuit: &mut Circuit| finest.signal(circuit);
        return failure::of_circuit(
            metric,
            point,
            finest.identity(),
            build,
            &tree.events,
            Coherence::Unknown,
        );
    }
    use Metric::{
        Bounds, CutSetCount, CutSets, FailureFrequency, Importance, RareEvent, SinglePoints,
    };
    if matches!(
        metric,
        Bounds | CutSetCount | CutSets | SinglePoints | RareEvent | Importance | FailureFrequency
    ) {
        return Err(invalid!(
            "`{metric}` needs independent events whose order does not matter, and this tree \
             is dynamic"
        )
        .hint("ask for `unreliability` or `mttf`"));
    }
    let limit = point.whole(Param::MaxStates)?;
    let simulated = finest.simulated()?;
    if simulated.contains(&true) {
        return finest
            .simulate(metric, &simulated, limit)
            .map(Answer::Ready);
    }
    // One small chain gives the mean far sooner than an integral over several, if it can hold the tree.
    if metric == Metric::Mttf
        && let Ok(whole) = Cut::new(tree, Grain::Whole)
        && whole
            .lives
            .iter()
            .flatten()
            .all(|life| life.rate().is_some())
        && let Ok(mean) = whole.solve(metric, limit.min(SMALL_CHAIN))
    {
        return Ok(Answer::Ready(mean.into()));
    }
    Ok(Answer::Ready(finest.solve(metric, limit)?.into()))
}

impl<'a> Cut<'a> {
    fn new(tree: &'a Tree<'a>, grain: Grain) -> Result<Self> {
        let crown = cut(
            tree.structure,
            tree.top,
            &tree.dependencies,
            tree.events.count(),
            grain,
        )?;
        let lives = |module: &Module| {
            if module.has_negation() {
                let names = abridged(&tree.structure.names(&module.events().collect::<Vec<_>>()));
                return Err(invalid!(
                    "`not` and `xor` cannot be part of a dynamic module, as they are of the one with {names}"
                ));
            }
            module
                .events()
                .map(|event| tree.events.life(event))
                .collect()
        };
        Ok(Self {
            tree,
            grain,
            lives: crown.modules.iter().map(lives).collect::<Result<_>>()?,
            crown,
        })
    }

    fn identity(&self) -> Fingerprint {
        let tree = self.tree;
        let links: Vec<_> = tree
            .dependencies
            .iter()
            .map(|own| (own.trigger, own.target))
            .collect();
        Fingerprint::of((tree.identity, tree.top, links, self.grain))
    }

    fn signal(&self, circuit: &mut Circuit) -> Result<Signal> {
        let events = &self.tree.events;
        self.crown
            .structure
            .signal(self.crown.top, circuit, |circuit, event| {
                if event < events.count() {
                    events.signal(circuit, event)
                } else {
                    circuit.event(event)
                }
            })
    }

    fn solved(&self) -> Result<Solved<'a>> {
        Solved::new(self.tree.point, self.identity(), |circuit| {
            self.signal(circuit)
        })
    }

    /// Which of the modules are simulated.
    fn simulated(&self) -> Result<Vec<bool>> {
        let method = Method::of(self.tree.point)?;
        let is_simulated = |(module, lives): (&Module, &Vec<Life>)| {
            let ageing = module
                .events()
                .zip(lives)
                .find(|(_, life)| life.rate().is_none());
            match (method, ageing) {
                (Some(Method::Exact), Some((event, _))) => {
                    let entry = &self.tree.events.map.entries[event];
                    Err(invalid!(
                        "`{}` is part of a dynamic module, and its law is not exponential",
                        entry.key
                    )
                    .hint("leave `method` out, so that the module is simulated")
                    .at(&entry.place))
                }
                (None, _) => Ok(ageing.is_some()),
                (Some(method), _) => Ok(method != Method::Exact),
            }
        };
        self.crown
            .modules
            .iter()
            .zip(&self.lives)
            .map(is_simulated)
            .collect()
    }

    /// Gives `value` for the written order, and warns if that order decides it.
    fn in_written_order(
        &self,
        metric: Metric,
        simulated: &[bool],
        limit: usize,
        value: impl Fn(&Parts) -> Result<f64>,
    ) -> Result<(f64, Parts<'a>)> {
        let point = self.tree.point;
        let parts = |order| {
            let solution = |(index, module): (usize, _)| {
                (simulated.get(index) != Some(&true))
                    .then(|| Solution::new(module, &self.lives[index], order, limit, point))
                    .transpose()
            };
            let modules = self
                .crown
                .modules
                .iter()
                .enumerate()
                .map(solution)
                .collect::<Result<_>>();
            modules.map(|modules| Parts {
                point,
                events: &self.tree.events,
                modules,
            })
        };
        let written = parts(Order::Written)?;
        let own = value(&written)?;
        let built = || written.modules.iter().flatten().map(|module| &module.built);
        if built().any(|built| built.order_matters) {
            let other = value(&parts(Order::Reversed)?)?;
            let differs = own != other && (own - other).abs() >= SAME_ANSWER * own.min(other);
            let depends = if differs { "depends" } else { "may depend" };
            point.warn(format!(
                "`{metric}` {depends} on the order in which dependent events fail; the written \
                 order is taken"
            ));
        }
        if built().any(|built| built.has_raced) {
            point.warn(simulated::RACE.to_owned());
        }
        Ok((own, written))
    }

    fn solve(&self, metric: Metric, limit: usize) -> Result<f64> {
        let solved = self.solved()?;
        let (value, _) = self.in_written_order(metric, &[], limit, |parts| {
            self.value(metric, &solved, parts)
        })?;
        Ok(value)
    }

    fn simulate(&self, metric: Metric, simulated: &[bool], limit: usize) -> Result<Value> {
        let point = self.tree.point;
        // These follow from the whole history, and not from each module's state at one time.
        if matches!(
            metric,
            Metric::Mttf | Metric::Availability | Metric::Unavailability
        ) {
            let whole = Cut::new(self.tree, Grain::Whole)?;
            return Simulated::new(&whole.crown.modules[0], &whole.lives[0], point, metric)
                .of_history();
        }
        let solved = self.solved()?;
        let solver = &solved.solver;
        let time = point.number(Param::Time)?;
        let first = self.tree.events.count();
        let mut estimates = Vec::new();
        for (index, module) in self
            .crown
            .modules
            .iter()
            .enumerate()
            .filter(|&(index, _)| simulated[index])
        {
            estimates.push((
                first + index,
                Simulated::new(module, &self.lives[index], point, metric).failed_by(time)?,
            ));
        }
        let with_estimates = |parts: &Parts| {
            if matches!(metric, Metric::Reliability | Metric::Unreliability) {
                failure::check_stays_failed(metric, solver, parts, Coherence::Unknown)?;
            }
            let chances = parts.chances(&solver.events, &|| Ok(time))?;
            simulated::of_crown(metric, solver, &chances, &estimates)
        };
        let (_, parts) = self.in_written_order(metric, simulated, limit, |parts| {
            Ok(with_estimates(parts)?.mean)
        })?;
        let estimate = with_estimates(&parts)?;
        let is_missed =
            |&precision: &f64| estimates.len() > 1 && estimate.relative_error() > precision;
        if let Some(precision) = point.optional_number(Param::Precision)?.filter(is_missed) {
            point.warn(format!(
                "the precision of {precision} is for each simulated module, and the tree's \
                 interval is wider"
            ));
        }
        Ok(Value::Estimate(Arc::new(estimate)))
    }

    fn value(&self, metric: Metric, solved: &Solved, parts: &Parts) -> Result<f64> {
        let (point, solver) = (self.tree.point, &solved.solver);
        if metric == Metric::Mttf {
            failure::check_stays_failed(metric, solver, parts, Coherence::Unknown)?;
            if let ([Some(module)], [event]) = (&parts.modules[..], &solver.events[..])
                && *event == self.tree.events.count()
                && solver.negated.is_empty()
            {
                return module
                    .solving(point)
                    .dependability(Dependability::Mttf, (), || module.up());
            }
            // The integral would find this out only at times that no chain can be followed to.
            let ever = parts.chances(&solver.events, &|| Ok(f64::INFINITY))?;
            if solver.probability(&ever).no > 0.0 {
                return Ok(f64::INFINITY);
            }
        }
        failure::evaluate(metric, point, solved, parts, Coherence::Unknown)?
            .value()
            .number()
    }
}
