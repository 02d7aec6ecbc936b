//! Picks the rows that a panel draws as the table is read, and sorts them into facets and series.

use super::facet::{Facet, Row, column_position, same};
use super::spec::Panel;
use super::thinning;
use crate::error::{At, Result};
use crate::expr::Value;
use crate::program::{Code, Compiler, Program, Scope, Vocabulary};
use crate::table::Wanted;

const MAX_FACETS: usize = 36;
const MAX_SERIES: usize = 64;

pub struct Selection<'a> {
    panel: &'a Panel,
    names: &'a [String],
    at: Vec<(usize, &'a [Wanted])>,
    filter: Option<Code>,
    highlights: Vec<Code>,
    /// The columns that tell facets apart.
    facet_columns: Vec<usize>,
    /// The columns that tell a facet's series apart.
    series_columns: Vec<usize>,
    facets: Vec<Facet<'a>>,
    /// How many rows a series may gather before it is thinned again.
    room: usize,
}

impl<'a> Selection<'a> {
    /// A selection for each panel, and the program that their conditions run in.
    pub fn for_panels(
        panels: &[&'a Panel],
        names: &'a [String],
        vocabulary: &Vocabulary,
    ) -> Result<(Program, Vec<Self>)> {
        let mut compiler = Compiler::over(names, vocabulary);
        let mut selections = Vec::new();
        for &panel in panels {
            selections.push(Self::new(panel, names, &mut compiler).at(&panel.place)?);
        }
        Ok((compiler.program, selections))
    }

    fn new(panel: &'a Panel, names: &'a [String], compiler: &mut Compiler) -> Result<Self> {
        let positions = |columns: &[String]| {
            columns
                .iter()
                .map(|name| column_position(names, name))
                .collect::<Result<Vec<_>>>()
        };
        Ok(Self {
            panel,
            names,
            at: panel
                .at
                .iter()
                .map(|(name, values)| Ok((column_position(names, name)?, &values[..])))
                .collect::<Result<_>>()?,
            filter: panel
                .filter
                .as_ref()
                .map(|node| compiler.expression(node))
                .transpose()?,
            highlights: panel
                .highlights
                .iter()
                .map(|highlight| compiler.expression(&highlight.value))
                .collect::<Result<_>>()?,
            facet_columns: positions(&panel.facets)?,
            series_columns: positions(&panel.series)?,
            facets: Vec::new(),
            room: thinning::room(panel.kind),
        })
    }

    pub fn take(&mut self, row: &[Value], scope: &mut Scope) -> Result<()> {
        match self.picked(row, scope).at(&self.panel.place)? {
            Some(row) => self.sort_in(row).at(&self.panel.place),
            None => Ok(()),
        }
    }

    /// The row with its highlights, if it passes `at` and `where`.
    fn picked(&self, row: &[Value], scope: &mut Scope) -> Result<Option<Row>> {
        for &(column, values) in &self.at {
            if !values.iter().any(|wanted| wanted.matches(&row[column])) {
                return Ok(None);
            }
        }
        if self.filter.is_some() || !self.highlights.is_empty() {
            for (slot, cell) in row.iter().enumerate() {
                scope.set(slot, cell.clone());
            }
        }
        if let Some(filter) = &self.filter
            && !scope.evaluate(filter)?.flag()?
        {
            return Ok(None);
        }
        let mut row = row.to_vec();
        for highlight in &self.highlights {
            row.push(Value::Flag(scope.evaluate(highlight)?.flag()?));
        }
        Ok(Some(row))
    }

    /// Adds the row to its series. The search runs from the end, as rows mostly come in runs.
    fn sort_in(&mut self, row: Row) -> Result<()> {
        let agrees = |other: &Row, keys: &[usize]| {
            keys.iter()
                .all(|&column| same(&row[column], &other[column]))
        };
        let index = self
            .facets
            .iter()
            .rposition(|facet| agrees(&facet.series[0][0], &self.facet_columns))
            .unwrap_or(self.facets.len());
        if index == MAX_FACETS {
            return Err(invalid!("the figure has more than {MAX_FACETS} panels")
                .hint("pick some with `at` or `where`"));
        }
        if index == self.facets.len() {
            self.facets.push(Facet::new(self.panel, self.names));
        }
        let facet = &mut self.facets[index];
        let series = facet
            .series
            .iter()
            .rposition(|rows| agrees(&rows[0], &self.series_columns))
            .unwrap_or(facet.series.len());
        if series == MAX_SERIES {
            return Err(invalid!("the figure has more than {MAX_SERIES} series")
                .hint("pick some with `at` or `where`, or draw a heat map"));
        }
        if series == facet.series.len() {
            facet.series.push(Vec::new());
        }
        facet.series[series].push(row);
        if facet.series[series].len() > self.room {
            thinning::thin(facet, series)?;
            // A series that stays long must not be thinned again at every row.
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
                if thinning::is_due_at_end(self.panel.kind, facet.series[series].len()) {
                    thinning::thin(facet, series).at(&self.panel.place)?;
                }
            }
        }
        Ok(self.facets)
    }
}
