//! The programs that an engine has started, so that none outlives it.

use crate::math::parallel::lock;
use std::collections::BTreeSet;
use std::process::{Child, Command};
use std::sync::Mutex;

#[derive(Default)]
pub struct Children(Mutex<BTreeSet<u32>>);

/// A child in a process group of its own. Dropping it ends the whole group.
pub struct Started<'a> {
    pub child: Child,
    children: &'a Children,
}

#[cfg(unix)]
fn end_group(id: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    if let Some(group) = Pid::from_raw(id.cast_signed()) {
        _ = kill_process_group(group, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn end_group(_: u32) {}

impl Children {
    pub fn start(&self, command: &mut Command) -> std::io::Result<Started<'_>> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut running = lock(&self.0);
        let child = command.spawn()?;
        running.insert(child.id());
        Ok(Started {
            child,
            children: self,
        })
    }

    /// Ends them all, and lets no other start or be reaped while `then` runs.
    pub fn end_all(&self, then: impl FnOnce()) {
        let running = lock(&self.0);
        running.iter().copied().for_each(end_group);
        then();
    }
}

impl Started<'_> {
    /// Ends the child, and whatever it has started in turn.
    pub fn end(&mut self) {
        if lock(&self.children.0).remove(&self.child.id()) {
            end_group(self.child.id());
            _ = self.child.kill();
            _ = self.child.wait();
        }
    }
}

impl Drop for Started<'_> {
    fn drop(&mut self) {
        self.end();
    }
}
