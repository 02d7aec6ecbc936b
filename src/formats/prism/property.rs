//! PRISM's property language: files of properties, the operators P, S, R, A, E and `filter`, and
//! Storm's T and LRA.

use super::cursor::{Language, Parser};
use super::expression::ordering;
use super::lexer::Token;
use super::syntax::*;
use crate::error::{Error, Place, Result};
use crate::math::chain::decision::Direction;
use crate::math::term::{Binary, Unary};

/// A whole property file, which may also declare constants, formulas and labels.
pub fn properties(text: &str, file: &Place) -> Result<Source> {
    let mut parser = Parser::new(text, file, Language::Properties);
    let mut source = Source {
        file: file.clone(),
        ..Source::default()
    };
    while parser.peek(0) != Token::End {
        if !parser.take(";") && !parser.declaration(&mut source)? {
            source.properties.push(parser.property()?);
        }
    }
    Ok(source)
}

impl Parser<'_> {
    /// `"name": expression`, where the name may be left out.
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
        let end_is_guessed = match &expr {
            Ok(_) => false,
            Err(_) => !self.skip_property(start),
        };
        Ok(Property {
            name,
            expr,
            end_is_guessed,
        })
    }

    /// Moves past a property that could not be read, and says whether its end was plain: a `;`, or
    /// a line that closes its brackets.
    fn skip_property(&mut self, start: usize) -> bool {
        self.position = start;
        self.depth = 0;
        self.in_path = false;
        let mut open = 0;
        while self.peek(0) != Token::End {
            let token = self.peek(0);
            let line = self.line();
            self.position += 1;
            match token {
                Token::Symbol(";") => return true,
                Token::Symbol("(" | "[" | "{") => open += 1,
                Token::Symbol(")" | "]" | "}") => open -= 1,
                _ => {}
            }
            let closes = matches!(token, Token::Symbol(")" | "]"));
            let can_end = closes || !matches!(token, Token::Symbol(_));
            let goes_on =
                matches!(self.peek(0), Token::Symbol(symbol) if symbol != "(" && symbol != "!");
            let is_named_next = matches!(
                [self.peek(0), self.peek(1)],
                [Token::Quoted(_), Token::Symbol(":")]
            );
            if self.line() > line && (is_named_next || (open <= 0 && can_end && !goes_on)) {
                return open == 0 && closes;
            }
        }
        false
    }

    /// The error for a path with more than one operator.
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
                Token::Word("T" | "Tmin" | "Tmax" | "LRA" | "LRAmin" | "LRAmax" | "Smin" | "Smax"),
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

    /// `filter( … )`, `E [ path ]`, `A [ path ]`, or a query.
    pub fn operator(&mut self) -> Result<Form> {
        self.with_paths(false, |parser| match parser.word()? {
            "filter" => parser.filter(),
            quantifier @ ("A" | "E") => {
                parser.expect("[")?;
                let path = parser.path()?;
                parser.expect("]")?;
                Ok(match quantifier {
                    "E" => Form::Exists(Box::new(path)),
                    _ => parser.here(Form::Exists(Box::new(path.not()))).not().form,
                })
            }
            word => parser.query(word),
        })
    }

    /// The rest of `filter(operation, property, states)`, where the states may be left out.
    fn filter(&mut self) -> Result<Form> {
        self.expect("(")?;
        let operation = match self.take_one_of(&["&", "|", "+"]) {
            Some(sign) => sign,
            None => self.word()?,
        };
        self.expect(",")?;
        let property = self.expression()?;
        let states = if self.take(",") {
            self.expression()?
        } else {
            Expr::truth(true, self.line())
        };
        self.expect(")")?;
        Ok(Form::Filter(
            operation.to_owned(),
            Box::new([property, states]),
        ))
    }

    /// What follows the `word` P, S, R, T or LRA, as in `R{"cost"}max=? [ … ]` or `P>0.5 [ … ]`.
    fn query(&mut self, word: &str) -> Result<Form> {
        let structure = if word.starts_with('R') && self.take("{") {
            Some(self.expression_before("}")?)
        } else {
            None
        };
        let extreme = self.take_one_of(&["min", "max"]).unwrap_or(word);
        let direction = [("min", Direction::Least), ("max", Direction::Greatest)]
            .into_iter()
            .find_map(|(ending, direction)| extreme.ends_with(ending).then_some(direction));
        let threshold = self.threshold()?;
        self.expect("[")?;
        let query = match word {
            "P" | "Pmin" | "Pmax" => Query::Probability(self.path()?),
            "S" | "Smin" | "Smax" | "LRA" | "LRAmin" | "LRAmax" => {
                Query::LongRun(self.expression()?)
            }
            "T" | "Tmin" | "Tmax" => Query::Reward(Rewarded::Time, self.until_goal()?),
            _ => Query::Reward(Rewarded::Structure(structure), self.gathering()?),
        };
        let mut form = Form::Query(Box::new(query), direction, threshold);
        if self.take("{") {
            form = self.older_filter(form)?;
        }
        self.expect("]")?;
        Ok(form)
    }

    /// A bound such as `>= 0.9`, or `=?` for none.
    fn threshold(&mut self) -> Result<Option<(Binary, Box<Expr>)>> {
        if let Token::Symbol(symbol) = self.peek(0)
            && let Some(relation) = ordering(symbol)
        {
            self.position += 1;
            return Ok(Some((relation, Box::new(self.arithmetic()?))));
        }
        self.expect("=")?;
        self.expect("?")?;
        Ok(None)
    }

    /// The rest of `{states}{min}{max}`, the older way to filter a query, inside its brackets.
    fn older_filter(&mut self, query: Form) -> Result<Form> {
        let states = self.expression_before("}")?;
        let mut asks_least = false;
        let mut asks_greatest = false;
        while self.take("{") {
            if self.take("min") {
                asks_least = true;
            } else if self.take("max") {
                asks_greatest = true;
            } else {
                return Err(self.unexpected("min or max"));
            }
            self.expect("}")?;
        }
        let has_threshold = matches!(query, Form::Query(.., Some(_)));
        let operation = match (asks_least, asks_greatest) {
            _ if has_threshold => "forall",
            (false, false) => "state",
            (true, false) => "min",
            (false, true) => "max",
            (true, true) => "range",
        };
        let parts = [self.here(query), states];
        Ok(Form::Filter(operation.to_owned(), Box::new(parts)))
    }

    /// What stands in the brackets of P, A or E: one path operator under any number of `!`, or a
    /// condition on the first state.
    fn path(&mut self) -> Result<Path> {
        let mut formula = self.with_paths(true, Self::expression)?;
        if !formula.is_temporal() {
            // `false U goal` holds only if the first state is a goal.
            return Ok(Path::Until {
                hold: Expr::truth(false, formula.line),
                goal: formula,
                negated: false,
                window: Window::default(),
            });
        }
        let mut negated = false;
        loop {
            match formula.form {
                Form::Unary(Unary::Not, inner) => {
                    formula = *inner;
                    negated = !negated;
                }
                Form::Temporal(path) => return Ok(if negated { path.not() } else { *path }),
                _ => return Err(self.linear_time()),
            }
        }
    }

    /// `a U b`, `a W b` or `a R b`, with a window after the letter; or `a` alone.
    pub fn path_formula(&mut self) -> Result<Expr> {
        let left = self.unary_path()?;
        let Some(operator) = self.take_one_of(&["U", "W", "R"]) else {
            return Ok(left);
        };
        let window = self.window()?;
        let right = self.unary_path()?;
        if left.is_temporal()
            || right.is_temporal()
            || matches!(self.peek(0), Token::Word("U" | "W" | "R"))
        {
            return Err(self.linear_time());
        }
        let (hold, goal) = match operator {
            "U" => (left, right),
            // `a W b` is `!((a & !b) U (!a & !b))`.
            "W" => (
                left.clone().and(right.clone().not()),
                left.not().and(right.not()),
            ),
            // `a R b` is `!(!a U !b)`.
            _ => (left.not(), right.not()),
        };
        Ok(self.here(Form::Temporal(Box::new(Path::Until {
            hold,
            goal,
            negated: operator != "U",
            window,
        }))))
    }

    /// `X a`; `F a` or `G a`, with a window after the letter; or `a` alone.
    fn unary_path(&mut self) -> Result<Expr> {
        let Some(operator) = self.take_one_of(&["X", "F", "G"]) else {
            return self.conditional();
        };
        let window = if operator == "X" {
            Window::default()
        } else {
            self.window()?
        };
        let operand = self.conditional()?;
        if operand.is_temporal() {
            return Err(self.linear_time());
        }
        let hold = Expr::truth(true, self.line());
        let path = match operator {
            "X" => Path::Next(operand),
            // `F a` is `true U a`.
            "F" => Path::Until {
                hold,
                goal: operand,
                negated: false,
                window,
            },
            // `G a` is `!(true U !a)`.
            _ => Path::Until {
                hold,
                goal: operand.not(),
                negated: true,
                window,
            },
        };
        Ok(self.here(Form::Temporal(Box::new(path))))
    }

    /// `[from, to]`, one bound such as `<= t`, `= t` for an instant, or nothing for all time.
    fn window(&mut self) -> Result<Window> {
        self.with_paths(false, |parser| {
            if matches!(parser.peek(0), Token::Symbol("{" | "^")) {
                return Err(parser
                    .error("bounds on rewards are not supported in a path".to_owned())
                    .hint("count the reward in a variable of the model"));
            }
            if parser.take("[") {
                let from = parser.expression_before(",")?;
                let to = parser.expression_before("]")?;
                return Ok(Window {
                    from: Some((from, false)),
                    to: Some((to, false)),
                });
            }
            let Some(sign) = parser.take_one_of(&["<=", "<", ">=", ">", "="]) else {
                return Ok(Window::default());
            };
            let is_strict = matches!(sign, "<" | ">");
            let end = Some((parser.arithmetic()?, is_strict));
            let (from, to) = match sign {
                "<" | "<=" => (None, end),
                ">" | ">=" => (end, None),
                _ => (end.clone(), end),
            };
            Ok(Window { from, to })
        })
    }

    /// `F goal` or `hold U goal`, as the path along which a reward is gathered.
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

    /// What stands in the brackets of R: `C`, `C<=t`, `I=t`, `S`, `LRA`, or a path to a goal.
    fn gathering(&mut self) -> Result<Gathering> {
        if self.take("C") {
            let end = if self.take("<=") {
                Some(self.expression()?)
            } else {
                None
            };
            Ok(Gathering::Cumulative(end))
        } else if self.take("I") {
            self.expect("=")?;
            Ok(Gathering::Instant(self.expression()?))
        } else if matches!(self.peek(0), Token::Word("S" | "LRA"))
            && matches!(self.peek(1), Token::Symbol("]" | "{"))
        {
            self.position += 1;
            Ok(Gathering::LongRun)
        } else {
            self.until_goal()
        }
    }
}
