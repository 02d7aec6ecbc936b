//! The outcome of `check` as JUnit's XML, which CI services read.

use crate::check::{Kind, Outcome};
use std::fmt::{self, Write};

/// The two ways in which a case does not pass.
#[derive(Clone, Copy, PartialEq)]
enum Tag {
    Failure,
    /// It could not be run.
    Error,
}

struct Problem {
    tag: Tag,
    message: String,
}

struct Case {
    name: String,
    problem: Option<Problem>,
}

/// It is displayed as the attributes of a suite.
#[derive(Default)]
struct Counts {
    tests: usize,
    failures: usize,
    errors: usize,
}

impl Counts {
    fn add(&mut self, cases: &[Case]) {
        self.tests += cases.len();
        for problem in cases.iter().filter_map(|case| case.problem.as_ref()) {
            match problem.tag {
                Tag::Failure => self.failures += 1,
                Tag::Error => self.errors += 1,
            }
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "tests=\"{}\" failures=\"{}\" errors=\"{}\"",
            self.tests, self.failures, self.errors
        )
    }
}

impl Problem {
    fn element(&self) -> String {
        let tag = match self.tag {
            Tag::Failure => "failure",
            Tag::Error => "error",
        };
        let message = escaped(&self.message);
        format!("<{tag} message=\"{message}\">{message}</{tag}>")
    }
}

/// Fit for an attribute or for text. XML cannot hold most control characters, even escaped.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '<' | '>' | '&' | '"' | '\'' | '\n' => format!("&#{};", c as u32),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// All failures but those of claims, as one.
fn problem_of_outputs(outcome: &Outcome) -> Option<Problem> {
    let failures = || {
        let all = outcome.failures.iter();
        all.filter(|failure| failure.kind != Kind::Claim)
    };
    let messages: Vec<&str> = failures().map(|failure| failure.message.as_str()).collect();
    if messages.is_empty() {
        return None;
    }
    let is_error = failures().any(|failure| failure.kind == Kind::Error);
    Some(Problem {
        tag: if is_error { Tag::Error } else { Tag::Failure },
        message: messages.join("\n"),
    })
}

fn cases_of(outcome: &Outcome) -> Vec<Case> {
    let mut cases = vec![Case {
        name: "outputs".to_owned(),
        problem: problem_of_outputs(outcome),
    }];
    for claim in &outcome.claims {
        cases.push(Case {
            name: format!("claim: {}", claim.says),
            problem: claim.failure.clone().map(|message| Problem {
                tag: Tag::Failure,
                message,
            }),
        });
    }
    cases
}

fn suite(outcome: &Outcome, cases: &[Case]) -> String {
    let name = escaped(&outcome.name);
    let file = escaped(&outcome.path);
    let mut counts = Counts::default();
    counts.add(cases);
    let mut xml = format!("  <testsuite name=\"{name}\" {counts}>\n");
    _ = writeln!(
        xml,
        "    <properties><property name=\"file\" value=\"{file}\"/></properties>"
    );
    for case in cases {
        let body = case.problem.as_ref().map(Problem::element);
        _ = writeln!(
            xml,
            "    <testcase classname=\"{name}\" name=\"{}\">{}</testcase>",
            escaped(&case.name),
            body.unwrap_or_default()
        );
    }
    if !outcome.warnings.is_empty() {
        let warnings = escaped(&outcome.warnings.join("\n"));
        _ = writeln!(xml, "    <system-err>{warnings}</system-err>");
    }
    xml + "  </testsuite>\n"
}

/// A suite for each experiment, with one case for its outputs and one for each claim.
pub fn junit(outcomes: &[Outcome]) -> String {
    let mut suites = String::new();
    let mut totals = Counts::default();
    for outcome in outcomes {
        let cases = cases_of(outcome);
        suites += &suite(outcome, &cases);
        totals.add(&cases);
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites name=\"dependlab\" {totals}>\n{suites}</testsuites>\n"
    )
}
