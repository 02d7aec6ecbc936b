//! The points that a manifest's last run saved, when its columns have changed since.

use super::piece::Piece;
use crate::experiment::Experiment;
use crate::expr::Value;
use crate::fingerprint::Fingerprint;
use crate::model::work::Journal;

pub struct Earlier {
    points: Journal,
    /// For each of today's columns, where a column of the same meaning stood then.
    positions: Vec<Option<usize>>,
    width: usize,
}

impl Earlier {
    /// `columns` has what each column meant then. `None` if nothing of it can serve.
    pub fn new(
        experiment: &Experiment,
        columns: &[String],
        points: impl FnOnce() -> Journal,
    ) -> Option<Self> {
        let position = |meaning: &Fingerprint| {
            let meaning = meaning.to_string();
            columns.iter().position(|earlier| *earlier == meaning)
        };
        let positions: Vec<_> = experiment.meaning.columns.iter().map(position).collect();
        let computed = &positions[experiment.grid.width()..];
        (experiment.records.is_none() && computed.iter().any(Option::is_some)).then(|| Self {
            points: points(),
            positions,
            width: columns.len(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The point's cell for each of today's columns that has one, and its warnings.
    pub fn find(&self, key: &Fingerprint) -> Option<(Vec<Option<Value>>, Vec<String>)> {
        let Piece { cells, warnings } = Piece::decode(&self.points.get(key)?)?;
        let cells = cells.into_rows();
        // A warning may have come from a column that is gone.
        let keeps_all = self.positions.iter().flatten().count() == self.width;
        if cells.len() != self.width || !(keeps_all || warnings.is_empty()) {
            return None;
        }
        let cell = |position: &Option<usize>| Some(cells[(*position)?].clone());
        Some((self.positions.iter().map(cell).collect(), warnings))
    }
}
