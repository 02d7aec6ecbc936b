//! A saved piece as bytes: a marker, a key, a length, a checksum and the payload.

use crate::fingerprint::Fingerprint;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

const MARKER: [u8; 4] = *b"DLp1";
/// Where the parts of the header lie, after the marker.
const KEY: Range<usize> = 4..20;
const LENGTH: Range<usize> = 20..24;
const CHECKSUM: Range<usize> = 24..36;

pub struct Header([u8; CHECKSUM.end]);

impl Header {
    const SIZE: usize = CHECKSUM.end;

    pub fn of(key: &Fingerprint, payload: &[u8]) -> Self {
        let mut hasher = blake3::Hasher::new();
        let checksum = hasher.update(&key.0).update(payload).finalize();
        let mut bytes = [0; Self::SIZE];
        bytes[..KEY.start].copy_from_slice(&MARKER);
        bytes[KEY].copy_from_slice(&key.0);
        bytes[LENGTH].copy_from_slice(&(payload.len() as u32).to_le_bytes());
        bytes[CHECKSUM].copy_from_slice(&checksum.as_bytes()[..CHECKSUM.len()]);
        Self(bytes)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn read(file: &mut impl Read) -> io::Result<Self> {
        let mut bytes = [0; Self::SIZE];
        file.read_exact(&mut bytes)?;
        Ok(Self(bytes))
    }

    fn key(&self) -> Fingerprint {
        Fingerprint(std::array::from_fn(|byte| self.0[KEY][byte]))
    }

    fn length(&self) -> usize {
        u32::from_le_bytes(std::array::from_fn(|byte| self.0[LENGTH][byte])) as usize
    }
}

/// The payload of the record at `start`, if that is sound and has this `key`.
pub fn payload(file: &mut File, start: u64, key: &Fingerprint) -> Option<Vec<u8>> {
    file.seek(SeekFrom::Start(start)).ok()?;
    let header = Header::read(file).ok()?;
    let mut payload = vec![0; header.length()];
    file.read_exact(&mut payload).ok()?;
    (Header::of(key, &payload).0 == header.0).then_some(payload)
}

/// The key and the start of whatever looks like a record in one file. Payloads are not read.
pub struct Records {
    file: BufReader<File>,
    size: u64,
    /// Where the reader stands, and where the next record is sought.
    position: u64,
    start: u64,
}

impl Records {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self {
            size: file.metadata()?.len(),
            file: BufReader::new(file),
            position: 0,
            start: 0,
        })
    }

    fn header_at(&mut self, start: u64) -> Option<Header> {
        if start + Header::SIZE as u64 > self.size {
            return None;
        }
        let step = start as i64 - self.position as i64;
        self.file.seek_relative(step).ok()?;
        self.position = start + Header::SIZE as u64;
        Header::read(&mut self.file).ok()
    }
}

impl Iterator for Records {
    type Item = (Fingerprint, u64);

    /// Steps over damage a byte at a time. A length is trusted only if it leads to a marker or to
    /// the end.
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let start = self.start;
            let header = self.header_at(start)?;
            let end = start + (Header::SIZE + header.length()) as u64;
            self.start += 1;
            if header.0.starts_with(&MARKER) && end <= self.size {
                let following = self.header_at(end);
                if end == self.size || following.is_some_and(|next| next.0.starts_with(&MARKER)) {
                    self.start = end;
                }
                return Some((header.key(), start));
            }
        }
    }
}
