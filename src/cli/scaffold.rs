//! `init` and `new`. Neither ever overwrites a file.

use super::print;
use crate::error::{Error, Result};
use crate::input::shell_quoted;
use crate::model::Registry;
use crate::model::work::Engine;
use crate::project::{self, EXPECTED, EXPERIMENTS, Project, shown};
use std::path::{Component, Path, PathBuf};

const SCHEMA: &str = "dependlab.schema.json";
const MAKEFILE: &str = "DEPENDLAB ?= dependlab

.PHONY: all run check accept report
all: run
\t$(DEPENDLAB) check

run check accept report:
\t$(DEPENDLAB) $@
";

fn schema(models: &Registry) -> Vec<u8> {
    format!("{:#}\n", super::schema::schema(models)).into_bytes()
}

pub fn init(models: &Registry, folder: &Path, studies: &[(&Path, &[u8])]) -> Result<()> {
    let mut files: Vec<(PathBuf, Vec<u8>)> = vec![
        ("Makefile".into(), MAKEFILE.into()),
        (
            ".gitignore".into(),
            "/.dependlab\n/report\n.*.partial-*\n".into(),
        ),
        (SCHEMA.into(), schema(models)),
    ];
    files.extend(
        studies
            .iter()
            .map(|(path, content)| (Path::new(EXPERIMENTS).join(path), content.to_vec())),
    );
    if folder.exists() && !folder.is_dir() {
        return Err(invalid!("{} exists, and is not a folder", shown(folder)));
    }
    let in_the_way = files
        .iter()
        .map(|(path, _)| folder.join(path))
        .find(|path| path.symlink_metadata().is_ok());
    if let Some(path) = in_the_way {
        return Err(
            invalid!("{} exists already, so nothing was written", shown(&path))
                .hint("choose a new folder"),
        );
    }
    for area in [EXPERIMENTS, "results", "figures"].map(|area| folder.join(area)) {
        std::fs::create_dir_all(&area).map_err(|problem| Error::writing(&area, problem))?;
    }
    for (path, content) in &files {
        project::write(&folder.join(path), content)?;
    }
    let next = if studies.is_empty() {
        "dependlab new replication mine && dependlab run"
    } else {
        "dependlab run && dependlab check"
    };
    let enter = if folder == Path::new(".") {
        String::new()
    } else {
        format!("cd {} && ", shell_quoted(&shown(folder)))
    };
    print(format!(
        "started a project in {}\nnext: {enter}{next}\n",
        shown(folder)
    ))
}

pub fn new(engine: &Engine, model: &str, name: &str) -> Result<()> {
    let models = &engine.models;
    let model = models.find(model)?;
    let mut example = model.declaration().example.to_owned();
    let project = Project::find(engine)?;
    let stem = name.trim_end_matches(".yaml").trim_end_matches(".yml");
    let relative = Path::new(stem)
        .strip_prefix(EXPERIMENTS)
        .unwrap_or(Path::new(stem));
    // A project passes over `expected/`, hidden files and editors' leavings.
    let is_plain = |part: Component| match part {
        Component::Normal(part) => {
            part != EXPECTED && !part.to_string_lossy().starts_with(['.', '#', '~'])
        }
        _ => false,
    };
    if relative.file_name().is_none_or(|stem| stem == "study")
        || stem.ends_with('/')
        || !relative.components().all(is_plain)
    {
        return Err(invalid!("`{name}` cannot name a manifest")
            .hint("use a name such as `mine` or `my-study/first`"));
    }
    let [path, other] = ["yaml", "yml"].map(|extension| {
        Path::new(EXPERIMENTS).join(format!("{}.{extension}", relative.display()))
    });
    let companion = model.companion().map(|companion| {
        let name = format!("{}{}", relative.display(), companion.ending);
        (Path::new(EXPERIMENTS).join(name), companion)
    });
    if let Some(existing) = [&path, &other]
        .into_iter()
        .chain(companion.iter().map(|(path, _)| path))
        .find(|path| project.path(path).symlink_metadata().is_ok())
    {
        return Err(invalid!("{} exists already", shown(existing)).hint("choose another name"));
    }
    if !project.path(SCHEMA).exists() {
        project::write(&project.path(SCHEMA), schema(models))?;
    }
    if let Some((path, companion)) = &companion {
        project::write(&project.path(path), companion.content)?;
        print(format!("wrote {}\n", shown(path)))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_word = name.starts_with(char::is_alphanumeric) && shell_quoted(&name) == name;
        let word = if is_word {
            name.into_owned()
        } else {
            serde_json::json!(format!("./{name}")).to_string()
        };
        example = example.replace(&format!("example{}", companion.ending), &word);
    }
    let up = "../".repeat(relative.components().count());
    project::write(
        &project.path(&path),
        format!("# yaml-language-server: $schema={up}{SCHEMA}\n{example}"),
    )?;
    print(format!(
        "wrote {}\nnext: dependlab run {1} && dependlab accept {1}\n",
        shown(&path),
        shell_quoted(&shown(&path))
    ))
}
