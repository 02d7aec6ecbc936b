//! A choice of rows, such as `site == 'north' and hours > 0`.
//!
//! Cells are compared as numbers if both are numbers, as times if both are dates, and otherwise as
//! text.

use super::numbers::{self, Mark};
use super::timestamp::{Order, Timestamp};
use super::{column_named, is_blank};
use crate::error::{Error, Result, abridged};
use crate::expr::{self, Ast};
use crate::math::term::{Binary, Unary};
use std::cell::Cell;

enum Operand {
    Column(usize),
    Number(f64),
    Text {
        text: String,
        /// Whether any cell has been equal to it.
        was_met: Cell<bool>,
    },
}

impl Operand {
    fn of_text(text: &str) -> Self {
        Self::Text {
            text: text.to_owned(),
            was_met: Cell::new(false),
        }
    }

    fn is_column(&self) -> bool {
        matches!(self, Self::Column(_))
    }

    /// Text that is no date is compared as text, so that the lots '07' and '7' stay apart.
    fn is_word(&self) -> bool {
        matches!(self, Self::Text { text, .. } if Timestamp::parse(text).is_none())
    }

    fn note_met(&self) {
        if let Self::Text { was_met, .. } = self {
            was_met.set(true);
        }
    }
}

/// What an operand stands for in one row. Only two of a kind can be compared.
enum Quantity {
    Number(f64),
    /// In seconds since 1970.
    Time(f64),
}

enum Condition {
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Compare(Binary, [Operand; 2]),
}

pub struct Filter {
    condition: Condition,
    /// The columns that it reads.
    pub columns: Vec<usize>,
    has_semicolons: bool,
    /// The decimal mark and the order of dates, if the user gave them.
    pub mark: Option<Mark>,
    pub order: Option<Order>,
    /// Whether `NA` and the like are equal to empty text.
    pub blanks_are_empty: bool,
}

/// Lets a condition have `=` for `==`, and a column's name as it stands, with its spaces.
fn normalised(text: &str, header: &[String]) -> String {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_odd = |name: &&String| {
            name.starts_with(char::is_alphabetic) && !name.chars().all(char::is_alphanumeric)
        };
        let ends_a_word = |name: &&String| {
            rest.strip_prefix(*name)
                .is_some_and(|after| !after.starts_with(char::is_alphanumeric))
        };
        let name = header
            .iter()
            .filter(is_odd)
            .filter(ends_a_word)
            .max_by_key(|name| name.len());
        // The next piece: text in quotes, such a name, a sign of two characters, or else a word or
        // one character.
        let length = match (first, name) {
            ('\'' | '"' | '`', _) => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            (_, Some(name)) => name.len(),
            ('=' | '<' | '>' | '!', _) if rest[1..].starts_with('=') => 2,
            _ => rest
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        match (&rest[..length], name) {
            ("=", _) => plain += "==",
            (name, Some(_)) => plain += &format!("`{name}`"),
            (piece, None) => plain += piece,
        }
        rest = &rest[length..];
    }
    plain
}

struct Builder<'a> {
    header: &'a [String],
    names: &'a [(String, String)],
    columns: Vec<usize>,
}

impl Builder<'_> {
    /// A name is a column, or else one of the given names. To the right of `==` it may also be a
    /// bare word.
    fn operand(&mut self, ast: &Ast, may_be_word: bool) -> Result<Operand> {
        Ok(match ast {
            Ast::Number(x) => Operand::Number(*x),
            Ast::Unary(Unary::Negate, inner) if let Ast::Number(x) = **inner => Operand::Number(-x),
            Ast::Text(written) => Operand::of_text(written),
            Ast::Name(name) => {
                let given = self.names.iter().find(|(given, _)| *given == *name);
                match (given, column_named(self.header, name)) {
                    (Some((_, value)), column) if may_be_word || column.is_err() => {
                        crate::number::parse(value)
                            .map_or_else(|| Operand::of_text(value), Operand::Number)
                    }
                    (_, Err(_)) if may_be_word => Operand::of_text(name),
                    (_, column) => {
                        let column = column?;
                        self.columns.push(column);
                        Operand::Column(column)
                    }
                }
            }
            _ => return Err(not_a_condition()),
        })
    }

    fn comparison(&mut self, operator: Binary, left: &Ast, right: &Ast) -> Result<Condition> {
        let may_be_word =
            matches!(left, Ast::Name(_)) && matches!(operator, Binary::Equal | Binary::NotEqual);
        let operands = [
            self.operand(left, false)?,
            self.operand(right, may_be_word)?,
        ];
        if !operands.iter().any(Operand::is_column) {
            return Err(invalid!("a comparison in `where` names no column")
                .hint("write a column's name without quotes"));
        }
        Ok(Condition::Compare(operator, operands))
    }

    fn condition(&mut self, ast: &Ast) -> Result<Condition> {
        Ok(match ast {
            Ast::Unary(Unary::Not, inner) => Condition::Not(Box::new(self.condition(inner)?)),
            Ast::Binary(Binary::And, a, b) => {
                Condition::All(vec![self.condition(a)?, self.condition(b)?])
            }
            Ast::Binary(Binary::Or, a, b) => {
                Condition::Any(vec![self.condition(a)?, self.condition(b)?])
            }
            Ast::Binary(operator, a, b) if operator.compares() => {
                self.comparison(*operator, a, b)?
            }
            Ast::Call {
                name, arguments, ..
            } if let ("among", [item, Ast::List(list)]) = (&**name, &arguments[..]) => {
                Condition::Any(
                    list.iter()
                        .map(|other| self.comparison(Binary::Equal, item, other))
                        .collect::<Result<_>>()?,
                )
            }
            _ => return Err(not_a_condition()),
        })
    }
}

fn not_a_condition() -> Error {
    invalid!(
        "`where` compares columns with values, and joins the comparisons with `and`, `or` and `not`"
    )
    .hint("write, say, where=\"site == 'north' and hours > 0\"")
}

impl Filter {
    /// `names` are values from elsewhere that the condition may use.
    pub fn new(
        text: &str,
        header: &[String],
        has_semicolons: bool,
        names: &[(String, String)],
    ) -> Result<Self> {
        let mut builder = Builder {
            header,
            names,
            columns: Vec::new(),
        };
        let condition = builder.condition(&expr::parse(&normalised(text, header))?)?;
        Ok(Self {
            condition,
            columns: builder.columns,
            has_semicolons,
            mark: None,
            order: None,
            blanks_are_empty: false,
        })
    }

    pub fn takes(&self, cells: &[&str]) -> Result<bool> {
        self.holds(&self.condition, cells)
    }

    fn holds(&self, condition: &Condition, cells: &[&str]) -> Result<bool> {
        match condition {
            Condition::Not(inner) => Ok(!self.holds(inner, cells)?),
            Condition::All(parts) => Ok(!self.any_is(false, parts, cells)?),
            Condition::Any(parts) => self.any_is(true, parts, cells),
            Condition::Compare(operator, operands) => self.compare(*operator, operands, cells),
        }
    }

    /// Stops at the first part with this `outcome`, so that one part can guard the next.
    fn any_is(&self, outcome: bool, parts: &[Condition], cells: &[&str]) -> Result<bool> {
        for part in parts {
            if self.holds(part, cells)? == outcome {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn quantity(&self, operand: &Operand, cells: &[&str]) -> Result<Option<Quantity>> {
        let text = match operand {
            Operand::Number(x) => return Ok(Some(Quantity::Number(*x))),
            Operand::Column(column) => cells[*column],
            Operand::Text { text, .. } => text.as_str(),
        };
        if let Some(stamp) = Timestamp::parse(text) {
            let order = self.order.or(stamp.shown_order());
            if order.is_none() && stamp.needs_order() {
                return Err(super::open_order(text));
            }
            return Ok(stamp.seconds(order).map(Quantity::Time));
        }
        if !numbers::looks_numeric(text) {
            return Ok(numbers::infinity(text).map(Quantity::Number));
        }
        let mark = self
            .mark
            .or(Mark::shown_by(text))
            .or(Mark::customary(self.has_semicolons, text.contains(',')));
        Ok(numbers::read(text, mark)?.map(Quantity::Number))
    }

    fn compare(&self, operator: Binary, operands: &[Operand; 2], cells: &[&str]) -> Result<bool> {
        let asks_order = !matches!(operator, Binary::Equal | Binary::NotEqual);
        if asks_order || !operands.iter().any(Operand::is_word) {
            let left = self.quantity(&operands[0], cells)?;
            let right = self.quantity(&operands[1], cells)?;
            if let (Some(Quantity::Number(a)), Some(Quantity::Number(b)))
            | (Some(Quantity::Time(a)), Some(Quantity::Time(b))) = (left, right)
            {
                operands.iter().for_each(Operand::note_met);
                return Ok(operator.apply(a, b) != 0.0);
            }
        }
        let [left, right] = operands.each_ref().map(|operand| match operand {
            Operand::Column(column) => Some(cells[*column]),
            Operand::Text { text, .. } => Some(text.as_str()),
            Operand::Number(_) => None,
        });
        if asks_order {
            let cell = if operands[0].is_column() { left } else { right };
            return Err(invalid!(
                "`where` cannot tell whether `{}` is larger or smaller",
                abridged(cell.unwrap_or(""))
            )
            .hint(
                "compare numbers with numbers, and dates with dates in quotes; leave empty cells \
                 out first, as in x != '' and x > 0",
            ));
        }
        let is_gap = |cell: Option<&str>, other: Option<&str>| {
            other == Some("") && cell.is_some_and(is_blank)
        };
        let are_equal = left == right
            || (self.blanks_are_empty && (is_gap(left, right) || is_gap(right, left)));
        if are_equal {
            operands.iter().for_each(Operand::note_met);
        }
        Ok(are_equal == (operator == Binary::Equal))
    }

    /// The words of the condition that no cell has matched so far, which are likely to be slips.
    pub fn unmatched(&self) -> Vec<&str> {
        let mut pending = vec![&self.condition];
        let mut words = Vec::new();
        while let Some(condition) = pending.pop() {
            match condition {
                Condition::Not(inner) => pending.push(inner),
                Condition::All(parts) | Condition::Any(parts) => pending.extend(parts),
                Condition::Compare(_, operands) => {
                    for operand in operands {
                        if let Operand::Text { text, was_met } = operand
                            && !was_met.get()
                            && !text.is_empty()
                        {
                            words.push(text.as_str());
                        }
                    }
                }
            }
        }
        words
    }
}
