//! The rows of one drawn panel, and how its cells are read and named.

use super::numerals::Numerals;
use super::spec::{Kind, Panel, USUAL_DIGITS, filled, placeholders};
use crate::error::{Error, Result};
use crate::expr::Value;
use crate::table::Wanted;
use std::collections::HashMap;

/// A table's row, followed by the outcome of each of the panel's highlights.
pub type Row = Vec<Value>;

/// A panel of the manifest, at one value of the columns under its key `panel`.
#[derive(Clone)]
pub struct Facet<'a> {
    pub panel: &'a Panel,
    pub title: String,
    /// The rows of each series. There is at least one series, and none is empty.
    pub series: Vec<Vec<Row>>,
    /// The rows of the panel's layers that belong here.
    pub layers: Vec<Facet<'a>>,

    names: &'a [String],
    /// How to print each column whose values name a panel, a series or a bar.
    keys: HashMap<usize, Numerals>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Where a row has the ends of a column's interval.
#[derive(Clone, Copy)]
pub struct IntervalColumns {
    pub low: usize,
    pub high: usize,
}

impl Interval {
    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }
}

impl IntervalColumns {
    /// The row's interval, if both its ends are numbers.
    pub fn read(self, row: &Row) -> Option<Interval> {
        Some(Interval {
            low: row[self.low].number().ok()?,
            high: row[self.high].number().ok()?,
        })
    }
}

pub fn column_position(names: &[String], name: &str) -> Result<usize> {
    names
        .iter()
        .position(|known| known == name)
        .ok_or_else(|| Error::unknown("column", name, names))
}

pub fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a == b,
        (Value::Flag(a), Value::Flag(b)) => a == b,
        (Value::Missing, Value::Missing) => true,
        _ => a.as_str().is_some() && a.as_str() == b.as_str(),
    }
}

/// Gives a figure's facets their titles, and the digits that tell its panels, series and bars
/// apart. These are the same in every facet, so that a series has one name throughout.
pub fn name_facets(facets: &mut [Facet]) -> Result<()> {
    let mut cells: HashMap<usize, Vec<&Value>> = HashMap::new();
    for facet in facets.iter() {
        let panel = facet.panel;
        let templates = panel.title.iter().chain(&panel.label);
        let in_templates = templates.flat_map(|template| placeholders(template));
        let named = panel.facets.iter().chain(&panel.series).map(String::as_str);
        for name in named.chain(in_templates) {
            let column = facet.column(name)?;
            cells
                .entry(column)
                .or_default()
                .extend(facet.series.iter().map(|rows| &rows[0][column]));
        }
        if matches!(panel.kind, Kind::Bar | Kind::Tornado) {
            for name in &panel.x {
                let column = facet.column(name)?;
                cells
                    .entry(column)
                    .or_default()
                    .extend(facet.rows().map(|row| &row[column]));
            }
        }
    }
    let keys: HashMap<_, _> = cells
        .into_iter()
        .map(|(column, cells)| (column, Numerals::for_keys(cells, USUAL_DIGITS)))
        .collect();
    for facet in facets {
        facet.keys = keys.clone();
        facet.title = facet.describe(
            facet.panel.title.as_deref(),
            &facet.panel.facets,
            &facet.series[0][0],
        )?;
    }
    Ok(())
}

impl<'a> Facet<'a> {
    /// A facet with no rows yet. [`name_facets`] completes it once it has them all.
    pub fn new(panel: &'a Panel, names: &'a [String]) -> Self {
        Self {
            panel,
            title: String::new(),
            series: Vec::new(),
            layers: Vec::new(),

            names,
            keys: HashMap::new(),
        }
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        column_position(self.names, name)
    }

    /// Whether a layer's facet belongs on this one: they agree in those of the panel's columns that
    /// the layer has.
    pub fn hosts(&self, layer: &Facet) -> Result<bool> {
        for name in &layer.panel.facets {
            let [own, other] = [
                &self.series[0][0][self.column(name)?],
                &layer.series[0][0][layer.column(name)?],
            ];
            if !Wanted::new(&other.to_string(), None).matches(own) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The columns with the ends of a column's interval, if it has one.
    pub fn interval(&self, name: &str) -> Option<IntervalColumns> {
        if let [low, high] = &self.panel.band[..]
            && self.panel.y[0] == name
        {
            return Some(IntervalColumns {
                low: self.column(low).ok()?,
                high: self.column(high).ok()?,
            });
        }
        Some(IntervalColumns {
            low: self.column(&format!("{name}_low")).ok()?,
            high: self.column(&format!("{name}_high")).ok()?,
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.series.iter().flatten()
    }

    /// How to print the cells of these columns, which name things.
    pub fn numerals(&self, columns: &[usize]) -> Numerals {
        Numerals::for_keys(
            self.rows()
                .flat_map(|row| columns.iter().map(|&column| &row[column])),
            USUAL_DIGITS,
        )
    }

    /// A cell as a number; `None` if it is empty.
    pub fn number(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        match &row[column] {
            Value::Missing => Ok(None),
            cell => cell.number().map(Some).map_err(|_| {
                invalid!(
                    "the column `{}` holds text, not numbers",
                    self.names[column]
                )
                .hint("use it for `series`, or draw a bar chart")
            }),
        }
    }

    pub fn is_highlighted(&self, row: &Row, column: &str) -> bool {
        let outcomes = &row[self.names.len()..];
        self.panel
            .highlights
            .iter()
            .zip(outcomes)
            .any(|(highlight, outcome)| {
                highlight.applies_to(column) && matches!(outcome, Value::Flag(true))
            })
    }

    /// What the legend calls the series that has these rows.
    pub fn series_name(&self, rows: &[Row]) -> Result<String> {
        self.describe(self.panel.label.as_deref(), &self.panel.series, &rows[0])
    }

    /// The names by which `colours` may mean a column of the series that has these rows.
    pub fn aliases(&self, rows: &[Row], column: &str) -> Result<Vec<String>> {
        let mut aliases = vec![self.series_name(rows)?];
        for name in &self.panel.series {
            aliases.push(rows[0][self.column(name)?].to_string());
        }
        if self.panel.series.is_empty() {
            aliases.extend([column, self.panel.name(column)].map(str::to_owned));
        }
        Ok(aliases)
    }

    /// The template filled from `row`; without one, the values of `columns`.
    pub fn describe(
        &self,
        template: Option<&str>,
        columns: &[String],
        row: &Row,
    ) -> Result<String> {
        let shown = |name: &str| {
            self.column(name)
                .map(|column| self.keys[&column].text(&row[column]))
        };
        if let Some(template) = template {
            return filled(template, shown);
        }
        let mut parts = Vec::new();
        for name in columns {
            match &row[self.column(name)?] {
                Value::Missing => {}
                Value::Text(_) | Value::Word(..) => parts.push(shown(name)?),
                _ => parts.push(format!("{} = {}", self.panel.name(name), shown(name)?)),
            }
        }
        Ok(parts.join(", "))
    }
}
