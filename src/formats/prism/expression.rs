//! PRISM's expressions, read by precedence climbing. The operators of properties are in `property`.

use super::cursor::Parser;
use super::lexer::{RESERVED, Token};
use super::syntax::{Expr, Form, Type};
use crate::error::Result;
use crate::math::term::{Binary, Unary};

// The levels of the operators, from the loosest to the tightest.
const CONDITIONAL: u8 = 0;
const IMPLICATION: u8 = 1;
const EQUIVALENCE: u8 = 2;
const OR: u8 = 3;
const AND: u8 = 4;
const NOT: u8 = 5;
const EQUALITY: u8 = 6;
const ORDERING: u8 = 7;
const SUM: u8 = 8;
const PRODUCT: u8 = 9;
const POWER: u8 = 10;

const FUNCTIONS: &[&str] = &[
    "min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func",
];

/// An infix symbol's operator and level. `=>` and `<=>` also negate operands: see `operation`.
fn infix(symbol: &str) -> Option<(Binary, u8)> {
    Some(match symbol {
        "=>" => (Binary::Or, IMPLICATION),
        "<=>" => (Binary::Equal, EQUIVALENCE),
        "|" => (Binary::Or, OR),
        "&" => (Binary::And, AND),
        "=" => (Binary::Equal, EQUALITY),
        "!=" => (Binary::NotEqual, EQUALITY),
        "+" => (Binary::Add, SUM),
        "-" => (Binary::Subtract, SUM),
        "*" => (Binary::Multiply, PRODUCT),
        "/" => (Binary::Divide, PRODUCT),
        "^" => (Binary::Power, POWER),
        _ => (ordering(symbol)?, ORDERING),
    })
}

pub fn ordering(symbol: &str) -> Option<Binary> {
    match symbol {
        "<" => Some(Binary::Less),
        "<=" => Some(Binary::LessOrEqual),
        ">" => Some(Binary::Greater),
        ">=" => Some(Binary::GreaterOrEqual),
        _ => None,
    }
}

impl Parser<'_> {
    /// Any expression that may stand here.
    pub fn expression(&mut self) -> Result<Expr> {
        if self.in_path {
            self.path_formula()
        } else {
            self.conditional()
        }
    }

    pub fn expression_before(&mut self, end: &str) -> Result<Expr> {
        let expr = self.expression()?;
        self.expect(end)?;
        Ok(expr)
    }

    /// `c ? a : b`, or anything that binds more tightly.
    #[inline]
    pub fn conditional(&mut self) -> Result<Expr> {
        self.operation(CONDITIONAL)
    }

    /// `a + b`, or anything that binds more tightly. It stops before a comparison.
    #[inline]
    pub fn arithmetic(&mut self) -> Result<Expr> {
        self.operation(ORDERING)
    }

    /// Operands joined by operators above the level `floor`. The lowest admits `c ? a : b` too.
    fn operation(&mut self, floor: u8) -> Result<Expr> {
        self.descend()?;
        let mut left = self.operand()?;
        while let Token::Symbol(symbol) = self.peek(0)
            && let Some((operator, level)) = infix(symbol)
            && level > floor
        {
            let line = left.line;
            self.position += 1;
            let parts = match symbol {
                // `a => b` is `!a | b`, and groups to the right.
                "=>" => [left.not(), self.operation(level - 1)?],
                // `a <=> b` is `!a = !b`.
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
        if floor == CONDITIONAL && self.take("?") {
            let then = self.expression_before(":")?;
            let otherwise = self.conditional()?;
            left = Expr {
                line: left.line,
                form: Form::If(Box::new([left, then, otherwise])),
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    /// A literal, a name, a call, `( … )`, `-a` or `!a`. In a property, also a label or an
    /// operator such as `P`.
    fn operand(&mut self) -> Result<Expr> {
        let line = self.line();
        let in_properties = self.in_properties();
        let bracket_follows = self.peek(1) == Token::Symbol("(");
        let form = match self.peek(0) {
            Token::Word(word) if bracket_follows && FUNCTIONS.contains(&word) => self.call()?,
            Token::Word(_) if in_properties && self.sees_operator() => self.operator()?,
            Token::Word("X" | "F" | "G") if self.in_path => return Err(self.linear_time()),
            Token::Word("multi") if in_properties && bracket_follows => {
                return Err(
                    self.error("properties with several objectives are not supported".to_owned())
                );
            }
            Token::Quoted(label) if in_properties => {
                self.position += 1;
                Form::Label(label.to_owned())
            }
            Token::Number { value, is_whole } => {
                self.position += 1;
                Form::Literal(value, if is_whole { Type::Int } else { Type::Double })
            }
            Token::Word(word @ ("true" | "false")) => {
                self.position += 1;
                Form::Literal(f64::from(word == "true"), Type::Bool)
            }
            _ if self.take("(") => return self.expression_before(")"),
            _ if self.take("-") => Form::Unary(Unary::Negate, Box::new(self.operation(POWER)?)),
            _ if self.take("!") => Form::Unary(Unary::Not, Box::new(self.operation(NOT)?)),
            Token::Word(word) if in_properties && RESERVED.contains(&word) => {
                return Err(self.error(format!("`{word}` is not supported here")));
            }
            Token::Word(_) => Form::Name(self.name()?),
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr { form, line })
    }

    /// `name(a, …)`, or `func(name, a, …)`.
    fn call(&mut self) -> Result<Form> {
        let mut name = self.word()?;
        self.expect("(")?;
        if name == "func" {
            name = self.word()?;
            self.expect(",")?;
        }
        let mut arguments = vec![self.expression()?];
        while self.take(",") {
            arguments.push(self.expression()?);
        }
        self.expect(")")?;
        Ok(Form::Call(name.to_owned(), arguments))
    }
}
