//! From syntax to code: names are resolved, and constants folded.

mod call;
mod fitted;
mod names;
mod parameter;
mod ranging;
mod uncertain;

use crate::error::{At, Place, Result};
use crate::expr::function::Function;
use crate::expr::{self, Ast, Value};
use crate::input::yaml::Node;
use crate::input::{Format, Input};
use crate::math::term::Binary;
use crate::model::{Common, Kind, Model, Registry};
use crate::program::code::Vocabulary;
use crate::program::files::Folder;
use crate::program::{Code, Definition, Program, Scope, Slot};
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Compiler {
    pub program: Program,
    /// The slots that some expression reads.
    pub used: BTreeSet<usize>,
    /// Those of them that an expression reads, and not only a formula that is left for the model.
    pub evaluated: BTreeSet<usize>,
    /// Each mapping's name, with each key that the manifest gives it.
    pub keys: BTreeSet<(String, String)>,
    /// The slots before this one are parameters and grid names; columns follow.
    pub first_column: usize,
    /// The column being defined. Inside its own definition, its name means the measure.
    pub defining: Option<usize>,
    /// Whether it has come to the columns and claims.
    pub is_past_inputs: bool,
    in_branch: bool,
    /// The slots that are varied around the piece being compiled, outermost first.
    locals: Vec<usize>,
    pub folder: Folder,
    /// Slots whose values name failure logs.
    pub(super) logs: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Compiler {
    /// A compiler for expressions over a table's columns, which have values only once a scope sets
    /// them.
    pub fn over(names: &[String], vocabulary: &Vocabulary) -> Self {
        let program = Program {
            vocabulary: vocabulary.clone(),
            ..Program::default()
        };
        let mut compiler = Self {
            program,
            first_column: usize::MAX,
            ..Self::default()
        };
        for name in names {
            compiler.add(name, None, &Place::default());
        }
        compiler
    }

    pub fn add(&mut self, name: &str, kind: Option<&'static Kind>, place: &Place) -> usize {
        self.program.slots.push(Slot {
            name: name.to_owned(),
            kind,
            definition: Definition::Unset,
            place: place.clone(),
            is_local: false,
        });
        self.program.slots.len() - 1
    }

    fn add_local(&mut self, name: &str, place: &Place) -> usize {
        let slot = self.add(name, None, place);
        self.program.slots[slot].is_local = true;
        slot
    }

    /// The number that a scalar stands for, which may be an expression of the parameters but not of
    /// the grid.
    pub fn number(&mut self, node: &Node) -> Result<f64> {
        let code = self.expression(node)?;
        match Scope::detached(&self.program, |scope| scope.evaluate(&code)?.number()) {
            Err(error) if error.is_pending() => {
                Err(invalid!("a program's measure cannot be used here"))
            }
            number => number,
        }
        .at(&node.place)
    }

    pub fn expression(&mut self, node: &Node) -> Result<Code> {
        expr::parse(node.text()?)
            .and_then(|ast| self.compile(&ast, &node.place))
            .at(&node.place)
    }

    fn all(&mut self, asts: &[Ast], place: &Place) -> Result<Vec<Code>> {
        asts.iter().map(|ast| self.compile(ast, place)).collect()
    }

    pub fn compile(&mut self, ast: &Ast, place: &Place) -> Result<Code> {
        let mut inner = |ast: &Ast| self.compile(ast, place);
        let code = match ast {
            Ast::Number(x) => Code::Constant(Value::Number(*x)),
            Ast::Text(text) => Code::Constant(Value::text(text)),
            Ast::Name(name) => {
                self.note_hidden_field(name, place);
                self.resolve(name)
                    .ok_or_else(|| self.unknown("name", name, &[]))?
            }
            Ast::List(items) => Code::List(self.all(items, place)?),
            Ast::Unary(operator, operand) => Code::Unary(*operator, Box::new(inner(operand)?)),
            Ast::Binary(operator @ (Binary::And | Binary::Or), left, right) => Code::Binary(
                *operator,
                Box::new([inner(left)?, self.branch(right, place)?]),
            ),
            Ast::Binary(operator, left, right) => {
                Code::Binary(*operator, Box::new([inner(left)?, inner(right)?]))
            }
            Ast::If(parts) => Code::If(Box::new([
                inner(&parts[0])?,
                self.branch(&parts[1], place)?,
                self.branch(&parts[2], place)?,
            ])),
            Ast::Call {
                name,
                arguments,
                named,
            } => self.call(name, arguments, named, place)?,
        };
        self.note_unknown_choice(&code, place);
        self.folded(code)
    }

    /// Warns of `attack == "paralel"`, which can never hold.
    fn note_unknown_choice(&mut self, code: &Code, place: &Place) {
        let (Code::Binary(Binary::Equal | Binary::NotEqual, _)
        | Code::Function(Function::Among, _)) = code
        else {
            return;
        };
        let (slot, value) = match code.operands()[..] {
            [Code::Slot(slot), Code::Constant(value)]
            | [Code::Constant(value), Code::Slot(slot)] => (slot, value),
            _ => return,
        };
        let Slot {
            name,
            kind: Some(kind @ Kind::Choice(words)),
            ..
        } = &self.program.slots[*slot]
        else {
            return;
        };
        for text in value
            .items()
            .iter()
            .filter_map(Value::as_str)
            .filter(|text| kind.word(text).is_none())
        {
            self.warnings.push(format!(
                "{place}: `{name}` is never `{text}`; it is one of {}",
                words.join(", ")
            ));
        }
    }

    /// Compiles what a condition may skip, so a constant such as `0/0` in it is no error yet.
    fn branch(&mut self, ast: &Ast, place: &Place) -> Result<Code> {
        let outer = std::mem::replace(&mut self.in_branch, true);
        let code = self.compile(ast, place);
        self.in_branch = outer;
        code
    }

    /// Evaluates now what needs no grid point. Logs are fitted later, so that an unused one costs
    /// nothing.
    pub(super) fn folded(&self, code: Code) -> Result<Code> {
        let needs_point = matches!(
            code,
            Code::Constant(_)
                | Code::Slot(_)
                | Code::Measure(_)
                | Code::With(..)
                | Code::Over { .. }
                | Code::Sampled { .. }
                | Code::Fitted(..)
                | Code::Foreign { .. }
        );
        if needs_point
            || !code
                .operands()
                .iter()
                .all(|operand| matches!(operand, Code::Constant(_)))
        {
            return Ok(code);
        }
        match Scope::detached(&Program::default(), |scope| scope.evaluate(&code)) {
            Err(_) if self.in_branch => Ok(code),
            value => value.map(Code::Constant),
        }
    }

    /// A compiler whose slots are a model's parameters, with their defaults.
    pub fn for_model(model: &Arc<dyn Model>, models: &Registry) -> Result<Self> {
        let vocabulary = Vocabulary {
            models: models.clone(),
        };
        let program = Program {
            model: Some(model.clone()),
            vocabulary,
            ..Program::default()
        };
        let mut compiler = Self {
            program,
            ..Self::default()
        };
        for parameter in model.declaration().parameters() {
            let slot = compiler.add(parameter.name, Some(&parameter.kind), &Place::default());
            compiler
                .program
                .aliases
                .insert(format!("model.{}", parameter.name), slot);
            if let Some(default) = parameter.default {
                let code = compiler.parameter(
                    &Node::scalar(default, &Place::default()),
                    &parameter.kind,
                    parameter.name,
                )?;
                compiler.program.slots[slot].definition = Definition::Code(code);
            }
        }
        compiler.program.common = Common::NAMES.map(|name| compiler.program.slot(name));
        Ok(compiler)
    }

    /// Reads a file that the manifest names, once.
    pub fn file(&mut self, name: &str, format: Format) -> Result<Arc<Input>> {
        self.folder.read_once(name, format, &mut self.program.files)
    }

    /// Reads the logs that are named through parameters, so that every input is known before any
    /// work starts.
    pub fn read_logs(&mut self) -> Result<()> {
        for slot in std::mem::take(&mut self.logs) {
            let slot = &self.program.slots[slot];
            let names: Vec<_> = slot.constants().map(Value::to_string).collect();
            let place = slot.place.clone();
            for name in &names {
                self.file(name, Format::Log).at(&place)?;
            }
        }
        Ok(())
    }
}
