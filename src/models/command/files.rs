//! The files that a program is made of and reads, which decide whether its answers still hold.

use super::declaration::Param;
use crate::error::{At, Result};
use crate::fingerprint::Fingerprint;
use crate::input::glance;
use crate::model::Site;
use std::path::PathBuf;

#[derive(serde::Serialize)]
pub struct Watched {
    name: String,
    content: Fingerprint,
    #[serde(skip)]
    path: PathBuf,
    /// From just before its content was hashed.
    #[serde(skip)]
    glance: Option<blake3::Hash>,
}

impl Watched {
    /// Answers must not be saved under the hash of a file that did not give them.
    pub fn check_unchanged(&self) -> Result<()> {
        if glance(&self.path) == self.glance {
            return Ok(());
        }
        Err(
            unfinished!("{} was written while the program ran", self.name).hint(
                "run again; a file that the program writes must not be under `inputs` or `command`",
            ),
        )
    }
}

/// Makes the program's own files and its `inputs` part of the experiment.
pub fn watch(site: &mut Site, command: &[String], inputs: Vec<String>) -> Result<Vec<Watched>> {
    // An argument may be a file, or an option such as `--table=rates.csv`.
    let candidates = command.iter().flat_map(|word| {
        [
            Some(&word[..]),
            word.split_once('=').map(|(_, value)| value),
        ]
    });
    let own = candidates
        .flatten()
        .filter(|name| site.folder.join(name).is_file())
        .map(|name| (name.to_owned(), Param::Command));
    let inputs = inputs.into_iter();
    let names: Vec<_> = own
        .chain(inputs.map(|name| (name, Param::Inputs)))
        .collect();
    let mut files = Vec::new();
    for (name, parameter) in names {
        let path = site.folder.join(&name);
        let glance = glance(&path);
        let content = (site.track)(&name).at(&site.place(parameter))?;
        files.push(Watched {
            name,
            content,
            path,
            glance,
        });
    }
    if files.is_empty() {
        let place = site.place(Param::Command);
        site.warnings.push(format!(
            "{place}: no word of `command` is a file here, so a change to the program will go \
             unseen; list its files under `inputs`"
        ));
    }
    Ok(files)
}
