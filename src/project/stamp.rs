//! What an experiment's outputs were made from, which decides whether they are up to date.

use super::{Entry, Project, STATE, shown};
use crate::error::Result;
use crate::fingerprint::Fingerprint;
use crate::input::yaml::Node;
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Hashes by path. Contents are compared, never times.
#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Stamp {
    pub program: String,
    /// All that decided the table. While it stays, the stored rows serve any edit of the manifest.
    pub meaning: String,
    /// What its saved points are found by, and what each of their cells means.
    pub row_meaning: String,
    pub column_meanings: Vec<String>,
    pub inputs: BTreeMap<String, String>,
    pub outputs: BTreeMap<String, String>,
    pub warnings: Vec<String>,
    /// Those of the warnings that came from computing the table.
    pub table_warnings: Vec<String>,
    /// The fingerprint of the study's, if it has any.
    pub figure_defaults: Option<String>,
}

pub fn fingerprint(defaults: Option<&Node>) -> Option<String> {
    defaults.map(|node| node.fingerprint().to_string())
}

pub fn hash_file(path: &Path) -> Option<String> {
    Some(crate::input::digest(path).ok()?.to_string())
}

/// The hash that the linker made of an ELF program, with the file's length. It spares reading it
/// all.
fn build_id(path: &Path) -> Option<String> {
    // A note with a name of 4 bytes and a SHA-1 hash of 20, of type 3, as a little-endian file has
    // it.
    const NOTE: &[u8] = b"\x04\0\0\0\x14\0\0\0\x03\0\0\0GNU\0";
    let mut file = std::fs::File::open(path).ok()?;
    let mut start = [0; 4096];
    file.read_exact(&mut start).ok()?;
    let note = start
        .windows(NOTE.len() + 20)
        .find(|bytes| bytes.starts_with(NOTE))?;
    Some(Fingerprint::of((note, file.metadata().ok()?.len())).to_string())
}

/// The shared library that holds this code, if another program has loaded it and the system tells.
fn library() -> Option<PathBuf> {
    let address = library as fn() -> _ as usize;
    let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
    let holds = |line: &str| {
        let (from, to) = line.split_whitespace().next()?.split_once('-')?;
        Some(
            (usize::from_str_radix(from, 16).ok()?..usize::from_str_radix(to, 16).ok()?)
                .contains(&address),
        )
    };
    let line = maps.lines().find(|line| holds(line) == Some(true))?;
    let file = PathBuf::from(&line[line.find('/')?..]);
    (file != std::fs::read_link("/proc/self/exe").ok()?).then_some(file)
}

/// What starts this program: itself, or the script on which its interpreter was started.
pub fn command() -> std::io::Result<PathBuf> {
    library()
        .and(std::env::args_os().nth(1))
        .map_or_else(std::env::current_exe, std::path::absolute)
}

/// The hash of the running program. If it cannot be read, nothing is ever up to date.
pub static PROGRAM: LazyLock<String> = LazyLock::new(|| {
    let of = |file: &Path| build_id(file).or_else(|| hash_file(file));
    let hash = match library() {
        Some(library) => of(&library),
        None => {
            of(Path::new("/proc/self/exe")).or_else(|| hash_file(&std::env::current_exe().ok()?))
        }
    };
    hash.unwrap_or_else(|| format!("{:?}", std::time::SystemTime::now()))
});

/// Whether a run wrote the file at `path`, under `results/` or `figures/`, and it has not changed
/// since.
pub fn is_as_written(project: &Project, path: &Path) -> bool {
    let study: PathBuf = path.parent().unwrap_or(path).components().skip(1).collect();
    let read = |stamp: &PathBuf| {
        serde_json::from_slice::<Stamp>(&std::fs::read(project.path(stamp)).ok()?).ok()
    };
    let stamps = project.list(&Path::new(STATE).join("stamps").join(study));
    let mut hashes = stamps
        .iter()
        .filter_map(|stamp| read(stamp)?.outputs.remove(&shown(path)));
    hash_file(&project.path(path)).is_some_and(|now| hashes.any(|hash| hash == now))
}

impl Stamp {
    fn path(project: &Project, entry: &Entry) -> PathBuf {
        project.path(entry.file(Path::new(STATE).join("stamps"), ".json"))
    }

    pub fn read(project: &Project, entry: &Entry) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(Self::path(project, entry)).ok()?).ok()
    }

    pub fn write(&self, project: &Project, entry: &Entry) -> Result<()> {
        super::write(
            &Self::path(project, entry),
            serde_json::json!(self).to_string(),
        )
    }

    /// Why the outputs are out of date; `None` if they are not.
    pub fn staleness(&self, project: &Project, entry: &Entry) -> Option<String> {
        let changed = |(path, hash): (&String, &String)| match hash_file(&project.path(path)) {
            None => Some(format!("{path} is missing")),
            Some(now) => (now != *hash).then(|| format!("{path} has changed")),
        };
        if !self.inputs.contains_key(&shown(&entry.manifest)) {
            Some("the manifest was renamed".to_owned())
        } else if self.program != *PROGRAM {
            Some("the program has changed".to_owned())
        } else if project
            .figure_defaults(entry)
            .ok()
            .map(|node| fingerprint(node.as_ref()))
            .as_ref()
            != Some(&self.figure_defaults)
        {
            Some("the study's `figure_defaults` have changed".to_owned())
        } else {
            self.inputs.iter().chain(&self.outputs).find_map(changed)
        }
    }
}
