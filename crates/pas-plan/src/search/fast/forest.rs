//! The tree from the start and the tree from the goal, with their guidance and their nearest meeting.

use super::tree::Tree;
use super::tuning::TUNING;
use crate::guidance::{BACKWARD, FORWARD, Guide};
use crate::options::Rng;
use crate::problem::{Problem, Scales};
use crate::search::steer::{Lane, Steerer};

/// The estimate for a node that the grid knows no way from.
const LOST: f32 = 1e3;
/// Two nodes, one of each tree, that a bridge may join.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub nodes: [usize; 2],
    /// Their squared distance, in spans.
    pub gap: f32,
}

pub(super) struct Forest<'a> {
    problem: &'a Problem,
    pub guide: Guide<'a>,
    /// The forward tree and, once planted, the backward one.
    pub trees: Vec<Tree>,
    /// The best meeting since this was last taken.
    pub meeting: Option<Meeting>,
    state: Vec<f64>,
    point: Vec<f32>,
}

impl<'a> Forest<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, episode: usize) -> Self {
        let (guide, state) = (Guide::new(problem, scales, episode), problem.start().to_vec());
        let mut forest =
            Self { problem, guide, trees: Vec::with_capacity(2), meeting: None, state, point: Vec::new() };
        forest.plant(FORWARD, problem.start());
        forest
    }

    fn plant(&mut self, side: usize, root: &[f64]) {
        let to_go = self.guide.to_go(side, root).unwrap_or(LOST);
        self.trees.push(Tree::new(self.problem.model(), root, to_go, self.guide.cell(root)));
    }

    pub fn plant_backward(&mut self, rng: &mut Rng) {
        self.map(rng);
        self.guide.map_backward();
        self.plant(BACKWARD, self.problem.target());
        self.meet(BACKWARD);
        self.meet(FORWARD);
    }

    /// The estimated horizons from the start to the goal.
    pub fn trip(&self) -> f32 {
        self.trees[FORWARD].nodes[0].to_go
    }

    /// Moves from straight-line estimates to the grid's, if that is still to do.
    pub fn map(&mut self, rng: &mut Rng) {
        if self.guide.map(rng) {
            let trip = self.guide.to_go(FORWARD, self.problem.start()).unwrap_or(2.0 * self.trip());
            self.trees[FORWARD].reorder(|x| self.guide.to_go(FORWARD, x).unwrap_or(trip));
        }
    }

    /// The batch's most promising lane, and its estimate with what its end's cell adds.
    pub fn best_lane(&mut self, side: usize, steerer: &Steerer) -> Option<(Lane, f32)> {
        let (mut best, mut least) = (None, f32::INFINITY);
        for mut lane in steerer.lanes(0) {
            let died = lane.stages < steerer.batch.stages;
            if died {
                lane.stages = (lane.stages as f64 * TUNING.kept_of_dead) as usize;
            }
            if lane.stages == 0 {
                continue;
            }
            steerer.state(lane, &mut self.state);
            let mut score =
                self.guide.to_go(side, &self.state).unwrap_or(f32::INFINITY) + if died { 0.1 } else { 0.0 };
            if score < least {
                score += self.trees[side].crowding(self.guide.cell(&self.state));
            }
            if score < least {
                (best, least) = (Some(lane), score);
            }
        }
        best.map(|lane| (lane, least))
    }

    /// Adds `lane` below `node`, as one segment if it is to stay `whole`, and returns its last node.
    pub fn append(
        &mut self,
        side: usize,
        mut node: usize,
        steerer: &Steerer,
        lane: Lane,
        whole: bool,
    ) -> usize {
        let parts = if whole { 1 } else { lane.stages.div_ceil(TUNING.segment) };
        for part in 0..parts {
            for stages in lane.stages * part / parts + 1..=lane.stages * (part + 1) / parts {
                steerer.state(Lane { stages, ..lane }, &mut self.state);
                self.trees[side].push_stage(&self.state, steerer.action(Lane { stages, ..lane }));
            }
            node = self.end_segment(side, node);
        }
        node
    }

    /// Makes the stages last pushed on a tree a child of `parent`.
    pub fn end_segment(&mut self, side: usize, parent: usize) -> usize {
        let tree = &mut self.trees[side];
        let to_go = self.guide.to_go(side, tree.last_pushed()).unwrap_or(tree.nodes[parent].to_go);
        let child = tree.append(parent, to_go, self.guide.cell(tree.last_pushed()));
        self.meet(side);
        child
    }

    /// Looks in the other tree for a meeting with each of the side's new nodes.
    fn meet(&mut self, side: usize) {
        while self.trees.len() == 2 && self.trees[side].embedded_count < self.trees[side].nodes.len() {
            let node = self.trees[side].embedded_count;
            self.guide.embed(self.trees[side].state(node), &mut self.point);
            self.trees[side].embed(&self.point);
            let (other, gap) = self.trees[1 - side].nearest(&self.point);
            let nodes = if side == FORWARD { [node, other] } else { [other, node] };
            let [from, to] = [FORWARD, BACKWARD].map(|side| self.trees[side].state(nodes[side]));
            if gap < self.meeting.map_or(f32::INFINITY, |best| best.gap) && self.guide.in_sight(from, to) {
                self.meeting = Some(Meeting { nodes, gap });
            }
        }
    }
}
