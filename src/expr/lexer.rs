//! From the text of an expression to its tokens.

use crate::error::Result;
use crate::number;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Text(String),
    Name(String),
    Symbol(&'static str),
    End,
}

/// Each spelling with the symbol that it stands for, longest first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "and"),
    ("||", "or"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("−", "-"), ("×", "*"),
    ("·", "*"), ("&", "and"), ("|", "or"), ("!", "not"), ("+", "+"), ("-", "-"),
    ("*", "*"), ("/", "/"), ("%", "%"), ("^", "^"), ("<", "<"), (">", ">"),
    ("=", "="), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (",", ","),
];
const KEYWORDS: &[&str] = &["and", "or", "not", "if", "then", "else"];
/// Each opening mark with its closing one. Backticks enclose a name, and the others text.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('`', '`')];
const YAML_INFINITY: &str = ".inf";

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
        if digits(first) > first {
            end = digits(first);
        }
    }
    end
}

pub fn tokens(text: &str) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = token(rest, first)?;
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The token at the start of `rest`, whose first character is `first`, and its length in bytes.
fn token(rest: &str, first: char) -> Result<(Token, usize)> {
    if let Some((x, length)) = leading_number(rest, first)? {
        return Ok((Token::Number(x), length));
    }
    if let Some(&(_, close)) = QUOTES.iter().find(|(open, _)| *open == first) {
        return quoted(rest, first, close);
    }
    if let Some(word) = leading_word(rest) {
        return Ok((word_token(word), word.len()));
    }
    match SYMBOLS
        .iter()
        .find(|(spelling, _)| rest.starts_with(spelling))
    {
        Some((spelling, symbol)) => Ok((Token::Symbol(symbol), spelling.len())),
        None => Err(invalid!("unexpected `{first}`")),
    }
}

/// The number that `rest` starts with, if any, and its length.
fn leading_number(rest: &str, first: char) -> Result<Option<(f64, usize)>> {
    if first == '∞' {
        return Ok(Some((f64::INFINITY, first.len_utf8())));
    }
    if let Some(start) = rest.get(..YAML_INFINITY.len())
        && start.eq_ignore_ascii_case(YAML_INFINITY)
    {
        return Ok(Some((f64::INFINITY, start.len())));
    }
    if first == '0' {
        let length = rest
            .find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(rest.len());
        if let Some(whole) = number::with_radix(&rest[..length]) {
            return Ok(Some((whole as f64, length)));
        }
    }
    if !first.is_ascii_digit() && first != '.' {
        return Ok(None);
    }
    let text = &rest[..number_length(rest)];
    match number::parse(&text.replace('_', "")) {
        Some(x) => Ok(Some((x, text.len()))),
        None => Err(invalid!("`{text}` is not a number in range")),
    }
}

fn quoted(rest: &str, open: char, close: char) -> Result<(Token, usize)> {
    let Some((text, _)) = rest[open.len_utf8()..].split_once(close) else {
        return Err(invalid!("a quotation mark is never closed"));
    };
    let token = if open == '`' {
        Token::Name(text.to_owned())
    } else {
        Token::Text(text.to_owned())
    };
    Ok((token, open.len_utf8() + text.len() + close.len_utf8()))
}

fn leading_word(rest: &str) -> Option<&str> {
    // `#place` is how Petri nets speak of a place's tokens.
    let start = usize::from(rest.starts_with('#'));
    if !rest[start..].starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return None;
    }
    let length = rest[start..].find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.');
    Some(length.map_or(rest, |length| &rest[..start + length]))
}

fn word_token(word: &str) -> Token {
    let spells = |known: &str| known.eq_ignore_ascii_case(word);
    match KEYWORDS.iter().find(|keyword| spells(keyword)) {
        Some(keyword) => Token::Symbol(keyword),
        None if spells("inf") || spells("infinity") => Token::Number(f64::INFINITY),
        None => Token::Name(word.to_owned()),
    }
}
