//! `run`: here, as one shard, through Slurm, or whenever a file is saved. One broken experiment
//! never stops the others.

use super::arguments::{CheckFormat, Run};
use super::signals::Signals;
use super::{Status, checking, print, say, slurm};
use crate::check::Outputs;
use crate::error::Result;
use crate::model::work::{Engine, Shard};
use crate::number::counted;
use crate::project::{Entry, Project, Ran, Runner, Share};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// How long `--watch` waits between two looks: short enough to seem at once.
const WATCH_PAUSE: Duration = Duration::from_millis(250);

pub fn run(engine: &Engine, signals: &Signals, options: &Run, status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let runner = Runner::new(&project);
    let selected = project.select(&options.paths.paths)?.entries;
    let entries = project.in_order(&selected);
    if let Some(shard) = options.shard {
        return run_shard(&runner, &entries, shard, status);
    }
    if options.check {
        return checking::check(
            engine,
            &options.paths.paths,
            CheckFormat::Text,
            Outputs::Stored,
            status,
        );
    }
    // What is only needed is brought up to date, and never forced.
    let forced = if options.force { &selected[..] } else { &[] };
    let mut current = 0;
    if let Some(count) = options.slurm {
        forced.iter().for_each(|entry| runner.forget(entry));
        let mut rest = loadable(&project, entries.clone(), status);
        while !rest.is_empty() {
            let is_ready = |entry: &Entry| {
                let needs = project.direct_needs(entry);
                !rest.iter().any(|other| needs.contains(other))
            };
            let (ready, later): (Vec<_>, _) = rest.iter().cloned().partition(is_ready);
            let mut sound = ready.clone();
            sound.retain(|entry| runner.stale_need(entry).is_none());
            slurm::compute(&runner, signals, &sound, count, &options.sbatch)?;
            // To force the run that follows Slurm's would drop what the shards have just saved.
            current += run_each(&runner, &ready, &[], status)?;
            rest = later;
        }
    } else {
        current = run_each(&runner, &entries, forced, status)?;
    }
    if current > 0 || entries.is_empty() {
        print(format!("{} up to date\n", counted(current, "experiment")))?;
    }
    if options.watch {
        watch(&project, &options.paths.paths)
    } else {
        Ok(())
    }
}

/// Computes the shard's share of each experiment that is out of date.
fn run_shard(runner: &Runner, entries: &[Entry], shard: Shard, status: &mut Status) -> Result<()> {
    for entry in entries {
        if runner.staleness(entry).is_none() && runner.project.engine.runs_commands {
            continue;
        }
        match runner.share(entry, shard) {
            Ok(Share::Waiting(need)) => print(format!(
                "{}: waits for {need}; put that together with `dependlab run`, and shard again\n",
                entry.name()
            ))?,
            Ok(Share::Saved(warnings)) => {
                let name = entry.name();
                runner.project.engine.warn_about(&name, &warnings);
                let number = shard.index + 1;
                print(format!("{name}: share {number} of {} saved\n", shard.count))?;
            }
            Err(error) => status.report(&error),
        }
    }
    Ok(())
}

/// The entries whose manifests are sound. The others are reported.
fn loadable(project: &Project, entries: Vec<Entry>, status: &mut Status) -> Vec<Entry> {
    let mut sound = Vec::new();
    for entry in entries {
        match project.load(&entry) {
            Ok(_) => sound.push(entry),
            Err(error) => status.report(&error),
        }
    }
    sound
}

/// Returns how many were up to date already.
fn run_each(
    runner: &Runner,
    entries: &[Entry],
    forced: &[Entry],
    status: &mut Status,
) -> Result<usize> {
    let engine = &runner.project.engine;
    let mut current = 0;
    for entry in entries {
        match runner.run(entry, forced.contains(entry)) {
            Ok(Ran::UpToDate(warnings)) => {
                engine.warn_about(&entry.name(), &warnings);
                current += 1;
            }
            Ok(Ran::Computed(_, made)) => {
                engine.warn_about(&entry.name(), &made.warnings);
                let (summary, figures) = (made.summary, made.figures.len());
                let reused = if summary.reused > 0 {
                    format!(" ({} reused)", counted(summary.reused, "saved point"))
                } else {
                    String::new()
                };
                print(format!(
                    "{}: {}{reused}, {}\n",
                    entry.name(),
                    counted(summary.rows, "row"),
                    counted(figures, "figure")
                ))?;
            }
            Err(error) => status.report(&error),
        }
    }
    Ok(current)
}

/// What tells that a file has been saved, without reading it.
#[derive(Clone, PartialEq)]
struct Glance {
    modified: SystemTime,
    length: u64,
}

impl Glance {
    fn at(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Self {
            modified: file.modified().ok()?,
            length: file.len(),
        })
    }
}

/// Polls, which works the same on every system and on network drives. A broken manifest is tried
/// again only once one of its files has been saved.
fn watch(project: &Project, paths: &[PathBuf]) -> Result<()> {
    say("watching for changes; stop with Ctrl-C");
    let mut seen: HashMap<PathBuf, Vec<Option<Glance>>> = HashMap::new();
    let mut is_first_round = true;
    loop {
        // What is shared remembers the lines of a manifest, which may have moved.
        project.engine.cache.clear();
        let runner = Runner::new(project);
        let entries = project
            .select(paths)
            .map_or(Vec::new(), |selection| project.in_order(&selection.entries));
        for entry in entries {
            let mut files = project.list(&entry.folder());
            files.extend(runner.inputs(&entry));
            let glances: Vec<_> = files
                .iter()
                .map(|file| Glance::at(&project.path(file)))
                .collect();
            // The run before the watching has reported what was broken from the start.
            let is_reported = is_first_round && project.load(&entry).is_err();
            let earlier = seen.insert(entry.manifest.clone(), glances.clone());
            let has_changed = earlier != Some(glances);
            if has_changed && !is_reported && runner.staleness(&entry).is_some() {
                run_each(&runner, &[entry], &[], &mut Status::default())?;
            }
        }
        is_first_round = false;
        std::thread::sleep(WATCH_PAUSE);
    }
}
