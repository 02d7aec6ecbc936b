//! The parser's place among the tokens, and the small steps that the whole grammar is made of.

use super::lexer::{Lexeme, RESERVED, Token, tokens};
use super::syntax::{Expr, Form};
use crate::error::{Error, Place, Result, abridged};

/// The parser recurses, so this bounds its stack.
const MAX_DEPTH: usize = 400;
/// The most operators in one expression.
const MAX_OPERATORS: usize = 50_000;

/// Properties have operators and labels that a model's expressions do not.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Model,
    Properties,
}

pub struct Parser<'a> {
    tokens: Vec<Lexeme<'a>>,
    pub position: usize,
    pub depth: usize,
    /// How many the outermost expression has had so far.
    operators: usize,
    file: &'a Place,
    language: Language,
    /// Whether path operators may stand here.
    pub in_path: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, file: &'a Place, language: Language) -> Self {
        Self {
            tokens: tokens(text),
            position: 0,
            depth: 0,
            operators: 0,
            file,
            language,
            in_path: false,
        }
    }

    pub fn in_properties(&self) -> bool {
        self.language == Language::Properties
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens
            .get(self.position + ahead)
            .map_or(Token::End, |lexeme| lexeme.token)
    }

    /// The line of the next token.
    pub fn line(&self) -> usize {
        self.tokens[self.position.min(self.tokens.len() - 1)].line
    }

    pub fn here(&self, form: Form) -> Expr {
        Expr {
            form,
            line: self.line(),
        }
    }

    /// Moves past this symbol or word, if it comes next.
    pub fn take(&mut self, text: &str) -> bool {
        let found = matches!(self.peek(0), Token::Symbol(own) | Token::Word(own) if own == text);
        if found {
            self.position += 1;
        }
        found
    }

    /// Moves past whichever of `choices` comes next, if one does.
    pub fn take_one_of(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        let (Token::Symbol(next) | Token::Word(next)) = self.peek(0) else {
            return None;
        };
        let found = choices.iter().copied().find(|&choice| choice == next)?;
        self.position += 1;
        Some(found)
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
            Token::Number { value, .. } => format!("expected {wanted}, found `{value}`"),
            Token::Word(text) | Token::Quoted(text) | Token::Symbol(text) => {
                format!("expected {wanted}, found `{}`", abridged(text))
            }
            Token::Stray("\"") => "a quotation mark is never closed".to_owned(),
            Token::Stray(text) if text.chars().count() > 1 => {
                format!("`{text}` is not a number in range")
            }
            Token::Stray(text) => format!("unexpected `{text}`"),
            Token::End => format!("expected {wanted}, found the end"),
        });
        if self.peek(0) == Token::Symbol(",") && matches!(self.peek(1), Token::Number { .. }) {
            error.hint("a decimal comma? Write 0.5, not 0,5")
        } else {
            error
        }
    }

    /// Any word, even a reserved one.
    pub fn word(&mut self) -> Result<&'a str> {
        let Token::Word(word) = self.peek(0) else {
            return Err(self.unexpected("a name"));
        };
        self.position += 1;
        Ok(word)
    }

    /// A word that is not reserved.
    pub fn name(&mut self) -> Result<String> {
        match self.peek(0) {
            Token::Word(word) if RESERVED.contains(&word) => Err(self
                .error(format!("`{word}` is a reserved word, and cannot be a name"))
                .hint("choose another name")),
            _ => self.word().map(str::to_owned),
        }
    }

    pub fn name_before(&mut self, end: &str) -> Result<String> {
        let name = self.name()?;
        self.expect(end)?;
        Ok(name)
    }

    pub fn quoted(&mut self) -> Option<String> {
        let Token::Quoted(text) = self.peek(0) else {
            return None;
        };
        self.position += 1;
        Some(text.to_owned())
    }

    pub fn quoted_before(&mut self, end: &str) -> Result<String> {
        let Some(text) = self.quoted() else {
            return Err(self.unexpected("a name in quotes"));
        };
        self.expect(end)?;
        Ok(text)
    }

    /// Counts one more level, which the caller takes back when it is done.
    pub fn descend(&mut self) -> Result<()> {
        if self.depth == 0 {
            self.operators = 0;
        } else {
            self.operators += 1;
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH || self.operators > MAX_OPERATORS {
            return Err(self.error(format!(
                "the expression is past the limit of {MAX_DEPTH} levels or {MAX_OPERATORS} \
                 operators"
            )));
        }
        Ok(())
    }
}
