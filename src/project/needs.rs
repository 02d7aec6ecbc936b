//! Which experiments read the tables of which others.

use super::{EXPERIMENTS, Entry, Project, is_study, is_yaml, shown};
use crate::error::{At, Error, Place, Result};
use crate::experiment::Draft;
use crate::experiment::data::{Library, Stored, Upstream};
use crate::input::yaml::{self, Node};
use crate::input::{Format, Input, SOURCE_LIMIT};
use crate::table::{Source, parquet};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Where an experiment's table is; `None` if it has none that can be used.
pub type Tables<'a> = &'a dyn Fn(&Entry) -> Result<Option<PathBuf>>;

/// The value of each key `experiment`, in the grid or in a figure's layers.
fn references(root: &Node) -> Vec<&Node> {
    fn items<'a>(node: &'a Node, key: &str) -> &'a [Node] {
        node.get(key).map_or(&[], Node::items)
    }
    let axes = root
        .get("grid")
        .and_then(|grid| grid.entries().ok())
        .unwrap_or_default();
    let figures = items(root, "figures").iter();
    let panels = figures.flat_map(|figure| items(figure, "panels").iter().chain([figure]));
    let layers = panels.flat_map(|panel| items(panel, "layers"));
    let tables = axes.iter().map(|axis| &axis.value).chain(layers);
    tables.filter_map(|table| table.get("experiment")).collect()
}

impl Project {
    /// The experiment that a manifest means by `name`.
    fn experiment_named(&self, name: &str) -> Result<Entry> {
        let written = name.replace('\\', "/");
        let parts = Path::new(&written)
            .components()
            .filter(|part| *part != Component::CurDir);
        let relative: PathBuf = parts.collect();
        let is_inside = relative
            .components()
            .all(|part| matches!(part, Component::Normal(_)));
        for folder in [EXPERIMENTS, ""] {
            for ending in [".yaml", ".yml", ""] {
                let path = Path::new(folder).join(format!("{}{ending}", shown(&relative)));
                let is_manifest =
                    path.starts_with(EXPERIMENTS) && is_yaml(&path) && !is_study(&path);
                if is_inside && is_manifest && self.path(&path).is_file() {
                    return Ok(Entry::new(path));
                }
            }
        }
        let entries = self.select(&[])?.entries;
        let error = Error::unknown("experiment", name, entries.iter().map(Entry::name));
        Err(
            match entries
                .iter()
                .find(|entry| Some(entry.stem.as_ref()) == relative.file_stem())
            {
                Some(entry) => error.hint(format!(
                    "names start from {EXPERIMENTS}/, as `{}` does",
                    entry.name()
                )),
                None => error,
            },
        )
    }

    /// What the manifest itself reads, and where it says so. Its faults are left for `load` to
    /// tell.
    fn own_needs(&self, entry: &Entry) -> Vec<(Entry, Place)> {
        let read = || {
            let input = self.read(&entry.manifest, SOURCE_LIMIT).ok()?;
            let text = input
                .text()
                .ok()
                .filter(|text| text.contains("experiment"))?;
            yaml::parse(&text, &input.place).ok()
        };
        let Some(root) = read() else {
            return Vec::new();
        };
        let need = |name: &Node| {
            Some((
                self.experiment_named(name.text().ok()?).ok()?,
                name.place.clone(),
            ))
        };
        references(&root).into_iter().filter_map(need).collect()
    }

    /// The experiments whose tables `entry` reads.
    pub fn direct_needs(&self, entry: &Entry) -> BTreeSet<Entry> {
        self.own_needs(entry)
            .into_iter()
            .map(|(need, _)| need)
            .collect()
    }

    /// All that must run before `entry`, each after its own needs.
    pub fn needs(&self, entry: &Entry) -> Result<Vec<Entry>> {
        let mut order = Vec::new();
        self.add_needs(&mut vec![entry.clone()], &mut order)?;
        Ok(order)
    }

    /// `trail` leads from the first experiment to the one whose needs are added.
    fn add_needs(&self, trail: &mut Vec<Entry>, order: &mut Vec<Entry>) -> Result<()> {
        for (need, place) in self.own_needs(&trail[trail.len() - 1]) {
            if let Some(first) = trail.iter().position(|known| *known == need) {
                let names: Vec<_> = trail[first..]
                    .iter()
                    .chain([&need])
                    .map(Entry::name)
                    .collect();
                return Err(invalid!(
                    "these experiments need each other in a circle: {}",
                    names.join(" → ")
                ))
                .at(&place);
            }
            if !order.contains(&need) {
                trail.push(need);
                self.add_needs(trail, order)?;
                order.extend(trail.pop());
            }
        }
        Ok(())
    }

    /// `entries` and all that they need, each after its own needs.
    pub fn in_order(&self, entries: &[Entry]) -> Vec<Entry> {
        let mut seen = BTreeSet::new();
        let with_needs = entries.iter().flat_map(|entry| {
            // A circle is refused when the entry is loaded.
            let needs = self.needs(entry).unwrap_or_default();
            needs.into_iter().chain([entry.clone()])
        });
        with_needs
            .filter(|entry| seen.insert(entry.clone()))
            .collect()
    }
}

/// A project's experiments, as a manifest reads them.
pub(super) struct Shelf<'a> {
    pub project: &'a Project,
    pub tables: Tables<'a>,
}

impl Library for Shelf<'_> {
    fn experiment(&self, name: &str) -> Result<Upstream> {
        let project = self.project;
        let entry = project.experiment_named(name)?;
        let outlines = Shelf {
            project,
            tables: &|_| Ok(None),
        };
        let (manifest, _) = project.manifest(&entry)?;
        let names = Draft::new(manifest, project.folder(&entry), &outlines, &project.engine)?
            .table()
            .names;
        let Some(path) = (self.tables)(&entry)? else {
            return Ok(Upstream {
                names,
                stored: None,
            });
        };
        let result = shown(&entry.result());
        let mut reader = parquet::Reader::open(&path, &result)?;
        let stored = Stored {
            names: reader.names(),
            next_rows: Box::new(move || reader.next_rows()),
            input: Arc::new(Input::load(&path, &result, Format::Opaque)?),
        };
        Ok(Upstream {
            names,
            stored: Some(stored),
        })
    }
}
