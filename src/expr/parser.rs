//! From the text of an expression to its tree, by precedence climbing.

use super::ast::Ast;
use super::lexer::{self, Token};
use crate::error::{Error, Result, abridged};
use crate::math::term::{Binary, Unary};

/// Limits that keep a hostile expression from exhausting the stack.
const MAX_LENGTH: usize = 65_536;
const MAX_DEPTH: usize = 200;

pub fn parse(text: &str) -> Result<Ast> {
    if text.len() > MAX_LENGTH {
        return Err(invalid!(
            "the expression is longer than the limit of {MAX_LENGTH} bytes"
        ));
    }
    read(text).map_err(|error| {
        let message = format!("cannot read `{}`: {}", abridged(text), error.message());
        let problem = error.reworded(message);
        if has_comma_between_digits(text) {
            problem.hint(
                "a decimal comma? Write 0.5, not 0,5; \
                 a list of values goes in the grid, in brackets",
            )
        } else {
            problem
        }
    })
}

fn read(text: &str) -> Result<Ast> {
    let mut tokens = lexer::tokens(text)?;
    tokens.reverse();
    let mut parser = Parser { tokens, depth: 0 };
    let ast = parser.expression()?;
    if parser.tokens.is_empty() {
        Ok(ast)
    } else {
        Err(parser.unexpected("an operator"))
    }
}

fn has_comma_between_digits(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|three| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit())
}

struct Parser {
    /// The tokens still to come, last first.
    tokens: Vec<Token>,
    depth: usize,
}

// How tightly operators bind, loosest first.
const LOOSEST: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const POWER: u8 = 7;

fn infix(symbol: &str) -> Option<(Binary, u8)> {
    Some(match symbol {
        "or" => (Binary::Or, OR),
        "and" => (Binary::And, AND),
        "<" => (Binary::Less, COMPARISON),
        "<=" => (Binary::LessOrEqual, COMPARISON),
        ">" => (Binary::Greater, COMPARISON),
        ">=" => (Binary::GreaterOrEqual, COMPARISON),
        "==" => (Binary::Equal, COMPARISON),
        "!=" => (Binary::NotEqual, COMPARISON),
        "+" => (Binary::Add, SUM),
        "-" => (Binary::Subtract, SUM),
        "*" => (Binary::Multiply, PRODUCT),
        "/" => (Binary::Divide, PRODUCT),
        "%" => (Binary::Modulo, PRODUCT),
        "^" => (Binary::Power, POWER),
        _ => return None,
    })
}

impl Parser {
    fn peek(&self) -> &Token {
        self.tokens.last().unwrap_or(&Token::End)
    }

    /// The operator that comes next, if one does, with how tightly it binds.
    fn next_infix(&self) -> Option<(Binary, u8)> {
        match self.peek() {
            Token::Symbol(symbol) => infix(symbol),
            _ => None,
        }
    }

    fn take(&mut self, symbol: &'static str) -> bool {
        self.tokens
            .pop_if(|token| *token == Token::Symbol(symbol))
            .is_some()
    }

    fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.take(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{symbol}`")))
        }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            Token::Number(x) => format!("`{x}`"),
            Token::Text(text) | Token::Name(text) => format!("`{}`", abridged(text)),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::End => "the end".to_owned(),
        };
        let error = invalid!("expected {wanted}, found {found}");
        if matches!(self.peek(), Token::Symbol("=")) {
            error.hint("equality is written `==`")
        } else {
            error
        }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Ast>) -> Result<Ast> {
        self.depth += 1;
        // A level of brackets passes here twice: as an expression, and as an operation.
        if self.depth > 2 * MAX_DEPTH {
            return Err(invalid!(
                "nested deeper than the limit of {MAX_DEPTH} levels"
            ));
        }
        let ast = parse(self);
        self.depth -= 1;
        ast
    }

    fn expression(&mut self) -> Result<Ast> {
        self.nested(|parser| {
            let value = parser.operation(LOOSEST)?;
            if !parser.take("if") {
                return Ok(value);
            }
            let condition = parser.operation(LOOSEST)?;
            parser.expect("else")?;
            Ok(Ast::If(Box::new([condition, value, parser.expression()?])))
        })
    }

    /// Operands joined by operators that bind more tightly than `floor`.
    fn operation(&mut self, floor: u8) -> Result<Ast> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            let mut compared: Option<Ast> = None;
            while let Some((operator, level)) = parser.next_infix()
                && level > floor
            {
                parser.tokens.pop();
                // Powers group to the right, and all else to the left.
                let right = parser.operation(if level == POWER { level - 1 } else { level })?;
                // `a < b < c` means `a < b and b < c`. Only a plain `b` is repeated, so the tree
                // stays small.
                let chains =
                    level == COMPARISON && matches!(parser.next_infix(), Some((_, COMPARISON)));
                if chains && !matches!(right, Ast::Name(_) | Ast::Number(_)) {
                    return Err(invalid!("join these comparisons with `and`"));
                }
                let earlier = compared.take();
                if chains {
                    compared = Some(right.clone());
                }
                left = match earlier {
                    Some(middle) => {
                        Ast::binary(Binary::And, left, Ast::binary(operator, middle, right))
                    }
                    None => Ast::binary(operator, left, right),
                };
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Result<Ast> {
        let unexpected = match self.peek() {
            Token::Symbol("-" | "+" | "not" | "if" | "(" | "[") => false,
            token => matches!(token, Token::Symbol(_) | Token::End),
        };
        if unexpected {
            return Err(self.unexpected("a value"));
        }
        let mut value = match self.tokens.pop().unwrap_or(Token::End) {
            Token::Number(x) => Ast::Number(x),
            Token::Text(text) => Ast::Text(text),
            Token::Name(name) if self.take("(") => self.call(name)?,
            Token::Name(name) => Ast::Name(name),
            Token::Symbol("-") => {
                return Ok(Ast::Unary(
                    Unary::Negate,
                    Box::new(self.operation(POWER - 1)?),
                ));
            }
            Token::Symbol("+") => return self.operation(POWER - 1),
            Token::Symbol("not") => {
                return Ok(Ast::Unary(Unary::Not, Box::new(self.operation(NOT)?)));
            }
            Token::Symbol("if") => self.conditional()?,
            Token::Symbol("[") => {
                let mut items = Vec::new();
                self.separated("]", |parser| {
                    items.push(parser.expression()?);
                    Ok(())
                })?;
                Ast::List(items)
            }
            _ => {
                let inner = self.expression()?;
                self.expect(")")?;
                inner
            }
        };
        while self.take("[") {
            value = Ast::Call {
                name: "item".to_owned(),
                arguments: vec![value, self.expression()?],
                named: Vec::new(),
            };
            self.expect("]")?;
        }
        Ok(value)
    }

    /// `if(c, a, b)` or `if c then a else b`, after the `if`.
    fn conditional(&mut self) -> Result<Ast> {
        if self.bracket_has_comma() {
            self.expect("(")?;
            let mut part = |end| {
                self.expression()
                    .and_then(|part| self.expect(end).map(|()| part))
            };
            return Ok(Ast::If(Box::new([part(",")?, part(",")?, part(")")?])));
        }
        let mut part = |end| {
            self.operation(LOOSEST)
                .and_then(|part| self.expect(end).map(|()| part))
        };
        Ok(Ast::If(Box::new([
            part("then")?,
            part("else")?,
            self.expression()?,
        ])))
    }

    fn bracket_has_comma(&self) -> bool {
        let mut depth = 0;
        for token in self.tokens.iter().rev() {
            match token {
                Token::Symbol("(" | "[") => depth += 1,
                Token::Symbol(")" | "]") => depth -= 1,
                Token::Symbol(",") if depth == 1 => return true,
                _ => {}
            }
            if depth <= 0 {
                break;
            }
        }
        false
    }

    fn separated(
        &mut self,
        end: &'static str,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        while !self.take(end) {
            item(self)?;
            if !self.take(",") {
                return self.expect(end);
            }
        }
        Ok(())
    }

    fn call(&mut self, name: String) -> Result<Ast> {
        let mut arguments = Vec::new();
        let mut named: Vec<(String, Ast)> = Vec::new();
        self.separated(")", |parser| {
            let [.., Token::Symbol("="), Token::Name(key)] = &parser.tokens[..] else {
                arguments.push(parser.expression()?);
                return Ok(());
            };
            let key = key.clone();
            if named.iter().any(|(earlier, _)| *earlier == key) {
                return Err(invalid!("`{key}` is given twice"));
            }
            parser.tokens.truncate(parser.tokens.len() - 2);
            named.push((key, parser.expression()?));
            Ok(())
        })?;
        Ok(Ast::Call {
            name,
            arguments,
            named,
        })
    }
}
