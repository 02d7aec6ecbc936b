//! Finished pieces of work on disk, so that a run can be resumed or put together from shards.
//!
//! Each process appends to a file of its own. A record that is cut short or damaged fails its
//! checksum and is simply computed again.

mod index;
mod record;

use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::math::parallel::lock;
use index::{Index, MAX_BYTES_IN_MEMORY};
use record::Header;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

/// Records are held back no longer than this, which bounds what a kill can lose.
const FLUSH_AFTER: Duration = Duration::from_millis(20);

pub struct Journal {
    /// Those of earlier runs.
    files: Vec<PathBuf>,
    /// It is made when a piece is first sought.
    index: OnceLock<Result<Mutex<Index>>>,
    writer: Arc<Mutex<Writer>>,
}

struct Writer {
    folder: PathBuf,
    file: Option<File>,
    buffer: Vec<u8>,
    /// Whether a thread writes the buffer out from time to time.
    tended: bool,
    /// A failure to write, kept until someone can be told.
    problem: Option<Error>,
}

impl Writer {
    fn write(&mut self) {
        let buffer = std::mem::take(&mut self.buffer);
        if !buffer.is_empty()
            && let Err(problem) = self.append(&buffer)
        {
            self.problem
                .get_or_insert(Error::writing(&self.folder, problem));
        }
    }

    fn append(&mut self, records: &[u8]) -> std::io::Result<()> {
        if self.file.is_none() {
            std::fs::create_dir_all(&self.folder)?;
            // Made as any other file is, so that the umask decides whether colleagues can read it.
            let mut names = tempfile::Builder::new();
            let file = names
                .prefix("")
                .suffix(".pieces")
                .make_in(&self.folder, |path| File::create_new(path))?;
            self.file = Some(file.keep()?.0);
        }
        self.file
            .iter_mut()
            .try_for_each(|file| file.write_all(records))
    }
}

/// Writes what has gathered for as long as the journal lives, so that quick points do not wait
/// behind a slow one.
fn tend(writer: &Weak<Mutex<Writer>>) {
    loop {
        std::thread::sleep(FLUSH_AFTER);
        let Some(writer) = writer.upgrade() else {
            return;
        };
        lock(&writer).write();
    }
}

impl Journal {
    pub fn open(folder: PathBuf) -> Self {
        let files = std::fs::read_dir(&folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let files: Vec<_> = files
            .filter(|path| {
                path.extension()
                    .is_some_and(|extension| extension == "pieces")
            })
            .collect();
        let writer = Writer {
            folder,
            file: None,
            buffer: Vec::new(),
            tended: false,
            problem: None,
        };
        Self {
            files,
            index: OnceLock::new(),
            writer: Arc::new(Mutex::new(writer)),
        }
    }

    /// Whether earlier runs left nothing.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The payload that an earlier run saved under `key`.
    pub fn get(&self, key: &Fingerprint) -> Option<Vec<u8>> {
        if self.is_empty() {
            return None;
        }
        let index = self.index.get_or_init(|| {
            let index = Index::of(&self.files, MAX_BYTES_IN_MEMORY);
            index.map(Mutex::new).map_err(Error::temporary)
        });
        lock(index.as_ref().ok()?).find(key, &self.files)
    }

    /// A payload that was saved by [`Self::put_numbers`].
    pub fn numbers(&self, key: &Fingerprint) -> Option<Vec<f64>> {
        let payload = self.get(key)?;
        let (numbers, _) = payload.as_chunks();
        Some(numbers.iter().copied().map(f64::from_le_bytes).collect())
    }

    pub fn put_numbers(&self, key: &Fingerprint, numbers: impl Iterator<Item = f64>) -> Result<()> {
        let bytes: smallvec::SmallVec<[u8; 128]> = numbers.flat_map(f64::to_le_bytes).collect();
        self.put(key, &bytes)
    }

    pub fn put(&self, key: &Fingerprint, payload: &[u8]) -> Result<()> {
        // Work that is saved already must not be done again in silence.
        if let Some(Err(error)) = self.index.get() {
            return Err(error.clone());
        }
        let header = Header::of(key, payload);
        let mut writer = lock(&self.writer);
        writer.buffer.extend_from_slice(header.bytes());
        writer.buffer.extend_from_slice(payload);
        if !writer.tended {
            let shared = Arc::downgrade(&self.writer);
            writer.tended = std::thread::Builder::new()
                .spawn(move || tend(&shared))
                .is_ok();
            writer.write();
        }
        writer.problem.take().map_or(Ok(()), Err)
    }

    pub fn flush(&self) -> Result<()> {
        let mut writer = lock(&self.writer);
        writer.write();
        writer.problem.take().map_or(Ok(()), Err)
    }
}
