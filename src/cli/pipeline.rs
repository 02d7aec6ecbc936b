//! The commands that work on a project. One broken experiment never stops the others.

use super::arguments::{CheckFormat, Run};
use super::{Status, print, say, slurm};
use crate::check::{self, formats};
use crate::error::{At, Error, Result};
use crate::math::parallel;
use crate::model::work::Engine;
use crate::number::{brief, counted};
use crate::project::{Entry, Loaded, Project, Ran, Runner, shown};
use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

pub fn run(engine: &Engine, options: &Run, status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let (runner, mut entries) = (
        Runner::new(&project),
        project.select(&options.paths.paths)?.entries,
    );
    if let Some(shard) = options.shard {
        for entry in entries
            .iter()
            .filter(|entry| runner.staleness(entry).is_some())
        {
            match runner.share(entry, shard) {
                Ok(warnings) => {
                    engine.warn_about(&entry.name(), &warnings);
                    print(format!(
                        "{}: share {} of {} saved\n",
                        entry.name(),
                        shard.index + 1,
                        shard.count
                    ))?;
                }
                Err(error) => status.report(&error),
            }
        }
        return Ok(());
    }
    if let Some(count) = options.slurm {
        entries
            .iter()
            .filter(|_| options.force)
            .for_each(|entry| runner.forget(entry));
        entries.retain(|entry| {
            project
                .load(entry)
                .map_err(|error| status.report(&error))
                .is_ok()
        });
        slurm::compute(&runner, &entries, count, &options.sbatch)?;
    }
    let current = run_each(
        &runner,
        &entries,
        options.force && options.slurm.is_none(),
        status,
    )?;
    if current > 0 || entries.is_empty() {
        print(format!("{} up to date\n", counted(current, "experiment")))?;
    }
    if options.watch {
        watch(&project, &options.paths.paths)
    } else {
        Ok(())
    }
}

/// Returns how many were up to date already.
fn run_each(runner: &Runner, entries: &[Entry], force: bool, status: &mut Status) -> Result<usize> {
    let engine = &runner.project.engine;
    let mut current = 0;
    for entry in entries {
        match runner.run(entry, force) {
            Ok(Ran::UpToDate(warnings)) => {
                engine.warn_about(&entry.name(), &warnings);
                current += 1;
            }
            Ok(Ran::Computed { summary, figures }) => {
                engine.warn_about(&entry.name(), &summary.warnings);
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

/// Polls, which works the same on every system and on network drives. A broken manifest is tried again only once
/// one of its files has been saved.
fn watch(project: &Project, paths: &[PathBuf]) -> Result<()> {
    say("watching for changes; stop with Ctrl-C");
    let mut seen: HashMap<PathBuf, Vec<Option<(SystemTime, u64)>>> = HashMap::new();
    let mut broken_at_start = true;
    loop {
        // What is shared remembers the lines of a manifest, which may have moved.
        project.engine.cache.clear();
        let runner = Runner::new(project);
        for entry in project
            .select(paths)
            .map_or(Vec::new(), |selection| selection.entries)
        {
            let files = project
                .list(&entry.folder())
                .into_iter()
                .chain(runner.inputs(&entry));
            let look = |file: PathBuf| {
                project
                    .path(file)
                    .metadata()
                    .ok()
                    .filter(|file| file.is_file())
                    .and_then(|file| Some((file.modified().ok()?, file.len())))
            };
            let state: Vec<_> = files.map(look).collect();
            let reported = broken_at_start && project.load(&entry).is_err();
            if seen.insert(entry.manifest.clone(), state.clone()) != Some(state)
                && !reported
                && runner.staleness(&entry).is_some()
            {
                run_each(&runner, &[entry], false, &mut Status::default())?;
            }
        }
        broken_at_start = false;
        std::thread::sleep(Duration::from_millis(250));
    }
}

pub fn check(
    engine: &Engine,
    paths: &[PathBuf],
    format: CheckFormat,
    status: &mut Status,
) -> Result<()> {
    let project = Project::find(engine)?;
    let (runner, selection) = (Runner::new(&project), project.select(paths)?);
    let experiments = selection
        .entries
        .iter()
        .map(|entry| check::check(&runner, entry).0);
    let folders = selection
        .folders
        .iter()
        .filter_map(|folder| check::check_folder(&project, folder, &selection.entries));
    let mut outcomes = Vec::new();
    for (position, mut outcome) in experiments.chain(folders).enumerate() {
        engine.warn_about(&outcome.name, &outcome.warnings);
        // A folder is no test that could pass. It counts only when it fails.
        if position >= selection.entries.len() && outcome.failures.is_empty() {
            continue;
        }
        for failure in &mut outcome.failures {
            failure.picture = None;
            status.note(failure.cause);
            if failure.kind == check::Kind::Error {
                say(&format!("error: {}", failure.message));
            }
        }
        if format == CheckFormat::Text {
            print(formats::text(&outcome))?;
        }
        outcomes.push(outcome);
    }
    engine.warn_about("check", formats::outdated(&outcomes).as_slice());
    print(match format {
        CheckFormat::Text => formats::summary(&outcomes),
        CheckFormat::Json => formats::json(&outcomes),
        CheckFormat::Junit => formats::junit(&outcomes),
    })
}

pub fn accept(engine: &Engine, paths: &[PathBuf], status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let (runner, selection, mut changes) = (Runner::new(&project), project.select(paths)?, 0);
    let mut all_accepted = true;
    for entry in &selection.entries {
        match check::accept(&runner, entry) {
            Ok(accepted) => {
                engine.warn_about(&entry.name(), &accepted.warnings);
                changes += accepted.changes.len();
                accepted
                    .changes
                    .into_iter()
                    .try_for_each(|line| print(line + "\n"))?;
            }
            Err(error) => {
                status.report(&error);
                all_accepted = false;
            }
        }
    }
    // The orphans may be all that is left of an experiment that was renamed and then failed.
    for folder in selection.folders.iter().filter(|_| all_accepted) {
        let orphans = check::Orphans::of(&project, folder, &selection.entries);
        engine.warn_about(
            &shown(folder),
            &orphans.unknown_warnings().collect::<Vec<_>>(),
        );
        changes += orphans.expected.len();
        for file in orphans.expected.iter().chain(&orphans.stored) {
            match std::fs::remove_file(project.path(file)) {
                Ok(()) => print(format!(
                    "removed {}, which no manifest makes\n",
                    shown(file)
                ))?,
                Err(problem) => status.report(&Error::writing(file, problem)),
            }
        }
    }
    print(format!("{} changed\n", counted(changes, "expected output")))
}

fn duration(seconds: f64) -> String {
    let units = [
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
        (1.0, "s"),
    ];
    let unit = units
        .iter()
        .find(|(size, _)| seconds >= if *size > 1.0 { 2.0 * size } else { 1.0 });
    unit.map_or("under a second".to_owned(), |(size, name)| {
        format!("about {} {name}", brief(seconds / size, 2))
    })
}

pub fn plan(engine: &Engine, paths: &[PathBuf], status: &mut Status) -> Result<()> {
    let project = Project::find(engine)?;
    let (runner, threads) = (Runner::new(&project), parallel::threads());
    let (mut stale, mut total) = (0, 0.0);
    for entry in project.select(paths)?.entries {
        let described = project.load(&entry).and_then(
            |Loaded {
                 experiment, source, ..
             }| {
                let axes: Vec<_> = experiment
                    .grid
                    .axes
                    .iter()
                    .map(|axis| format!("{} {}", axis.length, axis.name))
                    .collect();
                let shape = if axes.is_empty() {
                    String::new()
                } else {
                    format!(" ({})", axes.join(" × "))
                };
                let (mut points, mut state) = (
                    counted(experiment.grid.len(), "point") + &shape,
                    "up to date".to_owned(),
                );
                if let Some(kept) = experiment.kept_points().at(&source.place)? {
                    points += &format!(", of which `where` keeps {kept}");
                }
                if let Some(reason) = runner.staleness(&entry) {
                    let forecast = runner
                        .needs_table(&entry, &experiment)
                        .then(|| crate::compute::forecast(&experiment, engine));
                    let seconds =
                        forecast.transpose().at(&source.place)?.unwrap_or(0.0) / threads as f64;
                    (stale, total, state) = (
                        stale + 1,
                        total + seconds,
                        format!("would run, as {reason}; {}", duration(seconds)),
                    );
                }
                Ok(format!("{}: {points}; {state}\n", entry.name()))
            },
        );
        match described {
            Ok(line) => print(line)?,
            Err(error) => status.report(&error),
        }
    }
    print(format!(
        "{} to run: {} on {}\n",
        counted(stale, "experiment"),
        duration(total),
        counted(threads, "thread")
    ))
}

pub fn report(engine: &Engine, paths: &[PathBuf], output: Option<PathBuf>) -> Result<()> {
    let project = Project::find(engine)?;
    let folder = output.clone().unwrap_or_else(|| project.path("report"));
    let failed = crate::report::write(&Runner::new(&project), &project.select(paths)?, &folder)?;
    let failures = if failed > 0 {
        format!("; it shows {}", counted(failed, "failed check"))
    } else {
        String::new()
    };
    print(format!(
        "wrote {}{failures}\n",
        shown(&output.unwrap_or_else(|| "report".into()).join("index.html"))
    ))
}
