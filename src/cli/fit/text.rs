//! A log and its fits, in words and in small tables.

use crate::error::{Result, abridged};
use crate::math::lifetime::fit::{Family, Fit, Method, Sample, Trend};
use crate::math::numerics::Chance;
use crate::number::{brief, counted, round_to};
use std::sync::Arc;

/// By the usual rule of thumb, a smaller difference in AIC is no evidence for either law.
const TELLING_AIC: f64 = 2.0;
/// The ages that are shown for a lifetime, each with the share that has failed by then.
const QUANTILES: [(&str, f64); 2] = [("B10", 0.1), ("median", 0.5)];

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

/// How the log was read, and how many observations of each kind it has.
pub fn contents(sample: &Sample) -> String {
    let log = &sample.log;
    let tally = sample.tally;
    let mut rows = Vec::new();
    let mut add = |name: &str, value: String| rows.push(vec![name.to_owned(), value]);

    let columns: Vec<_> = log
        .columns
        .iter()
        .map(|(role, name)| format!("{role}=\"{name}\""))
        .collect();
    add("columns", columns.join(", "));
    if !log.other_columns.is_empty() {
        add("not used", abridged(&log.other_columns.join(", ")));
    }
    let unit = log.unit.as_deref().unwrap_or("the log's own unit");
    add("ages in", unit.to_owned());
    if let Some(histories) = &log.histories {
        let failures: f64 = histories
            .iter()
            .flat_map(|history| &history.failures)
            .map(|(_, count)| count)
            .sum();
        let failures = counted(failures as u64, "failure");
        add(
            "repaired systems",
            format!("{}, with {failures}", histories.len()),
        );
        add("stretches of running", tally.units().to_string());
    } else {
        add("units", tally.units().to_string());
    }
    add("failures", tally.failures().to_string());

    let mut add_if_any = |name: &str, count: f64| {
        if count > 0.0 {
            add(name, count.to_string());
        }
    };
    if tally.exact < tally.failures() {
        add_if_any("  at a known age", tally.exact);
    }
    add_if_any("  left-censored", tally.left);
    add_if_any("  interval-censored", tally.interval);
    add_if_any("right-censored", tally.right);
    add_if_any("entered late", tally.late_entries);
    add("longest age", brief(tally.longest, 6));

    let size = counted(log.rows, "row");
    format!("{}: {size}\n{}", sample.place.file, aligned(&rows))
}

/// The laws that have a likelihood, the best first.
pub fn ranking(fits: &[Arc<Fit>]) -> Result<String> {
    let headings = ["law", "AIC", "above best", "log-likelihood"];
    let mut rows = vec![headings.map(str::to_owned).to_vec()];
    for fit in fits {
        let aic = fit.aic()?;
        let above = aic - fits[0].aic()?;
        rows.push(vec![
            fit.law.to_string(),
            format!("{aic:.2}"),
            format!("{above:.2}"),
            format!("{:.4}", fit.log_likelihood()?),
        ]);
    }
    let mut text = format!("\nThe laws, best first:\n{}", aligned(&rows));
    if fits.len() > 1 && fits[1].aic()? - fits[0].aic()? < TELLING_AIC {
        text += "  The log cannot tell apart laws that are within 2 of each other.\n";
    }
    Ok(text)
}

fn range([low, high]: [f64; 2]) -> String {
    let shown = |x: f64| brief(round_to(x, 4), 4);
    if low == high {
        "given".to_owned()
    } else {
        format!("{} to {}", shown(low), shown(high))
    }
}

/// A law's parameters, and for a lifetime its B10 and median, with their intervals.
pub fn estimates(fit: &Fit) -> Result<String> {
    // The two kinds of interval part ways on a small sample, so both are shown there.
    let shows_both =
        fit.tally.failures() > 0.0 && fit.sample.is_small() && fit.family != Family::Mixture;
    let methods = if shows_both {
        vec![Method::Wald, Method::Likelihood]
    } else {
        vec![fit.method]
    };
    let mut headings = vec![String::new(), "value".to_owned()];
    for method in &methods {
        let heading = match method {
            _ if fit.tally.failures() == 0.0 => "95%, one-sided",
            Method::Wald => "95%, Wald",
            Method::Likelihood => "95%, likelihood ratio",
        };
        headings.push(heading.to_owned());
    }
    let mut rows = vec![headings];

    let intervals = methods
        .iter()
        .map(|&method| fit.intervals_by(method))
        .collect::<Result<Vec<_>>>()?;
    for (index, (name, value)) in fit.law.parameters().into_iter().enumerate() {
        let mut row = vec![name.to_string(), brief(value, 6)];
        row.extend(intervals.iter().map(|of_method| range(of_method[index])));
        rows.push(row);
    }
    if fit.family != Family::PowerLaw {
        for (name, share) in QUANTILES {
            rows.push(quantile_row(fit, name, share, &methods)?);
        }
    }
    Ok(aligned(&rows))
}

/// The age by which `share` of the units have failed, with its interval by each of the `methods`.
fn quantile_row(fit: &Fit, name: &str, share: f64, methods: &[Method]) -> Result<Vec<String>> {
    let hazard = Chance::of(share).not().hazard();
    let age = fit.law.age_at(hazard);
    let mut row = vec![name.to_owned(), brief(age, 6)];
    for &method in methods {
        if let Some(ends) = fit.interval_of_age(hazard, method)? {
            row.push(range(ends));
        }
    }
    if age > fit.tally.longest {
        row.push("(beyond the log)".to_owned());
    }
    Ok(row)
}

/// Whether the log shows ageing, or for repaired systems a trend.
pub fn verdict(fit: &Fit) -> Result<String> {
    if fit.family == Family::PowerLaw {
        return Ok(match fit.sample.trend()? {
            Trend::Unclear => {
                "The log does not show whether failures come faster or slower as the systems age.\n"
                    .to_owned()
            }
            trend => format!(
                "The systems are {}: the whole interval of the shape lies on one side of 1.\n",
                trend.name()
            ),
        });
    }
    Ok(match fit.doubt_of_ageing()? {
        Some(doubt) => format!("The log does not show ageing: {doubt}.\n"),
        None => "The log shows ageing: the whole interval of its Weibull shape lies above 1.\n"
            .to_owned(),
    })
}
