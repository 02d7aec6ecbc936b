//! A YAML document as a tree, and the questions that its readers ask of it.

use crate::error::{Error, Place, Result, abridged};
use crate::input::same_word;
use std::fmt;

const NULLS: [&str; 4] = ["null", "Null", "NULL", "~"];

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

    /// A pair of a mapping that nobody wrote.
    pub fn entry(key: &str, content: Content, place: &Place) -> Entry {
        Entry {
            key: key.to_owned(),
            place: place.clone(),
            value: Self::new(content, place),
        }
    }

    /// Whether this is YAML's word for no value. It keeps its text, since a state or a label may be
    /// called `null`.
    pub fn is_null(&self) -> bool {
        !self.quoted
            && matches!(&self.content, Content::Scalar(text) if NULLS.contains(&text.as_str()))
    }

    /// A hash of what the node says. Comments and layout are no part of it, and no two different
    /// nodes share one.
    pub fn fingerprint(&self) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new();
        match &self.content {
            Content::Scalar(text) => {
                hasher.update(if self.is_null() { b"~" } else { b"s" });
                hasher.update(text.as_bytes());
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

    /// The text of a scalar that is not empty.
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

    /// A mapping's entries. An empty value or a null counts as a mapping with none.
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
            .find(|(word, _)| same_word(text, word))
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
            Content::List(items) => {
                let items: Vec<_> = items.iter().map(Node::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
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
