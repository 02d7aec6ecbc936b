//! Finished pieces of work on disk, so that a run can be resumed or put together from shards.
//!
//! Each process appends to a file of its own. A record is a marker, a key, a length, a checksum and
//! the payload. One that is cut short or damaged fails its checksum and is simply computed again.

use crate::error::{Error, Result};
use crate::fingerprint::Fingerprint;
use crate::math::parallel::lock;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

const MARKER: [u8; 4] = *b"DLp1";
/// Where the parts of a record's header lie, after the marker.
const KEY: Range<usize> = 4..20;
const LENGTH: Range<usize> = 20..24;
const CHECKSUM: Range<usize> = 24..36;
const HEADER: usize = CHECKSUM.end;
/// Records are held back no longer than this, which bounds what a kill can lose.
const FLUSH_AFTER: Duration = Duration::from_millis(20);

pub struct Journal {
    files: Vec<PathBuf>,
    /// The records of earlier runs.
    index: HashMap<Fingerprint, Location>,
    /// The file that was read last, with its number.
    reader: Mutex<Option<(u32, File)>>,
    writer: Arc<Mutex<Writer>>,
}

/// Where a payload lies.
#[derive(Clone, Copy)]
struct Location {
    /// Its file's number.
    file: u32,
    offset: u64,
    length: u32,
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

fn checksum(key: &[u8], payload: &[u8]) -> blake3::Hash {
    blake3::Hasher::new().update(key).update(payload).finalize()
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
        let mut index = HashMap::new();
        for (number, path) in files.iter().enumerate() {
            // An unreadable file holds no pieces.
            _ = scan(path, number as u32, &mut index);
        }
        let writer = Writer {
            folder,
            file: None,
            buffer: Vec::new(),
            tended: false,
            problem: None,
        };
        Self {
            files,
            index,
            reader: Mutex::new(None),
            writer: Arc::new(Mutex::new(writer)),
        }
    }

    /// Whether earlier runs left nothing.
    pub fn is_empty(&self) -> bool {
        self.index.is_empty()
    }

    /// The payload that an earlier run saved under `key`.
    pub fn get(&self, key: &Fingerprint) -> Option<Vec<u8>> {
        let &Location {
            file: number,
            offset,
            length,
        } = self.index.get(key)?;
        let mut reader = lock(&self.reader);
        if reader.as_ref().is_none_or(|(open, _)| *open != number) {
            *reader = Some((number, File::open(&self.files[number as usize]).ok()?));
        }
        let (_, file) = reader.as_mut()?;
        let mut payload = vec![0; length as usize];
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut payload))
            .ok()?;
        Some(payload)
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
        let sum = checksum(&key.0, payload);
        let mut writer = lock(&self.writer);
        for part in [
            &MARKER,
            &key.0[..],
            &(payload.len() as u32).to_le_bytes(),
            &sum.as_bytes()[..CHECKSUM.len()],
            payload,
        ] {
            writer.buffer.extend_from_slice(part);
        }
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

/// Adds each sound record of the file with this `number` to `index`, and steps over damage a byte
/// at a time.
fn scan(
    path: &Path,
    number: u32,
    index: &mut HashMap<Fingerprint, Location>,
) -> std::io::Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    let size = file.get_ref().metadata()?.len();
    let mut header = [0; HEADER];
    let mut payload = Vec::new();
    let mut start = 0;
    while start + HEADER as u64 <= size {
        file.read_exact(&mut header)?;
        let length = u32::from_le_bytes(std::array::from_fn(|byte| header[LENGTH][byte]));
        let offset = start + HEADER as u64;
        let is_plausible = header.starts_with(&MARKER) && offset + u64::from(length) <= size;
        payload.resize(if is_plausible { length as usize } else { 0 }, 0);
        file.read_exact(&mut payload)?;
        if is_plausible
            && checksum(&header[KEY], &payload)
                .as_bytes()
                .starts_with(&header[CHECKSUM])
        {
            let key = Fingerprint(std::array::from_fn(|byte| header[KEY][byte]));
            index.insert(
                key,
                Location {
                    file: number,
                    offset,
                    length,
                },
            );
            start = offset + u64::from(length);
        } else {
            file.seek_relative(1 - (HEADER + payload.len()) as i64)?;
            start += 1;
        }
    }
    Ok(())
}
