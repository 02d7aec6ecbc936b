//! An attack graph as a net. It has a place for each thing that can be held, and one after those
//! that marks detection.

use super::advise::Adversary;
use super::graph::{Graph, Outcome};
use crate::error::Result;
use crate::math::net::{Activity, Case, Delay, Net};
use crate::math::numerics::ones;
use crate::math::term::{Binary, Term, Unary};

/// Detection is marked only `with_detection`, since it can double the states.
pub fn build(graph: &Graph, adversary: &Adversary, with_detection: bool) -> Result<Net> {
    let mut net = Net::default();
    for (bit, name) in graph.names.iter().enumerate() {
        net.add_place(name, (graph.initial >> bit & 1) as i32);
    }
    let detected: u64 = 1 << net.add_place("detected", 0);
    let under_way = uncompromised(graph);
    for (step, condition) in graph.steps.iter().zip(adversary.conditions(graph)?) {
        let mut activity = Activity {
            conditions: vec![under_way.clone(), condition],
            cases: Vec::new(),
            ..Activity::new(&step.name, Delay::of(step.duration.clone()), &step.place)
        };
        for outcome in &step.outcomes {
            let seen = if with_detection {
                outcome.detection.clone()
            } else {
                Term::Constant(0.0)
            };
            let unseen = Term::binary(Binary::Subtract, Term::TRUE, seen.clone());
            activity
                .cases
                .extend(case_of(outcome, step.cost, unseen, 0));
            activity
                .cases
                .extend(case_of(outcome, step.cost, seen, detected));
        }
        net.activities.push(activity);
    }
    if let Some(cleansing) = &graph.cleansing {
        let delay = Delay::of(cleansing.every.clone());
        let mut activity = Activity::new("cleansing", delay, &cleansing.place);
        activity.conditions.push(under_way);
        assign(&mut activity.cases[0], cleansing.removes, 0.0);
        net.activities.push(activity);
    }
    Ok(net)
}

/// The condition that the goal is not reached.
pub fn uncompromised(graph: &Graph) -> Term {
    Term::unary(Unary::Not, graph.goal.clone())
}

/// The condition that the place for detection is empty.
pub fn undetected(graph: &Graph) -> Term {
    let detected = Term::Variable(graph.names.len());
    Term::binary(Binary::Equal, detected, Term::Constant(0.0))
}

/// The case for a `share` of an outcome, unless that is 0. It also marks the places in `marks`.
fn case_of(outcome: &Outcome, cost: f64, share: Term, marks: u64) -> Option<Case> {
    if share.constant() == Some(0.0) {
        return None;
    }
    let mut case = Case {
        probability: Term::binary(Binary::Multiply, outcome.probability.clone(), share),
        effects: Vec::new(),
        impulse: Term::Constant(cost),
    };
    assign(&mut case, outcome.loses, 0.0);
    assign(&mut case, outcome.gains | marks, 1.0);
    Some(case)
}

/// Sets each place that has its bit in `places`.
fn assign(case: &mut Case, places: u64, tokens: f64) {
    for place in ones(places) {
        case.set(place, Term::Constant(tokens));
    }
}
