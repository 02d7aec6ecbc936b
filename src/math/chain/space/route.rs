//! A state space that serves systems which differ only in their rates.

use super::{Changes, Explored, Space, Start, System, Trail, push_row, same};
use crate::error::{Error, Result};
use crate::math::chain::Matrix;
use std::sync::Arc;

/// The way that one search went.
pub struct Route {
    start: Start,
    space: Arc<Space>,
    trail: Trail,
}

impl Route {
    pub fn find<S: System>(
        system: &S,
        start: &Start,
        too_many: &(impl Fn(&[i32]) -> Error + Sync),
    ) -> Result<Self> {
        let Explored { space, trail, .. } = Space::explore_keeping(system, start, true, too_many)?;
        Ok(Self {
            start: start.clone(),
            space,
            trail,
        })
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + 4 * self.trail.targets.len() + 8 * self.trail.ends.len()
    }

    /// Exactly what a search of `system` would give, with no state looked up or stored. `None` as
    /// soon as a transition leads elsewhere, or fails.
    pub fn follow<S: System>(&self, system: &S, start: &Start) -> Option<Explored> {
        if *start != self.start {
            return None;
        }
        let Space { packing, .. } = &*self.space;
        let mut values = vec![0; packing.fields.len()];
        let mut next = vec![0; packing.words];
        let mut scratch = S::Scratch::default();
        let (mut matrix, mut deadlocks, mut row) = (Matrix::default(), Vec::new(), Vec::new());
        let mut first = 0;
        for (state, &end) in self.trail.ends.iter().enumerate() {
            let mut targets = self.trail.targets[first..end].iter();
            let packed = self.space.packed(state);
            packing.unpack(packed, &mut values);
            let mut agrees = true;
            let mut emit = |changes: &Changes, rate: f64| {
                next.copy_from_slice(packed);
                for &(variable, value) in changes {
                    agrees &= packing.set(&mut next, variable as usize, value);
                }
                match targets.next() {
                    Some(&target) if same(self.space.packed(target as usize), &next) => {
                        row.push((target, rate));
                    }
                    _ => agrees = false,
                }
            };
            system.successors(&values, &mut scratch, &mut emit).ok()?;
            if !agrees || targets.next().is_some() {
                return None;
            }
            push_row(&mut matrix, &mut deadlocks, state, &mut row);
            first = end;
        }
        Some(Explored {
            space: self.space.clone(),
            matrix,
            firsts: Vec::new(),
            deadlocks,
            trail: Trail::default(),
        })
    }
}
