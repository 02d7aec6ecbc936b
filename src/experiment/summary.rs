//! The manifest's `summary`.
//!
//! Each call such as `max(error)` is cut out of its expression, and becomes an aggregate that takes
//! the table's rows one at a time. The groups' keys and aggregates then form the one axis of a
//! second experiment, whose columns are what is left of the expressions. Figures, claims and checks
//! see that experiment.

use super::Experiment;
use super::columns::Column;
use super::data::mentions;
use super::meaning::Meaning;
use crate::error::{At, Error, Place, Result};
use crate::expr::reduce::Reducer;
use crate::expr::{self, Ast};
use crate::input::yaml::Node;
use crate::manifest::{self, Manifest, key_names, repeated};
use crate::model::Formulas;
use crate::program::grid::{Axis, AxisRows, Grid};
use crate::program::rows::Rows;
use crate::program::{Code, Compiler, Definition, NumericUse, Program, Scope};
use std::collections::BTreeSet;
use std::sync::Arc;

pub const KEYS: &[(&str, &str)] = &[
    (
        "by",
        "The columns whose values make a group. With none, all rows are one.",
    ),
    (
        "columns",
        "Names with expressions, in which a column is the list of its group's values.",
    ),
];

pub enum Operation {
    Reduce(Reducer),
    /// The group's value of this number.
    Item(Code),
}

pub struct Aggregate {
    pub operation: Operation,
    /// Its value at one row.
    pub operand: Code,
    /// Where later aggregates find its result.
    pub slot: usize,
    /// How many passes over the rows must come before its own.
    pub pass: usize,
    pub place: Place,
}

pub struct Summary {
    /// The positions of the columns whose values make a group.
    pub by: Vec<usize>,
    /// Its first slots are the table's columns.
    pub program: Program,
    pub aggregates: Vec<Aggregate>,
    /// Its axis has no rows yet.
    pub table: Experiment,
    /// The slots of that experiment for the keys, and then for the aggregates.
    slots: Vec<usize>,
}

impl Summary {
    /// The experiment whose points are `groups`: each has its keys, and then its aggregates.
    pub fn over(&self, groups: Rows) -> Result<Experiment> {
        let mut table = self.table.clone();
        let rows = AxisRows {
            rows: groups,
            slots: self.slots.clone(),
            label: None,
        };
        table.grid.fill(0, Arc::new(rows))?;
        Ok(table)
    }
}

/// A summary whose compiler is still open for claims.
pub struct SummaryDraft {
    /// For expressions at one of the table's rows, and at one group.
    of_row: Compiler,
    pub compiler: Compiler,
    pub grid: Grid,
    pub columns: Vec<Column>,
    /// The table's columns.
    names: Vec<String>,
    by: Vec<usize>,
    aggregates: Vec<Aggregate>,
    slots: Vec<usize>,
}

/// A name that no manifest can mean by accident.
fn hidden(name: impl std::fmt::Display) -> String {
    format!("\0{name}")
}

/// The positions of the columns under `by`. An axis of several names stands for them all.
fn keys(node: &Node, names: &[String], grid: &Grid) -> Result<Vec<usize>> {
    let mut by = Vec::new();
    for item in node.get("by").map_or(&[][..], Node::items) {
        let name = item.text()?;
        let of_axis = || {
            let axis = grid.axes.iter().position(|axis| axis.name == name)?;
            let first: usize = grid.axes[..axis].iter().map(|axis| axis.slots.len()).sum();
            Some(first..first + grid.axes[axis].slots.len())
        };
        let own = names
            .iter()
            .position(|known| known == name)
            .map(|at| at..at + 1);
        let positions = own
            .or_else(of_axis)
            .ok_or_else(|| Error::unknown("column", name, names));
        for position in positions.at(&item.place)? {
            if !by.contains(&position) {
                by.push(position);
            }
        }
    }
    Ok(by)
}

impl SummaryDraft {
    /// `names` are the columns of the table that `source` and `grid` make.
    pub fn read(
        node: &Node,
        names: Vec<String>,
        grid: &Grid,
        source: &mut Compiler,
        text: &str,
    ) -> Result<Self> {
        node.only(&key_names(KEYS))?;
        let by = keys(node, &names, grid)?;
        let vocabulary = &source.program.vocabulary;
        let keys: Vec<_> = by.iter().map(|&position| names[position].clone()).collect();
        let mut draft = Self {
            of_row: Compiler::over(&names, vocabulary),
            compiler: Compiler::over(&keys, vocabulary),
            grid: Grid::default(),
            columns: Vec::new(),
            slots: (0..by.len()).collect(),
            names,
            by,
            aggregates: Vec::new(),
        };
        for (slot, name) in keys.into_iter().enumerate() {
            draft.compiler.program.slots[slot].definition = Definition::Data;
            draft.compiler.program.slots[slot].place = node.place.clone();
            draft.columns.push(Column {
                name,
                slot,
                whole: true,
            });
        }
        draft.grid.push(Axis {
            name: hidden("groups"),
            slots: draft.slots.clone(),
            is_time: false,
            length: 0,
            rows: None,
        })?;
        let entries = manifest::columns(node.require("columns")?)?;
        let own: Vec<_> = entries.iter().map(|entry| &*entry.key).collect();
        draft.borrow_constants(source, &own, text);
        draft.compiler.folder = source.folder.clone();
        for entry in &entries {
            draft
                .add_column(&entry.key, &entry.value)
                .at(&entry.place)?;
        }
        Ok(draft)
    }

    /// Lets the summary and its claims use those of `params` that are the same at every point.
    fn borrow_constants(&mut self, source: &mut Compiler, own: &[&str], text: &str) {
        let program = &source.program;
        for (index, slot) in program.slots[..source.first_column].iter().enumerate() {
            let name = &slot.name;
            let is_free = !self.names.contains(name) && !own.contains(&name.as_str());
            let is_constant = !program.reached([&Code::Slot(index)]).asks_model;
            if is_free
                && is_constant
                && mentions(text, name)
                && let Ok(value) = Scope::detached(program, |scope| scope.get(index))
            {
                source.used.insert(index);
                for compiler in [&mut self.of_row, &mut self.compiler] {
                    let own = compiler.add(name, None, &slot.place);
                    compiler.program.slots[own].definition =
                        Definition::Code(Code::Constant(value.clone()));
                }
            }
        }
    }

    fn add_column(&mut self, name: &str, node: &Node) -> Result<()> {
        if let Some(first) = self.compiler.program.slot(name) {
            return Err(repeated(
                name,
                &node.place,
                &self.compiler.program.slots[first].place,
            ));
        }
        let place = &node.place;
        let mut ast = expr::parse(node.text()?)?;
        self.cut_aggregates(&mut ast, false, place)?;
        let is_last = |aggregate: &&Aggregate| ast == Ast::Name(hidden(aggregate.slot));
        let whole = self
            .aggregates
            .last()
            .filter(is_last)
            .is_some_and(|aggregate| {
                matches!(aggregate.operation, Operation::Reduce(Reducer::Length))
            });
        // Both programs know the column by a hidden name, since the table may have its own one too.
        let define = |compiler: &mut Compiler, slot_name: &str| -> Result<usize> {
            let code = compiler.compile(&ast, place)?;
            let slot = compiler.add(slot_name, None, place);
            compiler.program.slots[slot].definition = Definition::Code(code);
            compiler
                .program
                .aliases
                .insert(hidden(format_args!("={name}")), slot);
            Ok(slot)
        };
        let slot = define(&mut self.compiler, name)?;
        define(&mut self.of_row, &hidden(name))?;
        let name = name.to_owned();
        self.columns.push(Column { name, slot, whole });
        Ok(())
    }

    /// Whether `ast` has one of the table's columns that no call within it reduces.
    fn is_list(&self, ast: &Ast) -> bool {
        match ast {
            Ast::Name(name) => self.names.contains(name),
            _ => {
                !self.is_aggregate(ast)
                    && ast.children().into_iter().any(|child| self.is_list(child))
            }
        }
    }

    fn is_aggregate(&self, ast: &Ast) -> bool {
        let Ast::Call {
            name,
            arguments,
            named,
        } = ast
        else {
            return false;
        };
        let name = name.to_lowercase();
        match &arguments[..] {
            [list] if named.is_empty() && Reducer::named(&name).is_some() => self.is_list(list),
            [list, _] if named.is_empty() && name == "item" => self.is_list(list),
            _ => false,
        }
    }

    /// Puts a hidden name in the place of each aggregate, and of each of the summary's columns.
    fn cut_aggregates(&mut self, ast: &mut Ast, is_within: bool, place: &Place) -> Result<()> {
        if let Ast::Name(name) = ast {
            let column = self.columns.iter().position(|column| column.name == *name);
            let is_in_table = self.names.contains(name);
            match column {
                _ if is_within && is_in_table => {}
                Some(column) if column >= self.by.len() => *name = hidden(format_args!("={name}")),
                None if is_in_table => {
                    return Err(
                        invalid!("here `{name}` is the list of a group's values").hint(format!(
                            "reduce it, as in mean({name}) or {name}[0], or put it under `by`"
                        )),
                    );
                }
                _ => {}
            }
            return Ok(());
        }
        let is_aggregate = self.is_aggregate(ast);
        for (position, child) in ast.children_mut().into_iter().enumerate() {
            let is_within = if is_aggregate {
                position == 0
            } else {
                is_within
            };
            self.cut_aggregates(child, is_within, place)?;
        }
        if is_aggregate
            && let Ast::Call {
                name, arguments, ..
            } = ast
        {
            let slot = self.add_aggregate(name, arguments, place)?;
            *ast = Ast::Name(hidden(slot));
        }
        Ok(())
    }

    fn add_aggregate(&mut self, name: &str, arguments: &[Ast], place: &Place) -> Result<usize> {
        let operand = self.of_row.compile(&arguments[0], place)?;
        let index = arguments
            .get(1)
            .map(|index| self.of_row.compile(index, place))
            .transpose()?;
        let reached = self
            .of_row
            .program
            .reached([&operand].into_iter().chain(&index));
        let earlier = self
            .aggregates
            .iter()
            .filter(|other| reached.slots.contains(&other.slot));
        let pass = earlier.map(|other| other.pass + 1).max().unwrap_or(0);
        let operation = match (Reducer::named(&name.to_lowercase()), index) {
            (Some(reducer), _) => Operation::Reduce(reducer),
            (None, index) => Operation::Item(index.unwrap_or(Code::Constant(0.0.into()))),
        };
        let slot = self.of_row.program.slots.len();
        self.of_row.add(&hidden(slot), None, place);
        let own = self.compiler.add(&hidden(slot), None, place);
        self.compiler.program.slots[own].definition = Definition::Data;
        self.slots.push(own);
        self.aggregates.push(Aggregate {
            operation,
            operand,
            slot,
            pass,
            place: place.clone(),
        });
        Ok(slot)
    }

    /// The table's columns that it reads.
    pub fn mentioned(&self) -> BTreeSet<&str> {
        let slots = self.of_row.used.iter().chain(&self.by);
        slots
            .filter_map(|&slot| self.names.get(slot).map(String::as_str))
            .collect()
    }

    /// Those of them that it computes with, or that are among its keys and are shown as numbers.
    pub fn numeric(&self, shown_as_numbers: &[&str]) -> Vec<&str> {
        let mut usage = NumericUse::of(&self.of_row.program);
        for aggregate in &self.aggregates {
            let is_any = match aggregate.operation {
                Operation::Reduce(Reducer::Length) | Operation::Item(_) => true,
                // This is how a row's label is picked.
                Operation::Reduce(Reducer::Min | Reducer::Max) => {
                    matches!(aggregate.operand, Code::If(_))
                }
                Operation::Reduce(_) => false,
            };
            usage.code(&aggregate.operand, !is_any);
        }
        let keys = self
            .by
            .iter()
            .filter(|&&key| shown_as_numbers.contains(&&*self.names[key]));
        let slots = usage.slots.iter().chain(keys);
        slots
            .filter_map(|&slot| self.names.get(slot).map(String::as_str))
            .collect()
    }

    pub fn finish(
        self,
        manifest: &Manifest,
        meaning: &Meaning,
        warnings: &mut Vec<String>,
    ) -> Summary {
        warnings.extend(self.compiler.warnings);
        for warning in self.of_row.warnings {
            expr::add_warning(warnings, warning);
        }
        let table = Experiment {
            manifest: Manifest {
                model: Arc::new(Formulas),
                ..manifest.clone()
            },
            program: Arc::new(self.compiler.program),
            grid: self.grid,
            filter: None,
            columns: self.columns,
            records: None,
            first_column: self.by.len(),
            meaning: meaning.clone(),
            summary: None,
            awaited: Vec::new(),
            warnings: Vec::new(),
        };
        Summary {
            by: self.by,
            program: self.of_row.program,
            aggregates: self.aggregates,
            table,
            slots: self.slots,
        }
    }
}
