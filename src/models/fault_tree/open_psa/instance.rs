//! A model with the values that one point gives to its parameters and events.

use super::phase;
use super::values::{Amount, Trend, UNCONVERTED, Values};
use crate::error::{At, Result};
use crate::expr::Value;
use crate::formats::open_psa::expression::{Expression, Operation};
use crate::formats::open_psa::units::Unit;
use crate::formats::open_psa::{OpenPsa, Quantity, Source};
use crate::math::numerics::Chance;
use crate::math::numerics::graph::dependency_order;
use crate::model::{Arguments, Given};
use crate::models::shared::failure::{Course, Events};
use crate::models::shared::laws;
use crate::number::brief;
use std::collections::BTreeMap;

pub struct Instance<'a> {
    tree: &'a OpenPsa,
    point: &'a dyn Arguments,
    pub houses: BTreeMap<usize, bool>,
    time_fraction: f64,
    parameters: Vec<Option<Given>>,
    events: Vec<Option<Given>>,
}

/// Whether an evaluation passes on its warnings. One that only probes the model does not.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Answer,
    Probe,
}

impl<'a> Instance<'a> {
    pub fn new(tree: &'a OpenPsa, point: &'a dyn Arguments) -> Result<Self> {
        let given = |kind, quantities: &[Quantity]| {
            quantities
                .iter()
                .map(|quantity| point.given(kind, &quantity.name))
                .collect::<Result<Vec<_>>>()
        };
        let (parameters, events) = (
            given("parameter", &tree.parameters)?,
            given("event", &tree.events)?,
        );
        let phase = phase::chosen(&tree.phases, point)?;
        let mut houses = tree.houses.clone();
        houses.extend(phase.iter().flat_map(|phase| phase.houses.iter().copied()));
        for (&event, setting) in &mut houses {
            if let Some(Given { value, place }) = &events[event] {
                let wrong = || {
                    invalid!(
                        "the house event `{}` must be true or false",
                        tree.events[event].name
                    )
                    .at(place)
                };
                *setting = crate::input::flag(&value.to_string()).ok_or_else(wrong)?;
            }
        }
        Ok(Self {
            tree,
            point,
            houses,
            time_fraction: phase.map_or(1.0, |phase| phase.time_fraction),
            parameters,
            events,
        })
    }

    fn expression(&self, event: usize) -> Option<&'a Expression> {
        in_force(&self.tree.events[event], &self.events[event])
    }

    /// The parameters that `events` depend on, each after those that it uses.
    fn parameters_of(&self, events: &[usize]) -> Result<Vec<usize>> {
        let parameters = &self.tree.parameters;
        let uses = |parameter: usize| {
            let mut used = Vec::new();
            in_force(&parameters[parameter], &self.parameters[parameter])
                .inspect(|own| own.add_parameters(&mut used));
            used
        };
        let mut roots = Vec::new();
        events
            .iter()
            .filter_map(|&event| self.expression(event))
            .for_each(|own| own.add_parameters(&mut roots));
        dependency_order(parameters.len(), roots, uses).map_err(|cycle| {
            let names: Vec<_> = cycle
                .iter()
                .map(|&parameter| parameters[parameter].name.as_str())
                .collect();
            let names = crate::error::abridged(&names.join(" → "));
            invalid!("the parameters form a cycle: {names}").at(&parameters[cycle[0]].place)
        })
    }

    fn amount(
        &self,
        quantity: &Quantity,
        given: &Option<Given>,
        parameters: &[Result<Amount>],
        time: &dyn Fn() -> Result<f64>,
        purpose: Purpose,
    ) -> Result<Amount> {
        let warn = |message: &str| {
            if purpose == Purpose::Answer {
                self.point
                    .warn(format!("{}: {message}", quantity.place.file));
            }
        };
        let mut amount = match (given, &quantity.source) {
            (
                Some(Given {
                    value: Value::Law(law),
                    ..
                }),
                _,
            ) => {
                let time = time()?;
                if purpose == Purpose::Answer {
                    laws::note_use(law, time, self.point);
                }
                Amount {
                    value: law.survival(time).not(),
                    unit: None,
                    trend: Trend::Lifetime,
                }
            }
            (Some(Given { value, place }), _) => Amount::fixed(value.number().at(place)?),
            (None, Source::Expression(own)) => Values {
                time,
                warn: &warn,
                parameters,
            }
            .of(own)
            .at(&quantity.place)?,
            (None, Source::Open(error) | Source::Broken(error)) => return Err(error.clone()),
        };
        if let Some(stated) = quantity.unit {
            match amount
                .unit
                .filter(|&found| found != stated && found.span().is_some())
            {
                Some(found) if found.needs_conversion() || stated.needs_conversion() => {
                    warn(&format!(
                        "`{}` is in {stated}, and takes a value in {found} as it is",
                        quantity.name
                    ))
                }
                _ => {}
            }
            amount.unit = Some(stated);
        }
        Ok(amount)
    }

    /// The values of the parameters in `order`, by their numbers.
    fn parameter_values(
        &self,
        order: &[usize],
        time: &dyn Fn() -> Result<f64>,
        purpose: Purpose,
    ) -> Vec<Result<Amount>> {
        let mut values = vec![Ok(Amount::fixed(0.0)); self.parameters.len()];
        for &parameter in order {
            let (quantity, given) = (
                &self.tree.parameters[parameter],
                &self.parameters[parameter],
            );
            values[parameter] = self.amount(quantity, given, &values, time, purpose);
        }
        values
    }

    /// The parameter that a common-cause event is a share of.
    fn whole_of(&self, event: usize) -> Option<usize> {
        match self.expression(event)? {
            Expression::Apply(Operation::CommonCause, arguments)
                if let Expression::Parameter(whole) = arguments[1] =>
            {
                Some(whole)
            }
            _ => None,
        }
    }

    /// Warns if common causes depend on time, since their shares of a probability stay below 1 for ever.
    pub fn warn_of_shared_causes(&self, events: &[usize]) -> Result<()> {
        let shared: Vec<_> = events
            .iter()
            .copied()
            .filter(|&event| self.whole_of(event).is_some())
            .collect();
        if self
            .courses(&shared)?
            .iter()
            .any(|course| !matches!(course, Course::Fixed))
        {
            let message = "a common-cause group splits its members' probability and not their rate, which holds only \
                while that probability is small; `mttf` goes far beyond that";
            self.point.warn(message.to_owned());
        }
        Ok(())
    }

    /// The times at which to look at formulas whose form does not tell their course: 32 to a decade from 1e-6 to 1e15,
    /// and those beside each of their constants, where a condition may turn.
    fn probing_times(&self, events: &[usize], order: &[usize]) -> Vec<f64> {
        let at_start = self.parameter_values(order, &|| Ok(0.0), Purpose::Probe);
        let mut constants: Vec<f64> = order
            .iter()
            .filter_map(|&parameter| Some(at_start[parameter].as_ref().ok()?.value.yes))
            .collect();
        let of_parameters = order
            .iter()
            .filter_map(|&own| in_force(&self.tree.parameters[own], &self.parameters[own]));
        for expression in events
            .iter()
            .filter_map(|&event| self.expression(event))
            .chain(of_parameters)
        {
            expression.leaves(&mut |leaf| {
                constants.extend(if let Expression::Number(x) = leaf {
                    Some(*x)
                } else {
                    None
                })
            });
        }
        let beside = constants
            .iter()
            .flat_map(|x| [x * (1.0 - 1e-9), *x, x * (1.0 + 1e-9)]);
        let regular = (-6 * 32..=15 * 32).map(|step| libm::exp10(f64::from(step) / 32.0));
        let mut times: Vec<_> = beside
            .filter(|&time| time > 0.0 && time < 1e15)
            .chain(regular)
            .chain([0.0])
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// The courses of events with formulas of their own, from their values over time.
    fn probed(&self, events: &[usize]) -> Result<Vec<Course>> {
        let order = self.parameters_of(events)?;
        let mut records = vec![Record::default(); events.len()];
        for time in self.probing_times(events, &order) {
            let parameters = self.parameter_values(&order, &|| Ok(time), Purpose::Probe);
            for (&event, record) in events.iter().zip(&mut records) {
                let own = self.amount(
                    &self.tree.events[event],
                    &None,
                    &parameters,
                    &|| Ok(time),
                    Purpose::Probe,
                );
                let whole = self
                    .whole_of(event)
                    .map_or_else(|| own.clone(), |whole| parameters[whole].clone());
                record.add(time, own.ok(), whole.ok());
            }
        }
        Ok(events
            .iter()
            .zip(records)
            .map(|(&event, record)| record.course(self.name(event)))
            .collect())
    }
}

/// A quantity's expression, unless the manifest overrides it.
fn in_force<'a>(quantity: &'a Quantity, given: &Option<Given>) -> Option<&'a Expression> {
    if let (Source::Expression(expression), None) = (&quantity.source, given) {
        Some(expression)
    } else {
        None
    }
}

/// What has been seen of one event's probability, at rising times.
#[derive(Clone, Default)]
struct Record {
    first: Option<f64>,
    highest: f64,
    fall: Option<f64>,
    is_repaired: bool,
    /// The latest value of the probability, or of the one that it is a share of; none if it had none in [0, 1].
    end: Option<f64>,
}

impl Record {
    /// Smaller changes than this are put down to rounding.
    const ROUNDING: f64 = 1e-12;

    fn add(&mut self, time: f64, own: Option<Amount>, whole: Option<Amount>) {
        self.end = whole
            .map(|whole| whole.value.yes)
            .filter(|p| (0.0..=1.0).contains(p));
        let Some(Amount {
            value: Chance { yes, .. },
            trend,
            ..
        }) = own
        else {
            return;
        };
        self.is_repaired |= trend == Trend::Repaired;
        self.first.get_or_insert(yes);
        if yes < self.highest * (1.0 - Self::ROUNDING) - f64::EPSILON {
            self.fall.get_or_insert(time);
        }
        self.highest = self.highest.max(yes.min(1.0));
    }

    fn course(self, name: &str) -> Course {
        match (self.fall, self.end) {
            _ if self.is_repaired => Course::Undone(format!("`{name}` is repaired")),
            (Some(time), _) => Course::Undone(format!(
                "the probability of `{name}` falls by time {}",
                brief(time, 4)
            )),
            _ if self
                .first
                .is_none_or(|first| self.highest <= first * (1.0 + Self::ROUNDING)) =>
            {
                Course::Fixed
            }
            (_, Some(end)) if end < 0.999 && end >= self.highest * (1.0 - Self::ROUNDING) => {
                Course::Undone(format!(
                    "the probability of `{name}` levels off at {}, as that of a repaired part does",
                    brief(end, 4)
                ))
            }
            _ => Course::Rising,
        }
    }
}

impl Events for Instance<'_> {
    fn name(&self, event: usize) -> &str {
        &self.tree.events[event].name
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let parameters = self.parameter_values(&self.parameters_of(needed)?, time, Purpose::Answer);
        let mut chances = vec![Chance::NEVER; self.events.len()];
        for &event in needed {
            let (quantity, given) = (&self.tree.events[event], &self.events[event]);
            let Amount { value, unit, .. } =
                self.amount(quantity, given, &parameters, time, Purpose::Answer)?;
            if unit.is_some_and(Unit::needs_conversion) {
                self.point
                    .warn(format!("{}: {UNCONVERTED}", quantity.place.file));
            }
            if !(0.0..=1.0 + 4.0 * f64::EPSILON).contains(&value.yes) {
                let place = given.as_ref().map_or(&quantity.place, |given| &given.place);
                return Err(invalid!(
                    "the probability of `{}` is {}, outside [0, 1]",
                    quantity.name,
                    value.yes
                )
                .at(place));
            }
            chances[event] = value;
        }
        Ok(chances)
    }

    fn courses(&self, events: &[usize]) -> Result<Vec<Course>> {
        let parameters =
            self.parameter_values(&self.parameters_of(events)?, &|| Ok(1.0), Purpose::Probe);
        let by_form = |&event: &usize| {
            let amount = self.amount(
                &self.tree.events[event],
                &self.events[event],
                &parameters,
                &|| Ok(1.0),
                Purpose::Probe,
            );
            match amount.map_or(Trend::Unknown, |amount| amount.trend) {
                Trend::Fixed => Some(Course::Fixed),
                Trend::Lifetime => Some(Course::Rising),
                Trend::Repaired => Some(Course::Undone(format!(
                    "`{}` is repaired",
                    self.name(event)
                ))),
                Trend::Clock | Trend::Unknown => None,
            }
        };
        let courses: Vec<_> = events.iter().map(by_form).collect();
        let unknown: Vec<_> = events
            .iter()
            .zip(&courses)
            .filter(|(_, course)| course.is_none())
            .map(|(&event, _)| event)
            .collect();
        let mut probed = if unknown.is_empty() {
            Vec::new()
        } else {
            self.probed(&unknown)?
        }
        .into_iter();
        Ok(courses
            .into_iter()
            .filter_map(|course| course.or_else(|| probed.next()))
            .collect())
    }

    fn has_value(&self, event: usize) -> bool {
        self.events[event].is_some() || !matches!(self.tree.events[event].source, Source::Open(_))
    }

    fn share_of_time(&self) -> f64 {
        self.time_fraction
    }
}
