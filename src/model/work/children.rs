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

/// All that the process has started, however deep, if the system tells.
#[cfg(unix)]
fn descendants(id: u32) -> Vec<u32> {
    let with_parent = |entry: std::fs::DirEntry| {
        let own: u32 = entry.file_name().to_str()?.parse().ok()?;
        let state = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        // Its name, in brackets, is followed by a letter for its state and then by its parent.
        let parent: u32 = state
            .rsplit(')')
            .next()?
            .split_whitespace()
            .nth(1)?
            .parse()
            .ok()?;
        Some((own, parent))
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let all: Vec<_> = entries.filter_map(with_parent).collect();
    let mut found = vec![id];
    let mut next = 0;
    while let Some(&parent) = found.get(next)
        && next <= all.len()
    {
        found.extend(
            all.iter()
                .filter(|(_, its)| *its == parent)
                .map(|(own, _)| own),
        );
        next += 1;
    }
    found.split_off(1)
}

/// While the group's leader is running, its descendants that have left the group can be found too.
#[cfg(unix)]
fn end_group(id: u32, is_running: bool) {
    use rustix::process::{Pid, Signal, kill_process, kill_process_group};
    let pid = |id: u32| Pid::from_raw(id.cast_signed());
    let others = if is_running {
        descendants(id)
    } else {
        Vec::new()
    };
    if let Some(group) = pid(id) {
        _ = kill_process_group(group, Signal::KILL);
    }
    for other in others.into_iter().filter_map(pid) {
        _ = kill_process(other, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn end_group(_: u32, _: bool) {}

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
        running.iter().for_each(|&id| end_group(id, true));
        then();
    }
}

impl Started<'_> {
    /// Ends the child, and whatever it has started in turn.
    pub fn end(&mut self) {
        if lock(&self.children.0).remove(&self.child.id()) {
            end_group(self.child.id(), matches!(self.child.try_wait(), Ok(None)));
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
