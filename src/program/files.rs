//! The files that a manifest names.

use crate::error::Result;
use crate::input::{Format, Input};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// Input files, by the names that the manifest gives them.
pub type Files = BTreeMap<String, Arc<Input>>;

/// The folder that a manifest's file names are relative to.
#[derive(Clone, Default)]
pub struct Folder {
    pub path: PathBuf,
    /// What messages call it.
    pub shown: PathBuf,
}

impl Folder {
    pub fn read(&self, name: &str, format: Format) -> Result<Input> {
        // A manifest from Windows may have backslashes.
        let is_as_written = cfg!(windows) || self.path.join(name).exists();
        let relative = if is_as_written {
            name
        } else {
            &name.replace('\\', "/")
        };
        let shown = self.shown.join(relative);
        Input::load(&self.path.join(relative), &shown.to_string_lossy(), format)
    }

    /// The file `name`. It is added to `files` with all that it includes, unless it is there
    /// already.
    pub fn read_once(&self, name: &str, format: Format, files: &mut Files) -> Result<Arc<Input>> {
        // A file that was only hashed has no bytes to offer.
        if let Some(input) = files
            .get(name)
            .filter(|input| format == Format::Opaque || !input.bytes.is_empty())
        {
            return Ok(input.clone());
        }
        let input = Arc::new(self.read(name, format)?);
        let mut pending = vec![(name.to_owned(), input.clone())];
        while let Some((name, input)) = pending.pop() {
            let folder = &name[..name.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
            for (inner, file) in &input.included {
                pending.push((format!("{folder}{inner}"), file.clone()));
            }
            if files.get(&name).is_none_or(|known| known.bytes.is_empty()) {
                files.insert(name, input);
            }
        }
        Ok(input)
    }
}
