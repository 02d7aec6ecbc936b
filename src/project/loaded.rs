//! All that a manifest's file says.

use crate::claim::Claim;
use crate::error::Result;
use crate::experiment::data::{Library, Opener};
use crate::experiment::{Draft, Experiment, Outline, Uses};
use crate::figure::{Figure, Layers};
use crate::input::Input;
use crate::input::yaml::Node;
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
    /// The fingerprint of those that the figures were read with.
    pub(super) figure_defaults: Option<String>,
}

impl Loaded {
    pub fn new(
        manifest: Manifest,
        source: Input,
        defaults: Option<&Node>,
        folder: &Folder,
        library: &dyn Library,
        engine: &Engine,
    ) -> Result<Self> {
        let written = manifest.clone();
        let mut draft = Draft::new(manifest, folder.clone(), library, engine)?;
        let Outline {
            names,
            grid,
            compiler,
        } = draft.table();
        let text = written.root.to_string();
        let mut layers = Layers::new(Opener {
            folder,
            library,
            manifest: &text,
        });
        let described = written.items("figures");
        let figures = Figure::read_all(
            described,
            defaults,
            &names,
            grid,
            &compiler.program,
            &mut layers,
        )?;
        compiler.warnings.extend(layers.warnings);
        for (name, input) in layers.inputs {
            compiler.program.files.entry(name).or_insert(input);
        }
        let stated = written.items("claims").iter();
        let claims = stated
            .map(|node| Claim::read(node, compiler))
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
            figure_defaults: super::stamp::fingerprint(defaults),
        })
    }
}
