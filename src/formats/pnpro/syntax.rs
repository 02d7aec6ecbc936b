//! GreatSPN's expression language, without its colours. The manifest's spellings of operators are
//! taken too.

use crate::error::{Error, Result, abridged};
use crate::expr::number_length;
use crate::math::term::{Binary, Unary};

/// The parser recurses, and so does all that walks its trees.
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

// The levels of the operators, from the loosest to the tightest.
const BELOW_ALL: u8 = 0;
const EQUIVALENCE: u8 = 1;
const IMPLICATION: u8 = 2;
const OR: u8 = 3;
const AND: u8 = 4;
const NEGATION: u8 = 5;
const COMPARISON: u8 = 6;
const SUM: u8 = 7;
const PRODUCT: u8 = 8;
const POWER: u8 = 9;

/// Each operator's spelling and level, longer spellings first.
#[rustfmt::skip]
const INFIXES: &[(&str, Infix, u8)] = {
    use {Binary::*, Infix::*};
    &[
        ("<->", Equivalent, EQUIVALENCE), ("->", Implies, IMPLICATION),
        ("||", Plain(Or), OR), ("|", Plain(Or), OR), ("or", Plain(Or), OR),
        ("&&", Plain(And), AND), ("&", Plain(And), AND), ("and", Plain(And), AND),
        ("<=", Plain(LessOrEqual), COMPARISON), (">=", Plain(GreaterOrEqual), COMPARISON),
        ("==", Plain(Equal), COMPARISON), ("!=", Plain(NotEqual), COMPARISON),
        ("<", Plain(Less), COMPARISON), (">", Plain(Greater), COMPARISON),
        ("+", Plain(Add), SUM), ("-", Plain(Subtract), SUM),
        ("**", Plain(Power), POWER), ("^", Plain(Power), POWER),
        ("*", Plain(Multiply), PRODUCT), ("/", Plain(Divide), PRODUCT),
        ("%", Plain(Modulo), PRODUCT),
    ]
};

pub fn parse(text: &str) -> Result<Expression> {
    let mut parser = Parser {
        rest: text.trim_start(),
        depth: 0,
    };
    parser
        .whole_text()
        .map_err(|error| invalid!("cannot read `{}`: {}", abridged(text), error.message()))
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
    /// Takes so many bytes, and the white space after them.
    fn skip(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    /// Whether `symbol` comes next, and is not just the start of a longer word.
    fn sees(&self, symbol: &str) -> bool {
        self.rest
            .strip_prefix(symbol)
            .is_some_and(|after| !(symbol.ends_with(is_in_word) && after.starts_with(is_in_word)))
    }

    fn take(&mut self, symbol: &str) -> bool {
        let found = self.sees(symbol);
        if found {
            self.skip(symbol.len());
        }
        found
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

    /// An expression with nothing after it.
    fn whole_text(&mut self) -> Result<Expression> {
        let whole = self.above(BELOW_ALL)?;
        if !self.rest.is_empty() {
            return Err(self.expected("an operator"));
        }
        Ok(whole)
    }

    /// An expression whose operators bind more tightly than `floor`.
    fn above(&mut self, floor: u8) -> Result<Expression> {
        let depth = self.depth;
        self.deeper()?;
        let mut left = self.operand()?;
        while let Some(&(symbol, infix, level)) =
            INFIXES.iter().find(|(symbol, ..)| self.sees(symbol))
            && level > floor
        {
            self.skip(symbol.len());
            self.deeper()?;
            // Only powers group to the right.
            let right = self.above(if level == POWER { PRODUCT } else { level })?;
            left = match infix {
                Infix::Plain(operator) => binary(operator, left, right),
                Infix::Implies => binary(Binary::Or, not(left), right),
                Infix::Equivalent => binary(Binary::Equal, not(left), not(right)),
            };
        }
        self.depth = depth;
        Ok(left)
    }

    /// `!a`, `-a`, `+a`, `#place`, `( … )`, `when …`, a number, a name or a call.
    fn operand(&mut self) -> Result<Expression> {
        if self.take("!") || self.take("not") {
            self.above(NEGATION).map(not)
        } else if self.take("-") {
            // A sign takes in a power, so `-a^b` is `-(a^b)`.
            let inner = self.above(PRODUCT)?;
            Ok(Expression::Unary(Unary::Negate, Box::new(inner)))
        } else if self.take("+") {
            self.above(PRODUCT)
        } else if self.take("#") {
            self.word().map(Expression::Tokens)
        } else if self.take("(") {
            let inner = self.above(BELOW_ALL)?;
            self.expect(")")?;
            Ok(inner)
        } else if self.take("when") {
            self.cases()
        } else if self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            self.number()
        } else {
            self.name_or_call()
        }
    }

    fn number(&mut self) -> Result<Expression> {
        let text = self.skip(number_length(self.rest));
        let number = crate::number::parse(text)
            .ok_or_else(|| invalid!("`{text}` is not a number in range"))?;
        let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
        Ok(Expression::Number(number, is_whole))
    }

    /// `name`, `name[a, …]` or `name(a, …)`.
    fn name_or_call(&mut self) -> Result<Expression> {
        let name = self.word()?;
        let close = if self.take("[") {
            "]"
        } else if self.take("(") {
            ")"
        } else {
            return Ok(Expression::Name(name));
        };
        if self.sees("\"") {
            return Err(invalid!(
                "`{name}` reads a file or calls a program, which is not supported"
            ));
        }
        let mut arguments = vec![self.above(BELOW_ALL)?];
        while self.take(",") {
            arguments.push(self.above(BELOW_ALL)?);
        }
        self.expect(close)?;
        Ok(Expression::Call(name, arguments))
    }

    /// The rest of `when CONDITION : VALUE; ever VALUE;`.
    fn cases(&mut self) -> Result<Expression> {
        self.deeper()?;
        let condition = self.above(BELOW_ALL)?;
        self.expect(":")?;
        let then = self.above(BELOW_ALL)?;
        self.expect(";")?;
        let otherwise = if self.take("when") {
            self.cases()?
        } else {
            self.expect("ever")?;
            let value = self.above(BELOW_ALL)?;
            self.take(";");
            value
        };
        Ok(Expression::Call(
            "If".to_owned(),
            vec![condition, then, otherwise],
        ))
    }
}
