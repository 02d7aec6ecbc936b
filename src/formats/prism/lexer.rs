//! PRISM's tokens.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number {
        value: f64,
        /// Whether it is written with digits alone, which makes it an `int`.
        is_whole: bool,
    },
    Word(&'a str),
    Quoted(&'a str),
    Symbol(&'static str),
    /// What is no token. It is reported where the parser meets it, so that it spoils only one
    /// property.
    Stray(&'a str),
    End,
}

/// A token, and the line that it stands on.
#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub token: Token<'a>,
    pub line: usize,
}

/// The first that fits is taken, so the longer ones come first.
#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    "<=>", "=>", "->", "<=", ">=", "!=", "..", "(", ")", "[", "]", "{", "}", ",", ";", ":", "'",
    "?", "=", "<", ">", "+", "-", "*", "/", "^", "!", "&", "|",
];

#[rustfmt::skip]
pub const RESERVED: &[&str] = &[
    "A", "bool", "clock", "const", "ctmc", "C", "double", "dtmc", "E", "endinit", "endinvariant",
    "endmodule", "endobservables", "endrewards", "endsystem", "false", "formula", "filter", "func",
    "F", "global", "G", "init", "invariant", "I", "int", "label", "max", "mdp", "min", "module",
    "X", "nondeterministic", "observable", "observables", "of", "Pmax", "Pmin", "P", "pomdp",
    "popta", "probabilistic", "prob", "pta", "rate", "rewards", "Rmax", "Rmin", "R", "S",
    "stochastic", "system", "true", "U", "W",
];

/// The tokens of a text, and last `End`.
pub fn tokens(text: &str) -> Vec<Lexeme<'_>> {
    let mut tokens = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let mut rest = content.trim_start();
        while let Some((token, length)) = first_token(rest) {
            tokens.push(Lexeme { token, line });
            rest = rest[length..].trim_start();
        }
    }
    let last_line = tokens.last().map_or(1, |last| last.line);
    tokens.push(Lexeme {
        token: Token::End,
        line: last_line,
    });
    tokens
}

/// The token that begins the `rest` of a line, and its length in bytes. A comment has none.
fn first_token(rest: &str) -> Option<(Token<'_>, usize)> {
    if rest.starts_with("//") {
        return None;
    }
    let first = rest.chars().next()?;
    let is_number = first.is_ascii_digit()
        || (first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit()));
    Some(if is_number {
        number(rest)
    } else if first.is_ascii_alphabetic() || first == '_' {
        let length = rest
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .unwrap_or(rest.len());
        (Token::Word(&rest[..length]), length)
    } else if first == '"'
        && let Some(length) = rest[1..].find('"')
    {
        (Token::Quoted(&rest[1..=length]), length + 2)
    } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        (Token::Symbol(symbol), symbol.len())
    } else {
        (Token::Stray(&rest[..first.len_utf8()]), first.len_utf8())
    })
}

/// The number that begins `rest`, and its length in bytes.
fn number(rest: &str) -> (Token<'_>, usize) {
    let mut length = crate::expr::number_length(rest);
    // In `0..N` the first dot is not a decimal point.
    if rest[..length].ends_with('.') && rest[length..].starts_with('.') {
        length -= 1;
    }
    let text = &rest[..length];
    let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
    let token = match crate::number::parse(text) {
        Some(value) => Token::Number { value, is_whole },
        None => Token::Stray(text),
    };
    (token, length)
}

/// The words of a text that could be names.
pub fn identifiers(text: &str) -> Vec<String> {
    tokens(text)
        .into_iter()
        .filter_map(|lexeme| match lexeme.token {
            Token::Word(word) if !RESERVED.contains(&word) => Some(word.to_owned()),
            _ => None,
        })
        .collect()
}
