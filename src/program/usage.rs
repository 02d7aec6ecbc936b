//! Which names an expression computes with, and which it only shows or compares with text.

use super::{Code, Program};
use crate::expr::function::Function;
use crate::expr::{Ast, Value};
use crate::math::term::Binary;
use crate::model::Kind;
use std::collections::BTreeSet;

/// Gathers the slots that are used as numbers, directly or through other slots.
pub struct NumericUse<'a> {
    program: &'a Program,
    pub slots: BTreeSet<usize>,
}

fn has_text(code: &Code) -> bool {
    let is_text = |item: &Value| matches!(item, Value::Text(_) | Value::Word(..));
    matches!(code, Code::Constant(value) if value.items().iter().any(is_text))
}

/// Whether a formula has `name` anywhere but in a comparison with text.
fn computes_with(ast: &Ast, name: &str) -> bool {
    match ast {
        Ast::Name(own) => own == name,
        Ast::Binary(Binary::Equal | Binary::NotEqual, left, right)
            if matches!((&**left, &**right), (Ast::Text(_), _) | (_, Ast::Text(_))) =>
        {
            false
        }
        _ => ast
            .children()
            .into_iter()
            .any(|child| computes_with(child, name)),
    }
}

impl<'a> NumericUse<'a> {
    /// Starts from what the program's own definitions compute with.
    pub fn of(program: &'a Program) -> Self {
        let mut usage = Self {
            program,
            slots: BTreeSet::new(),
        };
        for slot in &program.slots {
            for code in slot.codes() {
                usage.given_to(slot.kind, code);
            }
        }
        usage
    }

    pub fn slot(&mut self, slot: usize) {
        if self.slots.insert(slot) {
            for code in self.program.slots[slot].codes() {
                self.code(code, true);
            }
        }
    }

    /// Notes `code` as the value of a parameter of `kind`, or of a name of the manifest's own.
    fn given_to(&mut self, kind: Option<&Kind>, code: &Code) {
        self.code(code, kind.is_some_and(|kind| !kind.is_text()));
    }

    fn each<'c>(&mut self, codes: impl IntoIterator<Item = &'c Code>, as_number: bool) {
        for code in codes {
            self.code(code, as_number);
        }
    }

    /// `as_number` says whether the value of `code` itself is computed with.
    pub fn code(&mut self, code: &Code, as_number: bool) {
        let operands = code.operands();
        match code {
            Code::Slot(slot) if as_number => self.slot(*slot),
            Code::Binary(Binary::Equal | Binary::NotEqual, _)
            | Code::Function(Function::Among, _) => {
                let is_numeric = !operands.iter().copied().any(has_text);
                self.each(operands, is_numeric);
            }
            Code::If(parts) => {
                self.code(&parts[0], true);
                self.each(&parts[1..], as_number);
            }
            Code::List(items) => self.each(items, as_number),
            Code::Checked { kind, inner, .. } => self.given_to(Some(kind), inner),
            Code::Formula { ast, captures, .. } => {
                for (name, code) in captures {
                    self.code(code, computes_with(ast, name));
                }
            }
            Code::With(changes, inner) => {
                for (slot, code) in changes {
                    let is_text = self.program.slots[*slot].kind.is_some_and(Kind::is_text);
                    self.code(code, !is_text);
                }
                self.code(inner, as_number);
            }
            Code::Sampled { .. } => self.each(code.children(), true),
            Code::Over { parts, .. } => self.each(parts.iter(), true),
            _ => self.each(operands, true),
        }
    }
}
