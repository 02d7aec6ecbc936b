//! PRISM's declarations and expressions. The operators of properties are in `property`.

use super::lexer::{RESERVED, Token, tokens};
use super::syntax::*;
use crate::error::{Error, Place, Result};
use crate::input::Input;
use crate::math::term::{Binary, Unary};

const MAX_DEPTH: usize = 400;
/// The most operators in one expression.
const MAX_OPERATORS: usize = 50_000;
const OTHER_TYPES: &[&str] = &[
    "mdp",
    "nondeterministic",
    "pta",
    "pomdp",
    "popta",
    "smg",
    "csg",
    "tsg",
    "lts",
    "ctmdp",
    "ma",
    "imdp",
    "idtmc",
];
/// The level of `+` and `-`.
pub const SUM: u8 = 8;

pub struct Parser<'a> {
    pub tokens: Vec<(Token<'a>, usize)>,
    pub position: usize,
    pub depth: usize,
    operators: usize,
    file: &'a Place,
    pub in_properties: bool,
    /// Whether path operators may stand here.
    pub in_path: bool,
}

pub fn model(input: &Input) -> Result<Source> {
    let text = input.text()?;
    let (mut parser, mut kind) = (Parser::new(&text, &input.place, false), None);
    let mut source = Source {
        file: input.place.clone(),
        ..Source::default()
    };
    while parser.peek(0) != Token::End {
        match parser.peek(0) {
            Token::Word(word)
                if let Some(known) = ["dtmc", "probabilistic", "ctmc", "stochastic"]
                    .iter()
                    .position(|known| word.eq_ignore_ascii_case(known)) =>
            {
                if kind
                    .replace(known >= 2)
                    .is_some_and(|earlier| earlier != (known >= 2))
                {
                    return Err(parser.error("the file names two model types".to_owned()));
                }
                parser.position += 1;
            }
            Token::Word(word) if OTHER_TYPES.contains(&word) => {
                return Err(parser
                    .error(format!("the model type `{word}` is not supported"))
                    .hint("only dtmc and ctmc are"));
            }
            _ if parser.take("system") => source.systems.push(parser.system()?),
            _ if parser.declaration(&mut source)? => {}
            _ if parser.take("global") => source.globals.push(parser.variable()?),
            _ if parser.take("module") => source.modules.push(parser.module()?),
            Token::Word("rewards")
                if let Token::Quoted(name) = parser.peek(1)
                    && source
                        .rewards
                        .iter()
                        .any(|(known, _)| known.as_deref() == Some(name)) =>
            {
                return Err(
                    parser.error(format!("the reward structure \"{name}\" is defined twice"))
                );
            }
            _ if parser.take("rewards") => source.rewards.push(parser.rewards()?),
            _ if source.initial.is_none() && parser.take("init") => {
                source.initial = Some(parser.expression_before("endinit")?)
            }
            _ => return Err(parser.unexpected("a declaration")),
        }
    }
    let untyped = || {
        invalid!("the file names no model type, which PRISM takes for an `mdp`")
            .hint("begin it with dtmc or ctmc")
            .at(&input.place.on_line(1))
    };
    source.continuous = kind.ok_or_else(untyped)?;
    for (index, module) in source.modules.iter().enumerate() {
        let (place, originals) = (
            input.place.on_line(module.line),
            source
                .modules
                .iter()
                .filter(|other| other.copy_of.is_none())
                .map(|other| &other.name),
        );
        if let Some(original) = module
            .copy_of
            .as_ref()
            .filter(|original| !originals.clone().any(|name| name == *original))
        {
            return Err(Error::unknown("module to copy,", original, originals).at(&place));
        } else if index >= 1000
            || source.modules[..index]
                .iter()
                .any(|other| other.name == module.name)
        {
            return Err(invalid!(
                "the module `{}` is defined twice, or is past the limit of 1000",
                module.name
            )
            .at(&place));
        }
    }
    if source.modules.is_empty() {
        Err(parser.unexpected("a module"))
    } else {
        Ok(source)
    }
}

fn infix(symbol: &str) -> Option<(Binary, u8)> {
    Some(match symbol {
        "=>" => (Binary::Or, 1),
        "<=>" => (Binary::Equal, 2),
        "|" => (Binary::Or, 3),
        "&" => (Binary::And, 4),
        "=" => (Binary::Equal, 6),
        "!=" => (Binary::NotEqual, 6),
        "+" => (Binary::Add, SUM),
        "-" => (Binary::Subtract, SUM),
        "*" => (Binary::Multiply, 9),
        "/" => (Binary::Divide, 9),
        "^" => (Binary::Power, 10),
        _ => (ordering(symbol)?, 7),
    })
}

pub fn ordering(symbol: &str) -> Option<Binary> {
    [
        ("<", Binary::Less),
        ("<=", Binary::LessOrEqual),
        (">", Binary::Greater),
        (">=", Binary::GreaterOrEqual),
    ]
    .iter()
    .find(|known| known.0 == symbol)
    .map(|known| known.1)
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, file: &'a Place, in_properties: bool) -> Self {
        Self {
            tokens: tokens(text),
            position: 0,
            depth: 0,
            operators: 0,
            file,
            in_properties,
            in_path: false,
        }
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens
            .get(self.position + ahead)
            .map_or(Token::End, |token| token.0)
    }

    pub fn line(&self) -> usize {
        self.tokens[self.position.min(self.tokens.len() - 1)].1
    }

    pub fn here(&self, form: Form) -> Expr {
        Expr {
            form,
            line: self.line(),
        }
    }

    pub fn take(&mut self, text: &str) -> bool {
        let found = matches!(self.peek(0), Token::Symbol(own) | Token::Word(own) if own == text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn error(&self, message: String) -> Error {
        invalid!("{message}").at(&self.file.on_line(self.line()))
    }

    pub fn unexpected(&self, wanted: &str) -> Error {
        let error = self.error(match self.peek(0) {
            Token::Number(x, _) => format!("expected {wanted}, found `{x}`"),
            Token::Word(text) | Token::Quoted(text) | Token::Symbol(text) => {
                format!(
                    "expected {wanted}, found `{}`",
                    crate::error::abridged(text)
                )
            }
            Token::Stray("\"") => "a quotation mark is never closed".to_owned(),
            Token::Stray(text) if text.chars().count() > 1 => {
                format!("`{text}` is not a number in range")
            }
            Token::Stray(text) => format!("unexpected `{text}`"),
            Token::End => format!("expected {wanted}, found the end"),
        });
        if self.peek(0) == Token::Symbol(",") && matches!(self.peek(1), Token::Number(..)) {
            error.hint("a decimal comma? Write 0.5, not 0,5")
        } else {
            error
        }
    }

    pub fn word(&mut self) -> Result<&'a str> {
        let Token::Word(word) = self.peek(0) else {
            return Err(self.unexpected("a name"));
        };
        self.position += 1;
        Ok(word)
    }

    pub fn name(&mut self) -> Result<String> {
        match self.peek(0) {
            Token::Word(word) if RESERVED.contains(&word) => Err(self
                .error(format!("`{word}` is a reserved word, and cannot be a name"))
                .hint("choose another name")),
            _ => self.word().map(str::to_owned),
        }
    }

    fn name_before(&mut self, end: &str) -> Result<String> {
        self.name().and_then(|name| self.expect(end).map(|()| name))
    }

    pub fn quoted(&mut self) -> Option<String> {
        let Token::Quoted(text) = self.peek(0) else {
            return None;
        };
        self.position += 1;
        Some(text.to_owned())
    }

    pub fn quoted_before(&mut self, end: &str) -> Result<String> {
        self.quoted()
            .ok_or_else(|| self.unexpected("a name in quotes"))
            .and_then(|text| self.expect(end).map(|()| text))
    }

    pub fn expression_before(&mut self, end: &str) -> Result<Expr> {
        self.expression()
            .and_then(|expr| self.expect(end).map(|()| expr))
    }

    /// Reads a constant, a formula or a label, if one comes next.
    pub fn declaration(&mut self, source: &mut Source) -> Result<bool> {
        let line = self.line();
        if self.take("formula") {
            source
                .formulas
                .push((self.name_before("=")?, self.expression_before(";")?));
        } else if self.take("label") {
            source
                .labels
                .push((self.quoted_before("=")?, self.expression_before(";")?));
        } else if self.take("const") || matches!(self.peek(0), Token::Word("rate" | "prob")) {
            let types = [
                ("int", Type::Int),
                ("double", Type::Double),
                ("rate", Type::Double),
                ("prob", Type::Double),
                ("bool", Type::Bool),
            ];
            let kind = types
                .into_iter()
                .find(|(word, _)| matches!(self.peek(1), Token::Word(_)) && self.take(word))
                .map_or(Type::Int, |found| found.1);
            let (name, value) = (
                self.name()?,
                if self.take("=") {
                    Some(self.expression()?)
                } else {
                    None
                },
            );
            self.expect(";")?;
            source.constants.push(Constant {
                name,
                kind,
                value,
                line,
            });
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn variable(&mut self) -> Result<Variable> {
        let (line, name) = (self.line(), self.name_before(":")?);
        let range = match self.peek(0) {
            _ if self.take("bool") => None,
            // Only reachable values are stored, so an unbounded integer is just a wide one.
            _ if self.take("int") => Some(
                [i32::MIN, i32::MAX].map(|end| self.here(Form::Literal(end.into(), Type::Int))),
            ),
            _ if self.take("[") => {
                Some([self.expression_before("..")?, self.expression_before("]")?])
            }
            _ => return Err(self.unexpected("a range, `bool` or `int`")),
        };
        let unbounded = matches!(self.tokens[self.position - 1].0, Token::Word("int"))
            .then(|| self.here(Form::Literal(0.0, Type::Int)));
        let initial = if self.take("init") {
            Some(self.expression()?)
        } else {
            unbounded
        };
        self.expect(";").map(|()| Variable {
            name,
            range,
            initial,
            line,
        })
    }

    fn module(&mut self) -> Result<Module> {
        let mut module = Module {
            line: self.line(),
            name: self.name()?,
            ..Module::default()
        };
        if self.take("=") {
            module.copy_of = Some(self.name_before("[")?);
            while module.renaming.is_empty() || self.take(",") {
                let old = self.name_before("=")?;
                if module.renaming.iter().any(|(earlier, _)| *earlier == old) {
                    return Err(self.error(format!("`{old}` is renamed twice")));
                }
                module.renaming.push((old, self.name()?));
            }
            return self
                .expect("]")
                .and_then(|()| self.expect("endmodule"))
                .map(|()| module);
        }
        while !self.take("endmodule") {
            if self.take("[") {
                module.commands.push(self.command()?)
            } else {
                module.variables.push(self.variable()?)
            }
        }
        Ok(module)
    }

    /// The action after `[`, if there is one.
    fn action(&mut self) -> Result<Option<String>> {
        if self.take("]") {
            Ok(None)
        } else {
            self.name_before("]").map(Some)
        }
    }

    fn command(&mut self) -> Result<Command> {
        let mut command = Command {
            action: self.action()?,
            guard: self.expression_before("->")?,
            updates: Vec::new(),
        };
        let mut has_bare = false;
        while command.updates.is_empty() || self.take("+") {
            let bare = self.peek(2) == Token::Symbol("'")
                || (self.peek(0) == Token::Word("true") && self.peek(1) == Token::Symbol(";"));
            has_bare |= bare;
            if has_bare && !command.updates.is_empty() {
                return Err(self
                    .error("of several updates, each needs its own rate or probability".to_owned())
                    .hint("write them as in 2 : (s'=1) + 0.3 : (s'=2)"));
            }
            let (weight, mut assignments) = (
                if bare {
                    self.here(Form::Literal(1.0, Type::Int))
                } else {
                    self.expression_before(":")?
                },
                Vec::new(),
            );
            if !self.take("true") {
                while assignments.is_empty() || self.take("&") {
                    let name = self.expect("(").and_then(|()| self.name_before("'"))?;
                    assignments.push((
                        name,
                        self.expect("=")
                            .and_then(|()| self.expression_before(")"))?,
                    ));
                }
            }
            command.updates.push((weight, assignments));
        }
        self.expect(";").map(|()| command)
    }

    fn rewards(&mut self) -> Result<(Option<String>, Vec<Reward>)> {
        let (name, mut items) = (self.quoted(), Vec::new());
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
        Ok((name, items))
    }

    pub fn expression(&mut self) -> Result<Expr> {
        if self.in_path {
            self.path_formula()
        } else {
            self.operation(0)
        }
    }

    /// Counts one more level, which the caller takes back when it is done.
    pub fn descend(&mut self) -> Result<()> {
        (self.depth, self.operators) = (
            self.depth + 1,
            if self.depth == 0 {
                0
            } else {
                self.operators + 1
            },
        );
        if self.depth > MAX_DEPTH || self.operators > MAX_OPERATORS {
            return Err(self.error(format!(
                "the expression is past the limit of {MAX_DEPTH} levels or {MAX_OPERATORS} operators"
            )));
        }
        Ok(())
    }

    /// Operands joined by operators above the level `floor`. Level 0 admits `c ? a : b` too.
    pub fn operation(&mut self, floor: u8) -> Result<Expr> {
        self.descend()?;
        let mut left = self.operand()?;
        while let Token::Symbol(symbol) = self.peek(0)
            && let Some((operator, level)) = infix(symbol).filter(|&(_, level)| level > floor)
        {
            let line = left.line;
            self.position += 1;
            let parts = match symbol {
                "=>" => [left.not(), self.operation(level - 1)?],
                "<=>" => [left.not(), self.operation(level)?.not()],
                _ => [left, self.operation(level)?],
            };
            left = Expr {
                form: Form::Binary(operator, Box::new(parts)),
                line,
            };
            if symbol == "^" && self.peek(0) == Token::Symbol("^") {
                return Err(self
                    .error("PRISM's manual and its grammar group `a^b^c` differently".to_owned())
                    .hint("write (a^b)^c or a^(b^c)"));
            }
        }
        if floor == 0 && self.take("?") {
            left = Expr {
                line: left.line,
                form: Form::If(Box::new([
                    left,
                    self.expression_before(":")?,
                    self.operation(0)?,
                ])),
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expr> {
        let (line, token) = (self.line(), self.peek(0));
        let is_call = |word: &str| {
            self.peek(1) == Token::Symbol("(")
                && [
                    "min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func",
                ]
                .contains(&word)
        };
        let form = match token {
            Token::Word(word) if is_call(word) => {
                self.position += 2;
                let name = if word == "func" {
                    self.word()
                        .and_then(|name| self.expect(",").map(|()| name))?
                } else {
                    word
                };
                let mut arguments = vec![self.expression()?];
                while self.take(",") {
                    arguments.push(self.expression()?);
                }
                self.expect(")")
                    .map(|()| Form::Call(name.to_owned(), arguments))?
            }
            Token::Word(_) if self.in_properties && self.sees_operator() => self.operator()?,
            Token::Word("X" | "F" | "G") if self.in_path => return Err(self.linear_time()),
            Token::Word("multi") if self.in_properties && self.peek(1) == Token::Symbol("(") => {
                return Err(
                    self.error("properties with several objectives are not supported".to_owned())
                );
            }
            Token::Quoted(_) if self.in_properties => {
                Form::Label(self.quoted().unwrap_or_default())
            }
            Token::Number(value, whole) => {
                self.position += 1;
                Form::Literal(value, if whole { Type::Int } else { Type::Double })
            }
            _ if self.take("true") || self.take("false") => {
                Form::Literal(f64::from(token == Token::Word("true")), Type::Bool)
            }
            _ if self.take("(") => return self.expression_before(")"),
            _ if self.take("-") => Form::Unary(Unary::Negate, Box::new(self.operation(10)?)),
            _ if self.take("!") => Form::Unary(Unary::Not, Box::new(self.operation(5)?)),
            Token::Word(word) if self.in_properties && RESERVED.contains(&word) => {
                return Err(self.error(format!("`{word}` is not supported here")));
            }
            Token::Word(_) => Form::Name(self.name()?),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr { form, line })
    }
}
