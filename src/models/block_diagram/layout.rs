//! The picture of blocks in series and in parallel.

use crate::error::Result;
use crate::expr::Value;
use crate::math::logic::{Connective, Part, Structure};
use crate::model::drawing::Drawing;

/// A part that has been drawn.
struct Drawn {
    /// The nodes to which wires lead, and from which they go on.
    entry: String,
    exit: String,
    /// The layer after it.
    end: usize,
}

pub fn diagram(structure: &Structure, top: usize) -> Result<Value> {
    // A cycle would be drawn without end.
    structure.ordered([top])?;
    let mut drawing = Drawing::default();
    draw(structure, Part::Gate(top), "1", 0, &mut drawing)?;
    Ok(drawing.finish())
}

/// Draws `part` from layer `start` on.
fn draw(
    structure: &Structure,
    part: Part,
    id: &str,
    start: usize,
    drawing: &mut Drawing,
) -> Result<Drawn> {
    let gate = match part {
        Part::Event(block) => {
            drawing.node(id, &structure.events[block], "block", Some(start))?;
            return Ok(Drawn {
                entry: id.to_owned(),
                exit: id.to_owned(),
                end: start + 1,
            });
        }
        Part::Gate(gate) => &structure.gates[gate],
    };
    let in_series = gate.connective == Connective::And || gate.inputs.len() == 1;
    let mut drawn: Vec<Drawn> = Vec::new();
    for (position, &input) in gate.inputs.iter().enumerate() {
        let layer = if in_series {
            drawn.last().map_or(start, |last| last.end)
        } else {
            start + 1
        };
        let input_id = format!("{id}.{}", position + 1);
        drawn.push(draw(structure, input, &input_id, layer, drawing)?);
    }
    let end = drawn.iter().map(|branch| branch.end).max().unwrap_or(start);
    if in_series {
        for pair in drawn.windows(2) {
            drawing.edge(&pair[0].exit, &pair[1].entry, "", "wire")?;
        }
        return Ok(Drawn {
            entry: drawn[0].entry.clone(),
            exit: drawn[drawn.len() - 1].exit.clone(),
            end,
        });
    }
    let (fork, join) = (format!("{id} fork"), format!("{id} join"));
    drawing.node(&fork, "", "point", Some(start))?;
    if let Connective::AtLeast(least) = gate.connective {
        let label = format!("{least}/{}", drawn.len());
        drawing.node(&join, &label, "state", Some(end))?;
    } else {
        drawing.node(&join, "", "point", Some(end))?;
    }
    for branch in &drawn {
        drawing.edge(&fork, &branch.entry, "", "wire")?;
        drawing.edge(&branch.exit, &join, "", "wire")?;
    }
    Ok(Drawn {
        entry: fork,
        exit: join,
        end: end + 1,
    })
}
