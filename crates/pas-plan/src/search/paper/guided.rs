//! A tree of composed, trusted sets for any robot: the paper's four steps, with guidance.
//!
//! It departs from the published algorithm where that fails on other robots than the paper's two:
//!
//! - Most nodes are chosen, and most targets placed, by the guidance's estimate of the way to go.
//! - Segments last about one manoeuvre, and are steered under a feedback that keeps fast rates in bounds.
//! - Each set has an LQR folded in and a proved tube, so its optimum is trusted and a true motion is near it.
//! - Only a node's last few segments stay free, so a program's size does not grow with the depth.
//! - The goal test passes within a gap that repair can close, and not only within the goal's tolerance.

use std::sync::Arc;
use std::time::Instant;

use pas_dyn::Trajectory;
use pas_param::{ActionSet, PiecewiseLinear, SetOptions};
use pas_solve::{Limits, Solver};
use pas_trust::{Deadline, Prover, TrustOptions, TrustedSet};
use rand::RngExt;

use super::answered;
use super::record::{PaperRecord, Timings};
use super::tuning::TUNING;
use super::window::Window;
use crate::guidance::{Bridge, FORWARD, Guide};
use crate::options::{Budget, Rng};
use crate::repair::Guess;
use crate::search::steer::{Lane, Steerer};
use crate::search::{Context, PlanError, Strategy};
use crate::sets::Workspace;

struct Node {
    window: Window,
    parent: usize,
    to_go: f32,
    penalty: f32,
    cell: usize,
}

pub(crate) struct Guided<'a> {
    context: Context<'a>,
    guide: Guide<'a>,
    steerer: Steerer<'a>,
    prover: Option<Prover>,
    workspace: Workspace,
    limits: Limits,
    deadline: Deadline,
    nodes: Vec<Node>,
    /// The expansions in each cell.
    visits: std::collections::HashMap<usize, f32>,
    expansions_left: usize,
    /// One over each span, and 0 for what the goal leaves free.
    per_span: Vec<f64>,
    episode: usize,
    /// The least estimate of any node, and whether the last expansion set it.
    least: f32,
    gaining: bool,
    /// The node nearest the goal that repair has not seen, with its squared gap, and the expansions since a repair.
    candidate: Option<(usize, f32)>,
    waited: usize,
    attempted: usize,
    timings: Timings,
}

impl<'a> Guided<'a> {
    pub fn new(context: Context<'a>, episode: usize, budget: &Budget, rng: &mut Rng) -> Self {
        let Context { problem, scales, options } = context;
        let mut guide = Guide::new(problem, scales, episode);
        guide.map(rng);
        let to_go = guide.to_go(FORWARD, problem.start()).unwrap_or(0.0);
        let (window, cell) = (Window::root(problem), guide.cell(problem.start()));
        let limits =
            budget.ends_at().map_or_else(Limits::default, |end| Limits::default().with_deadline(end));
        let mut workspace = Workspace::default();
        workspace.set_stiffness(TUNING.stiffness);
        workspace.set_limits(limits);
        let [first, for_trip, for_episode] = TUNING.expansions;
        let expansions = first + for_trip * to_go + for_episode * episode as f32;
        let left = budget
            .ends_at()
            .map_or(std::time::Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        Self {
            context,
            guide,
            steerer: Steerer::new(problem, scales, rng),
            prover: Prover::new(problem.model()),
            workspace,
            limits,
            deadline: Deadline::after(left, &options.cancel),
            nodes: vec![Node { window, parent: 0, to_go, penalty: 0.0, cell }],
            visits: Default::default(),
            expansions_left: (expansions as usize).min(TUNING.most_expansions),
            candidate: None,
            gaining: true,
            least: f32::INFINITY,
            episode,
            per_span: scales
                .span
                .iter()
                .enumerate()
                .map(|(i, span)| f64::from(problem.goal().weight(problem.model(), i) > 0.0) / span)
                .collect(),
            waited: 0,
            attempted: 0,
            timings: Timings::default(),
        }
    }

    /// What the last motion handed to repair came from.
    pub fn into_record(self) -> Option<PaperRecord> {
        let window = &self.nodes[self.attempted].window;
        Some(PaperRecord::new(window.whole_set()?, window.motion()?, &self.timings))
    }

    fn crowding(&self, cell: usize) -> f32 {
        self.visits.get(&cell).map_or(0.0, |visits| visits * TUNING.crowding)
    }

    /// The goal, or its state at a place some way along the route, and the weights to make for it with.
    fn target(&self, state: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Context { problem, scales, .. } = self.context;
        let (model, ahead) = (problem.model(), TUNING.ahead * scales.reach);
        let (target, [here, there]) =
            (self.guide.ahead(state, ahead), [state, problem.target()].map(|x| self.guide.position(x)));
        let away = (0..3).map(|axis| (here[axis] - there[axis]).powi(2)).sum::<f64>().sqrt();
        let rest = if away > ahead { TUNING.rest_weight } else { 1.0 };
        let weight = |i: usize| {
            let counts = f64::from(problem.goal().weight(model, i) > 0.0);
            counts * if scales.travels[i] { 1.0 } else { rest } / scales.span[i]
        };
        (target, (0..state.len()).map(weight).collect())
    }

    /// `window` with its point moved towards `target`: by a least-norm QP, or by the paper's LP on another back end.
    fn towards(
        &mut self,
        window: &Window,
        target: &[f64],
        weights: &[f64],
    ) -> Result<Option<Window>, PlanError> {
        let (began, set) = (Instant::now(), window.set());
        let optimum = match self.context.options.solver {
            Solver::Native => set.closest(target, weights, &mut self.workspace),
            solver => set.project(target, weights, solver, self.limits),
        };
        self.timings.programs.add(began);
        Ok(answered(optimum)?.and_then(|optimum| window.moved(&optimum.coordinates, TUNING.share)))
    }

    /// The most promising lane of the latest batch, and its estimate.
    fn best_lane(&self, target: Option<&[f64]>, state: &mut [f64]) -> Option<(f32, Lane)> {
        let scored = self.steerer.lanes(0).into_iter().filter_map(|mut lane| {
            let died = lane.stages < self.steerer.batch.stages;
            lane.stages =
                if died { (lane.stages as f64 * TUNING.kept_of_dead) as usize } else { lane.stages };
            (lane.stages > 0).then(|| self.steerer.state(lane, state))?;
            let estimate = match target {
                Some(target) => self.gap(state, target, |_| true).sqrt(),
                None => self.estimate(state)? + self.crowding(self.guide.cell(state)),
            };
            Some((estimate + if died { TUNING.tried } else { 0.0 }, lane))
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The trusted set about `nominal`, or `None` if it does not hold that: lanes miss a little between their stages.
    fn trusted_set(&mut self, nominal: Trajectory, first_step: usize, rng: &mut Rng) -> Option<ActionSet> {
        let Context { problem, scales, options } = self.context;
        let (model, mut trust) = (problem.model(), TrustOptions::default());
        let scene = problem.scene().later(first_step as f64 * model.dt());
        let shape = SetOptions::default().with_feedback(true).with_reach(TUNING.reach * scales.reach);
        let mut set =
            ActionSet::new(model, &scene, nominal, &PiecewiseLinear::new(TUNING.knots), &shape).ok()?;
        set.violation(&vec![0.0; set.dimension()]).ok().filter(|&by| by == 0.0)?;
        if model.spec().linear {
            return Some(set);
        }
        if let Some(tube) =
            self.prover.as_mut().and_then(|prover| prover.tube(&set, trust.zeta_max, &self.deadline))
        {
            return tube.confine(&mut set).ok().map(|()| set);
        }
        // No tube fits across a jump in the dynamics, so there the set is sampled and cut.
        (trust.seed, trust.backend, trust.cancel) =
            (rng.random(), options.backend.clone(), options.cancel.clone());
        (!self.deadline.has_passed()).then(|| TrustedSet::cut(set, &trust).ok().map(TrustedSet::into_set))?
    }

    /// The squared distance between two states, in spans. What the goal leaves free does not count.
    fn gap(&self, state: &[f64], target: &[f64], counts: impl Fn(usize) -> bool) -> f32 {
        let mut offset = [0.0; pas_dyn::MAX_COMPONENTS];
        self.context.problem.model().difference(state, target, &mut offset);
        self.per_span
            .iter()
            .enumerate()
            .filter(|&(i, _)| counts(i))
            .map(|(i, per_span)| (offset[i] * per_span).powi(2))
            .sum::<f64>() as f32
    }

    /// The guidance's estimate, with more weight on what is not a position.
    fn estimate(&self, state: &[f64]) -> Option<f32> {
        let Context { problem, scales, .. } = self.context;
        Some(
            self.guide.to_go(FORWARD, state)?
                + TUNING.rest_estimates[self.episode % TUNING.rest_estimates.len()]
                    * self.gap(state, problem.target(), |i| !scales.travels[i]).sqrt(),
        )
    }

    /// A state within a span of the goal's, at a place within a span of some node's.
    fn random_target(&self, rng: &mut Rng) -> Vec<f64> {
        let Context { problem, scales, .. } = self.context;
        let near = self.nodes[rng.random_range(0..self.nodes.len())].window.end();
        let draw = |i: usize| {
            let half = if problem.model().spec().states[i].kind == pas_dyn::Kind::Angle {
                std::f64::consts::PI
            } else {
                scales.span[i]
            };
            half * rng.random_range(-1.0..1.0) + if scales.travels[i] { near[i] } else { problem.target()[i] }
        };
        (0..near.len()).map(draw).collect()
    }
}

impl Strategy for Guided<'_> {
    /// A node, and a random target if it is not to make for the goal.
    type Choice = (usize, Option<Vec<f64>>);
    /// The node's set, with the point that its child carries on from.
    type Seed = Window;
    type Nominal = Trajectory;

    /// The most promising node while the tree gains on the goal, and else at times the nearest to a random target.
    fn choose(&mut self, rng: &mut Rng) -> Option<Self::Choice> {
        self.expansions_left = self.expansions_left.checked_sub(1)?;
        let target = (!std::mem::take(&mut self.gaining) && rng.random_bool(TUNING.exploration))
            .then(|| self.random_target(rng));
        let priority = |node: &Node| match &target {
            Some(target) => self.gap(node.window.end(), target, |_| true).sqrt() + node.penalty,
            None => node.to_go + node.penalty + self.crowding(node.cell),
        };
        let (chosen, _) = self.nodes.iter().map(priority).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        *self.visits.entry(self.nodes[chosen].cell).or_default() += 1.0;
        self.nodes[chosen].penalty += TUNING.doomed;
        Some((chosen, target))
    }

    /// A node keeps its point nearest the goal, so only a random target needs a program.
    fn project(&mut self, (node, target): &Self::Choice) -> Result<Option<Window>, PlanError> {
        let window = self.nodes[*node].window.clone();
        let Some(target) = target.as_ref().filter(|_| *node > 0) else { return Ok(Some(window)) };
        Ok(self.towards(&window, target, &self.per_span.clone())?.or(Some(window)))
    }

    fn steer(
        &mut self,
        (node, target): &Self::Choice,
        seed: &Window,
        rng: &mut Rng,
    ) -> Result<Option<Trajectory>, PlanError> {
        let Context { problem, scales, options } = self.context;
        let (mut state, mut least, mut actions) = (seed.end().to_vec(), f32::INFINITY, Vec::new());
        self.steerer.time = seed.steps() as f64 * problem.model().dt();
        for _ in 0..TUNING.batches {
            self.steerer.aim(seed.end(), rng.random_range(TUNING.stages.clone()), true);
            self.steerer.run(&options.backend, *node == 0)?;
            if let Some((estimate, lane)) =
                self.best_lane(target.as_deref(), &mut state).filter(|&(estimate, _)| estimate < least)
            {
                let steps = (0..lane.stages * scales.hold)
                    .map(|step| Lane { stages: step / scales.hold + 1, ..lane });
                (least, actions) = (estimate, steps.flat_map(|lane| self.steerer.action(lane)).collect());
            }
        }
        Ok(Trajectory::replay(problem.model(), seed.end(), actions)
            .ok()
            .filter(|nominal| !nominal.is_empty()))
    }

    fn append(
        &mut self,
        (parent, _): Self::Choice,
        seed: Window,
        nominal: Trajectory,
        rng: &mut Rng,
    ) -> Result<(), PlanError> {
        let began = Instant::now();
        let segment = self.trusted_set(nominal, seed.steps(), rng);
        self.timings.builds.add(began);
        let Some(mut window) = segment.and_then(|segment| seed.append(Arc::new(segment), TUNING.window))
        else {
            return Ok(());
        };
        let (target, weights) = self.target(window.end());
        let moved = self.towards(&window, &target, &weights)?;
        let estimate = |window: &Window| self.estimate(window.end()).unwrap_or(f32::MAX);
        if let Some(moved) = moved.filter(|moved| estimate(moved) < estimate(&window)) {
            window = moved;
        }
        let (to_go, cell, gap) = (
            estimate(&window),
            self.guide.cell(window.end()),
            self.gap(window.end(), self.context.problem.target(), |_| true),
        );
        (self.gaining, self.least) = (to_go < self.least, to_go.min(self.least));
        if self.candidate.is_none_or(|(_, least)| gap < least)
            && self.guide.in_sight(window.end(), self.context.problem.target())
        {
            self.candidate = Some((self.nodes.len(), gap));
        }
        self.nodes[parent].penalty += TUNING.tried - TUNING.doomed;
        self.nodes.push(Node { window, parent, to_go, penalty: 0.0, cell });
        Ok(())
    }

    /// A wide gap waits for the tree to do better.
    fn test_goal(&mut self, _: &mut Rng) -> Result<Option<Guess>, PlanError> {
        let Context { problem, scales, .. } = self.context;
        self.waited += 1;
        let widest = TUNING.widest_gap[0] + TUNING.widest_gap[1] * self.episode as f32;
        let due = (TUNING.gap_growth * self.waited as f32).min(widest);
        let Some((node, _)) = self.candidate.take_if(|(_, gap)| *gap <= due) else { return Ok(None) };
        (self.attempted, self.waited) = (node, 0);
        let window = &self.nodes[node].window;
        Ok(window.motion().map(|motion| {
            let mut guess = Guess::from_trajectory(problem.model(), &motion, &window.joints());
            let arrives = problem.goal_error(motion.end()) <= problem.goal().tolerance;
            (guess.executable, guess.hurry) = (arrives && problem.model().spec().linear, true);
            if !arrives {
                Bridge { problem, scales, trim: self.steerer.trim(), daring: 0.0 }
                    .close(&mut guess, problem.target());
            }
            guess
        }))
    }

    fn repair_failed(&mut self) {
        let mut node = self.attempted;
        while node != 0 {
            self.nodes[node].penalty += TUNING.unrepaired;
            node = self.nodes[node].parent;
        }
    }

    fn closest(&self) -> f64 {
        self.nodes
            .iter()
            .map(|node| self.context.problem.goal_error(node.window.end()))
            .fold(f64::INFINITY, f64::min)
    }
}
