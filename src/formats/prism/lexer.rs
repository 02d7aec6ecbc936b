//! PRISM's tokens.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// With whether it is written as a whole number.
    Number(f64, bool),
    Word(&'a str),
    Quoted(&'a str),
    Symbol(&'static str),
    /// What is no token. It is reported where the parser meets it, so that it spoils only one property.
    Stray(&'a str),
    End,
}

#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    "<=>", "=>", "->", "<=", ">=", "!=", "..", "(", ")", "[", "]", "{", "}", ",", ";", ":", "'", "?", "=", "<", ">", "+",
    "-", "*", "/", "^", "!", "&", "|",
];

#[rustfmt::skip]
pub const RESERVED: &[&str] = &[
    "A", "bool", "clock", "const", "ctmc", "C", "double", "dtmc", "E", "endinit", "endinvariant", "endmodule",
    "endobservables", "endrewards", "endsystem", "false", "formula", "filter", "func", "F", "global", "G", "init",
    "invariant", "I", "int", "label", "max", "mdp", "min", "module", "X", "nondeterministic", "observable",
    "observables", "of", "Pmax", "Pmin", "P", "pomdp", "popta", "probabilistic", "prob", "pta", "rate", "rewards", "Rmax",
    "Rmin", "R", "S", "stochastic", "system", "true", "U", "W",
];

/// Each token with its line, and last `End`.
pub fn tokens(text: &str) -> Vec<(Token<'_>, usize)> {
    let mut tokens = Vec::new();
    for (line, mut rest) in (1..).zip(text.lines()) {
        while let Some(first) = {
            rest = rest.trim_start();
            rest.chars().next().filter(|_| !rest.starts_with("//"))
        } {
            let (token, length) = if first.is_ascii_digit()
                || (first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit()))
            {
                let number = &rest[..crate::expr::number_length(rest)];
                // In `0..N` the first dot is not a decimal point.
                let number = if number.ends_with('.') && rest[number.len()..].starts_with('.') {
                    &number[..number.len() - 1]
                } else {
                    number
                };
                let is_whole = number.bytes().all(|byte| byte.is_ascii_digit());
                (
                    crate::number::parse(number)
                        .map_or(Token::Stray(number), |x| Token::Number(x, is_whole)),
                    number.len(),
                )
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
            };
            tokens.push((token, line));
            rest = &rest[length..];
        }
    }
    tokens.push((Token::End, tokens.last().map_or(1, |last| last.1)));
    tokens
}

/// The words of a text that could be names.
pub fn identifiers(text: &str) -> Vec<String> {
    let word = |(token, _): (Token, usize)| {
        if let Token::Word(word) = token
            && !RESERVED.contains(&word)
        {
            Some(word.to_owned())
        } else {
            None
        }
    };
    tokens(text).into_iter().filter_map(word).collect()
}
