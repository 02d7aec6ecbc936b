//! XML with line numbers, a nesting limit, and no entities of the document's own.

use super::{Input, Lines};
use crate::error::{Error, Place, Result};

const MAX_DEPTH: usize = 256;

/// What opens and closes each kind of markup in which `<` and `>` are plain text.
const LITERALS: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// An element, without its comments.
#[derive(Clone)]
pub struct Element {
    /// Without its namespace.
    pub name: String,
    /// Those in a namespace are left out, since they speak to XML tools and not to us.
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// Its own text, with each run of white space as one space and none at the ends.
    pub text: String,
    pub place: Place,
}

impl Element {
    pub fn optional(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(own, _)| own == key)
            .map(|(_, value)| value.trim())
    }

    pub fn attribute(&self, key: &str) -> Result<&str> {
        self.optional(key)
            .ok_or_else(|| invalid!("<{}> needs the attribute `{key}`", self.name).at(&self.place))
    }

    /// The file that an `<include>` names, in Open-PSA's way or in XInclude's.
    pub fn included_name(&self) -> Result<&str> {
        self.optional("href")
            .map_or_else(|| self.attribute("file"), Ok)
    }

    pub fn unsupported(&self) -> Error {
        invalid!("<{}> is not supported here", self.name).at(&self.place)
    }

    /// This element and all that it holds, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let element = pending.pop()?;
            pending.extend(element.children.iter().rev());
            Some(element)
        })
    }

    fn copy(node: roxmltree::Node, lines: &Lines, file: &Place) -> Self {
        let plain = node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none());
        let text: String = node
            .children()
            .filter(|child| child.is_text())
            .filter_map(|child| child.text())
            .collect();
        Self {
            name: node.tag_name().name().to_owned(),
            attributes: plain
                .map(|attribute| (attribute.name().to_owned(), attribute.value().to_owned()))
                .collect(),
            children: node
                .children()
                .filter(|child| child.is_element())
                .map(|c| Self::copy(c, lines, file))
                .collect(),
            text: text.split_whitespace().collect::<Vec<_>>().join(" "),
            place: file.on_line(lines.at(node.range().start)),
        }
    }
}

/// The root element of `input`.
pub fn parse(input: &Input) -> Result<Element> {
    let text = input.text()?;
    let lines = Lines::of(&text);
    let file = &input.place;
    if let Some(offset) = text.find("<!ENTITY") {
        let error = invalid!("XML entities are not expanded")
            .hint("write their text out, and remove <!ENTITY …>");
        return Err(error.at(&file.on_line(lines.at(offset))));
    }
    if let Some(offset) = too_deep(&text) {
        return Err(
            invalid!("nested deeper than the limit of {MAX_DEPTH} levels")
                .at(&file.on_line(lines.at(offset))),
        );
    }
    let text = without_declaration(&text);
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(&text, options).map_err(|error| {
        invalid!("not valid XML: {error}").at(&file.on_line(error.pos().row as usize))
    })?;
    Ok(Element::copy(document.root_element(), &lines, file))
}

/// White space before `<?xml … ?>` is not XML, but it is common. Both are blanked byte for byte,
/// which keeps the lines and the offsets.
fn without_declaration(text: &str) -> String {
    let mut rest = text.trim_start();
    if let Some(declaration) = rest.strip_prefix("<?xml")
        && let Some((_, after)) = declaration.split_once("?>")
    {
        rest = after;
    }
    let blank: String = text[..text.len() - rest.len()]
        .bytes()
        .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
        .collect();
    blank + rest
}

/// The root element of `input`, which must be called `name`.
pub fn root(input: &Input, name: &str) -> Result<Element> {
    let root = parse(input)?;
    if root.name != name {
        return Err(invalid!("the root element is <{}>, not <{name}>", root.name).at(&root.place));
    }
    Ok(root)
}

/// Where the nesting passes the limit. The parser recurses, so the depth is bounded before it
/// starts.
fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let mut offset = 0;
    while depth <= MAX_DEPTH {
        let start = text[offset..].find('<')?;
        let tag = &text[offset + start..];
        let end = match LITERALS
            .iter()
            .find(|(opening, _)| tag.starts_with(opening))
        {
            Some((opening, closing)) => opening.len() + tag[opening.len()..].find(closing)?,
            None => tag_end(tag)?,
        };
        match tag.as_bytes()[1] {
            b'/' => depth = depth.saturating_sub(1),
            b'!' | b'?' => {}
            _ if tag[..end].ends_with('/') => {}
            _ => depth += 1,
        }
        offset += start + end;
    }
    Some(offset)
}

/// The offset of the `>` that ends a tag, which is the first one outside quotes.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    for (offset, byte) in tag.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Some(offset),
            (None, b'"' | b'\'') if !tag.starts_with("<!") => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    None
}
