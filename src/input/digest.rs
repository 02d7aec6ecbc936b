//! The hash of a file or a folder of any size, which is never held in memory.

use std::io;
use std::path::Path;

/// A link back up the tree would otherwise be followed for ever.
const MAX_DEPTH: usize = 32;

/// A folder counts by the names and contents of all in it, but for hidden files, editors' leavings
/// and Python's caches.
pub fn digest(path: &Path) -> io::Result<blake3::Hash> {
    within(path, 0)
}

fn within(path: &Path, depth: usize) -> io::Result<blake3::Hash> {
    let mut hasher = blake3::Hasher::new();
    let metadata = path.metadata()?;
    if metadata.is_file() {
        return Ok(hasher.update_reader(std::fs::File::open(path)?)?.finalize());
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
            hasher.update(within(&path.join(&name), depth + 1)?.as_bytes());
        }
    }
    Ok(hasher.finalize())
}
