//! `fit --plot`: a law's probability plot, or the mean count of repaired systems.

use crate::cli::picture::Picture;
use crate::compute::{Cells, Layout};
use crate::error::Result;
use crate::expr::Value;
use crate::math::lifetime::fit::{Family, Fit};
use crate::model::drawing::{self, PLOT_FIELDS};
use crate::number::{brief, counted};
use crate::table::Table;
use serde_json::json;

/// The mean count is drawn in this many steps of age, enough for its jumps to look sharp.
const AGE_STEPS: i32 = 600;

fn table(names: &[&str], rows: Vec<Vec<Value>>) -> Table {
    let mut layout = Layout::new(names.iter().map(|name| ((*name).to_owned(), false)));
    let cells = Cells::ByRow(rows.concat());
    layout.widen(std::slice::from_ref(&cells));
    Table {
        columns: layout.columns(),
        cells: layout.conform(cells).into_rows(),
    }
}

fn title(fit: &Fit) -> String {
    let parameters: Vec<_> = fit
        .law
        .parameters()
        .iter()
        .map(|(name, value)| format!("{name} {}", brief(*value, 4)))
        .collect();
    let noun = if fit.family == Family::PowerLaw {
        "system"
    } else {
        "unit"
    };
    let units = counted(fit.units() as u64, noun);
    let failures = counted(fit.tally.failures() as u64, "failure");
    format!("{failures} in {units}: {}", parameters.join(", "))
}

/// The mean number of failures of a system by each age, as observed and as fitted.
fn mean_counts(fit: &Fit) -> Result<Table> {
    let curve = fit.sample.mean_count()?;
    let histories = fit.sample.histories()?;
    let mut rows = Vec::new();
    for step in 0..=AGE_STEPS {
        let age: f64 = curve.longest() * (f64::from(step) / f64::from(AGE_STEPS));
        let (mean, interval) = curve.at(age, histories);
        let observed = Value::with_interval(mean, interval);
        let fitted = fit.law.cumulative_hazard(age);
        rows.push(vec![age.into(), observed, fitted.into()]);
    }
    Ok(table(&["age", "observed", "power law"], rows))
}

pub fn draw(picture: &Picture, fit: &Fit) -> Result<()> {
    let x_label = match &fit.sample.log.unit {
        Some(unit) => format!("age ({unit})"),
        None => "age".to_owned(),
    };
    let title = title(fit);
    let (described, table) = if fit.family == Family::PowerLaw {
        let described = json!({
            "x": "age",
            "y": ["observed", "power law"],
            "style": {"observed": "steps"},
            "title": title,
            "names": {"observed": "observed, 95% band"},
            "x_label": x_label,
            "y_label": "mean number of failures",
        });
        (described, mean_counts(fit)?)
    } else {
        let described = json!({
            "kind": "probability",
            "title": title,
            "x_label": x_label,
            "names": {"fitted_share": format!("{}, 95% band", fit.name())},
        });
        let rows = drawing::probability_plot(fit)?;
        (described, table(&PLOT_FIELDS, rows))
    };
    picture.draw(&described, table, &Default::default(), &Default::default())
}
