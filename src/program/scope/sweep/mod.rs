//! Evaluates code at many points at once, one operation at a time. What does not vary among them is
//! worked out once.
//!
//! It keeps to what is plain and cheap. At an undefined number, a simulation or a search it gives
//! up, and a [`Scope`] takes the points one by one, with the errors and intervals that they need.

mod operations;
mod points;

use super::Scope;
use crate::error::Result;
use crate::expr::{Strip, Value, add_warning, carry};
use crate::math::term::Binary;
use crate::model::{Swept, Unswept};
use crate::program::grid::{AxisRows, Grid};
use crate::program::rows::Page;
use crate::program::{Code, Definition};
use operations::plain;

#[derive(Clone)]
enum Known {
    No,
    /// It is being worked out.
    Open,
    Yes(Strip),
}

pub struct Sweep<'s, 'a> {
    /// It is at the first point, unless a model is being asked.
    scope: &'s mut Scope<'a>,
    grid: &'s Grid,
    /// Their numbers in the grid, in rising order. There is at least one.
    points: Vec<u64>,
    slots: Vec<Known>,
    /// Whether the code at hand may be one that some of the points never come to.
    is_conditional: bool,
    /// Those that every point has.
    warnings: Vec<String>,
}

impl<'s, 'a> Sweep<'s, 'a> {
    pub fn new(scope: &'s mut Scope<'a>, grid: &'s Grid, points: Vec<u64>) -> Swept<Self> {
        scope.move_to(grid, points[0])?;
        Ok(Self {
            slots: vec![Known::No; scope.program.slots.len()],
            scope,
            grid,
            points,
            is_conditional: false,
            warnings: Vec::new(),
        })
    }

    pub fn first_point(&self) -> &Scope<'a> {
        self.scope
    }

    /// The points at which `condition` holds. It must bring no warning.
    pub fn selected(mut self, condition: &Code) -> Swept<Vec<u64>> {
        let holds = self.conditionally(|sweep| sweep.evaluate(condition))?;
        let holds = self.flags(&holds)?;
        let kept = self.points.iter().zip(holds).filter(|(_, holds)| *holds);
        Ok(kept.map(|(&point, _)| point).collect())
    }

    /// The warnings of each point.
    pub fn finish(mut self) -> Swept<Vec<String>> {
        self.share(Vec::new()).map(|()| self.warnings)
    }

    /// Each point's position on `axis`; `None` if they all have the same.
    fn positions(&self, axis: usize) -> Option<impl ExactSizeIterator<Item = u64>> {
        let (stride, length) = (self.grid.stride(axis), self.grid.axes[axis].length);
        let (first, last) = (self.points[0], self.points[self.points.len() - 1]);
        let varies = length > 1 && first / stride != last / stride;
        // The point at which the position next changes. Most points then need no division.
        let (mut position, mut change) = (0, 0);
        let position = move |&point: &u64| {
            if point == change && point > first && position + 1 < length {
                (position, change) = (position + 1, change + stride);
            } else if point >= change {
                (position, change) = (point / stride % length, (point / stride + 1) * stride);
            }
            position
        };
        varies.then(|| self.points.iter().map(position))
    }

    pub fn slot(&mut self, index: usize) -> Swept<Strip> {
        match std::mem::replace(&mut self.slots[index], Known::Open) {
            Known::Open => Err(Unswept::Unsuited),
            Known::Yes(strip) => Ok(strip),
            Known::No => self.defined(index),
        }
        .inspect(|strip| self.slots[index] = Known::Yes(strip.clone()))
    }

    fn defined(&mut self, index: usize) -> Swept<Strip> {
        let slot = &self.scope.program.slots[index];
        let (code, place) = match &slot.definition {
            Definition::Code(code) => (code, &slot.place),
            Definition::Ranged(axis, range) if let Some(positions) = self.positions(*axis) => {
                return Ok(Strip::Numbers(positions.map(|at| range.at(at)).collect()));
            }
            Definition::Listed(axis, choices) if let Some(positions) = self.positions(*axis) => {
                let values = positions.map(|at| match &choices[at as usize].code {
                    Code::Constant(value) => Ok(value.clone()),
                    _ => Err(Unswept::Uneven),
                });
                return plain(values.collect::<Swept<_>>()?);
            }
            Definition::Listed(axis, choices) => {
                let choice = &choices[self.scope.coordinates[*axis] as usize];
                (&choice.code, &choice.place)
            }
            Definition::Data
                if let Some(axis) = self.grid.axis_of(index)
                    && let Some(table) = &self.grid.axes[axis].rows
                    && self.positions(axis).is_some() =>
            {
                return self.read(axis, table, index);
            }
            _ => return self.once(|scope| scope.get(index)),
        };
        self.evaluate(code).map_err(|unswept| match unswept {
            Unswept::Failed(error) => error.at(place).into(),
            other => other,
        })
    }

    /// Fills in all the slots of an axis that is a table, and gives that of `wanted`.
    fn read(&mut self, axis: usize, table: &AxisRows, wanted: usize) -> Swept<Strip> {
        let mut page = Page::default();
        let mut columns = vec![Vec::with_capacity(self.points.len()); table.slots.len()];
        for position in self.positions(axis).into_iter().flatten() {
            let row = table.rows.row(position, &mut page)?;
            for (column, cell) in columns.iter_mut().zip(row) {
                column.push(cell.clone());
            }
        }
        for (&slot, column) in table.slots.iter().zip(columns) {
            self.slots[slot] = Known::Yes(plain(column)?);
        }
        self.slot(wanted)
    }

    fn evaluate(&mut self, code: &Code) -> Swept<Strip> {
        let count = self.points.len();
        match code {
            Code::Constant(value) => Ok(Strip::Same(value.clone())),
            Code::Slot(slot) => self.slot(*slot),
            Code::Measure(measure) => self.measure(*measure),
            Code::Unary(operator, operand) => {
                operations::unary(*operator, &self.evaluate(operand)?, count)
            }
            Code::Binary(operator @ (Binary::And | Binary::Or), parts) => {
                let decided = Code::Constant(Value::Flag(*operator == Binary::Or));
                let outcome = match operator {
                    Binary::Or => self.either(&parts[0], &decided, &parts[1]),
                    _ => self.either(&parts[0], &parts[1], &decided),
                }?;
                self.flags(&outcome).map(|_| outcome)
            }
            Code::Binary(operator, parts) => {
                let operands = [self.evaluate(&parts[0])?, self.evaluate(&parts[1])?];
                operations::binary(*operator, &operands, count, &self.scope.comparer())
            }
            Code::If(parts) => self.either(&parts[0], &parts[1], &parts[2]),
            Code::Function(function, arguments) => {
                let arguments = self.all(arguments)?;
                let comparer = self.scope.comparer();
                operations::each(&arguments, count, |own| function.apply(own, &comparer))
            }
            Code::Statistic(statistic, arguments) => {
                operations::each(&self.all(arguments)?, count, |own| statistic.apply(own))
            }
            Code::OrMissing(inner) => self.evaluate(inner).map_err(|unswept| match unswept {
                Unswept::Failed(error) if error.is_undefined() => Unswept::Uneven,
                other => other,
            }),
            _ if self.is_same_at_all(code)? => self.once(|scope| scope.evaluate(code)),
            _ => Err(Unswept::Uneven),
        }
    }

    fn all(&mut self, codes: &[Code]) -> Swept<Vec<Strip>> {
        codes.iter().map(|code| self.evaluate(code)).collect()
    }

    fn is_same_at_all(&self, code: &Code) -> Swept<bool> {
        let reached = self.scope.program.reached([code]);
        if reached.asks_model {
            return Err(Unswept::Unsuited);
        }
        let mut axes = reached
            .slots
            .iter()
            .flat_map(|&slot| self.grid.axis_of(slot));
        Ok(axes.all(|axis| self.positions(axis).is_none()))
    }

    /// What the first point has, for all.
    fn once(&mut self, value: impl Fn(&Scope) -> Result<Value>) -> Swept<Strip> {
        let value = value(self.scope)?;
        self.share(self.scope.notes.take_warnings())?;
        if matches!(value, Value::Estimate(_)) || carry::varies(&value) {
            return Err(Unswept::Unsuited);
        }
        Ok(Strip::Same(value))
    }

    /// Gives `warnings` to every point.
    fn share(&mut self, warnings: Vec<String>) -> Swept<()> {
        let notes = self.scope.notes;
        if notes.carried.get() || !notes.doubts.borrow().is_empty() {
            return Err(Unswept::Unsuited);
        }
        if self.is_conditional && !warnings.is_empty() {
            return Err(Unswept::Uneven);
        }
        for warning in warnings {
            add_warning(&mut self.warnings, warning);
        }
        Ok(())
    }

    fn flags(&self, strip: &Strip) -> Swept<Vec<bool>> {
        let flag = |point| strip.at(point).flag().map_err(|_| Unswept::Uneven);
        (0..self.points.len()).map(flag).collect()
    }

    fn either(&mut self, condition: &Code, then: &Code, otherwise: &Code) -> Swept<Strip> {
        let condition = self.evaluate(condition)?;
        let holds = self.flags(&condition)?;
        if holds.iter().all(|&own| own == holds[0]) {
            return self.evaluate(if holds[0] { then } else { otherwise });
        }
        let then = self.conditionally(|sweep| sweep.evaluate(then))?;
        let otherwise = self.conditionally(|sweep| sweep.evaluate(otherwise))?;
        let chosen = |(point, holds)| if holds { &then } else { &otherwise }.at(point);
        plain(holds.into_iter().enumerate().map(chosen).collect())
    }

    /// An error in `body` may be one that no point would have met.
    fn conditionally(&mut self, body: impl FnOnce(&mut Self) -> Swept<Strip>) -> Swept<Strip> {
        let outer = std::mem::replace(&mut self.is_conditional, true);
        let outcome = body(self);
        self.is_conditional = outer;
        outcome.map_err(|unswept| match unswept {
            Unswept::Failed(_) => Unswept::Uneven,
            other => other,
        })
    }
}
