//! `eval`: one question, with no manifest.

use super::arguments::{Eval, TableFormat};
use super::picture::Picture;
use super::print;
use crate::error::Result;
use crate::experiment::{Experiment, Question};
use crate::model::work::Engine;
use crate::table::{Source, Table, latex, text};

pub fn eval(engine: &Engine, options: &Eval) -> Result<()> {
    let picture = options
        .plot
        .as_deref()
        .map(|path| Picture::at(path, engine))
        .transpose()?;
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
        settings: &settings,
        measures: &measures,
        seed: options.seed,
    };
    let experiment = question.experiment(engine)?;
    let mut table = Table::default();
    let summary = crate::compute::in_memory(&experiment, engine, &mut table)?;
    engine.warn_about("eval", &summary.warnings);
    let keys = experiment.grid.width();
    print(match options.format {
        TableFormat::Table => text::aligned(&table, keys),
        TableFormat::Csv => text::csv(&table),
        TableFormat::Json => format!("{:#}\n", serde_json::json!(text::json(&table))),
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
        &sweep_figure(&experiment, &table)?,
        table,
        &experiment.grid,
        &experiment.program,
    )
}

/// The longest numeric axis runs across, the other axes are series, and each measure has a panel.
fn sweep_figure(experiment: &Experiment, table: &Table) -> Result<serde_json::Value> {
    let (names, axes) = (table.names(), &experiment.grid.axes);
    let is_numeric = |name: &str| {
        table
            .columns
            .iter()
            .any(|column| column.name == name && column.is_numeric())
    };
    let described = if names.ends_with(&crate::model::drawing::DIAGRAM_FIELDS.map(str::to_owned)) {
        serde_json::json!({"kind": "graph", "panel": names[..axes.len()]})
    } else if names.iter().any(|name| name == "observed_share") && experiment.records.is_some() {
        serde_json::json!({"kind": "probability", "panel": names[..axes.len()]})
    } else {
        let across = axes
            .iter()
            .max_by_key(|axis| (is_numeric(&axis.name), axis.length));
        let across = across.ok_or_else(|| {
            invalid!("--plot needs a sweep")
                .hint("give a parameter several values, as in time=1,2,3")
        })?;
        let series: Vec<_> = axes
            .iter()
            .map(|axis| &axis.name)
            .filter(|name| **name != across.name)
            .collect();
        let spans_decades = |name: &str| {
            let column = names.iter().position(|known| known == name).unwrap_or(0);
            let values = || {
                table
                    .rows()
                    .filter_map(|row| row[column].number().ok())
                    .filter(|x| x.is_finite())
            };
            let least = values().fold(f64::INFINITY, f64::min);
            if least > 0.0 && values().any(|x| x >= 1000.0 * least) {
                "log"
            } else {
                "linear"
            }
        };
        let measures = experiment.columns[axes.len()..]
            .iter()
            .filter(|column| is_numeric(&column.name));
        let panels: Vec<_> = measures
            .map(|column| serde_json::json!({"y": column.name, "y_scale": spans_decades(&column.name)}))
            .collect();
        let style = if across.length <= 20 { "both" } else { "line" };
        let kind = if is_numeric(&across.name) {
            "line"
        } else {
            "bar"
        };
        serde_json::json!({"kind": kind, "x": across.name, "x_scale": spans_decades(&across.name), "series": series, "style": style, "panels": panels})
    };
    Ok(described)
}
