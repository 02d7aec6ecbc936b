//! The hash of a file or a folder of any size, which is never held in memory.

use std::fs::Metadata;
use std::io;
use std::path::Path;

/// A link back up the tree would otherwise be followed for ever.
const MAX_DEPTH: usize = 32;

type OfFile = fn(&Path, &Metadata, &mut blake3::Hasher) -> io::Result<()>;

/// A folder counts by the names and contents of all in it, but for hidden files, editors' leavings
/// and Python's caches.
pub fn digest(path: &Path) -> io::Result<blake3::Hash> {
    within(path, 0, |path, _, hasher| {
        hasher.update_reader(std::fs::File::open(path)?).map(drop)
    })
}

/// The same from the files' sizes and times, which tells quickly whether any has been written.
pub fn glance(path: &Path) -> Option<blake3::Hash> {
    let of_file: OfFile = |_, metadata, hasher| {
        let age = metadata
            .modified()?
            .duration_since(std::time::UNIX_EPOCH)
            .unwrap_or_default();
        hasher
            .update(&metadata.len().to_le_bytes())
            .update(&age.as_nanos().to_le_bytes());
        Ok(())
    };
    within(path, 0, of_file).ok()
}

fn within(path: &Path, depth: usize, of_file: OfFile) -> io::Result<blake3::Hash> {
    let mut hasher = blake3::Hasher::new();
    let metadata = path.metadata()?;
    if metadata.is_file() {
        of_file(path, &metadata, &mut hasher)?;
        return Ok(hasher.finalize());
    }
    if !metadata.is_dir() {
        return Err(io::Error::other("it is not a plain file or a folder"));
    }
    if depth == MAX_DEPTH {
        return Err(io::Error::other("its folders nest without end"));
    }
    let names = path.read_dir()?.map(|entry| Ok(entry?.file_name()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    for name in names {
        let text = name.to_string_lossy();
        if !(text.starts_with(['.', '#']) || text.ends_with('~') || text == "__pycache__") {
            hasher.update(blake3::hash(text.as_bytes()).as_bytes());
            hasher.update(within(&path.join(&name), depth + 1, of_file)?.as_bytes());
        }
    }
    Ok(hasher.finalize())
}
