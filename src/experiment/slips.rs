//! Warnings for a manifest's own names that may not mean what its author thinks.

use super::data::mentions;
use crate::manifest::Manifest;
use crate::model::Declaration;
use crate::program::{Compiler, Definition};

/// A column of data, or an input of a program, may hide a measure. A residual would then be 0.
pub fn note_hidden_measures(compiler: &mut Compiler, is_program: bool, text: &str) {
    let program = &compiler.program;
    for index in program
        .own_names
        .clone()
        .filter(|index| compiler.used.contains(index))
    {
        let slot = &program.slots[index];
        let name = &slot.name;
        if (is_program || matches!(slot.definition, Definition::Data))
            && program
                .measures()
                .iter()
                .any(|measure| measure.name == **name)
            && !mentions(text, &format!("model.{name}"))
        {
            compiler.warnings.push(format!(
                "{}: `{name}` means what is set here; the model's measure is `model.{name}`",
                slot.place
            ));
        }
    }
}

/// A name that only a gate mentions does nothing, if an event has that name too.
pub fn note_hidden_names(compiler: &mut Compiler, declaration: &Declaration) {
    for parts in declaration
        .parameters()
        .filter(|parameter| parameter.names_parts)
        .map(|parameter| parameter.name)
    {
        for (index, slot) in compiler.program.slots[..compiler.first_column]
            .iter()
            .enumerate()
        {
            let name = &slot.name;
            if slot.kind.is_none()
                && !compiler.evaluated.contains(&index)
                && compiler
                    .keys
                    .contains(&(parts.to_owned(), name.to_string()))
            {
                compiler.warnings.push(format!(
                    "{}: this `{name}` does not change the one under `{parts}`; use it \
                     there, as in `{name}: {name}`",
                    slot.place
                ));
            }
        }
    }
}

/// A program most likely reads a file whose name it is sent.
pub fn note_unwatched_files(compiler: &mut Compiler) {
    let program = &compiler.program;
    for slot in &program.slots[program.own_names.clone()] {
        let is_unwatched = |name: &&str| {
            let is_within = |watched: &String| std::path::Path::new(name).starts_with(watched);
            compiler.folder.path.join(name).is_file() && !program.files.keys().any(is_within)
        };
        if let Some(name) = slot
            .constants()
            .filter_map(|value| value.as_str())
            .find(is_unwatched)
        {
            compiler.warnings.push(format!(
                "{}: a change to {name} will go unseen; if the program reads it, list it under \
                 `inputs`",
                slot.place
            ));
        }
    }
}

/// The yielding parameters that the manifest sets and also uses, as it would a name of its own.
pub fn maybe_own_names(manifest: &Manifest) -> Vec<&'static str> {
    let text = manifest.root.to_string();
    let uses = |name: &str| {
        text.split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| *word == name)
            .count()
    };
    let parameters = manifest.model.declaration().parameters();
    parameters
        .filter(|known| known.yields && uses(known.name) > 1)
        .map(|known| known.name)
        .collect()
}
