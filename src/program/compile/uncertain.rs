//! Compiles the laws under `uncertain`, and the calls that sample them.

use super::Compiler;
use crate::error::{At, Place, Result};
use crate::expr::belief::{Belief, FORMS, Form};
use crate::expr::{self, Ast, Value};
use crate::input::yaml::Node;
use crate::math::lifetime::Constructor;
use crate::program::code::Subject;
use crate::program::uncertainty::Question;
use crate::program::{Code, Definition};
use std::sync::Arc;

const USUAL_BINS: f64 = 40.0;

/// A call's arguments in the form's order, if they are its.
fn ordered<'a>(
    form: &Form,
    arguments: &'a [Ast],
    named: &'a [(String, Ast)],
) -> Option<Vec<&'a Ast>> {
    if arguments.len() + named.len() != form.keys.len()
        || (form.needs_names && !arguments.is_empty())
    {
        return None;
    }
    let by_name = |wanted: &&str| {
        named
            .iter()
            .find(|(key, _)| key == wanted)
            .map(|(_, ast)| ast)
    };
    arguments
        .iter()
        .map(Some)
        .chain(form.keys[arguments.len()..].iter().map(by_name))
        .collect()
}

fn usage(form: &Form) -> String {
    let sign = if form.needs_names { "=…" } else { "" };
    let keys: Vec<_> = form.keys.iter().map(|key| format!("{key}{sign}")).collect();
    format!("{}({})", form.name, keys.join(", "))
}

impl Compiler {
    /// Gives `slot` the law that `node` has.
    pub fn define_uncertain(&mut self, slot: usize, node: &Node) -> Result<()> {
        let ast = expr::parse(node.text()?).at(&node.place)?;
        let (belief, arguments) = self.belief(&ast, slot, &node.place).at(&node.place)?;
        let constant = |code: &Code| match code {
            Code::Constant(value) => Some(value.clone()),
            _ => None,
        };
        if let Some(values) = arguments.iter().map(constant).collect::<Option<Vec<_>>>() {
            belief.value(&values, None).at(&node.place)?;
        }
        self.program.slots[slot].definition = Definition::Code(Code::Uncertain {
            slot,
            belief,
            arguments,
        });
        self.program.uncertainty.slots.push(slot);
        Ok(())
    }

    fn belief(&mut self, ast: &Ast, slot: usize, place: &Place) -> Result<(Belief, Vec<Code>)> {
        let own = &self.program.slots[slot];
        if let Some(kind) = own.kind {
            kind.allow_change(&own.name)?;
        }
        if let Ast::Call {
            name,
            arguments,
            named,
        } = ast
        {
            let name = name.to_lowercase();
            let forms = || FORMS.iter().filter(|form| form.name == name);
            let found =
                forms().find_map(|form| Some((form.belief, ordered(form, arguments, named)?)));
            if let Some((belief, parts)) = found {
                let codes = parts.into_iter().map(|part| self.compile(part, place));
                return Ok((belief, codes.collect::<Result<_>>()?));
            }
            let usages: Vec<_> = forms().map(usage).collect();
            if !usages.is_empty() && Constructor::for_call(&name, arguments, named).is_err() {
                return Err(invalid!("these are not the arguments of `{name}`")
                    .hint(format!("write {}", usages.join(" or "))));
            }
        }
        Ok((Belief::Life, vec![self.compile(ast, place)?]))
    }

    /// `expected(EXPR)` and its like.
    pub(super) fn sampled(
        &mut self,
        name: &str,
        mut question: Question,
        arguments: &[Ast],
        named: &[(String, Ast)],
        place: &Place,
    ) -> Result<Code> {
        let mut argument = Code::Constant(Value::Number(USUAL_BINS));
        let misused = || {
            let rest = match question {
                Question::Quantile => ", 0.05",
                Question::Chance => " < 0.99",
                Question::Histogram => ", bins=40, scale=log",
                _ => "",
            };
            invalid!("`{name}` does not take these arguments")
                .hint(format!("write, say, {name}(reliability{rest})"))
        };
        let mut is_logarithmic = false;
        match (question, arguments, named) {
            (Question::Quantile, [_, share], []) => argument = self.compile(share, place)?,
            (Question::Histogram, [_], _) => {
                for (key, value) in named {
                    match (&**key, value) {
                        ("bins", _) => argument = self.compile(value, place)?,
                        ("scale", Ast::Name(word) | Ast::Text(word))
                            if ["log", "linear"].contains(&&**word) =>
                        {
                            is_logarithmic = word == "log";
                        }
                        _ => return Err(misused()),
                    }
                }
            }
            (_, [_], []) if question != Question::Quantile => {}
            _ => return Err(misused()),
        }
        if is_logarithmic {
            question = Question::LogHistogram;
            self.program.uncertainty.has_log_bins = true;
        }
        Ok(Code::Sampled {
            question,
            subject: self.subject(&arguments[0], place)?,
            argument: Box::new(argument),
        })
    }

    fn subject(&mut self, ast: &Ast, place: &Place) -> Result<Arc<Subject>> {
        /// What the names in some code have turned out to mean.
        fn slots(code: &Code) -> Vec<usize> {
            match code {
                Code::Slot(slot) => vec![*slot],
                _ => code.children().into_iter().flat_map(slots).collect(),
            }
        }
        let code = self.compile(ast, place)?;
        let subjects = &mut self.program.uncertainty.subjects;
        let is_same =
            |known: &&Arc<Subject>| known.ast == *ast && slots(&known.code) == slots(&code);
        if let Some(known) = subjects.iter().find(is_same) {
            return Ok(known.clone());
        }
        let subject = Arc::new(Subject {
            number: subjects.len(),
            ast: ast.clone(),
            code,
            inputs: Default::default(),
            reads_record: Default::default(),
        });
        subjects.push(subject.clone());
        Ok(subject)
    }
}
