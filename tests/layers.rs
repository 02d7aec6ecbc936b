//! Imports run one way, as `docs/architecture.md` says.

use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

/// The modules of `src/`, from the bottom up. Each imports only from those before it.
const ORDER: &str = "error number fingerprint input math expr model formats models program manifest experiment \
                     compute table figure claim project check report api cli";

/// A module's path, without `crate`.
type Module = Vec<String>;

/// The code of each module under `folder`, without its comments and tests.
fn read_modules(folder: &Path, parent: &Module, modules: &mut BTreeMap<Module, String>) {
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        module.extend((name != "mod").then(|| name.to_owned()));
        if path.is_dir() {
            read_modules(&path, &module, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !["lib", "main"].contains(&name)
        {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| *line != "mod tests {");
            modules.insert(
                module,
                code.filter(|line| !line.trim().starts_with("//"))
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
        }
    }
}

/// The paths in `code`, with `a::{b, c}` taken apart.
fn paths(code: &str) -> Vec<Vec<String>> {
    static PATH: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"((?:\w+::)+)(?:\{([^}]*)\}|(\w+|\*))").unwrap());
    let mut paths = Vec::new();
    for (_, [start, ends]) in PATH.captures_iter(code).map(|found| found.extract()) {
        for end in ends.split(',').map(str::trim).filter(|end| !end.is_empty()) {
            paths.push(
                format!("{start}{end}")
                    .split("::")
                    .map(str::to_owned)
                    .collect(),
            );
        }
    }
    paths
}

/// The module that defines what `path` names, even if it is imported through a parent.
fn definer(path: &[String], modules: &BTreeMap<Module, String>) -> Option<Module> {
    let length = (1..=path.len()).rfind(|&length| modules.contains_key(&path[..length]))?;
    let (module, item) = (&path[..length], path.get(length));
    let imports = modules[module]
        .split(';')
        .filter_map(|statement| statement.split_once("use "));
    let origin = imports
        .flat_map(|(_, tree)| paths(tree))
        .find(|origin| origin.last() == item);
    let child = origin.map(|origin| [module, &origin[..1]].concat());
    Some(
        child
            .filter(|child| modules.contains_key(child))
            .unwrap_or(module.to_vec()),
    )
}

/// Which module imports from which, between those of the same folder. A folder counts as one module
/// there.
fn imports() -> BTreeSet<(Module, Module)> {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Module::new(), &mut modules);
    let mut imports = BTreeSet::new();
    for (importer, code) in &modules {
        for path in paths(code)
            .into_iter()
            .filter(|path| ["crate", "super"].contains(&&*path[0]))
        {
            let ups = path.iter().take_while(|name| *name == "super").count();
            let path = if ups > 0 {
                [&importer[..importer.len() - ups], &path[ups..]].concat()
            } else {
                path[1..].to_vec()
            };
            let Some(imported) = definer(&path, &modules) else {
                continue;
            };
            // A `mod.rs` and its own children never part ways.
            if let Some(fork) = importer
                .iter()
                .zip(&imported)
                .position(|(own, other)| own != other)
            {
                imports.insert((importer[..=fork].to_vec(), imported[..=fork].to_vec()));
            }
        }
    }
    imports
}

#[test]
fn each_layer_imports_only_from_those_below_it() {
    let height = |name: &str| {
        ORDER
            .split_whitespace()
            .position(|known| known == name)
            .expect("a module in ORDER")
    };
    let between_layers: Vec<_> = imports()
        .into_iter()
        .filter(|(importer, _)| importer.len() == 1)
        .collect();
    assert!(between_layers.len() > 50, "the imports were not found");
    for (importer, imported) in between_layers {
        assert!(
            height(&importer[0]) > height(&imported[0]),
            "{importer:?} imports {imported:?}, which is above it"
        );
    }
}

#[test]
fn only_the_command_line_knows_the_built_in_models() {
    let importers: Vec<_> = imports()
        .into_iter()
        .filter(|(_, imported)| *imported == ["models"])
        .collect();
    assert_eq!(
        importers,
        [(vec!["cli".to_owned()], vec!["models".to_owned()])]
    );
}

#[test]
fn no_model_imports_another() {
    for (importer, imported) in imports() {
        let is_between_models =
            imported.len() == 2 && imported[0] == "models" && imported[1] != "shared";
        assert!(
            !is_between_models,
            "{importer:?} imports {imported:?}; move what they share to `shared`"
        );
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut left = imports();
    // An import that leads nowhere, or that nothing leads to, is part of no circle.
    let is_linked = |(from, to): &(Module, Module), all: &BTreeSet<(Module, Module)>| {
        all.iter().any(|(importer, _)| importer == to)
            && all.iter().any(|(_, imported)| imported == from)
    };
    while let Some(loose) = left
        .iter()
        .find(|import| !is_linked(import, &left))
        .cloned()
    {
        left.remove(&loose);
    }
    let circles: Vec<_> = left
        .iter()
        .map(|(from, to)| format!("{} → {}", from.join("::"), to.join("::")))
        .collect();
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

/// Outside `in_pool`, rayon would use the pool of the whole process, and not that of the engine.
#[test]
fn parallel_work_goes_to_the_pool_of_the_engine() {
    let mut modules = BTreeMap::new();
    read_modules(Path::new("src"), &Module::new(), &mut modules);
    for (module, code) in modules.iter().filter(|(_, code)| code.contains("rayon::")) {
        assert!(
            code.contains("in_pool"),
            "{module:?} uses rayon without `in_pool`"
        );
    }
}
