//! A bounding-volume tree over a scene's pieces.

use super::Piece;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

impl Bounds {
    const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline(always)]
    pub fn around(center: [f64; 3], half: [f64; 3]) -> Self {
        Self {
            low: std::array::from_fn(|i| center[i] - half[i]),
            high: std::array::from_fn(|i| center[i] + half[i]),
        }
    }

    #[inline(always)]
    pub fn grown(self, by: f64) -> Self {
        Self {
            low: std::array::from_fn(|i| self.low[i] - by),
            high: std::array::from_fn(|i| self.high[i] + by),
        }
    }

    #[inline(always)]
    pub fn union(mut self, other: Self) -> Self {
        for i in 0..3 {
            self.low[i] = if other.low[i] < self.low[i] { other.low[i] } else { self.low[i] };
            self.high[i] = if other.high[i] > self.high[i] { other.high[i] } else { self.high[i] };
        }
        self
    }

    #[inline(always)]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, i| all & (self.low[i] <= other.high[i]) & (other.low[i] <= self.high[i]))
    }
}

/// Nodes in depth-first order, so that a query needs no stack.
#[derive(Debug)]
pub(super) struct Index {
    nodes: Vec<Node>,
    /// Each piece's bounds and number, in the order of the leaves.
    items: Vec<(Bounds, usize)>,
}

#[derive(Debug)]
struct Node {
    bounds: Bounds,
    /// The first node that is not below this one.
    after: usize,
    /// A leaf's items. Empty for an inner node.
    items: std::ops::Range<usize>,
}

const LEAF: usize = 8;

impl Index {
    pub fn new(pieces: &[Piece]) -> Self {
        let (nodes, items) = (Vec::with_capacity(pieces.len() / 2 + 1), Vec::with_capacity(pieces.len()));
        let mut index = Self { nodes, items };
        index.split(pieces, &mut (0..pieces.len() as u64).collect::<Vec<_>>());
        index
    }

    /// Adds the subtree of some pieces, and returns its bounds. A key has a piece's number in its low half,
    /// and its place on a Z-order curve in its high half.
    fn split(&mut self, pieces: &[Piece], keys: &mut [u64]) -> Bounds {
        let (node, first) = (self.nodes.len(), self.items.len());
        self.nodes.push(Node { bounds: Bounds::EMPTY, after: 0, items: 0..0 });
        let (bounds, items) = if keys.len() <= LEAF {
            self.items.extend(keys.iter().map(|&key| (pieces[number(key)].bounds(), number(key))));
            (
                self.items[first..].iter().fold(Bounds::EMPTY, |all, item| all.union(item.0)),
                first..self.items.len(),
            )
        } else {
            let differing =
                |keys: &[u64]| (keys[0] ^ keys[keys.len() - 1]).checked_ilog2().filter(|&bit| bit >= 32);
            if differing(keys).is_none() {
                sort_along_curve(pieces, keys);
            }
            let half =
                differing(keys).map_or(keys.len() / 2, |bit| keys.partition_point(|key| key >> bit & 1 == 0));
            let (low, high) = keys.split_at_mut(half);
            (self.split(pieces, low).union(self.split(pieces, high)), 0..0)
        };
        self.nodes[node] = Node { bounds, after: self.nodes.len(), items };
        bounds
    }

    #[inline(always)]
    pub fn overlapping(&self, pieces: &[Piece], region: Bounds, mut visit: impl FnMut(&Piece)) {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            if !node.bounds.overlaps(&region) {
                at = node.after;
                continue;
            }
            at += 1;
            // Gathering the hits first keeps the tests free of unpredictable branches.
            let items = &self.items[node.items.clone()];
            let mut hits =
                items.iter().rev().fold(0_u32, |hits, item| hits << 1 | u32::from(item.0.overlaps(&region)));
            while hits != 0 {
                visit(&pieces[items[hits.trailing_zeros() as usize].1]);
                hits &= hits - 1;
            }
        }
    }
}

fn number(key: u64) -> usize {
    key as u32 as usize
}

/// Places the pieces on a curve through 1024 cells a side of the cube around their centres.
fn sort_along_curve(pieces: &[Piece], keys: &mut [u64]) {
    let centres = keys.iter().map(|&key| Bounds::around(pieces[number(key)].center, [0.0; 3]));
    let Bounds { low, high } = centres.fold(Bounds::EMPTY, Bounds::union);
    let per_cell = 1023.0 / (0..3).map(|axis| high[axis] - low[axis]).fold(1e-30, f64::max);
    for key in keys.iter_mut() {
        let centre = pieces[number(*key)].center;
        let digits = |axis: usize| {
            // Each step moves half of the bits further up, until two zeros lie between every pair.
            let steps = [(16, 0x0300_00FF), (8, 0x0300_F00F), (4, 0x030C_30C3), (2, 0x0924_9249)];
            let cell = ((centre[axis] - low[axis]) * per_cell) as u32;
            steps.into_iter().fold(cell, |bits, (shift, mask)| (bits | bits << shift) & mask) << axis
        };
        *key = u64::from(digits(0) | digits(1) | digits(2)) << 32 | number(*key) as u64;
    }
    keys.sort_unstable();
}
