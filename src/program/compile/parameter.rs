//! Compiles a manifest's value for a parameter, led by the parameter's declared kind.

use crate::error::{At, Place, Result};
use crate::expr::{self, Ast, Value};
use crate::input;
use crate::input::yaml::{Content, Node};
use crate::model::{Kind, Parameter};
use crate::number;
use crate::program::code::MapPart;
use crate::program::{Code, Compiler};
use std::sync::Arc;

impl Compiler {
    pub fn parameter(&mut self, node: &Node, kind: &'static Kind, name: &str) -> Result<Code> {
        let code = match (kind, &node.content) {
            (Kind::Either([number @ Kind::Number(_), formula @ Kind::Formula]), _) => {
                self.number_or_formula(node, number, formula, name)?
            }
            (Kind::Either(options), content) => {
                let fits = |option: &&Kind| match content {
                    Content::Map(_) => matches!(option, Kind::Named(_) | Kind::Record(_)),
                    Content::List(_) => matches!(option, Kind::List(_)),
                    Content::Scalar(_) => {
                        matches!(option, Kind::Text | Kind::Formula | Kind::File(_))
                    }
                };
                match options.iter().find(fits) {
                    Some(option) => self.parameter(node, option, name)?,
                    None => self.scalar(node, kind, name)?,
                }
            }
            (Kind::List(item), Content::List(_) | Content::Map(_)) => Code::List(
                node.items()
                    .iter()
                    .map(|node| self.part(node, item, name))
                    .collect::<Result<_>>()?,
            ),
            (Kind::Named(part), _) => {
                let mut entries = Vec::new();
                for entry in node.entries()? {
                    self.keys.insert((name.to_owned(), entry.key.to_string()));
                    entries.push(MapPart {
                        key: entry.key.as_str().into(),
                        place: entry.place.clone(),
                        code: self.part(&entry.value, part, &entry.key)?,
                    });
                }
                Code::Map(node.place.clone(), entries)
            }
            (Kind::Record(fields), _) => self.record(node, fields)?,
            (Kind::Fixed(inner), _) => match self.parameter(node, inner, name)? {
                code @ Code::Constant(_) => code,
                _ => return Err(invalid!("`{name}` cannot depend on other names").at(&node.place)),
            },
            _ => self.scalar(node, kind, name)?,
        };
        self.folded(code).at(&node.place)
    }

    /// What is no number in the manifest's names is left for the model to read. A plain number that
    /// is out of bounds keeps its error.
    fn number_or_formula(
        &mut self,
        node: &Node,
        as_number: &'static Kind,
        as_formula: &'static Kind,
        name: &str,
    ) -> Result<Code> {
        self.scalar(node, as_number, name).or_else(|error| {
            let formula = self.scalar(node, as_formula, name)?;
            let is_plain = node.text().is_ok_and(|text| number::parse(text).is_some());
            if is_plain { Err(error) } else { Ok(formula) }
        })
    }

    fn record(&mut self, node: &Node, fields: &'static [Parameter]) -> Result<Code> {
        node.only(&fields.iter().map(|field| field.name).collect::<Vec<_>>())?;
        let mut entries = Vec::new();
        for field in fields {
            let default = field.default.map(|text| Node::scalar(text, &node.place));
            let given = if field.kind.takes_null() {
                node.get(field.name)
            } else {
                node.written(field.name)
            };
            if let Some(value) = given.or(default.as_ref()) {
                entries.push(MapPart {
                    key: field.name.into(),
                    place: value.place.clone(),
                    code: self.part(value, &field.kind, field.name)?,
                });
            }
        }
        Ok(Code::Map(node.place.clone(), entries))
    }

    fn part(&mut self, node: &Node, kind: &'static Kind, name: &str) -> Result<Code> {
        Ok(match self.parameter(node, kind, name)? {
            code @ (Code::Constant(_) | Code::Map(..) | Code::Formula { .. }) => code,
            code => Code::Checked {
                kind,
                name: name.into(),
                place: node.place.clone(),
                inner: Box::new(code),
            },
        })
    }

    fn scalar(&mut self, node: &Node, kind: &'static Kind, name: &str) -> Result<Code> {
        let Ok(text) = node.text() else {
            let error = invalid!("`{name}` must be {}", kind.describe()).at(&node.place);
            let is_scalar = matches!(node.content, Content::Scalar(_));
            return Err(if is_scalar {
                error
            } else {
                error.hint("to try several values, put them under `grid`")
            });
        };
        let parsed = expr::parse(text);
        let is_own = |word: &str| {
            self.program
                .named(word)
                .is_some_and(|slot| self.program.slots[slot].kind.is_none())
        };
        let ast = match (kind, parsed) {
            (Kind::Formula, parsed) => {
                return parsed
                    .and_then(|ast| self.formula(text, ast, None, &node.place))
                    .at(&node.place);
            }
            (Kind::Choice(_), _) if kind.word(text).is_some() => Ast::Text(text.to_owned()),
            (Kind::Flag, _) if let Some(flag) = input::flag(text) => Ast::Name(flag.to_string()),
            (Kind::List(Kind::Text), Ok(Ast::Name(word))) if is_own(&word) => Ast::Name(word),
            (Kind::List(Kind::Text), _) if text == "[]" => Ast::List(Vec::new()),
            (Kind::File(_) | Kind::Text | Kind::List(Kind::Text), _)
            | (Kind::Choice(_), Err(_)) => Ast::Text(text.to_owned()),
            (_, parsed) => parsed.at(&node.place)?,
        };
        self.argument(&ast, kind, name, &node.place).at(&node.place)
    }

    /// Compiles a value for a parameter of `kind`, where a bare word may be a choice, a name or a
    /// file.
    pub(super) fn argument(
        &mut self,
        ast: &Ast,
        kind: &'static Kind,
        name: &str,
        place: &Place,
    ) -> Result<Code> {
        let code = match (kind, ast) {
            (Kind::Choice(_), Ast::Name(word)) if kind.word(word).is_some() => {
                Code::Constant(Value::text(word))
            }
            (Kind::File(format) | Kind::Either([Kind::File(format), ..]), Ast::Text(file)) => {
                Code::Constant(Value::File(self.file(file, *format)?))
            }
            (Kind::Either([file @ Kind::File(_), ..]), Ast::List(files)) => Code::List(
                files
                    .iter()
                    .map(|ast| self.argument(ast, file, name, place))
                    .collect::<Result<_>>()?,
            ),
            (Kind::Formula, ast) => self.formula(name, ast.clone(), None, place)?,
            (
                Kind::Choice(_)
                | Kind::Text
                | Kind::List(Kind::Text)
                | Kind::Either([Kind::Text, ..]),
                Ast::Name(word),
            ) if self.visible(word).is_none_or(|slot| {
                self.program.slots[slot]
                    .kind
                    .is_some_and(|k| k.is_structured())
            }) =>
            {
                Code::Constant(Value::text(word))
            }
            _ => self.compile(ast, place)?,
        };
        match code {
            Code::Constant(value) => kind.admit(name, value).map(Code::Constant),
            code => Ok(code),
        }
    }

    /// Leaves `ast` for a model to read, with the values of the manifest's names in it. `own` is
    /// never captured.
    pub(super) fn formula(
        &mut self,
        text: &str,
        mut ast: Ast,
        own: Option<&str>,
        place: &Place,
    ) -> Result<Code> {
        let mut captures: Vec<(Arc<str>, Code)> = Vec::new();
        let mut pending = vec![&mut ast];
        while let Some(piece) = pending.pop() {
            match piece {
                Ast::Name(name)
                    if own != Some(name)
                        && !captures.iter().any(|(known, _)| **known == **name) =>
                {
                    let plain =
                        |&slot: &usize| self.program.slots[slot].kind.is_none_or(Kind::is_number);
                    let unset = |&slot: &usize| self.program.slots[slot].place.file.is_empty();
                    let slot = self
                        .program
                        .named(name)
                        .filter(|slot| *slot < self.first_column && plain(slot) && !unset(slot));
                    let slot = self.local(name).or(slot);
                    if let Some(slot) = slot {
                        self.used.insert(slot);
                        captures.push((name.as_str().into(), Code::Slot(slot)));
                    }
                }
                Ast::Call { name, .. } if name == "fitted" || name == "cdf" => {
                    let stand_in = format!("#{}", captures.len());
                    captures.push((stand_in.as_str().into(), self.compile(piece, place)?));
                    *piece = Ast::Name(stand_in);
                }
                _ => pending.extend(piece.children_mut()),
            }
        }
        self.folded(Code::Formula {
            text: text.into(),
            ast: Arc::new(ast),
            place: place.clone(),
            captures,
        })
    }

    /// Compiles the values of a name of the manifest's own. If one is a label and not an
    /// expression, all are.
    pub fn own_values(&mut self, nodes: &[&Node]) -> Result<Vec<Code>> {
        let used = self.used.clone();
        let compiled: Vec<Result<Code>> = nodes.iter().map(|node| self.own_value(node)).collect();
        let is_label = |(node, code): (&&Node, &Result<Code>)| {
            node.text()
                .is_ok_and(|text| is_date_or_version(text) || code.is_err() && self.is_label(text))
        };
        if !nodes.iter().zip(&compiled).any(is_label) {
            return compiled.into_iter().collect();
        }
        self.used = used;
        nodes
            .iter()
            .map(|node| Ok(Code::Constant(Value::text(node.text()?))))
            .collect()
    }

    fn own_value(&mut self, node: &Node) -> Result<Code> {
        match &node.content {
            Content::List(items) => {
                let items = self.own_values(&items.iter().collect::<Vec<_>>())?;
                self.folded(Code::List(items))
            }
            _ if node.is_null() => Ok(Code::Constant(Value::Missing)),
            _ => self.expression(node),
        }
    }

    /// Whether text that does not compile was meant as words, and is not an expression with a slip
    /// in it.
    fn is_label(&self, text: &str) -> bool {
        let calls = text
            .as_bytes()
            .windows(2)
            .any(|pair| pair[0].is_ascii_alphabetic() && pair[1] == b'(');
        let numeric = text
            .chars()
            .all(|c| c.is_ascii_digit() || ",.-eE".contains(c));
        match expr::parse(text) {
            Ok(_) => !calls && !text.contains(['*', '^']),
            Err(_) => !(numeric || calls && text.contains('=') && !text.starts_with('=')),
        }
    }
}

/// Whether `text` is shaped like 2024-03-01 or 1.2.3, which nobody means as arithmetic.
fn is_date_or_version(text: &str) -> bool {
    let digits_between = |separator: char| -> Vec<usize> {
        let length = |part: &str| {
            part.bytes()
                .all(|byte| byte.is_ascii_digit())
                .then_some(part.len())
        };
        text.split(separator)
            .map(length)
            .collect::<Option<_>>()
            .unwrap_or_default()
    };
    let version = digits_between('.');
    digits_between('-') == [4, 2, 2] || (version.len() > 2 && !version.contains(&0))
}
