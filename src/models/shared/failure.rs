//! The measures of a system that fails when a structure of independent events does: a fault tree or a block diagram.

use super::gates::Solved;
use super::laws;
use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::Lifetime;
use crate::math::logic::Solver;
use crate::math::numerics::Chance;
use crate::math::numerics::quadrature::mean_lifetime;
use crate::model::drawing::DIAGRAM;
use crate::model::words::{MTTF, RELIABILITY, UNRELIABILITY};
use crate::model::{
    Arguments, Common, Fields, Kind, NON_NEGATIVE, PROBABILITY, Parameter, ParameterId, count,
    measure, measures, parameter, records,
};
use std::sync::Arc;

pub const LISTED: Parameter = parameter(
    "max_cut_sets",
    Kind::Whole(1, 1_000_000),
    "How many cut sets `cut_sets` lists.",
)
.or("1000");

pub const EVENT: Kind = Kind::Either(&[
    PROBABILITY,
    Kind::Law,
    Kind::Flag,
    Kind::Record(&[
        parameter(
            "probability",
            PROBABILITY,
            "The probability of having failed, at any time.",
        ),
        parameter("reliability", PROBABILITY, "Or the probability of working."),
        parameter("lifetime", Kind::Law, "Or the law of the time to failure."),
        parameter(
            "failure_rate",
            NON_NEGATIVE,
            "Or a constant rate of failure.",
        ),
        parameter(
            "repair_rate",
            NON_NEGATIVE,
            "With `failure_rate`: the rate of repair.",
        ),
    ]),
]);

measures!(
    pub enum Metric {
        Probability = measure(
            "probability",
            "The exact probability that the system is failed at `time`.",
        ),
        Reliability = RELIABILITY,
        Unreliability = UNRELIABILITY,
        PointAvailability = measure(
            "point_availability",
            "The probability that the system works at `time`.",
        ),
        Mttf = MTTF,
        CutSetCount = count(
            "cut_set_count",
            "The number of minimal cut sets, found without listing them.",
        ),
        CutSets = records(
            "cut_sets",
            &["cut_set", "order", "probability"],
            "The minimal cut sets, most probable first.",
        ),
        SinglePoints = records(
            "single_points",
            &["event", "probability"],
            "The events that fail the system alone.",
        ),
        Importance = records(
            "importance",
            &[
                "event",
                "probability",
                "birnbaum",
                "fussell_vesely",
                "risk_achievement",
                "risk_reduction",
            ],
            "Each event's importance.",
        ),
        RareEvent = measure(
            "rare_event",
            "The sum of the minimal cut sets' probabilities, an upper bound.",
        ),
        Diagram = DIAGRAM,
    }
);

/// An event of a manifest.
pub enum Event {
    /// A house event, which is part of the structure.
    Set(bool),
    Constant(Chance),
    Law(Arc<Lifetime>),
    Repairable {
        failure: f64,
        repair: f64,
    },
}

impl Event {
    pub fn read(entry: &crate::expr::MapEntry) -> Result<Self> {
        let fields = match &entry.value {
            Value::Flag(set) => return Ok(Self::Set(*set)),
            Value::Law(law) => return Ok(Self::Law(law.clone())),
            Value::Map(fields) => fields,
            number => return Ok(Self::Constant(Chance::of(number.number()?))),
        };
        Ok(match fields.keys().collect::<Vec<_>>()[..] {
            ["probability"] => Self::Constant(Chance::of(fields.number("probability")?)),
            ["reliability"] => Self::Constant(Chance::of(fields.number("reliability")?).not()),
            ["lifetime"] => Self::Law(fields.law("lifetime")?),
            ["failure_rate"] | ["failure_rate", "repair_rate"] => {
                match (
                    fields.number("failure_rate")?,
                    fields.optional_number("repair_rate")?,
                ) {
                    (rate, None | Some(0.0)) => Self::Law(Arc::new(Lifetime::Exponential { rate })),
                    (failure, Some(repair)) => Self::Repairable { failure, repair },
                }
            }
            _ => {
                return Err(invalid!(
                    "`{}` needs one of probability, reliability, lifetime, or failure_rate with or without repair_rate",
                    entry.key
                )
                .at(&entry.place));
            }
        })
    }

    pub fn setting(&self) -> Option<bool> {
        if let Self::Set(set) = self {
            Some(*set)
        } else {
            None
        }
    }
}

/// The chance that a component is down at `time`, if it starts down with chance `start`.
pub fn repairable(start: f64, failure: f64, repair: f64, time: f64) -> Chance {
    if failure + repair == 0.0 {
        return Chance::of(start);
    }
    let (memory, settled) = (
        Chance::surviving((failure + repair) * time),
        Chance::weighing(failure, repair),
    );
    Chance {
        yes: start * memory.yes + settled.yes * memory.no,
        no: (1.0 - start) * memory.yes + settled.no * memory.no,
    }
}

/// How an event's probability goes with time.
pub enum Course {
    Fixed,
    /// The event occurs once and for all.
    Rising,
    /// It can be undone, for the reason given.
    Undone(String),
}

/// The events of a structure, numbered as in its circuit.
pub trait Events {
    fn name(&self, event: usize) -> &str;

    /// The chance of each event having occurred. Only the `needed` ones are worked out, and `time` is asked for only if
    /// one of them depends on it.
    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>>;

    /// The course of each of `events`.
    fn courses(&self, events: &[usize]) -> Result<Vec<Course>>;

    fn has_value(&self, _event: usize) -> bool {
        true
    }

    /// The share of the mission time that the events live through.
    fn share_of_time(&self) -> f64 {
        1.0
    }
}

/// The events of a manifest, and the mapping that names them.
pub struct Written<'a> {
    pub map: Arc<crate::expr::Map>,
    pub events: Vec<Event>,
    point: &'a dyn Arguments,
}

impl<'a> Written<'a> {
    pub fn read(point: &'a dyn Arguments, key: impl Into<ParameterId>) -> Result<Self> {
        let map = point.mapping(key.into())?;
        Ok(Self {
            events: map.entries.iter().map(Event::read).collect::<Result<_>>()?,
            map,
            point,
        })
    }

    /// What the circuit depends on: the names, and the house events' settings.
    pub fn identity(&self) -> Vec<(&str, Option<bool>)> {
        self.map
            .keys()
            .zip(self.events.iter().map(Event::setting))
            .collect()
    }

    pub fn signal(
        &self,
        circuit: &mut crate::math::logic::Circuit,
        event: usize,
    ) -> crate::math::logic::Signal {
        self.events[event].setting().map_or_else(
            || circuit.event(event),
            |set| crate::math::logic::Signal::FALSE.negated_if(set),
        )
    }
}

impl Events for Written<'_> {
    fn name(&self, event: usize) -> &str {
        &self.map.entries[event].key
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let mut chances = vec![Chance::NEVER; self.events.len()];
        for &event in needed {
            chances[event] = match &self.events[event] {
                Event::Set(set) => Chance::of(f64::from(*set)),
                Event::Constant(chance) => *chance,
                Event::Law(law) => time()
                    .inspect(|&time| laws::note_use(law, time, self.point))
                    .map(|time| law.survival(time).not())?,
                Event::Repairable { failure, repair } => {
                    repairable(0.0, *failure, *repair, time()?)
                }
            };
        }
        Ok(chances)
    }

    fn courses(&self, events: &[usize]) -> Result<Vec<Course>> {
        let course = |&event: &usize| match self.events[event] {
            Event::Set(_) | Event::Constant(_) => Course::Fixed,
            Event::Law(_) => Course::Rising,
            Event::Repairable { .. } => {
                Course::Undone(format!("`{}` is repaired", self.name(event)))
            }
        };
        Ok(events.iter().map(course).collect())
    }
}

/// With repair or negation a system can come back, and whether it works now no longer tells whether it ever failed.
fn check_stays_failed(
    metric: Metric,
    solver: &Solver,
    events: &dyn Events,
    is_coherent: bool,
) -> Result<()> {
    for (event, course) in solver.events.iter().zip(events.courses(&solver.events)?) {
        let reason = match course {
            Course::Undone(reason) => reason,
            Course::Rising if !is_coherent && solver.negated.contains(event) => {
                format!(
                    "it has negation of `{}`, which depends on time",
                    events.name(*event)
                )
            }
            _ => continue,
        };
        return Err(invalid!("`{metric}` does not follow from this structure, since {reason}")
            .hint("use `probability` or `point_availability`, or a markov or net model for the first failure"));
    }
    Ok(())
}

/// Any measure other than the diagram. `is_coherent` says that no event can undo the top, whatever the circuit.
pub fn evaluate(
    metric: Metric,
    point: &dyn Arguments,
    solved: &Solved,
    events: &dyn Events,
    is_coherent: bool,
) -> Result<Value> {
    let solver = &*solved.solver;
    let time = || Ok(point.number(Common::Time)? * events.share_of_time());
    if matches!(
        metric,
        Metric::Reliability | Metric::Unreliability | Metric::Mttf
    ) {
        check_stays_failed(metric, solver, events, is_coherent)?;
    }
    let chances = || events.chances(&solver.events, &time);
    Ok(match metric {
        Metric::CutSetCount => solved.cut_sets()?.sum(|_| 1.0).into(),
        Metric::Mttf => mean_lifetime(&|time| {
            Ok(solver
                .probability(&events.chances(&solver.events, &|| Ok(time))?)
                .no)
        })?
        .into(),
        Metric::Probability | Metric::Unreliability => solver.probability(&chances()?).yes.into(),
        Metric::Reliability | Metric::PointAvailability => {
            solver.probability(&chances()?).no.into()
        }
        Metric::RareEvent => {
            let chances = chances()?;
            solved.cut_sets()?.sum(|event| chances[event].yes).into()
        }
        Metric::SinglePoints => {
            let sets = solved.cut_sets()?;
            let alone = sets
                .cheapest_first(|_| 1.0)
                .take_while(|set| set.len() == 1);
            let ranked = Known::new(point, solver, events, &time)?
                .ranked(alone)
                .into_iter();
            Value::records(
                ranked
                    .map(|(set, probability)| vec![Value::text(events.name(set[0])), probability])
                    .collect(),
            )
        }
        Metric::CutSets => cut_sets(
            point,
            solved,
            events,
            &Known::new(point, solver, events, &time)?,
        )?,
        _ => importance(solver, events, &chances()?),
    })
}

fn importance(solver: &Solver, events: &dyn Events, chances: &[Chance]) -> Value {
    let top = solver.probability(chances).yes;
    // With a top event that cannot occur, a share of it is not defined.
    let ratio = |above: f64, below: f64| {
        if above == 0.0 && below == 0.0 {
            Value::Missing
        } else {
            (above / below).into()
        }
    };
    let row = |(event, found): (usize, crate::math::logic::Importance)| {
        vec![
            Value::text(events.name(event)),
            chances[event].yes.into(),
            found.birnbaum.into(),
            ratio(found.birnbaum * chances[event].yes, top),
            ratio(found.with, top),
            ratio(top, found.without),
        ]
    };
    Value::records(solver.importance(chances).into_iter().map(row).collect())
}

/// The chances of the events that have one, since cut sets can be listed without.
struct Known {
    chances: Vec<Chance>,
    /// The events that have a chance, in rising order.
    valued: Vec<usize>,
    is_complete: bool,
}

impl Known {
    fn new(
        point: &dyn Arguments,
        solver: &Solver,
        events: &dyn Events,
        time: &dyn Fn() -> Result<f64>,
    ) -> Result<Self> {
        let mut valued: Vec<_> = solver
            .events
            .iter()
            .copied()
            .filter(|&event| events.has_value(event))
            .collect();
        valued.sort_unstable();
        let mut chances = events.chances(&valued, time);
        if chances.is_err() && point.optional(Common::Time)?.is_none() {
            point.warn(
                "with no `time`, the events that depend on it are listed with no probability"
                    .to_owned(),
            );
            let mut courses = events.courses(&valued)?.into_iter();
            valued.retain(|_| matches!(courses.next(), Some(Course::Fixed)));
            chances = events.chances(&valued, time);
        }
        Ok(Self {
            chances: chances?,
            is_complete: valued.len() == solver.events.len(),
            valued,
        })
    }

    /// Each set with its probability: the most probable first, or the smallest if some events have no value.
    fn ranked(&self, sets: impl Iterator<Item = Vec<usize>>) -> Vec<(Vec<usize>, Value)> {
        let of_event = |&event: &usize| {
            self.valued
                .binary_search(&event)
                .is_ok()
                .then(|| self.chances[event].yes)
        };
        let mut ranked: Vec<(Option<f64>, _)> = sets
            .map(|set| (set.iter().map(of_event).product(), set))
            .collect();
        let rank =
            |probability: &Option<f64>| probability.filter(|_| self.is_complete).unwrap_or(0.0);
        ranked.sort_by(|(p, a), (q, b)| {
            rank(q)
                .total_cmp(&rank(p))
                .then(a.len().cmp(&b.len()))
                .then(a.cmp(b))
        });
        ranked
            .into_iter()
            .map(|(probability, set)| (set, probability.map_or(Value::Missing, Value::Number)))
            .collect()
    }
}

fn cut_sets(
    point: &dyn Arguments,
    solved: &Solved,
    events: &dyn Events,
    known: &Known,
) -> Result<Value> {
    let (all, most) = (solved.cut_sets()?, point.whole(Common::MaxCutSets)?);
    let count = all.sum(|_| 1.0);
    if count > most as f64 {
        let first = if known.is_complete {
            "most probable"
        } else {
            "smallest"
        };
        point.warn(format!(
            "only the {most} {first} of {count} cut sets are listed; `max_cut_sets` sets how many"
        ));
    }
    let cost = |event: usize| {
        if known.is_complete {
            known.chances[event].hazard().min(1e4)
        } else {
            1.0
        }
    };
    let row = |(set, probability): (Vec<usize>, Value)| {
        let names: Vec<_> = set.iter().map(|&event| events.name(event)).collect();
        vec![Value::text(names.join(", ")), set.len().into(), probability]
    };
    Ok(Value::records(
        known
            .ranked(all.cheapest_first(cost).take(most))
            .into_iter()
            .map(row)
            .collect(),
    ))
}
