//! YAML as a tree in which every scalar keeps its text as typed, and its line.
//!
//! serde_yaml offers neither, so a document is read twice: once for its shape, and once more, knowing where the
//! scalars are, to ask for them as borrowed strings. A borrowed string's address gives its line.

use super::Lines;
use crate::error::{Error, Place, Result, abridged};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::collections::HashMap;
use std::fmt;

const MAX_DEPTH: usize = 64;
/// The most values, and bytes of text, that a document may hold once its aliases are expanded.
const MAX_VALUES: usize = 500_000;
const MAX_TEXT: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Node {
    pub content: Content,
    pub place: Place,
    /// Whether it is a scalar that was written in quotes.
    pub quoted: bool,
}

#[derive(Clone, Debug)]
pub enum Content {
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub place: Place,
    pub value: Node,
}

impl Node {
    pub fn new(content: Content, place: &Place) -> Self {
        Self {
            content,
            place: place.clone(),
            quoted: false,
        }
    }

    pub fn scalar(text: &str, place: &Place) -> Self {
        Self::new(Content::Scalar(text.to_owned()), place)
    }

    /// Whether this is YAML's word for no value. It keeps its text, since a state or a label may be called `null`.
    pub fn is_null(&self) -> bool {
        !self.quoted
            && matches!(&self.content, Content::Scalar(text) if ["null", "Null", "NULL", "~"].contains(&&**text))
    }

    /// A hash of what the node says. Comments and layout are no part of it, and no two different nodes share one.
    pub fn fingerprint(&self) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new();
        match &self.content {
            Content::Scalar(text) => {
                _ = hasher
                    .update(if self.is_null() { b"~" } else { b"s" })
                    .update(text.as_bytes())
            }
            Content::List(items) => {
                hasher.update(b"[");
                for item in items {
                    hasher.update(item.fingerprint().as_bytes());
                }
            }
            Content::Map(entries) => {
                hasher.update(b"{");
                for entry in entries {
                    hasher.update(blake3::hash(entry.key.as_bytes()).as_bytes());
                    hasher.update(entry.value.fingerprint().as_bytes());
                }
            }
        }
        hasher.finalize()
    }

    fn mismatch(&self, wanted: &str) -> Error {
        let found = match &self.content {
            Content::Scalar(text) if text.is_empty() => "nothing".to_owned(),
            Content::Scalar(text) => format!("`{}`", abridged(text)),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a mapping".to_owned(),
        };
        invalid!("expected {wanted}, found {found}").at(&self.place)
    }

    pub fn text(&self) -> Result<&str> {
        match &self.content {
            Content::Scalar(text) if !text.is_empty() => Ok(text),
            _ => Err(self.mismatch("a single value")),
        }
    }

    /// A list's items; anything else counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            Content::Scalar(text) if text.is_empty() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entries(&self) -> Result<&[Entry]> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            Content::Scalar(text) if text.is_empty() || self.is_null() => Ok(&[]),
            _ => Err(self.mismatch("a mapping of `key: value` pairs")),
        }
    }

    /// Refuses a mapping that has any key but those `allowed`.
    pub fn only(&self, allowed: &[&str]) -> Result<&Self> {
        match self
            .entries()?
            .iter()
            .find(|entry| !allowed.contains(&entry.key.as_str()))
        {
            Some(entry) => Err(Error::unknown("key", &entry.key, allowed).at(&entry.place)),
            None => Ok(self),
        }
    }

    /// The value under `key`. A null counts as left out.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.written(key).filter(|value| !value.is_null())
    }

    /// The value under `key`, even if it is null.
    pub fn written(&self, key: &str) -> Option<&Node> {
        self.entries()
            .ok()?
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.value)
    }

    pub fn require(&self, key: &str) -> Result<&Node> {
        self.written(key)
            .ok_or_else(|| invalid!("the key `{key}` is missing").at(&self.place))
    }

    pub fn optional_text(&self, key: &str) -> Result<Option<String>> {
        self.get(key)
            .map(|node| node.text().map(str::to_owned))
            .transpose()
    }

    /// The option that this scalar names.
    pub fn choice<T: Copy>(&self, what: &str, options: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let found = options
            .iter()
            .find(|(word, _)| super::same_word(text, word))
            .map(|&(_, option)| option);
        found.ok_or_else(|| {
            Error::unknown(what, text, options.iter().map(|(word, _)| word)).at(&self.place)
        })
    }
}

/// The node on one line, free of comments and layout.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.content {
            Content::Scalar(text) => f.write_str(text),
            Content::List(items) => write!(
                f,
                "[{}]",
                items
                    .iter()
                    .map(Node::to_string)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Content::Map(entries) => {
                let pairs: Vec<_> = entries
                    .iter()
                    .map(|entry| format!("{}: {}", entry.key, entry.value))
                    .collect();
                write!(f, "{{{}}}", pairs.join(", "))
            }
        }
    }
}

pub fn parse(text: &str, file: &Place) -> Result<Node> {
    check_brackets(text, file)?;
    let syntax = |error: serde_yaml::Error| explain(&error, text, file);
    let (values, bytes) = (Cell::new(0), Cell::new(0));
    let survey = Survey {
        values: &values,
        bytes: &bytes,
        depth: 0,
    };
    let shape = survey
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .map_err(syntax)?;
    if matches!(shape, Shape::Scalar) {
        return Err(invalid!("expected a mapping of `key: value` pairs").at(&file.on_line(1)));
    }
    let raw = Reader {
        shape: &shape,
        text,
    }
    .deserialize(serde_yaml::Deserializer::from_str(text))
    .map_err(syntax)?;
    Source {
        text,
        lines: Lines::of(text),
        file,
    }
    .node(raw, 1)
}

/// libyaml takes quadratic time over deeply nested brackets, so they are counted first.
fn check_brackets(text: &str, file: &Place) -> Result<()> {
    let mut depth = 0usize;
    for (index, line) in text.lines().enumerate() {
        for byte in line.bytes() {
            depth = (depth + usize::from(b"[{".contains(&byte)))
                .saturating_sub(usize::from(b"]}".contains(&byte)));
            if depth > 4 * MAX_DEPTH {
                return Err(
                    invalid!("nested deeper than the limit of {MAX_DEPTH} levels")
                        .at(&file.on_line(index + 1)),
                );
            }
        }
    }
    Ok(())
}

fn explain(error: &serde_yaml::Error, text: &str, file: &Place) -> Error {
    let line = error.location().map_or(1, |location| location.line());
    let tabbed = |(_, line): &(usize, &str)| {
        line.chars()
            .take_while(|c| c.is_whitespace())
            .any(|c| c == '\t')
    };
    if let Some((index, _)) = text
        .lines()
        .enumerate()
        .skip(line.saturating_sub(2))
        .take(3)
        .find(tabbed)
    {
        return invalid!("a tab in the indentation")
            .hint("YAML is indented with spaces")
            .at(&file.on_line(index + 1));
    }
    let mut nearby = text
        .lines()
        .enumerate()
        .skip(line.saturating_sub(2))
        .take(2);
    if let Some((index, _)) = nearby.find(|(_, line)| {
        line.contains(":\u{a0}") || line.trim_start_matches(' ').starts_with('\u{a0}')
    }) {
        return invalid!("a no-break space, as pasted from a web page")
            .hint("type an ordinary space in its place")
            .at(&file.on_line(index + 1));
    }
    let message = error.to_string();
    if let Some((_, limit)) = message.split_once(LIMIT) {
        return invalid!("{}", limit.split(" at line").next().unwrap_or(limit))
            .at(&file.on_line(line));
    }
    if message.contains("repetition limit") {
        return invalid!("aliases expand past the limit").at(&file.on_line(line));
    }
    invalid!("not valid YAML: {message}")
        .hint("check the indentation, and put quotes around a value that has `: `, `#`, brackets or a leading quote")
        .at(&file.on_line(line))
}

/// Marks our own refusals among serde_yaml's messages.
const LIMIT: &str = "\u{1}";

enum Shape {
    Scalar,
    List(Vec<Shape>),
    Map(Vec<Shape>),
}

/// The first pass, which also enforces the limits.
#[derive(Clone, Copy)]
struct Survey<'a> {
    values: &'a Cell<usize>,
    bytes: &'a Cell<usize>,
    depth: usize,
}

impl Survey<'_> {
    fn count<E: de::Error>(self, bytes: usize, shape: Shape) -> std::result::Result<Shape, E> {
        self.values.set(self.values.get() + 1);
        self.bytes.set(self.bytes.get() + bytes);
        if self.values.get() > MAX_VALUES || self.bytes.get() > MAX_TEXT {
            let limit = format!("{MAX_VALUES} values or {} MB", MAX_TEXT >> 20);
            return Err(E::custom(format!(
                "{LIMIT}with its aliases expanded, the file is past the limit of {limit}"
            )));
        }
        Ok(shape)
    }

    fn inner<E: de::Error>(self) -> std::result::Result<Self, E> {
        if self.depth >= MAX_DEPTH {
            return Err(E::custom(format!(
                "{LIMIT}nested deeper than the limit of {MAX_DEPTH} levels"
            )));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }
}

impl<'de> DeserializeSeed<'de> for Survey<'_> {
    type Value = Shape;
    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<Shape, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident($($type:ty)?)),*) => {
        $(fn $method<E: de::Error>(self $(, _: $type)?) -> std::result::Result<Shape, E> {
            self.count(0, Shape::Scalar)
        })*
    };
}

impl<'de> Visitor<'de> for Survey<'_> {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value that does not begin with `!`")
    }

    scalars!(visit_unit(), visit_none(), visit_bool(bool), visit_f64(f64));
    scalars!(
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_u128(u128)
    );

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Shape, E> {
        self.count(text.len(), Shape::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Shape, A::Error> {
        let (inner, mut items) = (self.inner()?, Vec::new());
        while let Some(item) = list.next_element_seed(inner)? {
            items.push(item);
        }
        self.count(0, Shape::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Shape, A::Error> {
        let (inner, mut values) = (self.inner()?, Vec::new());
        while let Some((_, value)) = map.next_entry_seed(inner, inner)? {
            values.push(value);
        }
        self.count(0, Shape::Map(values))
    }
}

/// A value with the byte offsets of its scalars. A mapping alternates keys and values.
enum Raw {
    Scalar(String, Option<usize>),
    List(Vec<Raw>),
    Map(Vec<Raw>),
}

/// The second pass.
#[derive(Clone, Copy)]
struct Reader<'a> {
    shape: &'a Shape,
    text: &'a str,
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Raw;
    fn deserialize<D: Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> std::result::Result<Raw, D::Error> {
        match self.shape {
            Shape::Scalar => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

impl<'a> Reader<'a> {
    fn children(self) -> impl Iterator<Item = Reader<'a>> {
        let shapes = match self.shape {
            Shape::Scalar => &[][..],
            Shape::List(shapes) | Shape::Map(shapes) => shapes,
        };
        shapes.iter().map(move |shape| Reader { shape, ..self })
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a plain key")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Raw, E> {
        let offset = (text.as_ptr() as usize).checked_sub(self.text.as_ptr() as usize);
        let offset =
            offset.filter(|&offset| !text.is_empty() && offset + text.len() <= self.text.len());
        Ok(Raw::Scalar(text.to_owned(), offset))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Raw, A::Error> {
        let items = self
            .children()
            .filter_map(|child| list.next_element_seed(child).transpose());
        Ok(Raw::List(items.collect::<std::result::Result<_, _>>()?))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<Raw, A::Error> {
        let mut pairs = Vec::new();
        for child in self.children() {
            if let Some((key, value)) = map.next_entry_seed(
                Reader {
                    shape: &Shape::Scalar,
                    ..self
                },
                child,
            )? {
                pairs.extend([key, value]);
            }
        }
        Ok(Raw::Map(pairs))
    }
}

struct Source<'a> {
    text: &'a str,
    lines: Lines,
    file: &'a Place,
}

impl Source<'_> {
    fn line(&self, raw: &Raw) -> Option<usize> {
        match raw {
            Raw::Scalar(_, offset) => offset.map(|offset| self.lines.at(offset)),
            Raw::List(items) | Raw::Map(items) => items.iter().find_map(|item| self.line(item)),
        }
    }

    fn node(&self, raw: Raw, outer_line: usize) -> Result<Node> {
        let place = self.file.on_line(self.line(&raw).unwrap_or(outer_line));
        let content = match raw {
            Raw::Scalar(text, offset) => {
                // Text with no offset had escapes or folded lines, as quoted text does.
                let quoted = offset.is_none_or(|offset| self.text[..offset].ends_with(['"', '\'']));
                return Ok(Node {
                    quoted,
                    ..Node::scalar(text.trim(), &place)
                });
            }
            Raw::List(items) => {
                self.check_commas(&items, false)?;
                Content::List(
                    items
                        .into_iter()
                        .map(|item| self.node(item, place.line))
                        .collect::<Result<_>>()?,
                )
            }
            Raw::Map(pairs) => {
                self.check_commas(&pairs, true)?;
                Content::Map(self.entries(pairs, place.line)?)
            }
        };
        Ok(Node::new(content, &place))
    }

    fn entries(&self, pairs: Vec<Raw>, line: usize) -> Result<Vec<Entry>> {
        let (mut entries, mut merged, mut seen) = (Vec::new(), Vec::new(), HashMap::new());
        let mut pairs = pairs.into_iter();
        while let (Some(key), Some(value)) = (pairs.next(), pairs.next()) {
            let key = self.node(key, line)?;
            let entry = Entry {
                key: key.text()?.to_owned(),
                value: self.node(value, key.place.line)?,
                place: key.place,
            };
            if let Some(first) = seen.insert(entry.key.clone(), entry.place.line) {
                let error = invalid!("the key `{}` is repeated", abridged(&entry.key));
                return Err(error
                    .hint(format!("it is already given on line {first}; keep one"))
                    .at(&entry.place));
            }
            if entry.key == "<<" {
                for source in entry.value.items() {
                    merged.extend_from_slice(source.entries()?);
                }
            } else {
                entries.push(entry);
            }
        }
        merged.retain(|entry| seen.insert(entry.key.clone(), 0).is_none());
        merged.extend(entries);
        Ok(merged)
    }

    /// Inside `{…}` and `[…]` a comma ends a value, which silently cuts `0,5` and `max(a, b)` in two.
    fn check_commas(&self, items: &[Raw], in_map: bool) -> Result<()> {
        let scalars = items.iter().filter_map(|item| match item {
            Raw::Scalar(text, Some(offset)) => {
                Some((text, *offset, self.text.get(offset + text.len()..)?))
            }
            _ => None,
        });
        let spaced = in_map || scalars.clone().any(|(_, _, after)| after.starts_with(", "));
        for (text, offset, after) in scalars {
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
            if spaced && !digits.is_empty() && text.parse::<i64>().is_ok() {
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
