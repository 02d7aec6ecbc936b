//! One start of a program: its input goes in whole, and its output is gathered until it ends.

use crate::error::Result;
use crate::math::parallel::lock;
use crate::model::work::{Engine, Started};
use std::io::{Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How often a silent program is looked at.
const GLANCE: Duration = Duration::from_millis(20);
/// How long its pipes are read after it has ended. A stray descendant may hold them open for ever.
const DRAIN: Duration = Duration::from_secs(2);
const CHUNK: usize = 1 << 16;
const MAX_OUTPUT: usize = 256 << 20;
/// How much of the end of its stderr is kept, and shown.
const KEPT_BYTES: usize = 4096;
const SHOWN_LINES: usize = 12;

pub enum End {
    Exited(ExitStatus),
    /// It printed no line for too long.
    Silent,
    /// It printed far more than it was asked for.
    Flooded,
}

pub struct Outcome {
    pub stdout: Vec<u8>,
    /// Its last lines, with no characters that would work the terminal.
    pub stderr: String,
    pub end: End,
}

pub struct Limits {
    pub lines: usize,
    /// The longest wait for a line.
    pub patience: Duration,
}

/// Gives each piece of `pipe` to `take`, on a thread that nobody waits for.
fn pump(
    mut pipe: impl Read + Send + 'static,
    mut take: impl FnMut(&[u8]) -> bool + Send + 'static,
) -> std::io::Result<()> {
    let read = move || {
        let mut buffer = vec![0; CHUNK];
        loop {
            match pipe.read(&mut buffer) {
                Ok(length @ 1..) if take(&buffer[..length]) => {}
                Err(problem) if problem.kind() == std::io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    };
    std::thread::Builder::new().spawn(read).map(drop)
}

pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ")
}

fn last_lines(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let lines: Vec<_> = text.trim_end().lines().collect();
    printable(&lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n"))
}

pub struct Process<'a> {
    started: Started<'a>,
    engine: &'a Engine,
    /// It is disconnected once both stdout and stderr have closed.
    chunks: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
}

impl<'a> Process<'a> {
    pub fn start(
        mut command: Command,
        input: Vec<u8>,
        engine: &'a Engine,
    ) -> std::io::Result<Self> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut started = engine.children.start(&mut command)?;
        let child = &mut started.child;
        let (sender, chunks) = sync_channel(16);
        let stderr = Arc::new(Mutex::new(Vec::new()));
        if let (Some(mut stdin), Some(stdout), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        {
            // A program that stops reading shows by its answers.
            std::thread::Builder::new().spawn(move || _ = stdin.write_all(&input))?;
            let (tail, connected) = (stderr.clone(), sender.clone());
            pump(errors, move |bytes| {
                let _ = &connected;
                let mut tail = lock(&tail);
                tail.extend_from_slice(bytes);
                let excess = tail.len().saturating_sub(KEPT_BYTES);
                tail.drain(..excess);
                true
            })?;
            pump(stdout, move |bytes| sender.send(bytes.to_vec()).is_ok())?;
        }
        Ok(Self {
            started,
            engine,
            chunks,
            stderr,
        })
    }

    pub fn finish(mut self, limits: &Limits) -> Result<Outcome> {
        let mut stdout = Vec::new();
        let end = self.watch(limits, &mut stdout)?;
        self.started.end();
        let ended = Instant::now();
        while let Ok(chunk) = self
            .chunks
            .recv_timeout(DRAIN.saturating_sub(ended.elapsed()))
            && stdout.len() < MAX_OUTPUT
        {
            stdout.extend(chunk);
        }
        let stderr = last_lines(&lock(&self.stderr));
        Ok(Outcome {
            stdout,
            stderr,
            end,
        })
    }

    fn watch(&mut self, limits: &Limits, stdout: &mut Vec<u8>) -> Result<End> {
        let mut lines = 0;
        let mut last_line = Instant::now();
        let mut pause = Duration::from_micros(50);
        loop {
            self.engine.check_cancelled()?;
            match self.chunks.recv_timeout(GLANCE) {
                Ok(chunk) => {
                    let new = chunk.iter().filter(|&&byte| byte == b'\n').count();
                    if new > 0 {
                        last_line = Instant::now();
                    }
                    lines += new;
                    stdout.extend(chunk);
                }
                Err(RecvTimeoutError::Timeout) => {}
                // Its pipes close a moment before it ends, as a rule.
                Err(RecvTimeoutError::Disconnected) => {
                    std::thread::sleep(pause);
                    pause = GLANCE.min(2 * pause);
                }
            }
            // Blank lines between the answers do no harm.
            if lines > 3 * limits.lines + 100 || stdout.len() > MAX_OUTPUT {
                return Ok(End::Flooded);
            }
            match self.started.child.try_wait() {
                Ok(Some(status)) => return Ok(End::Exited(status)),
                Ok(None) if last_line.elapsed() > limits.patience => return Ok(End::Silent),
                Ok(None) => {}
                Err(problem) => return Err(unfinished!("cannot wait for the program: {problem}")),
            }
        }
    }
}
