//! The states of an attack graph to draw, with the likeliest path in bold.

use super::advise::{Adversary, reachable};
use super::graph::Graph;
use super::paths::{Leg, likeliest};
use crate::error::Result;
use crate::expr::Value;
use crate::math::numerics::ones;
use crate::model::drawing::Drawing;
use std::collections::BTreeSet;

/// What has been gained, a line for each.
fn label(graph: &Graph, held: u64) -> String {
    let gained: Vec<_> = ones(held & !graph.initial)
        .map(|bit| graph.names[bit].replace('_', " "))
        .collect();
    let label = gained.join("\n");
    if label.is_empty() {
        "start".to_owned()
    } else {
        label
    }
}

pub fn diagram(graph: &Graph, adversary: &Adversary) -> Result<Value> {
    // A graph whose likeliest path cannot be found is still drawn.
    let path = match likeliest(graph, adversary) {
        Ok(Some(path)) => path.legs,
        Ok(None) | Err(_) => Vec::new(),
    };
    // All the states in which the goal is reached are drawn as one.
    let id = |held: u64| {
        if graph.is_goal(held) {
            "goal".to_owned()
        } else {
            format!("state {held}")
        }
    };
    let layer = |held: u64| (held & !graph.initial).count_ones() as usize;
    let states = reachable(graph, adversary, false)?;
    let mut drawing = Drawing::default();
    for state in states.iter().filter(|state| !graph.is_goal(state.held)) {
        let held = state.held;
        drawing.node(&id(held), &label(graph, held), "box", Some(layer(held)))?;
        for &step in &state.attempts {
            let is_likeliest = path.contains(&Leg { from: held, step });
            let style = if is_likeliest {
                "bold: the likeliest path"
            } else {
                "solid"
            };
            let targets: BTreeSet<_> = graph
                .outcomes(step, held)?
                .iter()
                .map(|outcome| outcome.after(held))
                .filter(|&next| next != held)
                .map(id)
                .collect();
            let name = graph.steps[step].name.replace('_', " ");
            for next in &targets {
                drawing.edge(&id(held), next, &name, style)?;
            }
        }
    }
    if states.iter().any(|state| graph.is_goal(state.held)) {
        let last_layer = states.iter().map(|state| layer(state.held) + 1).max();
        drawing.node("goal", "goal", "goal", last_layer)?;
    }
    Ok(drawing.finish())
}
