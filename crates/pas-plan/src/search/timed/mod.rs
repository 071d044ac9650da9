//! Fits a plan for the still world, the *reference*, between things that move.
//!
//! A search in space and time drives the reference at any pace, and leaves it where the robot's own actions can.
//! The optimiser makes that motion exact. It can also bend the reference with no search, for any robot.

mod beam;
mod controls;
mod exact;
mod moves;
mod reference;
mod tuning;

use pas_dyn::{Model, Trajectory};
use pas_param::Scene;
use pas_param::geom::{Motion, Shape, Verdict};
use pas_param::scene::{place_of, shapes};

use super::{Context, Stats};
use crate::options::{Budget, Rng};
use crate::problem::{Problem, Scales, TOLERANCE};
use crate::repair::Guess;
use crate::verify::{accepted, verified};
use controls::Controls;
use moves::Moves;
use tuning::Tuning;

/// The obstacles that barred a search's way, each with how often.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blockers(pub Vec<(usize, usize)>);

impl Blockers {
    fn add(&mut self, obstacle: usize) {
        match self.0.iter_mut().find(|(known, _)| *known == obstacle) {
            Some((_, count)) => *count += 1,
            None => self.0.push((obstacle, 1)),
        }
    }
}

/// One episode among moving obstacles, and what it has learnt.
pub(crate) struct Timed<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    budget: &'a Budget<'a>,
    shapes: Vec<Shape>,
    /// The time until which the robot must be able to remain at its last state, as one of a fleet must.
    stay: Option<f64>,
    pub blockers: Blockers,
    /// The least goal error reached.
    pub closest: f64,
    pub stats: Stats,
}

impl<'a> Timed<'a> {
    pub fn new(
        Context { problem, scales, .. }: Context<'a>,
        stay: Option<f64>,
        budget: &'a Budget<'a>,
    ) -> Self {
        let (shapes, closest) = (shapes(problem.model()), problem.goal_error(problem.start()));
        Self {
            problem,
            scales,
            budget,
            shapes,
            stay,
            blockers: Blockers::default(),
            closest,
            stats: Stats::default(),
        }
    }

    /// A verified plan: `reference` itself if that is one. Later attempts search further.
    pub fn fit(&mut self, reference: &Trajectory, attempt: usize, rng: &mut Rng) -> Option<Trajectory> {
        let (problem, model) = (self.problem, self.problem.model());
        if let Some(plan) = self.admit(accepted(problem, reference.clone())) {
            return Some(plan);
        }
        let tuning = Tuning::of_attempt(attempt, rng);
        let (free_from, blocker) = self.free_from(reference.end(), -TOLERANCE / 4.0);
        if free_from.is_infinite() {
            blocker.into_iter().for_each(|obstacle| self.blockers.add(obstacle));
            return None;
        }
        let (duration, controls) = (reference.len() as f64 * model.dt(), Controls::of(problem, self.scales));
        // Bending is quick and gives the smoothest plans. A robot with no moves of its own has no other way round.
        let bends = if controls.can_steer() { usize::from(attempt == 0) } else { tuning.bend_slack.len() };
        if bends > 0 && duration >= free_from && !reference.is_empty() {
            let plan = self.exact(
                &Guess::from_trajectory(model, reference, &[]),
                &tuning.bend_slack[..bends],
                &tuning,
            );
            if plan.is_some() {
                return plan;
            }
        }
        let search = |timed: &mut Self, tuning: &Tuning, to_beat: f64| {
            let mut moves = Moves::new((problem, timed.scales), (&controls, tuning), reference);
            tracing::trace_span!("timed").in_scope(|| timed.search(&mut moves, [free_from, to_beat], tuning))
        };
        let mut found = vec![search(self, &tuning, f64::INFINITY)?];
        // A narrow search takes the first way that it finds, so wider ones try to beat a late one.
        let has_rivals = controls.can_steer() && self.stay.is_none();
        for wider in (attempt + 1..=tuning.last_rival).filter(|_| has_rivals) {
            let soonest = found[found.len() - 1].duration();
            if soonest > (1.0 + tuning.late) * duration + self.scales.stage {
                found.extend(search(self, &Tuning::of_attempt(wider, rng), soonest));
            }
        }
        found.iter().rev().find_map(|guess| {
            let as_it_stands = guess.executable.then(|| verified(problem, guess.step_actions())).flatten();
            self.admit(as_it_stands).or_else(|| self.exact(guess, &tuning.slack, &tuning))
        })
    }

    fn admit(&self, plan: Option<Trajectory>) -> Option<Trajectory> {
        plan.filter(|plan| self.evicts(plan).is_none())
    }

    /// What would hit the robot while it stays at the end of `plan`.
    fn evicts(&self, plan: &Trajectory) -> Option<usize> {
        hit_while_staying(self.problem.scene(), self.problem.model(), plan, self.stay?, TOLERANCE / 2.0)
            .map(|hit| hit.1)
    }

    /// The time from which a robot that stays at `x` keeps `clearance` from all that moves, and the last thing to
    /// come closer. The time is infinite if that never leaves.
    fn free_from(&self, x: &[f64], clearance: f64) -> (f64, Option<usize>) {
        let Some(stay) = self.stay else { return (0.0, None) };
        let (model, world) = (self.problem.model(), self.problem.scene().world());
        let blocker = |times: [f64; 2]| {
            self.shapes.iter().enumerate().find_map(|(body, shape)| {
                let place = place_of(model, x, body);
                world.mover_within(shape, &Motion::new(place, place, times), clearance)
            })
        };
        let Some(mut last) = blocker([0.0, stay]) else { return (0.0, None) };
        if let Some(parked) = blocker([stay; 2]).filter(|_| world.settles() <= stay) {
            return (f64::INFINITY, Some(parked));
        }
        let (mut taken, mut free) = (0, (stay / model.dt()).ceil() as usize);
        while free - taken > 1 {
            let middle = (taken + free) / 2;
            match blocker([middle, free].map(|step| step as f64 * model.dt())) {
                Some(obstacle) => (taken, last) = (middle, obstacle),
                None => free = middle,
            }
        }
        (free as f64 * model.dt(), Some(last))
    }
}

/// The first step, obstacle and depth at which a robot that stays at the end of `plan` is hit, up to time `until`.
pub(crate) fn hit_while_staying(
    scene: &Scene,
    model: &Model,
    plan: &Trajectory,
    until: f64,
    tolerance: f64,
) -> Option<(usize, usize, f64)> {
    let arrival = plan.len() as f64 * model.dt();
    let is_clear = |(body, shape): (usize, &Shape)| {
        let place = place_of(model, plan.end(), body);
        scene.world().prove(shape, &Motion::new(place, place, [arrival, until]), 0.0, tolerance)
            == Verdict::Clear
    };
    if until <= arrival || !scene.world().moves() || shapes(model).iter().enumerate().all(is_clear) {
        return None;
    }
    let steps = ((until - arrival) / model.dt() - 1e-6).ceil() as usize;
    let resting = Trajectory::new(model, plan.end().repeat(steps + 1), vec![0.0; steps * model.actions()]);
    let hit = scene.later(arrival).first_collision(model, &resting.expect("the sizes agree"), tolerance)?;
    Some((plan.len() + hit.step, hit.obstacle, hit.depth))
}
