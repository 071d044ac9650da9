//! The fast preset: guided best-first trees from both ends, joined by a bridge that repair makes true.

mod bridge;
mod field;
mod guide;
mod project;
mod sampler;
pub(crate) mod steer;
mod tree;

use rand::RngExt;

use crate::guess::Guess;
use crate::planner::Planner;
use crate::search::{Rng, Strategy};
use crate::{PlanError, knob};
use bridge::Bridge;
use guide::{BACKWARD, FORWARD, Guide};
use steer::{Lane, Steerer};
use tree::Tree;

/// Two nodes, one of each tree, that a short bridge may join.
#[derive(Clone, Copy)]
struct Meeting {
    nodes: [usize; 2],
    /// Their squared distance, in spans.
    gap: f32,
}

pub(crate) struct Fast<'a> {
    planner: &'a Planner<'a>,
    episode: usize,
    guide: Guide<'a>,
    steerer: Steerer<'a>,
    projector: project::Projector,
    trees: Vec<Tree>,
    /// The goal's weights, if it is wide enough for a random rollout to land in.
    wide_goal: Vec<(usize, f32)>,
    /// A node that has landed in it.
    arrived: Option<usize>,
    meeting: Option<Meeting>,
    attempted: [usize; 2],
    direct: bool,
    expansions: usize,
    since_attempt: usize,
    attempts: usize,
    knots: Vec<f32>,
    point: Vec<f32>,
}

pub(crate) struct Choice {
    side: usize,
    node: usize,
}

pub(crate) struct Nominal {
    lane: Lane,
    arrives: bool,
}

impl<'a> Fast<'a> {
    pub fn new(planner: &'a Planner, episode: usize, rng: &mut Rng) -> Self {
        let (problem, scales) = (planner.problem, &planner.scales);
        let (model, goal, guide) = (problem.model(), problem.goal(), Guide::new(problem, scales));
        let mut wide_goal: Vec<_> =
            (0..model.states()).map(|i| (i, goal.weight(model, i) as f32)).filter(|w| w.1 > 0.0).collect();
        let share =
            |&(i, weight): &(usize, f32)| (goal.tolerance / f64::from(weight) / scales.span[i]).min(1.0);
        if wide_goal.iter().map(share).product::<f64>() < 2e-3 {
            wide_goal.clear();
        }
        let root = Tree::new(
            model,
            problem.start(),
            guide.to_go(FORWARD, problem.start()).unwrap_or(0.0),
            guide.cell(problem.start()),
        );
        let direct = match knob!("MODE", 0.0) as usize {
            1 => true,
            2 => false,
            _ => episode.is_multiple_of(2) == (wide_goal.is_empty() || root.nodes[0].to_go > 8.0),
        };
        Self {
            steerer: Steerer::new(problem, scales, rng),
            projector: Default::default(),
            trees: vec![root],
            planner,
            episode,
            guide,
            wide_goal,
            direct,
            arrived: None,
            meeting: None,
            attempted: [0; 2],
            expansions: 0,
            since_attempt: 0,
            attempts: 0,
            knots: Vec::new(),
            point: Vec::new(),
        }
    }

    fn map(&mut self, rng: &mut Rng) {
        if !self.guide.mapped {
            self.guide.map(self.episode, rng);
            let far = self.guide.to_go(FORWARD, self.planner.problem.start());
            self.trees[FORWARD].reorder(|x| self.guide.to_go(FORWARD, x).or(far).unwrap_or(1e3));
        }
    }

    fn plant_backward(&mut self, rng: &mut Rng) {
        self.map(rng);
        self.guide.map_backward();
        let (model, goal) = (self.planner.problem.model(), &self.planner.problem.goal().state);
        self.trees.push(Tree::new(
            model,
            goal,
            self.guide.to_go(BACKWARD, goal).unwrap_or(1e3),
            self.guide.cell(goal),
        ));
        self.meet(BACKWARD);
        self.meet(FORWARD);
    }

    /// Looks for a meeting with each of the side's new nodes.
    fn meet(&mut self, side: usize) {
        while self.trees.len() == 2 && self.trees[side].embedded_count < self.trees[side].nodes.len() {
            let node = self.trees[side].embedded_count;
            self.guide.embed(self.trees[side].state(node), &mut self.point);
            self.trees[side].embed(&self.point);
            let (other, gap) = self.trees[1 - side].nearest(&self.point);
            let nodes = if side == FORWARD { [node, other] } else { [other, node] };
            let gap = gap
                + knob!("GAPD", 0.002) as f32
                    * (self.trees[0].nodes[nodes[0]].depth + self.trees[1].nodes[nodes[1]].depth) as f32
                    / 12.0;
            if gap < self.meeting.map_or(f32::INFINITY, |best| best.gap)
                && self
                    .guide
                    .in_sight(self.trees[FORWARD].state(nodes[0]), self.trees[BACKWARD].state(nodes[1]))
            {
                self.meeting = Some(Meeting { nodes, gap });
            }
        }
    }

    /// Makes the stages pushed on a tree, which end at `x`, a child of `parent`.
    fn end_segment(&mut self, side: usize, parent: usize, x: &[f64]) -> usize {
        let to_go = self.guide.to_go(side, x).unwrap_or(self.trees[side].nodes[parent].to_go);
        self.trees[side].append(parent, to_go, self.guide.cell(x))
    }

    /// The batch's best lane and its score. One that dies is cut well short of that.
    fn best_lane(&self, side: usize, blocks: usize) -> Option<(Lane, f32)> {
        let (mut best, mut x) = (None, [0.0; 64]);
        let (x, full) = (&mut x[..self.planner.problem.model().states()], self.steerer.batch.stages);
        let mut least = f32::INFINITY;
        for mut lane in (0..blocks).flat_map(|block| self.steerer.lanes(block)) {
            let mut score = 0.0;
            if lane.stages < full {
                lane.stages = (lane.stages as f64 * knob!("CUT", 0.8)) as usize;
                score += knob!("DEAD", 0.1) as f32;
            }
            if lane.stages == 0 {
                continue;
            }
            self.steerer.state(lane, x);
            score += self.guide.to_go(side, x).unwrap_or(f32::INFINITY);
            if score < least {
                score += self.trees[side].crowding(self.guide.cell(x));
                if score < least {
                    (best, least) = (Some(lane), score);
                }
            }
        }
        best.map(|lane| (lane, least))
    }
}

impl Strategy for Fast<'_> {
    type Choice = Choice;
    type Seed = usize;
    type Nominal = Nominal;

    fn choose(&mut self, rng: &mut Rng) -> Option<Choice> {
        let trip = (self.trees[FORWARD].nodes[0].to_go as usize).min(1000);
        let share = (knob!("SHARE", 300.0) as usize + 20 * trip) * (1 + self.episode / 2).min(16);
        if self.direct && self.attempts > 0
            || self.expansions > share && self.since_attempt == 0
            || self.expansions > 2 * share
        {
            return None;
        }
        let alone = if self.wide_goal.is_empty() { 0 } else { knob!("ALONE", 100.0) as usize + 10 * trip };
        if !self.direct && self.trees.len() == 1 && self.expansions >= alone {
            self.plant_backward(rng);
        }
        self.expansions += 1;
        self.since_attempt += 1;
        let side = self.expansions % self.trees.len();
        Some(Choice { side, node: self.trees[side].select() })
    }

    fn project(&mut self, &Choice { side, node }: &Choice) -> Result<Option<usize>, PlanError> {
        let (problem, scales, tree) = (self.planner.problem, &self.planner.scales, &mut self.trees[side]);
        if self.direct {
            return Ok(None);
        }
        if side == BACKWARD
            || !problem.model().spec().linear
            || tree.nodes[node].penalty + tree.crowding(tree.nodes[node].cell) < knob!("PROJ", 0.6) as f32
        {
            return Ok(Some(node));
        }
        let target = self.guide.ahead(tree.state(node), knob!("AHEAD", 0.3) * scales.span[0]);
        let Some((anchor, motion)) = self.projector.closest(problem, scales, tree, node, &target) else {
            return Ok(Some(node));
        };
        tree.nodes[node].penalty += knob!("PEN", 0.3) as f32;
        for step in (0..motion.len()).step_by(scales.hold) {
            let mean =
                |j| (step..step + scales.hold).map(|k| motion.action(k)[j]).sum::<f64>() / scales.hold as f64;
            tree.push_stage(motion.state(step + scales.hold), (0..problem.model().actions()).map(mean));
        }
        Ok(Some(self.end_segment(side, anchor, motion.end())))
    }

    fn steer(
        &mut self,
        &Choice { side, .. }: &Choice,
        &node: &usize,
        rng: &mut Rng,
    ) -> Result<Option<Nominal>, PlanError> {
        let stages = rng.random_range(knob!("SMIN", 8.0) as usize..=knob!("SMAX", 18.0) as usize);
        self.steerer.aim(self.trees[side].state(node), stages, side == FORWARD);
        let (mut best, blocks) = (None, knob!("BLOCKS", 1.0) as usize);
        for round in 0..knob!("ROUNDS", 2.0) as usize {
            self.steerer.run(
                &self.planner.options.backend,
                blocks,
                (round > 0).then_some(&self.knots),
                node == 0,
            )?;
            if side == FORWARD
                && !self.wide_goal.is_empty()
                && let Some(lane) = self
                    .steerer
                    .arrival(&self.wide_goal, 0.999 * self.planner.problem.goal().tolerance as f32)
            {
                return Ok(Some(Nominal { lane, arrives: true }));
            }
            best = self.best_lane(side, blocks);
            let Some((lane, _)) = best else { break };
            self.knots.clear();
            self.knots.extend(self.steerer.knots(lane));
        }
        let parent = &mut self.trees[side].nodes[node];
        let gain = best.map_or(f32::NEG_INFINITY, |(_, score)| parent.to_go - score);
        parent.penalty += if best.is_none() { knob!("PENDEAD", 1.0) } else { knob!("PEN", 0.3) } as f32;
        if gain < knob!("STUCK", 0.05) as f32 && self.expansions > knob!("LAZY", 3.0) as usize {
            self.map(rng);
        }
        Ok(best.map(|(lane, _)| Nominal { lane, arrives: false }))
    }

    fn append(
        &mut self,
        Choice { side, .. }: Choice,
        mut node: usize,
        Nominal { lane, arrives }: Nominal,
        _: &mut Rng,
    ) -> Result<(), PlanError> {
        let mut x = [0.0; 64];
        let x = &mut x[..self.planner.problem.model().states()];
        let parts = if arrives { 1 } else { lane.stages.div_ceil(knob!("PART", 4.0) as usize) };
        for part in 0..parts {
            for stages in lane.stages * part / parts + 1..=lane.stages * (part + 1) / parts {
                self.steerer.state(Lane { stages, ..lane }, x);
                self.trees[side].push_stage(x, self.steerer.action(Lane { stages, ..lane }));
            }
            node = self.end_segment(side, node, x);
        }
        self.arrived = arrives.then_some(node);
        self.meet(side);
        Ok(())
    }

    fn test_goal(&mut self, rng: &mut Rng) -> Result<Option<Guess>, PlanError> {
        let (problem, scales) = (self.planner.problem, &self.planner.scales);
        let due = self.meeting.filter(|meeting| {
            self.since_attempt as f32
                >= (meeting.gap * knob!("WAIT", 300.0) as f32).min(knob!("WAITMAX", 150.0) as f32)
        });
        if self.arrived.is_none() && due.is_none() && !self.direct {
            return Ok(None);
        }
        (self.attempts, self.since_attempt, self.meeting) = (self.attempts + 1, 0, None);
        let (mut guess, stage_time) =
            (Guess::new(problem.model(), problem.start()), scales.hold as f64 * problem.model().dt());
        if self.direct {
            self.map(rng);
        }
        guess.hurry = self.attempts <= 2 && self.episode % 8 < 6;
        let daring = (self.episode as f64 / 4.0).min(1.0);
        let bridge = Bridge { problem, scales, trim: &self.steerer.sampler.trim, daring };
        if let Some(node) = self.arrived.take() {
            self.trees[FORWARD].write_outward(node, stage_time, &mut guess);
            (guess.executable, guess.free_time, self.attempted) = (true, false, [node, 0]);
        } else if let Some(Meeting { nodes, gap }) = due {
            if knob!("TRACE", 0.0) > 0.0 {
                eprintln!("meet gap {gap:.3} exp {}", self.expansions);
            }
            let (from, to) = (self.trees[FORWARD].state(nodes[0]), self.trees[BACKWARD].state(nodes[1]));
            self.trees[FORWARD].write_outward(nodes[0], stage_time, &mut guess);
            if gap > knob!("LONG", 2.0) as f32 {
                bridge.span(&mut guess, to, &[self.guide.position(from), self.guide.position(to)], rng);
            } else {
                bridge.close(&mut guess, to);
            }
            self.trees[BACKWARD].write_inward(nodes[1], stage_time, &mut guess);
            self.attempted = nodes;
        } else {
            bridge.span(&mut guess, &problem.goal().state, &self.guide.route(problem.start()), rng);
        }
        Ok(Some(guess))
    }

    fn repair_failed(&mut self, _: usize) {
        for (tree, node) in self.trees.iter_mut().zip(self.attempted) {
            for node in tree.ancestry(node).collect::<Vec<_>>() {
                tree.nodes[node].penalty += 0.5;
            }
        }
    }

    fn closest(&self) -> f64 {
        let tree = &self.trees[FORWARD];
        (0..tree.nodes.len())
            .map(|node| self.planner.problem.goal_error(tree.state(node)))
            .fold(f64::INFINITY, f64::min)
    }
}
