//! Makes an experiment's table in a file, and draws its figures from that.

use super::Runner;
use super::saved::Saved;
use crate::compute::{Account, Computation};
use crate::error::{At, Result};
use crate::experiment::Experiment;
use crate::figure;
use crate::model::work::Work;
use crate::project::{Entry, Loaded, shown};
use crate::table::parquet;
use std::path::Path;

/// Where a table's rows come from.
pub(super) enum Origin {
    Afresh,
    /// Computed with the help of saved work, and saved in turn.
    Resumed(Box<Saved>),
    /// Copied from the stored result, which came with these warnings.
    Stored(Vec<String>),
}

/// What was made beside the table.
pub struct Made {
    pub summary: Account,
    pub figures: Vec<figure::Drawn>,
    /// From the manifest, the table and the figures.
    pub warnings: Vec<String>,
}

/// What a Parquet file says of where it comes from.
fn provenance(loaded: &Loaded) -> Result<Vec<(String, String)>> {
    let experiment = &loaded.experiment;
    let mut hashes = serde_json::Map::new();
    for (name, input) in &experiment.program.files {
        hashes.insert(name.clone(), format!("blake3:{}", input.hash).into());
    }
    let metadata = [
        ("version", env!("CARGO_PKG_VERSION").to_owned()),
        ("seed", experiment.manifest.seed.to_string()),
        ("manifest", loaded.source.text()?),
        ("inputs", serde_json::Value::from(hashes).to_string()),
    ];
    Ok(metadata
        .map(|(key, value)| (format!("dependlab.{key}"), value))
        .into())
}

impl Runner<'_> {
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

    pub(super) fn make(
        &self,
        entry: &Entry,
        loaded: &Loaded,
        table: &Path,
        origin: Origin,
    ) -> Result<Made> {
        let Loaded {
            experiment, source, ..
        } = loaded;
        let mut writer = parquet::Writer::new(table, provenance(loaded)?);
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
                let summary = Account {
                    rows: stored.rows() as u64,
                    reused: experiment.grid.len(),
                    warnings,
                    carried: false,
                };
                stored.copy_to(&mut writer)?;
                summary
            }
        };
        self.after_table.inspect(|tell| tell(experiment));
        writer.finish()?;
        let drawn = figure::draw(&loaded.figures, &mut open(table)?)?;
        let mut warnings = experiment.warnings.clone();
        warnings.extend_from_slice(&summary.warnings);
        for figure in &drawn {
            warnings.extend_from_slice(&figure.warnings);
        }
        Ok(Made {
            summary,
            figures: drawn,
            warnings,
        })
    }
}
