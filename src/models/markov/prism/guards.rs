//! Tables that rule out most commands before their guards are evaluated.
//!
//! Most of a guard tests one variable at a time. Those tests are tabulated: for each variable and
//! value, the set of commands that it allows. A few ANDs of bit sets then leave only the commands
//! worth evaluating.

use super::commands::{Command, Variable};
use crate::math::term::Term;

/// The most bits in one variable's table.
const MAX_TABLE: usize = 1 << 22;
/// The commands in one word of a bit set.
pub const WORD: usize = u64::BITS as usize;

struct Table {
    variable: usize,
    /// The variable's lowest value, which has the first row.
    low: i32,
    /// A set of commands for each value, one after another.
    rows: Vec<u64>,
}

pub struct GuardTables {
    tables: Vec<Table>,
    /// The set of all commands.
    everything: Vec<u64>,
}

impl GuardTables {
    /// Takes the tests that can be tabulated out of the commands' guards.
    pub fn extract(commands: &mut [Command], variables: &[Variable]) -> Self {
        let words = commands.len().div_ceil(WORD);
        let mut everything = vec![0u64; words];
        for command in 0..commands.len() {
            everything[command / WORD] |= 1 << (command % WORD);
        }
        let mut tables: Vec<Table> = variables
            .iter()
            .enumerate()
            .map(|(variable, own)| Table {
                variable,
                low: own.low,
                rows: Vec::new(),
            })
            .collect();
        let fits = |variable: usize| variables[variable].size() * WORD * words <= MAX_TABLE;
        let mut state = vec![0i32; variables.len()];
        for (index, command) in commands.iter_mut().enumerate() {
            for test in std::mem::take(&mut command.guard) {
                let Some(variable) = sole_variable(&test).filter(|&variable| fits(variable)) else {
                    command.guard.push(test);
                    continue;
                };
                let declared = &variables[variable];
                let rows = &mut tables[variable].rows;
                if rows.is_empty() {
                    *rows = everything.repeat(declared.size());
                }
                for (allowed, value) in rows.chunks_mut(words).zip(declared.low..=declared.high) {
                    state[variable] = value;
                    if !test.holds(&state) {
                        allowed[index / WORD] &= !(1u64 << (index % WORD));
                    }
                }
            }
        }
        tables.retain(|table| !table.rows.is_empty());
        Self { tables, everything }
    }

    /// Sets `allowed` to the commands whose tabulated tests all hold in `state`.
    #[inline]
    pub fn allow(&self, state: &[i32], allowed: &mut Vec<u64>) {
        allowed.clone_from(&self.everything);
        for table in &self.tables {
            let row = state[table.variable].abs_diff(table.low) as usize;
            let words = &table.rows[row * allowed.len()..];
            for (allowed, word) in allowed.iter_mut().zip(words) {
                *allowed &= word;
            }
        }
    }
}

/// The only variable that a term reads, if there is just one.
fn sole_variable(term: &Term) -> Option<usize> {
    let mut first: Option<usize> = None;
    let mut has_several = false;
    term.variables(&mut |variable| match first {
        None => first = Some(variable),
        Some(known) => has_several |= known != variable,
    });
    if has_several { None } else { first }
}
