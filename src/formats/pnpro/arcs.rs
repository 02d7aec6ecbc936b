//! The arcs of a page, gathered by transition.

use super::terms::{Arithmetic, Terms};
use crate::error::{At, Error, Result};
use crate::input::xml::Element;
use crate::math::term::{Binary, Term, Unary};
use rustc_hash::FxHashMap;

/// A constant multiplicity must be below this, so that it fits an `i32` with room to spare.
const MAX_WEIGHT: f64 = 1e9;

/// The attribute that has one of two names, the second being that of older versions.
fn either<'a>(element: &Element, names: [&'a str; 2]) -> Result<&'a str> {
    match names.map(|name| element.optional(name)) {
        [Some(new), Some(old)] if new != old => Err(invalid!(
            "`{}` and `{}` mean the same, and differ here",
            names[0],
            names[1]
        )
        .at(&element.place)),
        [None, Some(_)] => Ok(names[1]),
        _ => Ok(names[0]),
    }
}

/// A transition's arcs, each as a place and a weight. Parallel arcs are added up.
#[derive(Clone, Default)]
pub struct Arcs {
    pub inputs: Vec<(usize, Term)>,
    pub outputs: Vec<(usize, Term)>,
    pub inhibitors: Vec<(usize, Term)>,
}

impl Arcs {
    /// The most that can be parallel, so that their sum stays shallow.
    const MAX_PARALLEL: usize = 100;

    /// The arcs of each of `transitions`, in their order.
    pub fn read(
        elements: &[&Element],
        transitions: &[&Element],
        terms: &Terms,
    ) -> Result<Vec<Self>> {
        let mut numbers = FxHashMap::default();
        for (number, transition) in transitions.iter().enumerate() {
            let name = transition.attribute("name")?;
            if numbers.insert(name, number).is_some() {
                return Err(invalid!("`{name}` is defined twice").at(&transition.place));
            }
        }
        let mut all = vec![Self::default(); transitions.len()];
        // For each transition, place and kind: where their arc stands, and how many it sums.
        let mut parallel = FxHashMap::default();
        for &arc in elements {
            let kind = arc
                .attribute(either(arc, ["kind", "type"])?)?
                .to_uppercase();
            let [place_end, transition_end] = if kind == "OUTPUT" {
                ["head", "tail"]
            } else {
                ["tail", "head"]
            };
            let place = terms.place(arc.attribute(place_end)?).at(&arc.place)?;
            let transition = arc.attribute(transition_end)?;
            let names = || {
                transitions
                    .iter()
                    .filter_map(|known| known.optional("name"))
            };
            let &number = numbers
                .get(transition)
                .ok_or_else(|| Error::unknown("transition", transition, names()).at(&arc.place))?;
            let weight = terms.attribute(
                arc,
                either(arc, ["mult", "multiplicity"])?,
                "1",
                Arithmetic::Whole,
            )?;
            if weight
                .constant()
                .is_some_and(|x| x.fract() != 0.0 || !(0.0..MAX_WEIGHT).contains(&x))
            {
                return Err(invalid!("the multiplicity must be a whole number ≥ 0").at(&arc.place));
            }
            let arcs = match kind.as_str() {
                "INPUT" => &mut all[number].inputs,
                "OUTPUT" => &mut all[number].outputs,
                "INHIBITOR" => {
                    if weight.constant() == Some(0.0) {
                        terms.warn(
                            &arc.place,
                            format!("an inhibitor arc of weight 0 never lets `{transition}` fire"),
                        );
                    }
                    all[number].inhibitors.push((place, weight));
                    continue;
                }
                _ => return Err(invalid!("the arc kind `{kind}` is not supported").at(&arc.place)),
            };
            let (position, seen) = parallel
                .entry((number, place, kind))
                .or_insert((arcs.len(), 0));
            *seen += 1;
            match arcs.get_mut(*position) {
                None => arcs.push((place, weight)),
                Some((_, sum)) if *seen <= Self::MAX_PARALLEL => {
                    *sum = Term::binary(Binary::Add, sum.clone(), weight)
                }
                Some(_) => {
                    return Err(
                        invalid!("more than {} arcs are parallel", Self::MAX_PARALLEL)
                            .at(&arc.place),
                    );
                }
            }
        }
        Ok(all)
    }

    /// How many times over the transition is enabled, if any input arc tells: the least of
    /// ⌊tokens / weight⌋. An arc of weight 0 sets no limit, and in a marking where all the weights
    /// come to 0 the degree is 1.
    pub fn degree(&self) -> Option<Term> {
        let unlimited = Term::Constant(f64::INFINITY);
        let limit = |(place, weight): &(usize, Term)| {
            let times = Term::unary(
                Unary::Floor,
                Term::binary(Binary::Divide, Term::Variable(*place), weight.clone()),
            );
            Term::conditional(weight.clone(), times, unlimited.clone())
        };
        let inputs: Vec<_> = self
            .inputs
            .iter()
            .filter(|(_, weight)| weight.constant() != Some(0.0))
            .collect();
        let degree = inputs
            .iter()
            .copied()
            .map(limit)
            .reduce(|a, b| Term::binary(Binary::Min, a, b))?;
        if inputs.iter().any(|(_, weight)| weight.constant().is_some()) {
            return Some(degree);
        }
        Some(Term::conditional(
            Term::binary(Binary::Less, degree.clone(), unlimited),
            degree,
            Term::TRUE,
        ))
    }
}
