//! A model with the values that one point gives to its parameters and events.

use super::deviate::Lognormal;
use super::phase;
use super::probe::{self, Record};
use super::values::{Amount, Trend, UNCONVERTED, Values};
use crate::error::{At, Place, Result, abridged};
use crate::expr::Value;
use crate::formats::open_psa::expression::{Expression, Operation};
use crate::formats::open_psa::units::Unit;
use crate::formats::open_psa::{OpenPsa, Quantity, Source};
use crate::input::flag;
use crate::math::numerics::Chance;
use crate::math::numerics::graph::dependency_order;
use crate::model::{Arguments, Given, UncertainInput};
use crate::models::shared::failure::tested::Schedule;
use crate::models::shared::failure::{Course, Events};
use crate::models::shared::laws;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Rounding may leave a probability a little above 1.
const MAX_PROBABILITY: f64 = 1.0 + 4.0 * f64::EPSILON;

/// A model with what is worked out once for all its points.
pub struct Prepared {
    pub tree: OpenPsa,
    lognormals: Vec<Option<(Lognormal, u32)>>,
}

impl Prepared {
    pub fn new(tree: OpenPsa) -> Self {
        let lognormals = tree.events.iter().map(Lognormal::of).collect();
        Self { tree, lognormals }
    }
}

pub struct Instance<'a> {
    tree: &'a OpenPsa,
    lognormals: &'a [Option<(Lognormal, u32)>],
    point: &'a dyn Arguments,
    pub houses: BTreeMap<usize, bool>,
    time_fraction: f64,
    /// What the manifest gives in place of each parameter, and of each event.
    parameters: Vec<Option<Given>>,
    events: Vec<Option<Given>>,
    /// Those that an evaluation for [`Purpose::Tests`] has met.
    tests: RefCell<Vec<Schedule>>,
}

/// Whether an evaluation passes on its warnings. One that only probes the model does not.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Answer,
    Probe,
    /// A probe that notes the times of tests, and one that needs intensities.
    Tests,
    Intensities,
}

impl<'a> Instance<'a> {
    pub fn new(
        Prepared { tree, lognormals }: &'a Prepared,
        point: &'a dyn Arguments,
    ) -> Result<Self> {
        let gives_any = point.gives_any();
        let given = |kind, quantities: &[Quantity]| {
            if !gives_any {
                return Ok(quantities.iter().map(|_| None).collect());
            }
            let given = |quantity: &Quantity| point.given(kind, &quantity.name);
            quantities.iter().map(given).collect::<Result<Vec<_>>>()
        };
        let parameters = given("parameter", &tree.parameters)?;
        let events = given("event", &tree.events)?;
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
                *setting = flag(&value.to_string()).ok_or_else(wrong)?;
            }
        }
        Ok(Self {
            tree,
            lognormals,
            point,
            houses,
            time_fraction: phase.map_or(1.0, |phase| phase.time_fraction),
            parameters,
            events,
            tests: RefCell::default(),
        })
    }

    /// The uniform number of the deviate with this number, within a sample.
    fn share_of(&self, number: u32, name: &dyn Fn() -> String) -> Option<f64> {
        let key = self.tree.identity.wrapping_add(number.into());
        self.point.share_of(&UncertainInput {
            key,
            parts: 1,
            name,
        })
    }

    fn expression(&self, event: usize) -> Option<&'a Expression> {
        in_force(&self.tree.events[event], &self.events[event])
    }

    /// The parameters that `events` depend on, each after those that it uses.
    fn parameters_of(&self, events: &[usize]) -> Result<Vec<usize>> {
        let events = events
            .iter()
            .filter(|&&event| self.lognormals[event].is_none());
        self.parameters_in(events.filter_map(|&event| self.expression(event)))
    }

    /// The value of an expression that belongs to no event or parameter.
    pub fn value(
        &self,
        expression: Expression,
        place: &Place,
        time: &dyn Fn() -> Result<f64>,
    ) -> Result<f64> {
        let parameters =
            self.parameter_values(&self.parameters_in([&expression])?, time, Purpose::Answer);
        let quantity = Quantity {
            name: String::new(),
            source: Source::Expression(expression),
            unit: None,
            place: place.clone(),
        };
        let amount = self.amount(&quantity, &None, &parameters, time, Purpose::Answer)?;
        if amount.unit.is_some_and(Unit::needs_conversion) {
            self.point.warn(format!("{}: {UNCONVERTED}", place.file));
        }
        Ok(amount.value.yes)
    }

    fn parameters_in<'e>(
        &self,
        expressions: impl IntoIterator<Item = &'e Expression>,
    ) -> Result<Vec<usize>> {
        let parameters = &self.tree.parameters;
        let uses = |parameter: usize| {
            let mut used = Vec::new();
            if let Some(own) = in_force(&parameters[parameter], &self.parameters[parameter]) {
                own.add_parameters(&mut used);
            }
            used
        };
        let mut roots = Vec::new();
        for own in expressions {
            own.add_parameters(&mut roots);
        }
        dependency_order(parameters.len(), roots, uses).map_err(|cycle| {
            let names: Vec<_> = cycle
                .iter()
                .map(|&parameter| parameters[parameter].name.as_str())
                .collect();
            let names = abridged(&names.join(" → "));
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
                    intensity: (purpose == Purpose::Intensities)
                        .then(|| laws::density(law, time))
                        .flatten(),
                }
            }
            (Some(Given { value, place }), _) => Amount::fixed(value.number().at(place)?),
            (None, Source::Expression(own)) => {
                let met = std::cell::Cell::new(0);
                let share_of = |number: u32| {
                    met.set(met.get() + 1);
                    let name = || match (&*quantity.name, met.get()) {
                        ("", _) => format!("the deviate on line {}", quantity.place.line),
                        (name, 1) => name.to_owned(),
                        (name, count) => format!("{name} (deviate {count})"),
                    };
                    self.share_of(number, &name)
                };
                let values = Values {
                    time,
                    share_of: &share_of,
                    warn: &warn,
                    tests: (purpose == Purpose::Tests).then_some(&self.tests),
                    parameters,
                };
                values.of(own).at(&quantity.place)?
            }
            (None, Source::Open(error) | Source::Broken(error)) => return Err(error.clone()),
        };
        if let Some(stated) = quantity.unit {
            if let Some(found) = amount.unit
                && found != stated
                && found.span().is_some()
                && (found.needs_conversion() || stated.needs_conversion())
            {
                warn(&format!(
                    "`{}` is in {stated}, and takes a value in {found} as it is",
                    quantity.name
                ));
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
            let quantity = &self.tree.parameters[parameter];
            let given = &self.parameters[parameter];
            values[parameter] = self.amount(quantity, given, &values, time, purpose);
        }
        values
    }

    fn amounts(&self, events: &[usize], time: f64, purpose: Purpose) -> Result<Vec<Amount>> {
        let parameters = self.parameter_values(&self.parameters_of(events)?, &|| Ok(time), purpose);
        let amount = |&event: &usize| {
            self.amount(
                &self.tree.events[event],
                &self.events[event],
                &parameters,
                &|| Ok(time),
                purpose,
            )
        };
        events.iter().map(amount).collect()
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

    /// Warns if common causes depend on time, since their shares of a probability stay below 1 for
    /// ever.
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
            let message = "a common-cause group splits its members' probability and not their \
                rate, which holds only while that probability is small; `mttf` goes far beyond \
                that";
            self.point.warn(message.to_owned());
        }
        Ok(())
    }

    /// The numbers in the formulas of `events`, and the values at time 0 of the parameters in
    /// `order`.
    fn constants(&self, events: &[usize], order: &[usize]) -> Vec<f64> {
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
                if let Expression::Number(x) = leaf {
                    constants.push(*x);
                }
            });
        }
        constants
    }

    /// The courses of events with formulas of their own, from their values over time.
    fn probed(&self, events: &[usize]) -> Result<Vec<Course>> {
        let order = self.parameters_of(events)?;
        let mut records = vec![Record::default(); events.len()];
        for time in probe::times(&self.constants(events, &order)) {
            let parameters = self.parameter_values(&order, &|| Ok(time), Purpose::Probe);
            for (&event, record) in events.iter().zip(&mut records) {
                let own = self.amount(
                    &self.tree.events[event],
                    &None,
                    &parameters,
                    &|| Ok(time),
                    Purpose::Probe,
                );
                let whole = match self.whole_of(event) {
                    Some(whole) => parameters[whole].clone(),
                    None => own.clone(),
                };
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

impl Events for Instance<'_> {
    fn name(&self, event: usize) -> &str {
        &self.tree.events[event].name
    }

    fn chances(&self, needed: &[usize], time: &dyn Fn() -> Result<f64>) -> Result<Vec<Chance>> {
        let parameters = self.parameter_values(&self.parameters_of(needed)?, time, Purpose::Answer);
        let mut chances = vec![Chance::NEVER; self.events.len()];
        for &event in needed {
            let (quantity, given) = (&self.tree.events[event], &self.events[event]);
            let Amount { value, unit, .. } = match self.lognormals[event] {
                Some((law, number))
                    if given.is_none()
                        && let Some(share) = self.share_of(number, &|| quantity.name.clone()) =>
                {
                    Amount::fixed(law.at(share))
                }
                _ => self.amount(quantity, given, &parameters, time, Purpose::Answer)?,
            };
            if unit.is_some_and(Unit::needs_conversion) {
                self.point
                    .warn(format!("{}: {UNCONVERTED}", quantity.place.file));
            }
            if !(0.0..=MAX_PROBABILITY).contains(&value.yes) {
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
        // Only the trends are used, and not the values at this time.
        let time = || -> Result<f64> { Ok(1.0) };
        let parameters = self.parameter_values(&self.parameters_of(events)?, &time, Purpose::Probe);
        let by_form = |&event: &usize| {
            let (quantity, given) = (&self.tree.events[event], &self.events[event]);
            let amount = self.amount(quantity, given, &parameters, &time, Purpose::Probe);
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
        if unknown.is_empty() {
            return Ok(courses.into_iter().flatten().collect());
        }
        let mut probed = self.probed(&unknown)?.into_iter();
        Ok(courses
            .into_iter()
            .filter_map(|course| course.or_else(|| probed.next()))
            .collect())
    }

    fn intensities(&self, needed: &[usize], time: f64) -> Result<Vec<Option<f64>>> {
        let mut intensities = vec![None; self.events.len()];
        for (&event, amount) in
            needed
                .iter()
                .zip(self.amounts(needed, time, Purpose::Intensities)?)
        {
            intensities[event] = amount.intensity;
        }
        Ok(intensities)
    }

    fn tests(&self, events: &[usize]) -> Result<Vec<Schedule>> {
        self.amounts(events, 0.0, Purpose::Tests)?;
        Ok(self.tests.take())
    }

    fn has_value(&self, event: usize) -> bool {
        self.events[event].is_some() || !matches!(self.tree.events[event].source, Source::Open(_))
    }

    fn share_of_time(&self) -> f64 {
        self.time_fraction
    }
}
