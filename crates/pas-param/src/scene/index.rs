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
        let items = pieces.iter().map(Piece::bounds).zip(0..).collect();
        let mut index = Self { nodes: Vec::with_capacity(pieces.len() / 2 + 1), items };
        index.split(0..pieces.len());
        index
    }

    fn split(&mut self, range: std::ops::Range<usize>) {
        let items = &mut self.items[range.clone()];
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        let (node, leaf) = (self.nodes.len(), items.len() <= LEAF);
        self.nodes.push(Node { bounds, after: node + 1, items: if leaf { range.clone() } else { 0..0 } });
        if leaf {
            return;
        }
        let width = |axis: &usize| bounds.high[*axis] - bounds.low[*axis];
        let axis = (0..3).rev().max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let (half, middle) = (items.len() / 2, |item: &(Bounds, usize)| item.0.low[axis] + item.0.high[axis]);
        items.select_nth_unstable_by(half, |a, b| middle(a).total_cmp(&middle(b)));
        self.split(range.start..range.start + half);
        self.split(range.start + half..range.end);
        self.nodes[node].after = self.nodes.len();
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
