//! All that a manifest's file says.

use crate::claim::Claim;
use crate::error::Result;
use crate::experiment::{Draft, Experiment, Uses};
use crate::figure::Figure;
use crate::input::Input;
use crate::manifest::Manifest;
use crate::model::work::Engine;
use crate::program::Folder;

/// An experiment, with what is drawn from it and claimed of it.
pub struct Loaded {
    pub experiment: Experiment,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    /// The manifest's file.
    pub source: Input,
}

impl Loaded {
    pub fn new(manifest: Manifest, source: Input, folder: Folder, engine: &Engine) -> Result<Self> {
        let mut draft = Draft::new(manifest, folder, engine)?;
        let described = draft.manifest.items("figures");
        let figures = Figure::read_all(
            described,
            &draft.column_names(),
            &draft.grid,
            &draft.compiler.program,
        )?;
        let stated = draft.manifest.items("claims").iter();
        let claims = stated
            .map(|node| Claim::read(node, &mut draft.compiler))
            .collect::<Result<Vec<_>>>()?;
        let mut experiment = draft.finish(&Uses {
            shown: figures.iter().flat_map(Figure::columns).collect(),
            numeric: figures.iter().flat_map(Figure::numeric_columns).collect(),
            computed: claims.iter().flat_map(Claim::codes).collect(),
        })?;
        experiment
            .warnings
            .extend(claims.iter().flat_map(|claim| claim.warnings.clone()));
        Ok(Self {
            experiment,
            figures,
            claims,
            source,
        })
    }
}
