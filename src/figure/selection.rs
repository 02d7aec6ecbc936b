//! The rows that a panel draws, sorted into facets and series, and thinned to what the eye can tell apart.

use super::numerals::Numerals;
use super::spec::{Kind, Panel, template_parts};
use crate::error::{At, Error, Result};
use crate::expr::Value;
use crate::program::{Code, Compiler, Program, Scope, Vocabulary};
use crate::table::Wanted;
use std::collections::{HashMap, HashSet};

const MAX_FACETS: usize = 36;
const MAX_SERIES: usize = 64;
/// The most rows of a figure that cannot be thinned.
const MAX_ROWS: usize = 3000;
/// A line is thinned to the ends and extremes of this many slices, once it has eight times as many points.
const SLICES: usize = 1000;
/// The most cells along each side of a heat map.
const CELLS: usize = 160;

/// A table's row, followed by the outcome of each of the panel's highlights.
pub type Row = Vec<Value>;

pub struct Facet<'a> {
    pub panel: &'a Panel,
    pub title: String,
    pub series: Vec<Vec<Row>>,
    /// Which version of the drawing is asked for.
    pub version: u32,
    names: &'a [String],
    /// How to print each column whose values name a panel, a series or a bar.
    keys: HashMap<usize, Numerals>,
}

pub struct Selection<'a> {
    panel: &'a Panel,
    names: &'a [String],
    at: Vec<(usize, &'a [Wanted])>,
    filter: Option<Code>,
    highlights: Vec<Code>,
    /// The columns that tell facets apart, and those that tell series apart.
    keys: [Vec<usize>; 2],
    facets: Vec<Facet<'a>>,
    /// How many rows a series may gather before it is thinned again.
    room: usize,
}

fn position(names: &[String], name: &str) -> Result<usize> {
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

impl<'a> Selection<'a> {
    pub fn for_panels(
        panels: &[&'a Panel],
        names: &'a [String],
        vocabulary: &Vocabulary,
    ) -> Result<(Program, Vec<Self>)> {
        let mut compiler = Compiler::over(names, vocabulary);
        let mut select = |panel: &'a Panel| {
            let positions = |columns: &[String]| {
                columns
                    .iter()
                    .map(|name| position(names, name))
                    .collect::<Result<Vec<_>>>()
            };
            Ok(Self {
                panel,
                names,
                at: panel
                    .at
                    .iter()
                    .map(|(name, values)| Ok((position(names, name)?, &values[..])))
                    .collect::<Result<_>>()?,
                filter: panel
                    .filter
                    .as_ref()
                    .map(|node| compiler.expression(node))
                    .transpose()?,
                highlights: panel
                    .highlights
                    .iter()
                    .map(|(_, node)| compiler.expression(node))
                    .collect::<Result<_>>()?,
                keys: [positions(&panel.facets)?, positions(&panel.series)?],
                facets: Vec::new(),
                room: match panel.kind {
                    Kind::Line | Kind::Probability => 8 * SLICES,
                    Kind::Heatmap => 4 * CELLS * CELLS,
                    _ => MAX_ROWS,
                },
            })
        };
        let selections = panels
            .iter()
            .map(|panel| select(panel).at(&panel.place))
            .collect::<Result<_>>()?;
        Ok((compiler.program, selections))
    }

    pub fn take(&mut self, row: &[Value], scope: &mut Scope) -> Result<()> {
        self.sort_in(row, scope).at(&self.panel.place)
    }

    fn sort_in(&mut self, row: &[Value], scope: &mut Scope) -> Result<()> {
        if !self
            .at
            .iter()
            .all(|(column, values)| values.iter().any(|wanted| wanted.matches(&row[*column])))
        {
            return Ok(());
        }
        if self.filter.is_some() || !self.highlights.is_empty() {
            row.iter()
                .enumerate()
                .for_each(|(slot, cell)| scope.set(slot, cell.clone()));
        }
        if let Some(filter) = &self.filter
            && !scope.evaluate(filter)?.flag()?
        {
            return Ok(());
        }
        let mut row = row.to_vec();
        for highlight in &self.highlights {
            row.push(Value::Flag(scope.evaluate(highlight)?.flag()?));
        }
        let agrees = |other: &Row, keys: &[usize]| {
            keys.iter()
                .all(|&column| same(&row[column], &other[column]))
        };
        let index = self
            .facets
            .iter()
            .rposition(|facet| agrees(&facet.series[0][0], &self.keys[0]))
            .unwrap_or(self.facets.len());
        if index == MAX_FACETS {
            return Err(invalid!("the figure has more than {MAX_FACETS} panels")
                .hint("pick some with `at` or `where`"));
        }
        if index == self.facets.len() {
            let (panel, names, version) = (self.panel, self.names, super::VERSION);
            self.facets.push(Facet {
                panel,
                title: String::new(),
                series: Vec::new(),
                version,
                names,
                keys: HashMap::new(),
            });
        }
        let facet = &mut self.facets[index];
        let series = facet
            .series
            .iter()
            .rposition(|rows| agrees(&rows[0], &self.keys[1]))
            .unwrap_or(facet.series.len());
        if series == MAX_SERIES {
            return Err(invalid!("the figure has more than {MAX_SERIES} series")
                .hint("pick some with `at` or `where`, or draw a heat map"));
        }
        facet
            .series
            .resize_with(facet.series.len().max(series + 1), Vec::new);
        facet.series[series].push(row);
        if facet.series[series].len() > self.room {
            facet.thin(series)?;
            self.room = self.room.max(2 * facet.series[series].len());
        }
        Ok(())
    }

    pub fn facets(mut self) -> Result<Vec<Facet<'a>>> {
        if self.facets.is_empty() {
            return Err(invalid!("the figure has no rows to draw")
                .hint("check its `at` and `where`")
                .at(&self.panel.place));
        }
        for facet in &mut self.facets {
            for series in 0..facet.series.len() {
                if self.panel.kind == Kind::Heatmap
                    || (self.panel.kind == Kind::Line && facet.series[series].len() > 4 * SLICES)
                {
                    facet.thin(series).at(&self.panel.place)?;
                }
            }
        }
        Ok(self.facets)
    }
}

/// Gives a figure's facets their titles, and the digits that tell its panels, series and bars apart. These are the same
/// in every facet, so that a series has one name throughout.
pub fn name_facets(facets: &mut [Facet], version: u32) -> Result<()> {
    let mut cells: HashMap<usize, Vec<&Value>> = HashMap::new();
    for facet in facets.iter() {
        let panel = facet.panel;
        let templates = panel
            .title
            .iter()
            .chain(&panel.label)
            .flat_map(|template| template_parts(template));
        let named = panel.facets.iter().chain(&panel.series).map(String::as_str);
        for name in named.chain(templates.filter_map(|(_, name)| name)) {
            let column = facet.column(name)?;
            cells
                .entry(column)
                .or_default()
                .extend(facet.series.iter().map(|rows| &rows[0][column]));
        }
        for name in panel.x.iter().filter(|_| panel.kind == Kind::Bar) {
            let column = facet.column(name)?;
            cells
                .entry(column)
                .or_default()
                .extend(facet.rows().map(|row| &row[column]));
        }
    }
    let keys: HashMap<_, _> = cells
        .into_iter()
        .map(|(column, cells)| (column, Numerals::for_keys(cells, 4, version)))
        .collect();
    for facet in facets {
        (facet.version, facet.keys) = (version, keys.clone());
        facet.title = facet.describe(
            facet.panel.title.as_deref(),
            &facet.panel.facets,
            &facet.series[0][0],
        )?;
    }
    Ok(())
}

impl Facet<'_> {
    pub fn column(&self, name: &str) -> Result<usize> {
        position(self.names, name)
    }

    /// The columns with the ends of a column's interval, if it has one.
    pub fn interval(&self, name: &str) -> Option<[usize; 2]> {
        Some([
            self.column(&format!("{name}_low")).ok()?,
            self.column(&format!("{name}_high")).ok()?,
        ])
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.series.iter().flatten()
    }

    /// How to print the cells of these columns, which name things.
    pub fn numerals(&self, columns: &[usize], least: usize) -> Numerals {
        Numerals::for_keys(
            self.rows()
                .flat_map(|row| columns.iter().map(|&column| &row[column])),
            least,
            self.version,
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
        let outcomes = self.panel.highlights.iter().zip(&row[self.names.len()..]);
        outcomes.into_iter().any(|((only, _), outcome)| {
            only.as_ref().is_none_or(|only| only == column) && matches!(outcome, Value::Flag(true))
        })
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
            let part = |(plain, name): (&str, Option<&str>)| {
                Ok(plain.to_owned() + &name.map_or(Ok(String::new()), shown)?)
            };
            return template_parts(template).map(part).collect();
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

    fn thin(&mut self, series: usize) -> Result<()> {
        let rows = std::mem::take(&mut self.series[series]);
        let keep = match self.panel.kind {
            Kind::Line => self.extremes(&rows)?,
            Kind::Heatmap => self.lattice(&rows)?,
            _ => {
                return Err(
                    invalid!("this kind of figure is limited to {MAX_ROWS} rows")
                        .hint("pick some with `at` or `where`"),
                );
            }
        };
        self.series[series] = rows
            .into_iter()
            .zip(keep)
            .filter_map(|(row, keep)| keep.then_some(row))
            .collect();
        Ok(())
    }

    /// Which of `count` equal slices of its range each row's number falls in.
    fn slices(
        &self,
        rows: &[Row],
        column: usize,
        count: usize,
        logarithmic: bool,
    ) -> Result<Vec<usize>> {
        let place = |row| {
            Ok(self
                .number(row, column)?
                .map_or(f64::NAN, |x| if logarithmic { libm::log(x) } else { x }))
        };
        let places: Vec<f64> = rows.iter().map(place).collect::<Result<_>>()?;
        let (low, high) = super::axis::extent(places.iter().copied()).unwrap_or((0.0, 1.0));
        Ok(places
            .iter()
            .map(|x| (((x - low) / (high - low) * count as f64) as usize).min(count - 1))
            .collect())
    }

    /// Marks the rows that are leftmost, rightmost, lowest or highest in their slice of the horizontal axis.
    fn extremes(&self, rows: &[Row]) -> Result<Vec<bool>> {
        let panel = self.panel;
        let slices = self.slices(
            rows,
            self.column(&panel.x[0])?,
            SLICES,
            panel.axes[0].logarithmic,
        )?;
        let mut keep = vec![false; rows.len()];
        keep[0] = true;
        for name in panel.x.iter().chain(&panel.y).chain(&panel.points) {
            let (column, mut ends) = (
                self.column(name)?,
                vec![[(f64::INFINITY, 0), (f64::NEG_INFINITY, 0)]; SLICES],
            );
            for (index, row) in rows.iter().enumerate() {
                let ([low, high], Some(y)) = (&mut ends[slices[index]], self.number(row, column)?)
                else {
                    continue;
                };
                (*low, *high) = (
                    if y < low.0 { (y, index) } else { *low },
                    if y > high.0 { (y, index) } else { *high },
                );
            }
            ends.iter()
                .flatten()
                .for_each(|&(_, index)| keep[index] = true);
        }
        Ok(keep)
    }

    /// Marks the rows of every second, fourth or further line of the map, so that it fits the cells allowed.
    fn lattice(&self, rows: &[Row]) -> Result<Vec<bool>> {
        let mut keep = vec![true; rows.len()];
        for name in [&self.panel.x[0], &self.panel.y[0]] {
            let column = self.column(name)?;
            let bits = |row: &Row| row[column].number().map_or(0, f64::to_bits);
            if rows.iter().map(bits).collect::<HashSet<_>>().len() > CELLS {
                let (slices, mut chosen) =
                    (self.slices(rows, column, CELLS, false)?, vec![None; CELLS]);
                for ((row, slice), keep) in rows.iter().zip(slices).zip(&mut keep) {
                    *keep &= *chosen[slice].get_or_insert(bits(row)) == bits(row);
                }
            }
        }
        Ok(keep)
    }
}
