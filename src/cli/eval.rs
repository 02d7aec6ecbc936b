//! `eval`: one question, with no manifest.

use super::arguments::{Eval, TableFormat};
use super::picture::Picture;
use super::print;
use crate::compute;
use crate::error::Result;
use crate::experiment::{Experiment, Question, Settings};
use crate::model::drawing::DIAGRAM_FIELDS;
use crate::model::work::Engine;
use crate::table::{Source, Table, latex, text};
use serde_json::json;

/// Values that span this factor or more go on a logarithmic axis.
const LOGARITHMIC_SPAN: f64 = 1000.0;
/// A line with more points than this has no markers, which would crowd it.
const MAX_MARKERS: u64 = 20;

pub fn eval(engine: &Engine, options: &Eval) -> Result<()> {
    let picture = Picture::asked_for(options.plot.as_deref(), engine)?;
    let mut settings: Vec<_> = options.settings.iter().map(String::as_str).collect();
    // `-m` takes every word after it, so a parameter that was written last is moved back.
    let model = engine.models.find(&options.model)?;
    let is_setting = |word: &&str| {
        word.split_once('=').is_some_and(|(name, rest)| {
            !rest.starts_with('=')
                && model
                    .declaration()
                    .parameters()
                    .any(|known| known.name == name && !known.yields)
        })
    };
    let (late, measures): (Vec<_>, Vec<_>) = options
        .measures
        .iter()
        .map(String::as_str)
        .partition(is_setting);
    settings.extend(late);
    let question = Question {
        model: &options.model,
        settings: Settings::Words(&settings),
        measures: &measures,
        seed: options.seed,
    };
    let experiment = question.experiment(engine)?;
    let mut table = Table::default();
    let summary = compute::in_memory(&experiment, engine, &mut table)?;
    engine.warn_about("eval", &summary.warnings);
    let keys = experiment.grid.width();
    print(match options.format {
        TableFormat::Table => text::aligned(&table, keys),
        TableFormat::Csv => text::csv(&table),
        TableFormat::Json => format!("{:#}\n", json!(text::json(&table))),
        TableFormat::Markdown => text::markdown(&table, keys),
        TableFormat::Latex => {
            let (tabular, warning) = latex::tabular(&table, keys);
            engine.warn_about("eval", warning.as_slice());
            tabular
        }
    })?;
    let Some(picture) = picture else {
        return Ok(());
    };
    picture.draw(
        &figure(&experiment, &table)?,
        table,
        &experiment.grid,
        &experiment.program,
    )
}

/// The figure that suits the table, as a manifest would describe it.
fn figure(experiment: &Experiment, table: &Table) -> Result<serde_json::Value> {
    let names = table.names();
    let kind = if names.ends_with(&DIAGRAM_FIELDS.map(str::to_owned)) {
        "graph"
    } else if names.iter().any(|name| name == "observed_share") && experiment.records.is_some() {
        "probability"
    } else {
        return sweep_figure(experiment, table);
    };
    Ok(json!({"kind": kind, "panel": names[..experiment.grid.axes.len()]}))
}

/// The scale of an axis that shows the column `name`.
fn scale(table: &Table, name: &str) -> &'static str {
    let names = table.names();
    let column = names.iter().position(|known| known == name).unwrap_or(0);
    let values = || {
        table
            .rows()
            .filter_map(|row| row[column].number().ok())
            .filter(|x| x.is_finite())
    };
    let least = values().fold(f64::INFINITY, f64::min);
    if least > 0.0 && values().any(|x| x >= LOGARITHMIC_SPAN * least) {
        "log"
    } else {
        "linear"
    }
}

/// The longest numeric axis runs across, the other axes are series, and each measure has a panel.
fn sweep_figure(experiment: &Experiment, table: &Table) -> Result<serde_json::Value> {
    let axes = &experiment.grid.axes;
    let is_numeric = |name: &str| {
        table
            .columns
            .iter()
            .any(|column| column.name == name && column.is_numeric())
    };
    let Some(across) = axes
        .iter()
        .max_by_key(|axis| (is_numeric(&axis.name), axis.length))
    else {
        return Err(invalid!("--plot needs a sweep")
            .hint("give a parameter several values, as in time=1,2,3"));
    };
    let series: Vec<_> = axes
        .iter()
        .map(|axis| &axis.name)
        .filter(|name| **name != across.name)
        .collect();
    let panels: Vec<_> = experiment.columns[axes.len()..]
        .iter()
        .filter(|column| is_numeric(&column.name))
        .map(|column| json!({"y": column.name, "y_scale": scale(table, &column.name)}))
        .collect();
    let style = if across.length <= MAX_MARKERS {
        "both"
    } else {
        "line"
    };
    let kind = if is_numeric(&across.name) {
        "line"
    } else {
        "bar"
    };
    Ok(json!({
        "kind": kind,
        "x": across.name,
        "x_scale": scale(table, &across.name),
        "series": series,
        "style": style,
        "panels": panels,
    }))
}
