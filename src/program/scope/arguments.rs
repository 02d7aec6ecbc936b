//! A scope as a model sees it.

use super::Memo;
use crate::error::{Place, Result};
use crate::expr::{Value, carry};
use crate::model::work::Work;
use crate::model::{Accuracy, Arguments, Common, Given, ParameterId, Plain, UncertainInput};
use crate::program::{Code, Definition, Scope};

/// How many of an axis's times share one simulation.
const TIMES_AT_ONCE: u64 = 1024;

impl Scope<'_> {
    /// A slot's value as the model is to see it.
    #[inline]
    fn admitted(&self, index: usize) -> Result<Option<Value>> {
        let value = match self.lookup(index)? {
            Some(value) if carry::varies(&value) => Some(self.settled(&value)?),
            value => value,
        };
        let slot = &self.program.slots[index];
        match (value, slot.kind) {
            (Some(Value::Missing), _) => Ok(None),
            (Some(value), Some(kind)) => kind
                .admit(&slot.name, value)
                .map(Some)
                .map_err(|error| error.at(&self.place(index))),
            (value, _) => Ok(value),
        }
    }

    pub(super) fn place(&self, index: usize) -> Place {
        let slot = &self.program.slots[index];
        match &slot.definition {
            Definition::Data => slot.place.clone(),
            // A changed value has no line of its own: the expression that made the call supplies
            // one.
            _ if matches!(self.memo.borrow()[index], Memo::Changed(_)) => Place::default(),
            Definition::Listed(axis, choices) if let Some(&at) = self.coordinates.get(*axis) => {
                choices[at as usize].place.clone()
            }
            _ => slot.place.clone(),
        }
    }

    /// The value with the simulated numbers in it noted and made plain.
    #[cold]
    fn settled(&self, value: &Value) -> Result<Value> {
        if self.work.runs_of.is_some() {
            return Err(self.give_up_share());
        }
        let question = &mut *self.question.borrow_mut();
        carry::gather(value, &mut question.sources);
        carry::settle(value, question.shift.as_ref())
    }
}

impl Arguments for Scope<'_> {
    fn argument(&self, id: ParameterId) -> Result<Option<Value>> {
        self.program
            .slot_of(id)
            .map_or(Ok(None), |slot| self.admitted(slot))
    }

    fn at_hand(&self, id: ParameterId) -> Option<Plain> {
        let index = self.program.slot_of(id)?;
        let slot = &self.program.slots[index];
        let (Some(kind), Memo::Unknown) = (slot.kind, &self.memo.borrow()[index]) else {
            return None;
        };
        let code = match &slot.definition {
            Definition::Code(code) => code,
            Definition::Listed(axis, choices) => {
                &choices[*self.coordinates.get(*axis)? as usize].code
            }
            Definition::Ranged(axis, range) => {
                let x = range.at(*self.coordinates.get(*axis)?);
                return kind.takes_as_it_is(x).then_some(Plain::Number(x));
            }
            _ => return None,
        };
        // Constants were admitted when they were compiled.
        match code {
            Code::Constant(Value::Number(x)) => Some(Plain::Number(*x)),
            Code::Constant(Value::Word(_, position)) => position.map(Plain::Choice),
            _ => None,
        }
    }

    fn name_of(&self, id: ParameterId) -> &str {
        match id {
            ParameterId::Own(slot) => &self.program.slots[slot].name,
            ParameterId::Common(common) => Common::NAMES[common as usize],
        }
    }

    fn place_of(&self, id: ParameterId) -> Place {
        self.program
            .slot_of(id)
            .map_or_else(Place::default, |slot| self.place(slot))
    }

    fn given(&self, kind: &str, name: &str) -> Result<Option<Given>> {
        let slots = self
            .program
            .offered
            .get(name)
            .into_iter()
            .flatten()
            .filter(|offered| offered.kind == kind);
        // A call changes a name under any of its spellings, so a changed slot goes first.
        let mut slots: smallvec::SmallVec<[usize; 2]> = slots.map(|offered| offered.slot).collect();
        slots.sort_by_key(|&slot| !matches!(self.memo.borrow()[slot], Memo::Changed(_)));
        for slot in slots {
            if let Some(value) = self.admitted(slot)? {
                return Ok(Some(Given {
                    value,
                    place: self.place(slot),
                }));
            }
        }
        Ok(None)
    }

    fn is_sampled(&self) -> bool {
        self.sample.is_some()
    }

    fn gives_any(&self) -> bool {
        !self.program.offered.is_empty()
    }

    fn each_name(&self, visit: &mut dyn FnMut(&str, &Value) -> Result<()>) -> Result<()> {
        for slot in self.program.own_names.clone() {
            let value = self.admitted(slot)?.unwrap_or(Value::Missing);
            visit(&self.program.slots[slot].name, &value)
                .map_err(|error| error.at(&self.place(slot)))?;
        }
        Ok(())
    }

    fn times(&self) -> Vec<f64> {
        let slot = self
            .program
            .slot_of(Common::Time.into())
            .filter(|&slot| !matches!(self.memo.borrow()[slot], Memo::Changed(_)));
        let window = |axis: usize, length: u64| {
            let first = self
                .coordinates
                .get(axis)
                .map_or(length, |at| at - at % TIMES_AT_ONCE);
            first..length.min(first + TIMES_AT_ONCE)
        };
        match slot.map(|slot| &self.program.slots[slot].definition) {
            Some(Definition::Ranged(axis, range)) => {
                window(*axis, range.len()).map(|at| range.at(at)).collect()
            }
            Some(Definition::Listed(axis, choices)) => window(*axis, choices.len() as u64)
                .filter_map(|at| {
                    if let Code::Constant(Value::Number(x)) = choices[at as usize].code {
                        Some(x)
                    } else {
                        None
                    }
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    #[inline]
    fn share_of(&self, input: &UncertainInput) -> Option<f64> {
        let share = self.sample?.share(input, 0)?;
        self.note_drawn(input.name, &format_args!("its {:.2}% point", 100.0 * share));
        Some(share)
    }

    fn warn(&self, message: String) {
        self.notes.warn(message);
    }

    fn state_accuracy(&self, accuracy: Accuracy) {
        let stated = &mut self.question.borrow_mut().accuracy;
        *stated = stated.or_worse(accuracy);
    }

    fn work(&self) -> &Work<'_> {
        self.work
    }
}
