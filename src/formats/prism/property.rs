//! PRISM's property language: files of properties, the operators P, S, R, A, E and `filter`, and Storm's T and LRA.

use super::lexer::Token;
use super::parser::{Parser, SUM, ordering};
use super::syntax::*;
use crate::error::{Error, Place, Result};
use crate::math::term::Unary;

pub fn properties(text: &str, file: &Place) -> Result<Source> {
    let (mut parser, mut source) = (
        Parser::new(text, file, true),
        Source {
            file: file.clone(),
            ..Source::default()
        },
    );
    while parser.peek(0) != Token::End {
        if !parser.take(";") && !parser.declaration(&mut source)? {
            source.properties.push(parser.property()?);
        }
    }
    Ok(source)
}

impl Parser<'_> {
    fn property(&mut self) -> Result<Property> {
        let name = if self.peek(1) == Token::Symbol(":") {
            Some(self.quoted_before(":")?)
        } else {
            None
        };
        let start = self.position;
        let expr = self.expression();
        let expr = match self.peek(0) {
            Token::Symbol(";" | "(" | "!") | Token::End => expr,
            Token::Symbol(_) | Token::Stray(_) => expr.and(Err(self.unexpected("an operator"))),
            _ => expr,
        };
        let end_is_guessed = expr.is_err() && !self.skip_property(start);
        Ok(Property {
            name,
            expr,
            end_is_guessed,
        })
    }

    /// Moves past a property that could not be read, and says whether its end was plain: a `;`, or a line that closes
    /// its brackets.
    fn skip_property(&mut self, start: usize) -> bool {
        (self.position, self.depth, self.in_path) = (start, 0, false);
        let mut open = 0;
        while self.peek(0) != Token::End {
            let (token, line) = self.tokens[self.position];
            self.position += 1;
            match token {
                Token::Symbol(";") => return true,
                Token::Symbol("(" | "[" | "{") => open += 1,
                Token::Symbol(")" | "]" | "}") => open -= 1,
                _ => {}
            }
            let can_end =
                matches!(token, Token::Symbol(")" | "]")) || !matches!(token, Token::Symbol(_));
            let goes_on =
                matches!(self.peek(0), Token::Symbol(symbol) if symbol != "(" && symbol != "!");
            let is_named_next = matches!(
                [self.peek(0), self.peek(1)],
                [Token::Quoted(_), Token::Symbol(":")]
            );
            if self.line() > line && (is_named_next || (open <= 0 && can_end && !goes_on)) {
                return open == 0 && matches!(token, Token::Symbol(")" | "]"));
            }
        }
        false
    }

    pub fn linear_time(&self) -> Error {
        self.error(
            "LTL is not supported: a path may have only one of X, F, G, U, W and R".to_owned(),
        )
        .hint("an inner P, A or E starts a path of its own, as in P=? [ F P>=1 [ G safe ] ]")
    }

    /// Whether an operator comes next. `T` and `LRA` may also be names.
    pub fn sees_operator(&self) -> bool {
        match [0, 1, 2, 3].map(|ahead| self.peek(ahead)) {
            [
                Token::Word(
                    "P" | "S" | "R" | "A" | "E" | "Pmin" | "Pmax" | "Rmin" | "Rmax" | "filter",
                ),
                ..,
            ] => true,
            [
                Token::Word("T" | "Tmin" | "Tmax" | "LRA" | "LRAmin" | "LRAmax"),
                Token::Symbol(sign),
                next,
                last,
            ] => {
                (sign, next) == ("=", Token::Symbol("?"))
                    || (ordering(sign).is_some() && last == Token::Symbol("["))
            }
            _ => false,
        }
    }

    /// What `parse` reads, with path operators allowed or not.
    fn with_paths<T>(
        &mut self,
        allowed: bool,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.in_path, allowed);
        let parsed = parse(self);
        self.in_path = outer;
        parsed
    }

    pub fn operator(&mut self) -> Result<Form> {
        self.with_paths(false, |parser| match parser.word()? {
            "filter" => parser.filter(),
            quantifier @ ("A" | "E") => {
                let path = parser.expect("[").and_then(|()| parser.path())?;
                parser.expect("]")?;
                Ok(match quantifier {
                    "E" => Form::Exists(Box::new(path)),
                    _ => parser.here(Form::Exists(Box::new(path.not()))).not().form,
                })
            }
            word => parser.query(word),
        })
    }

    fn filter(&mut self) -> Result<Form> {
        self.expect("(")?;
        let operation = ["&", "|", "+"]
            .into_iter()
            .find(|sign| self.take(sign))
            .map_or_else(|| self.word(), Ok)?;
        let property = self.expect(",").and_then(|()| self.expression())?;
        let states = if self.take(",") {
            self.expression()?
        } else {
            Expr::truth(true, self.line())
        };
        self.expect(")")
            .map(|()| Form::Filter(operation.to_owned(), Box::new([property, states])))
    }

    fn query(&mut self, word: &str) -> Result<Form> {
        let structure = if word.starts_with('R') && self.take("{") {
            Some(self.expression_before("}")?)
        } else {
            None
        };
        // A chain has no choices, so its least and its greatest value are the same.
        _ = self.take("min") || self.take("max");
        let threshold = match self.peek(0) {
            Token::Symbol(symbol) if let Some(relation) = ordering(symbol) => Some((
                relation,
                Box::new(self.expect(symbol).and_then(|()| self.operation(SUM - 1))?),
            )),
            _ => self
                .expect("=")
                .and_then(|()| self.expect("?"))
                .map(|()| None)?,
        };
        self.expect("[")?;
        let query = match &word[..1] {
            "P" => Query::Probability(self.path()?),
            "S" | "L" => Query::LongRun(self.expression()?),
            "T" => Query::Reward(Rewarded::Time, self.until_goal()?),
            _ => Query::Reward(Rewarded::Structure(structure), self.gathering()?),
        };
        let is_condition = threshold.is_some();
        let mut form = Form::Query(Box::new(query), threshold);
        // The older way to write a filter: [ … {states}{max} ].
        if self.take("{") {
            let (states, mut operation) = (self.expression_before("}")?, "state");
            while self.take("{") {
                let end = ["min", "max"]
                    .into_iter()
                    .find(|end| self.take(end))
                    .ok_or_else(|| self.unexpected("min or max"))?;
                operation = if operation == "state" || operation == end {
                    end
                } else {
                    "range"
                };
                self.expect("}")?;
            }
            form = Form::Filter(
                if is_condition { "forall" } else { operation }.to_owned(),
                Box::new([self.here(form), states]),
            );
        }
        self.expect("]").map(|()| form)
    }

    fn path(&mut self) -> Result<Path> {
        let (mut formula, mut negated) = (self.with_paths(true, Self::expression)?, false);
        if !formula.is_temporal() {
            let hold = Expr::truth(false, formula.line);
            return Ok(Path::Until {
                hold,
                goal: formula,
                negated,
                window: Window::default(),
            });
        }
        loop {
            match formula.form {
                Form::Unary(Unary::Not, inner) => (formula, negated) = (*inner, !negated),
                Form::Temporal(path) => return Ok(if negated { path.not() } else { *path }),
                _ => return Err(self.linear_time()),
            }
        }
    }

    /// A formula in which path operators may stand.
    pub fn path_formula(&mut self) -> Result<Expr> {
        let left = self.unary_path()?;
        let Some(operator) = ["U", "W", "R"]
            .into_iter()
            .find(|operator| self.take(operator))
        else {
            return Ok(left);
        };
        let (window, right) = (self.window()?, self.unary_path()?);
        if left.is_temporal()
            || right.is_temporal()
            || matches!(self.peek(0), Token::Word("U" | "W" | "R"))
        {
            return Err(self.linear_time());
        }
        let (hold, goal) = match operator {
            "U" => (left, right),
            // These fail on a path that comes to `goal` through `hold`.
            "W" => (
                left.clone().and(right.clone().not()),
                left.not().and(right.not()),
            ),
            _ => (left.not(), right.not()),
        };
        Ok(self.here(Form::Temporal(Box::new(Path::Until {
            hold,
            goal,
            negated: operator != "U",
            window,
        }))))
    }

    fn unary_path(&mut self) -> Result<Expr> {
        let Some(operator) = ["X", "F", "G"]
            .into_iter()
            .find(|operator| self.take(operator))
        else {
            return self.operation(0);
        };
        let window = if operator == "X" {
            Window::default()
        } else {
            self.window()?
        };
        let (operand, hold) = (self.operation(0)?, Expr::truth(true, self.line()));
        let path = match operator {
            _ if operand.is_temporal() => return Err(self.linear_time()),
            "X" => Path::Next(operand),
            "F" => Path::Until {
                hold,
                goal: operand,
                negated: false,
                window,
            },
            _ => Path::Until {
                hold,
                goal: operand.not(),
                negated: true,
                window,
            },
        };
        Ok(self.here(Form::Temporal(Box::new(path))))
    }

    fn window(&mut self) -> Result<Window> {
        self.with_paths(false, |parser| {
            if parser.take("[") {
                let (from, to) = (
                    parser.expression_before(",")?,
                    parser.expression_before("]")?,
                );
                return Ok(Window {
                    from: Some((from, false)),
                    to: Some((to, false)),
                });
            }
            let Some(sign) = ["<=", "<", ">=", ">", "="]
                .into_iter()
                .find(|sign| parser.take(sign))
            else {
                return Ok(Window::default());
            };
            let end = Some((parser.operation(SUM - 1)?, !sign.ends_with('=')));
            Ok(Window {
                from: end.clone().filter(|_| !sign.starts_with('<')),
                to: end.filter(|_| !sign.starts_with('>')),
            })
        })
    }

    fn until_goal(&mut self) -> Result<Gathering> {
        match self.path()? {
            Path::Until {
                hold,
                goal,
                negated: false,
                window:
                    Window {
                        from: None,
                        to: None,
                    },
            } => Ok(Gathering::Until(hold, goal)),
            _ => Err(self.error(
                "a reward is gathered along F or U with no bound, and not along LTL".to_owned(),
            )),
        }
    }

    fn gathering(&mut self) -> Result<Gathering> {
        Ok(match self.peek(0) {
            _ if self.take("C") => Gathering::Cumulative(if self.take("<=") {
                Some(self.expression()?)
            } else {
                None
            }),
            _ if self.take("I") => {
                Gathering::Instant(self.expect("=").and_then(|()| self.expression())?)
            }
            Token::Word("S" | "LRA") if matches!(self.peek(1), Token::Symbol("]" | "{")) => {
                self.word().map(|_| Gathering::LongRun)?
            }
            _ => self.until_goal()?,
        })
    }
}
