//! Curves, with markers, interval bands and reference lines.

mod curve;
mod plot;

use super::Drawing;
use super::canvas::{Canvas, Size};
use super::facet::{Facet, Interval};
use super::frame::{Axis, Frame};
use super::legend::Legend;
use super::paper::{PAPERS, Paper};
use super::scale::{Ends, Scale};
use super::spec::{AxisSpec, Kind, Panel, Stroke};
use super::style::Styles;
use crate::error::{At, Result};
use curve::{Curve, Sample};
use plot::Plot;

/// About how much of an axis a tick needs for its text.
const TICK_WIDTH: f64 = 50.0;
const TICK_HEIGHT: f64 = 32.0;
/// For ages on probability paper that span no more than a decade.
const MOST_AGE_TICKS: usize = 7;

/// The paper of a probability figure: the one that it names, or else that of its laws.
fn paper(facet: &Facet) -> Result<Option<Paper>> {
    if facet.panel.kind != Kind::Probability || facet.panel.paper.is_some() {
        return Ok(facet.panel.paper);
    }
    let column = facet.column("paper")?;
    for &(name, paper) in PAPERS {
        if facet.rows().all(|row| row[column].as_str() == Some(name)) {
            return Ok(Some(paper));
        }
    }
    Err(
        invalid!("the laws in this panel are straight on different papers")
            .hint("choose one with `paper`, or use `panel`"),
    )
}

fn finite_samples(curves: &[Curve]) -> impl Iterator<Item = &Sample> {
    curves
        .iter()
        .flat_map(|curve| &curve.samples)
        .filter(|sample| sample.y.is_finite())
}

/// Where the vertical reference lines stand, or else the horizontal ones.
fn references(panel: &Panel, vertical: bool) -> impl Iterator<Item = f64> {
    panel
        .lines
        .iter()
        .filter(move |line| line.vertical == vertical)
        .map(|line| line.position)
}

fn scale_across(
    panel: &Panel,
    curves: &[Curve],
    paper: Option<Paper>,
    width: f64,
) -> Result<Scale> {
    let logarithmic = paper.map_or(panel.x_axis.logarithmic, Paper::has_log_ages);
    if logarithmic && panel.x_axis.range.is_some_and(|(low, _)| low <= 0.0) {
        return Err(invalid!(
            "on this paper the ages have a log scale, so `x_range` must lie above 0"
        ));
    }
    let spec = AxisSpec {
        logarithmic,
        ..panel.x_axis.clone()
    };
    // A bare line runs from edge to edge, but markers need room.
    let has_markers = curves.iter().any(|curve| curve.stroke.has_markers());
    let ends = if has_markers {
        Ends::Padded
    } else {
        Ends::Tight
    };
    let values = finite_samples(curves)
        .map(|sample| sample.x)
        .chain(references(panel, true));
    let most_ticks = (width / TICK_WIDTH) as usize + 1;
    let scale = Scale::fit(values, &spec, most_ticks, ends);
    Ok(match paper {
        Some(_) => scale.with_enough_ticks(MOST_AGE_TICKS),
        None => scale,
    })
}

fn scale_up(
    panel: &Panel,
    curves: &[Curve],
    paper: Option<Paper>,
    across: &Scale,
    height: f64,
) -> Scale {
    let most_ticks = (height / TICK_HEIGHT) as usize + 1;
    if let Some(paper) = paper {
        // The law's tails would crowd out the data, so these alone set the scale.
        let data = curves
            .iter()
            .filter(|curve| curve.stroke == Stroke::Markers)
            .flat_map(|curve| &curve.samples);
        let shares = data.map(|sample| sample.y).chain(references(panel, false));
        return Scale::on_paper(paper, shares, &panel.y_axis, most_ticks);
    }
    let mut heights = Vec::new();
    for sample in finite_samples(curves).filter(|sample| across.shows(sample.x)) {
        heights.push(sample.y);
        heights.extend(sample.interval.into_iter().flat_map(Interval::ends));
    }
    heights.extend(references(panel, false));
    Scale::fit(heights.into_iter(), &panel.y_axis, most_ticks, Ends::Padded)
}

pub fn draw(facet: &Facet, area: Size, styles: &mut Styles) -> Result<Drawing> {
    let panel = facet.panel;
    let mut legend = Legend::default();
    let mut curves = curve::curves(facet, styles, &mut legend)?;
    for layer in &facet.layers {
        curves.extend(curve::curves(layer, styles, &mut legend).at(&layer.panel.place)?);
    }
    let paper = paper(facet)?;
    let across = scale_across(panel, &curves, paper, area.width)?;
    let up = scale_up(panel, &curves, paper, &across, area.height);

    let y_name = match paper {
        Some(paper) => format!("percent failed ({} scale)", paper.name()),
        None => panel.y_name().to_owned(),
    };
    let x_label = panel
        .x_axis
        .label
        .as_deref()
        .unwrap_or(panel.name(&panel.x[0]));
    let y_label = panel.y_axis.label.as_deref().unwrap_or(&y_name);
    let mut canvas = Canvas::default();
    let (frame, Size { width, height }) = Frame::draw(
        &mut canvas,
        area,
        &Axis::of_scale(&across, x_label),
        &Axis::of_scale(&up, y_label),
    );
    for (index, line) in panel.lines.iter().enumerate() {
        let scale = if line.vertical { &across } else { &up };
        let share = scale.share(line.position);
        legend.add(frame.reference(&mut canvas, line, line.vertical, share, index));
    }
    let plot = Plot { frame, across, up };
    plot.draw(&mut canvas, &curves);
    Ok(Drawing {
        canvas,
        width,
        height,
        legend,
    })
}
