//! `fit`: what a failure log holds, and which laws fit it.

use super::picture::Picture;
use super::{arguments, print};
use crate::compute::Layout;
use crate::error::{Error, Result, abridged};
use crate::expr::Value;
use crate::formats::failure_log::{LIST_OPTIONS, Setting};
use crate::input::{Format, Input};
use crate::math::lifetime::fit::{Family, Fit, Method, Request, Sample, Trend};
use crate::math::numerics::Chance;
use crate::model::drawing::{self, PLOT_FIELDS};
use crate::model::work::Engine;
use crate::number::{brief, counted};
use crate::program::fitting::{self, Query};
use crate::table::Table;
use std::sync::Arc;

const USUAL_LAWS: [&str; 6] = [
    "exponential",
    "weibull",
    "lognormal",
    "gamma",
    "loglogistic",
    "normal",
];

/// `key=value`, where a list may stand in brackets, and a value in quotes.
fn setting(text: &str) -> Result<Setting> {
    let (key, value) = text.split_once('=').ok_or_else(|| {
        invalid!("expected OPTION=VALUE, found `{text}`").hint("laws follow --law")
    })?;
    let (key, value) = (key.trim(), value.trim());
    fitting::check_option(key)?;
    let unquoted = |text: &str| {
        let inner = ['"', '\''].into_iter().find_map(|quote| {
            text.strip_prefix(quote)?
                .strip_suffix(quote)
                .filter(|inner| !inner.contains(quote))
        });
        inner.unwrap_or(text).to_owned()
    };
    let list = value
        .strip_prefix('[')
        .and_then(|list| list.strip_suffix(']'))
        .unwrap_or(value);
    let values = if LIST_OPTIONS.contains(&key) {
        crate::experiment::split_at_commas(list)
    } else {
        vec![value]
    };
    Ok(Setting {
        key: key.to_owned(),
        values: values.into_iter().map(unquoted).collect(),
    })
}

/// Rows of cells, with each column as wide as its widest.
fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells: String = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("  {cell:<0$}", width(column)))
            .collect();
        cells.replace(char::is_control, " ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn contents(sample: &Sample) -> String {
    let (log, tally) = (&sample.log, sample.tally);
    let columns: Vec<_> = log
        .columns
        .iter()
        .map(|(role, name)| format!("{role}=\"{name}\""))
        .collect();
    let mut rows = vec![
        ("columns", columns.join(", ")),
        (
            "ages in",
            log.unit.clone().unwrap_or("the log's own unit".to_owned()),
        ),
    ];
    if !log.other_columns.is_empty() {
        rows.insert(1, ("not used", abridged(&log.other_columns.join(", "))));
    }
    if let Some(histories) = &log.histories {
        let failures: f64 = histories
            .iter()
            .flat_map(|history| &history.failures)
            .map(|(_, count)| count)
            .sum();
        rows.push((
            "repaired systems",
            format!(
                "{}, with {}",
                histories.len(),
                counted(failures as u64, "failure")
            ),
        ));
    }
    let units = if log.histories.is_some() {
        "stretches of running"
    } else {
        "units"
    };
    rows.extend(
        [(units, tally.units()), ("failures", tally.failures())]
            .map(|(name, count)| (name, count.to_string())),
    );
    let kinds = [
        (
            "  at a known age",
            if tally.exact < tally.failures() {
                tally.exact
            } else {
                0.0
            },
        ),
        ("  left-censored", tally.left),
        ("  interval-censored", tally.interval),
        ("right-censored", tally.right),
        ("entered late", tally.late_entries),
    ];
    rows.extend(
        kinds
            .into_iter()
            .filter(|(_, count)| *count > 0.0)
            .map(|(name, count)| (name, count.to_string())),
    );
    rows.push(("longest age", brief(tally.longest, 6)));
    let rows: Vec<_> = rows
        .into_iter()
        .map(|(name, value)| vec![name.to_owned(), value])
        .collect();
    format!(
        "{}: {}\n{}",
        sample.place.file,
        counted(log.rows, "row"),
        aligned(&rows)
    )
}

/// The laws that have a likelihood, the best first.
fn ranking(fits: &[Arc<Fit>]) -> Result<String> {
    let mut rows = vec![
        ["law", "AIC", "above best", "log-likelihood"]
            .map(str::to_owned)
            .to_vec(),
    ];
    for fit in fits {
        let (aic, above) = (fit.aic()?, fit.aic()? - fits[0].aic()?);
        rows.push(vec![
            fit.law.to_string(),
            format!("{aic:.2}"),
            format!("{above:.2}"),
            format!("{:.4}", fit.log_likelihood()?),
        ]);
    }
    let is_close = fits.len() > 1 && fits[1].aic()? - fits[0].aic()? < 2.0;
    let remark = if is_close {
        "  The log cannot tell apart laws that are within 2 of each other.\n"
    } else {
        ""
    };
    Ok(format!(
        "\nThe laws, best first:\n{}{remark}",
        aligned(&rows)
    ))
}

/// A law's parameters, and for a lifetime its B10 and median, with their intervals.
fn estimates(fit: &Fit) -> Result<String> {
    let methods = match fit.tally.failures() > 0.0 {
        true if fit.sample.is_small() && fit.family != Family::Mixture => {
            vec![Method::Wald, Method::Likelihood]
        }
        _ => vec![fit.method],
    };
    let heading = |method: &Method| match method {
        _ if fit.tally.failures() == 0.0 => "95%, one-sided",
        Method::Wald => "95%, Wald",
        Method::Likelihood => "95%, likelihood ratio",
    };
    let shown = |x: f64| brief(crate::number::round_to(x, 4), 4);
    let range = |[low, high]: [f64; 2]| {
        if low == high {
            "given".to_owned()
        } else {
            format!("{} to {}", shown(low), shown(high))
        }
    };
    let mut rows = vec![
        ["", "value"]
            .into_iter()
            .chain(methods.iter().map(heading))
            .map(str::to_owned)
            .collect::<Vec<_>>(),
    ];
    let intervals = methods
        .iter()
        .map(|&method| fit.intervals_by(method))
        .collect::<Result<Vec<_>>>()?;
    for (index, (name, value)) in fit.law.parameters().into_iter().enumerate() {
        rows.push(
            [name.to_string(), brief(value, 6)]
                .into_iter()
                .chain(intervals.iter().map(|all| range(all[index])))
                .collect(),
        );
    }
    for (name, share) in [("B10", 0.1), ("median", 0.5)]
        .into_iter()
        .filter(|_| fit.family != Family::PowerLaw)
    {
        let hazard = Chance::of(share).not().hazard();
        let (age, ends) = (
            fit.law.age_at(hazard),
            methods
                .iter()
                .map(|&method| fit.interval_of_age(hazard, method)),
        );
        let mut row = vec![name.to_owned(), brief(age, 6)];
        row.extend(
            ends.collect::<Result<Vec<_>>>()?
                .into_iter()
                .flatten()
                .map(range),
        );
        row.extend((age > fit.tally.longest).then(|| "(beyond the log)".to_owned()));
        rows.push(row);
    }
    Ok(aligned(&rows))
}

fn verdict(fit: &Fit) -> Result<String> {
    Ok(match fit.family {
        Family::PowerLaw => match fit.sample.trend()? {
            Trend::Unclear => {
                "The log does not show whether failures come faster or slower as the systems age.\n"
                    .to_owned()
            }
            trend => {
                format!(
                    "The systems are {}: the whole interval of the shape lies on one side of 1.\n",
                    trend.name()
                )
            }
        },
        _ => match fit.doubt_of_ageing()? {
            Some(doubt) => format!("The log does not show ageing: {doubt}.\n"),
            None => "The log shows ageing: the whole interval of its Weibull shape lies above 1.\n"
                .to_owned(),
        },
    })
}

/// The call that gives this fit in a manifest.
fn call(fit: &Fit, settings: &[Setting]) -> String {
    let quoted = |text: &str| {
        if text.contains('"') {
            format!("'{text}'")
        } else {
            format!("\"{text}\"")
        }
    };
    let option = |Setting { key, values }: &Setting| match &values[..] {
        [value] => format!(", {key}={}", quoted(value)),
        _ => format!(
            ", {key}=[{}]",
            values
                .iter()
                .map(|value| quoted(value))
                .collect::<Vec<_>>()
                .join(", ")
        ),
    };
    let options: String = settings
        .iter()
        .filter(|setting| setting.key != "shape" || fit.family == Family::Weibull)
        .map(option)
        .collect();
    format!(
        "In a manifest: fitted({}, {}{options})\n",
        quoted(&fit.sample.place.file),
        fit.name()
    )
}

fn table(names: &[&str], rows: Vec<Vec<Value>>) -> Table {
    let (mut layout, cells) = (
        Layout::new(names.iter().map(|name| ((*name).to_owned(), false))),
        rows.concat(),
    );
    layout.widen(std::slice::from_ref(&cells));
    Table {
        columns: layout.columns(),
        cells: layout.conform(cells),
    }
}

fn draw(picture: &Picture, fit: &Fit) -> Result<()> {
    let x_label = fit
        .sample
        .log
        .unit
        .as_ref()
        .map_or("age".to_owned(), |unit| format!("age ({unit})"));
    let parameters: Vec<_> = fit
        .law
        .parameters()
        .iter()
        .map(|(name, value)| format!("{name} {}", brief(*value, 4)))
        .collect();
    let units = counted(
        fit.units() as u64,
        if fit.family == Family::PowerLaw {
            "system"
        } else {
            "unit"
        },
    );
    let title = format!(
        "{} in {units}: {}",
        counted(fit.tally.failures() as u64, "failure"),
        parameters.join(", ")
    );
    let (described, table) = if fit.family == Family::PowerLaw {
        let (curve, histories) = (fit.sample.mean_count()?, fit.sample.histories()?);
        let row = |age: f64| {
            let (mean, interval) = curve.at(age, histories);
            vec![
                age.into(),
                Value::with_interval(mean, interval),
                fit.law.cumulative_hazard(age).into(),
            ]
        };
        let rows = (0..=600)
            .map(|step| row(curve.longest() * (f64::from(step) / 600.0)))
            .collect();
        let described = serde_json::json!({
            "x": "age", "y": ["observed", "power law"], "style": {"observed": "steps"},
            "title": title, "names": {"observed": "observed, 95% band"}, "x_label": x_label, "y_label": "mean number of failures",
        });
        (described, table(&["age", "observed", "power law"], rows))
    } else {
        let names = serde_json::json!({"fitted_share": format!("{}, 95% band", fit.name())});
        let described = serde_json::json!({"kind": "probability", "title": title, "x_label": x_label, "names": names});
        (
            described,
            table(&PLOT_FIELDS, drawing::probability_plot(fit)?),
        )
    };
    picture.draw(&described, table, &Default::default(), &Default::default())
}

pub fn fit(engine: &Engine, options: &arguments::Fit) -> Result<()> {
    let picture = options
        .plot
        .as_deref()
        .map(|path| Picture::at(path, engine))
        .transpose()?;
    let settings = options
        .settings
        .iter()
        .map(|text| setting(text))
        .collect::<Result<Vec<_>>>()?;
    if let Some(repeated) = settings
        .iter()
        .enumerate()
        .find(|(index, own)| settings[..*index].iter().any(|other| other.key == own.key))
    {
        return Err(invalid!("`{}` is given twice", repeated.1.key));
    }
    let has = |key: &str| settings.iter().any(|setting| setting.key == key);
    let usual = if has("shape") {
        &["weibull"][..]
    } else {
        &USUAL_LAWS
    };
    let laws = if options.laws.is_empty() {
        usual.iter().map(|law| (*law).to_owned()).collect()
    } else {
        options.laws.clone()
    };
    let query = Query::new(&laws, settings.clone())?;
    let request = &query.request;
    if request.families == [Family::Steps] {
        return Err(invalid!("the log's own curve is no law to rank")
            .hint("--plot draws it, and `eval` has the measure `kaplan_meier`"));
    }
    let input = Input::load(&options.log, &options.log.to_string_lossy(), Format::Log)?;
    let work = engine.work(0);
    let sample = fitting::read_sample(&input, &query, &work)?;
    sample
        .log
        .warnings
        .iter()
        .for_each(|warning| engine.warn(warning));
    print(contents(&sample))?;

    let alone = |family: Family| {
        let shape = request.shape.filter(|_| family == Family::Weibull);
        let request = Request {
            families: vec![family],
            shape,
            ..request.clone()
        };
        fitting::fitted(
            &input,
            &Query {
                request,
                ..query.clone()
            },
            &work,
        )
    };
    let (fits, errors): (Vec<_>, Vec<_>) = request
        .families
        .iter()
        .map(|&family| alone(family))
        .partition(Result::is_ok);
    let (mut fits, mut errors): (Vec<_>, Vec<Error>) = (
        fits.into_iter().flatten().collect(),
        errors.into_iter().filter_map(Result::err).collect(),
    );
    // A failure at once rules out most laws, and the best of the others would mislead.
    if !errors.is_empty() && (fits.is_empty() || sample.log.instant_failure.is_some()) {
        return Err(errors.remove(0));
    }
    fits.sort_by(|a, b| a.aic().unwrap_or(0.0).total_cmp(&b.aic().unwrap_or(0.0)));
    let mut shown = vec![fits[0].clone()];
    if sample.tally.failures() > 0.0 && fits[0].family != Family::PowerLaw {
        print(ranking(&fits)?)?;
        errors
            .iter()
            .try_for_each(|error| print(format!("  Left out: {}.\n", error.message())))?;
        shown.extend(
            sample
                .log
                .histories
                .as_ref()
                .and_then(|_| alone(Family::PowerLaw).ok()),
        );
    }
    for fit in &shown {
        fit.warnings.iter().for_each(|warning| engine.warn(warning));
        let subject = match (fit.family, &sample.log.histories) {
            (Family::PowerLaw, _) => "The failures of a system, as a power-law process".to_owned(),
            (_, Some(_)) => format!("The times between failures, as {}", fit.name()),
            _ => format!("The lives, as {}", fit.name()),
        };
        print(format!(
            "\n{subject}:\n{}{}{}",
            estimates(fit)?,
            verdict(fit)?,
            call(fit, &settings)
        ))?;
    }
    picture.map_or(Ok(()), |picture| draw(&picture, &shown[shown.len() - 1]))
}
