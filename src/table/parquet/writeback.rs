//! Sends a growing file to the disk while the rest is computed, so that little is left to wait for
//! at its end.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;

/// Less than this is not worth a trip to the disk of its own.
const LEAST_BYTES: u64 = 2 << 20;

pub struct Writeback {
    file: Arc<File>,
    /// The file's length when it was last sent.
    sent: u64,
    sending: Option<JoinHandle<io::Result<()>>>,
}

impl Writeback {
    pub fn new(file: File) -> Self {
        Self {
            file: Arc::new(file),
            sent: 0,
            sending: None,
        }
    }

    /// Starts to send what has been added, unless the disk is still busy.
    pub fn advance(&mut self) -> io::Result<()> {
        let length = self.file.metadata()?.len();
        if length >= self.sent + LEAST_BYTES
            && self.sending.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.wait()?;
            let file = self.file.clone();
            self.sending = std::thread::Builder::new()
                .spawn(move || file.sync_data())
                .ok();
            self.sent = length;
        }
        Ok(())
    }

    /// The system reports a failure to write only once, so none may be dropped.
    fn wait(&mut self) -> io::Result<()> {
        let outcome = self.sending.take().and_then(|thread| thread.join().ok());
        outcome.unwrap_or(Ok(()))
    }

    /// Returns once the whole file is on the disk.
    pub fn finish(mut self) -> io::Result<()> {
        self.file.sync_all().and(self.wait())
    }
}
