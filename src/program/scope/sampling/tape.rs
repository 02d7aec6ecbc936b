//! A sampled expression that is plain arithmetic on its inputs, as a list of steps on numbers.
//!
//! What no input reaches is worked out once, and an input, with each costly function of it,
//! once for all the points that share it. The numbers are those of the full evaluation, which takes
//! over wherever one is
//! undefined.

use super::inputs::Sample;
use crate::expr::Value;
use crate::expr::belief::Belief;
use crate::math::term::{Binary, Unary};
use crate::model::UncertainInput;
use crate::program::scope::Memo;
use crate::program::{Code, Definition, Scope};
use std::collections::HashMap;

/// Operands are the positions of earlier steps.
enum Step {
    Constant(f64),
    Input {
        slot: usize,
        belief: Belief,
        arguments: Vec<Value>,
    },
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
}

#[derive(Clone, Copy)]
struct Operand {
    position: usize,
    is_flag: bool,
}

pub struct Tape {
    steps: Vec<Step>,
    result: Operand,
}

/// One thread's numbers: each step's last value, and what it has lately worked out.
#[derive(Default)]
pub struct Registers {
    values: Vec<f64>,
    recent: Vec<Recent>,
}

/// A function's last arguments, with its values. Sobol's indices mix two points, which take the
/// places by turns.
#[derive(Clone, Copy)]
struct Recent([(u64, f64); 2]);

impl Recent {
    const EMPTY: Self = Self([(f64::NAN.to_bits(), f64::NAN); 2]);

    #[inline]
    fn of(&mut self, argument: f64, function: impl FnOnce() -> f64) -> f64 {
        let bits = argument.to_bits();
        if let Some(&(_, value)) = self.0.iter().find(|(known, _)| *known == bits) {
            return value;
        }
        let value = function();
        self.0 = [(bits, value), self.0[0]];
        value
    }
}

struct Recorder<'a> {
    scope: &'a Scope<'a>,
    steps: Vec<Step>,
    slots: HashMap<usize, Operand>,
}

impl Recorder<'_> {
    fn push(&mut self, step: Step, is_flag: bool) -> Operand {
        self.steps.push(step);
        Operand {
            position: self.steps.len() - 1,
            is_flag,
        }
    }

    /// The value of code that is the same at every sample, if this is such code.
    fn settled(&self, code: &Code) -> Option<Value> {
        let program = self.scope.program;
        let reached = program.reached([code]);
        let is_sampled = program
            .uncertainty
            .slots
            .iter()
            .any(|slot| reached.slots.contains(slot));
        if is_sampled || reached.asks_model || reached.has_calls || reached.has_fit {
            return None;
        }
        self.scope.evaluate(code).ok()
    }

    fn constant(&mut self, value: &Value) -> Option<Operand> {
        match *value {
            Value::Number(x) => Some(self.push(Step::Constant(x), false)),
            Value::Flag(flag) => Some(self.push(Step::Constant(flag.into()), true)),
            _ => None,
        }
    }

    fn slot(&mut self, slot: usize) -> Option<Operand> {
        if let Some(known) = self.slots.get(&slot) {
            return Some(*known);
        }
        let memo = self.scope.memo.borrow()[slot].clone();
        let operand = match (memo, &self.scope.program.slots[slot].definition) {
            (Memo::Changed(value), _) => self.constant(&value)?,
            (Memo::Unknown | Memo::Known(_), Definition::Code(code)) => self.record(code)?,
            _ => return None,
        };
        self.slots.insert(slot, operand);
        Some(operand)
    }

    fn record(&mut self, code: &Code) -> Option<Operand> {
        Some(match code {
            Code::Uncertain {
                slot,
                belief,
                arguments,
            } if *belief != Belief::Choice => {
                let arguments = arguments.iter().map(|code| self.settled(code));
                let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
                if arguments.iter().any(crate::expr::carry::varies) {
                    return None;
                }
                self.push(
                    Step::Input {
                        slot: *slot,
                        belief: *belief,
                        arguments,
                    },
                    false,
                )
            }
            Code::Constant(value) => self.constant(value)?,
            Code::Unary(operator, operand) => {
                let operand = self.record(operand)?;
                let is_logic = *operator == Unary::Not;
                (operand.is_flag || !is_logic).then_some(())?;
                self.push(Step::Unary(*operator, operand.position), is_logic)
            }
            Code::Binary(operator, parts) => {
                let (a, b) = (self.record(&parts[0])?, self.record(&parts[1])?);
                let is_logic = matches!(operator, Binary::And | Binary::Or);
                ((a.is_flag && b.is_flag) || !is_logic).then_some(())?;
                self.push(
                    Step::Binary(*operator, a.position, b.position),
                    is_logic || operator.compares(),
                )
            }
            Code::Uncertain { .. } => return None,
            _ if let Some(value) = self.settled(code) => self.constant(&value)?,
            Code::Slot(slot) => self.slot(*slot)?,
            _ => return None,
        })
    }
}

impl Tape {
    /// `None` unless `code` is plain arithmetic.
    pub fn record(scope: &Scope, code: &Code) -> Option<Self> {
        let mut recorder = Recorder {
            scope,
            steps: Vec::new(),
            slots: HashMap::new(),
        };
        let result = recorder.record(code)?;
        Some(Self {
            steps: recorder.steps,
            result,
        })
    }

    /// `None` if a step is undefined here.
    pub fn play(&self, sample: &Sample, registers: &mut Registers) -> Option<Value> {
        let Registers { values, recent } = registers;
        values.clear();
        recent.resize(self.steps.len(), Recent::EMPTY);
        for (step, recent) in self.steps.iter().zip(recent) {
            let x = match *step {
                Step::Constant(x) => x,
                Step::Input {
                    slot,
                    belief,
                    ref arguments,
                } => {
                    let input = UncertainInput {
                        key: slot as u64,
                        parts: 1,
                        name: &String::new,
                    };
                    let share = sample.share(&input, 0)?;
                    recent.of(share, || {
                        let value = belief.value(arguments, Some(share));
                        value.and_then(|value| value.number()).unwrap_or(f64::NAN)
                    })
                }
                Step::Unary(operator, operand) => {
                    recent.of(values[operand], || operator.apply(values[operand]))
                }
                Step::Binary(Binary::Power, a, b) if matches!(self.steps[b], Step::Constant(_)) => {
                    recent.of(values[a], || Binary::Power.apply(values[a], values[b]))
                }
                Step::Binary(operator, a, b) => operator.apply(values[a], values[b]),
            };
            if x.is_nan() {
                return None;
            }
            values.push(x);
        }
        let x = values[self.result.position];
        Some(if self.result.is_flag {
            Value::Flag(x != 0.0)
        } else {
            Value::Number(x)
        })
    }
}
