//! Makes nodes of raw values: gives them lines, merges mappings, and refuses likely slips.

use super::node::{Content, Entry, Node};
use super::raw::Raw;
use crate::error::{Place, Result, abridged};
use crate::input::Lines;
use std::collections::HashMap;

/// The key whose value is a mapping, or a list of them, to take further entries from.
const MERGE_KEY: &str = "<<";

/// The tree of the `raw` value that the whole of `text` holds.
pub fn tree(raw: Raw, text: &str, file: &Place) -> Result<Node> {
    let source = Source {
        text,
        lines: Lines::of(text),
        file,
    };
    source.node(raw, 1)
}

#[derive(Clone, Copy, PartialEq)]
enum Collection {
    List,
    Map,
}

/// A scalar that has been found in the document.
struct Located<'a> {
    text: &'a str,
    offset: usize,
    /// The rest of the document.
    after: &'a str,
}

struct Source<'a> {
    text: &'a str,
    lines: Lines,
    file: &'a Place,
}

impl Source<'_> {
    /// The line of the first scalar that has one.
    fn line(&self, raw: &Raw) -> Option<usize> {
        match raw {
            Raw::Scalar { offset, .. } => offset.map(|offset| self.lines.at(offset)),
            Raw::List(items) | Raw::Map(items) => items.iter().find_map(|item| self.line(item)),
        }
    }

    /// A value with no line of its own takes `outer_line`.
    fn node(&self, raw: Raw, outer_line: usize) -> Result<Node> {
        let place = self.file.on_line(self.line(&raw).unwrap_or(outer_line));
        let content = match raw {
            Raw::Scalar { text, offset } => {
                // Text with no offset had escapes or folded lines, as quoted text does.
                let quoted = offset.is_none_or(|offset| self.text[..offset].ends_with(['"', '\'']));
                return Ok(Node {
                    quoted,
                    ..Node::scalar(text.trim(), &place)
                });
            }
            Raw::List(items) => {
                self.check_commas(&items, Collection::List)?;
                Content::List(
                    items
                        .into_iter()
                        .map(|item| self.node(item, place.line))
                        .collect::<Result<_>>()?,
                )
            }
            Raw::Map(pairs) => {
                self.check_commas(&pairs, Collection::Map)?;
                Content::Map(self.entries(pairs, place.line)?)
            }
        };
        Ok(Node::new(content, &place))
    }

    /// Merged entries come first. Of those with one key, the mapping's own wins, and else the
    /// first.
    fn entries(&self, pairs: Vec<Raw>, line: usize) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        let mut line_of_key = HashMap::new();
        let mut pairs = pairs.into_iter();
        while let (Some(key), Some(value)) = (pairs.next(), pairs.next()) {
            let key = self.node(key, line)?;
            let entry = Entry {
                key: key.text()?.to_owned(),
                value: self.node(value, key.place.line)?,
                place: key.place,
            };
            if let Some(first) = line_of_key.insert(entry.key.clone(), entry.place.line) {
                let error = invalid!("the key `{}` is repeated", abridged(&entry.key));
                return Err(error
                    .hint(format!("it is already given on line {first}; keep one"))
                    .at(&entry.place));
            }
            if entry.key == MERGE_KEY {
                for source in entry.value.items() {
                    merged.extend_from_slice(source.entries()?);
                }
            } else {
                entries.push(entry);
            }
        }
        let mut all = Vec::new();
        for entry in merged {
            let is_new = line_of_key
                .insert(entry.key.clone(), entry.place.line)
                .is_none();
            if is_new {
                all.push(entry);
            }
        }
        all.extend(entries);
        Ok(all)
    }

    /// Inside `{…}` and `[…]` a comma ends a value, which silently cuts `0,5` and `max(a, b)` in
    /// two.
    fn check_commas(&self, items: &[Raw], collection: Collection) -> Result<()> {
        let scalars = items.iter().filter_map(|item| match item {
            Raw::Scalar {
                text,
                offset: Some(offset),
            } => Some(Located {
                text: text.as_str(),
                offset: *offset,
                after: self.text.get(offset + text.len()..)?,
            }),
            _ => None,
        });
        // `[0,5]` is two numbers, unless the list has a space after some other comma.
        let expects_spaces = collection == Collection::Map
            || scalars.clone().any(|scalar| scalar.after.starts_with(", "));
        for Located {
            text,
            offset,
            after,
        } in scalars
        {
            let Some(after) = after.trim_start_matches(' ').strip_prefix(',') else {
                continue;
            };
            let place = self.file.on_line(self.lines.at(offset));
            if text.matches('(').count() > text.matches(')').count() {
                let error = invalid!("YAML cuts the expression `{}` at its comma", abridged(text));
                return Err(error
                    .hint("inside {…} and […], put the whole expression in quotes")
                    .at(&place));
            }
            let digits: String = after.chars().take_while(char::is_ascii_digit).collect();
            if expects_spaces && !digits.is_empty() && text.parse::<i64>().is_ok() {
                let hint = format!(
                    "write {text}.{digits}, or put a space after the comma if these are two values"
                );
                return Err(invalid!("`{text},{digits}` looks like a decimal comma")
                    .hint(hint)
                    .at(&place));
            }
        }
        Ok(())
    }
}
