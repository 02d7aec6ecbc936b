//! Reads the files that an XML file includes, so that every input is known before any work starts.

use super::xml::{self, Element};
use super::{Input, MEGABYTE, MODEL_LIMIT};
use crate::error::{At, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_INCLUDES: usize = 10_000;
const MAX_DEPTH: usize = 16;

#[derive(Default)]
struct Loader {
    /// The files that are being read, outermost first, with the names that messages give them.
    open: Vec<(PathBuf, String)>,
    files: usize,
    bytes: u64,
}

pub fn load(path: &Path, name: &str) -> Result<Input> {
    Loader::default().load(path, name)
}

impl Loader {
    fn load(&mut self, path: &Path, name: &str) -> Result<Input> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(first) = self.open.iter().position(|(open, _)| *open == identity) {
            let names: Vec<_> = self.open[first..]
                .iter()
                .map(|(_, name)| name.as_str())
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
                "the includes pass the limit of {MAX_INCLUDES} files, {megabytes} MB in all, or {MAX_DEPTH} levels"
            ));
        }
        if !input.text()?.contains("include") {
            return Ok(input);
        }
        let root = xml::parse(&input)?;
        self.open.push((identity, name.to_owned()));
        for include in root
            .descendants()
            .filter(|element| element.name == "include")
        {
            let target = include.included_name()?;
            let relative = local(include, path, target)?;
            let shown = Path::new(name).with_file_name("").join(&relative);
            let included = self.load(
                &path.with_file_name("").join(&relative),
                &shown.to_string_lossy(),
            );
            input
                .included
                .push((target.to_owned(), Arc::new(included.at(&include.place)?)));
        }
        self.open.pop();
        Ok(input)
    }
}

/// The path that `target` stands for, as seen from the file `from`.
fn local(include: &Element, from: &Path, target: &str) -> Result<String> {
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
    let is_there = from.with_file_name("").join(target).exists();
    Ok(if is_there {
        target.to_owned()
    } else {
        target.replace('\\', "/").replace("%20", " ")
    })
}
