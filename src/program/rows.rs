//! Rows that are written once and then read by number: those of a data file, of another experiment
//! or of a summary. All but small ones are held in a temporary file.

use crate::error::{Error, Result};
use crate::expr::{Value, cells};
use crate::fingerprint::Fingerprint;
use crate::math::parallel::lock;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use tempfile::SpooledTempFile;

/// So many rows are read at once.
const PAGE: u64 = 512;
const MAX_BYTES_IN_MEMORY: usize = 32 << 20;

pub struct RowWriter {
    width: usize,
    count: u64,
    file: SpooledTempFile,
    /// Where each page starts, and the next will.
    starts: Vec<u64>,
    page: Vec<u8>,
    hasher: blake3::Hasher,
}

pub struct Rows {
    pub width: usize,
    pub count: u64,
    /// That of all the cells.
    pub content: Fingerprint,
    file: Mutex<SpooledTempFile>,
    starts: Vec<u64>,
}

/// The rows that a reader has at hand.
#[derive(Default)]
pub struct Page {
    number: Option<u64>,
    cells: Vec<Value>,
}

impl RowWriter {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            count: 0,
            file: SpooledTempFile::new(MAX_BYTES_IN_MEMORY),
            starts: vec![0],
            page: Vec::new(),
            hasher: blake3::Hasher::new(),
        }
    }

    pub fn push(&mut self, row: &[Value]) -> Result<()> {
        row.iter()
            .for_each(|cell| cells::write(cell, &mut self.page));
        self.count += 1;
        if self.count.is_multiple_of(PAGE) {
            self.end_page()?;
        }
        Ok(())
    }

    fn end_page(&mut self) -> Result<()> {
        self.file.write_all(&self.page).map_err(Error::temporary)?;
        self.hasher.update(&self.page);
        self.starts.push(self.hasher.count());
        self.page.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Rows> {
        self.end_page()?;
        Ok(Rows {
            width: self.width,
            count: self.count,
            content: self.hasher.finalize().into(),
            file: Mutex::new(self.file),
            starts: self.starts,
        })
    }
}

impl Rows {
    /// Row `index`. It is quick if `page` was last used for a row nearby.
    #[inline]
    pub fn row<'a>(&self, index: u64, page: &'a mut Page) -> Result<&'a [Value]> {
        if page.number != Some(index / PAGE) {
            *page = self.page(index / PAGE)?;
        }
        Ok(&page.cells[(index % PAGE) as usize * self.width..][..self.width])
    }

    fn page(&self, number: u64) -> Result<Page> {
        let [start, end] = [number, number + 1].map(|page| self.starts[page as usize]);
        let mut bytes = vec![0; (end - start) as usize];
        let mut file = lock(&self.file);
        let read = file
            .seek(SeekFrom::Start(start))
            .and_then(|_| file.read_exact(&mut bytes));
        drop(file);
        read.map_err(Error::temporary)?;
        Ok(Page {
            number: Some(number),
            cells: cells::read(&bytes).ok_or_else(|| unfinished!("a temporary file is damaged"))?,
        })
    }

    pub fn each(&self, mut visit: impl FnMut(&[Value]) -> Result<()>) -> Result<()> {
        let mut page = Page::default();
        (0..self.count).try_for_each(|index| visit(self.row(index, &mut page)?))
    }
}
