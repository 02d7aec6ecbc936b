//! Parses `system … endsystem`.

use super::lexer::Token;
use super::parser::Parser;
use super::syntax::{Composition, Operation, Synchronising};
use crate::error::Result;

impl Parser<'_> {
    /// What follows `system`.
    pub fn system(&mut self) -> Result<(Option<String>, Composition)> {
        let is_named = matches!(self.peek(1), Token::Quoted(_) | Token::Symbol("("))
            || matches!(self.peek(1), Token::Word(word) if word != "endsystem");
        let name = if is_named { self.quoted() } else { None };
        let composition = self.composition()?;
        self.expect("endsystem").map(|()| (name, composition))
    }

    /// The number of `|` in the operator that comes next.
    fn bars(&self) -> usize {
        (0..3)
            .take_while(|&ahead| self.peek(ahead) == Token::Symbol("|"))
            .count()
    }

    /// As in PRISM's grammar, `a ||| b || c` is `a ||| (b || c)`, and the other order needs brackets.
    fn composition(&mut self) -> Result<Composition> {
        self.descend()?;
        let (line, mut parts, mut interleaved) = (self.line(), vec![self.pair()?], Vec::new());
        while let bars @ 2.. = self.bars() {
            if bars == 3 && parts.len() > 1 {
                return Err(self.error("`|||` after `||` needs brackets".to_owned()));
            } else if bars == 3 {
                interleaved.append(&mut parts);
            }
            self.position += bars;
            parts.push(self.pair()?);
        }
        interleaved.push(Composition {
            operation: Operation::Parallel(Synchronising::OnShared, parts),
            line,
        });
        self.depth -= 1;
        Ok(Composition {
            operation: Operation::Parallel(Synchronising::On(Vec::new()), interleaved),
            line,
        })
    }

    fn actions_before(&mut self, end: &str) -> Result<Vec<String>> {
        let mut actions = vec![self.name()?];
        while self.take(",") {
            actions.push(self.name()?);
        }
        self.expect(end).map(|()| actions)
    }

    fn pair(&mut self) -> Result<Composition> {
        let (line, left) = (self.line(), self.renamed()?);
        if self.bars() != 1 {
            return Ok(left);
        }
        let actions = self
            .expect("|")
            .and_then(|()| self.expect("["))
            .and_then(|()| self.actions_before("]"))?;
        let right = self.expect("|").and_then(|()| self.renamed())?;
        Ok(Composition {
            operation: Operation::Parallel(Synchronising::On(actions), vec![left, right]),
            line,
        })
    }

    fn renamed(&mut self) -> Result<Composition> {
        let (line, depth) = (self.line(), self.depth);
        let mut part = if self.take("(") {
            self.composition()
                .and_then(|inner| self.expect(")").map(|()| inner))?
        } else {
            let operation = self.quoted().map_or_else(
                || self.name().map(Operation::Module),
                |name| Ok(Operation::Reference(name)),
            )?;
            Composition { operation, line }
        };
        loop {
            let mut renaming = Vec::new();
            if self.take("/") {
                self.expect("{")?;
                renaming.extend(
                    self.actions_before("}")?
                        .into_iter()
                        .map(|action| (action, None)),
                );
            } else if self.take("{") {
                while renaming.is_empty() || self.take(",") {
                    let old = self.name()?;
                    self.expect("<").and_then(|()| self.expect("-"))?;
                    renaming.push((old, Some(self.name()?)));
                }
                self.expect("}")?;
            } else {
                self.depth = depth;
                return Ok(part);
            }
            self.descend()?;
            part = Composition {
                operation: Operation::Rename(Box::new(part), renaming),
                line,
            };
        }
    }
}
