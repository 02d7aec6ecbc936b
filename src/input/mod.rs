//! Users' files: reading them in any common encoding, and the container formats under the models'
//! own.

pub mod delimited;
mod digest;
mod guard;
mod includes;
pub mod parquet;
pub mod xml;
pub mod yaml;

pub use digest::{digest, glance};
pub use guard::{guarded, silence_guarded_panics};

use crate::error::{At, Place, Result};
use crate::fingerprint::Fingerprint;
use serde::Serialize;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub const MEGABYTE: u64 = 1 << 20;
/// The largest manifest or PRISM file.
pub const SOURCE_LIMIT: u64 = 4 * MEGABYTE;
/// The largest Open-PSA or PNPRO file, with all that it includes.
pub const MODEL_LIMIT: u64 = 64 * MEGABYTE;
/// The largest failure log, packed or not.
pub const LOG_LIMIT: u64 = 1024 * MEGABYTE;

/// What a file is expected to hold, which decides how large it may be and whether it can bring
/// other files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Source,
    Xml,
    Log,
    /// A file or folder that is not read here. Only its hash is kept.
    Opaque,
}

/// A file's content, read once and known by its hash.
pub struct Input {
    pub place: Place,
    pub bytes: Vec<u8>,
    pub hash: blake3::Hash,
    /// The files that this one includes, each under the name that it has here.
    pub included: Vec<(String, Arc<Input>)>,
}

impl Input {
    /// Reads `path`, which messages call `name`.
    pub fn read(path: &Path, name: &str, limit: u64) -> Result<Self> {
        let unreadable = |problem: std::io::Error| invalid!("cannot read {name}: {problem}");
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() {
            return Err(invalid!("{name} is not a plain file"));
        }
        check_size(metadata.len(), limit).at(&Place::file(name))?;
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        std::fs::File::open(path)
            .and_then(|file| file.take(limit).read_to_end(&mut bytes))
            .map_err(unreadable)?;
        Ok(Self::new(name, bytes))
    }

    /// Reads `path` and the files that it includes.
    pub fn load(path: &Path, name: &str, format: Format) -> Result<Self> {
        match format {
            Format::Source => Self::read(path, name, SOURCE_LIMIT),
            Format::Xml => includes::load(path, name),
            Format::Log => Self::read(path, name, LOG_LIMIT),
            Format::Opaque => Ok(Self {
                hash: digest(path).map_err(|problem| invalid!("cannot read {name}: {problem}"))?,
                ..Self::new(name, Vec::new())
            }),
        }
    }

    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            place: Place::file(name),
            hash: blake3::hash(&bytes),
            bytes,
            included: Vec::new(),
        }
    }

    /// Whether it is named as a dynamic fault tree and is no XML.
    pub fn is_galileo(&self) -> bool {
        let extension = Path::new(&*self.place.file).extension();
        extension.is_some_and(|own| own.eq_ignore_ascii_case("dft"))
            && !self
                .text()
                .is_ok_and(|text| text.trim_start().starts_with('<'))
    }

    /// Stands for the file's bytes, and for those of the files that it includes.
    pub fn content(&self) -> Fingerprint {
        if self.included.is_empty() {
            return self.hash.into();
        }
        let included: Vec<_> = self
            .included
            .iter()
            .map(|(_, input)| input.content())
            .collect();
        Fingerprint::of((Fingerprint::from(self.hash), included))
    }

    /// What a gzip file holds; `None` if this is not one.
    pub fn unpacked(&self) -> Result<Option<Self>> {
        if !self.bytes.starts_with(b"\x1f\x8b") {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        let read = flate2::read::MultiGzDecoder::new(&self.bytes[..])
            .take(LOG_LIMIT + 1)
            .read_to_end(&mut bytes);
        read.map_err(|problem| {
            invalid!("cannot unpack this gzip file: {problem}").at(&self.place)
        })?;
        check_size(bytes.len() as u64, LOG_LIMIT).at(&self.place)?;
        Ok(Some(Self {
            place: self.place.clone(),
            bytes,
            hash: self.hash,
            included: Vec::new(),
        }))
    }

    /// The content as text with `\n` line ends, from UTF-8, UTF-16 or Windows-1252.
    pub fn text(&self) -> Result<String> {
        use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
        let bytes = &self.bytes[..];
        let zeros = |first| {
            bytes
                .iter()
                .skip(first)
                .step_by(2)
                .take(200)
                .filter(|&&byte| byte == 0)
                .count()
        };
        let half = (bytes.len() / 2).min(200) / 2;
        let encoding = match Encoding::for_bom(bytes) {
            Some((encoding, _)) => encoding,
            None if zeros(1) > half => UTF_16LE,
            None if zeros(0) > half => UTF_16BE,
            None if std::str::from_utf8(bytes).is_ok() => UTF_8,
            None => WINDOWS_1252,
        };
        let (text, damaged) = encoding.decode_with_bom_removal(bytes);
        if damaged || text.contains('\0') {
            let error = invalid!(
                "this is not a text file, or its {} is damaged",
                encoding.name()
            );
            return Err(error.hint("save it as plain text in UTF-8").at(&self.place));
        }
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}');
        let text = unfenced(text);
        Ok(if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        })
    }
}

/// Without the fence around text that was copied from Markdown. Its lines keep their numbers.
fn unfenced(text: &str) -> &str {
    let inner = text
        .strip_prefix("```")
        .and_then(|rest| rest.trim_end().strip_suffix("```"));
    let after_language = inner.and_then(|inner| inner.get(inner.find(['\r', '\n'])?..));
    after_language.unwrap_or(text)
}

/// A file counts by its name too, since what is read from it names it in messages.
impl Serialize for Input {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        (&self.place, self.content()).serialize(serializer)
    }
}

pub fn check_size(size: u64, limit: u64) -> Result<()> {
    if size > limit {
        return Err(invalid!(
            "the file is larger than the limit of {} MB",
            limit / MEGABYTE
        ));
    }
    Ok(())
}

/// Turns byte offsets into line numbers.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}

/// Whether `typed` is `word`, whatever the letter case, `-ize` or `-ise`, and `-`, `_` or a space.
pub fn same_word(typed: &str, word: &str) -> bool {
    let plain = |c: char| match c.to_ascii_lowercase() {
        'z' => 's',
        '-' | ' ' => '_',
        other => other,
    };
    typed.trim().chars().map(plain).eq(word.chars().map(plain))
}

/// The truth value that a person means by `text`.
pub fn flag(text: &str) -> Option<bool> {
    let among = |words: &[&str]| {
        words
            .iter()
            .any(|word| text.trim().eq_ignore_ascii_case(word))
    };
    if among(&["1", "true", "yes", "y", "t", "1.0", "1,0"]) {
        return Some(true);
    }
    among(&["0", "false", "no", "n", "f", "0.0", "0,0"]).then_some(false)
}

/// `text` as one word for a POSIX shell.
pub fn shell_quoted(text: &str) -> String {
    let plain = !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if plain {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}
