//! A submodel's copies, and the markings that differ only in which copy is in which state.

use crate::math::numerics::choose;
use serde::Serialize;
use std::collections::BTreeSet;
use std::ops::Range;

/// Its copies' places follow one another in the net, and so do their activities.
#[derive(Clone)]
pub struct Submodel {
    pub name: String,
    pub copies: usize,
    pub first: Instance,
    /// How many one copy has.
    pub places: usize,
    pub activities: usize,
}

/// Where one copy's places and activities begin.
#[derive(Clone, Copy, Serialize)]
pub struct Instance {
    pub place: usize,
    pub activity: usize,
}

/// Copies that nothing tells apart.
#[derive(Serialize)]
pub struct Lump {
    members: Vec<Instance>,
    places: usize,
    activities: usize,
}

impl Submodel {
    /// Counted from 0.
    pub fn copy(&self, number: usize) -> Instance {
        Instance {
            place: self.first.place + number * self.places,
            activity: self.first.activity + number * self.activities,
        }
    }

    pub fn copy_with(&self, activity: usize) -> Option<Instance> {
        let number = activity
            .checked_sub(self.first.activity)?
            .checked_div(self.activities)?;
        (number < self.copies).then(|| self.copy(number))
    }

    /// Its copies with none of the places `singled_out`, if they are several.
    pub fn lump(&self, singled_out: &BTreeSet<usize>) -> Option<Lump> {
        let is_plain = |copy: &Instance| {
            singled_out
                .range(copy.place..copy.place + self.places)
                .next()
                .is_none()
        };
        let members: Vec<_> = (0..self.copies)
            .map(|number| self.copy(number))
            .filter(is_plain)
            .collect();
        (members.len() > 1 && self.places > 0).then_some(Lump {
            members,
            places: self.places,
            activities: self.activities,
        })
    }
}

impl Lump {
    fn activities_of(&self, copy: Instance) -> Range<usize> {
        copy.activity..copy.activity + self.activities
    }

    pub fn activities(&self) -> impl Iterator<Item = usize> {
        self.members
            .iter()
            .flat_map(|&copy| self.activities_of(copy))
    }

    fn state<'a>(&self, copy: Instance, marking: &'a [i32]) -> &'a [i32] {
        &marking[copy.place..][..self.places]
    }

    fn is_pinned(&self, copy: Instance, pinned: Option<usize>) -> bool {
        pinned.is_some_and(|activity| self.activities_of(copy).contains(&activity))
    }

    /// Puts the copies' states in order. The copy with the activity `pinned` keeps its own.
    pub fn sort(&self, marking: &mut [i32], pinned: Option<usize>) {
        let free = || {
            self.members
                .iter()
                .copied()
                .filter(|&copy| !self.is_pinned(copy, pinned))
        };
        let mut states: Vec<_> = free().map(|copy| self.state(copy, marking)).collect();
        if states.is_sorted() {
            return;
        }
        states.sort();
        for (copy, state) in free().zip(states.concat().chunks(self.places)) {
            marking[copy.place..][..self.places].copy_from_slice(state);
        }
    }

    /// The neighbouring copies that are in one state.
    fn runs<'a>(
        &'a self,
        marking: &'a [i32],
        pinned: Option<usize>,
    ) -> impl Iterator<Item = &'a [Instance]> {
        self.members.chunk_by(move |&a, &b| {
            self.state(a, marking).iter().eq(self.state(b, marking))
                && !self.is_pinned(a, pinned)
                && !self.is_pinned(b, pinned)
        })
    }

    /// The activities of one copy in each state, each with the number of copies that it stands for.
    pub fn representatives<'a>(
        &'a self,
        marking: &'a [i32],
        pinned: Option<usize>,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.runs(marking, pinned).flat_map(|run| {
            self.activities_of(run[0])
                .map(|activity| (activity, run.len() as f64))
        })
    }

    /// In how many ways the copies can share out the states of a sorted marking.
    pub fn arrangements(&self, marking: &[i32]) -> f64 {
        let mut placed = 0.0;
        let ways = |run: &[Instance]| {
            placed += run.len() as f64;
            choose(placed, run.len() as f64)
        };
        self.runs(marking, None).map(ways).product()
    }
}
