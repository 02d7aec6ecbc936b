//! From syntax to code: names are resolved, and constants folded.

use super::code::Search;
use super::function::{self, Function};
use super::{Ast, Binary, Code, Definition, Program, Scope, Slot, Unary, Value};
use crate::error::{At, Error, Place, Result};
use crate::input::yaml::Node;
use crate::input::{Format, Input};
use crate::lifetime::{self, Constructor};
use crate::models::{Kind, Measure, Model};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default)]
pub struct Compiler {
    pub program: Program,
    /// The slots that some expression reads.
    pub used: BTreeSet<usize>,
    /// The slots before this one are parameters and grid names; columns follow.
    pub first_column: usize,
    /// The column being defined. Inside its own definition, its name means the measure.
    pub defining: Option<usize>,
    /// Whether it has come to the columns and claims.
    pub is_past_inputs: bool,
    in_branch: bool,
    /// The folder that file names are relative to, and what messages call it.
    pub folder: (PathBuf, PathBuf),
    /// Slots whose values name failure logs.
    pub(super) logs: Vec<usize>,
    pub warnings: Vec<String>,
}

impl Compiler {
    /// A compiler for expressions over a table's columns, which have values only once a scope sets them.
    pub fn over(names: &[String]) -> Self {
        let mut compiler = Self { first_column: usize::MAX, ..Self::default() };
        names.iter().for_each(|name| _ = compiler.add(name, None, &Place::default()));
        compiler
    }

    pub fn add(&mut self, name: &str, kind: Option<&'static Kind>, place: &Place) -> usize {
        self.program.slots.push(Slot {
            name: name.to_owned(),
            kind,
            definition: Definition::Unset,
            place: place.clone(),
        });
        self.program.slots.len() - 1
    }

    /// The number that a scalar stands for, which may be an expression of the parameters but not of the grid.
    pub fn number(&mut self, node: &Node) -> Result<f64> {
        let code = self.expression(node)?;
        Scope::detached(&self.program, |scope| scope.evaluate(&code)?.number()).at(&node.place)
    }

    pub fn expression(&mut self, node: &Node) -> Result<Code> {
        super::parse(node.text()?).and_then(|ast| self.compile(&ast, &node.place)).at(&node.place)
    }

    fn measures(&self) -> &'static [Measure] {
        self.program.model.map_or(&[], |model| model.declaration().measures)
    }

    /// The slot that `name` means. A measure hides a declared parameter of the same name. In columns and claims it
    /// also hides a file's name, and in columns a record's field. A column hides a parameter that yields its name.
    pub(super) fn visible(&self, name: &str) -> Option<usize> {
        let is_measure = self.measure(name).is_some();
        let alias = self.program.aliases.get(name).filter(|_| !(is_measure && self.is_past_inputs));
        let is_hidden = |index: usize| {
            let slot = &self.program.slots[index];
            let is_field = self.defining.is_some() && matches!(slot.definition, Definition::Field(..));
            let yields = slot.kind.is_some()
                && self.program.slots[index + 1..].iter().any(|own| {
                    own.name == name && own.kind.is_none() && !matches!(own.definition, Definition::Field(..))
                });
            yields || (is_measure && (slot.kind.is_some() || is_field)) || self.defining == Some(index)
        };
        let named = (0..self.program.slots.len()).filter(|&index| self.program.slots[index].name == name);
        alias.copied().into_iter().chain(named).find(|&index| !is_hidden(index))
    }

    fn measure(&self, name: &str) -> Option<Code> {
        let name = name.strip_prefix("model.").unwrap_or(name);
        self.measures().iter().find(|measure| measure.name == name).map(|measure| Code::Measure(measure.name))
    }

    /// Warns where a column means the measure by a name that a record's field has too.
    fn note_hidden_field(&mut self, name: &str, place: &Place) {
        let slots = &self.program.slots;
        let field = slots.iter().find(|slot| slot.name == name).filter(|_| self.visible(name).is_none());
        if let Some(Slot { definition: Definition::Field(records, _), .. }) = field {
            let records = &slots[*records].name;
            self.warnings.push(format!(
                "{place}: `{name}` is taken for the measure; write `model.{name}` to say so, or `{records}.{name}` for the field"
            ));
        }
    }

    fn resolve(&mut self, name: &str) -> Option<Code> {
        if let Some(slot) = self.visible(name) {
            self.used.insert(slot);
            return Some(Code::Slot(slot));
        }
        // Over a table's columns there is no model, and any model's choices may be meant.
        let models = self.program.model.as_ref().map_or(crate::models::ALL, std::slice::from_ref);
        let mut parameters = models.iter().flat_map(|model| model.declaration().parameters());
        let constant =
            function::constant(name).or_else(|| parameters.find_map(|known| known.kind.word(name)).map(Value::Word));
        self.measure(name).or(constant.map(Code::Constant))
    }

    fn unknown(&self, what: &str, name: &str, others: &[&'static str]) -> Error {
        let slots = self.program.slots.iter().enumerate().filter(|(index, _)| self.defining != Some(*index));
        let measures = self.measures().iter().map(|measure| measure.name);
        let known: BTreeSet<&str> = slots.map(|(_, slot)| &*slot.name).chain(measures).chain(others.to_vec()).collect();
        Error::unknown(what, name, known)
    }

    fn all(&mut self, asts: &[Ast], place: &Place) -> Result<Vec<Code>> {
        asts.iter().map(|ast| self.compile(ast, place)).collect()
    }

    pub(super) fn compile(&mut self, ast: &Ast, place: &Place) -> Result<Code> {
        let mut inner = |ast: &Ast| self.compile(ast, place);
        let code = match ast {
            Ast::Number(x) => Code::Constant(Value::Number(*x)),
            Ast::Text(text) => Code::Constant(Value::text(text)),
            Ast::Name(name) => {
                self.note_hidden_field(name, place);
                self.resolve(name).ok_or_else(|| self.unknown("name", name, &[]))?
            }
            Ast::List(items) => Code::List(self.all(items, place)?),
            Ast::Unary(operator, operand) => Code::Unary(*operator, Box::new(inner(operand)?)),
            Ast::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                Code::Binary(*operator, Box::new([inner(left)?, self.branch(right, place)?]))
            }
            Ast::Binary(operator, left, right) => Code::Binary(*operator, Box::new([inner(left)?, inner(right)?])),
            Ast::If(parts) => {
                Code::If(Box::new([inner(&parts[0])?, self.branch(&parts[1], place)?, self.branch(&parts[2], place)?]))
            }
            Ast::Call { name, arguments, named } => self.call(name, arguments, named, place)?,
        };
        self.note_unknown_choice(&code, place);
        self.folded(code)
    }

    /// Warns of `attack == "paralel"`, which can never hold.
    fn note_unknown_choice(&mut self, code: &Code, place: &Place) {
        let (Code::Binary(Binary::Equal | Binary::NotEqual, _) | Code::Function(Function::Among, _)) = code else {
            return;
        };
        let ([Code::Slot(slot), Code::Constant(value)] | [Code::Constant(value), Code::Slot(slot)]) =
            code.operands()[..]
        else {
            return;
        };
        let Slot { name, kind: Some(kind @ Kind::Choice(words)), .. } = &self.program.slots[*slot] else { return };
        for text in value.items().iter().filter_map(Value::as_str).filter(|text| kind.word(text).is_none()) {
            self.warnings.push(format!("{place}: `{name}` is never `{text}`; it is one of {}", words.join(", ")));
        }
    }

    /// Compiles what a condition may skip, so a constant such as `0/0` in it is no error yet.
    fn branch(&mut self, ast: &Ast, place: &Place) -> Result<Code> {
        let outer = std::mem::replace(&mut self.in_branch, true);
        let code = self.compile(ast, place);
        self.in_branch = outer;
        code
    }

    /// Evaluates now what needs no grid point. Logs are fitted later, so that an unused one costs nothing.
    pub(super) fn folded(&self, code: Code) -> Result<Code> {
        let needs_point = matches!(
            code,
            Code::Constant(_)
                | Code::Slot(_)
                | Code::Measure(_)
                | Code::With(..)
                | Code::Search(..)
                | Code::Fitted(..)
                | Code::Foreign(..)
        );
        if needs_point || !code.operands().iter().all(|operand| matches!(operand, Code::Constant(_))) {
            return Ok(code);
        }
        match Scope::detached(&Program::default(), |scope| scope.evaluate(&code)) {
            Err(_) if self.in_branch => Ok(code),
            value => value.map(Code::Constant),
        }
    }

    /// Whether a call makes a law. `gamma(4)` is the function, and a user's own `normal` can be called with changes.
    fn means_law(&self, name: &str, arguments: &[Ast], named: &[(String, Ast)]) -> bool {
        let lower = name.to_lowercase();
        let is_function = Unary::named(&lower).is_some() && arguments.len() == 1 && named.is_empty();
        let is_changed = || {
            let is_own = self.visible(name).is_some_and(|slot| self.program.slots[slot].kind.is_none());
            let has_changes = arguments.is_empty() && named.iter().all(|(key, _)| self.program.named(key).is_some());
            is_own && has_changes && Constructor::for_call(&lower, arguments, named).is_err()
        };
        lifetime::FAMILIES.contains(&lower.as_str()) && !is_function && !is_changed()
    }

    fn call(&mut self, name: &str, arguments: &[Ast], named: &[(String, Ast)], place: &Place) -> Result<Code> {
        let lower = name.to_lowercase();
        if self.means_law(name, arguments, named) {
            let (constructor, ordered) = Constructor::for_call(&lower, arguments, named)?;
            return Ok(Code::Law(
                constructor,
                ordered.iter().map(|ast| self.compile(ast, place)).collect::<Result<_>>()?,
            ));
        }
        if arguments.is_empty()
            && let Some(code) = self.changed(name, named, place)?
        {
            return Ok(code);
        }
        let search = [("root", Search::Root), ("argmax", Search::Argmax), ("argmin", Search::Argmin)];
        let functions = Function::NAMED.iter().filter(|function| function.0 == lower);
        let function = functions.clone().find(|function| (function.2..=function.3).contains(&arguments.len()));
        match (lower.as_str(), arguments) {
            ("model", _) => self.foreign(arguments, named, place),
            ("fitted", _) => self.fitted(arguments, named, place),
            ("cdf", [formula]) if named.is_empty() => {
                Ok(Code::Cdf(Box::new(self.formula("cdf(…)", formula.clone(), Some("t"), place)?)))
            }
            _ if let Some(&(_, search)) = search.iter().find(|search| search.0 == lower) => {
                self.search(&lower, search, arguments, place)
            }
            (_, [operand]) if let (Some(operator), []) = (Unary::named(&lower), named) => {
                Ok(Code::Unary(operator, Box::new(self.compile(operand, place)?)))
            }
            _ if let (Some(function), []) = (function, named) => {
                Ok(Code::Function(function.1, self.all(arguments, place)?))
            }
            (_, [a, b]) if let (Some(operator), []) = (Binary::named(&lower), named) => {
                Ok(Code::Binary(operator, Box::new([self.compile(a, place)?, self.compile(b, place)?])))
            }
            _ if function_names().contains(&lower.as_str()) => Err(invalid!("`{name}` does not take these arguments")),
            _ if self.resolve(name).is_some() => {
                Err(invalid!("the arguments of `{name}` need names").hint(format!("write, say, {name}(time=2)")))
            }
            _ => Err(self.unknown("function or measure", name, &function_names())),
        }
    }

    /// A measure or a name, with some parameters changed.
    fn changed(&mut self, name: &str, changes: &[(String, Ast)], place: &Place) -> Result<Option<Code>> {
        let is_field = |slot: usize| matches!(self.program.slots[slot].definition, Definition::Field(..));
        let measure = self.measure(name).filter(|_| self.visible(name).is_none_or(is_field));
        let Some(inner) = measure.or_else(|| self.resolve(name)) else { return Ok(None) };
        let mut compiled = Vec::new();
        for (key, ast) in changes {
            let slot = self.program.named(key).ok_or_else(|| {
                Error::unknown(
                    "parameter",
                    key,
                    self.program.slots.iter().take(self.first_column).map(|slot| &slot.name),
                )
            })?;
            let code = match self.program.slots[slot].kind {
                Some(kind) => self.argument(ast, kind, key, place)?,
                None => self.compile(ast, place)?,
            };
            compiled.push((slot, code));
        }
        Ok(Some(Code::With(compiled, Box::new(inner))))
    }

    /// A compiler whose slots are a model's parameters, with their defaults.
    pub fn for_model(model: &'static dyn Model) -> Result<Self> {
        let mut compiler = Self { program: Program { model: Some(model), ..Program::default() }, ..Self::default() };
        for parameter in model.declaration().parameters() {
            let slot = compiler.add(parameter.name, Some(&parameter.kind), &Place::default());
            compiler.program.aliases.insert(format!("model.{}", parameter.name), slot);
            if let Some(default) = parameter.default {
                let code =
                    compiler.parameter(&Node::scalar(default, &Place::default()), &parameter.kind, parameter.name)?;
                compiler.program.slots[slot].definition = Definition::Code(code);
            }
        }
        Ok(compiler)
    }

    /// `model(NAME, MEASURE, parameter=…)`, which lets one model be checked against another.
    fn foreign(&mut self, arguments: &[Ast], settings: &[(String, Ast)], place: &Place) -> Result<Code> {
        let [Ast::Name(model) | Ast::Text(model), Ast::Name(measure)] = arguments else {
            return Err(invalid!("`model` takes a model, a measure, and named parameters")
                .hint("write, say, model(replication, mttf, n=3, f=1)"));
        };
        let other = Self::for_model(crate::models::find(model)?)?;
        let Some(Code::Measure(measure)) = other.measure(measure) else {
            return Err(other.unknown("measure", measure, &[]));
        };
        let mut values = Vec::new();
        for (key, ast) in settings {
            let slot = other.program.slot(key).and_then(|slot| Some((slot, other.program.slots[slot].kind?)));
            let (slot, kind) = slot
                .ok_or_else(|| Error::unknown("parameter", key, other.program.slots.iter().map(|slot| &slot.name)))?;
            values.push((slot, self.argument(ast, kind, key, place)?));
        }
        Ok(Code::Foreign(Box::new(other.program), measure, values))
    }

    fn search(&mut self, name: &str, search: Search, arguments: &[Ast], place: &Place) -> Result<Code> {
        let [body, Ast::Name(variable), low, high] = arguments else {
            return Err(invalid!("`{name}` takes an expression, a name, and two ends")
                .hint(format!("write, say, {name}(reliability - 0.9, time, 0, 10)")));
        };
        let known = self.program.named(variable);
        let slot = known.unwrap_or_else(|| self.add(variable, None, place));
        let parts = [self.compile(body, place)?, self.compile(low, place)?, self.compile(high, place)?];
        if known.is_none() && !self.used.contains(&slot) {
            return Err(Error::unknown(
                "parameter",
                variable,
                self.program.slots[..slot].iter().map(|slot| &slot.name),
            ));
        }
        Ok(Code::Search(search, slot, Box::new(parts)))
    }

    /// Reads a file that the manifest names, once.
    pub fn file(&mut self, name: &str, format: Format) -> Result<Arc<Input>> {
        if let Some(input) = self.program.files.get(name) {
            return Ok(input.clone());
        }
        let relative = if cfg!(windows) || self.folder.0.join(name).exists() { name } else { &name.replace('\\', "/") };
        let shown = self.folder.1.join(relative);
        let input = Arc::new(Input::load(&self.folder.0.join(relative), &shown.to_string_lossy(), format)?);
        let mut pending = vec![(name.to_owned(), input.clone())];
        while let Some((name, input)) = pending.pop() {
            let folder = &name[..name.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
            pending.extend(input.included.iter().map(|(inner, file)| (format!("{folder}{inner}"), file.clone())));
            self.program.files.entry(name).or_insert(input);
        }
        Ok(input)
    }

    /// Reads the logs that are named through parameters, so that every input is known before any work starts.
    pub fn read_logs(&mut self) -> Result<()> {
        for slot in std::mem::take(&mut self.logs) {
            let slot = &self.program.slots[slot];
            let (names, place): (Vec<_>, _) = (slot.constants().map(Value::to_string).collect(), slot.place.clone());
            names.iter().try_for_each(|name| self.file(name, Format::Log).map(drop)).at(&place)?;
        }
        Ok(())
    }

    /// Leaves `ast` for a model to read, with the values of the manifest's names in it. `own` is never captured.
    pub(super) fn formula(&mut self, text: &str, mut ast: Ast, own: Option<&str>, place: &Place) -> Result<Code> {
        let mut captures: Vec<(Arc<str>, Code)> = Vec::new();
        let mut pending = vec![&mut ast];
        while let Some(piece) = pending.pop() {
            match piece {
                Ast::Name(name) if own != Some(name) && !captures.iter().any(|capture| *capture.0 == **name) => {
                    let plain = |&slot: &usize| self.program.slots[slot].kind.is_none_or(Kind::is_number);
                    let unset = |&slot: &usize| self.program.slots[slot].place.file.is_empty();
                    let slot = self
                        .program
                        .named(name)
                        .filter(|slot| *slot < self.first_column && plain(slot) && !unset(slot));
                    if let Some(slot) = slot {
                        self.used.insert(slot);
                        captures.push((name.as_str().into(), Code::Slot(slot)));
                    }
                }
                Ast::Call { name, .. } if name == "fitted" || name == "cdf" => {
                    let stand_in = format!("#{}", captures.len());
                    captures.push((stand_in.as_str().into(), self.compile(piece, place)?));
                    *piece = Ast::Name(stand_in);
                }
                _ => pending.extend(piece.children_mut()),
            }
        }
        self.folded(Code::Formula(text.into(), Arc::new(ast), place.clone(), captures))
    }

    /// Compiles a value for a parameter of `kind`, where a bare word may be a choice, a name or a file.
    pub(super) fn argument(&mut self, ast: &Ast, kind: &'static Kind, name: &str, place: &Place) -> Result<Code> {
        let code = match (kind, ast) {
            (Kind::Choice(_), Ast::Name(word)) if kind.word(word).is_some() => Code::Constant(Value::text(word)),
            (Kind::File(format) | Kind::Either([Kind::File(format), ..]), Ast::Text(file)) => {
                Code::Constant(Value::File(self.file(file, *format)?))
            }
            (Kind::Either([file @ Kind::File(_), ..]), Ast::List(files)) => {
                Code::List(files.iter().map(|ast| self.argument(ast, file, name, place)).collect::<Result<_>>()?)
            }
            (Kind::Formula, ast) => self.formula(name, ast.clone(), None, place)?,
            (
                Kind::Choice(_) | Kind::Text | Kind::List(Kind::Text) | Kind::Either([Kind::Text, ..]),
                Ast::Name(word),
            ) if self
                .visible(word)
                .is_none_or(|slot| self.program.slots[slot].kind.is_some_and(|k| k.is_structured())) =>
            {
                Code::Constant(Value::text(word))
            }
            _ => self.compile(ast, place)?,
        };
        match code {
            Code::Constant(value) => kind.admit(name, value).map(Code::Constant),
            code => Ok(code),
        }
    }
}

fn function_names() -> Vec<&'static str> {
    let numeric = Unary::NAMED.iter().map(|named| named.0).chain(Binary::NAMED.iter().map(|named| named.0));
    let special =
        ["model", "root", "argmax", "argmin", "cdf", "fitted"].into_iter().chain(lifetime::FAMILIES.iter().copied());
    numeric.chain(Function::NAMED.iter().map(|named| named.0)).chain(special).collect()
}
