//! The keys of a figure in a manifest, and which of them each kind takes.

use super::Kind;

/// Every key, with what the schema says of it.
pub const KEYS: &[(&str, &str)] = &[
    ("kind", "What to draw; `line` unless given."),
    (
        "id",
        "Ends the file's name. Every figure after the first needs one.",
    ),
    (
        "title",
        "A heading. In a panel, `{column}` stands for that column's value.",
    ),
    (
        "x",
        "The column along the horizontal axis; in a bar chart, the categories.",
    ),
    (
        "y",
        "The column, or columns, along the vertical axis; in a bar chart, the lengths.",
    ),
    (
        "points",
        "Columns drawn as markers with error bars, over the lines.",
    ),
    (
        "band",
        "Two columns between which the first line gets a band.",
    ),
    (
        "series",
        "Columns, or a grid axis: one line for each value.",
    ),
    (
        "panel",
        "Columns, or a grid axis: one panel for each value.",
    ),
    (
        "panels",
        "A list of panels, each with the keys in which it differs.",
    ),
    ("per_row", "How many panels stand side by side."),
    ("at", "Draws only the rows with these values."),
    ("where", "Draws only the rows at which this holds."),
    (
        "label",
        "A series' name in the legend, or a table's heading for `across`, with `{column}` \
         for values.",
    ),
    ("names", "What to call each column."),
    ("x_label", "The horizontal axis's label."),
    ("y_label", "The vertical axis's label."),
    ("x_scale", "`linear`, `log` or `nines`."),
    ("y_scale", "`linear`, `log` or `nines`."),
    ("x_range", "The axis's two ends."),
    ("y_range", "The axis's two ends."),
    (
        "style",
        "`line`, `markers`, `both` or `steps`; or a mapping from columns to these.",
    ),
    (
        "lines",
        "Reference lines, each with `x` or `y`, and a `label`.",
    ),
    (
        "layers",
        "Further data on the same axes: each a `file` or an `experiment`, with the keys of a line.",
    ),
    (
        "value",
        "The column that colours a heat map, or fills a table's cells.",
    ),
    (
        "scale",
        "A heat map's colour scale: `linear`, `log` or `nines`.",
    ),
    ("columns", "The columns that a table shows."),
    (
        "across",
        "Spreads a table's `value` over one column for each value of this.",
    ),
    (
        "highlight",
        "The condition for a table's highlighted cells, or a mapping from columns to \
         conditions.",
    ),
    (
        "digits",
        "Significant digits in tables and heat maps, or a mapping from columns to them; 4 unless given.",
    ),
    ("direction", "Which way a graph grows: `right` or `down`."),
    (
        "paper",
        "A probability figure's axes: `weibull`, `lognormal`, `normal`, `loglogistic` or \
         `exponential`.",
    ),
    (
        "formats",
        "Further files: `pdf`, and for a table `tex`, `md` and `csv`.",
    ),
    ("width", "The width on paper, such as 85mm or 3.3in."),
    ("height", "The height on paper."),
    (
        "font_size",
        "The size of the text on paper; 8pt unless given.",
    ),
    ("font", "`sans` or `serif`."),
    ("legend", "Where the legend stands."),
    ("colours", "A mapping from series to their colours."),
    (
        "shared_axes",
        "The scales that the panels have in common: `x`, `y`, `both` or `none`.",
    ),
];

/// The keys that a panel of any kind may have, with spaces between them.
pub const PANEL_KEYS: &str = "kind title panel at where names";
/// The keys that belong to the whole figure, and so not to an entry of `panels`.
pub const FIGURE_KEYS: &str = "id per_row panels";

/// What one kind of figure asks for. Keys have spaces between them.
pub struct Demands {
    pub needed_keys: &'static str,
    pub optional_keys: &'static str,
    /// The columns that it reads by name.
    pub columns: &'static [&'static str],
}

pub fn demands(kind: Kind) -> Demands {
    match kind {
        Kind::Line => Demands {
            needed_keys: "x y",
            optional_keys: "points band series label x_label y_label x_scale y_scale x_range y_range \
                            style lines layers",
            columns: &[],
        },
        Kind::Bar => Demands {
            needed_keys: "x y",
            optional_keys: "series label y_label y_scale y_range lines",
            columns: &[],
        },
        Kind::Heatmap => Demands {
            needed_keys: "x y value",
            optional_keys: "x_label y_label scale digits",
            columns: &[],
        },
        Kind::Table => Demands {
            needed_keys: "",
            optional_keys: "columns across value label highlight digits",
            columns: &[],
        },
        Kind::Timeline => Demands {
            needed_keys: "",
            optional_keys: "x_label x_range",
            columns: &["lane", "start", "end", "state"],
        },
        Kind::Graph => Demands {
            needed_keys: "",
            optional_keys: "direction",
            columns: &["from", "to", "label", "style", "layer"],
        },
        Kind::Histogram | Kind::Cumulative => Demands {
            needed_keys: "",
            optional_keys: "series label x_label y_label x_scale y_scale x_range y_range lines",
            columns: &["outcome", "share"],
        },
        Kind::Tornado => Demands {
            needed_keys: "",
            optional_keys: "y_label y_scale y_range lines",
            columns: &["input", "lowered", "nominal", "raised"],
        },
        Kind::Probability => Demands {
            needed_keys: "",
            optional_keys: "series label paper x_label y_label x_range y_range lines",
            columns: &["age", "observed_share", "fitted_share", "paper"],
        },
    }
}
