//! Parses `system … endsystem`.

use super::cursor::Parser;
use super::lexer::Token;
use super::syntax::{Composition, NewName, Operation, Synchronising};
use crate::error::Result;

/// The number of bars in `|[a, b]|`, on each side, which synchronises on the actions listed.
const LISTED: usize = 1;
/// In `||`, which synchronises on the actions that are shared.
const SHARED: usize = 2;
/// In `|||`, which synchronises on none.
const INTERLEAVED: usize = 3;

fn parallel(synchronising: Synchronising, parts: Vec<Composition>, line: usize) -> Composition {
    Composition {
        operation: Operation::Parallel(synchronising, parts),
        line,
    }
}

impl Parser<'_> {
    /// What follows `system`: perhaps a name in quotes, then a composition and `endsystem`.
    pub fn system(&mut self) -> Result<(Option<String>, Composition)> {
        // Text in quotes is this system's name only if a composition follows. Else it is another's.
        let is_named = matches!(self.peek(1), Token::Quoted(_) | Token::Symbol("("))
            || matches!(self.peek(1), Token::Word(word) if word != "endsystem");
        let name = if is_named { self.quoted() } else { None };
        let composition = self.composition()?;
        self.expect("endsystem")?;
        Ok((name, composition))
    }

    /// The number of `|` in the operator that comes next.
    fn bars(&self) -> usize {
        (0..INTERLEAVED)
            .take_while(|&ahead| self.peek(ahead) == Token::Symbol("|"))
            .count()
    }

    /// Pairs joined by `|||` and `||`. As in PRISM's grammar, `a ||| b || c` is `a ||| (b || c)`,
    /// and the other order needs brackets.
    fn composition(&mut self) -> Result<Composition> {
        self.descend()?;
        let line = self.line();
        let mut synchronised = vec![self.pair()?];
        let mut interleaved = Vec::new();
        while let bars @ (SHARED | INTERLEAVED) = self.bars() {
            if bars == INTERLEAVED {
                if synchronised.len() > 1 {
                    return Err(self.error("`|||` after `||` needs brackets".to_owned()));
                }
                interleaved.append(&mut synchronised);
            }
            self.position += bars;
            synchronised.push(self.pair()?);
        }
        interleaved.push(parallel(Synchronising::OnShared, synchronised, line));
        self.depth -= 1;
        Ok(parallel(Synchronising::On(Vec::new()), interleaved, line))
    }

    /// `a, b, …` and then `end`.
    fn actions_before(&mut self, end: &str) -> Result<Vec<String>> {
        let mut actions = vec![self.name()?];
        while self.take(",") {
            actions.push(self.name()?);
        }
        self.expect(end)?;
        Ok(actions)
    }

    /// `left |[a, b]| right`, or `left` alone.
    fn pair(&mut self) -> Result<Composition> {
        let line = self.line();
        let left = self.renamed()?;
        if self.bars() != LISTED {
            return Ok(left);
        }
        self.expect("|")?;
        self.expect("[")?;
        let actions = self.actions_before("]")?;
        self.expect("|")?;
        let right = self.renamed()?;
        Ok(parallel(
            Synchronising::On(actions),
            vec![left, right],
            line,
        ))
    }

    /// A module, a system's name or `( … )`, with any number of hidings and renamings after it.
    fn renamed(&mut self) -> Result<Composition> {
        let line = self.line();
        let outer_depth = self.depth;
        let mut part = if self.take("(") {
            let inner = self.composition()?;
            self.expect(")")?;
            inner
        } else {
            let operation = match self.quoted() {
                Some(name) => Operation::Reference(name),
                None => Operation::Module(self.name()?),
            };
            Composition { operation, line }
        };
        while let Some(renaming) = self.hiding_or_renaming()? {
            self.descend()?;
            part = Composition {
                operation: Operation::Rename(Box::new(part), renaming),
                line,
            };
        }
        self.depth = outer_depth;
        Ok(part)
    }

    /// `/{a, b}` or `{old <- new, …}`, if one comes next.
    fn hiding_or_renaming(&mut self) -> Result<Option<Vec<NewName>>> {
        if self.take("/") {
            self.expect("{")?;
            let hidden = self.actions_before("}")?;
            return Ok(Some(hidden.into_iter().map(|old| (old, None)).collect()));
        }
        if !self.take("{") {
            return Ok(None);
        }
        let mut renaming = Vec::new();
        while renaming.is_empty() || self.take(",") {
            let old = self.name_before("<")?;
            self.expect("-")?;
            renaming.push((old, Some(self.name()?)));
        }
        self.expect("}")?;
        Ok(Some(renaming))
    }
}
