//! A progress bar that appears only on a terminal, and only once the work has proved long.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread::JoinHandle;
use std::time::Duration;

pub struct Progress {
    bar: ProgressBar,
    runs: AtomicU64,
    /// Dropping the sender wakes the thread that would show the bar.
    timer: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn new(name: &str, total: u64, unit: &str) -> Self {
        let template = format!(
            "{{prefix}} {{wide_bar}} {{human_pos}}/{{human_len}} {unit}{{msg}}, {{elapsed}}"
        );
        let style = ProgressStyle::with_template(&template)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style).with_prefix(name.to_owned());
        let timer = std::io::stderr().is_terminal().then(|| {
            let ((sender, receiver), bar) = (mpsc::channel(), bar.clone());
            let show = move || {
                if receiver.recv_timeout(Duration::from_millis(400))
                    == Err(mpsc::RecvTimeoutError::Timeout)
                {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(200));
                }
            };
            (sender, std::thread::spawn(show))
        });
        Self {
            bar,
            runs: AtomicU64::new(0),
            timer,
        }
    }

    pub fn advance(&self, steps: u64) {
        self.bar.inc(steps);
    }

    /// Prints a line to stderr, above the bar if there is one.
    pub fn say(&self, line: &str) {
        self.bar
            .suspend(|| _ = writeln!(std::io::stderr(), "{line}"));
    }

    pub fn add_runs(&self, runs: u64) {
        if self.timer.is_some() {
            self.bar.set_message(format!(
                ", {} runs",
                self.runs.fetch_add(runs, Ordering::Relaxed) + runs
            ));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.timer.take() {
            drop(sender);
            _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
