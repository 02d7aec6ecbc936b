//! Files are written under a temporary name and then renamed, so that none is ever seen half
//! written.

use crate::error::{Error, Result};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

/// Another machine's temporary file counts as abandoned once nothing has written to it for this
/// long.
const ABANDONED_AFTER: Duration = Duration::from_secs(7 * 86_400);

/// Names the running kernel and the space of process ids in it, within which an id means something.
/// `None` where the system does not tell.
static MACHINE: LazyLock<Option<String>> = LazyLock::new(|| {
    let boot = std::fs::read("/proc/sys/kernel/random/boot_id").ok()?;
    let space = std::fs::read_link("/proc/self/ns/pid").ok()?;
    let hash = blake3::Hasher::new()
        .update(&boot)
        .update(space.as_os_str().as_encoded_bytes())
        .finalize();
    Some(hash.to_hex()[..8].to_owned())
});

struct Staged {
    temporary: PathBuf,
    /// Where it is to go.
    path: PathBuf,
}

/// Files that take their places together, once all are complete. Dropped before that, it leaves
/// nothing behind.
#[derive(Default)]
pub struct Staging {
    files: Vec<Staged>,
}

impl Staging {
    /// The temporary name under which to write `path`.
    pub fn reserve(&mut self, path: &Path) -> Result<PathBuf> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(|problem| Error::writing(folder, problem))?;
        let machine = MACHINE.as_deref().unwrap_or("unknown");
        let temporary = folder.join(format!("{}{machine}-{}", prefix(path), std::process::id()));
        self.files.push(Staged {
            temporary: temporary.clone(),
            path: path.to_owned(),
        });
        Ok(temporary)
    }

    pub fn add(&mut self, path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
        let file = std::fs::File::create(self.reserve(path)?);
        file.and_then(|mut file| file.write_all(content.as_ref()))
            .map_err(|problem| Error::writing(path, problem))
    }

    pub fn commit(mut self) -> Result<()> {
        for Staged { temporary, path } in &self.files {
            std::fs::rename(temporary, path).map_err(|problem| Error::writing(path, problem))?;
        }
        self.files.clear();
        Ok(())
    }

    /// Removes what killed processes left for these files. Locks may not hold between machines, so
    /// a file whose writer could still be alive is left alone.
    pub fn sweep(&self) {
        for Staged { temporary, path } in &self.files {
            let Some(Ok(neighbours)) = temporary.parent().map(Path::read_dir) else {
                continue;
            };
            for other in neighbours.flatten() {
                let name = other.file_name();
                let name = name.to_string_lossy();
                let Some(writer) = name.strip_prefix(&prefix(path)) else {
                    continue;
                };
                let age = other
                    .metadata()
                    .ok()
                    .and_then(|file| file.modified().ok()?.elapsed().ok());
                if has_ended(writer).unwrap_or(age.is_some_and(|age| age > ABANDONED_AFTER)) {
                    _ = std::fs::remove_file(other.path());
                }
            }
        }
    }
}

/// Whether the process that `MACHINE-ID` names has ended; `None` if it is not on this machine.
fn has_ended(writer: &str) -> Option<bool> {
    let id = writer
        .strip_prefix(MACHINE.as_deref()?)?
        .strip_prefix('-')?;
    Some(!Path::new("/proc").join(id).exists())
}

fn prefix(path: &Path) -> String {
    format!(
        ".{}.partial-",
        path.file_name().unwrap_or_default().to_string_lossy()
    )
}

impl Drop for Staging {
    fn drop(&mut self) {
        for file in &self.files {
            _ = std::fs::remove_file(&file.temporary);
        }
    }
}

pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let mut staging = Staging::default();
    staging.add(path, content)?;
    staging.commit()
}
