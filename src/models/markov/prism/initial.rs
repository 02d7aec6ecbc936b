//! The states in which a model starts.

use super::commands::Variable;
use super::compile::{Names, Setting, UNDEFINED};
use crate::error::Result;
use crate::formats::prism::syntax::{Source, Type};
use crate::math::term::{Binary, Term};
use crate::models::shared::state_based::too_many_states;

/// The steps of the search for each state that is allowed. A condition that few states satisfy
/// could otherwise keep it going through every value of every variable.
const STEPS_PER_STATE: usize = 20;

/// The state of the variables' initial values, or else all that satisfy `init … endinit`.
///
/// Those are found by backtracking: the variables get their values in order, and each part of the
/// condition is tested as soon as its variables have theirs.
pub fn states(
    variables: &[Variable],
    source: &Source,
    names: &Names,
    limit: usize,
) -> Result<Vec<Vec<i32>>> {
    let Some(predicate) = &source.initial else {
        return Ok(vec![
            variables.iter().map(|variable| variable.initial).collect(),
        ]);
    };
    let place = source.file.on_line(predicate.line);
    let condition = names.typed_as(predicate, Setting::of(&source.file, None), Type::Bool)?;
    // Where it has no value it is taken to hold, so that such a state is found and reported.
    let undefined = condition.undefined;
    let alternatives = undefined.clone().into_iter().chain([condition.term]);
    let tests = by_depth(Term::joined(Binary::Or, alternatives, 0.0), variables.len());
    let mut found = Vec::new();
    let mut state = Vec::<i32>::new();
    for _ in 0..STEPS_PER_STATE * limit {
        if tests[state.len()].iter().all(|test| test.holds(&state)) {
            if let Some(next) = variables.get(state.len()) {
                state.push(next.low);
                continue;
            }
            if undefined.as_ref().is_some_and(|term| term.holds(&state)) {
                return Err(invalid!("`init … endinit` {UNDEFINED}").at(&place));
            }
            found.push(state.clone());
        }
        if found.len() > limit {
            break;
        }
        // Back to the last variable that has a value left to try.
        while state
            .last()
            .is_some_and(|&last| last == variables[state.len() - 1].high)
        {
            state.pop();
        }
        match state.last_mut() {
            Some(last) => *last += 1,
            None if found.is_empty() => {
                return Err(invalid!("no state satisfies `init … endinit`").at(&place));
            }
            None => return Ok(found),
        }
    }
    Err(too_many_states(limit).at(&place))
}

/// The conjuncts of `condition`, by how many of the variables must have values to test them.
fn by_depth(condition: Term, variables: usize) -> Vec<Vec<Term>> {
    let mut parts = Vec::new();
    condition.conjuncts(&mut parts);
    let mut tests = vec![Vec::new(); variables + 1];
    for part in parts {
        let mut needed = 0;
        part.variables(&mut |variable| needed = needed.max(variable + 1));
        tests[needed].push(part);
    }
    tests
}
