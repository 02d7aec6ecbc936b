//! A PRISM model file: its type, constants, formulas, labels, modules and rewards.

use super::cursor::{Language, Parser};
use super::lexer::Token;
use super::syntax::*;
use crate::error::{Error, Result};
use crate::input::Input;

/// Each module is compared with all the others, so their number is bounded.
const MAX_MODULES: usize = 1000;

/// The model types that are known, and are not supported.
const OTHER_TYPES: &[&str] = &[
    "pta", "pomdp", "popta", "smg", "csg", "tsg", "lts", "ctmdp", "ma", "imdp", "idtmc",
];

impl ModelType {
    fn named(word: &str) -> Option<Self> {
        let names = [
            ("dtmc", Self::Dtmc),
            ("probabilistic", Self::Dtmc),
            ("ctmc", Self::Ctmc),
            ("stochastic", Self::Ctmc),
            ("mdp", Self::Mdp),
            ("nondeterministic", Self::Mdp),
        ];
        names
            .into_iter()
            .find_map(|(name, own)| word.eq_ignore_ascii_case(name).then_some(own))
    }
}

/// A whole model file.
pub fn model(input: &Input) -> Result<Source> {
    let text = input.text()?;
    let mut parser = Parser::new(&text, &input.place, Language::Model);
    let mut source = Source {
        file: input.place.clone(),
        ..Source::default()
    };
    let mut model_type = None;
    while parser.peek(0) != Token::End {
        match parser.peek(0) {
            Token::Word(word) if let Some(named) = ModelType::named(word) => {
                if model_type.is_some_and(|earlier| earlier != named) {
                    return Err(parser.error("the file names two model types".to_owned()));
                }
                model_type = Some(named);
                parser.position += 1;
            }
            Token::Word(word) if OTHER_TYPES.contains(&word) => {
                return Err(parser
                    .error(format!("the model type `{word}` is not supported"))
                    .hint("only dtmc, ctmc and mdp are"));
            }
            _ => parser.model_part(&mut source)?,
        }
    }
    source.is_untyped = model_type.is_none();
    source.model_type = model_type.unwrap_or_default();
    check_modules(&source)?;
    if source.modules.is_empty() {
        return Err(parser.unexpected("a module"));
    }
    Ok(source)
}

/// Refuses a copy of what is not an original, a name used twice, and too many modules.
fn check_modules(source: &Source) -> Result<()> {
    let originals = || {
        source
            .modules
            .iter()
            .filter(|module| module.copy_of.is_none())
            .map(|module| &module.name)
    };
    for (index, module) in source.modules.iter().enumerate() {
        let place = source.file.on_line(module.line);
        if let Some(copied) = &module.copy_of
            && !originals().any(|name| name == copied)
        {
            return Err(Error::unknown("module to copy,", copied, originals()).at(&place));
        }
        let earlier = &source.modules[..index];
        if index >= MAX_MODULES || earlier.iter().any(|other| other.name == module.name) {
            return Err(invalid!(
                "the module `{}` is defined twice, or is past the limit of {MAX_MODULES}",
                module.name
            )
            .at(&place));
        }
    }
    Ok(())
}

impl Parser<'_> {
    /// Anything at the top level of a model file, apart from its type.
    fn model_part(&mut self, source: &mut Source) -> Result<()> {
        if self.declaration(source)? {
            return Ok(());
        }
        if self.peek(0) == Token::Word("rewards")
            && let Token::Quoted(name) = self.peek(1)
            && source
                .rewards
                .iter()
                .any(|(known, _)| known.as_deref() == Some(name))
        {
            return Err(self.error(format!("the reward structure \"{name}\" is defined twice")));
        }
        if self.take("system") {
            source.systems.push(self.system()?);
        } else if self.take("global") {
            source.globals.push(self.variable()?);
        } else if self.take("module") {
            source.modules.push(self.module()?);
        } else if self.take("rewards") {
            let name = self.quoted();
            source.rewards.push((name, self.rewards()?));
        } else if source.initial.is_none() && self.take("init") {
            source.initial = Some(self.expression_before("endinit")?);
        } else {
            return Err(self.unexpected("a declaration"));
        }
        Ok(())
    }

    /// Reads a constant, a formula or a label, if one comes next. Property files have these too.
    pub fn declaration(&mut self, source: &mut Source) -> Result<bool> {
        let line = self.line();
        if self.take("formula") {
            let name = self.name_before("=")?;
            source.formulas.push((name, self.expression_before(";")?));
        } else if self.take("label") {
            let name = self.quoted_before("=")?;
            source.labels.push((name, self.expression_before(";")?));
        } else if self.take("const") || matches!(self.peek(0), Token::Word("rate" | "prob")) {
            source.constants.push(self.constant(line)?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// `type name = value;`, where the type and the value may be left out.
    fn constant(&mut self, line: usize) -> Result<Constant> {
        let type_name = match self.peek(1) {
            Token::Word(_) => self.take_one_of(&["int", "double", "rate", "prob", "bool"]),
            _ => None,
        };
        let kind = match type_name {
            None | Some("int") => Type::Int,
            Some("bool") => Type::Bool,
            Some(_) => Type::Double,
        };
        let name = self.name()?;
        let value = if self.take("=") {
            Some(self.expression()?)
        } else {
            None
        };
        self.expect(";")?;
        Ok(Constant {
            name,
            kind,
            value,
            line,
        })
    }

    fn integer_here(&self, value: i32) -> Expr {
        self.here(Form::Literal(f64::from(value), Type::Int))
    }

    /// `name : [low..high] init value;`, or with `bool` or `int` for the range. `init` is optional.
    fn variable(&mut self) -> Result<Variable> {
        let line = self.line();
        let name = self.name_before(":")?;
        let mut initial = None;
        let range = if self.take("bool") {
            None
        } else if self.take("int") {
            // Only reachable values are stored, so an unbounded integer is just a wide one.
            initial = Some(self.integer_here(0));
            Some([self.integer_here(i32::MIN), self.integer_here(i32::MAX)])
        } else if self.take("[") {
            Some([self.expression_before("..")?, self.expression_before("]")?])
        } else {
            return Err(self.unexpected("a range, `bool` or `int`"));
        };
        if self.take("init") {
            initial = Some(self.expression()?);
        }
        self.expect(";")?;
        Ok(Variable {
            name,
            range,
            initial,
            line,
        })
    }

    /// What follows `module`: a name, then variables and commands or `= original [ … ]`, and last
    /// `endmodule`.
    fn module(&mut self) -> Result<Module> {
        let mut module = Module {
            line: self.line(),
            name: self.name()?,
            ..Module::default()
        };
        if self.take("=") {
            module.copy_of = Some(self.name_before("[")?);
            module.renaming = self.renaming()?;
            self.expect("endmodule")?;
            return Ok(module);
        }
        while !self.take("endmodule") {
            if self.take("[") {
                module.commands.push(self.command()?);
            } else {
                module.variables.push(self.variable()?);
            }
        }
        Ok(module)
    }

    /// The rest of `[old = new, …]`.
    fn renaming(&mut self) -> Result<Vec<(String, String)>> {
        let mut renaming: Vec<(String, String)> = Vec::new();
        while renaming.is_empty() || self.take(",") {
            let old = self.name_before("=")?;
            if renaming.iter().any(|(earlier, _)| *earlier == old) {
                return Err(self.error(format!("`{old}` is renamed twice")));
            }
            renaming.push((old, self.name()?));
        }
        self.expect("]")?;
        Ok(renaming)
    }

    /// The rest of `[action]` or `[]`.
    fn action(&mut self) -> Result<Option<String>> {
        if self.take("]") {
            Ok(None)
        } else {
            self.name_before("]").map(Some)
        }
    }

    /// The rest of `[action] guard -> weight : assignments + …;`. A lone update needs no weight.
    fn command(&mut self) -> Result<Command> {
        let action = self.action()?;
        let guard = self.expression_before("->")?;
        let mut updates = Vec::new();
        let mut some_weight_is_missing = false;
        while updates.is_empty() || self.take("+") {
            let weight_is_missing = self.sees_assignments();
            some_weight_is_missing |= weight_is_missing;
            if some_weight_is_missing && !updates.is_empty() {
                return Err(self
                    .error("of several updates, each needs its own rate or probability".to_owned())
                    .hint("write them as in 2 : (s'=1) + 0.3 : (s'=2)"));
            }
            let weight = if weight_is_missing {
                self.integer_here(1)
            } else {
                self.expression_before(":")?
            };
            updates.push((weight, self.assignments()?));
        }
        self.expect(";")?;
        Ok(Command {
            action,
            guard,
            updates,
        })
    }

    /// Whether `(name'` or `true;` comes next, neither of which can begin a weight.
    fn sees_assignments(&self) -> bool {
        self.peek(2) == Token::Symbol("'")
            || (self.peek(0) == Token::Word("true") && self.peek(1) == Token::Symbol(";"))
    }

    /// `(name' = value) & …`, or `true` for none.
    fn assignments(&mut self) -> Result<Vec<(String, Expr)>> {
        let mut assignments = Vec::new();
        if self.take("true") {
            return Ok(assignments);
        }
        while assignments.is_empty() || self.take("&") {
            self.expect("(")?;
            let name = self.name_before("'")?;
            self.expect("=")?;
            assignments.push((name, self.expression_before(")")?));
        }
        Ok(assignments)
    }

    /// Each `guard : value;` or `[action] guard : value;`, and last `endrewards`.
    fn rewards(&mut self) -> Result<Vec<Reward>> {
        let mut items = Vec::new();
        while !self.take("endrewards") {
            let action = if self.take("[") {
                Some(self.action()?)
            } else {
                None
            };
            items.push(Reward {
                action,
                guard: self.expression_before(":")?,
                value: self.expression_before(";")?,
            });
        }
        Ok(items)
    }
}
