//! Compiles `fitted(FILE, FAMILY, option=…)`.

use crate::error::{Place, Result};
use crate::expr::{Ast, Value};
use crate::input::Format;
use crate::math::lifetime::fit::Family;
use crate::math::term::Binary;
use crate::program::{Code, Compiler, fitting};

/// The options in which a bare word may be one of the manifest's names. In the others it is always
/// text.
const COMPUTED: &[&str] = &["shape", "intervals", "until", "where", "sheet"];

impl Compiler {
    /// A family's name, one of the manifest's that holds it, or a list of either.
    fn families(&mut self, ast: &Ast, place: &Place) -> Result<Code> {
        let word = match ast {
            Ast::List(items) => {
                return Ok(Code::List(
                    items
                        .iter()
                        .map(|item| self.families(item, place))
                        .collect::<Result<_>>()?,
                ));
            }
            Ast::Binary(Binary::Subtract, a, b)
                if let (Ast::Name(a), Ast::Name(b)) = (&**a, &**b) =>
            {
                format!("{a}-{b}")
            }
            Ast::Name(name) if Family::named(name).is_ok() || self.visible(name).is_none() => {
                name.clone()
            }
            Ast::Text(text) => text.clone(),
            _ => return self.compile(ast, place),
        };
        Family::named(&word).map(|_| Code::Constant(Value::text(word)))
    }

    fn option(&mut self, ast: &Ast, may_be_name: bool, place: &Place) -> Result<Code> {
        Ok(match ast {
            Ast::List(items) => Code::List(
                items
                    .iter()
                    .map(|item| self.option(item, true, place))
                    .collect::<Result<_>>()?,
            ),
            Ast::Name(word) if !(may_be_name && self.is_own_name(word)) => {
                Code::Constant(Value::text(word))
            }
            _ => self.compile(ast, place)?,
        })
    }

    pub(super) fn fitted(
        &mut self,
        arguments: &[Ast],
        options: &[(String, Ast)],
        place: &Place,
    ) -> Result<Code> {
        let usage = "write, say, fitted(\"log.csv\", weibull)";
        let [file, family] = arguments else {
            return Err(invalid!("`fitted` takes a file and a family").hint(usage));
        };
        let file = match file {
            Ast::Name(name) if let Some(slot) = self.visible(name) => {
                self.logs.push(slot);
                self.compile(file, place)?
            }
            Ast::Text(name) | Ast::Name(name) => {
                Code::Constant(Value::File(self.file(name, Format::Log)?))
            }
            _ => return Err(invalid!("the file's name must be in quotes").hint(usage)),
        };
        let mut keys = Vec::new();
        let mut codes = vec![file, self.families(family, place)?];
        for (key, ast) in options {
            fitting::check_option(key)?;
            match (&**key, ast) {
                ("where", Ast::Text(condition)) => {
                    // What stands in quotes there is text, and no name.
                    let outside = condition.split(['\'', '"']).step_by(2);
                    let words = outside
                        .flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_'));
                    for name in words
                        .filter(|word| self.is_own_name(word))
                        .collect::<Vec<_>>()
                    {
                        keys.push(format!("where.{name}"));
                        codes.push(self.compile(&Ast::Name(name.to_owned()), place)?);
                    }
                }
                ("where" | "until", Ast::Binary(..)) if *key == "where" || is_date(ast) => {
                    return Err(invalid!("`{key}` needs quotes around its value")
                        .hint("write, say, where=\"site == 'north'\" or until=\"2025-06-30\""));
                }
                _ => {}
            }
            keys.push(key.clone());
            codes.push(self.option(ast, COMPUTED.contains(&&**key), place)?);
        }
        Ok(Code::Fitted(keys, codes))
    }
}

/// Whether this is 2025-06-30 or 30/06/2025, read as arithmetic.
fn is_date(ast: &Ast) -> bool {
    let Ast::Binary(last @ (Binary::Subtract | Binary::Divide), left, right) = ast else {
        return false;
    };
    let is_number = |ast: &Ast| matches!(ast, Ast::Number(_));
    let Ast::Binary(first, a, b) = &**left else {
        return false;
    };
    first == last && is_number(a) && is_number(b) && is_number(right)
}
