//! From the text of an expression to its tree.

use crate::error::{Error, Result, abridged};
use crate::math::term::{Binary, Unary};
use serde::Serialize;

const MAX_LENGTH: usize = 65_536;
const MAX_DEPTH: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Ast {
    Number(f64),
    Text(String),
    Name(String),
    List(Vec<Ast>),
    Unary(Unary, Box<Ast>),
    Binary(Binary, Box<Ast>, Box<Ast>),
    If(Box<[Ast; 3]>),
    Call {
        name: String,
        arguments: Vec<Ast>,
        named: Vec<(String, Ast)>,
    },
}

impl Ast {
    pub fn children(&self) -> Vec<&Ast> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Name(_) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Unary(_, inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(parts) => parts.iter().collect(),
            Self::Call {
                arguments, named, ..
            } => arguments
                .iter()
                .chain(named.iter().map(|(_, value)| value))
                .collect(),
        }
    }

    /// Whether `test` holds for this piece, or for any within it.
    pub fn has(&self, test: &impl Fn(&Ast) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.has(test))
    }

    pub fn children_mut(&mut self) -> Vec<&mut Ast> {
        match self {
            Self::Number(_) | Self::Text(_) | Self::Name(_) => Vec::new(),
            Self::List(items) => items.iter_mut().collect(),
            Self::Unary(_, inner) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(parts) => parts.iter_mut().collect(),
            Self::Call {
                arguments, named, ..
            } => arguments
                .iter_mut()
                .chain(named.iter_mut().map(|(_, value)| value))
                .collect(),
        }
    }

    fn binary(operator: Binary, left: Ast, right: Ast) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Token {
    Number(f64),
    Text(String),
    Name(String),
    Symbol(&'static str),
    End,
}

/// Spellings of each symbol, longest first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "and"), ("||", "or"), ("≤", "<="),
    ("≥", ">="), ("≠", "!="), ("−", "-"), ("×", "*"), ("·", "*"), ("&", "and"), ("|", "or"), ("!", "not"), ("+", "+"),
    ("-", "-"), ("*", "*"), ("/", "/"), ("%", "%"), ("^", "^"), ("<", "<"), (">", ">"), ("=", "="), ("(", "("),
    (")", ")"), ("[", "["), ("]", "]"), (",", ","),
];
const KEYWORDS: &[&str] = &["and", "or", "not", "if", "then", "else"];

/// The length of the number at the start of `text`.
pub fn number_length(text: &str) -> usize {
    let digits = |from: usize| {
        from + text[from..]
            .bytes()
            .take_while(|b| b.is_ascii_digit() || *b == b'_')
            .count()
    };
    let mut end = digits(0);
    if text[end..].starts_with('.') {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let first = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        end = if digits(first) > first {
            digits(first)
        } else {
            end
        };
    }
    end
}

fn token(rest: &str, first: char) -> Result<(Token, usize)> {
    if first == '∞' {
        return Ok((Token::Number(f64::INFINITY), first.len_utf8()));
    }
    if rest
        .get(..4)
        .is_some_and(|start| start.eq_ignore_ascii_case(".inf"))
    {
        return Ok((Token::Number(f64::INFINITY), 4));
    }
    if first == '0' {
        let word = &rest[..rest
            .find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(rest.len())];
        if let Some(whole) = crate::number::with_radix(word) {
            return Ok((Token::Number(whole as f64), word.len()));
        }
    }
    if first.is_ascii_digit() || first == '.' {
        let text = &rest[..number_length(rest)];
        let number = crate::number::parse(&text.replace('_', ""));
        return Ok((
            Token::Number(number.ok_or_else(|| invalid!("`{text}` is not a number in range"))?),
            text.len(),
        ));
    }
    if let Some(close) = [('"', '"'), ('\'', '\''), ('“', '”'), ('`', '`')]
        .iter()
        .find(|q| q.0 == first)
        .map(|q| q.1)
    {
        let inner = &rest[first.len_utf8()..];
        let text = &inner[..inner
            .find(close)
            .ok_or_else(|| invalid!("a quotation mark is never closed"))?];
        let token = if first == '`' {
            Token::Name(text.to_owned())
        } else {
            Token::Text(text.to_owned())
        };
        return Ok((token, first.len_utf8() + text.len() + close.len_utf8()));
    }
    // `#place` is how Petri nets speak of a place's tokens.
    let start = usize::from(first == '#');
    if rest[start..].starts_with(|c: char| c.is_alphabetic() || c == '_') {
        let length = rest[start..].find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.');
        let word = &rest[..length.map_or(rest.len(), |length| start + length)];
        let token = match KEYWORDS
            .iter()
            .find(|keyword| keyword.eq_ignore_ascii_case(word))
        {
            Some(keyword) => Token::Symbol(keyword),
            None if ["inf", "infinity"]
                .iter()
                .any(|inf| inf.eq_ignore_ascii_case(word)) =>
            {
                Token::Number(f64::INFINITY)
            }
            None => Token::Name(word.to_owned()),
        };
        return Ok((token, word.len()));
    }
    let symbol = SYMBOLS
        .iter()
        .find(|(spelling, _)| rest.starts_with(spelling));
    symbol
        .map(|(spelling, symbol)| (Token::Symbol(symbol), spelling.len()))
        .ok_or_else(|| invalid!("unexpected `{first}`"))
}

pub fn parse(text: &str) -> Result<Ast> {
    if text.len() > MAX_LENGTH {
        return Err(invalid!(
            "the expression is longer than the limit of {MAX_LENGTH} bytes"
        ));
    }
    let read = || {
        let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let (token, length) = token(rest, first)?;
            tokens.push(token);
            rest = rest[length..].trim_start();
        }
        tokens.reverse();
        let mut parser = Parser { tokens, depth: 0 };
        let ast = parser.expression()?;
        if parser.tokens.is_empty() {
            Ok(ast)
        } else {
            Err(parser.unexpected("an operator"))
        }
    };
    read().map_err(|error| {
        let message = format!("cannot read `{}`: {}", abridged(text), error.message());
        let problem = error.reworded(message);
        if text.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit()) {
            problem.hint("a decimal comma? Write 0.5, not 0,5; a list of values goes in the grid, in brackets")
        } else {
            problem
        }
    })
}

struct Parser {
    /// The tokens still to come, last first.
    tokens: Vec<Token>,
    depth: usize,
}

const COMPARISON: u8 = 4;
const POWER: u8 = 7;

fn infix(symbol: &str) -> Option<(Binary, u8)> {
    Some(match symbol {
        "or" => (Binary::Or, 1),
        "and" => (Binary::And, 2),
        "<" => (Binary::Less, COMPARISON),
        "<=" => (Binary::LessOrEqual, COMPARISON),
        ">" => (Binary::Greater, COMPARISON),
        ">=" => (Binary::GreaterOrEqual, COMPARISON),
        "==" => (Binary::Equal, COMPARISON),
        "!=" => (Binary::NotEqual, COMPARISON),
        "+" => (Binary::Add, 5),
        "-" => (Binary::Subtract, 5),
        "*" => (Binary::Multiply, 6),
        "/" => (Binary::Divide, 6),
        "%" => (Binary::Modulo, 6),
        "^" => (Binary::Power, POWER),
        _ => return None,
    })
}

impl Parser {
    fn peek(&self) -> &Token {
        self.tokens.last().unwrap_or(&Token::End)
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
            let value = parser.operation(0)?;
            if !parser.take("if") {
                return Ok(value);
            }
            let condition = parser.operation(0)?;
            parser.expect("else")?;
            Ok(Ast::If(Box::new([condition, value, parser.expression()?])))
        })
    }

    /// Operands joined by operators that bind more tightly than `floor`.
    fn operation(&mut self, floor: u8) -> Result<Ast> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            let mut compared: Option<Ast> = None;
            while let &Token::Symbol(symbol) = parser.peek() {
                let Some((operator, level)) = infix(symbol).filter(|&(_, level)| level > floor) else { break };
                parser.tokens.pop();
                let right = parser.operation(if level == POWER { level - 1 } else { level })?;
                // `a < b < c` means `a < b and b < c`. Only a plain `b` is repeated, so the tree stays small.
                let chains = level == COMPARISON
                    && matches!(parser.peek(), Token::Symbol(s) if infix(s).is_some_and(|i| i.1 == level));
                if chains && !matches!(right, Ast::Name(_) | Ast::Number(_)) {
                    return Err(invalid!("join these comparisons with `and`"));
                }
                left = match std::mem::replace(&mut compared, chains.then(|| right.clone())) {
                    Some(middle) => Ast::binary(Binary::And, left, Ast::binary(operator, middle, right)),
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
                return Ok(Ast::Unary(
                    Unary::Not,
                    Box::new(self.operation(COMPARISON - 1)?),
                ));
            }
            Token::Symbol("if") => self.conditional()?,
            Token::Symbol("[") => {
                let mut items = Vec::new();
                self.separated("]", |parser| {
                    parser.expression().map(|item| items.push(item))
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
            self.operation(0)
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
        let (mut arguments, mut named) = (Vec::new(), Vec::<(String, Ast)>::new());
        self.separated(")", |parser| {
            let [.., Token::Symbol("="), Token::Name(key)] = &parser.tokens[..] else {
                return parser.expression().map(|argument| arguments.push(argument));
            };
            let key = key.clone();
            if named.iter().any(|(earlier, _)| *earlier == key) {
                return Err(invalid!("`{key}` is given twice"));
            }
            parser.tokens.truncate(parser.tokens.len() - 2);
            parser.expression().map(|value| named.push((key, value)))
        })?;
        Ok(Ast::Call {
            name,
            arguments,
            named,
        })
    }
}
