//! Evaluates code at one point of the grid.

mod accumulate;
mod arguments;
mod fitted;
mod landmarks;
mod measure;
mod sampling;
mod search;
mod sweep;

pub use sweep::Sweep;

use crate::error::{At, Error, Place, Result};
use crate::expr::comparison::Comparer;
use crate::expr::function::{self, Function};
use crate::expr::{Formula, Map, MapEntry, Notes, Value, arithmetic, carry};
use crate::math::lifetime::Lifetime;
use crate::math::parallel::Pool;
use crate::math::term::Binary;
use crate::model::Registry;
use crate::model::batch::gathered;
use crate::model::work::{Engine, Work};
use crate::program::code::{MapPart, Ranging};
use crate::program::grid::{AxisRows, Grid};
use crate::program::rows::Page;
use crate::program::{Code, Definition, Program};
use measure::Question;
use std::cell::RefCell;
use std::sync::Arc;

/// How deeply calls with changed parameters may nest.
const MAX_DEPTH: usize = 32;

#[derive(Clone)]
enum Memo {
    Unknown,
    /// It is being worked out.
    Open,
    /// It rests on an answer that the model has put off.
    Pending,
    Known(Value),
    /// Set by a call or a search, in place of the slot's definition.
    Changed(Value),
}

/// The values of a program's slots at one point, each worked out when first needed.
pub struct Scope<'a> {
    pub(super) program: &'a Program,
    pub(super) work: &'a Work<'a>,
    /// The position on each axis; none outside the grid.
    pub coordinates: smallvec::SmallVec<[u64; 8]>,
    /// For each axis that is a table, the rows at hand.
    pages: Vec<Page>,
    record: usize,
    memo: RefCell<Vec<Memo>>,
    pub notes: &'a Notes,
    question: RefCell<Question>,

    depth: usize,
    /// The sample that it is within, if any.
    sample: Option<&'a sampling::Sample<'a>>,
}

impl<'a> Scope<'a> {
    pub fn new(program: &'a Program, work: &'a Work<'a>, notes: &'a Notes) -> Self {
        let memo = RefCell::new(vec![Memo::Unknown; program.slots.len()]);
        Self {
            program,
            work,
            coordinates: Default::default(),
            pages: Vec::new(),
            record: 0,
            memo,
            notes,
            question: RefCell::default(),

            depth: 0,
            sample: None,
        }
    }

    /// Runs `body` in a scope that belongs to no grid point.
    pub fn detached<T>(program: &Program, body: impl FnOnce(&mut Scope) -> T) -> T {
        let engine = Engine::of(Registry::default(), Pool::default());
        body(&mut Scope::new(program, &engine.work(0), &Notes::default()))
    }

    /// Forgets all values, for a new point.
    pub fn reset(&mut self) {
        self.record = 0;

        self.notes.doubts.borrow_mut().clear();
        self.memo
            .get_mut()
            .iter_mut()
            .for_each(|memo| *memo = Memo::Unknown);
    }

    /// Moves to another record of the slot `records`, and forgets the columns, which may depend on
    /// it.
    pub fn select_record(&mut self, record: usize, records: usize, first_column: usize) {
        self.record = record;
        let columns = self
            .memo
            .get_mut()
            .iter_mut()
            .enumerate()
            .skip(first_column);
        columns
            .filter(|(slot, _)| *slot != records)
            .for_each(|(_, memo)| *memo = Memo::Unknown);
    }

    #[inline]
    pub fn move_to(&mut self, grid: &Grid, point: u64) -> Result<()> {
        self.reset();
        self.coordinates.resize(grid.axes.len(), 0);
        grid.locate(point, &mut self.coordinates);
        for (position, axis) in grid.axes.iter().enumerate() {
            if let Some(rows) = &axis.rows {
                self.take_row(position, rows)?;
            }
        }
        Ok(())
    }

    /// Sets the slots of an axis that is a table from its present row.
    fn take_row(&mut self, axis: usize, table: &AxisRows) -> Result<()> {
        self.pages
            .resize_with(self.coordinates.len(), Page::default);
        let row = table
            .rows
            .row(self.coordinates[axis], &mut self.pages[axis])?;
        // What was read has the intervals of runs, which are no error of a solver.
        let drops_intervals = self.work.bounds_errors && table.label.is_some();
        for (&slot, cell) in table.slots.iter().zip(row) {
            self.memo.get_mut()[slot] = Memo::Changed(match cell {
                Value::Estimate(estimate) if drops_intervals => estimate.mean.into(),
                _ => cell.clone(),
            });
        }
        Ok(())
    }

    /// Takes `value` for what the slot's definition gives at this point.
    pub fn recall(&mut self, slot: usize, value: Value) {
        self.memo.get_mut()[slot] = Memo::Known(value);
    }

    pub fn set(&mut self, slot: usize, value: Value) {
        self.memo.get_mut()[slot] = Memo::Changed(value);
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Result<Value> {
        match self.lookup(slot)? {
            Some(value) => Ok(value),
            None => Err(
                invalid!("`{}` needs a value", self.program.slots[slot].name).at(&self.place(slot)),
            ),
        }
    }

    #[inline]
    fn lookup(&self, index: usize) -> Result<Option<Value>> {
        let slot = &self.program.slots[index];
        match &self.memo.borrow()[index] {
            Memo::Known(value) | Memo::Changed(value) => return Ok(Some(value.clone())),
            Memo::Open => return Err(self.circular(index)),
            Memo::Pending => return Err(Error::pending()),
            Memo::Unknown => {}
        }
        let outside = || invalid!("`{}` is a grid axis, and cannot be used here", slot.name);
        let position = |axis: usize| self.coordinates.get(axis).copied().ok_or_else(outside);
        let (code, place) = match &slot.definition {
            Definition::Unset => return Ok(None),
            Definition::Data => return Err(outside()),
            Definition::Code(code) => (code, &slot.place),
            Definition::Ranged(axis, range) => {
                return Ok(Some(Value::Number(range.at(position(*axis)?))));
            }
            Definition::Listed(axis, choices) => {
                let choice = &choices[position(*axis)? as usize];
                (&choice.code, &choice.place)
            }
            Definition::Field(records, field) => return self.field(*records, *field).map(Some),
        };
        match code {
            Code::Constant(value) => Ok(Some(value.clone())),
            _ => self.remember(index, code, place).map(Some),
        }
    }

    fn remember(&self, slot: usize, code: &Code, place: &Place) -> Result<Value> {
        self.memo.borrow_mut()[slot] = Memo::Open;
        let value = self.evaluate(code).at(place);
        self.memo.borrow_mut()[slot] = match &value {
            Ok(value) => Memo::Known(value.clone()),
            Err(error) if error.is_pending() => Memo::Pending,
            Err(_) => Memo::Unknown,
        };
        value
    }

    fn field(&self, records: usize, field: usize) -> Result<Value> {
        Ok(match self.get(records)? {
            Value::Records(rows) => rows
                .get(self.record)
                .map_or(Value::Missing, |row| row[field].clone()),
            _ => Value::Missing,
        })
    }

    #[cold]
    fn circular(&self, slot: usize) -> Error {
        let slot = &self.program.slots[slot];
        invalid!("circular definition: `{}` depends on itself", slot.name).at(&slot.place)
    }

    /// What calls and searches have set, with all else forgotten.
    #[inline]
    fn changed_slots(&self) -> Vec<Memo> {
        let kept = |memo: &Memo| match memo {
            Memo::Changed(_) => memo.clone(),
            _ => Memo::Unknown,
        };
        self.memo.borrow().iter().map(kept).collect()
    }

    /// Evaluates `code` with some slots changed, and all the others worked out anew.
    pub fn with(
        &self,
        changes: impl IntoIterator<Item = (usize, Value)>,
        code: &Code,
    ) -> Result<Value> {
        self.changed(changes)?.evaluate(code)
    }

    #[inline]
    fn changed(&self, changes: impl IntoIterator<Item = (usize, Value)>) -> Result<Self> {
        if self.depth >= MAX_DEPTH {
            return Err(invalid!(
                "circular definition: calls nest deeper than {MAX_DEPTH} levels"
            ));
        }
        self.work.engine.check_cancelled()?;
        let memo = RefCell::new(self.changed_slots());
        let mut inner = Scope {
            coordinates: self.coordinates.clone(),
            pages: Vec::new(),
            memo,
            question: RefCell::default(),

            depth: self.depth + 1,
            ..*self
        };
        for (slot, value) in changes {
            inner.set(slot, value);
        }
        Ok(inner)
    }

    fn all(&self, codes: &[Code]) -> Result<Vec<Value>> {
        gathered(codes.iter(), |code| self.evaluate(code))
    }

    /// The first of two operands. If it is pending, the second's questions are noted too.
    #[inline]
    fn left(&self, [left, right]: &[Code; 2]) -> Result<Value> {
        let value = self.evaluate(left);
        if value.as_ref().is_err_and(Error::is_pending) {
            _ = self.evaluate(right);
        }
        value
    }

    pub fn evaluate(&self, code: &Code) -> Result<Value> {
        match code {
            Code::Constant(value) => Ok(value.clone()),
            Code::Slot(slot) => self.get(*slot),
            Code::Measure(measure) => self.measure(*measure),
            Code::Unary(operator, operand) => {
                arithmetic::unary(*operator, &self.evaluate(operand)?)
            }
            Code::Binary(operator @ (Binary::And | Binary::Or), parts) => {
                let first = self.evaluate(&parts[0])?.flag()?;
                let is_decided = first == (*operator == Binary::Or);
                if is_decided {
                    return Ok(Value::Flag(first));
                }
                Ok(Value::Flag(self.evaluate(&parts[1])?.flag()?))
            }
            Code::Binary(operator, parts) if operator.compares() => self
                .comparer()
                .compare(*operator, &self.left(parts)?, &self.evaluate(&parts[1])?)
                .map(Value::Flag),
            Code::Binary(operator, parts) => {
                arithmetic::binary(*operator, &self.left(parts)?, &self.evaluate(&parts[1])?)
            }
            Code::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                let holds = self.evaluate(condition)?.flag()?;
                self.evaluate(if holds { then } else { otherwise })
            }
            _ => self.construct(code),
        }
    }

    /// The rarer kinds of code, kept apart so that `evaluate` stays small.
    fn construct(&self, code: &Code) -> Result<Value> {
        Ok(match code {
            Code::List(items) => Value::list(self.all(items)?)?,
            Code::Map(place, parts) => self.mapping(parts, place)?,
            Code::Checked {
                kind,
                name,
                place,
                inner,
            } => {
                let value = self.evaluate(inner).at(place)?;
                self.build(&[value], |value| kind.admit(name, value[0].clone()))
                    .at(place)?
            }
            Code::Function(Function::Item, arguments) => {
                let list = self.evaluate(&arguments[0])?;
                self.build(&[self.evaluate(&arguments[1])?], |index| {
                    function::item(&list, index[0].number()?)
                })?
            }
            Code::Function(function, arguments) => {
                function.apply(&self.all(arguments)?, &self.comparer())?
            }
            Code::Law(constructor, arguments) => {
                self.build(&self.all(arguments)?, |arguments| {
                    let numbers: Vec<f64> =
                        arguments.iter().map(Value::number).collect::<Result<_>>()?;
                    Ok(Value::Law(Arc::new(constructor.build(&numbers)?)))
                })?
            }
            Code::Cdf(formula) => self.build(&[self.evaluate(formula)?], |formula| {
                Ok(Value::Law(Arc::new(Lifetime::from_cdf(
                    formula[0].formula()?.over(&["t"])?,
                )?)))
            })?,
            Code::Fitted(options, arguments) => self.fitted(options, &self.all(arguments)?)?,
            Code::Formula {
                text,
                ast,
                place,
                captures,
            } => {
                let values = captures
                    .iter()
                    .map(|(_, code)| self.evaluate(code))
                    .collect::<Result<Vec<_>>>()?;
                self.build(&values, |values| {
                    let captured = captures
                        .iter()
                        .map(|(name, _)| name.clone())
                        .zip(values.iter().cloned())
                        .collect();
                    Ok(Value::Formula(Arc::new(Formula {
                        text: text.clone(),
                        ast: ast.clone(),
                        captured,
                        place: place.clone(),
                    })))
                })?
            }
            Code::With(changes, inner) => {
                let values = changes
                    .iter()
                    .map(|(slot, code)| Ok((*slot, self.evaluate(code)?)));
                self.with(
                    values.collect::<Result<smallvec::SmallVec<[_; 4]>>>()?,
                    inner,
                )?
            }
            Code::Foreign {
                program,
                measure,
                settings,
            } => {
                let mut other = Scope::new(program, self.work, self.notes);
                other.sample = self.sample;
                for (slot, code) in settings {
                    other.set(*slot, self.evaluate(code)?);
                }
                other.measure(*measure)?
            }
            Code::Over {
                ranging,
                slot,
                parts,
                reached,
            } => match *ranging {
                Ranging::Search(search) => search::search(self, search, false, *slot, parts)?,
                Ranging::WholeSearch(search) => search::search(self, search, true, *slot, parts)?,
                Ranging::Accumulation(kind) => {
                    let reached = reached.get_or_init(|| self.program.reached([&parts[0]]));
                    accumulate::accumulate(self, kind, *slot, parts, reached)?
                }
            },
            Code::Uncertain {
                slot,
                belief,
                arguments,
            } => self.uncertain(*slot, *belief, arguments)?,
            Code::Sampled {
                question,
                subject,
                argument,
            } => self.sampled(*question, subject, argument)?,
            Code::OrMissing(inner) => match self.evaluate(inner) {
                Err(error) if error.is_undefined() => Value::Missing,
                value => value?,
            },
            Code::Statistic(statistic, arguments) => self
                .build(&self.all(arguments)?, |arguments| {
                    statistic.apply(arguments)
                })?,
            _ => self.evaluate(code)?,
        })
    }

    fn mapping(&self, parts: &[MapPart], place: &Place) -> Result<Value> {
        let values = parts
            .iter()
            .map(|part| self.evaluate(&part.code).at(&part.place))
            .collect::<Result<Vec<_>>>()?;
        self.build(&values, |values| {
            let entries = parts.iter().zip(values).map(|(part, value)| MapEntry {
                key: part.key.clone(),
                place: part.place.clone(),
                value: value.clone(),
            });
            let map = Map::new(entries.collect(), place.clone());
            Ok(Value::Map(Arc::new(map)))
        })
    }

    fn build(&self, parts: &[Value], make: impl Fn(&[Value]) -> Result<Value>) -> Result<Value> {
        carry::build(parts, self.notes, make)
    }

    fn comparer(&self) -> Comparer<'_> {
        Comparer {
            notes: self.notes,
            by_means: self.work.bounds_errors || self.notes.by_means.get(),
        }
    }

    /// Ends a shard's share of the runs, at the first that depends on what all the shards' runs
    /// will give.
    pub(super) fn give_up_share(&self) -> Error {
        self.notes.stepwise.set(true);
        invalid!("the next runs depend on the outcome of these")
    }
}
