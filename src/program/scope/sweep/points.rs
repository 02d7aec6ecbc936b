//! A sweep as a model sees it.

use super::{Sweep, operations};
use crate::expr::Strip;
use crate::model::{Arguments, Common, Fields, OverTime, Points, Swept, Unswept};

struct Asked<'w, 's, 'a> {
    sweep: &'w mut Sweep<'s, 'a>,
    /// Those of the first point, which all must have.
    warnings: Option<Vec<String>>,
}

impl Sweep<'_, '_> {
    pub(super) fn measure(&mut self, measure: usize) -> Swept<Strip> {
        let model = self.scope.program.model.as_deref();
        // A point that never asks may be one that the model takes long over.
        let model = model.filter(|_| !self.is_conditional);
        let mut asked = Asked {
            sweep: self,
            warnings: None,
        };
        let values = model.ok_or(Unswept::Uneven)?.sweep(measure, &mut asked)?;
        let warnings = asked.warnings.unwrap_or_default();
        self.share(warnings)?;
        self.scope.move_to(self.grid, self.points[0])?;
        operations::defined(values.into())
    }

    /// The axis of `time` and its slot, if no other parameter depends on that.
    fn time_axis(&self) -> Option<(usize, usize)> {
        let axis = self.grid.axes.iter().position(|axis| axis.is_time)?;
        let time = self.grid.axes[axis].slots[0];
        let program = self.scope.program;
        let parameters = program.slots.iter().filter(|slot| slot.kind.is_some());
        let offered = program.offered.values().flatten();
        let read = parameters.chain(offered.map(|offered| &program.slots[offered.slot]));
        let reached = program.reached(read.flat_map(|slot| slot.codes()));
        (!reached.asks_model && !reached.slots.contains(&time)).then_some((axis, time))
    }
}

impl Asked<'_, '_, '_> {
    /// Only the first point's error is sure to be the first that the points have.
    fn visit<T>(
        &mut self,
        point: usize,
        visit: impl FnOnce(&dyn Arguments) -> Swept<T>,
    ) -> Swept<T> {
        let Sweep {
            scope,
            grid,
            points,
            ..
        } = self.sweep;
        scope.move_to(grid, points[point])?;
        let outcome = match visit(&**scope) {
            Err(Unswept::Failed(_)) if point > 0 => Err(Unswept::Uneven),
            outcome => outcome,
        }?;
        // An interval would have to be carried through the model.
        if !scope.question.take().sources.is_empty() {
            return Err(Unswept::Unsuited);
        }
        let warnings = scope.notes.take_warnings();
        if *self.warnings.get_or_insert_with(|| warnings.clone()) != warnings {
            return Err(Unswept::Uneven);
        }
        Ok(outcome)
    }
}

impl Points for Asked<'_, '_, '_> {
    fn each(&mut self, visit: &mut dyn FnMut(&dyn Arguments) -> Swept<()>) -> Swept<()> {
        (0..self.sweep.points.len()).try_for_each(|point| self.visit(point, &mut *visit))
    }

    fn over_time(&mut self, values: &mut OverTime) -> Swept<Vec<f64>> {
        let count = self.sweep.points.len();
        let mut all = Vec::new();
        let axis = self.sweep.time_axis();
        let strip = axis.map(|(_, slot)| self.sweep.slot(slot)).transpose()?;
        let (Some((axis, _)), Some(Strip::Numbers(times))) = (axis, strip) else {
            self.each(&mut |point| {
                // The model may be able to do without one.
                let time = point.number(Common::Time).map_err(|_| Unswept::Uneven)?;
                all.extend(values(point, &[time])?);
                Ok(())
            })?;
            return Ok(all);
        };
        let mut others = (0..self.sweep.grid.axes.len()).filter(|&other| other != axis);
        if others.all(|other| self.sweep.positions(other).is_none()) {
            return self.visit(0, |point| values(point, &times));
        }
        // A family is known by the number of its point with the first time.
        let stride = self.sweep.grid.stride(axis);
        let positions = self.sweep.positions(axis).into_iter().flatten();
        let families = self.sweep.points.iter().zip(positions);
        let families: Vec<_> = families.map(|(point, at)| point - at * stride).collect();
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_key(|&point| families[point]);
        all.resize(count, 0.0);
        for family in order.chunk_by(|&a, &b| families[a] == families[b]) {
            let own: Vec<_> = family.iter().map(|&point| times[point]).collect();
            let found = self.visit(family[0], |point| values(point, &own))?;
            for (&point, value) in family.iter().zip(found) {
                all[point] = value;
            }
        }
        Ok(all)
    }
}
