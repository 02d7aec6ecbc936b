//! Work done in segments, with a reconfiguration between each two (Alhozaimy, Menascé and Albanese, 2024).
//!
//! The paper's theorems assume more than they state, so nothing here relies on them: the optimiser tries every count.

mod belief;
mod controller;
mod schedule;
mod server;

use crate::error::Result;
use crate::expr::{MapEntry, Value};
use crate::math::numerics::{Chance, close};
use crate::model::drawing::{Drawing, TIMELINE};
use crate::model::simulation::{METHOD, Method, SAMPLING};
use crate::model::{
    Arguments, Common, Declaration, Fields, INTERVAL, Kind, Model, NON_NEGATIVE, POSITIVE,
    PROBABILITY, choices, count, measure, measures, parameter, parameters,
};
use crate::models::shared::laws;
use crate::number::exact;
use schedule::{Choice, Schedule};

pub struct Reconfiguration;

const MECHANISM: Kind = Kind::Record(&[
    parameter("pause", NON_NEGATIVE, "How long this mechanism takes."),
    parameter("reset", PROBABILITY, "The share of age that it removes.").or("1"),
]);

choices!(
    enum LastSegment {
        Remainder = "remainder",
        Full = "full",
    }
);

choices!(
    enum Reading {
        Lifetime = "lifetime",
        PerRequest = "per-request",
    }
);

parameters!(
    enum Param {
        Lifetime = parameter("lifetime", Kind::Law, "The failure function F."),
        Work = parameter("work", POSITIVE, "E, the work to do. With a list of segments it is their sum."),
        Segment = parameter(
            "segment",
            Kind::Either(&[INTERVAL, Kind::List(&POSITIVE)]),
            "τ, the work between two pauses; or each segment's.",
        ),
        Pause = parameter(
            "pause",
            Kind::Either(&[NON_NEGATIVE, Kind::List(&NON_NEGATIVE)]),
            "ρ, the length of a pause; or each pause's.",
        ),
        Budget = parameter("budget", INTERVAL, "The most total time allowed."),
        Reset = parameter("reset", PROBABILITY, "The share of age that a pause removes.").or("1"),
        LastSegment = parameter(
            "last_segment",
            LastSegment::KIND,
            "Whether the last segment risks only what is left, or all of τ as in the paper's equation 8.",
        )
        .or("remainder"),
        Time = parameter("time", NON_NEGATIVE, "The clock time, pauses included, for `failure_function`."),
        Reading = parameter(
            "reading",
            Reading::KIND,
            "For the server: F is its lifetime's law, or F(age) is its chance of failing at each request.",
        )
        .or("lifetime"),
        Request = parameter("request", POSITIVE, "The work in one request to the server.").or("1"),
        Reboot = parameter("reboot", NON_NEGATIVE, "The time that a reboot takes.").or("0"),
        Recovery = parameter(
            "recovery",
            PROBABILITY,
            "The chance that a reboot brings the server back. It is tried until it does.",
        )
        .or("1"),
        Mechanisms = parameter(
            "mechanisms",
            Kind::Named(&MECHANISM),
            "What the controller may choose from; just `pause` and `reset` unless given.",
        ),
        Round = parameter("round", Kind::Whole(1, 10_000), "The controller's round. Each is one attempt at the work."),
        Rounds = parameter(
            "rounds",
            Kind::Whole(1, 10_000),
            "How many rounds one run plays. Give the last `round` of a grid, and all share the runs.",
        ),
    }
);

measures!(
    enum Metric {
        Survival = measure(
            "survival",
            "The probability of finishing the work with no failure.",
        ),
        SurvivalWithout = measure("survival_without", "The same with no reconfiguration."),
        Segments = count("segments", "The number of segments."),
        TotalTime = measure("total_time", "The work and the pauses together."),
        Availability = measure("availability", "The work over the total time."),
        Expansion = measure("expansion", "The total time over the work."),
        BestSegment = measure(
            "best_segment",
            "The best of the equal segments that fit the budget; `work` means do not reconfigure. A tie goes to the fewest pauses.",
        ),
        BestSurvival = measure("best_survival", "The survival with that segment."),
        BestMechanism = measure("best_mechanism", "The mechanism that gives it."),
        FailureFunction = measure(
            "failure_function",
            "F at the age that the system has at clock time `time`.",
        ),
        Failures = measure(
            "failures",
            "Simulated: the server's failures while it does the work.",
        ),
        Reboots = measure("reboots", "Simulated: its reboots."),
        Reconfigurations = measure("reconfigurations", "Simulated: its reconfigurations."),
        Elapsed = measure(
            "elapsed",
            "Simulated: the time that the work takes, reboots included.",
        ),
        LearnedSurvival = measure(
            "learned_survival",
            "Simulated: the true survival of what a controller picks in `round`, from a Weibull fit to its own log.",
        ),
        LearnedSegment = measure("learned_segment", "Simulated: the segment that it picks."),
        Timeline = TIMELINE,
    }
);

static DECLARATION: Declaration = Declaration {
    name: "reconfiguration",
    summary: "work in segments, with a restart between each two: how often to restart within a time budget",
    parameters: Param::DECLARED,
    groups: &[METHOD, SAMPLING],
    measures: Metric::DECLARED,
    example: include_str!("example.yaml"),
};

fn numbers(list: &Value) -> Result<Vec<f64>> {
    list.items().iter().map(Value::number).collect()
}

fn work(point: &dyn Arguments) -> Result<f64> {
    match point.optional_number(Param::Work)? {
        Some(work) => Ok(work),
        None if let Some(list @ Value::List(_)) = point.optional(Param::Segment)? => {
            Ok(numbers(&list)?.iter().sum())
        }
        None => Err(point.missing(Param::Work)),
    }
}

fn schedule(point: &dyn Arguments) -> Result<Schedule> {
    let work = work(point)?;
    let list @ Value::List(_) = point.value(Param::Segment)? else {
        return Schedule::equal(work, point.number(Param::Segment)?)
            .map_err(|error| error.at(&point.place(Param::Segment)));
    };
    let segments = numbers(&list)?;
    let sum: f64 = segments.iter().sum();
    if segments.is_empty() || !close(sum, work, 1e-9) {
        return Err(invalid!(
            "the segments add up to {}, but `work` is {}",
            exact(sum),
            exact(work)
        )
        .hint("leave `work` out")
        .at(&point.place(Param::Segment)));
    }
    Ok(Schedule::Listed(segments))
}

/// The time spent in the first so many pauses.
fn pauses(point: &dyn Arguments, segments: usize) -> Result<impl Fn(usize) -> f64 + use<>> {
    let pause = if segments == 1 {
        point.optional(Param::Pause)?.unwrap_or(0.0.into())
    } else {
        point.value(Param::Pause)?
    };
    let (lengths, listed) = (numbers(&pause)?, matches!(pause, Value::List(_)));
    if listed && lengths.len() + 1 != segments {
        return Err(invalid!(
            "{segments} segments have {} pauses between them, not {}",
            segments - 1,
            lengths.len()
        )
        .at(&point.place(Param::Pause)));
    }
    Ok(move |count: usize| {
        if listed {
            lengths[..count].iter().sum()
        } else {
            count as f64 * lengths[0]
        }
    })
}

/// Each mechanism's name, and what it allows within the budget.
fn choices(point: &dyn Arguments) -> Result<(Vec<String>, Vec<Choice>)> {
    let (work, budget, mechanisms) = (
        work(point)?,
        point.number(Param::Budget)?,
        point.mapping(Param::Mechanisms)?,
    );
    let choice = |pause, reset| {
        Choice::new(work, budget, pause, reset)
            .map_err(|error| error.at(&point.place(Param::Budget)))
    };
    if mechanisms.entries.is_empty() {
        return Ok((
            vec!["pause".to_owned()],
            vec![choice(
                point.number(Param::Pause)?,
                point.number(Param::Reset)?,
            )?],
        ));
    }
    let named = |entry: &MapEntry| {
        let fields = entry.value.map()?;
        Ok((
            entry.key.to_string(),
            choice(fields.number("pause")?, fields.number("reset")?)?,
        ))
    };
    mechanisms.entries.iter().map(named).collect()
}

fn best(metric: Metric, point: &dyn Arguments) -> Result<Value> {
    let (law, work, (names, choices)) =
        (point.law(Param::Lifetime)?, work(point)?, choices(point)?);
    let best = schedule::best(&law, work, &choices);
    laws::note_use(&law, best.oldest, point);
    if best.segments > 1 {
        laws::note_advice(&law, point)?;
    }
    Ok(match metric {
        Metric::BestSegment => (work / best.segments as f64).into(),
        Metric::BestSurvival => Chance::surviving(best.hazard).yes.into(),
        _ => Value::text(if best.segments == 1 {
            "none"
        } else {
            &names[best.choice]
        }),
    })
}

fn failure_function(point: &dyn Arguments) -> Result<f64> {
    let (schedule, time, keep) = (
        schedule(point)?,
        point.number(Param::Time)?,
        1.0 - point.number(Param::Reset)?,
    );
    let (paused, mut worked, mut age) = (pauses(point, schedule.len())?, 0.0, 0.0);
    for (index, length) in schedule.lengths().enumerate() {
        let into = time - worked - paused(index);
        age = keep * age + into.clamp(0.0, length);
        worked += length;
        if into <= length * (1.0 + 1e-12) {
            break;
        }
    }
    Ok(point.law(Param::Lifetime)?.survival(age).no)
}

fn timeline(point: &dyn Arguments) -> Result<Value> {
    let (schedule, mut drawing, mut worked) = (schedule(point)?, Drawing::default(), 0.0);
    let paused = pauses(point, schedule.len())?;
    for (index, length) in schedule.lengths().enumerate() {
        if index > 0 {
            drawing.span(
                "system",
                worked + paused(index - 1),
                worked + paused(index),
                "reconfiguring",
            )?;
        }
        drawing.span(
            "system",
            worked + paused(index),
            worked + length + paused(index),
            "working",
        )?;
        worked += length;
    }
    Ok(drawing.finish())
}

impl Model for Reconfiguration {
    fn declaration(&self) -> &Declaration {
        &DECLARATION
    }

    fn measure(&self, measure: usize, point: &dyn Arguments) -> Result<Value> {
        let metric = Metric::ALL[measure];
        let total_time = || {
            schedule(point).and_then(|schedule| {
                Ok(work(point)? + pauses(point, schedule.len())?(schedule.len() - 1))
            })
        };
        Ok(Value::Number(match metric {
            Metric::Survival if matches!(point.choice(Common::Method)?, Method::Simulation) => {
                return server::measure(metric, point);
            }
            Metric::Survival => {
                let (law, mut schedule) = (point.law(Param::Lifetime)?, schedule(point)?);
                if let (Schedule::Equal { length, last, .. }, LastSegment::Full) =
                    (&mut schedule, point.choice(Param::LastSegment)?)
                {
                    *last = *length;
                }
                let (hazard, oldest) = schedule.hazard(&law, point.number(Param::Reset)?);
                laws::note_use(&law, oldest, point);
                Chance::surviving(hazard).yes
            }
            Metric::SurvivalWithout => {
                let (law, work) = (point.law(Param::Lifetime)?, work(point)?);
                laws::note_use(&law, work, point);
                law.survival(work).yes
            }
            Metric::Segments => schedule(point)?.len() as f64,
            Metric::TotalTime => total_time()?,
            Metric::Availability => work(point)? / total_time()?,
            Metric::Expansion => total_time()? / work(point)?,
            Metric::FailureFunction => failure_function(point)?,
            Metric::Timeline => return timeline(point),
            Metric::BestSegment | Metric::BestSurvival | Metric::BestMechanism => {
                return best(metric, point);
            }
            Metric::LearnedSurvival | Metric::LearnedSegment => {
                return controller::measure(metric, point);
            }
            Metric::Failures | Metric::Reboots | Metric::Reconfigurations | Metric::Elapsed => {
                return server::measure(metric, point);
            }
        }))
    }
}
