//! A figure as the manifest describes it, checked against the table's columns before anything is computed.

use super::paper::{PAPERS, Paper};
use crate::error::{Error, Place, Result};
use crate::input::yaml::{Content, Node};
use crate::manifest::key_names;
use crate::program::grid::Grid;
use crate::program::{Compiler, NumericUse, Program, Vocabulary};
use crate::table::Wanted;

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
        "A series' name in the legend, or a table's heading for `across`, with `{column}` for values.",
    ),
    ("names", "What to call each column."),
    ("x_label", "The horizontal axis's label."),
    ("y_label", "The vertical axis's label."),
    ("x_scale", "`linear` or `log`."),
    ("y_scale", "`linear` or `log`."),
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
        "value",
        "The column that colours a heat map, or fills a table's cells.",
    ),
    ("scale", "A heat map's colour scale: `linear` or `log`."),
    ("columns", "The columns that a table shows."),
    (
        "across",
        "Spreads a table's `value` over one column for each value of this.",
    ),
    (
        "highlight",
        "The condition for a table's highlighted cells, or a mapping from columns to conditions.",
    ),
    (
        "digits",
        "Significant digits in tables and heat maps; 4 unless given.",
    ),
    ("direction", "Which way a graph grows: `right` or `down`."),
    (
        "paper",
        "A probability figure's axes: `weibull`, `lognormal`, `normal`, `loglogistic` or `exponential`.",
    ),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Line,
    Bar,
    Heatmap,
    Table,
    Timeline,
    Graph,
    Probability,
}

#[rustfmt::skip]
pub const KINDS: &[(&str, Kind)] = &[
    ("line", Kind::Line), ("bar", Kind::Bar), ("heatmap", Kind::Heatmap), ("table", Kind::Table),
    ("timeline", Kind::Timeline), ("graph", Kind::Graph), ("probability", Kind::Probability),
];

impl Kind {
    /// The keys that this kind needs, those that it may have, and the columns that it reads by name.
    fn keys(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Self::Line => (
                "x y",
                "points series label x_label y_label x_scale y_scale x_range y_range style lines",
                &[],
            ),
            Self::Bar => ("x y", "series label y_label y_scale y_range lines", &[]),
            Self::Heatmap => ("x y value", "x_label y_label scale digits", &[]),
            Self::Table => ("", "columns across value label highlight digits", &[]),
            Self::Timeline => ("", "x_label x_range", &["lane", "start", "end", "state"]),
            Self::Graph => ("", "direction", &["from", "to", "label", "style", "layer"]),
            Self::Probability => (
                "",
                "series label paper x_label y_label x_range y_range lines",
                &["age", "observed_share", "fitted_share", "paper"],
            ),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stroke {
    Line,
    Markers,
    Both,
    Steps,
}

const STROKES: &[(&str, Stroke)] = &[
    ("line", Stroke::Line),
    ("markers", Stroke::Markers),
    ("both", Stroke::Both),
    ("steps", Stroke::Steps),
];

pub struct Figure {
    pub id: Option<String>,
    pub title: Option<String>,
    pub per_row: Option<usize>,
    pub panels: Vec<Panel>,
    /// What its conditions can name, beside the columns.
    pub vocabulary: Vocabulary,
    /// The entry of the manifest that describes it.
    pub description: Option<Node>,
    pub place: Place,
}

#[derive(Clone, Default)]
pub struct AxisSpec {
    pub label: Option<String>,
    pub logarithmic: bool,
    pub range: Option<(f64, f64)>,
}

pub struct Reference {
    pub vertical: bool,
    pub position: f64,
    pub label: Option<String>,
}

pub struct Panel {
    pub kind: Kind,
    pub title: Option<String>,
    pub x: Vec<String>,
    pub y: Vec<String>,
    pub points: Vec<String>,
    /// Also a table's `across`.
    pub series: Vec<String>,
    pub facets: Vec<String>,
    pub value: Vec<String>,
    pub shown: Vec<String>,
    pub at: Vec<(String, Vec<Wanted>)>,
    pub filter: Option<Node>,
    /// Conditions, each for one column or for all.
    pub highlights: Vec<(Option<String>, Node)>,
    pub label: Option<String>,
    names: Vec<(String, String)>,
    strokes: Vec<(Option<String>, Stroke)>,
    pub axes: [AxisSpec; 2],
    pub log_colours: bool,
    pub lines: Vec<Reference>,
    pub chosen_digits: Option<usize>,
    /// The grid's columns.
    pub axis_columns: Vec<String>,
    pub downward: Option<bool>,
    pub paper: Option<Paper>,
    pub place: Place,
    /// Every column that it mentions.
    mentioned: Vec<String>,
    /// The columns that its conditions compute with.
    computed: Vec<String>,
}

impl Figure {
    pub fn read_all(
        nodes: &[Node],
        columns: &[String],
        grid: &Grid,
        program: &Program,
    ) -> Result<Vec<Self>> {
        let mut figures: Vec<Self> = Vec::new();
        for node in nodes {
            let figure = Self::read(node, columns, grid, program)?;
            if figures.iter().any(|other| {
                other.id.as_ref().map(|id| id.to_lowercase())
                    == figure.id.as_ref().map(|id| id.to_lowercase())
            }) {
                return Err(invalid!("two figures would have the same file name")
                    .hint("give each its own `id`")
                    .at(&node.place));
            }
            figures.push(figure);
        }
        Ok(figures)
    }

    fn read(node: &Node, columns: &[String], grid: &Grid, program: &Program) -> Result<Self> {
        node.only(&key_names(KEYS))?;
        let id = node.optional_text("id")?;
        if id.as_ref().is_some_and(|id| {
            id.len() > 100 || !id.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
        }) {
            return Err(
                invalid!("an `id` is part of a file's name: use letters, digits, - and _")
                    .at(&node.require("id")?.place),
            );
        }
        let read = |own| {
            Reader {
                own,
                outer: node,
                columns,
                grid,
                program,
                mentioned: Vec::new(),
                computed: Vec::new(),
            }
            .panel()
        };
        let panels = match node.get("panels").map(Node::items) {
            Some(panels) if !panels.is_empty() => panels
                .iter()
                .map(|own| read(Some(own)))
                .collect::<Result<_>>()?,
            _ => vec![read(None)?],
        };
        let per_row = node
            .get("per_row")
            .map(|count| small_count(count, 12, program))
            .transpose()?;
        let title = node
            .optional_text("title")?
            .filter(|title| !is_template(title));
        let vocabulary = program.vocabulary.clone();
        Ok(Self {
            id,
            title,
            vocabulary,
            per_row,
            panels,
            description: Some(node.clone()),
            place: node.place.clone(),
        })
    }

    /// The columns that the figure mentions.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.panels
            .iter()
            .flat_map(|panel| &panel.mentioned)
            .map(String::as_str)
    }

    /// The columns that the figure needs as numbers.
    pub fn numeric_columns(&self) -> impl Iterator<Item = &str> {
        let columns = self.panels.iter().flat_map(|panel| {
            let drawn = match panel.kind {
                Kind::Line | Kind::Probability => vec![&panel.x, &panel.y, &panel.points],
                Kind::Bar => vec![&panel.y],
                Kind::Heatmap => vec![&panel.value],
                Kind::Table | Kind::Timeline | Kind::Graph => Vec::new(),
            };
            drawn.into_iter().flatten().chain(&panel.computed)
        });
        columns.map(String::as_str)
    }
}

impl Panel {
    /// A probability figure is a line figure of fixed columns.
    fn lay_on_paper(&mut self) -> Result<()> {
        let own = |column: &str| vec![column.to_owned()];
        (self.x, self.y, self.points) = (own("age"), own("fitted_share"), own("observed_share"));
        let names = [
            ("fitted_share", "fitted law"),
            ("observed_share", "observed"),
        ];
        self.names
            .extend(names.map(|(column, name)| (column.to_owned(), name.to_owned())));
        if self.axes[1]
            .range
            .is_some_and(|(low, high)| low <= 0.0 || high >= 1.0)
        {
            return Err(invalid!(
                "on probability paper, `y_range` lies above 0 and below 1, as [0.001, 0.99] does"
            )
            .at(&self.place));
        }
        Ok(())
    }

    pub fn digits(&self) -> usize {
        self.chosen_digits.unwrap_or(4)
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
            .find(|(only, _)| only.as_ref().is_none_or(|only| only == column))
            .map_or(Stroke::Line, |found| found.1)
    }
}

/// Splits a template into its plain stretches, each with the `{placeholder}` that follows it, if one does.
pub fn template_parts(template: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    template.split_inclusive('}').map(|part| {
        match part
            .strip_suffix('}')
            .and_then(|part| part.rsplit_once('{'))
        {
            Some((plain, name)) if !name.is_empty() && !name.contains([',', ' ']) => {
                (plain, Some(name))
            }
            _ => (part, None),
        }
    })
}

fn is_template(text: &str) -> bool {
    template_parts(text).any(|(_, name)| name.is_some())
}

fn number(node: &Node, program: &Program) -> Result<f64> {
    Some(Compiler::over(&[], &program.vocabulary).number(node)?)
        .filter(|x| x.is_finite())
        .ok_or_else(|| invalid!("expected a finite number").at(&node.place))
}

fn small_count(node: &Node, most: usize, program: &Program) -> Result<usize> {
    let count = Some(number(node, program)?)
        .filter(|x| x.fract() == 0.0 && (1.0..=most as f64).contains(x));
    count
        .map(|x| x as usize)
        .ok_or_else(|| invalid!("expected a whole number from 1 to {most}").at(&node.place))
}

/// Reads one panel: its `own` keys over those of the figure around it.
struct Reader<'a> {
    own: Option<&'a Node>,
    outer: &'a Node,
    columns: &'a [String],
    grid: &'a Grid,
    program: &'a Program,
    mentioned: Vec<String>,
    computed: Vec<String>,
}

impl<'a> Reader<'a> {
    fn get(&self, key: &str) -> Option<&'a Node> {
        self.own
            .and_then(|own| own.get(key))
            .or_else(|| self.outer.get(key))
    }

    fn text(&self, key: &str) -> Result<Option<String>> {
        self.get(key)
            .map(|node| node.text().map(str::to_owned))
            .transpose()
    }

    fn column(&mut self, name: &str, place: &Place) -> Result<String> {
        let base = name.strip_suffix("_low").or(name.strip_suffix("_high"));
        if !self
            .columns
            .iter()
            .any(|column| column == name || Some(column.as_str()) == base)
        {
            return Err(Error::unknown("column", name, self.columns).at(place));
        }
        self.mentioned.push(name.to_owned());
        Ok(name.to_owned())
    }

    /// The columns under `key`. An axis of mappings stands for all its keys.
    fn columns(&mut self, key: &str) -> Result<Vec<String>> {
        let mut columns = Vec::new();
        for node in self.get(key).map_or(&[][..], Node::items) {
            let name = node.text()?;
            match self
                .grid
                .axes
                .iter()
                .find(|axis| axis.name == name && !self.columns.iter().any(|column| column == name))
            {
                Some(axis) => columns.extend(
                    axis.slots
                        .iter()
                        .map(|&slot| self.program.slots[slot].name.clone()),
                ),
                None => columns.push(self.column(name, &node.place)?),
            }
        }
        self.mentioned.extend(columns.iter().cloned());
        Ok(columns)
    }

    fn template(&mut self, node: Option<&Node>) -> Result<Option<String>> {
        let Some(node) = node else { return Ok(None) };
        for name in template_parts(node.text()?).filter_map(|(_, name)| name) {
            self.column(name, &node.place)?;
        }
        Ok(Some(node.text()?.to_owned()))
    }

    /// A value for all columns, or a mapping from columns to values.
    fn per_column<T>(
        &mut self,
        key: &str,
        mut read: impl FnMut(&mut Self, &Node) -> Result<T>,
    ) -> Result<Vec<(Option<String>, T)>> {
        match self.get(key) {
            None => Ok(Vec::new()),
            Some(Node {
                content: Content::Map(entries),
                ..
            }) => entries
                .iter()
                .map(|entry| {
                    Ok((
                        Some(self.column(&entry.key, &entry.place)?),
                        read(self, &entry.value)?,
                    ))
                })
                .collect(),
            Some(node) => Ok(vec![(None, read(self, node)?)]),
        }
    }

    fn mapping<T>(
        &mut self,
        key: &str,
        read: impl Fn(&str, &Node) -> Result<T>,
    ) -> Result<Vec<(String, T)>> {
        let entries = self.get(key).map_or(Ok(&[][..]), Node::entries)?;
        entries
            .iter()
            .map(|entry| {
                Ok((
                    self.column(&entry.key, &entry.place)?,
                    read(&entry.key, &entry.value)?,
                ))
            })
            .collect()
    }

    fn condition(&mut self, node: &Node) -> Result<Node> {
        let ends = self
            .columns
            .iter()
            .flat_map(|column| ["low", "high"].map(|end| format!("{column}_{end}")));
        let names: Vec<_> = self.columns.iter().cloned().chain(ends).collect();
        let mut compiler = Compiler::over(&names, &self.program.vocabulary);
        let code = compiler.expression(node)?;
        let mut numeric = NumericUse::of(&compiler.program);
        numeric.code(&code, true);
        self.computed.extend(
            numeric
                .slots
                .iter()
                .filter_map(|&slot| names.get(slot).cloned()),
        );
        self.mentioned.extend(
            compiler
                .used
                .iter()
                .filter_map(|&slot| names.get(slot).cloned()),
        );
        Ok(node.clone())
    }

    fn is_log(&self, key: &str) -> Result<bool> {
        self.get(key).map_or(Ok(false), |node| {
            node.choice("scale", &[("linear", false), ("log", true)])
        })
    }

    fn axis(&self, axis: &str) -> Result<AxisSpec> {
        let logarithmic = self.is_log(&format!("{axis}_scale"))?;
        let range = self.get(&format!("{axis}_range")).map(|node| {
            match node
                .items()
                .iter()
                .map(|node| number(node, self.program))
                .collect::<Result<Vec<_>>>()?[..]
            {
                [low, high] if low < high && (low > 0.0 || !logarithmic) => Ok((low, high)),
                _ => Err(invalid!(
                    "a range is two rising numbers, as in [0, 1]; above 0 on a log scale"
                )
                .at(&node.place)),
            }
        });
        Ok(AxisSpec {
            label: self.text(&format!("{axis}_label"))?,
            logarithmic,
            range: range.transpose()?,
        })
    }

    fn check_keys(&mut self, kind: Kind, place: &Place) -> Result<()> {
        let (needed, optional, columns) = kind.keys();
        let name = KINDS[kind as usize].0;
        if let Some(key) = needed
            .split_whitespace()
            .find(|key| self.get(key).is_none_or(|node| node.items().is_empty()))
        {
            return Err(invalid!("a {name} figure needs `{key}`").at(place));
        }
        let general = if self.own.is_some() {
            "kind title panel at where names"
        } else {
            "kind title panel at where names id per_row panels"
        };
        let allowed: Vec<_> = [needed, optional, general]
            .iter()
            .flat_map(|keys| keys.split_whitespace())
            .collect();
        self.own.unwrap_or(self.outer).only(&allowed)?;
        for column in columns {
            let source = match kind {
                Kind::Probability => "the measure `probability_plot`".to_owned(),
                _ => format!("a model's `{name}` or `diagram`"),
            };
            let hint = format!(
                "a {name} figure is drawn from the columns {}, which {source} gives",
                columns.join(", ")
            );
            self.column(column, place)
                .map_err(|error| error.hint(hint))?;
        }
        Ok(())
    }

    fn panel(mut self) -> Result<Panel> {
        let place = self.own.unwrap_or(self.outer).place.clone();
        let kind = self
            .get("kind")
            .map_or(Ok(Kind::Line), |node| node.choice("kind", KINDS))?;
        self.check_keys(kind, &place)?;
        let reference =
            |node: &Node| match (node.only(&["x", "y", "label"])?.get("x"), node.get("y")) {
                (Some(at), None) | (None, Some(at)) => Ok(Reference {
                    vertical: node.get("x").is_some(),
                    position: number(at, self.program)?,
                    label: node.optional_text("label")?,
                }),
                _ => Err(invalid!("a reference line has either `x` or `y`").at(&node.place)),
            };
        let title = self.own.and_then(|own| own.get("title")).or(self
            .outer
            .get("title")
            .filter(|node| node.text().is_ok_and(is_template)));
        let program = self.program;
        let mut panel = Panel {
            kind,
            title: self.template(title)?,
            x: self.columns("x")?,
            y: self.columns("y")?,
            points: self.columns("points")?,
            series: self.columns(if kind == Kind::Table {
                "across"
            } else {
                "series"
            })?,
            facets: self.columns("panel")?,
            value: self.columns("value")?,
            shown: self.columns("columns")?,
            at: self.mapping("at", |column, node| {
                Wanted::read_all(node, program.slots.iter().rfind(|slot| slot.name == column))
            })?,
            filter: self
                .get("where")
                .map(|node| self.condition(node))
                .transpose()?,
            highlights: self.per_column("highlight", Self::condition)?,
            label: self.template(self.get("label"))?,
            names: self.mapping("names", |_, node| node.text().map(str::to_owned))?,
            strokes: self.per_column("style", |_, node| node.choice("style", STROKES))?,
            axes: [self.axis("x")?, self.axis("y")?],
            log_colours: self.is_log("scale")?,
            lines: self
                .get("lines")
                .map_or(&[][..], Node::items)
                .iter()
                .map(reference)
                .collect::<Result<_>>()?,
            chosen_digits: self
                .get("digits")
                .map(|node| small_count(node, 17, self.program))
                .transpose()?,
            axis_columns: self.columns[..self.grid.width()].to_vec(),
            downward: self
                .get("direction")
                .map(|node| node.choice("direction", &[("right", false), ("down", true)]))
                .transpose()?,
            paper: self
                .get("paper")
                .map(|node| node.choice("paper", PAPERS))
                .transpose()?,
            place,
            mentioned: self.mentioned,
            computed: self.computed,
        };
        if kind == Kind::Probability {
            panel.lay_on_paper()?;
        }
        if kind == Kind::Table && panel.series.is_empty() != panel.value.is_empty() {
            return Err(invalid!("in a table, `across` and `value` go together").at(&panel.place));
        }
        if matches!(kind, Kind::Line | Kind::Heatmap) && panel.x.len() > 1 {
            return Err(invalid!("`x` must be one column")
                .hint(format!("choose from {}", panel.x.join(", ")))
                .at(&panel.place));
        }
        if kind == Kind::Table && panel.shown.is_empty() {
            let elsewhere = |column: &&String| {
                panel.series.contains(column)
                    || panel.facets.contains(column)
                    || panel.value.contains(column)
            };
            let candidates = if panel.series.is_empty() {
                self.columns
            } else {
                &panel.axis_columns[..]
            };
            panel.shown = candidates
                .iter()
                .filter(|column| !elsewhere(column))
                .cloned()
                .collect();
            panel.mentioned.extend(panel.shown.iter().cloned());
        }
        Ok(panel)
    }
}
