//! Reads the files that an XML file includes, so that every input is known before any work starts.

use super::xml::{self, Element};
use super::{Input, MEGABYTE, MODEL_LIMIT};
use crate::error::{At, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_INCLUDES: usize = 10_000;
const MAX_DEPTH: usize = 16;

struct OpenFile {
    /// The same for every path that leads to the file.
    identity: PathBuf,
    /// What messages call it.
    name: String,
}

#[derive(Default)]
struct Loader {
    /// The files that are being read, outermost first.
    open: Vec<OpenFile>,
    files: usize,
    bytes: u64,
}

pub fn load(path: &Path, name: &str) -> Result<Input> {
    Loader::default().load(path, name)
}

impl Loader {
    fn load(&mut self, path: &Path, name: &str) -> Result<Input> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(first) = self.open.iter().position(|open| open.identity == identity) {
            let names: Vec<_> = self.open[first..]
                .iter()
                .map(|open| open.name.as_str())
                .chain([name])
                .collect();
            return Err(invalid!("the includes form a cycle: {}", names.join(" → ")));
        }
        let mut input = Input::read(path, name, MODEL_LIMIT)?;
        self.files += 1;
        self.bytes += input.bytes.len() as u64;
        if self.files > MAX_INCLUDES || self.bytes > MODEL_LIMIT || self.open.len() > MAX_DEPTH {
            let megabytes = MODEL_LIMIT / MEGABYTE;
            return Err(invalid!(
                "the includes pass the limit of {MAX_INCLUDES} files, {megabytes} MB in all, or \
                 {MAX_DEPTH} levels"
            ));
        }
        if !input.text()?.contains("include") || input.is_galileo() {
            return Ok(input);
        }
        let root = xml::parse(&input)?;
        self.open.push(OpenFile {
            identity,
            name: name.to_owned(),
        });
        for include in root
            .descendants()
            .filter(|element| element.name == "include")
        {
            let target = include.included_name()?;
            let relative = local(include, path, target)?;
            let shown = beside(Path::new(name), &relative);
            let included = self
                .load(&beside(path, &relative), &shown.to_string_lossy())
                .at(&include.place)?;
            input.included.push((target.to_owned(), Arc::new(included)));
        }
        self.open.pop();
        Ok(input)
    }
}

/// Where a `relative` path leads from the folder that holds `file`.
fn beside(file: &Path, relative: &str) -> PathBuf {
    file.with_file_name("").join(relative)
}

/// The path that `target` stands for, as seen from the file `from`. If no file has that very name,
/// it is read as Windows or a URL would write it.
fn local(include: &Element, from: &Path, target: &str) -> Result<String> {
    // One letter before a colon is a drive.
    let has_scheme = target.split_once(':').is_some_and(|(scheme, _)| {
        scheme.len() > 1
            && scheme
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    });
    if has_scheme || target.starts_with("//") || target.starts_with("\\\\") {
        return Err(
            invalid!("only local files are included, and `{target}` is an address")
                .hint("save the file beside this one, and give its path")
                .at(&include.place),
        );
    }
    let is_there = beside(from, target).exists();
    Ok(if is_there {
        target.to_owned()
    } else {
        target.replace('\\', "/").replace("%20", " ")
    })
}
