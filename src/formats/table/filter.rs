//! A choice of rows, such as `site == 'north' and hours > 0`.
//!
//! Cells are compared as numbers if both are numbers, as times if both are dates, and otherwise as text.

use super::numbers::{self, Mark};
use super::timestamp::{Order, Timestamp};
use super::{DataTable, column_named};
use crate::error::{Error, Result, abridged};
use crate::expr::{self, Ast};
use crate::math::term::{Binary, Unary};
use std::cell::Cell;

enum Operand {
    Column(usize),
    Number(f64),
    /// With whether any cell has been equal to it.
    Text(String, Cell<bool>),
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
}

/// Lets a condition have `=` for `==`, and a column's name as it stands, with its spaces.
fn normalised(text: &str, header: &[String]) -> String {
    let (mut plain, mut rest) = (String::new(), text);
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
    /// A name is a column, or else one of the given names. To the right of `==` it may also be a bare word.
    fn operand(&mut self, ast: &Ast, may_be_word: bool) -> Result<Operand> {
        let text = |text: &str| Operand::Text(text.to_owned(), Cell::new(false));
        Ok(match ast {
            Ast::Number(x) => Operand::Number(*x),
            Ast::Unary(Unary::Negate, inner) if let Ast::Number(x) = **inner => Operand::Number(-x),
            Ast::Text(written) => text(written),
            Ast::Name(name) => {
                match (
                    self.names.iter().find(|given| given.0 == *name),
                    column_named(self.header, name),
                ) {
                    (Some((_, value)), column) if may_be_word || column.is_err() => {
                        crate::number::parse(value).map_or_else(|| text(value), Operand::Number)
                    }
                    (_, Err(_)) if may_be_word => text(name),
                    (_, column) => {
                        self.columns.push(column.clone()?);
                        Operand::Column(column?)
                    }
                }
            }
            _ => return Err(not_a_condition()),
        })
    }

    fn comparison(&mut self, operator: Binary, left: &Ast, right: &Ast) -> Result<Condition> {
        let may_be_word =
            matches!(left, Ast::Name(_)) && matches!(operator, Binary::Equal | Binary::NotEqual);
        match [
            self.operand(left, false)?,
            self.operand(right, may_be_word)?,
        ] {
            operands
                if operands
                    .iter()
                    .any(|operand| matches!(operand, Operand::Column(_))) =>
            {
                Ok(Condition::Compare(operator, operands))
            }
            _ => Err(invalid!("a comparison in `where` names no column")
                .hint("write a column's name without quotes")),
        }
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
    pub fn new(text: &str, table: &DataTable, names: &[(String, String)]) -> Result<Self> {
        let mut builder = Builder {
            header: &table.header,
            names,
            columns: Vec::new(),
        };
        let condition = builder.condition(&expr::parse(&normalised(text, &table.header))?)?;
        Ok(Self {
            condition,
            columns: builder.columns,
            has_semicolons: table.has_semicolons(),
            mark: None,
            order: None,
        })
    }

    pub fn takes(&self, cells: &[&str]) -> Result<bool> {
        self.holds(&self.condition, cells)
    }

    fn holds(&self, condition: &Condition, cells: &[&str]) -> Result<bool> {
        let any_is = |parts: &[Condition], outcome: bool| {
            parts.iter().try_fold(false, |found, part| {
                Ok::<_, Error>(found || self.holds(part, cells)? == outcome)
            })
        };
        match condition {
            Condition::Not(inner) => Ok(!self.holds(inner, cells)?),
            Condition::All(parts) => Ok(!any_is(parts, false)?),
            Condition::Any(parts) => any_is(parts, true),
            Condition::Compare(operator, operands) => self.compare(*operator, operands, cells),
        }
    }

    /// The number or the time that an operand stands for, and whether it is a time.
    fn quantity(&self, operand: &Operand, cells: &[&str]) -> Result<Option<(f64, bool)>> {
        let text = match operand {
            Operand::Number(x) => return Ok(Some((*x, false))),
            Operand::Column(column) => cells[*column],
            Operand::Text(text, _) => text,
        };
        if let Some(stamp) = Timestamp::parse(text) {
            let order = self.order.or(stamp.shown_order());
            if order.is_none() && stamp.needs_order() {
                return Err(super::open_order(text));
            }
            return Ok(stamp.seconds(order).map(|seconds| (seconds, true)));
        }
        if !numbers::looks_numeric(text) {
            return Ok(None);
        }
        let mark = self
            .mark
            .or(Mark::shown_by(text))
            .or(Mark::customary(self.has_semicolons, text.contains(',')));
        Ok(numbers::read(text, mark)?.map(|x| (x, false)))
    }

    fn compare(&self, operator: Binary, operands: &[Operand; 2], cells: &[&str]) -> Result<bool> {
        let [left, right] = operands.each_ref().map(|operand| match operand {
            Operand::Column(column) => Some(cells[*column]),
            Operand::Text(text, _) => Some(text.as_str()),
            Operand::Number(_) => None,
        });
        let asks_order = !matches!(operator, Binary::Equal | Binary::NotEqual);
        // Text in quotes that is no date is compared as text, so that the lots '07' and '7' stay apart.
        let is_word = |operand: &Operand| matches!(operand, Operand::Text(text, _) if Timestamp::parse(text).is_none());
        let quantities = match asks_order || !operands.iter().any(is_word) {
            true => self
                .quantity(&operands[0], cells)?
                .zip(self.quantity(&operands[1], cells)?),
            false => None,
        };
        let (holds, is_met) = match quantities {
            Some(((a, is_time), (b, is_time_too))) if is_time == is_time_too => {
                (operator.apply(a, b) != 0.0, true)
            }
            _ if asks_order => {
                let cell = if matches!(operands[0], Operand::Column(_)) {
                    left
                } else {
                    right
                };
                return Err(invalid!("`where` cannot tell whether `{}` is larger or smaller", abridged(cell.unwrap_or("")))
                    .hint("compare numbers with numbers, and dates with dates in quotes; leave empty cells out first, as in x != '' and x > 0"));
            }
            _ => (
                (left == right) == (operator == Binary::Equal),
                left == right,
            ),
        };
        for operand in operands {
            if let (Operand::Text(_, was_met), true) = (operand, is_met) {
                was_met.set(true);
            }
        }
        Ok(holds)
    }

    /// The words of the condition that no cell has matched so far, which are likely to be slips.
    pub fn unmatched(&self) -> Vec<&str> {
        let (mut pending, mut words) = (vec![&self.condition], Vec::new());
        while let Some(condition) = pending.pop() {
            match condition {
                Condition::Not(inner) => pending.push(inner),
                Condition::All(parts) | Condition::Any(parts) => pending.extend(parts),
                Condition::Compare(_, operands) => {
                    words.extend(operands.iter().filter_map(|operand| match operand {
                        Operand::Text(text, was_met) if !was_met.get() && !text.is_empty() => {
                            Some(text.as_str())
                        }
                        _ => None,
                    }))
                }
            }
        }
        words
    }
}
