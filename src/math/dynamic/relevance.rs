//! Forgets the parts of a state that can no longer bear on the top, so that states merge.

use super::machine::{FAILED, GONE, Machine, SAFE, WORKING};
use super::network::Kind;

impl Machine {
    /// Whether a restriction can still forbid anything.
    fn binds(&self, state: &[i32], restriction: usize) -> bool {
        let node = &self.nodes[restriction];
        let statuses = || node.inputs.iter().map(|&input| state[input]);
        state[restriction] == WORKING
            && statuses().any(|status| status == WORKING)
            && (node.kind == Kind::Exclusive
                || statuses().filter(|&status| status != FAILED).count() > 1)
    }

    /// The nodes whose status can still be read or can still act.
    fn relevant(&self, state: &[i32]) -> Vec<bool> {
        let mut is_kept = vec![false; self.nodes.len()];
        let mut pending = Vec::with_capacity(self.nodes.len());
        pending.push(self.top);
        if state[self.top] == WORKING {
            pending.extend(
                self.restrictions
                    .iter()
                    .filter(|&&own| self.binds(state, own)),
            );
        }
        while let Some(number) = pending.pop() {
            if std::mem::replace(&mut is_kept[number], true) || state[number] == FAILED {
                continue;
            }
            let can_act = |&&actor: &&usize| {
                let node = &self.nodes[actor];
                state[actor] == WORKING
                    && (node.kind == Kind::Spare
                        || node
                            .inputs
                            .get(1)
                            .is_none_or(|&trigger| state[trigger] != SAFE))
            };
            pending.extend(self.actors[number].iter().filter(can_act));
            if state[number] == WORKING {
                let node = &self.nodes[number];
                // A spare gate never goes back to an earlier input.
                let first = if node.kind == Kind::Spare {
                    state[self.slots[number]] as usize
                } else {
                    0
                };
                pending.extend(&node.inputs[first..]);
            }
        }
        is_kept
    }

    pub(super) fn forget(&self, state: &mut [i32]) {
        let is_kept = self.relevant(state);
        let (statuses, units) = state.split_at_mut(self.first_unit);
        let mut is_alive = vec![false; units.len()];
        for (number, node) in self.nodes.iter().enumerate() {
            if !is_kept[number] {
                statuses[number] = GONE;
            }
            match node.unit {
                Some(unit) if statuses[number] == WORKING => is_alive[unit] = true,
                _ => {}
            }
        }
        for (active, is_alive) in units.iter_mut().zip(is_alive) {
            *active &= i32::from(is_alive);
        }
        for &spare in &self.spares {
            if statuses[spare] != WORKING {
                statuses[self.slots[spare]] = 0;
            }
        }
    }
}
