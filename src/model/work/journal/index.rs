//! Where each saved piece lies: a hash table with linear probing, which is in a temporary file
//! unless it is small. So memory does not grow with the pieces.

use super::record::{self, Records};
use crate::fingerprint::Fingerprint;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use tempfile::SpooledTempFile;

/// That of about 100,000 pieces.
pub const MAX_BYTES_IN_MEMORY: usize = 4 << 20;

#[derive(Clone, Copy)]
struct Slot {
    /// A part of the key.
    tag: u64,
    start: u64,
    /// Counted from 1, since a free slot is all zeros.
    file: u32,
}

impl Slot {
    const SIZE: usize = 20;

    fn bytes(self) -> [u8; Self::SIZE] {
        let mut bytes = [0; Self::SIZE];
        bytes[..8].copy_from_slice(&self.tag.to_le_bytes());
        bytes[8..16].copy_from_slice(&self.start.to_le_bytes());
        bytes[16..].copy_from_slice(&self.file.to_le_bytes());
        bytes
    }

    /// `None` if it is free.
    fn of(bytes: [u8; Self::SIZE]) -> Option<Self> {
        let slot = Self {
            tag: u64::from_le_bytes(std::array::from_fn(|byte| bytes[byte])),
            start: u64::from_le_bytes(std::array::from_fn(|byte| bytes[8 + byte])),
            file: u32::from_le_bytes(std::array::from_fn(|byte| bytes[16 + byte])),
        };
        (slot.file > 0).then_some(slot)
    }
}

pub struct Index {
    table: SpooledTempFile,
    /// More than twice the records, so every search meets a free slot.
    slots: u64,
    /// The file that was read last, with its number.
    open: Option<(u32, File)>,
}

impl Index {
    /// An unreadable file holds no pieces. An error is one of the temporary file.
    pub fn of(files: &[PathBuf], most_in_memory: usize) -> io::Result<Self> {
        let records = |path: &PathBuf| Records::open(path).into_iter().flatten();
        let counts: Vec<usize> = files.iter().map(|path| records(path).count()).collect();
        let mut index = Self {
            table: SpooledTempFile::new(most_in_memory),
            slots: 2 * counts.iter().sum::<usize>() as u64 + 1,
            open: None,
        };
        index.table.set_len(index.slots * Slot::SIZE as u64)?;
        for ((path, count), file) in files.iter().zip(counts).zip(1..) {
            // Another process may have added to the file since it was counted.
            for (key, start) in records(path).take(count) {
                let tag = key.short();
                index.insert(Slot { tag, start, file })?;
            }
        }
        Ok(index)
    }

    fn seek(&mut self, position: u64) -> io::Result<u64> {
        let start = position % self.slots * Slot::SIZE as u64;
        self.table.seek(SeekFrom::Start(start))
    }

    fn slot(&mut self, position: u64) -> io::Result<Option<Slot>> {
        let mut bytes = [0; Slot::SIZE];
        self.seek(position)?;
        self.table.read_exact(&mut bytes)?;
        Ok(Slot::of(bytes))
    }

    fn insert(&mut self, slot: Slot) -> io::Result<()> {
        let mut position = slot.tag % self.slots;
        while self.slot(position)?.is_some() {
            position += 1;
        }
        self.seek(position)?;
        self.table.write_all(&slot.bytes())
    }

    /// The first sound payload under `key`, among the `files` that the index is of.
    pub fn find(&mut self, key: &Fingerprint, files: &[PathBuf]) -> Option<Vec<u8>> {
        let mut position = key.short() % self.slots;
        loop {
            let slot = self.slot(position).ok()??;
            if slot.tag == key.short()
                && let Some(file) = self.file(slot.file, files)
                && let Some(payload) = record::payload(file, slot.start, key)
            {
                return Some(payload);
            }
            position += 1;
        }
    }

    fn file(&mut self, number: u32, files: &[PathBuf]) -> Option<&mut File> {
        if self.open.as_ref().is_none_or(|(open, _)| *open != number) {
            self.open = Some((number, File::open(&files[number as usize - 1]).ok()?));
        }
        self.open.as_mut().map(|(_, file)| file)
    }
}

#[cfg(test)]
mod tests {
    use super::super::record::Header;
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::seeded(100))]
        #[test]
        fn a_damaged_byte_costs_its_own_piece_alone(
            lengths in proptest::collection::vec(0usize..90, 1..60),
            damage: (usize, u8),
            most_in_memory in 0usize..2000,
        ) {
            let payload = |piece: usize| vec![piece as u8; lengths[piece]];
            let (mut bytes, mut ends) = (Vec::new(), Vec::new());
            for piece in 0..lengths.len() {
                bytes.extend(Header::of(&Fingerprint::of(piece), &payload(piece)).bytes());
                bytes.extend(payload(piece));
                ends.push(bytes.len());
            }
            let folder = tempfile::tempdir().unwrap();
            let files = ["damaged", "sound"].map(|name| folder.path().join(name));
            std::fs::write(&files[1], &bytes).unwrap();
            let (position, bits) = (damage.0 % bytes.len(), damage.1 | 1);
            bytes[position] ^= bits;
            std::fs::write(&files[0], &bytes).unwrap();
            let lost = ends.partition_point(|&end| end <= position);

            for files in [&files[..1], &files[..]] {
                let mut index = Index::of(files, most_in_memory).unwrap();
                for piece in 0..=lengths.len() {
                    let is_there = piece < lengths.len() && (piece != lost || files.len() == 2);
                    let found = index.find(&Fingerprint::of(piece), files);
                    assert_eq!(found, is_there.then(|| payload(piece)));
                }
            }
        }
    }
}
