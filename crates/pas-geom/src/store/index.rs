//! A tree of boxes with 64 children to a node, which finds a node's overlapping children in a few loads.
//!
//! A node cuts each axis into slabs, and keeps for each slab one word of the children that start by it and one
//! of those that end from it on. The children that a box may overlap are the AND of two words an axis.

use crate::shape::vector::{max, min};

const FAN: usize = 64;
const SLABS: usize = 64;

/// The least and greatest coordinates along x, y, z and time. They may be infinite.
pub(super) type Extent = [[f64; 2]; 4];

#[derive(Debug)]
pub(super) struct Index {
    axes: usize,
    nodes: Vec<Node>,
    /// Each node's axes.
    slabs: Vec<Slabs>,
    /// Each node's children: items in a leaf, and otherwise nodes. The root is the last node.
    children: Vec<u32>,
}

#[derive(Debug)]
struct Node {
    first: usize,
    is_leaf: bool,
}

#[derive(Debug)]
struct Slabs {
    scale: Scale,
    started: [u64; SLABS],
    unended: [u64; SLABS],
}

/// A rising map from coordinates to slabs. The first and last slabs take all that lies outside a range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    per_slab: f64,
}

impl Scale {
    pub fn new(low: f64, high: f64) -> Self {
        let (low, high) = if low <= high { (low, high) } else { (0.0, 0.0) };
        Self { low, per_slab: (SLABS - 3) as f64 / (high - low).max(1e-200) }
    }

    #[inline(always)]
    pub fn slab(self, at: f64) -> usize {
        min(max((at - self.low) * self.per_slab + 1.5, 0.0), (SLABS - 1) as f64) as u8 as usize % SLABS
    }
}

impl Index {
    /// An index of `count` items, by their first `axes` coordinates.
    pub fn new(count: usize, axes: usize, extent: impl Fn(usize) -> Extent) -> Self {
        let nodes = count.div_ceil(FAN - 1) + 1;
        let (slabs, children) = (Vec::with_capacity(nodes * axes), Vec::with_capacity(count + nodes));
        let mut index = Self { axes, nodes: Vec::with_capacity(nodes), slabs, children };
        let mut items: Vec<_> = (0..count as u32).map(|item| ([0.0; 4], item)).collect();
        if count > FAN {
            let finite = |[low, high]: [f64; 2]| {
                [(low + high) / 2.0, low, high].into_iter().find(|at| at.is_finite()).unwrap_or(0.0)
            };
            items.iter_mut().for_each(|item| item.0 = extent(item.1 as usize).map(finite));
        }
        index.add(&mut items, &extent);
        index
    }

    /// Adds the subtree of `items`, which come with their centres. Returns its extent and its root.
    fn add(&mut self, items: &mut [([f64; 4], u32)], extent: &impl Fn(usize) -> Extent) -> (Extent, u32) {
        let (is_leaf, mut children) = (items.len() <= FAN, Vec::with_capacity(items.len().min(FAN)));
        if is_leaf {
            children.extend(items.iter().map(|item| (extent(item.1 as usize), item.1)));
        } else {
            let size = FAN.pow((items.len() - 1).ilog(FAN));
            gather(items, size, self.axes);
            children.extend(items.chunks_mut(size).map(|group| self.add(group, extent)));
        }
        let mut whole = [[f64::INFINITY, f64::NEG_INFINITY]; 4];
        for axis in 0..self.axes {
            let mut finite = whole[axis];
            for at in children.iter().flat_map(|child| child.0[axis]) {
                whole[axis] = [min(whole[axis][0], at), max(whole[axis][1], at)];
                if at.is_finite() {
                    finite = [min(finite[0], at), max(finite[1], at)];
                }
            }
            let scale = Scale::new(finite[0], finite[1]);
            let mut slabs = Slabs { scale, started: [0; SLABS], unended: [0; SLABS] };
            for (bit, child) in children.iter().enumerate() {
                slabs.started[scale.slab(child.0[axis][0])] |= 1 << bit;
                slabs.unended[scale.slab(child.0[axis][1])] |= 1 << bit;
            }
            let (mut started, mut unended) = (0, 0);
            for slab in 0..SLABS {
                started |= slabs.started[slab];
                unended |= slabs.unended[SLABS - 1 - slab];
                (slabs.started[slab], slabs.unended[SLABS - 1 - slab]) = (started, unended);
            }
            self.slabs.push(slabs);
        }
        self.nodes.push(Node { first: self.children.len(), is_leaf });
        self.children.extend(children.iter().map(|child| child.1));
        (whole, self.nodes.len() as u32 - 1)
    }

    /// The items that overlap `region`, and a few that come near it.
    #[inline(always)]
    pub fn near(&self, region: Extent) -> Near<'_> {
        let mut near =
            Near { index: self, region, node: self.nodes.len() - 1, hits: 0, above: [(0, 0); 4], depth: 0 };
        near.hits = near.hits_of(near.node);
        near
    }
}

/// Orders `items` so that each `size` in a row lie together, by halving them across their longest side.
fn gather(items: &mut [([f64; 4], u32)], size: usize, axes: usize) {
    if items.len() <= size {
        return;
    }
    let (mut low, mut high) = (items[0].0, items[0].0);
    for (center, _) in items.iter() {
        (0..4).for_each(|i| (low[i], high[i]) = (min(low[i], center[i]), max(high[i], center[i])));
    }
    let axis = (0..axes).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
    let half = items.len().div_ceil(size) / 2 * size;
    items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (first, second) = items.split_at_mut(half);
    gather(first, size, axes);
    gather(second, size, axes);
}

pub(super) struct Near<'a> {
    index: &'a Index,
    region: Extent,
    node: usize,
    /// The node's children that are yet to be visited, and the same for the nodes above it.
    hits: u64,
    above: [(usize, u64); 4],
    depth: usize,
}

impl Near<'_> {
    #[inline(always)]
    fn hits_of(&self, node: usize) -> u64 {
        let axes = &self.index.slabs[node * self.index.axes..][..self.index.axes];
        axes.iter().zip(&self.region).fold(u64::MAX, |hits, (slabs, &[low, high])| {
            hits & slabs.started[slabs.scale.slab(high)] & slabs.unended[slabs.scale.slab(low)]
        })
    }
}

impl Iterator for Near<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        loop {
            while self.hits == 0 {
                self.depth = self.depth.checked_sub(1)?;
                (self.node, self.hits) = self.above[self.depth];
            }
            let node = &self.index.nodes[self.node];
            let child = self.index.children[node.first + self.hits.trailing_zeros() as usize] as usize;
            self.hits &= self.hits - 1;
            if node.is_leaf {
                return Some(child);
            }
            self.above[self.depth] = (self.node, self.hits);
            (self.node, self.hits, self.depth) = (child, self.hits_of(child), self.depth + 1);
        }
    }
}
