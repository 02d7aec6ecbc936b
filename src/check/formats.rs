//! The outcome of `check`, for people and for CI.

use super::{Kind, Outcome};
use crate::claim::{FAILED, VERDICTS};
use crate::number::counted;
use std::fmt::Write;

pub fn text(outcome: &Outcome) -> String {
    let claims = if outcome.claims.is_empty() {
        String::new()
    } else {
        format!(" ({})", counted(outcome.claims.len(), "claim"))
    };
    let mut text = format!(
        "{} {}{claims}\n",
        if outcome.failures.is_empty() {
            "ok  "
        } else {
            "FAIL"
        },
        outcome.name
    );
    let messages = outcome
        .failures
        .iter()
        .map(|failure| failure.message.clone())
        .chain(outcome.next_command());
    messages.for_each(|message| {
        message
            .lines()
            .for_each(|line| _ = writeln!(text, "     {line}"))
    });
    text
}

fn failed(outcomes: &[Outcome]) -> usize {
    outcomes
        .iter()
        .filter(|outcome| !outcome.failures.is_empty())
        .count()
}

pub fn summary(outcomes: &[Outcome]) -> String {
    let claims = || outcomes.iter().flat_map(|outcome| &outcome.claims);
    let count = |standing: &str| claims().filter(|claim| claim.standing == standing).count();
    let standings = VERDICTS
        .iter()
        .map(|(name, _)| *name)
        .chain((count(FAILED) > 0).then_some(FAILED));
    let earned = standings.map(|standing| format!("{} {standing}", count(standing)));
    let verdicts = if claims().next().is_some() {
        format!("claims: {}\n", earned.collect::<Vec<_>>().join(", "))
    } else {
        String::new()
    };
    format!(
        "{verdicts}{} passed, {} failed\n",
        outcomes.len() - failed(outcomes),
        failed(outcomes)
    )
}

/// What to say of the figures that an earlier version drew, if there are any.
pub fn outdated(outcomes: &[Outcome]) -> Option<String> {
    let files: usize = outcomes.iter().map(|outcome| outcome.outdated.len()).sum();
    (files > 0).then(|| {
        format!(
            "an earlier version drew {}, with no other difference; `dependlab accept` will update them",
            counted(files, "figure file")
        )
    })
}

pub fn json(outcomes: &[Outcome]) -> String {
    format!(
        "{:#}\n",
        serde_json::json!({"passed": outcomes.len() - failed(outcomes), "failed": failed(outcomes), "experiments": outcomes})
    )
}

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '<' | '>' | '&' | '"' | '\'' | '\n' => format!("&#{};", c as u32),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

/// A suite for each experiment, with one case for its outputs and one for each claim.
pub fn junit(outcomes: &[Outcome]) -> String {
    let (mut suites, mut totals) = (String::new(), [0; 3]);
    for outcome in outcomes {
        let of_outputs: Vec<_> = outcome
            .failures
            .iter()
            .filter(|failure| failure.kind != Kind::Claim)
            .collect();
        let message = of_outputs
            .iter()
            .map(|failure| failure.message.as_str())
            .collect::<Vec<_>>()
            .join("\n");
        let tag = if of_outputs.iter().any(|failure| failure.kind == Kind::Error) {
            "error"
        } else {
            "failure"
        };
        let mut cases = vec![(
            "outputs".to_owned(),
            (!of_outputs.is_empty()).then_some((tag, &message)),
        )];
        cases.extend(outcome.claims.iter().map(|claim| {
            (
                format!("claim: {}", claim.says),
                claim.failure.as_ref().map(|why| ("failure", why)),
            )
        }));
        let with = |tag| {
            cases
                .iter()
                .filter(|case| case.1.is_some_and(|problem| problem.0 == tag))
                .count()
        };
        let (name, file, counts) = (
            escaped(&outcome.name),
            escaped(&outcome.path),
            [cases.len(), with("failure"), with("error")],
        );
        _ = writeln!(
            suites,
            "  <testsuite name=\"{name}\" tests=\"{}\" failures=\"{}\" errors=\"{}\">",
            counts[0], counts[1], counts[2]
        );
        _ = writeln!(
            suites,
            "    <properties><property name=\"file\" value=\"{file}\"/></properties>"
        );
        for (case, problem) in &cases {
            let body = problem.map_or(String::new(), |(tag, why)| {
                format!("<{tag} message=\"{0}\">{0}</{tag}>", escaped(why))
            });
            _ = writeln!(
                suites,
                "    <testcase classname=\"{name}\" name=\"{}\">{body}</testcase>",
                escaped(case)
            );
        }
        if !outcome.warnings.is_empty() {
            _ = writeln!(
                suites,
                "    <system-err>{}</system-err>",
                escaped(&outcome.warnings.join("\n"))
            );
        }
        suites += "  </testsuite>\n";
        totals = std::array::from_fn(|i| totals[i] + counts[i]);
    }
    let [tests, failures, errors] = totals;
    let counts = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"");
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"dependlab\" {counts}>\n{suites}</testsuites>\n"
    )
}
