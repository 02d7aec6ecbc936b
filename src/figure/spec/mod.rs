//! A figure as the manifest describes it. It is checked against the table's columns before
//! anything is computed.

mod figures;
mod keys;
mod layer;
mod reader;
mod setup;
mod template;

pub use keys::KEYS;
pub use layer::{LINE_KEYS, Layers};
pub use setup::{Corner, Format, LEGEND_PLACES, LegendPlace, Setup, Shared};
pub use template::{filled, placeholders};

use crate::error::Place;
use crate::figure::paper::Paper;
use crate::input::yaml::Node;
use crate::program::Vocabulary;
use crate::program::rows::Rows;
use crate::table::Wanted;

/// Significant digits, where the manifest does not choose.
pub const USUAL_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Line,
    Bar,
    Heatmap,
    Table,
    Timeline,
    Graph,
    Probability,
    /// These three are read as a line or as bars with fixed columns.
    Histogram,
    Cumulative,
    Tornado,
}

/// In the order of [`Kind`]'s variants.
pub const KINDS: &[(&str, Kind)] = &[
    ("line", Kind::Line),
    ("bar", Kind::Bar),
    ("heatmap", Kind::Heatmap),
    ("table", Kind::Table),
    ("timeline", Kind::Timeline),
    ("graph", Kind::Graph),
    ("probability", Kind::Probability),
    ("histogram", Kind::Histogram),
    ("cumulative", Kind::Cumulative),
    ("tornado", Kind::Tornado),
];

impl Kind {
    fn name(self) -> &'static str {
        let (name, _) = KINDS[self as usize];
        name
    }

    pub fn has_curves(self) -> bool {
        matches!(
            self,
            Self::Line | Self::Probability | Self::Histogram | Self::Cumulative
        )
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stroke {
    Line,
    Markers,
    Both,
    Steps,
}

impl Stroke {
    pub fn has_line(self) -> bool {
        self != Self::Markers
    }

    pub fn has_markers(self) -> bool {
        matches!(self, Self::Markers | Self::Both)
    }
}

/// Which way a graph grows from its first layer.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Right,
    Down,
}

/// A setting for one column, or for all.
pub struct ForColumn<T> {
    only: Option<String>,
    pub value: T,
}

impl<T> ForColumn<T> {
    pub fn applies_to(&self, column: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only == column)
    }
}

pub struct Figure {
    pub id: Option<String>,
    pub title: Option<String>,
    pub per_row: Option<usize>,
    pub panels: Vec<Panel>,
    pub setup: Setup,
    /// What its conditions can name, beside the columns.
    pub vocabulary: Vocabulary,
    /// The entry of the manifest that describes it.
    pub description: Option<Node>,
    pub place: Place,
}

/// How values are spread along an axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Spacing {
    #[default]
    Linear,
    Logarithmic,
    /// 0.9, 0.99 and 0.999 are evenly spaced.
    Nines,
    Paper(Paper),
}

impl Spacing {
    /// Where `x` lies; not finite if it has no place.
    pub fn place(self, x: f64) -> f64 {
        match self {
            Self::Linear => x,
            Self::Logarithmic => libm::log10(x),
            Self::Nines => -libm::log1p(-x) / std::f64::consts::LN_10,
            Self::Paper(paper) => paper.place(x),
        }
    }
}

#[derive(Clone, Default)]
pub struct AxisSpec {
    pub label: Option<String>,
    pub spacing: Spacing,
    pub range: Option<(f64, f64)>,
}

/// A line across the plot at a fixed `x` or `y`.
pub struct Reference {
    pub vertical: bool,
    pub position: f64,
    pub label: Option<String>,
}

/// Another table, drawn on a panel's axes.
pub struct Layer {
    pub panel: Panel,
    /// Its table's columns, and then the ends of their intervals if it has any.
    pub names: Vec<String>,
    has_intervals: bool,
    /// `None` for an experiment that has no table yet.
    rows: Option<Rows>,
}

pub struct Panel {
    pub kind: Kind,
    pub title: Option<String>,
    pub x: Vec<String>,
    pub y: Vec<String>,
    pub points: Vec<String>,
    /// The columns of the two edges of the first line's band, in place of its own interval.
    pub band: Vec<String>,
    /// Also a table's `across`.
    pub series: Vec<String>,
    /// The key `panel`: the panel is drawn once for each value of these columns.
    pub facets: Vec<String>,
    pub value: Vec<String>,
    /// A table's `columns`.
    pub shown: Vec<String>,
    pub at: Vec<(String, Vec<Wanted>)>,
    /// The key `where`.
    pub filter: Option<Node>,
    /// Conditions, each for one column or for all.
    pub highlights: Vec<ForColumn<Node>>,
    pub label: Option<String>,
    names: Vec<(String, String)>,
    strokes: Vec<ForColumn<Stroke>>,
    pub x_axis: AxisSpec,
    /// In a bar chart, the axis of the lengths, although it runs across the page.
    pub y_axis: AxisSpec,
    pub colour_spacing: Spacing,
    pub lines: Vec<Reference>,
    pub layers: Vec<Layer>,
    pub is_layer: bool,
    digits: Vec<ForColumn<usize>>,
    /// The grid's columns.
    pub axis_columns: Vec<String>,
    pub direction: Option<Direction>,
    pub paper: Option<Paper>,
    pub place: Place,
    /// Every column that it mentions.
    mentioned: Vec<String>,
    /// The columns that its conditions compute with.
    computed: Vec<String>,
}

impl Figure {
    /// The columns that the figure mentions.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.panels
            .iter()
            .flat_map(|panel| &panel.mentioned)
            .map(String::as_str)
    }

    /// The columns that the figure needs as numbers.
    pub fn numeric_columns(&self) -> impl Iterator<Item = &str> {
        self.panels.iter().flat_map(Panel::numeric_columns)
    }
}

impl Panel {
    fn numeric_columns(&self) -> impl Iterator<Item = &str> {
        let drawn = match self.kind {
            Kind::Line | Kind::Probability | Kind::Histogram | Kind::Cumulative => {
                vec![&self.x, &self.y, &self.points, &self.band]
            }
            Kind::Bar | Kind::Tornado => vec![&self.y],
            Kind::Heatmap => vec![&self.value],
            Kind::Table | Kind::Timeline | Kind::Graph => Vec::new(),
        };
        drawn
            .into_iter()
            .flatten()
            .chain(&self.computed)
            .map(String::as_str)
    }

    pub fn chosen_digits(&self, column: &str) -> Option<usize> {
        self.digits
            .iter()
            .find(|digits| digits.applies_to(column))
            .map(|digits| digits.value)
    }

    pub fn y_label(&self) -> &str {
        self.y_axis.label.as_deref().unwrap_or(self.y_name())
    }

    pub fn x_label(&self) -> &str {
        self.x_axis
            .label
            .as_deref()
            .unwrap_or(self.name(&self.x[0]))
    }

    /// The label of the axis that `y` is drawn along, where the manifest gives none.
    fn y_name(&self) -> &str {
        match &self.y[..] {
            [column] => self.name(column),
            _ => "value",
        }
    }

    /// What the figure calls a column.
    pub fn name<'a>(&'a self, column: &'a str) -> &'a str {
        self.names
            .iter()
            .find(|(known, _)| known == column)
            .map_or(column, |(_, name)| name)
    }

    pub fn stroke(&self, column: &str) -> Stroke {
        self.strokes
            .iter()
            .find(|stroke| stroke.applies_to(column))
            .map_or(Stroke::Line, |stroke| stroke.value)
    }
}
