//! The lines of JSON that go to a program, and those that come back.

use crate::error::{Result, abridged};
use crate::expr::Value;
use crate::math::random::Random;
use crate::model::Arguments;
use crate::number::is_whole;
use serde_json::Value as Json;

/// Before a name, it lets the program have one that is dependlab's too, such as `timeout`.
pub const PREFIX: &str = "program.";
/// Seeds run from 1 to this, since some generators stall on 0 or on 2³¹ − 1.
const MAX_SEED: u64 = (1 << 31) - 2;

fn write_json(line: &mut Vec<u8>, plain: impl serde::Serialize) {
    serde_json::to_writer(line, &plain).expect("plain data can be written to memory");
}

fn write_value(line: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Missing => line.extend(b"null"),
        Value::Flag(flag) => write_json(line, flag),
        Value::Number(x) if is_whole(*x) => write_json(line, *x as i64),
        // JSON has no word for infinity, and most readers take this for it.
        Value::Number(f64::INFINITY) => line.extend(b"1e999"),
        Value::Number(f64::NEG_INFINITY) => line.extend(b"-1e999"),
        Value::Number(x) => write_json(line, x),
        Value::Estimate(estimate) => write_value(line, &Value::Number(estimate.mean)),
        Value::List(items) => {
            line.push(b'[');
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    line.extend(b", ");
                }
                write_value(line, item);
            }
            line.push(b']');
        }
        other => write_json(line, other.to_string()),
    }
}

fn write_key(line: &mut Vec<u8>, key: &str, is_first: bool) {
    if !is_first {
        line.extend(b", ");
    }
    write_json(line, key);
    line.extend(b": ");
}

/// The point's line, up to where a seed would follow.
pub fn head(point: &dyn Arguments, has_runs: bool) -> Result<Vec<u8>> {
    let mut line = Vec::with_capacity(128);
    line.push(b'{');
    point.each_name(&mut |name, value| {
        let name = name.strip_prefix(PREFIX).unwrap_or(name);
        if has_runs && name == "seed" {
            return Err(invalid!("with `runs`, each run gets a `seed` of its own")
                .hint("to choose other random numbers, set `seed` at the top of the manifest"));
        }
        let is_first = line.len() == 1;
        write_key(&mut line, name, is_first);
        write_value(&mut line, value);
        Ok(())
    })?;
    Ok(line)
}

/// One question to the program.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub head: &'a [u8],
    pub seed: Option<u64>,
}

impl Line<'_> {
    pub fn write(self, text: &mut Vec<u8>) {
        text.extend_from_slice(self.head);
        if let Some(seed) = self.seed {
            write_key(text, "seed", self.head.len() == 1);
            write_json(text, seed);
        }
        text.extend(b"}\n");
    }

    /// For a message.
    pub fn shown(self) -> String {
        const MOST: usize = 400;
        let mut text = Vec::new();
        self.write(&mut text);
        let text = String::from_utf8_lossy(&text);
        match text.char_indices().nth(MOST) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.trim_end().to_owned(),
        }
    }
}

/// A shuffle of the seeds, keyed by the manifest's. No two runs get the same, and neighbours get
/// none that are alike. Like a stream, it must never change.
#[derive(Clone, Copy)]
pub struct Seeds([u64; 4]);

impl Seeds {
    pub fn new(seed: u64) -> Self {
        let mut random = Random::new(seed, 0);
        Self([(); 4].map(|()| random.below(1 << 31) as u64))
    }

    /// Each round can be undone on 31 bits. Rounds are repeated until the seed is in range.
    pub fn of_run(self, run: u64) -> u64 {
        const MASK: u64 = (1 << 31) - 1;
        const ODD: u64 = 0x2c1b_3c6d;
        let round = |x: u64, key: &u64| {
            let product = ((x ^ key) * ODD) & MASK;
            product ^ (product >> 15)
        };
        let mut seed = run + 1;
        loop {
            seed = self.0.iter().fold(seed, round);
            if (1..=MAX_SEED).contains(&seed) {
                return seed;
            }
        }
    }
}

/// What an answer holds for one measure.
#[derive(Clone, PartialEq)]
pub enum Reading {
    Number(f64),
    Flag(bool),
    /// What is wrong with it, in words that follow the program's name.
    Lacking(Box<str>),
}

/// `line` with its bare words and oversized numbers in quotes. Python prints `NaN`, and C `inf`.
fn with_words_quoted(line: &str) -> String {
    let mut quoted = String::new();
    for piece in line.split_inclusive([':', ',', '[', ']', '}']) {
        let word = piece.trim_end_matches([':', ',', '[', ']', '}']);
        let is_bare = word.trim() == "NA" || word.trim().parse().is_ok_and(|x: f64| !x.is_finite());
        if is_bare {
            quoted += &format!("\"{}\"{}", word.trim(), &piece[word.len()..]);
        } else {
            quoted += piece;
        }
    }
    quoted
}

fn reading(name: &str, value: &Json) -> Reading {
    match value {
        Json::Number(number) if let Some(x) = number.as_f64() => Reading::Number(x),
        Json::Bool(flag) => Reading::Flag(*flag),
        // R puts every number in a list.
        Json::Array(items) if let [only] = &items[..] => reading(name, only),
        other => {
            let shown = abridged(&other.to_string());
            Reading::Lacking(format!("gave `{name}` as {shown}, which is no finite number").into())
        }
    }
}

/// Adds a reading for each of `returns`. Returns false if `line` is no JSON object.
pub fn read(line: &[u8], returns: &[String], readings: &mut Vec<Reading>) -> bool {
    type Object = serde_json::Map<String, Json>;
    let object = serde_json::from_slice::<Object>(line).or_else(|_| {
        let text = String::from_utf8_lossy(line);
        serde_json::from_str(&with_words_quoted(text.trim_start_matches('\u{feff}')))
    });
    let Ok(object) = object else { return false };
    readings.extend(returns.iter().map(|name| match object.get(name) {
        Some(value) => reading(name, value),
        None => {
            let shown = abridged(String::from_utf8_lossy(line).trim());
            Reading::Lacking(format!("left `{name}` out of its answer {shown}").into())
        }
    }));
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_get_distinct_seeds_that_fill_the_range() {
        let seeds: Vec<_> = (0..200_000).map(|run| Seeds::new(7).of_run(run)).collect();
        let distinct: std::collections::BTreeSet<_> = seeds.iter().collect();
        assert_eq!(distinct.len(), seeds.len());
        for bit in 0..31 {
            let changes = seeds
                .windows(2)
                .filter(|pair| (pair[0] ^ pair[1]) >> bit & 1 == 1);
            assert!(changes.count().abs_diff(100_000) < 1200, "bit {bit}");
        }
    }
}
