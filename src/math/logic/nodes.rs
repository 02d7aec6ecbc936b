//! The node table and the cache of results that both kinds of decision diagram use.

/// The variable of a terminal, which comes after every other.
pub const BOTTOM: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub struct Node {
    pub variable: u32,
    pub high: u32,
    pub low: u32,
}

/// The table has reached its limit.
pub struct Full;

/// Every node comes after its children.
pub struct Table {
    pub nodes: Vec<Node>,
    /// Open addressing. A slot holds some bits of the hash above the node's number, which spares most looks at nodes.
    slots: Vec<u32>,
    /// Two operands and their result. A later pair may overwrite an earlier one.
    results: Vec<[u32; 3]>,
    pub limit: usize,
    /// How many results have been worked out, and the count at which the cache is next made larger.
    pub steps: usize,
    crowded_at: usize,
}

const MOST_RESULTS: usize = 1 << 25;
const NUMBER_BITS: u32 = 28;
pub const MOST_NODES: usize = (1 << NUMBER_BITS) - 1;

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
            nodes: vec![
                Node {
                    variable: BOTTOM,
                    high: 0,
                    low: 0
                };
                terminals
            ],
            slots: vec![0; 64],
            results: vec![[u32::MAX; 3]; 32],
            limit,
            steps: 0,
            crowded_at: 32,
        }
    }

    /// Where to start looking for a node, and its bits of hash.
    #[inline]
    fn home(&self, node: Node) -> (usize, u32) {
        let hash = hash(node.high, node.low, node.variable);
        (
            (hash >> 32) as usize & (self.slots.len() - 1),
            hash as u32 >> NUMBER_BITS << NUMBER_BITS,
        )
    }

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
        self.slots = vec![0; self.slots.len() * if self.slots.len() < 1 << 20 { 4 } else { 2 }];
        for (number, &node) in self
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| node.variable != BOTTOM)
        {
            let (mut slot, tag) = self.home(node);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = tag | number as u32;
        }
    }

    /// The cache grows with the work and not with the nodes. An operation can take many steps and make few nodes, and
    /// once its results no longer fit, it takes exponential time.
    #[cold]
    fn grow_cache(&mut self) {
        let size = self.results.len() * if self.results.len() < 1 << 18 { 4 } else { 2 };
        for entry @ [a, b, _] in std::mem::replace(&mut self.results, vec![[u32::MAX; 3]; size]) {
            let slot = self.result_slot(a, b);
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
        let [first, second, result] = self.results[self.result_slot(a, b)];
        (first == a && second == b).then_some(result)
    }

    #[inline]
    pub fn remember(&mut self, a: u32, b: u32, result: u32) {
        self.steps += 1;
        if self.steps > self.crowded_at {
            self.grow_cache();
        }
        let slot = self.result_slot(a, b);
        self.results[slot] = [a, b, result];
    }

    /// The nodes that `root` needs, numbered anew, and the new root. An edge has `flag_bits` below its node's number.
    pub fn extract(&self, root: u32, flag_bits: u32) -> (Vec<Node>, u32) {
        let mut numbers = vec![0u32; self.nodes.len()];
        numbers[(root >> flag_bits) as usize] = 1;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if numbers[index] == 1 || node.variable == BOTTOM {
                (
                    numbers[index],
                    numbers[(node.high >> flag_bits) as usize],
                    numbers[(node.low >> flag_bits) as usize],
                ) = (1, 1, 1);
            }
        }
        let moved = |edge: u32, numbers: &[u32]| {
            numbers[(edge >> flag_bits) as usize] << flag_bits | edge & ((1 << flag_bits) - 1)
        };
        let mut kept = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            if numbers[index] == 1 {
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
