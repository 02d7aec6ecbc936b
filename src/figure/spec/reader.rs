//! Reads one panel of a figure, and checks it against the table's columns.

use super::keys::{FIGURE_KEYS, PANEL_KEYS, demands};
use super::setup::SETUP_KEYS;
use super::template::{is_template, placeholders};
use super::{AxisSpec, Direction, ForColumn, KINDS, Kind, Panel, Reference, Spacing, Stroke};
use crate::error::{At, Error, Place, Result};
use crate::figure::paper::PAPERS;
use crate::figure::text;
use crate::input::yaml::{Content, Node};
use crate::program::grid::Grid;
use crate::program::{Compiler, NumericUse, Program};
use crate::table::Wanted;

/// So many digits tell any two floats apart.
const MAX_DIGITS: usize = 17;

const STROKES: &[(&str, Stroke)] = &[
    ("line", Stroke::Line),
    ("markers", Stroke::Markers),
    ("both", Stroke::Both),
    ("steps", Stroke::Steps),
];

const SPACINGS: &[(&str, Spacing)] = &[
    ("linear", Spacing::Linear),
    ("log", Spacing::Logarithmic),
    ("nines", Spacing::Nines),
];

const DIRECTIONS: &[(&str, Direction)] = &[("right", Direction::Right), ("down", Direction::Down)];

fn number(node: &Node, program: &Program) -> Result<f64> {
    let x = Compiler::over(&[], &program.vocabulary).number(node)?;
    if !x.is_finite() {
        return Err(invalid!("expected a finite number").at(&node.place));
    }
    Ok(x)
}

pub(super) fn small_count(node: &Node, most: usize, program: &Program) -> Result<usize> {
    let count = number(node, program)?;
    if count.fract() != 0.0 || !(1.0..=most as f64).contains(&count) {
        return Err(invalid!("expected a whole number from 1 to {most}").at(&node.place));
    }
    Ok(count as usize)
}

/// A text that the figure shows.
pub(super) fn label(node: &Node) -> Result<String> {
    text::check(node.text()?).at(&node.place)?;
    Ok(node.text()?.to_owned())
}

fn range(node: &Node, spacing: Spacing, program: &Program) -> Result<(f64, f64)> {
    let ends: Vec<f64> = node
        .items()
        .iter()
        .map(|end| number(end, program))
        .collect::<Result<_>>()?;
    match ends[..] {
        [low, high]
            if low < high
                && [low, high]
                    .iter()
                    .all(|&end| spacing.place(end).is_finite()) =>
        {
            Ok((low, high))
        }
        _ => Err(invalid!(
            "a range is two rising numbers, as in [0, 1]; above 0 on a log scale, and \
             below 1 in nines"
        )
        .at(&node.place)),
    }
}

fn reference(node: &Node, program: &Program) -> Result<Reference> {
    node.only(&["x", "y", "label"])?;
    match (node.get("x"), node.get("y")) {
        (Some(at), None) | (None, Some(at)) => Ok(Reference {
            vertical: node.get("x").is_some(),
            position: number(at, program)?,
            label: node.get("label").map(label).transpose()?,
        }),
        _ => Err(invalid!("a reference line has either `x` or `y`").at(&node.place)),
    }
}

/// Reads one panel: its `own` keys over those of the figure around it.
pub(super) struct Reader<'a> {
    own: Option<&'a Node>,
    outer: &'a Node,
    columns: &'a [String],
    grid: &'a Grid,
    program: &'a Program,
    mentioned: Vec<String>,
    computed: Vec<String>,
}

impl<'a> Reader<'a> {
    pub fn new(
        own: Option<&'a Node>,
        outer: &'a Node,
        columns: &'a [String],
        grid: &'a Grid,
        program: &'a Program,
    ) -> Self {
        Self {
            own,
            outer,
            columns,
            grid,
            program,
            mentioned: Vec::new(),
            computed: Vec::new(),
        }
    }

    fn get(&self, key: &str) -> Option<&'a Node> {
        self.own
            .and_then(|own| own.get(key))
            .or_else(|| self.outer.get(key))
    }

    pub fn items(&self, key: &str) -> &'a [Node] {
        self.get(key).map_or(&[][..], Node::items)
    }

    /// Checks that `name` is a column or an end of its interval, and notes the mention.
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
        for node in self.items(key) {
            let name = node.text()?;
            let is_column = self.columns.iter().any(|column| column == name);
            match self
                .grid
                .axes
                .iter()
                .find(|axis| axis.name == name && !is_column)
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
        for name in placeholders(node.text()?) {
            self.column(name, &node.place)?;
        }
        label(node).map(Some)
    }

    /// A value for all columns, or a mapping from columns to values.
    fn per_column<T>(
        &mut self,
        key: &str,
        mut read: impl FnMut(&mut Self, &Node) -> Result<T>,
    ) -> Result<Vec<ForColumn<T>>> {
        let Some(node) = self.get(key) else {
            return Ok(Vec::new());
        };
        let Content::Map(entries) = &node.content else {
            let value = read(self, node)?;
            return Ok(vec![ForColumn { only: None, value }]);
        };
        let mut values = Vec::new();
        for entry in entries.iter() {
            values.push(ForColumn {
                only: Some(self.column(&entry.key, &entry.place)?),
                value: read(self, &entry.value)?,
            });
        }
        Ok(values)
    }

    /// A mapping from columns to values.
    fn mapping<T>(
        &mut self,
        key: &str,
        read: impl Fn(&str, &Node) -> Result<T>,
    ) -> Result<Vec<(String, T)>> {
        let entries = self.get(key).map_or(Ok(&[][..]), Node::entries)?;
        let mut pairs = Vec::new();
        for entry in entries {
            let column = self.column(&entry.key, &entry.place)?;
            pairs.push((column, read(&entry.key, &entry.value)?));
        }
        Ok(pairs)
    }

    /// In a graph or a tornado, `names` may also rename the nodes, labels or inputs.
    fn names(&mut self, kind: Kind) -> Result<Vec<(String, String)>> {
        if !matches!(kind, Kind::Graph | Kind::Tornado) {
            return self.mapping("names", |_, node| label(node));
        }
        let entries = self.get("names").map_or(Ok(&[][..]), Node::entries)?;
        entries
            .iter()
            .map(|entry| Ok((entry.key.clone(), label(&entry.value)?)))
            .collect()
    }

    /// Compiles a condition only to check it and to learn which columns it uses. It is compiled
    /// again when the figure is drawn, against the columns that the table then has.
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

    fn spacing(&self, key: &str) -> Result<Spacing> {
        self.get(key)
            .map_or(Ok(Spacing::Linear), |node| node.choice("scale", SPACINGS))
    }

    fn axis(&self, axis: &str) -> Result<AxisSpec> {
        let spacing = self.spacing(&format!("{axis}_scale"))?;
        let range = self
            .get(&format!("{axis}_range"))
            .map(|node| range(node, spacing, self.program));
        Ok(AxisSpec {
            label: self.get(&format!("{axis}_label")).map(label).transpose()?,
            spacing,
            range: range.transpose()?,
        })
    }

    fn check_keys(&mut self, kind: Kind, place: &Place) -> Result<()> {
        let demands = demands(kind);
        let name = kind.name();
        for key in demands.needed_keys.split_whitespace() {
            if self.items(key).is_empty() {
                return Err(invalid!("a {name} figure needs `{key}`").at(place));
            }
        }
        let figure_keys = if self.own.is_some() { "" } else { FIGURE_KEYS };
        let allowed: Vec<_> = [
            demands.needed_keys,
            demands.optional_keys,
            PANEL_KEYS,
            figure_keys,
        ]
        .iter()
        .flat_map(|keys| keys.split_whitespace())
        .chain(SETUP_KEYS.into_iter().filter(|_| self.own.is_none()))
        .collect();
        self.own.unwrap_or(self.outer).only(&allowed)?;
        for column in demands.columns {
            let source = match kind {
                Kind::Probability => "the measure `probability_plot`".to_owned(),
                Kind::Histogram | Kind::Cumulative => format!("a column {name}(…)"),
                Kind::Tornado => "a column swing(…)".to_owned(),
                _ => format!("a model's `{name}` or `diagram`"),
            };
            let hint = format!(
                "a {name} figure is drawn from the columns {}, which {source} gives",
                demands.columns.join(", ")
            );
            self.column(column, place)
                .map_err(|error| error.hint(hint))?;
        }
        Ok(())
    }

    pub fn panel(mut self) -> Result<Panel> {
        let place = self.own.unwrap_or(self.outer).place.clone();
        let kind = self
            .get("kind")
            .map_or(Ok(Kind::Line), |node| node.choice("kind", KINDS))?;
        self.check_keys(kind, &place)?;
        let outer_template = self
            .outer
            .get("title")
            .filter(|node| node.text().is_ok_and(is_template));
        let title = self.own.and_then(|own| own.get("title")).or(outer_template);
        let series_key = if kind == Kind::Table {
            "across"
        } else {
            "series"
        };
        let program = self.program;
        let has_log_bins = program.uncertainty.has_log_bins && self.get("x_scale").is_none();
        let mut panel = Panel {
            kind,
            title: self.template(title)?,
            x: self.columns("x")?,
            y: self.columns("y")?,
            points: self.columns("points")?,
            band: self.columns("band")?,
            series: self.columns(series_key)?,
            facets: self.columns("panel")?,
            value: self.columns("value")?,
            shown: self.columns("columns")?,
            at: self.mapping("at", |column, node| {
                Wanted::read_all(
                    node,
                    program
                        .slots
                        .iter()
                        .rfind(|slot| slot.name == column && !slot.is_local),
                )
            })?,
            filter: self
                .get("where")
                .map(|node| self.condition(node))
                .transpose()?,
            highlights: self.per_column("highlight", Self::condition)?,
            label: self.template(self.get("label"))?,
            names: self.names(kind)?,
            strokes: self.per_column("style", |_, node| node.choice("style", STROKES))?,
            x_axis: self.axis("x")?,
            y_axis: self.axis("y")?,
            colour_spacing: self.spacing("scale")?,
            lines: self
                .items("lines")
                .iter()
                .map(|line| reference(line, self.program))
                .collect::<Result<_>>()?,
            layers: Vec::new(),
            is_layer: false,
            digits: self.per_column("digits", |_, node| small_count(node, MAX_DIGITS, program))?,
            axis_columns: self.columns[..self.grid.width()].to_vec(),
            direction: self
                .get("direction")
                .map(|node| node.choice("direction", DIRECTIONS))
                .transpose()?,
            paper: self
                .get("paper")
                .map(|node| node.choice("paper", PAPERS))
                .transpose()?,
            place,
            mentioned: self.mentioned,
            computed: self.computed,
        };
        match kind {
            Kind::Probability => panel.lay_on_paper()?,
            Kind::Histogram | Kind::Cumulative | Kind::Tornado => panel.lay_out_samples(),
            _ => {}
        }
        if kind == Kind::Histogram && has_log_bins {
            panel.x_axis.spacing = Spacing::Logarithmic;
        }
        if ![0, 2].contains(&panel.band.len()) {
            return Err(invalid!("`band` is two columns, as in [R_05, R_95]").at(&panel.place));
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
            panel.show_remaining_columns(self.columns);
        }
        Ok(panel)
    }
}

impl Panel {
    /// A probability figure is a line figure of fixed columns.
    fn lay_on_paper(&mut self) -> Result<()> {
        self.x = vec!["age".to_owned()];
        self.y = vec!["fitted_share".to_owned()];
        self.points = vec!["observed_share".to_owned()];
        let names = [
            ("fitted_share", "fitted law"),
            ("observed_share", "observed"),
        ];
        self.names
            .extend(names.map(|(column, name)| (column.to_owned(), name.to_owned())));
        if self
            .y_axis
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

    fn lay_out_samples(&mut self) {
        let (x, y): (_, &[_]) = match self.kind {
            Kind::Histogram => ("outcome", &[("share", "share of the samples")]),
            Kind::Cumulative => ("outcome", &[("share", "chance of at most this")]),
            _ => (
                "input",
                &[
                    ("lowered", "input at its 5% point"),
                    ("raised", "input at its 95% point"),
                ],
            ),
        };
        if self.kind == Kind::Cumulative && self.y_axis.spacing == Spacing::Linear {
            self.y_axis.range.get_or_insert((0.0, 1.0));
        }
        self.x = vec![x.to_owned()];
        for &(column, name) in y {
            self.y.push(column.to_owned());
            self.names.push((column.to_owned(), name.to_owned()));
        }
        self.strokes = vec![ForColumn {
            only: None,
            value: Stroke::Steps,
        }];
    }

    /// A table with no `columns` shows all that have no other part in it. With `across`, it shows
    /// only the grid's: the results differ within a line.
    fn show_remaining_columns(&mut self, columns: &[String]) {
        let has_other_part = |column: &String| {
            self.series.contains(column)
                || self.facets.contains(column)
                || self.value.contains(column)
        };
        let candidates = if self.series.is_empty() {
            columns
        } else {
            &self.axis_columns[..]
        };
        self.shown = candidates
            .iter()
            .filter(|column| !has_other_part(column))
            .cloned()
            .collect();
        self.mentioned.extend(self.shown.iter().cloned());
    }
}
