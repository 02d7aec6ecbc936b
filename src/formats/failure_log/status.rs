//! What the codes of a status column mean.

use super::Context;
use super::headers::Header;
use super::meaning::{CAUSES, FAILURES, INTERVAL, Meaning, REPAIRS, SURVIVORS};
use super::meaning::{among, is_end, is_listed, is_surely_censoring, same_code, usual_meaning};
use super::profile::{MAX_CODES, Profile};
use crate::error::{Error, Result, abridged};
use crate::input::flag;
use crate::number;

/// A column of codes, with what each means.
pub struct Status {
    pub column: usize,
    /// Whether a true value in it means that the row is censored.
    pub is_inverse: bool,
    meanings: rustc_hash::FxHashMap<String, Meaning>,
}

/// What is known of a column before its codes are read.
pub struct Clues<'a> {
    pub column: usize,
    pub header: &'a Header,
    pub profile: &'a Profile,
    /// Whether a true value means a failure, if an option says so.
    pub told: Option<bool>,
    pub failure: &'a [String],
    pub censoring: &'a [String],
}

impl Clues<'_> {
    /// Whether the header is a statement, which a cell can call true or false.
    fn is_statement(&self) -> bool {
        self.header.affirms_failure() || self.header.affirms_censoring()
    }

    fn true_is_failure(&self) -> Option<bool> {
        // A header that says what is true goes before an option that only names the column.
        self.is_statement()
            .then(|| self.header.affirms_failure())
            .or(self.told)
    }

    /// Of two truth values, a legend need explain only one. Its `yes` and `no` answer the header.
    fn by_legend(&self, code: &str) -> Option<Meaning> {
        let of_word = |word: &str| {
            let answer = flag(word)
                .zip(self.true_is_failure())
                .map(|(flag, is_failure)| flag == is_failure);
            usual_meaning(word).or(answer.map(|is_failure| {
                if is_failure {
                    Meaning::Failed
                } else {
                    Meaning::Censored
                }
            }))
        };
        let explained = |test: &dyn Fn(&str) -> bool| {
            self.header
                .legend
                .iter()
                .find(|(own, _)| test(own))
                .map(|(_, word)| of_word(word))
        };
        let opposite =
            || match explained(&|own| flag(own).zip(flag(code)).is_some_and(|(a, b)| a != b))?? {
                Meaning::Failed => Some(Meaning::Censored),
                Meaning::Censored => Some(Meaning::Failed),
                _ => None,
            };
        explained(&|own| same_code(code, own))
            .flatten()
            .or_else(opposite)
    }

    /// What a code means when the user has listed none.
    fn by_custom(&self, code: &str, codes: &[(&str, usize)]) -> Option<Meaning> {
        let has = |test: &dyn Fn(&str) -> bool| codes.iter().any(|(code, _)| test(code));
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
            return (!has(&|other| is_letter(other, "t")) && self.told.is_none())
                .then_some(Meaning::Failed);
        }
        if let Some(flag) = flag(code) {
            let by_number = self.header.has_custom_for_numbers() && code.starts_with(['0', '1']);
            let true_is_failure = self.true_is_failure().or(by_number.then_some(true))?;
            return Some(if flag == true_is_failure {
                Meaning::Failed
            } else {
                Meaning::Censored
            });
        }
        let is_repair = among(REPAIRS, code) && !has(&|other| among(FAILURES, other));
        let is_mode = self.header.is_failure_mode()
            && has(&is_surely_censoring)
            && !crate::formats::table::is_blank(code);
        (is_repair || is_mode).then_some(Meaning::Failed)
    }

    /// What a code means when the user has listed some. `None` if both lists are given and neither has it.
    fn by_lists(&self, code: &str) -> Option<Meaning> {
        let usual = usual_meaning(code);
        // `left` may be the side that failed. It is a kind of censoring only among other words of that sort.
        let is_kind =
            |code: &str| code.is_empty() || (usual_meaning(code).is_some() && !among(CAUSES, code));
        let has = |phrases| {
            self.profile
                .all_codes()
                .any(|(code, _)| among(phrases, code))
        };
        let has_kinds = || {
            (has(FAILURES) || has(SURVIVORS) || has(INTERVAL))
                && self.profile.all_codes().all(|(code, _)| is_kind(code))
        };
        let bounded = usual
            .filter(|meaning| matches!(meaning, Meaning::Left | Meaning::Interval) && has_kinds());
        let lists_plain_failures = self.failure.iter().any(|listed| among(FAILURES, listed));
        match (self.failure.is_empty(), self.censoring.is_empty()) {
            _ if is_listed(self.censoring, code) => Some(Meaning::Censored),
            _ if is_listed(self.failure, code) => bounded.or(Some(Meaning::Failed)),
            (true, _) => bounded
                .or(is_surely_censoring(code).then_some(Meaning::Censored))
                .or(Some(Meaning::Failed)),
            (_, true) => bounded
                .filter(|_| lists_plain_failures)
                .or(usual.filter(|usual| *usual == Meaning::Start))
                .or(Some(Meaning::Censored)),
            _ => bounded
                .or(usual.filter(|usual| matches!(usual, Meaning::Censored | Meaning::Start))),
        }
    }

    fn unknown(&self, context: &Context, code: &str) -> Error {
        let (name, listed) = (context.name(self.column), self.profile.listed());
        let is_count = |(code, _): &(&str, usize)| {
            code.is_empty() || number::parse(code).is_some_and(number::is_whole)
        };
        let could_count = self.is_statement() && self.profile.codes().iter().all(is_count);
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
        let codes = "list those that mean a failure at the row's age in failure=[…], or those that mean none in \
            censoring=[…]; for a failure at some earlier age, write `left`";
        error.hint(match could_count {
            true => format!(
                "if these count units, name the column of all that were looked at with `inspected`, or of those withdrawn with \
                 `censored`; if they are codes, {codes}"
            ),
            false => codes.to_owned(),
        })
    }

    /// Refuses lists that are at odds with the words of the column, and warns of codes that it does not have.
    fn check_lists(&self, context: &Context) -> Result<()> {
        let (name, codes) = (context.name(self.column), self.profile.codes());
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
            if absent.len() == list.len()
                && !codes
                    .iter()
                    .all(|(code, _)| key == "failure" && is_surely_censoring(code))
            {
                return Err(invalid!("{problem}").hint(format!("mend `{key}`")));
            }
            context.warn(problem);
        }
        if !self.censoring.is_empty() {
            return Ok(());
        }
        if let Some(code) = self.failure.iter().find(|code| is_surely_censoring(code)) {
            return Err(invalid!(
                "`failure` lists the codes that mean a failure, and `{code}` means none"
            )
            .hint(format!("say censoring=\"{code}\" in its place")));
        }
        let is_failing =
            |code: &str| code.to_lowercase().starts_with("fail") && among(FAILURES, code);
        let left_out = codes.iter().filter(|(code, _)| {
            among(FAILURES, code) && !self.failure.is_empty() && !is_listed(self.failure, code)
        });
        for (code, line) in left_out {
            if is_failing(code) && self.failure.iter().any(|listed| is_failing(listed)) {
                let error = invalid!(
                    "`{name}` is `{code}`, which `failure` does not list; its codes are {}",
                    self.profile.listed()
                );
                return Err(context.table.locate(
                    error.hint("list every spelling in failure=[…], or leave `failure` out"),
                    *line,
                ));
            }
            context.warn(format!("`{code}` counts as no failure, since `failure` does not list it; if that is meant, list it in `censoring`"));
        }
        Ok(())
    }

    pub fn read(&self, context: &Context) -> Result<Status> {
        let (codes, has_lists) = (
            self.profile.codes(),
            !(self.failure.is_empty() && self.censoring.is_empty()),
        );
        self.check_lists(context)?;
        let mut meanings = rustc_hash::FxHashMap::default();
        for &(code, line) in codes
            .iter()
            .filter(|(code, _)| !code.is_empty() || is_listed(self.censoring, ""))
        {
            let meaning = if has_lists {
                self.by_lists(code)
            } else {
                self.by_custom(code, &codes)
            };
            meanings.insert(
                code.to_owned(),
                meaning.ok_or_else(|| context.table.locate(self.unknown(context, code), line))?,
            );
        }
        Ok(Status {
            column: self.column,
            is_inverse: self.true_is_failure() == Some(false),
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
