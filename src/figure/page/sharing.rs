//! The scales that panels have in common.

use crate::figure::facet::Facet;
use crate::figure::room::Drawing;
use crate::figure::scale::{Reach, Reaches};
use crate::figure::spec::{Kind, Panel, Shared};

/// For each panel, what it and those like it ask of the scales that are shared.
pub fn reaches(shared: Shared, facets: &[Facet], drawings: &[Drawing]) -> Vec<Reaches> {
    let of_panel = |(facet, own): (&Facet, &Drawing)| {
        let common = |is_shared: bool, part: fn(&Reaches) -> Option<Reach>| {
            let own = part(&own.reaches).filter(|_| is_shared)?;
            let alike = facets
                .iter()
                .zip(drawings)
                .filter(|(other, _)| is_alike(facet.panel, other.panel));
            let others = alike.filter_map(|(_, other)| part(&other.reaches));
            Some(others.fold(own, |all, other| all.with(other).unwrap_or(all)))
        };
        Reaches {
            x: common(shared.x, |reaches| reaches.x),
            y: common(shared.y, |reaches| reaches.y),
            colours: common(shared.colours, |reaches| reaches.colours),
        }
    };
    facets.iter().zip(drawings).map(of_panel).collect()
}

/// Heat maps of different columns have different units.
fn is_alike(a: &Panel, b: &Panel) -> bool {
    (a.kind == b.kind || (a.kind.has_curves() && b.kind.has_curves()))
        && (a.kind != Kind::Heatmap || a.value == b.value)
}

/// What the panels beside one show for it.
pub struct Neighbours {
    /// The one to its left.
    pub has_y_axis: bool,
    /// The one below it.
    pub has_x_axis: bool,
    /// The one to its right.
    pub has_colour_bar: bool,
}

impl Neighbours {
    pub fn of(index: usize, per_row: usize, facets: &[Facet], shared: &[Reaches]) -> Self {
        let (panel, own) = (facets[index].panel, shared[index]);
        let beside = |other: usize| {
            let is_in_row = other / per_row == index / per_row && other < facets.len();
            (is_in_row && is_alike(panel, facets[other].panel))
                .then(|| (facets[other].panel, shared[other]))
        };
        let left = index
            .checked_sub(1)
            .and_then(beside)
            .filter(|_| panel.kind.has_curves());
        let below = facets
            .get(index + per_row)
            .filter(|other| panel.kind.has_curves() && is_alike(panel, other.panel));
        Self {
            has_x_axis: below.is_some_and(|other| {
                own.x.is_some()
                    && shared[index + per_row].x == own.x
                    && other.panel.x_label() == panel.x_label()
            }),
            has_y_axis: left.is_some_and(|(other, its)| {
                own.y.is_some() && its.y == own.y && other.y_label() == panel.y_label()
            }),
            has_colour_bar: beside(index + 1)
                .is_some_and(|(_, its)| own.colours.is_some() && its.colours == own.colours),
        }
    }
}

/// A warning if panels that are to share an axis cannot.
pub fn conflict(facets: &[Facet], shared: &[Reaches]) -> Option<String> {
    let differs = |a: Option<Reach>, b: Option<Reach>| a.zip(b).is_some_and(|(a, b)| a != b);
    let mut pairs = (0..facets.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let is_apart = |(a, b): (usize, usize)| {
        is_alike(facets[a].panel, facets[b].panel)
            && (differs(shared[a].x, shared[b].x) || differs(shared[a].y, shared[b].y))
    };
    pairs
        .any(is_apart)
        .then(|| "panels with different scales or ranges cannot share an axis".to_owned())
}
