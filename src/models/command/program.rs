//! A manifest's program, and what it answers to some lines.

use super::declaration::Param;
use super::files::{self, Watched};
use super::lines::{self, Line, Reading};
use super::process::{End, Limits, Outcome, Process, printable};
use crate::error::{At, Error, Place, Result, abridged};
use crate::fingerprint::Fingerprint;
use crate::model::Site;
use crate::model::work::Engine;
use crate::number::{brief, counted};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// A longer `timeout` is as good as none, and would not fit a clock.
const FOR_EVER: f64 = 1e9;

pub struct Program {
    words: Vec<String>,
    folder: PathBuf,
    files: Vec<Watched>,
    pub returns: Vec<String>,
    pub timeout: Duration,
    /// That of its words, its files and `returns`.
    pub identity: Fingerprint,
    place: Place,
}

#[derive(Clone, PartialEq)]
enum Fault {
    Crashed(String),
    Silent,
    /// With the line that is no JSON object.
    Garbled(String),
    /// With the number of answers.
    Miscounted(usize),
    Flooded,
}

/// What came of one start.
struct Attempt {
    /// For the lines that were answered before any fault.
    readings: Vec<Reading>,
    fault: Option<Fault>,
    stderr: String,
}

/// The answers to some lines, as far as they can be trusted.
#[derive(Default)]
pub struct Replies {
    /// For each line, one for each of `returns`.
    pub readings: Vec<Reading>,
    /// What went wrong at the next line.
    pub failure: Option<Error>,
    pub stderr: String,
}

fn words(site: &Site, parameter: Param) -> Vec<String> {
    let items = site
        .value(parameter)
        .into_iter()
        .flat_map(|list| list.items());
    items.map(ToString::to_string).collect()
}

fn required(site: &Site, parameter: Param, example: &str) -> Result<Vec<String>> {
    let words = words(site, parameter);
    if words.is_empty() {
        let name = Param::DECLARED[parameter as usize].name;
        return Err(invalid!("`{name}` needs a value")
            .hint(format!("write, say, `{name}: {example}` under `params`"))
            .at(&site.place(parameter)));
    }
    Ok(words)
}

impl Program {
    pub fn read(site: &mut Site) -> Result<Self> {
        let words = required(site, Param::Command, "[python3, model.py]")?;
        let returns = required(site, Param::Returns, "[waiting, lost]")?;
        let place = site.place(Param::Command);
        if words[0].contains(' ') && !site.folder.join(&words[0]).exists() {
            let listed: Vec<_> = words
                .iter()
                .flat_map(|word| word.split_whitespace())
                .collect();
            return Err(
                invalid!("`command` is a list of words, since no shell reads it")
                    .hint(format!("write [{}]", listed.join(", ")))
                    .at(&place),
            );
        }
        if let Some(at) = (1..returns.len()).find(|&at| returns[..at].contains(&returns[at])) {
            let error = invalid!("`returns` has `{}` twice", returns[at]);
            return Err(error.at(&site.place(Param::Returns)));
        }
        let inputs = self::words(site, Param::Inputs);
        let files = files::watch(site, &words, inputs)?;
        let seconds = site
            .value(Param::Timeout)
            .map_or(Ok(FOR_EVER), |x| x.number())?;
        Ok(Self {
            identity: Fingerprint::of((&words, &returns, &files)),
            folder: std::path::absolute(site.folder.join("."))
                .map_err(|problem| invalid!("no working directory: {problem}"))?,
            timeout: Duration::from_secs_f64(seconds.min(FOR_EVER)),
            words,
            files,
            returns,
            place,
        })
    }

    /// For messages.
    pub fn name(&self) -> String {
        format!("`{}`", abridged(&self.words.join(" ")))
    }

    fn command(&self) -> Command {
        let first = &self.words[0];
        let mut command = if first.contains(std::path::is_separator) {
            Command::new(self.folder.join(first))
        } else {
            Command::new(first)
        };
        command.args(&self.words[1..]).current_dir(&self.folder);
        command
    }

    fn unstartable(&self, problem: &std::io::Error) -> Error {
        let first = &self.words[0];
        let is_here = self.folder.join(first).is_file();
        let hint = match problem.kind() {
            std::io::ErrorKind::NotFound if !is_here => {
                "install it, or give its path from the manifest's folder".to_owned()
            }
            std::io::ErrorKind::NotFound if !first.contains('/') => format!("write ./{first}"),
            _ => format!("name its interpreter, as in [python3, {first}], or make it executable"),
        };
        unfinished!("cannot start `{}`: {problem}", abridged(first))
            .hint(hint)
            .at(&self.place)
    }

    fn attempt(&self, lines: &[Line], patience: Duration, engine: &Engine) -> Result<Attempt> {
        let mut input = Vec::new();
        lines.iter().for_each(|line| line.write(&mut input));
        let limits = Limits {
            lines: lines.len(),
            patience,
        };
        let Outcome {
            stdout,
            stderr,
            end,
        } = Process::start(self.command(), input, engine)
            .map_err(|problem| self.unstartable(&problem))?
            .finish(&limits)?;
        self.files
            .iter()
            .try_for_each(Watched::check_unchanged)
            .at(&self.place)?;
        tracing::info!(lines = lines.len(), "started {}", self.name());
        if !stderr.is_empty() {
            tracing::info!("its stderr ends:\n{stderr}");
        }
        let mut fault = match end {
            End::Exited(status) if status.success() => None,
            End::Exited(status) => Some(Fault::Crashed(status.to_string())),
            End::Silent => Some(Fault::Silent),
            End::Flooded => Some(Fault::Flooded),
        };
        let mut readings = Vec::with_capacity(lines.len() * self.returns.len());
        let printed = stdout.split_inclusive(|&byte| byte == b'\n');
        for line in printed.filter(|line| !line.trim_ascii().is_empty()) {
            if !lines::read(line, &self.returns, &mut readings) {
                // A program that is stopped may leave half a line.
                if fault.is_none() || line.ends_with(b"\n") {
                    let text = abridged(String::from_utf8_lossy(line).trim());
                    fault = Some(Fault::Garbled(printable(&text)));
                }
                break;
            }
        }
        let answers = readings.len() / self.returns.len();
        if answers > lines.len() || (answers < lines.len() && fault.is_none()) {
            fault = Some(Fault::Miscounted(answers));
        }
        Ok(Attempt {
            readings,
            fault,
            stderr,
        })
    }

    /// An error that says what the program did with `line`.
    pub fn complaint(&self, what: &str, line: Line, stderr: &str) -> Error {
        let mut message = format!("{} {what}\n  given {}", self.name(), line.shown());
        if !stderr.is_empty() {
            message += &format!(
                "\n  its stderr ends:\n    {}",
                stderr.replace('\n', "\n    ")
            );
        }
        unfinished!("{message}").at(&self.place)
    }

    /// The error of an attempt at so many `lines`, of which `line` is blamed.
    fn failure(&self, fault: &Fault, attempt: &Attempt, line: Line, lines: usize) -> Error {
        const ONE_EACH: &str = "print one line for each that comes in, until the input ends";
        let complaint = |what: String| self.complaint(&what, line, &attempt.stderr);
        match fault {
            Fault::Crashed(status) if lines > 1 => complaint(format!(
                "failed ({status}) on {lines} lines, but not on fewer"
            ))
            .hint("it may keep something from one line to the next, or fail by chance"),
            Fault::Crashed(status)
                if line.seed.is_none()
                    && attempt
                        .stderr
                        .lines()
                        .last()
                        .is_some_and(|last| last.contains("seed")) =>
            {
                complaint(format!("failed ({status})"))
                    .hint("a line has a `seed` only if `runs` or `precision` is given")
            }
            Fault::Crashed(status) => complaint(format!("failed ({status})")),
            Fault::Silent => {
                let seconds = brief(self.timeout.as_secs_f64(), 6);
                let (what, hint) = if attempt.readings.is_empty() {
                    ("gave no answer", "if it needs longer, raise `timeout`")
                } else {
                    (
                        "answered, but did not end",
                        "it must end when its input does",
                    )
                };
                complaint(format!("{what} within the `timeout` of {seconds} s")).hint(hint)
            }
            Fault::Garbled(text) => complaint(format!("printed `{text}`, which is no JSON object"))
                .hint("each answer is one object on one line; print anything else to stderr"),
            Fault::Miscounted(answers) => complaint(format!(
                "printed {} for {}",
                counted(*answers, "answer"),
                counted(lines, "line")
            ))
            .hint(ONE_EACH),
            Fault::Flooded => complaint("went on printing".to_owned()).hint(ONE_EACH),
        }
    }

    /// Its answers to `lines`. `expected` is about how long they should take.
    pub fn ask(&self, lines: &[Line], expected: Duration, engine: &Engine) -> Result<Replies> {
        let mut inquiry = Inquiry {
            program: self,
            engine,
            brief_patience: self.timeout.min(Duration::from_secs(1) + 2 * expected),
            replies: Replies::default(),
        };
        inquiry.ask(lines, self.timeout)?;
        Ok(inquiry.replies)
    }
}

/// A program need not flush, so its output may not show which line it failed on. The line after its
/// last answer is tried alone, and if that passes, the two halves are.
struct Inquiry<'a> {
    program: &'a Program,
    engine: &'a Engine,
    /// For halves, so that the search for a hang does not cost a `timeout` at each step.
    brief_patience: Duration,
    replies: Replies,
}

impl Inquiry<'_> {
    fn ask(&mut self, lines: &[Line], patience: Duration) -> Result<()> {
        let program = self.program;
        let width = program.returns.len();
        let patience = if lines.len() == 1 {
            program.timeout
        } else {
            patience
        };
        let mut attempt = program.attempt(lines, patience, self.engine)?;
        let Some(fault) = attempt.fault.take() else {
            self.replies.readings.append(&mut attempt.readings);
            self.replies.stderr = attempt.stderr;
            return Ok(());
        };
        let suspect = (attempt.readings.len() / width).min(lines.len() - 1);
        let failure = program.failure(&fault, &attempt, lines[suspect], lines.len());
        if lines.len() == 1 {
            self.replies.failure = Some(failure);
            return Ok(());
        }
        // With too few answers or too many, there is no telling which belongs to which line.
        if !matches!(fault, Fault::Miscounted(_) | Fault::Flooded) {
            let alone = program.attempt(&lines[suspect..=suspect], program.timeout, self.engine)?;
            if let Some(own) = &alone.fault {
                self.replies
                    .readings
                    .extend(attempt.readings.drain(..suspect * width));
                self.replies.failure = Some(program.failure(own, &alone, lines[suspect], 1));
                return Ok(());
            }
        }
        let before = self.replies.readings.len();
        for half in lines.chunks(lines.len().div_ceil(2)) {
            self.ask(half, self.brief_patience)?;
            if self.replies.failure.is_some() {
                return Ok(());
            }
        }
        // Lines that are each in time may be too slow together. Any other fault stands.
        if fault != Fault::Silent {
            self.replies.readings.truncate(before + suspect * width);
            self.replies.failure = Some(failure);
        }
        Ok(())
    }
}
