//! Where an expression shows, by its form, that it may peak or jump as a name runs through a range.

use crate::expr::Value;
use crate::math::term::{Binary, Unary};
use crate::program::code::{Accumulation, Ranging};
use crate::program::{Code, Definition, Scope};
use std::collections::BTreeSet;

/// Each costs an integral about 500 evaluations.
const MOST: usize = 256;
/// The most terms of a sum within the expression that are searched.
const MOST_TERMS: f64 = 128.0;

/// `offset + slope · variable`.
#[derive(Clone, Copy)]
struct Line {
    offset: f64,
    slope: f64,
}

impl Line {
    fn scaled(self, factor: f64) -> Self {
        Self {
            offset: self.offset * factor,
            slope: self.slope * factor,
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            offset: self.offset + other.offset,
            slope: self.slope + other.slope,
        }
    }

    fn is_flat(self) -> bool {
        self.slope == 0.0
    }
}

struct Finder<'a> {
    scope: &'a Scope<'a>,
    variable: usize,
    /// The slots whose definitions have been searched.
    seen: BTreeSet<usize>,
    found: Vec<f64>,
}

/// In rising order: where a difference or a comparison that is linear in the variable changes sign,
/// and where a distribution has its bulk.
pub fn landmarks(scope: &Scope, variable: usize, body: &Code) -> Vec<f64> {
    let mut finder = Finder {
        scope,
        variable,
        seen: BTreeSet::new(),
        found: Vec::new(),
    };
    finder.search(body);
    let mut found = finder.found;
    found.sort_by(f64::total_cmp);
    found.dedup();
    found.truncate(MOST);
    found
}

impl<'a> Finder<'a> {
    fn definition(&self, slot: usize) -> Option<&'a Code> {
        match &self.scope.program.slots[slot].definition {
            Definition::Code(code) if slot != self.variable => Some(code),
            _ => None,
        }
    }

    fn search(&mut self, code: &Code) {
        match code {
            Code::Slot(slot) if self.seen.insert(*slot) => {
                if let Some(definition) = self.definition(*slot) {
                    self.search(definition);
                }
            }
            Code::Binary(operator, parts)
                if operator.compares() || matches!(operator, Binary::Subtract | Binary::Add) =>
            {
                let sign = if *operator == Binary::Add { 1.0 } else { -1.0 };
                if let Some((a, b)) = self.line(&parts[0]).zip(self.line(&parts[1])) {
                    self.mark(a.plus(b.scaled(sign)), 0.0);
                }
            }
            Code::Over {
                ranging: Ranging::Accumulation(Accumulation::Sum | Accumulation::Product),
                slot,
                parts,
                ..
            } => self.search_terms(*slot, parts),
            Code::Statistic(statistic, arguments) => {
                let lines: Option<Vec<_>> = arguments.iter().map(|code| self.line(code)).collect();
                let lines = lines.unwrap_or_default();
                let numbers: Vec<_> = lines.iter().map(|line| line.offset).collect();
                if let Some(varied) = lines.iter().position(|line| !line.is_flat()) {
                    for bulk in statistic.bulk(varied, &numbers) {
                        self.mark(lines[varied], bulk);
                    }
                }
            }
            _ => {}
        }
        code.operands()
            .into_iter()
            .for_each(|part| self.search(part));
    }

    /// The terms of a short sum or product, such as the parts of a mixture.
    fn search_terms(&mut self, index: usize, [term, low, high]: &[Code; 3]) {
        let end = |code| Some(self.line(code).filter(|line| line.is_flat())?.offset);
        let Some((low, high)) = end(low)
            .zip(end(high))
            .filter(|(low, high)| high - low < MOST_TERMS)
        else {
            return;
        };
        for step in 0..(high - low + 1.0) as u32 {
            if self.found.len() < MOST
                && let Ok(scope) = self
                    .scope
                    .changed([(index, Value::Number(low + f64::from(step)))])
            {
                self.found.extend(landmarks(&scope, self.variable, term));
            }
        }
    }

    /// Notes where `line` reaches `value`.
    fn mark(&mut self, line: Line, value: f64) {
        let at = (value - line.offset) / line.slope;
        if at.is_finite() {
            self.found.push(at);
        }
    }

    /// `None` unless the code is linear in the variable, and needs no model.
    fn line(&self, code: &Code) -> Option<Line> {
        let reached = self.scope.program.reached([code]);
        if reached.asks_model || reached.has_calls {
            return None;
        }
        if !reached.slots.contains(&self.variable) {
            let Ok(Value::Number(offset)) = self.scope.evaluate(code) else {
                return None;
            };
            return Some(Line { offset, slope: 0.0 });
        }
        match code {
            Code::Slot(slot) if *slot == self.variable => Some(Line {
                offset: 0.0,
                slope: 1.0,
            }),
            Code::Slot(slot) => self.line(self.definition(*slot)?),
            Code::Unary(Unary::Negate, inner) => Some(self.line(inner)?.scaled(-1.0)),
            Code::Binary(operator, parts) => {
                let (a, b) = (self.line(&parts[0])?, self.line(&parts[1])?);
                match operator {
                    Binary::Add => Some(a.plus(b)),
                    Binary::Subtract => Some(a.plus(b.scaled(-1.0))),
                    Binary::Multiply if a.is_flat() => Some(b.scaled(a.offset)),
                    Binary::Multiply if b.is_flat() => Some(a.scaled(b.offset)),
                    Binary::Divide if b.is_flat() => Some(a.scaled(b.offset.recip())),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
