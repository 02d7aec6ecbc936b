//! Cuts a Galileo file into statements of words.

use crate::error::{Place, Result};
use crate::input::{Input, Lines};

pub struct Statement {
    /// A name is without its quotes, and `key = value` is one word.
    pub words: Vec<String>,
    pub place: Place,
}

pub fn statements(input: &Input) -> Result<Vec<Statement>> {
    let text = input.text()?;
    let lines = Lines::of(&text);
    let mut statements = Vec::new();
    let mut open: Option<Statement> = None;
    let mut rest = text.trim_start();
    // Whether the next word belongs to the one before.
    let mut is_joined = false;
    while !rest.is_empty() {
        let place = input.place.on_line(lines.at(text.len() - rest.len()));
        let unclosed = |what: &str| invalid!("this {what} is never closed").at(&place);
        let word;
        (word, rest) = if let Some(comment) = rest.strip_prefix("//") {
            (
                None,
                comment.trim_start_matches(|c| !matches!(c, '\n' | '\r')),
            )
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (
                None,
                comment
                    .split_once("*/")
                    .ok_or_else(|| unclosed("comment"))?
                    .1,
            )
        } else if let Some(after) = rest.strip_prefix(';') {
            statements.extend(open.take());
            (None, after)
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let (name, after) = quoted
                .split_once('"')
                .filter(|(name, _)| !name.contains('\n'))
                .ok_or_else(|| unclosed("quote"))?;
            (Some(name), after)
        } else {
            let ends = |&(at, c): &(usize, char)| {
                c.is_whitespace()
                    || ";\"".contains(c)
                    || rest[at..].starts_with("//")
                    || rest[at..].starts_with("/*")
            };
            let (word, after) = rest.split_at(
                rest.char_indices()
                    .find(ends)
                    .map_or(rest.len(), |(at, _)| at),
            );
            (Some(word), after)
        };
        if let Some(word) = word {
            let words = &mut open
                .get_or_insert_with(|| Statement {
                    words: Vec::new(),
                    place,
                })
                .words;
            match words.last_mut() {
                Some(last) if is_joined || word.starts_with('=') => last.push_str(word),
                _ => words.push(word.to_owned()),
            }
            is_joined = word.ends_with('=') && !word.ends_with("<=");
        }
        rest = rest.trim_start();
    }
    match open {
        Some(statement) => Err(invalid!("the file ends within this statement")
            .hint("end it with `;`")
            .at(&statement.place)),
        None => Ok(statements),
    }
}
