//! The node table and the cache of results that both kinds of decision diagram use.

use crate::error::Error;

/// The variable of a terminal, which comes after every other.
pub const BOTTOM: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub struct Node {
    pub variable: u32,
    pub high: u32,
    pub low: u32,
}

impl Node {
    pub const TERMINAL: Self = Self {
        variable: BOTTOM,
        high: 0,
        low: 0,
    };
}

/// Two operands and their result.
#[derive(Clone, Copy)]
struct Cached {
    a: u32,
    b: u32,
    result: u32,
}

impl Cached {
    const VACANT: Self = Self {
        a: u32::MAX,
        b: u32::MAX,
        result: u32::MAX,
    };
}

/// The table has reached its limit.
pub struct Full;

pub fn too_large(limit: usize) -> Error {
    invalid!("the decision diagram outgrows the limit of {limit} nodes").hint(
        "raise `max_nodes` if there is memory for it, at about 40 bytes a node; or for a \
         fault tree or a block diagram, ask for `probability_bounds`",
    )
}

/// Every node comes after its children.
pub struct Table {
    pub nodes: Vec<Node>,
    /// Open addressing. A slot holds some bits of the hash above the node's number, which spares
    /// most looks at nodes. A vacant slot holds 0.
    slots: Vec<u32>,
    /// A later pair of operands may overwrite an earlier one.
    results: Vec<Cached>,
    pub limit: usize,
    /// How many results have been worked out, and the count at which the cache is next made larger.
    pub steps: usize,
    crowded_at: usize,
}

const MOST_RESULTS: usize = 1 << 25;
/// The bits of a slot that hold a node's number.
const NUMBER_BITS: u32 = 28;
pub const MOST_NODES: usize = (1 << NUMBER_BITS) - 1;
/// The first sizes of the slots and the cache. Sizes are powers of two, so a mask finds a place.
const FIRST_SLOTS: usize = 64;
const FIRST_RESULTS: usize = 32;
/// Each grows fourfold below these sizes, which spares copying, and twofold from then on, which
/// spares memory.
const MANY_SLOTS: usize = 1 << 20;
const MANY_RESULTS: usize = 1 << 18;

fn grown(size: usize, many: usize) -> usize {
    if size < many { 4 * size } else { 2 * size }
}

#[inline]
fn hash(a: u32, b: u32, c: u32) -> u64 {
    let mixed = (u64::from(a) << 32 | u64::from(b))
        .wrapping_add(u64::from(c).wrapping_mul(0xc2b2_ae3d_27d4_eb4f))
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl Table {
    /// A table that starts with so many terminals.
    pub fn new(terminals: usize, limit: usize) -> Self {
        Self {
            nodes: vec![Node::TERMINAL; terminals],
            slots: vec![0; FIRST_SLOTS],
            results: vec![Cached::VACANT; FIRST_RESULTS],
            limit,
            steps: 0,
            crowded_at: FIRST_RESULTS,
        }
    }

    /// Where to start looking for a node, and its bits of hash.
    #[inline]
    fn home(&self, node: Node) -> (usize, u32) {
        let hash = hash(node.high, node.low, node.variable);
        let slot = (hash >> 32) as usize & (self.slots.len() - 1);
        let tag = hash as u32 >> NUMBER_BITS << NUMBER_BITS;
        (slot, tag)
    }

    /// The number of a node, which is added if it is new.
    #[inline]
    pub fn number(&mut self, node: Node) -> Result<u32, Full> {
        let (mut slot, tag) = self.home(node);
        while self.slots[slot] != 0 {
            let number = self.slots[slot] ^ tag;
            if number >> NUMBER_BITS == 0 && self.nodes[number as usize] == node {
                return Ok(number);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        if self.nodes.len() >= self.limit {
            return Err(Full);
        }
        self.slots[slot] = tag | self.nodes.len() as u32;
        self.nodes.push(node);
        if 2 * self.nodes.len() > self.slots.len() {
            self.grow();
        }
        Ok(self.nodes.len() as u32 - 1)
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![0; grown(self.slots.len(), MANY_SLOTS)];
        for (number, &node) in self.nodes.iter().enumerate() {
            if node.variable == BOTTOM {
                continue;
            }
            let (mut slot, tag) = self.home(node);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = tag | number as u32;
        }
    }

    /// The cache grows with the work and not with the nodes. An operation can take many steps and
    /// make few nodes, and once its results no longer fit, it takes exponential time.
    #[cold]
    fn grow_cache(&mut self) {
        let size = grown(self.results.len(), MANY_RESULTS);
        for entry in std::mem::replace(&mut self.results, vec![Cached::VACANT; size]) {
            let slot = self.result_slot(entry.a, entry.b);
            self.results[slot] = entry;
        }
        self.crowded_at = if size < MOST_RESULTS {
            2 * size
        } else {
            usize::MAX
        };
    }

    #[inline]
    fn result_slot(&self, a: u32, b: u32) -> usize {
        (hash(a, b, 0) >> 32) as usize & (self.results.len() - 1)
    }

    #[inline]
    pub fn recall(&self, a: u32, b: u32) -> Option<u32> {
        let entry = self.results[self.result_slot(a, b)];
        (entry.a == a && entry.b == b).then_some(entry.result)
    }

    #[inline]
    pub fn remember(&mut self, a: u32, b: u32, result: u32) {
        self.steps += 1;
        if self.steps > self.crowded_at {
            self.grow_cache();
        }
        let slot = self.result_slot(a, b);
        self.results[slot] = Cached { a, b, result };
    }

    /// The nodes that `root` needs, numbered anew, and the new root. An edge has `flag_bits` below
    /// its node's number.
    pub fn extract(&self, root: u32, flag_bits: u32) -> (Vec<Node>, u32) {
        const NEEDED: u32 = 1;
        let target = |edge: u32| (edge >> flag_bits) as usize;
        // To spare memory, this first marks the nodes that are needed, and then holds their new
        // numbers.
        let mut numbers = vec![0u32; self.nodes.len()];
        numbers[target(root)] = NEEDED;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if numbers[index] == NEEDED || node.variable == BOTTOM {
                numbers[index] = NEEDED;
                numbers[target(node.high)] = NEEDED;
                numbers[target(node.low)] = NEEDED;
            }
        }
        let moved = |edge: u32, numbers: &[u32]| {
            let flags = edge & ((1 << flag_bits) - 1);
            (numbers[target(edge)] << flag_bits) | flags
        };
        let mut kept = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            if numbers[index] == NEEDED {
                numbers[index] = kept.len() as u32;
                kept.push(Node {
                    variable: node.variable,
                    high: moved(node.high, &numbers),
                    low: moved(node.low, &numbers),
                });
            }
        }
        (kept, moved(root, &numbers))
    }
}
