//! What the codes of a status column mean.

use super::Context;
use super::headers::Header;
use super::meaning::{CAUSES, FAILURES, INTERVAL, Meaning, REPAIRS, SURVIVORS};
use super::meaning::{among, is_end, is_listed, is_surely_censoring, same_code, usual_meaning};
use super::profile::{MAX_CODES, Profile};
use crate::error::{Error, Result, abridged};
use crate::formats::table::is_blank;
use crate::input::flag;
use crate::number;
use rustc_hash::FxHashMap;

/// A column of codes, with what each means.
pub struct Status {
    pub column: usize,
    /// Whether a true value in it means that the row is censored.
    pub is_inverse: bool,
    meanings: FxHashMap<String, Meaning>,
}

/// What is known of a column before its codes are read.
pub struct Clues<'a> {
    pub column: usize,
    pub header: &'a Header,
    pub profile: &'a Profile,
    /// What a true value means, if an option says so.
    pub told: Option<Meaning>,
    pub failure: &'a [String],
    pub censoring: &'a [String],
}

fn of_truth(is_true: bool, true_means: Meaning) -> Option<Meaning> {
    if is_true {
        Some(true_means)
    } else {
        true_means.opposite()
    }
}

impl Clues<'_> {
    /// Whether the header is a statement, which a cell can call true or false.
    fn is_statement(&self) -> bool {
        self.header.affirms_failure() || self.header.affirms_censoring()
    }

    /// What a true value means. A header that says so goes before an option that only names the
    /// column.
    fn true_means(&self) -> Option<Meaning> {
        if self.header.affirms_failure() {
            Some(Meaning::Failed)
        } else if self.header.affirms_censoring() {
            Some(Meaning::Censored)
        } else {
            self.told
        }
    }

    /// What the legend says of the first code that passes `test`. Its `yes` and `no` answer the
    /// header.
    fn explained(&self, test: impl Fn(&str) -> bool) -> Option<Meaning> {
        let entry = self.header.legend.iter().find(|entry| test(&entry.code))?;
        usual_meaning(&entry.word).or_else(|| of_truth(flag(&entry.word)?, self.true_means()?))
    }

    /// Of two truth values, a legend need explain only one.
    fn by_legend(&self, code: &str) -> Option<Meaning> {
        let is_opposite = |own: &str| flag(own).zip(flag(code)).is_some_and(|(a, b)| a != b);
        self.explained(|own| same_code(code, own))
            .or_else(|| self.explained(is_opposite)?.opposite())
    }

    /// What a code means when the user has listed none.
    fn by_custom(&self, code: &str, codes: &[&str]) -> Option<Meaning> {
        let has = |test: &dyn Fn(&str) -> bool| codes.iter().any(|code| test(code));
        let is_letter = |code: &str, letter| code.eq_ignore_ascii_case(letter);
        if !self.header.legend.is_empty() {
            return self.by_legend(code);
        }
        if let Some(meaning) = usual_meaning(code) {
            return Some(meaning);
        }
        if is_letter(code, "f") && has(&|other| usual_meaning(other) == Some(Meaning::Censored)) {
            return Some(Meaning::Failed);
        }
        if (is_letter(code, "f") || is_letter(code, "t")) && !self.is_statement() {
            // F is for "failed", unless a T or an option makes it a truth value.
            let is_truth_value = has(&|other| is_letter(other, "t")) || self.told.is_some();
            return (!is_truth_value).then_some(Meaning::Failed);
        }
        if let Some(is_true) = flag(code) {
            let is_customary = self.header.has_custom_for_numbers() && code.starts_with(['0', '1']);
            let true_means = match self.true_means() {
                None if is_customary => Meaning::Failed,
                known => known?,
            };
            return of_truth(is_true, true_means);
        }
        let is_repair = among(REPAIRS, code) && !has(&|other| among(FAILURES, other));
        let is_mode = self.header.is_failure_mode() && has(&is_surely_censoring) && !is_blank(code);
        (is_repair || is_mode).then_some(Meaning::Failed)
    }

    /// Whether the codes are kinds of censoring. Among others, `left` may be the side that failed.
    fn has_kinds_of_censoring(&self) -> bool {
        let is_telling = |code: &str| {
            [FAILURES, SURVIVORS, INTERVAL]
                .iter()
                .any(|phrases| among(phrases, code))
        };
        let is_kind =
            |code: &str| code.is_empty() || (usual_meaning(code).is_some() && !among(CAUSES, code));
        self.profile.all_codes().any(is_telling) && self.profile.all_codes().all(is_kind)
    }

    /// What a code means when the user has listed some. `None` if both lists are given and neither
    /// has it.
    fn by_lists(&self, code: &str) -> Option<Meaning> {
        if is_listed(self.censoring, code) {
            return Some(Meaning::Censored);
        }
        let usual = usual_meaning(code);
        let inexact = match usual {
            Some(Meaning::Left | Meaning::Interval) if self.has_kinds_of_censoring() => usual,
            _ => None,
        };
        let as_failure = inexact.or(Some(Meaning::Failed));
        if is_listed(self.failure, code) {
            return as_failure;
        }
        // With one list, what it leaves out belongs to the other, unless the word itself says more.
        if self.failure.is_empty() {
            return if is_surely_censoring(code) {
                Some(Meaning::Censored)
            } else {
                as_failure
            };
        }
        if self.censoring.is_empty() {
            let lists_plain_failures = self.failure.iter().any(|listed| among(FAILURES, listed));
            return match usual {
                Some(Meaning::Start) => usual,
                _ if lists_plain_failures && inexact.is_some() => inexact,
                _ => Some(Meaning::Censored),
            };
        }
        match usual {
            Some(Meaning::Censored | Meaning::Start) => usual,
            _ => inexact,
        }
    }

    fn unknown(&self, context: &Context, code: &str) -> Error {
        let name = context.name(self.column);
        let listed = self.profile.listed();
        let is_count = |code: &str| number::parse(code).is_some_and(number::is_whole);
        let could_count =
            self.is_statement() && self.profile.filled_codes().into_iter().all(is_count);
        let error = match flag(code) {
            _ if !self.failure.is_empty() => {
                invalid!(
                    "`{name}` is `{}`, which neither `failure` nor `censoring` lists",
                    abridged(code)
                )
            }
            Some(_) => invalid!(
                "`{name}` is `{code}`, which may mean a failure or none; its codes are {listed}"
            ),
            None => invalid!(
                "`{name}` is `{}`, whose meaning is not known; its codes are {listed}",
                abridged(code)
            ),
        };
        let codes = "list those that mean a failure at the row's age in failure=[…], or those that \
            mean none in censoring=[…]; for a failure at some earlier age, write `left`";
        if !could_count {
            return error.hint(codes);
        }
        error.hint(format!(
            "if these count units, name the column of all that were looked at with `inspected`, or \
             of those withdrawn with `censored`; if they are codes, {codes}"
        ))
    }

    /// Warns of listed codes that the column does not have, and refuses a list of nothing else.
    fn check_listed(&self, context: &Context) -> Result<()> {
        let name = context.name(self.column);
        let has_only_survivors = self.profile.codes().into_iter().all(is_surely_censoring);
        for (key, list) in [("failure", self.failure), ("censoring", self.censoring)] {
            let absent: Vec<_> = list
                .iter()
                .filter(|code| !self.profile.has_any(std::slice::from_ref(code)))
                .collect();
            let Some(code) = absent.first() else { continue };
            let problem = format!(
                "`{name}` is never `{}`; its codes are {}",
                abridged(code),
                self.profile.listed()
            );
            // Where nothing has failed, a list of failures may be right and yet match no row.
            let is_excused = key == "failure" && has_only_survivors;
            if absent.len() == list.len() && !is_excused {
                return Err(invalid!("{problem}").hint(format!("mend `{key}`")));
            }
            context.warn(problem);
        }
        Ok(())
    }

    /// Holds `failure`, where it is the only list, against what the words usually mean.
    fn check_failures(&self, context: &Context) -> Result<()> {
        if let Some(code) = self.failure.iter().find(|code| is_surely_censoring(code)) {
            return Err(invalid!(
                "`failure` lists the codes that mean a failure, and `{code}` means none"
            )
            .hint(format!("say censoring=\"{code}\" in its place")));
        }
        let name = context.name(self.column);
        let is_failing =
            |code: &str| code.to_lowercase().starts_with("fail") && among(FAILURES, code);
        for code in self.profile.codes() {
            if !among(FAILURES, code) || is_listed(self.failure, code) {
                continue;
            }
            if is_failing(code) && self.failure.iter().any(|listed| is_failing(listed)) {
                let error = invalid!(
                    "`{name}` is `{code}`, which `failure` does not list; its codes are {}",
                    self.profile.listed()
                )
                .hint("list every spelling in failure=[…], or leave `failure` out");
                return Err(context.table.locate(error, self.profile.line_of(code)));
            }
            context.warn(format!(
                "`{code}` counts as no failure, since `failure` does not list it; if that is \
                 meant, list it in `censoring`"
            ));
        }
        Ok(())
    }

    pub fn read(&self, context: &Context) -> Result<Status> {
        self.check_listed(context)?;
        if !self.failure.is_empty() && self.censoring.is_empty() {
            self.check_failures(context)?;
        }
        let has_lists = !(self.failure.is_empty() && self.censoring.is_empty());
        let codes = self.profile.codes();
        let mut meanings = FxHashMap::default();
        for &code in &codes {
            if code.is_empty() && !is_listed(self.censoring, "") {
                continue;
            }
            let meaning = if has_lists {
                self.by_lists(code)
            } else {
                self.by_custom(code, &codes)
            };
            let Some(meaning) = meaning else {
                let error = self.unknown(context, code);
                return Err(context.table.locate(error, self.profile.line_of(code)));
            };
            meanings.insert(code.to_owned(), meaning);
        }
        Ok(Status {
            column: self.column,
            is_inverse: self.true_means() == Some(Meaning::Censored),
            meanings,
        })
    }
}

impl Status {
    /// `None` for an empty cell.
    pub fn meaning(&self, cell: &str) -> Result<Option<Meaning>> {
        match self.meanings.get(cell) {
            None if !cell.is_empty() => Err(invalid!(
                "the status has more codes than the limit of {MAX_CODES}"
            )),
            meaning => Ok(meaning.copied()),
        }
    }

    pub fn has_end(&self) -> bool {
        self.meanings
            .iter()
            .any(|(code, meaning)| is_end(code) && *meaning == Meaning::Censored)
    }
}
