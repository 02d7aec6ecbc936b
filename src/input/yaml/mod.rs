//! YAML as a tree in which every scalar keeps its text as typed, and its line.
//!
//! serde_yaml offers neither, so a document is read twice: once for its shape, and once more,
//! knowing where the scalars are, to ask for them as borrowed strings. A borrowed string's address
//! gives its line.

mod assemble;
mod explain;
mod node;
mod raw;
mod survey;

pub use node::{Content, Entry, Node};

use crate::error::{Place, Result};
use survey::{MAX_DEPTH, Shape};

/// The count of open brackets takes in those in quotes and comments, so it is given room to spare.
const MAX_OPEN_BRACKETS: usize = 4 * MAX_DEPTH;

pub fn parse(text: &str, file: &Place) -> Result<Node> {
    check_brackets(text, file)?;
    let explained = |error: serde_yaml::Error| explain::explain(&error, text, file);
    let shape = survey::shape(text).map_err(explained)?;
    if matches!(shape, Shape::Scalar) {
        return Err(invalid!("expected a mapping of `key: value` pairs").at(&file.on_line(1)));
    }
    let value = raw::read(text, &shape).map_err(explained)?;
    assemble::tree(value, text, file)
}

/// libyaml takes quadratic time over deeply nested brackets, so they are counted first.
fn check_brackets(text: &str, file: &Place) -> Result<()> {
    let mut open = 0usize;
    for (index, line) in text.lines().enumerate() {
        for byte in line.bytes() {
            match byte {
                b'[' | b'{' => open += 1,
                b']' | b'}' => open = open.saturating_sub(1),
                _ => {}
            }
            if open > MAX_OPEN_BRACKETS {
                return Err(
                    invalid!("nested deeper than the limit of {MAX_DEPTH} levels")
                        .at(&file.on_line(index + 1)),
                );
            }
        }
    }
    Ok(())
}
