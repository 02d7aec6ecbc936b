//! An event tree for a `graph` figure: a heading for each column, a point for each fork, and an end
//! for each path.

use super::walk::Path;
use crate::error::Result;
use crate::expr::Value;
use crate::formats::open_psa::event_tree::EventTrees;
use crate::math::numerics::graph::dependency_order;
use crate::model::drawing::Drawing;
use crate::number::{brief, digits_off_one};

const DIGITS: usize = 3;

/// The functional events that are forked on, in an order that every path keeps.
fn columns(trees: &EventTrees, paths: &[Path]) -> Result<Vec<usize>> {
    let mut before = vec![Vec::new(); trees.functions.len()];
    for pair in paths.iter().flat_map(|path| path.forks.windows(2)) {
        before[pair[1].0].push(pair[0].0);
    }
    let mut used: Vec<_> = paths
        .iter()
        .flat_map(|path| &path.forks)
        .map(|fork| fork.0)
        .collect();
    used.sort_unstable();
    used.dedup();
    dependency_order(before.len(), used, |function| before[function].clone()).map_err(|cycle| {
        invalid!(
            "this cannot be drawn in columns, since paths meet `{}` in different orders",
            trees.functions[cycle[0]]
        )
    })
}

pub fn diagram(
    trees: &EventTrees,
    initiator: &str,
    paths: &[Path],
    probability: impl Fn(&Path) -> Result<f64>,
) -> Result<Value> {
    let columns = columns(trees, paths)?;
    let mut drawing = Drawing::default();
    let functions = columns.iter().map(|&function| &*trees.functions[function]);
    for (layer, name) in [initiator]
        .into_iter()
        .chain(functions)
        .chain(["sequence", "probability"])
        .enumerate()
    {
        drawing.node(
            &format!("column {layer}"),
            &name.replace('_', " "),
            "heading",
            Some(layer),
        )?;
    }
    // The nodes along the path before, which this one shares up to the fork where they part.
    let mut trail: Vec<String> = Vec::new();
    let mut count = 0;
    for (number, path) in paths.iter().enumerate() {
        let shared = number.checked_sub(1).map_or(0, |before| {
            1 + paths[before]
                .forks
                .iter()
                .zip(&path.forks)
                .take_while(|(a, b)| a == b)
                .count()
        });
        trail.truncate(shared);
        for depth in shared..=path.forks.len() {
            count += 1;
            let id = format!("node {count}");
            match path.forks.get(depth) {
                Some((function, _)) => {
                    let column = columns.iter().position(|own| own == function);
                    drawing.node(&id, "", "point", column.map(|column| column + 1))?;
                }
                None => {
                    let (name, chance) = (
                        trees.sequences[path.sequence].name.replace('_', " "),
                        probability(path)?,
                    );
                    let label =
                        format!("{name}\n{}", brief(chance, digits_off_one(chance, DIGITS)));
                    drawing.node(&id, &label, "end", Some(columns.len() + 1))?;
                }
            }
            if let Some(from) = trail.last() {
                drawing.edge(from, &id, path.forks[depth - 1].1, "link")?;
            }
            trail.push(id);
        }
    }
    Ok(drawing.finish())
}
