//! A claim's sentences, in which `{EXPRESSION}` stands for a value that is computed afresh.

use crate::error::Result;
use crate::expr::Value;
use crate::input::yaml::Node;
use crate::number::brief;
use crate::program::{Code, Compiler, Scope};
use crate::table::text::readable;

const USUAL_DIGITS: usize = 4;

enum Part {
    Words(String),
    Value { code: Code, digits: usize },
}

pub struct Wording(Vec<Part>);

fn in_words(value: &Value, digits: usize) -> String {
    match value.estimate().filter(|estimate| estimate.width() > 0.0) {
        Some(estimate) => {
            let [mean, low, high] =
                [estimate.mean, estimate.low, estimate.high].map(|x| brief(x, digits));
            format!("{mean} ({low} to {high})")
        }
        None => readable(value, digits),
    }
}

impl Wording {
    /// `{EXPRESSION:6}` has six significant digits, and `{{` and `}}` are braces.
    pub fn read(node: &Node, compiler: &mut Compiler) -> Result<Self> {
        let words = |text: &str| Part::Words(text.replace("}}", "}"));
        let mut parts = Vec::new();
        let mut rest = node.text()?.trim();
        while let Some((before, after)) = rest.split_once('{') {
            parts.push(words(before));
            if let Some(after) = after.strip_prefix('{') {
                parts.push(words("{"));
                rest = after;
                continue;
            }
            let unclosed = || {
                invalid!("a `{{` is never closed")
                    .hint("for the character, write it twice")
                    .at(&node.place)
            };
            let (inner, after) = after.split_once('}').ok_or_else(unclosed)?;
            let with_digits = inner
                .rsplit_once(':')
                .and_then(|(source, digits)| Some((source, digits.trim().parse().ok()?)));
            let (source, digits) = with_digits.unwrap_or((inner, USUAL_DIGITS));
            let code = compiler.expression(&Node::scalar(source, &node.place))?;
            parts.push(Part::Value {
                code,
                digits: usize::clamp(digits, 1, 17),
            });
            rest = after;
        }
        parts.push(words(rest));
        Ok(Self(parts))
    }

    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        self.0.iter().filter_map(|part| match part {
            Part::Value { code, .. } => Some(code),
            Part::Words(_) => None,
        })
    }

    pub fn filled(&self, scope: &Scope) -> Result<String> {
        let text = |part: &Part| match part {
            Part::Words(words) => Ok(words.clone()),
            Part::Value { code, digits } => Ok(in_words(&scope.evaluate(code)?, *digits)),
        };
        self.0.iter().map(text).collect()
    }
}
