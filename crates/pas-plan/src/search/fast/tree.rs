//! A flat tree of segments, grown from the start or backwards from the goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pas_dyn::Model;
use pas_dyn::simd::F32s;
use pas_dyn::simd::fearless_simd::{f32x16, prelude::*};
use pas_dyn::vectorized;

use super::tuning::TUNING;
use crate::repair::Guess;

/// Cells share this many counters of visits.
const COUNTERS: usize = 2048;

pub(super) struct Node {
    pub parent: usize,
    /// Its segment's stages, in the tree's arrays. The last one's state is the node's own.
    stages: std::ops::Range<usize>,
    /// The stages from the root to here.
    pub depth: usize,
    /// The estimated horizons from here to the other root.
    pub to_go: f32,
    /// What its fruitless expansions and repairs have cost it.
    pub penalty: f32,
    pub cell: usize,
}

pub(super) struct Tree {
    model: Model,
    pub nodes: Vec<Node>,
    /// For each stage, the state that it ends at and then its action.
    stages: Vec<f64>,
    /// The nodes by their priority when last seen, which only worsens.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    visits: Vec<u8>,
    /// The nodes' embeddings, sixteen to a block, for [`nearest`](Self::nearest).
    embedded: Vec<F32s>,
    pub embedded_count: usize,
}

impl Tree {
    pub fn new(model: &Model, root: &[f64], to_go: f32, cell: usize) -> Self {
        let mut stages = Vec::with_capacity(128 * (model.states() + model.actions()));
        stages.extend(root);
        stages.resize(model.states() + model.actions(), 0.0);
        let mut nodes = Vec::with_capacity(32);
        nodes.push(Node { parent: 0, stages: 0..1, depth: 0, to_go, penalty: 0.0, cell });
        let mut tree = Self {
            model: model.clone(),
            nodes,
            stages,
            queue: BinaryHeap::with_capacity(32),
            visits: vec![0; COUNTERS],
            embedded: Vec::new(),
            embedded_count: 0,
        };
        tree.enqueue(0);
        tree
    }

    fn stage(&self, stage: usize) -> (&[f64], &[f64]) {
        let width = self.model.states() + self.model.actions();
        self.stages[stage * width..][..width].split_at(self.model.states())
    }

    pub fn state(&self, node: usize) -> &[f64] {
        self.stage(self.nodes[node].stages.end - 1).0
    }

    /// What it costs to be in a cell where the tree has already been expanded.
    #[inline]
    pub fn crowding(&self, cell: usize) -> f32 {
        f32::from(self.visits[cell % COUNTERS]) * TUNING.crowding
    }

    fn priority(&self, node: usize) -> u32 {
        let node = &self.nodes[node];
        // The bits of numbers that are not negative sort as the numbers do.
        (node.to_go + node.penalty + self.crowding(node.cell)).to_bits()
    }

    /// Whether the node just selected, or another in its cell, has been expanded before.
    pub fn was_tried(&self, node: usize) -> bool {
        self.visits[self.nodes[node].cell % COUNTERS] > 1
    }

    fn enqueue(&mut self, node: usize) {
        self.queue.push(Reverse((self.priority(node), node as u32)));
    }

    /// Sorts the nodes afresh, by a new estimate of the way to go.
    pub fn reorder(&mut self, to_go: impl Fn(&[f64]) -> f32) {
        self.queue.clear();
        for node in 0..self.nodes.len() {
            self.nodes[node].to_go = to_go(self.state(node));
            self.enqueue(node);
        }
    }

    /// The most promising node, whose cell then counts as visited.
    pub fn select(&mut self) -> usize {
        while let Some(&Reverse((seen, node))) = self.queue.peek() {
            let node = node as usize;
            if seen == self.priority(node) {
                let visits = &mut self.visits[self.nodes[node].cell % COUNTERS];
                *visits = visits.saturating_add(1);
                return node;
            }
            self.queue.pop();
            self.enqueue(node);
        }
        0
    }

    /// Adds a stage to the segment that the next [`append`](Self::append) ends.
    pub fn push_stage(&mut self, state: &[f64], action: impl Iterator<Item = f64>) {
        self.stages.extend(state);
        self.stages.extend(action);
    }

    pub fn last_pushed(&self) -> &[f64] {
        &self.stages[self.stages.len() - self.model.states() - self.model.actions()..][..self.model.states()]
    }

    /// Makes the stages pushed since the last node a child of `parent`.
    pub fn append(&mut self, parent: usize, to_go: f32, cell: usize) -> usize {
        let stages = self.nodes[self.nodes.len() - 1].stages.end
            ..self.stages.len() / (self.model.states() + self.model.actions());
        let depth = self.nodes[parent].depth + stages.len();
        self.nodes.push(Node { parent, stages, depth, to_go, penalty: 0.0, cell });
        self.enqueue(self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    /// The action of each step of `node`'s segment.
    pub fn step_actions(&self, node: usize, hold: usize) -> Vec<f64> {
        self.nodes[node]
            .stages
            .clone()
            .flat_map(|stage| std::iter::repeat_n(self.stage(stage).1, hold))
            .flatten()
            .copied()
            .collect()
    }

    /// The nodes from `node` up to the root, which is left out.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent)).take_while(|&node| node != 0)
    }

    /// Adds `penalty` to `node` and each of its ancestors below the root.
    pub fn penalise_ancestry(&mut self, mut node: usize, penalty: f32) {
        while node != 0 {
            self.nodes[node].penalty += penalty;
            node = self.nodes[node].parent;
        }
    }

    /// Continues `guess` from the root out to `node`.
    pub fn write_outward(&self, node: usize, stage_time: f64, guess: &mut Guess) {
        for &node in self.ancestry(node).collect::<Vec<_>>().iter().rev() {
            for (state, action) in self.nodes[node].stages.clone().map(|stage| self.stage(stage)) {
                guess.push(action, stage_time, state);
            }
            guess.end_segment();
        }
    }

    /// Continues `guess` from `node` in to the root, for a tree that was grown backwards in time.
    pub fn write_inward(&self, node: usize, stage_time: f64, guess: &mut Guess) {
        for Node { parent, stages, .. } in self.ancestry(node).map(|node| &self.nodes[node]) {
            guess.end_segment();
            for stage in stages.clone().rev() {
                let state = if stage == stages.start { self.state(*parent) } else { self.stage(stage - 1).0 };
                guess.push(self.stage(stage).1, stage_time, state);
            }
        }
    }

    /// Makes the next node findable at `point`.
    pub fn embed(&mut self, point: &[f32]) {
        let (block, lane) = (self.embedded_count / 16, self.embedded_count % 16);
        self.embedded.resize((block + 1) * point.len(), F32s::splat(1e18));
        self.embedded[block * point.len()..]
            .iter_mut()
            .zip(point)
            .for_each(|(lanes, value)| lanes.0[lane] = *value);
        self.embedded_count += 1;
    }

    /// The embedded node nearest to `point`, and its squared distance. Trees are small, so it reads all.
    pub fn nearest(&self, point: &[f32]) -> (usize, f32) {
        let mut best = (0, f32::INFINITY);
        vectorized!(simd => for (block, lanes) in self.embedded.chunks_exact(point.len()).enumerate() {
            let mut square = f32x16::splat(simd, 0.0);
            for (lanes, value) in lanes.iter().zip(point) {
                let off = lanes.load(simd) - *value;
                square = off.mul_add(off, square);
            }
            if square.simd_lt(best.1).any_true() {
                let least = square.reduce_min();
                best = ((16 * block + square.simd_eq(least).to_bitmask().trailing_zeros() as usize).min(self.embedded_count - 1), least);
            }
        });
        best
    }
}
