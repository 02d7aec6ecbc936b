//! Brings an experiment's results and figures up to date.

use super::loaded::Loaded;
use super::stamp::{PROGRAM, Stamp, hash_file};
use super::{Entry, Project, STATE, Staging, ending, shown};
use crate::compute::{Computation, Summary};
use crate::error::{At, Error, Result};
use crate::experiment::Experiment;
use crate::figure;
use crate::fingerprint::Fingerprint;
use crate::math::parallel;
use crate::model::work::{Journal, Progress, Shard, Work};
use crate::table::parquet;
use rayon::prelude::*;
use std::fs::File;
use std::path::{Path, PathBuf};

/// Computes the experiments of one project.
pub struct Runner<'a> {
    pub project: &'a Project,
}

pub enum Ran {
    /// With the warnings of the run that made the outputs.
    UpToDate(Vec<String>),
    Computed {
        summary: Summary,
        figures: usize,
    },
}

/// Saved points, and the pieces that serve only an unfinished run.
struct Saved {
    points: Journal,
    pieces: Journal,
}

/// Where a table's rows come from.
enum Origin {
    Afresh,
    /// Computed with the help of saved work, and saved in turn.
    Resumed(Box<Saved>),
    /// Copied from the stored result, which came with these warnings.
    Stored(Vec<String>),
}

/// What was made beside the table.
pub struct Made {
    pub summary: Summary,
    /// As SVG.
    pub figures: Vec<String>,
    /// From the manifest, the table and the figures.
    pub warnings: Vec<String>,
}

impl<'a> Runner<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self { project }
    }

    /// Why the experiment would run; `None` if it is up to date.
    pub fn staleness(&self, entry: &Entry) -> Option<String> {
        Stamp::read(self.project, entry)
            .map_or(Some("it has not been run here".to_owned()), |stamp| {
                stamp.staleness(self.project, entry)
            })
    }

    fn all_saved(&self, entry: &Entry) -> PathBuf {
        self.project
            .path(entry.file(Path::new(STATE).join("pieces"), ".d"))
    }

    /// The folder is named by all that a point's row depends on, so a stale piece is never found.
    fn saved_folder(&self, entry: &Entry, experiment: &Experiment) -> PathBuf {
        self.all_saved(entry)
            .join(Fingerprint::of((&*PROGRAM, experiment.definition)).to_string())
    }

    fn saved(&self, entry: &Entry, experiment: &Experiment) -> Saved {
        let folder = self.saved_folder(entry, experiment);
        Saved {
            points: Journal::open(folder.join("points")),
            pieces: Journal::open(folder.join("unfinished")),
        }
    }

    /// The stamp of the stored result, if that still has the rows that the experiment means.
    fn stored(&self, entry: &Entry, experiment: &Experiment) -> Option<Stamp> {
        Stamp::read(self.project, entry).filter(|stamp| {
            let result = entry.result();
            stamp.program == *PROGRAM
                && stamp.meaning == experiment.meaning.to_string()
                && hash_file(&self.project.path(&result))
                    .is_some_and(|hash| stamp.outputs.get(&shown(&result)) == Some(&hash))
        })
    }

    /// Whether a run would have to compute the table. A new comment, figure or claim needs none of that.
    pub fn needs_table(&self, entry: &Entry, experiment: &Experiment) -> bool {
        self.stored(entry, experiment).is_none()
    }

    /// The files that the last run read.
    pub fn inputs(&self, entry: &Entry) -> Vec<PathBuf> {
        Stamp::read(self.project, entry)
            .unwrap_or_default()
            .inputs
            .into_keys()
            .map(PathBuf::from)
            .collect()
    }

    /// Drops the saved pieces, and the record that the outputs are up to date. The outputs stay.
    pub fn forget(&self, entry: &Entry) {
        if let Some(stamp) = Stamp::read(self.project, entry) {
            _ = Stamp {
                program: String::new(),
                ..stamp
            }
            .write(self.project, entry);
        }
        _ = std::fs::remove_dir_all(self.all_saved(entry));
    }

    /// Keeps other processes from writing this experiment's files until the returned file is dropped.
    pub fn lock(&self, entry: &Entry) -> Result<File> {
        let path = self
            .project
            .path(entry.file(Path::new(STATE).join("locks"), ".lock"));
        let open = || {
            path.parent().map(std::fs::create_dir_all).transpose()?;
            // A colleague's lock file may be readable only, which is enough to lock it.
            let file =
                File::create(&path).or_else(|problem| File::open(&path).map_err(|_| problem))?;
            // Some cluster file systems have no locks. Outputs are still renamed into place whole.
            if matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock)) {
                self.project.engine.warn(&format!(
                    "{}: waiting for another dependlab in this project",
                    entry.name()
                ));
                file.lock()?;
            }
            std::io::Result::Ok(file)
        };
        open().map_err(|problem| Error::writing(&path, problem))
    }

    pub fn run(&self, entry: &Entry, force: bool) -> Result<Ran> {
        let current = || {
            Stamp::read(self.project, entry)
                .filter(|stamp| !force && stamp.staleness(self.project, entry).is_none())
        };
        let mut lock = None;
        // The second look is for outputs that another process made while this one waited.
        for _ in 0..2 {
            if let Some(stamp) = current() {
                return Ok(Ran::UpToDate(stamp.warnings));
            }
            if lock.is_none() {
                lock = Some(self.lock(entry)?);
            }
        }
        let loaded = self.project.load(entry)?;
        let Loaded {
            experiment, source, ..
        } = &loaded;
        if force {
            self.forget(entry);
        }
        let (mut staging, mut outputs) = (Staging::default(), vec![entry.result()]);
        let table = staging.reserve(&self.project.path(entry.result()))?;
        staging.sweep();
        let origin = match self.stored(entry, experiment).filter(|_| !force) {
            Some(stamp) => Origin::Stored(stamp.table_warnings),
            None => Origin::Resumed(Box::new(self.saved(entry, experiment))),
        };
        let Made {
            summary,
            figures,
            warnings,
        } = self.make(entry, &loaded, &table, origin)?;
        let pictures: Vec<_> = parallel::in_pool(|| {
            figures
                .par_iter()
                .map(|svg| figure::raster::png(svg))
                .collect::<Result<_>>()
        })?;
        for ((figure, svg), png) in loaded.figures.iter().zip(&figures).zip(&pictures) {
            for (extension, content) in [("svg", svg.as_bytes()), ("png", png)] {
                outputs.push(entry.file("figures", &ending(figure, extension)));
                staging.add(&self.project.path(&outputs[outputs.len() - 1]), content)?;
            }
        }
        staging.sweep();
        staging.commit()?;

        let inputs = experiment
            .program
            .files
            .values()
            .map(|input| &**input)
            .chain([source]);
        let stamp = Stamp {
            program: PROGRAM.clone(),
            meaning: experiment.meaning.to_string(),
            inputs: inputs
                .map(|input| (input.place.file.to_string(), input.hash.to_string()))
                .collect(),
            outputs: outputs
                .iter()
                .map(|path| {
                    (
                        shown(path),
                        hash_file(&self.project.path(path)).unwrap_or_default(),
                    )
                })
                .collect(),
            warnings: warnings.clone(),
            table_warnings: summary.warnings.clone(),
        };
        self.tidy(entry, experiment, &stamp);
        stamp.write(self.project, entry)?;
        Ok(Ran::Computed {
            summary: Summary {
                warnings,
                ..summary
            },
            figures: figures.len(),
        })
    }

    /// Removes figures that the manifest no longer has, and pieces that no later run can use.
    fn tidy(&self, entry: &Entry, experiment: &Experiment, stamp: &Stamp) {
        for (path, hash) in Stamp::read(self.project, entry).unwrap_or_default().outputs {
            let is_ours = path.starts_with("figures/")
                && !path.contains("/../")
                && hash_file(&self.project.path(&path)) == Some(hash);
            if is_ours && !stamp.outputs.contains_key(&path) {
                _ = std::fs::remove_file(self.project.path(path));
            }
        }
        let current = self.saved_folder(entry, experiment);
        let folders = self
            .all_saved(entry)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|folder| folder.path());
        folders
            .filter(|folder| *folder != current)
            .chain([current.join("unfinished")])
            .for_each(|folder| _ = std::fs::remove_dir_all(folder));
    }

    /// Computes the table into the file `table` with no saved work, and draws its figures.
    pub fn afresh(&self, entry: &Entry, loaded: &Loaded, table: &Path) -> Result<Made> {
        self.make(entry, loaded, table, Origin::Afresh)
    }

    /// Computes a table in another way than `run` does, into the file `table`.
    pub fn variant(
        &self,
        experiment: &Experiment,
        adjust: fn(&mut Work),
        table: &Path,
    ) -> Result<()> {
        let mut writer = parquet::Writer::new(table, Vec::new());
        let mut work = self.project.engine.work(experiment.manifest.seed);
        adjust(&mut work);
        Computation::new(experiment, work, None).table(&mut writer)?;
        writer.finish()
    }

    fn make(&self, entry: &Entry, loaded: &Loaded, table: &Path, origin: Origin) -> Result<Made> {
        let Loaded {
            experiment, source, ..
        } = loaded;
        let hashes: serde_json::Map<_, _> = experiment
            .program
            .files
            .iter()
            .map(|(name, input)| (name.clone(), format!("blake3:{}", input.hash).into()))
            .collect();
        let metadata = [
            ("version", env!("CARGO_PKG_VERSION").to_owned()),
            ("seed", experiment.manifest.seed.to_string()),
            ("manifest", source.text()?),
            ("inputs", serde_json::Value::from(hashes).to_string()),
        ];
        let mut writer = parquet::Writer::new(
            table,
            metadata
                .map(|(key, value)| (format!("dependlab.{key}"), value))
                .into(),
        );
        let open = |path: &Path| parquet::Reader::open(path, &shown(&entry.result()));
        let mut compute = |saved| {
            self.computing(entry, experiment, saved, |computation| {
                computation.table(&mut writer)
            })
            .at(&source.place)
        };
        let summary = match origin {
            Origin::Afresh => compute(None)?,
            Origin::Resumed(ref saved) => compute(Some(saved))?,
            Origin::Stored(warnings) => {
                let stored = open(&self.project.path(entry.result()))?;
                let summary = Summary {
                    rows: stored.rows() as u64,
                    reused: experiment.grid.len(),
                    warnings,
                    carried: false,
                };
                stored.copy_to(&mut writer)?;
                summary
            }
        };
        writer.finish()?;
        let drawn = figure::draw(&loaded.figures, &mut open(table)?, figure::VERSION)?;
        let of_figures = drawn.iter().flat_map(|drawn| &drawn.warnings);
        let warnings = experiment
            .warnings
            .iter()
            .chain(&summary.warnings)
            .chain(of_figures)
            .cloned()
            .collect();
        Ok(Made {
            summary,
            figures: drawn.into_iter().map(|drawn| drawn.svg).collect(),
            warnings,
        })
    }

    fn computing<T>(
        &self,
        entry: &Entry,
        experiment: &Experiment,
        saved: Option<&Saved>,
        body: impl FnOnce(Computation) -> T,
    ) -> T {
        let progress = Progress::new(&entry.name(), experiment.grid.len(), "points");
        let work = Work {
            journal: saved.map(|saved| &saved.pieces),
            progress: Some(&progress),
            ..self.project.engine.work(experiment.manifest.seed)
        };
        body(Computation::new(
            experiment,
            work,
            saved.map(|saved| &saved.points),
        ))
    }

    /// The file whose presence says that a shard has finished its share of this very grid.
    pub fn shard_marker(&self, entry: &Entry, experiment: &Experiment, shard: Shard) -> PathBuf {
        let grid = experiment.meaning.to_string();
        self.saved_folder(entry, experiment)
            .join("unfinished")
            .join(format!(
                "{grid}-{}-of-{}.done",
                shard.index + 1,
                shard.count
            ))
    }

    /// Computes a shard's share into the saved pieces. It takes no lock, writes no result, and returns its warnings.
    pub fn share(&self, entry: &Entry, shard: Shard) -> Result<Vec<String>> {
        let Loaded {
            experiment, source, ..
        } = self.project.load(entry)?;
        if !self.needs_table(entry, &experiment) {
            return Ok(Vec::new());
        }
        // Runs shared with an earlier experiment must be saved for this one too, so the cache starts empty.
        self.project.engine.cache.clear();
        let warnings = self
            .computing(
                entry,
                &experiment,
                Some(&self.saved(entry, &experiment)),
                |computation| computation.share(shard),
            )
            .at(&source.place)?;
        super::write(&self.shard_marker(entry, &experiment, shard), "").map(|()| warnings)
    }
}
