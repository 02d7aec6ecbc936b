//! A static site that shows what a project reproduces: an index, and a page for each experiment. It
//! works from a file, with no network.

mod files;

use crate::check::{self, Checker, Outcome};
use crate::error::Result;
use crate::manifest::Study;
use crate::project::{self, Entry, Runner, Selection, shown};
use crate::table::text;
use files::{Files, link};
use minijinja::Environment;
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::path::Path;

const TEMPLATES: [(&str, &str); 5] = [
    ("page.html", include_str!("page.html")),
    ("parts.html", include_str!("parts.html")),
    ("index.html", include_str!("index.html")),
    ("experiment.html", include_str!("experiment.html")),
    ("errata.md", include_str!("errata.md")),
];
const ASSETS: [(&str, &str); 2] = [
    ("style.css", include_str!("style.css")),
    ("script.js", include_str!("script.js")),
];

fn templates() -> Environment<'static> {
    let mut templates = Environment::new();
    templates.set_keep_trailing_newline(true);
    templates.add_filter("markdown", |text: &str| {
        text::markdown_escaped(&text.replace(char::is_control, " "))
    });
    templates.add_filter("sentence", |text: &str| match text.trim() {
        text if text.ends_with(['.', '?', '!']) => text.to_owned(),
        text => format!("{text}."),
    });
    for (name, source) in TEMPLATES {
        templates
            .add_template(name, source)
            .expect("the templates are sound");
    }
    templates
}

struct Site<'a> {
    checker: Checker<'a>,
    folder: &'a Path,
    templates: Environment<'static>,
}

impl Site<'_> {
    fn render(&self, template: &str, context: &Json, path: &Path) -> Result<()> {
        let page = self
            .templates
            .get_template(template)
            .and_then(|template| template.render(context));
        let page = page.map_err(|problem| unfinished!("cannot make {}: {problem}", shown(path)))?;
        project::write(&self.folder.join(path), page)
    }

    /// A check's outcome, with its pictures of differences copied into the site.
    fn outcome(&self, mut outcome: Outcome) -> Result<Json> {
        for failure in &mut outcome.failures {
            if failure.kind == check::Kind::Error {
                let engine = &self.checker.runner.project.engine;
                engine.warn_about("not computed", std::slice::from_ref(&failure.message));
            }
            if let Some((path, png)) = failure.picture.take() {
                project::write(&self.folder.join(&path), png)?;
                failure.image = Some(link(&path));
            }
        }
        outcome
            .warnings
            .extend(check::formats::outdated(std::slice::from_ref(&outcome)));
        Ok(json!({"next": outcome.next_command(), "check": outcome}))
    }

    /// Checks an experiment and writes its page. Returns what the index shows of it.
    fn experiment(&self, entry: &Entry, study: &str) -> Result<Json> {
        let (outcome, fresh) = check::check(&self.checker, entry);
        let path = entry.file("experiments", ".html");
        let mut experiment = self.outcome(outcome)?;
        experiment["page"] = link(&path).into();
        let mut context = json!({});
        if let Some(fresh) = &fresh {
            let outputs = Files {
                fresh,
                folder: self.folder,
            }
            .write()?;
            experiment["outputs"] = outputs.summary;
            context = outputs.details;
        }
        context["experiment"] = experiment.clone();
        context["study"] = study.into();
        context["root"] = "../".repeat(path.components().count() - 1).into();
        self.render("experiment.html", &context, &path)?;
        Ok(experiment)
    }

    fn study(&self, folder: &Path, selection: &Selection) -> Result<Option<Json>> {
        let project = self.checker.runner.project;
        let name = shown(folder.strip_prefix(project::EXPERIMENTS).unwrap_or(folder));
        let about = project.study(folder).ok().flatten();
        let title = match &about {
            Some(Study {
                title: Some(title), ..
            }) => title.clone(),
            _ if name.is_empty() => "Experiments".to_owned(),
            _ => name,
        };
        let entries = selection
            .entries
            .iter()
            .filter(|entry| entry.folder() == folder);
        let experiments = entries
            .map(|entry| self.experiment(entry, &title))
            .collect::<Result<Vec<_>>>()?;
        let is_whole = selection.folders.iter().any(|selected| selected == folder);
        let own = check::check_folder(project, folder, &selection.entries).filter(|_| is_whole);
        let own = own.map(|outcome| self.outcome(outcome)).transpose()?;
        let has_content = !experiments.is_empty() || own.is_some();
        Ok(has_content.then(
            || json!({"title": title, "about": about, "experiments": experiments, "folder": own}),
        ))
    }
}

/// Checks the selection and writes the site into `folder`. Returns the number of failed checks.
pub fn write(runner: &Runner, selection: &Selection, folder: &Path) -> Result<usize> {
    let site = Site {
        checker: Checker::new(runner, &selection.entries),
        folder,
        templates: templates(),
    };
    let folders: BTreeSet<_> = selection
        .entries
        .iter()
        .map(Entry::folder)
        .chain(selection.folders.iter().cloned())
        .collect();
    let studies: Vec<_> = folders
        .iter()
        .filter_map(|folder| site.study(folder, selection).transpose())
        .collect::<Result<_>>()?;
    let checked = studies.iter().flat_map(|study| {
        study["experiments"]
            .as_array()
            .into_iter()
            .flatten()
            .chain([&study["folder"]])
    });
    let failed = checked
        .filter(|checked| !checked["check"]["failures"][0].is_null())
        .count();
    let context = json!({"studies": studies, "failed": failed, "root": "", "version": env!("CARGO_PKG_VERSION")});
    for name in ["index.html", "errata.md"] {
        site.render(name, &context, Path::new(name))?;
    }
    for (name, content) in ASSETS {
        project::write(&folder.join(name), content)?;
    }
    Ok(failed)
}
