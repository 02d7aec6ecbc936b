//! Which parts of a label are mathematics. Elsewhere `\$` is a dollar sign, and all else is itself.

use super::formula;
use crate::error::{Result, abridged};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece<'a> {
    Plain(&'a str),
    /// Without its dollar signs.
    Formula(&'a str),
}

/// A formula opens with a `$` that has no space after it, and closes with the next, if that has no
/// space before it and no digit after it. So `$5 to $10` is plain, and so are the template
/// `${low}-${high}` and the units in `price ($) or ($/h)`.
pub fn pieces(label: &str) -> Vec<Piece<'_>> {
    let dollars = label.match_indices('$').map(|(at, _)| at);
    let dollars: Vec<_> = dollars.filter(|&at| !label[..at].ends_with('\\')).collect();
    let mut pieces = Vec::new();
    let mut done = 0;
    for pair in dollars.windows(2) {
        let (open, close) = (pair[0], pair[1]);
        let inner = &label[open + 1..close];
        let is_price = label[close + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '{');
        let is_unit = inner.starts_with(')') || inner.ends_with('(');
        if !is_unit && open >= done && !inner.is_empty() && inner.trim() == inner && !is_price {
            pieces.extend([Piece::Plain(&label[done..open]), Piece::Formula(inner)]);
            done = close + 1;
        }
    }
    pieces.push(Piece::Plain(&label[done..]));
    pieces.retain(|piece| *piece != Piece::Plain(""));
    pieces
}

/// A label with its formulas parsed. One that cannot be is plain text.
pub(super) enum Parsed {
    Plain(String),
    Formula(Vec<formula::Atom>),
}

pub(super) fn parsed(label: &str) -> Vec<Parsed> {
    let parse = |piece| match piece {
        Piece::Plain(text) => Parsed::Plain(text.replace("\\$", "$")),
        Piece::Formula(source) => formula::parse(source)
            .map_or_else(|_| Parsed::Plain(format!("${source}$")), Parsed::Formula),
    };
    pieces(label).into_iter().map(parse).collect()
}

/// Refuses a label with a formula that cannot be set.
pub fn check(label: &str) -> Result<()> {
    if label.matches('$').count() > 1
        && label
            .trim_end()
            .contains(|c: char| c.is_control() && c != '\n')
    {
        return Err(invalid!(
            "double quotes have turned a command of this formula into a control character"
        )
        .hint("put the label in single quotes"));
    }
    for piece in pieces(label) {
        if let Piece::Formula(source) = piece {
            formula::parse(source)
                .map_err(|error| error.during(format!("${}$", abridged(source))))?;
        }
    }
    Ok(())
}

/// The label that reads as `text`.
pub fn literal(text: &str) -> String {
    text.replace('$', "\\$")
}

/// The same within a formula.
pub fn in_formula(text: &str) -> String {
    let mut source = "\\text{".to_owned();
    for c in text.chars() {
        source.extend("\\{}$".contains(c).then_some('\\'));
        source.push(c);
    }
    source + "}"
}

/// The label of a table's cell. It may come from anyone's file, so `a$b$c` stays as it is: a formula
/// must not touch a letter or a digit.
pub fn of_cell(text: &str) -> String {
    let pieces = pieces(text);
    let touches = |pair: &[Piece]| match pair {
        [Piece::Plain(before), _] => before.ends_with(char::is_alphanumeric),
        [_, Piece::Plain(after)] => after.starts_with(char::is_alphanumeric),
        _ => true,
    };
    let has_formula = pieces
        .iter()
        .any(|piece| matches!(piece, Piece::Formula(_)));
    if has_formula && !pieces.windows(2).any(touches) {
        text.to_owned()
    } else {
        literal(text)
    }
}

/// What lies between the spaces outside formulas.
pub(super) fn words(label: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for piece in pieces(label) {
        let mut parts = match piece {
            Piece::Formula(source) => vec![format!("${source}$")],
            Piece::Plain(text) => literal(&text.replace("\\$", "$"))
                .split(' ')
                .map(str::to_owned)
                .collect(),
        };
        parts[0].insert_str(0, &words.pop().unwrap_or_default());
        words.append(&mut parts);
    }
    words.retain(|word| !word.is_empty());
    words
}

#[cfg(test)]
mod tests {
    use super::Piece::{Formula, Plain};
    use super::*;

    #[test]
    fn prices_and_names_are_no_formulas() {
        for text in [
            "$5 to $10",
            "US$ or A$",
            "$5-$10",
            "price ($) or ($/h)",
            "${low}-${high}",
            "$$",
            "a \\$x$",
        ] {
            assert_eq!(pieces(text), [Plain(text)]);
        }
        assert_eq!(
            pieces("$5 at $t$, $u$"),
            [Plain("$5 at "), Formula("t"), Plain(", "), Formula("u")]
        );
        assert_eq!(of_cell("Outer$Inner$Class"), "Outer\\$Inner\\$Class");
        assert_eq!(of_cell("rate ($\\mu$)"), "rate ($\\mu$)");
    }
}
