//! Whether a claim earns its verdict, and the words in which that is told.

use super::tally::Tally;
use super::{Claim, Test, Verdict};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::model::work::Work;
use crate::number::counted;

/// The standing of a claim that does not earn its verdict.
pub const FAILED: &str = "failed";

/// How a claim fared.
#[derive(Clone, serde::Serialize)]
pub struct Judgement {
    pub says: String,
    /// The verdict that the manifest gives it.
    pub verdict: &'static str,
    /// That verdict if it is earned, and else `failed`.
    pub standing: &'static str,
    pub because: Option<String>,
    pub printed: String,
    pub ours: String,
    pub section: Option<String>,
    /// The manifest's own words for what we get.
    pub ours_in_words: Option<String>,
    pub example: Option<String>,
    pub caveat: Option<String>,
    pub place: String,
    /// Why the claim does not earn its verdict, if it does not.
    pub failure: Option<String>,
}

/// How a claim's tests came out together.
#[derive(Clone, Copy)]
enum Overall {
    Met,
    /// So many tests fail on some row.
    Missed(usize),
    Undecided,
}

/// That, with the test that is quoted for it.
struct Evidence<'a> {
    overall: Overall,
    test: &'a Test,
    tally: &'a Tally,
}

/// `text` after `prefix`, or nothing if there is no text.
fn prefixed(prefix: &str, text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("{prefix}{text}")
    }
}

impl<'a> Evidence<'a> {
    /// One row that is known to fail settles the matter. Short of that, every row must be known to
    /// pass.
    fn weigh(tests: &'a [Test], tallies: &'a [Tally]) -> Self {
        let has_missed = |tally: &Tally| tally.misses > 0;
        let (overall, quoted) = if let Some(first) = tallies.iter().position(has_missed) {
            let missed = tallies.iter().filter(|&tally| has_missed(tally)).count();
            (Overall::Missed(missed), first)
        } else if let Some(first) = tallies.iter().position(|tally| tally.undecided.is_some()) {
            (Overall::Undecided, first)
        } else {
            (Overall::Met, 0)
        };
        Self {
            overall,
            test: &tests[quoted],
            tally: &tallies[quoted],
        }
    }

    /// Where the example lies, to follow other words.
    fn at_point(&self) -> String {
        prefixed(" at ", &self.tally.example.point)
    }

    /// What we get for a printed table, whose quoted cell reads `printed`.
    fn of_table(&self, printed: &str) -> String {
        match self.overall {
            Overall::Undecided => "cannot tell".to_owned(),
            Overall::Met => "all match".to_owned(),
            Overall::Missed(cells) => format!(
                "{cells} of them off, such as {} for {printed}{}",
                self.tally.example.value,
                self.at_point()
            ),
        }
    }

    /// What we get for a condition.
    fn of_condition(&self) -> String {
        let Tally { rows, misses, .. } = *self.tally;
        let value = prefixed(": ", &self.tally.example.value);
        match self.overall {
            Overall::Undecided => "cannot tell".to_owned(),
            Overall::Met if rows == 1 => format!("holds{value}"),
            Overall::Met => format!("holds on all {rows} rows"),
            Overall::Missed(_) if rows == 1 => format!("does not hold{value}"),
            Overall::Missed(_) => {
                let at = self.at_point();
                format!("fails on {misses} of {rows} rows, first{at}{value}")
            }
        }
    }
}

impl Claim {
    /// It is an error if some test selects no row.
    pub fn judge(&self, experiment: &Experiment, work: &Work) -> Result<Judgement> {
        let tallies = self.tallies(experiment, work)?;
        if let Some(idle) = tallies.iter().position(|tally| tally.rows == 0) {
            return Err(nothing_selected(&self.tests[idle], experiment));
        }
        let evidence = Evidence::weigh(&self.tests, &tallies);
        let (printed, ours) = match &evidence.test.printed {
            Some(cell) if self.is_table => (
                counted(self.tests.len(), "cell"),
                evidence.of_table(&cell.text),
            ),
            Some(number) => (number.text.clone(), evidence.tally.example.value.clone()),
            None => (String::new(), evidence.of_condition()),
        };
        let failure = self.failure(&evidence, &printed, &ours);
        let verdict = self.verdict.name();
        let [ours_in_words, example] = evidence.tally.example.sentences.clone();
        Ok(Judgement {
            ours_in_words,
            example,
            section: self.section.clone(),
            caveat: self.caveat.clone(),
            says: self.says.clone(),
            verdict,
            standing: if failure.is_some() { FAILED } else { verdict },
            because: self.because.clone(),
            printed,
            ours,
            place: self.place.to_string(),
            failure,
        })
    }

    /// Why the claim does not earn its verdict, if it does not.
    fn failure(&self, evidence: &Evidence, printed: &str, ours: &str) -> Option<String> {
        let Evidence { test, tally, .. } = *evidence;
        let at = evidence.at_point();
        match (self.verdict, evidence.overall) {
            (_, Overall::Undecided) => tally.undecided.clone(),
            (Verdict::Reproduced, Overall::Missed(_)) => Some(match &test.printed {
                // The words for a table, or for several rows, name the point already.
                _ if self.is_table => ours.to_owned(),
                Some(_) => format!("printed {printed}, but we get {ours}{at}"),
                None if tally.rows == 1 => format!("{ours}{at}"),
                None => ours.to_owned(),
            }),
            (Verdict::Erratum | Verdict::NotReproduced, Overall::Met) => Some(format!(
                "it is marked `{}`, but it now reproduces",
                self.verdict.name()
            )),
            _ => tally.uncorrected.clone(),
        }
    }
}

fn nothing_selected(test: &Test, experiment: &Experiment) -> Error {
    let criteria: Vec<String> = test
        .selector
        .iter()
        .map(|criterion| criterion.describe(experiment))
        .collect();
    invalid!("this claim selects no row")
        .during(criteria.join(", "))
        .hint(
            "`at` picks rows of the grid; for a point outside it, call the measure, \
             as in reliability(time=2)",
        )
        .at(&test.place)
}
