//! The user's options for sbatch, without those that would undo what the submission relies on.

use crate::error::Result;

#[derive(Debug, Default, PartialEq)]
pub struct Options {
    /// What sbatch is given as it is.
    pub passed: Vec<String>,
    /// From `--array`: the most tasks in one array, and the most that run at once.
    pub array_size: Option<usize>,
    pub throttle: Option<usize>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Special {
    Array,
    /// It would hide the job's id, or hold it back until the job has ended.
    Dropped,
    /// It would move the logs.
    Overridden,
    Refused,
}

/// Long names, the fewest letters with which sbatch knows them, their short forms, and what becomes
/// of them.
const SPECIAL: &[(&str, usize, Option<&str>, Special)] = &[
    ("array", 2, Some("-a"), Special::Array),
    ("quiet", 2, Some("-Q"), Special::Dropped),
    ("wait", 4, Some("-W"), Special::Dropped),
    ("output", 2, Some("-o"), Special::Overridden),
    ("chdir", 2, Some("-D"), Special::Overridden),
    ("wrap", 2, None, Special::Refused),
    ("test-only", 2, None, Special::Refused),
];

/// The special option that `word` begins, and its value if that is in the same word.
fn recognise(word: &str) -> Option<(&'static str, Special, Option<&str>)> {
    SPECIAL.iter().find_map(|&(name, least, short, special)| {
        if let Some(long) = word.strip_prefix("--") {
            let (typed, value) = long
                .split_once('=')
                .map_or((long, None), |(typed, value)| (typed, Some(value)));
            return (typed.len() >= least && name.starts_with(typed))
                .then_some((name, special, value));
        }
        let rest = word.strip_prefix(short?)?;
        Some((name, special, (!rest.is_empty()).then_some(rest)))
    })
}

impl Options {
    /// `array_variable` is `SBATCH_ARRAY_INX`, which stands for `--array`.
    pub fn read(words: &[String], array_variable: Option<&str>) -> Result<Self> {
        let mut options = Self::default();
        if let Some(array) = array_variable {
            options.read_array(array)?;
        }
        let mut words = words.iter();
        while let Some(word) = words.next() {
            match recognise(word) {
                None => options.passed.push(word.clone()),
                Some((_, Special::Array, value)) => {
                    let value = value.or_else(|| words.next().map(String::as_str));
                    options.read_array(value.unwrap_or(""))?;
                }
                // Short options may be run together, as in -QH.
                Some((_, Special::Dropped, rest)) => {
                    options.passed.extend(rest.map(|rest| format!("-{rest}")))
                }
                Some((name, Special::Overridden, value)) => {
                    if value.is_none() {
                        words.next();
                    }
                    options.warnings.push(format!(
                        "--{name} is not passed on: the tasks run in the project, \
                         and log to .dependlab/slurm/"
                    ));
                }
                Some((name, Special::Refused, _)) => {
                    return Err(invalid!("--{name} would keep the shards from running")
                        .hint("leave it out"));
                }
            }
        }
        Ok(options)
    }

    fn read_array(&mut self, text: &str) -> Result<()> {
        let wrong = || {
            invalid!("cannot use --array={text}").hint(
                "--slurm numbers the tasks; write %N to run N at once, \
                 or 0-99 for arrays of at most 100",
            )
        };
        let number = |digits: &str| digits.parse::<usize>().map_err(|_| wrong());
        let (range, throttle) = text
            .split_once('%')
            .map_or((text, None), |(range, throttle)| (range, Some(throttle)));
        // Slurm takes a throttle of 0 for none.
        self.throttle = throttle.map(number).transpose()?.filter(|&most| most > 0);
        self.array_size = match range.split_once('-') {
            Some((first, last)) => Some(
                number(last)?
                    .checked_sub(number(first)?)
                    .ok_or_else(wrong)?
                    .saturating_add(1),
            ),
            None if range.is_empty() && throttle.is_some() => None,
            None => return Err(wrong()),
        };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str) -> Result<Options> {
        Options::read(
            &line.split(' ').map(str::to_owned).collect::<Vec<_>>(),
            None,
        )
    }

    #[test]
    fn every_spelling_of_an_option_is_known() {
        for line in [
            "--array=0-9%2",
            "--array 1-10%2",
            "-a0-9%2",
            "-a 0-9%2",
            "--arr=0-9%2 --qui -W",
        ] {
            assert_eq!(
                read(line).unwrap(),
                Options {
                    array_size: Some(10),
                    throttle: Some(2),
                    ..Options::default()
                }
            );
        }
        let options =
            read("-QH -o log --wait-all-nodes=1 --qos=q -A me --chdir=/ --overcommit").unwrap();
        assert_eq!(
            (options.passed.join(" ").as_str(), options.warnings.len()),
            ("-H --wait-all-nodes=1 --qos=q -A me --overcommit", 2)
        );
        assert!(
            [
                "--array=1,2",
                "--array=9-0",
                "--array",
                "--wrap=ls",
                "--test-only"
            ]
            .iter()
            .all(|line| read(line).is_err())
        );
    }
}
