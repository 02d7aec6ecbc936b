//! PRISM files as trees. Every `line` is a line of the file.

use crate::error::{Place, Result};
use crate::math::chain::decision::Direction;
use crate::math::term::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Int,
    Double,
    Bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum ModelType {
    Dtmc,
    Ctmc,
    #[default]
    Mdp,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub form: Form,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal(f64, Type),
    Name(String),
    Label(String),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// The condition, the value if it holds, and the value if not.
    If(Box<[Expr; 3]>),
    Call(String, Vec<Expr>),
    /// P, S or R, with its `min` or `max`, and with a threshold unless it asks for the number.
    Query(Box<Query>, Option<Direction>, Option<(Binary, Box<Expr>)>),
    /// `E`: whether some path does so. `A` is that none does otherwise.
    Exists(Box<Path>),
    /// The operation, the property, and the states.
    Filter(String, Box<[Expr; 2]>),
    /// A path operator, which stands only inside the brackets of another operator.
    Temporal(Box<Path>),
}

impl Expr {
    pub fn not(self) -> Self {
        Self {
            line: self.line,
            form: Form::Unary(Unary::Not, Box::new(self)),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            line: self.line,
            form: Form::Binary(Binary::And, Box::new([self, other])),
        }
    }

    pub fn truth(holds: bool, line: usize) -> Self {
        Self {
            form: Form::Literal(f64::from(holds), Type::Bool),
            line,
        }
    }

    /// Whether it speaks of a path, and not of one state.
    pub fn is_temporal(&self) -> bool {
        match &self.form {
            Form::Temporal(_) => true,
            Form::Unary(_, inner) => inner.is_temporal(),
            Form::Binary(_, parts) => parts.iter().any(Self::is_temporal),
            Form::If(parts) => parts.iter().any(Self::is_temporal),
            Form::Call(_, arguments) => arguments.iter().any(Self::is_temporal),
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Query {
    Probability(Path),
    LongRun(Expr),
    Reward(Rewarded, Gathering),
}

#[derive(Clone, Debug)]
pub enum Path {
    Next(Expr),
    /// `hold U goal`, or its negation. `F`, `G`, `W`, `R` and a condition on the first state are
    /// all of this form.
    Until {
        hold: Expr,
        goal: Expr,
        negated: bool,
        window: Window,
    },
}

impl Path {
    pub fn not(self) -> Self {
        match self {
            Self::Next(goal) => Self::Next(goal.not()),
            Self::Until {
                hold,
                goal,
                negated,
                window,
            } => Self::Until {
                hold,
                goal,
                negated: !negated,
                window,
            },
        }
    }
}

#[derive(Clone, Debug)]
pub enum Rewarded {
    /// A reward structure by its name or number; the first if none is given.
    Structure(Option<Expr>),
    /// Storm's `T`.
    Time,
}

/// Each end, with whether it is strict.
#[derive(Clone, Debug, Default)]
pub struct Window {
    pub from: Option<(Expr, bool)>,
    pub to: Option<(Expr, bool)>,
}

/// What stands in the brackets of `R` or `T`.
#[derive(Clone, Debug)]
pub enum Gathering {
    /// Up to the second condition, along paths that keep to the first; infinite if some do not get
    /// there.
    Until(Expr, Expr),
    /// `C<=t`, or `C` for all time.
    Cumulative(Option<Expr>),
    /// `I=t`.
    Instant(Expr),
    LongRun,
}

pub struct Constant {
    pub name: String,
    pub kind: Type,
    pub value: Option<Expr>,
    pub line: usize,
}

pub struct Variable {
    pub name: String,
    /// The lowest and the highest value. None for a boolean.
    pub range: Option<[Expr; 2]>,
    pub initial: Option<Expr>,
    pub line: usize,
}

pub struct Command {
    pub action: Option<String>,
    pub guard: Expr,
    /// Each weight, with its assignments.
    pub updates: Vec<(Expr, Vec<(String, Expr)>)>,
}

#[derive(Default)]
pub struct Module {
    pub name: String,
    pub variables: Vec<Variable>,
    pub commands: Vec<Command>,
    /// For a renamed copy: the module that it copies, and each name with its replacement.
    pub copy_of: Option<String>,
    pub renaming: Vec<(String, String)>,
    pub line: usize,
}

pub struct Reward {
    /// For a transition reward: its action, or none for transitions with no action.
    pub action: Option<Option<String>>,
    pub guard: Expr,
    pub value: Expr,
}

pub struct Composition {
    pub operation: Operation,
    pub line: usize,
}

pub enum Operation {
    Module(String),
    /// Another system, by its name.
    Reference(String),
    Parallel(Synchronising, Vec<Composition>),
    Rename(Box<Composition>, Vec<NewName>),
}

/// An action with its new name, or with none to hide it.
pub type NewName = (String, Option<String>);

pub enum Synchronising {
    OnShared,
    On(Vec<String>),
}

pub struct Property {
    pub name: Option<String>,
    /// Its mistake matters only if it is asked for.
    pub expr: Result<Expr>,
    /// Whether its end had to be guessed, which makes the numbers of those after it doubtful.
    pub end_is_guessed: bool,
}

/// A model file, or a property file.
#[derive(Default)]
pub struct Source {
    pub file: Place,
    pub model_type: ModelType,
    /// Whether the file names none.
    pub is_untyped: bool,
    pub constants: Vec<Constant>,
    pub formulas: Vec<(String, Expr)>,
    pub labels: Vec<(String, Expr)>,
    pub globals: Vec<Variable>,
    pub modules: Vec<Module>,
    pub initial: Option<Expr>,
    /// Each reward structure, with its name.
    pub rewards: Vec<(Option<String>, Vec<Reward>)>,
    /// Each `system … endsystem`, with its name. The first is the model's.
    pub systems: Vec<(Option<String>, Composition)>,
    pub properties: Vec<Property>,
}

impl Module {
    pub fn renamed<'a>(&'a self, name: &'a str) -> &'a str {
        self.renaming
            .iter()
            .find(|(old, _)| old == name)
            .map_or(name, |(_, new)| new)
    }
}

impl Source {
    /// The module that has a module's variables and commands: itself, or the one that it copies.
    pub fn body<'a>(&'a self, module: &'a Module) -> &'a Module {
        self.modules
            .iter()
            .find(|original| Some(&original.name) == module.copy_of.as_ref())
            .unwrap_or(module)
    }

    /// Each variable, with its module unless it is global. Globals come first.
    pub fn variables(&self) -> impl Iterator<Item = (&Variable, Option<&Module>)> {
        let local = self.modules.iter().flat_map(|module| {
            self.body(module)
                .variables
                .iter()
                .map(move |variable| (variable, Some(module)))
        });
        self.globals
            .iter()
            .map(|variable| (variable, None))
            .chain(local)
    }

    /// The names of the variables, constants and formulas, with their lines.
    pub fn names(&self) -> impl Iterator<Item = (&str, usize)> {
        let variables = self.variables().map(|(variable, module)| match module {
            Some(module) if module.copy_of.is_some() => {
                (module.renamed(&variable.name), module.line)
            }
            _ => (variable.name.as_str(), variable.line),
        });
        let constants = self
            .constants
            .iter()
            .map(|constant| (constant.name.as_str(), constant.line));
        variables.chain(constants).chain(
            self.formulas
                .iter()
                .map(|(name, formula)| (name.as_str(), formula.line)),
        )
    }
}
