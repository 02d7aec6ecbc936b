//! What went wrong, where, and how to mend it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub type Result<T> = std::result::Result<T, Error>;

/// A line of a user's file. Line 0 stands for the file as a whole.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Place {
    pub file: Arc<str>,
    /// No part of a fingerprint, since a comment may move it.
    #[serde(skip)]
    pub line: usize,
}

impl Place {
    pub fn file(name: &str) -> Self {
        Self {
            file: name.into(),
            line: 0,
        }
    }

    pub fn on_line(&self, line: usize) -> Self {
        Self {
            file: self.file.clone(),
            line,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

/// Whose problem an error is. The number is the program's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The input is sound, but the work could not be finished.
    Unfinished = 1,
    /// The input or the command is wrong.
    Input = 2,
}

/// Bad input, or work that could not be finished. Its message names the file, the line and a likely
/// fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Detail>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Nature {
    Plain,
    Undefined,
    Pending,
}

#[derive(Clone, Debug)]
struct Detail {
    cause: Cause,
    nature: Nature,
    message: String,
    place: Option<Place>,
    point: Option<String>,
    hint: Option<String>,
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        if let Some(point) = &self.point {
            write!(f, "\n  at {point}")?;
        }
        self.hint
            .iter()
            .try_for_each(|hint| write!(f, "\n  hint: {hint}"))
    }
}

/// An error in the user's input, from a format string.
macro_rules! invalid {
    ($($message:tt)*) => {
        $crate::error::Error::new($crate::error::Cause::Input, format!($($message)*))
    };
}

/// An error for work that could not be finished, from a format string.
macro_rules! unfinished {
    ($($message:tt)*) => {
        $crate::error::Error::new($crate::error::Cause::Unfinished, format!($($message)*))
    };
}

impl Error {
    #[cold]
    pub(crate) fn new(cause: Cause, message: String) -> Self {
        Self(Box::new(Detail {
            cause,
            nature: Nature::Plain,
            message,
            place: None,
            point: None,
            hint: None,
        }))
    }

    pub(crate) fn writing(path: &Path, problem: impl fmt::Display) -> Self {
        unfinished!("cannot write {}: {problem}", path.display())
    }

    /// A temporary file cannot be used.
    pub(crate) fn temporary(problem: std::io::Error) -> Self {
        Self::writing(&std::env::temp_dir(), problem).hint("set TMPDIR to a folder with room")
    }

    /// An unknown name, with the nearest known one as the hint.
    pub(crate) fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known: Vec<String> = known
            .into_iter()
            .map(|known| known.as_ref().to_owned())
            .collect();
        let error = invalid!("unknown {what} `{}`", abridged(name));
        match nearest(name, &known) {
            Some(near) => error.hint(format!("did you mean `{near}`?")),
            None if (1..=24).contains(&known.len()) => {
                error.hint(format!("choose from {}", known.join(", ")))
            }
            None => error,
        }
    }

    /// Sets the place, unless a more precise one is already known.
    pub(crate) fn at(mut self, place: &Place) -> Self {
        // Nobody reads a pending error, and threads would contend for the name's count.
        if !place.file.is_empty() && !self.is_pending() {
            self.0.place.get_or_insert_with(|| place.clone());
        }
        self
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds the grid point or the state at which the error arose.
    pub(crate) fn during(mut self, point: String) -> Self {
        if !point.is_empty() {
            self.0.point = Some(
                self.0
                    .point
                    .take()
                    .map_or(point.clone(), |inner| format!("{inner}; {point}")),
            );
        }
        self
    }

    pub(crate) fn reworded(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    /// Marks the error as that of an operation with no value for its numbers, such as 0/0.
    pub(crate) fn undefined(mut self) -> Self {
        self.0.nature = Nature::Undefined;
        self
    }

    pub(crate) fn is_undefined(&self) -> bool {
        self.0.nature == Nature::Undefined
    }

    /// Stands for an answer that a model has put off.
    pub(crate) fn pending() -> Self {
        let mut error = Self::new(Cause::Unfinished, String::new());
        error.0.nature = Nature::Pending;
        error
    }

    pub(crate) fn is_pending(&self) -> bool {
        self.0.nature == Nature::Pending
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }
}

/// Gives a result's error a place.
pub trait At<T> {
    fn at(self, place: &Place) -> Result<T>;
}

impl<T> At<T> for Result<T> {
    fn at(self, place: &Place) -> Result<T> {
        self.map_err(|error| error.at(place))
    }
}

/// The known name that `name` is most likely a slip for.
pub fn nearest<'a, S: AsRef<str>>(name: &str, known: &'a [S]) -> Option<&'a str> {
    let name = abridged(name).to_lowercase();
    let allowed = (name.chars().count() + 1) / 3;
    let distance = |known: &'a S| {
        (
            strsim::osa_distance(&name, &known.as_ref().to_lowercase()),
            known.as_ref(),
        )
    };
    known
        .iter()
        .map(distance)
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, known)| known)
}

/// A user's text, cut to a length that suits a message.
pub fn abridged(text: &str) -> String {
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
