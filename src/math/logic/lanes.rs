//! A diagram's probability at many points in one pass, on vector instructions.
//!
//! Each lane does the very operations of [`Diagram::chance`], and Rust never fuses them. So the bits
//! are the same as there, on every processor.

use super::diagram::Diagram;
use super::nodes::Node;
use crate::math::numerics::Chance;
use fearless_simd::{Level, dispatch};

/// The points of one pass. With more, the live nodes of a large diagram leave the cache.
pub const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

/// One node. Its edges lead to registers, and an odd one swaps a register's two sides.
struct Step {
    variable: u32,
    high: u32,
    low: u32,
    own: u32,
}

/// A diagram's nodes, each with a register that it gives up after its last parent. Far fewer values
/// are then alive than there are nodes, and they stay in the processor's cache.
pub struct Pass {
    steps: Vec<Step>,
    registers: usize,
    root: u32,
}

/// Adds the nodes under `edge` to `order`, depth first. Going down the low edge first keeps the
/// fewest alive in fault trees.
fn children_first(edge: u32, nodes: &[Node], is_seen: &mut [bool], order: &mut Vec<usize>) {
    let index = edge as usize / 2;
    if index > 0 && !std::mem::replace(&mut is_seen[index], true) {
        children_first(nodes[index].low, nodes, is_seen, order);
        children_first(nodes[index].high, nodes, is_seen, order);
        order.push(index);
    }
}

impl Pass {
    pub fn of(diagram: &Diagram) -> Self {
        let nodes = &diagram.nodes;
        let mut parents = vec![0u32; nodes.len()];
        let edges = nodes[1..].iter().flat_map(|node| [node.high, node.low]);
        for edge in edges.chain([diagram.root]) {
            parents[edge as usize / 2] += 1;
        }
        // The terminal has the first register.
        let mut register_of = vec![0u32; nodes.len()];
        let (mut free, mut registers) = (Vec::new(), 1);
        let mut steps = Vec::with_capacity(nodes.len());
        let mut order = Vec::with_capacity(nodes.len());
        children_first(
            diagram.root,
            nodes,
            &mut vec![false; nodes.len()],
            &mut order,
        );
        for index in order {
            let node = nodes[index];
            let [high, low] = [node.high, node.low].map(|edge| {
                let child = edge as usize / 2;
                parents[child] -= 1;
                if parents[child] == 0 {
                    free.push(register_of[child]);
                }
                register_of[child] | (edge & 1)
            });
            let own = free.pop().unwrap_or_else(|| {
                registers += 1;
                2 * (registers as u32 - 1)
            });
            register_of[index] = own;
            let variable = node.variable;
            steps.push(Step {
                variable,
                high,
                low,
                own,
            });
        }
        let root = register_of[diagram.root as usize / 2] | (diagram.root & 1);
        Self {
            steps,
            registers,
            root,
        }
    }

    /// The module's chance at each of the `points`, which are the chances of its variables.
    pub fn chances(&self, points: &[Vec<Chance>]) -> Vec<Chance> {
        let mut sides = vec![Lanes([0.0; LANES]); 2 * self.registers];
        let mut found = Vec::with_capacity(points.len());
        let level = Level::new();
        for points in points.chunks(LANES) {
            let of_variable = |variable: usize| {
                let chance = |lane: usize| points[lane % points.len()][variable];
                [
                    Lanes(std::array::from_fn(|lane| chance(lane).yes)),
                    Lanes(std::array::from_fn(|lane| chance(lane).no)),
                ]
            };
            let variables: Vec<_> = (0..points[0].len()).map(of_variable).collect();
            sides[..2].copy_from_slice(&[Lanes([1.0; LANES]), Lanes([0.0; LANES])]);
            dispatch!(level, _ => self.sum(&variables, &mut sides));
            let [Lanes(yes), Lanes(no)] = [0, 1].map(|side| sides[self.root as usize ^ side]);
            found.extend((0..points.len()).map(|lane| Chance::weighing(yes[lane], no[lane])));
        }
        found
    }

    /// It is inlined so that it is compiled for each kind of vector instructions.
    #[inline(always)]
    fn sum(&self, variables: &[[Lanes; 2]], sides: &mut [Lanes]) {
        for step in &self.steps {
            let [Lanes(yes), Lanes(no)] = &variables[step.variable as usize];
            let mut sums = [Lanes([0.0; LANES]); 2];
            for (side, Lanes(sum)) in sums.iter_mut().enumerate() {
                let Lanes(high) = &sides[step.high as usize ^ side];
                let Lanes(low) = &sides[step.low as usize ^ side];
                for lane in 0..LANES {
                    sum[lane] = yes[lane] * high[lane] + no[lane] * low[lane];
                }
            }
            sides[step.own as usize..][..2].copy_from_slice(&sums);
        }
    }
}
