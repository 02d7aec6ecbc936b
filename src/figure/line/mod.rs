//! Curves, with markers, interval bands and reference lines.

mod curve;
mod plot;

use super::canvas::Canvas;
use super::facet::{Facet, Interval};
use super::frame::{Axis, Frame};
use super::legend::Legend;
use super::paper::{PAPERS, Paper};
use super::room::{Drawing, Room};
use super::scale::{Ends, Reach, Reaches, Scale};
use super::spec::{AxisSpec, Kind, Panel, Spacing, Stroke};
use super::style::Styles;
use crate::error::{At, Result};
use curve::{Curve, Sample};
use plot::Plot;

/// About how much of an axis a tick needs for its text.
const TICK_WIDTH: f64 = 42.0;
const TICK_HEIGHT: f64 = 26.0;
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

fn reach_across(panel: &Panel, curves: &[Curve], paper: Option<Paper>) -> Result<Reach> {
    let mut spec = panel.x_axis.clone();
    if paper.is_some_and(Paper::has_log_ages) {
        spec.spacing = Spacing::Logarithmic;
        if spec.range.is_some_and(|(low, _)| low <= 0.0) {
            return Err(invalid!(
                "on this paper the ages have a log scale, so `x_range` must lie above 0"
            ));
        }
    }
    // A bare line runs from edge to edge, but markers need room.
    let has_markers = curves.iter().any(|curve| curve.stroke.has_markers());
    let ends = if has_markers {
        Ends::Padded
    } else {
        Ends::Tight
    };
    let values = finite_samples(curves).map(|sample| sample.x);
    Ok(Reach::of(
        values.chain(references(panel, true)),
        &spec,
        ends,
    ))
}

fn reach_up(panel: &Panel, curves: &[Curve], paper: Option<Paper>, across: &Scale) -> Reach {
    if let Some(paper) = paper {
        // The law's tails would crowd out the data, so these alone set the scale.
        let data = curves
            .iter()
            .filter(|curve| curve.stroke == Stroke::Markers)
            .flat_map(|curve| &curve.samples);
        let shares = data.map(|sample| sample.y).chain(references(panel, false));
        let spec = AxisSpec {
            spacing: Spacing::Paper(paper),
            ..panel.y_axis.clone()
        };
        return Reach::of(shares, &spec, Ends::Padded);
    }
    let mut heights = Vec::new();
    for sample in finite_samples(curves).filter(|sample| across.shows(sample.x)) {
        heights.push(sample.y);
        heights.extend(sample.interval.into_iter().flat_map(Interval::ends));
    }
    heights.extend(references(panel, false));
    Reach::of(heights.into_iter(), &panel.y_axis, Ends::Padded)
}

pub fn draw(facet: &Facet, room: &Room, styles: &mut Styles) -> Result<Drawing> {
    let panel = facet.panel;
    let mut legend = Legend::default();
    let mut curves = curve::curves(facet, styles, &mut legend)?;
    for layer in &facet.layers {
        curves.extend(curve::curves(layer, styles, &mut legend).at(&layer.panel.place)?);
    }
    let paper = paper(facet)?;
    let x = reach_across(panel, &curves, paper)?;
    let mut across = Scale::over(
        room.shared.x.unwrap_or(x),
        (room.area.width / TICK_WIDTH) as usize + 1,
    );
    if paper.is_some() {
        across = across.with_enough_ticks(MOST_AGE_TICKS);
    }
    let y = reach_up(panel, &curves, paper, &across);
    let up = Scale::over(
        room.shared.y.unwrap_or(y),
        (room.area.height / TICK_HEIGHT) as usize + 1,
    );

    let y_label = match (paper, &panel.y_axis.label) {
        (Some(paper), None) => format!("percent failed ({} scale)", paper.name()),
        _ => panel.y_label().to_owned(),
    };
    let side = Axis::of_scale(&up, &y_label);
    let foot = Axis::of_scale(&across, panel.x_label());
    let foot = if room.repeats_x { foot.bare() } else { foot };
    let side = if room.repeats_y { side.bare() } else { side };
    let mut canvas = Canvas::default();
    let (frame, size) = Frame::draw(&mut canvas, room.area, &foot, &side, room.font);
    let mut traces = Vec::new();
    for (index, line) in panel.lines.iter().enumerate() {
        let scale = if line.vertical { &across } else { &up };
        let share = scale.share(line.position);
        traces.extend(frame.across(line.vertical, share).map(Vec::from));
        legend.add(frame.reference(&mut canvas, line, line.vertical, share, index));
    }
    let plot = Plot { frame, across, up };
    traces.extend(plot.draw(&mut canvas, &curves));
    canvas.spots = plot.spots(&curves, panel.x_label());
    let reaches = Reaches {
        x: Some(x),
        y: Some(y),
        colours: None,
    };
    Ok(Drawing {
        canvas,
        size,
        frame: Some(frame),
        legend,
        reaches,
        traces,
        warnings: Vec::new(),
    })
}
