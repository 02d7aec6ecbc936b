//! The ways in which a row can end, and the words and signs that logs have for them.

use crate::input::same_word;
use crate::number;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Failed,
    /// It failed at some time before its age.
    Left,
    /// It failed between two ages.
    Interval,
    Censored,
    /// The record of a repaired system begins.
    Start,
}

impl Meaning {
    /// What one truth value means where the other means this.
    pub fn opposite(self) -> Option<Self> {
        match self {
            Self::Failed => Some(Self::Censored),
            Self::Censored => Some(Self::Failed),
            _ => None,
        }
    }
}

pub const FAILURES: &str = "failed, fail, fails, failure, failures, dead, death, died, event, \
    exact, broken, broke, crash, crashed, fault, uncensored";
/// Those of them that may be one cause among several.
pub const CAUSES: &str = "crash, crashed, fault, broken, broke, dead, death, died";
/// These are failures in a log that has no other word for one. Beside such a word, they may well be
/// planned.
pub const REPAIRS: &str = "replacement, replaced, repair, repaired";
pub const SURVIVORS: &str = "censored, cens, censor, right censored, suspended, suspension, \
    suspend, susp, survived, survivor, surviving, running, still running, working, still working, \
    alive, operating, operational, in service, runout, run out, unfailed, not failed, no failure";
/// The lengths of those words. Most cells of other columns are dismissed by this alone.
const SURVIVOR_LENGTHS: RangeInclusive<usize> = 4..=14;
/// These too mean a survivor, unless the user says that they are the names of failure modes.
const LIKELY_SURVIVORS: &str =
    "c, s, r, right, ok, active, end, terminated, withdrawn, pass, passed";
const LEFT: &str = "l, left, left censored, leftcensored";
pub const INTERVAL: &str = "i, interval, interval censored, intervalcensored";
const STARTS: &str = "start, begin, install, installed, installation";

pub fn among(phrases: &str, code: &str) -> bool {
    phrases
        .split(", ")
        .any(|phrase| same_word(code.trim_end_matches('.'), phrase))
}

pub fn is_surely_censoring(code: &str) -> bool {
    SURVIVOR_LENGTHS.contains(&code.len()) && among(SURVIVORS, code)
}

/// The word that closes the record of a repaired system.
pub fn is_end(code: &str) -> bool {
    same_word(code, "end")
}

/// What a word means in any column. F is false where T is true, so it is left to the column.
pub fn usual_meaning(code: &str) -> Option<Meaning> {
    let lists = [
        (FAILURES, Meaning::Failed),
        (SURVIVORS, Meaning::Censored),
        (LIKELY_SURVIVORS, Meaning::Censored),
        (LEFT, Meaning::Left),
        (INTERVAL, Meaning::Interval),
        (STARTS, Meaning::Start),
    ];
    lists
        .iter()
        .find(|(phrases, _)| among(phrases, code))
        .map(|(_, meaning)| *meaning)
}

pub fn same_code(cell: &str, code: &str) -> bool {
    same_word(cell, code) || number::parse(cell).is_some_and(|x| Some(x) == number::parse(code))
}

pub fn is_listed(codes: &[String], cell: &str) -> bool {
    codes.iter().any(|code| same_code(cell, code))
}

/// A cell without the sign of censoring that it may have: 460+, >460 or <20.
pub fn without_mark(cell: &str) -> (&str, Option<Meaning>) {
    match cell.as_bytes() {
        [.., b'+'] => (cell[..cell.len() - 1].trim_end(), Some(Meaning::Censored)),
        [b'>', ..] => (
            cell[1..].trim_start_matches(['=', ' ']),
            Some(Meaning::Censored),
        ),
        [b'<', ..] => (
            cell[1..].trim_start_matches(['=', ' ']),
            Some(Meaning::Left),
        ),
        _ => (cell, None),
    }
}
