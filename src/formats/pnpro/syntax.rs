//! GreatSPN's expression language, without its colours. The manifest's spellings of operators are taken too.

use crate::error::{Error, Result, abridged};
use crate::expr::number_length;
use crate::math::term::{Binary, Unary};

const MAX_DEPTH: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A number, and whether it is written as a whole one.
    Number(f64, bool),
    Name(String),
    /// `#place`.
    Tokens(String),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
    Call(String, Vec<Expression>),
}

#[derive(Clone, Copy)]
enum Infix {
    Plain(Binary),
    Implies,
    Equivalent,
}

const NEGATION: u8 = 5;
const POWER: u8 = 9;

/// Each operator's spelling and precedence, longer spellings first.
#[rustfmt::skip]
const INFIXES: &[(&str, Infix, u8)] = {
    use {Binary::*, Infix::*};
    &[
        ("<->", Equivalent, 1), ("->", Implies, 2),
        ("||", Plain(Or), 3), ("|", Plain(Or), 3), ("or", Plain(Or), 3),
        ("&&", Plain(And), 4), ("&", Plain(And), 4), ("and", Plain(And), 4),
        ("<=", Plain(LessOrEqual), 6), (">=", Plain(GreaterOrEqual), 6), ("==", Plain(Equal), 6),
        ("!=", Plain(NotEqual), 6), ("<", Plain(Less), 6), (">", Plain(Greater), 6),
        ("+", Plain(Add), 7), ("-", Plain(Subtract), 7),
        ("**", Plain(Power), POWER), ("^", Plain(Power), POWER),
        ("*", Plain(Multiply), 8), ("/", Plain(Divide), 8), ("%", Plain(Modulo), 8),
    ]
};

pub fn parse(text: &str) -> Result<Expression> {
    let mut parser = Parser {
        rest: text.trim_start(),
        depth: 0,
    };
    let whole = parser.above(0).and_then(|whole| {
        if parser.rest.is_empty() {
            Ok(whole)
        } else {
            Err(parser.expected("an operator"))
        }
    });
    whole.map_err(|error| invalid!("cannot read `{}`: {}", abridged(text), error.message()))
}

fn binary(operator: Binary, left: Expression, right: Expression) -> Expression {
    Expression::Binary(operator, Box::new([left, right]))
}

fn not(inner: Expression) -> Expression {
    Expression::Unary(Unary::Not, Box::new(inner))
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn skip(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    fn sees(&self, symbol: &str) -> bool {
        self.rest
            .strip_prefix(symbol)
            .is_some_and(|after| !(symbol.ends_with(is_in_word) && after.starts_with(is_in_word)))
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.sees(symbol).then(|| self.skip(symbol.len())).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    fn expected(&self, wanted: &str) -> Error {
        match self.rest.chars().next() {
            Some('<') if wanted == "a value" => invalid!("it has colours, which are not supported"),
            Some(_) => invalid!("expected {wanted} at `{}`", abridged(self.rest)),
            None => invalid!("expected {wanted} at the end"),
        }
    }

    fn word(&mut self) -> Result<String> {
        match self
            .rest
            .find(|c| !is_in_word(c))
            .unwrap_or(self.rest.len())
        {
            0 => Err(self.expected("a value")),
            length => Ok(self.skip(length).to_owned()),
        }
    }

    fn deeper(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            Err(invalid!(
                "it is deeper than the limit of {MAX_DEPTH} levels"
            ))
        } else {
            Ok(())
        }
    }

    /// An expression whose operators bind more tightly than `floor`.
    fn above(&mut self, floor: u8) -> Result<Expression> {
        let depth = self.depth;
        self.deeper()?;
        let mut left = self.operand()?;
        while let Some(&(symbol, infix, level)) = INFIXES
            .iter()
            .find(|(symbol, ..)| self.sees(symbol))
            .filter(|&&(.., level)| level > floor)
        {
            self.skip(symbol.len());
            self.deeper()?;
            let right = self.above(if level == POWER { level - 1 } else { level })?;
            left = match infix {
                Infix::Plain(operator) => binary(operator, left, right),
                Infix::Implies => binary(Binary::Or, not(left), right),
                Infix::Equivalent => binary(Binary::Equal, not(left), not(right)),
            };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        if self.take("!") || self.take("not") {
            return self.above(NEGATION).map(not);
        } else if self.take("-") {
            return Ok(Expression::Unary(
                Unary::Negate,
                Box::new(self.above(POWER - 1)?),
            ));
        } else if self.take("+") {
            return self.above(POWER - 1);
        } else if self.take("#") {
            return self.word().map(Expression::Tokens);
        } else if self.take("(") {
            let inner = self.above(0)?;
            return self.expect(")").map(|()| inner);
        } else if self.take("when") {
            return self.cases();
        } else if self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            let text = self.skip(number_length(self.rest));
            let number = crate::number::parse(text)
                .ok_or_else(|| invalid!("`{text}` is not a number in range"))?;
            return Ok(Expression::Number(
                number,
                text.bytes().all(|byte| byte.is_ascii_digit()),
            ));
        }
        let name = self.word()?;
        let Some((_, close)) = [("[", "]"), ("(", ")")]
            .into_iter()
            .find(|(open, _)| self.take(open))
        else {
            return Ok(Expression::Name(name));
        };
        if self.sees("\"") {
            return Err(invalid!(
                "`{name}` reads a file or calls a program, which is not supported"
            ));
        }
        let mut arguments = vec![self.above(0)?];
        while self.take(",") {
            arguments.push(self.above(0)?);
        }
        self.expect(close)
            .map(|()| Expression::Call(name, arguments))
    }

    /// The rest of `when CONDITION : VALUE; ever VALUE;`.
    fn cases(&mut self) -> Result<Expression> {
        self.deeper()?;
        let condition = self.above(0)?;
        self.expect(":")?;
        let then = self.above(0)?;
        self.expect(";")?;
        let otherwise = if self.take("when") {
            self.cases()?
        } else {
            self.expect("ever")?;
            let value = self.above(0)?;
            self.take(";");
            value
        };
        Ok(Expression::Call(
            "If".to_owned(),
            vec![condition, then, otherwise],
        ))
    }
}
