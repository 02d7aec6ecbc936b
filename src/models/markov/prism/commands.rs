//! A model's variables and commands, with their names resolved and their types checked.

use super::compile::{Names, Setting};
use crate::error::{Error, Result};
use crate::formats::prism::syntax::{self, Expr, Module, Source, Type};
use crate::math::term::Term;

pub struct Variable {
    pub name: String,
    pub low: i32,
    pub high: i32,
    pub initial: i32,
    pub kind: Type,
}

#[derive(Clone)]
pub struct Assignment {
    pub variable: u32,
    pub value: Term,
}

#[derive(Clone)]
pub struct Update {
    /// A rate, or a probability.
    pub weight: Term,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone)]
pub struct Command {
    pub action: Option<String>,
    pub module: usize,
    /// Its position in the file's order.
    pub number: usize,
    /// Tests that must all hold.
    pub guard: Vec<Term>,
    /// Where the guard has no value.
    pub undefined: Option<Term>,
    pub updates: Vec<Update>,
    pub line: usize,
}

pub struct Declarations {
    pub variables: Vec<Variable>,
    pub commands: Vec<Command>,
}

impl Declarations {
    pub fn of(source: &Source, names: &Names) -> Result<Self> {
        let mut variables = Vec::new();
        let mut owners = Vec::new();
        for ((declared, module), (name, _)) in source.variables().zip(source.names()) {
            variables.push(Variable::new(name, declared, module, source, names)?);
            owners.push(module);
        }
        let scope = Scope {
            source,
            variables: &variables,
            owners: &owners,
        };
        let mut commands = Vec::new();
        for (position, module) in source.modules.iter().enumerate() {
            for written in &source.body(module).commands {
                commands.push(scope.command(written, position, commands.len(), names)?);
            }
        }
        Ok(Self {
            variables,
            commands,
        })
    }
}

impl Variable {
    fn new(
        name: &str,
        declared: &syntax::Variable,
        module: Option<&Module>,
        source: &Source,
        names: &Names,
    ) -> Result<Self> {
        let setting = Setting::of(&source.file, module);
        let place = source.file.on_line(declared.line);
        let value = |expr: &Expr, kind: Type| -> Result<i32> {
            i32::try_from(names.constant(expr, setting, kind)? as i64)
                .map_err(|_| invalid!("`{name}` does not fit in 32 bits").at(&place))
        };
        let (low, high, kind) = match &declared.range {
            Some([low, high]) => (value(low, Type::Int)?, value(high, Type::Int)?, Type::Int),
            None => (0, 1, Type::Bool),
        };
        let initial = match &declared.initial {
            Some(initial) => value(initial, kind)?,
            None => low,
        };
        if !(low..=high).contains(&initial) {
            return Err(
                invalid!("`{name}` starts at {initial}, outside its range {low}..{high}")
                    .at(&place),
            );
        }
        if declared.initial.is_some() && source.initial.is_some() {
            return Err(invalid!(
                "`{name}` has an initial value, but the file has `init … endinit` too"
            )
            .at(&place));
        }
        Ok(Self {
            name: name.to_owned(),
            low,
            high,
            initial,
            kind,
        })
    }

    /// How many values it can take.
    pub fn size(&self) -> usize {
        self.high.abs_diff(self.low) as usize + 1
    }
}

/// The variables that commands refer to.
struct Scope<'a> {
    source: &'a Source,
    variables: &'a [Variable],
    /// Each variable's module, unless it is global.
    owners: &'a [Option<&'a Module>],
}

impl Scope<'_> {
    fn command(
        &self,
        written: &syntax::Command,
        module_number: usize,
        number: usize,
        names: &Names,
    ) -> Result<Command> {
        let module = &self.source.modules[module_number];
        let setting = Setting::of(&self.source.file, Some(module));
        let action = written
            .action
            .as_ref()
            .map(|action| module.renamed(action).to_owned());
        let condition = names.typed_as(&written.guard, setting, Type::Bool)?;
        let mut guard = Vec::new();
        condition.term.conjuncts(&mut guard);
        let mut updates = Vec::new();
        for (weight, changes) in &written.updates {
            let mut assignments = Vec::new();
            for (name, value) in changes {
                let index = self
                    .target(module.renamed(name), module, written, &assignments)
                    .map_err(|error| error.at(&self.source.file.on_line(value.line)))?;
                assignments.push(Assignment {
                    variable: index as u32,
                    value: names.term(value, setting, self.variables[index].kind)?,
                });
            }
            updates.push(Update {
                weight: names.term(weight, setting, Type::Double)?,
                assignments,
            });
        }
        Ok(Command {
            action,
            module: module_number,
            number,
            guard,
            undefined: condition.undefined,
            updates,
            line: written.guard.line,
        })
    }

    /// The variable called `name`, if a command of `module` may set it after the `earlier`
    /// assignments of the same update.
    fn target(
        &self,
        name: &str,
        module: &Module,
        command: &syntax::Command,
        earlier: &[Assignment],
    ) -> Result<usize> {
        let known = || self.variables.iter().map(|variable| &variable.name);
        let Some(index) = known().position(|own| own == name) else {
            return Err(Error::unknown("variable", name, known()));
        };
        match self.owners[index] {
            Some(owner) if owner.name != module.name => {
                Err(invalid!("`{name}` belongs to another module"))
            }
            None if command.action.is_some() => Err(invalid!(
                "`{name}` is global, and a command with an action cannot set it"
            )),
            _ if earlier.iter().any(|own| own.variable as usize == index) => {
                Err(invalid!("`{name}` is set twice"))
            }
            _ => Ok(index),
        }
    }
}
