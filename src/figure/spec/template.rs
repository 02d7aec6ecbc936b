//! Titles and labels in which `{column}` stands for that column's value.

use crate::error::Result;
use crate::figure::text::{self, Piece};
use std::ops::Range;

/// Where the placeholders of one piece stand, with their braces.
///
/// Braces around nothing, or around a comma or a space as in `{1, 2}`, are plain text. In a formula,
/// so are those of an argument, as in `x_{max}`, and those around anything but a name.
fn slots(piece: Piece) -> Vec<Range<usize>> {
    let (Piece::Plain(text) | Piece::Formula(text)) = piece;
    let mut slots = Vec::new();
    let mut start = 0;
    for part in text.split_inclusive('}') {
        if let Some((before, name)) = part
            .strip_suffix('}')
            .and_then(|part| part.rsplit_once('{'))
        {
            let open = start + before.len();
            let is_placeholder = match piece {
                Piece::Plain(_) => !name.is_empty() && !name.contains([',', ' ']),
                Piece::Formula(_) => {
                    name.starts_with(char::is_alphabetic)
                        && name.chars().all(|c| c.is_alphanumeric() || c == '_')
                        && !text::takes_argument(&text[..open])
                }
            };
            slots.extend(is_placeholder.then_some(open..start + part.len()));
        }
        start += part.len();
    }
    slots
}

/// The columns that a template names.
pub fn placeholders(template: &str) -> impl Iterator<Item = &str> {
    text::pieces(template).into_iter().flat_map(|piece| {
        let (Piece::Plain(text) | Piece::Formula(text)) = piece;
        slots(piece)
            .into_iter()
            .map(|slot| &text[slot.start + 1..slot.end - 1])
    })
}

pub fn is_template(text: &str) -> bool {
    placeholders(text).next().is_some()
}

/// A value between two parts of a formula, in brackets where it would be misread without.
fn in_formula(value: &str, before: &str, after: &str) -> String {
    let is_negative = value.starts_with('−');
    let is_base = after.trim_start().starts_with('^')
        && (is_negative
            || value.contains(['×', '⁻', '⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹']));
    let follows_sign = ["+", "-", "\\cdot", "\\times"]
        .iter()
        .any(|sign| before.trim_end().ends_with(sign));
    if is_base || (is_negative && follows_sign) {
        format!("({})", text::in_formula(value))
    } else {
        text::in_formula(value)
    }
}

/// The label with each placeholder replaced by the one that `value` gives.
pub fn filled(template: &str, value: impl Fn(&str) -> Result<String>) -> Result<String> {
    let mut label = String::new();
    for piece in text::pieces(template) {
        let (Piece::Plain(source) | Piece::Formula(source)) = piece;
        let is_formula = matches!(piece, Piece::Formula(_));
        // A lone dollar sign must not pair with one that a value brings.
        let kept = |part: &str| match is_formula {
            true => part.to_owned(),
            false => text::literal(&part.replace("\\$", "$")),
        };
        let (mut own, mut done) = (String::new(), 0);
        for slot in slots(piece) {
            let value = value(&source[slot.start + 1..slot.end - 1])?;
            own += &kept(&source[done..slot.start]);
            own += &if is_formula {
                in_formula(
                    &text::plain(&value),
                    &source[..slot.start],
                    &source[slot.end..],
                )
            } else {
                value
            };
            done = slot.end;
        }
        own += &kept(&source[done..]);
        label += &if is_formula { format!("${own}$") } else { own };
    }
    Ok(label)
}
