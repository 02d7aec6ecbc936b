//! What an interrupt, a request to end or a hang-up does. As a rule it ends the programs that
//! manifests have started, and then this one.

use crate::model::work::Engine;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Default)]
pub struct Signals {
    only_cancel: Arc<AtomicBool>,
}

/// The signals that this process was told to ignore, as by `nohup`, if the system tells.
#[cfg(unix)]
fn ignored() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .unwrap_or(0)
}

impl Signals {
    #[cfg(unix)]
    pub fn watch(engine: &Engine) -> Self {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
        let own = Self::default();
        let ignored = ignored();
        let is_ignored = move |signal: i32| ignored >> (signal - 1) & 1 == 1;
        let others = [SIGHUP, SIGQUIT]
            .into_iter()
            .filter(move |&signal| !is_ignored(signal));
        let (engine, only_cancel) = (engine.clone(), own.only_cancel.clone());
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        // The thread registers the handlers itself, so that there are none if it cannot start.
        let listen = move || {
            let signals = signal_hook::iterator::Signals::new(others.chain([SIGINT, SIGTERM]));
            drop(ready);
            let Ok(mut signals) = signals else { return };
            for signal in signals.forever() {
                if only_cancel.load(SeqCst) && [SIGINT, SIGTERM].contains(&signal) {
                    engine.cancel();
                } else if !is_ignored(signal) {
                    let end = || _ = signal_hook::low_level::emulate_default_handler(signal);
                    engine.children.end_all(end);
                }
            }
        };
        _ = std::thread::Builder::new().spawn(listen);
        _ = is_ready.recv();
        own
    }

    #[cfg(not(unix))]
    pub fn watch(_: &Engine) -> Self {
        Self::default()
    }

    /// While `body` runs, an interrupt or a request to end only cancels the engine.
    pub fn cancelling<T>(&self, body: impl FnOnce() -> T) -> T {
        self.only_cancel.store(true, SeqCst);
        let outcome = body();
        self.only_cancel.store(false, SeqCst);
        outcome
    }
}
