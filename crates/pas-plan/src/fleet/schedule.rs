//! Plans that keep clear of one another, for some or all of a fleet's robots.

use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::geom::{Track, Traffic, World};
use pas_param::scene::{place_of, shapes, tracks};

use super::Fleet;
use crate::options::{Budget, Options};
use crate::plan::{Attempt, Prepared};
use crate::problem::{Problem, TOLERANCE};
use crate::repair::{Aim, Repair};
use crate::search::timed::{Blockers, hit_while_staying};
use crate::search::{PlanError, Stats};

/// A robot, and its plan with nothing moving around it.
pub(super) struct Member {
    pub problem: Problem,
    pub prepared: Prepared,
    pub alone: Trajectory,
}

/// What the searches for one fleet share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub fleet: &'a Fleet,
    pub members: &'a [Member],
    pub options: &'a Options,
}

/// Each plan was verified, as it was added, against all that were there, for as long as any of them moves. So every
/// pair has been. Clones share the plans.
#[derive(Clone)]
pub(super) struct Schedule {
    pub plans: Vec<Option<Arc<Trajectory>>>,
    traffic: Traffic,
    /// The time until which a robot that has arrived must stay clear, at least.
    stay: f64,
}

impl Schedule {
    pub fn new(context: Context) -> Self {
        let longest = context.members.iter().map(|member| member.alone.len()).max().unwrap_or(0);
        let stay =
            if context.fleet.scene().world().moves() { longest as f64 * context.fleet.dt() } else { 0.0 };
        Self { plans: vec![None; context.members.len()], traffic: context.fleet.no_traffic(), stay }
    }

    /// Adds a plan that has been verified among the others.
    pub fn insert(&mut self, context: Context, robot: usize, plan: Arc<Trajectory>) {
        tracks(context.members[robot].problem.model(), &plan)
            .into_iter()
            .for_each(|track| self.traffic.insert(robot, track));
        self.plans[robot] = Some(plan);
    }

    /// Takes out a robot's plan, or its reservation.
    pub fn remove(&mut self, robot: usize) -> Option<Arc<Trajectory>> {
        self.traffic.remove(robot);
        self.plans[robot].take()
    }

    /// Keeps later plans off the start of a robot that has none, for so many steps.
    pub fn reserve(&mut self, context: Context, robot: usize, steps: usize) {
        let problem = &context.members[robot].problem;
        for (body, shape) in shapes(problem.model()).into_iter().enumerate().filter(|_| steps > 0) {
            let place = place_of(problem.model(), problem.start(), body);
            self.traffic.insert(robot, Arc::new(Track::reservation(shape, place, steps)));
        }
    }

    /// The problem of a robot that has no plan here, among those that have, and how long it must stay.
    pub fn problem(&self, context: Context, robot: usize) -> (Problem, f64) {
        let world = context.fleet.scene().world().clone().with_traffic(self.traffic.clone());
        let stay = context.fleet.only(&self.traffic).settles().max(self.stay);
        (context.members[robot].problem.in_world(world), stay)
    }

    /// The first plan that one of `attempts` finds for such a robot, or else what was in its way.
    pub fn fit(
        &self,
        context: Context,
        robot: usize,
        attempts: impl IntoIterator<Item = Attempt>,
        (budget, stats): (&Budget, &mut Stats),
    ) -> Result<Result<Trajectory, Blockers>, PlanError> {
        let (member, (problem, stay)) = (&context.members[robot], self.problem(context, robot));
        let (planner, mut blockers) =
            (member.prepared.planner(&problem, context.options, budget.clock), Blockers::default());
        for attempt in attempts {
            let (outcome, met) = planner.timed_episode(&member.alone, Some(stay), attempt, budget)?;
            stats.add(&outcome.stats);
            if let Some(solution) = outcome.solution {
                return Ok(Ok(solution.trajectory));
            }
            blockers.0.extend(met.0);
        }
        // Where the search passed and the optimiser did not, whatever the lone plan meets is to blame.
        blockers.0.extend(self.first_met(context, member).map(|other| (World::FIRST_ROBOT + other, 1)));
        Ok(Err(blockers))
    }

    /// The first robot here that a member would meet on its lone plan, or while it stays at its end.
    pub fn first_met(&self, context: Context, member: &Member) -> Option<usize> {
        let (model, others) =
            (member.problem.model(), context.fleet.scene().with_world(context.fleet.only(&self.traffic)));
        let met = others.first_collision(model, &member.alone, TOLERANCE / 2.0).map(|hit| hit.obstacle);
        let later =
            || hit_while_staying(&others, model, &member.alone, others.world().settles(), TOLERANCE / 2.0);
        met.or_else(|| later().map(|hit| hit.1)).map(|obstacle| obstacle - World::FIRST_ROBOT)
    }

    /// A better plan on the same route, for a robot that has none here.
    pub fn polish(
        &self,
        context: Context,
        robot: usize,
        plan: &Trajectory,
        aim: Aim,
        (budget, stats): (&Budget, &mut Stats),
    ) -> Option<Trajectory> {
        let (problem, stay) = self.problem(context, robot);
        let (better, iterations) =
            Repair::new(&problem, &context.members[robot].prepared.scales).polish(plan, aim, budget);
        stats.repair_iterations += iterations;
        better.filter(|plan| {
            hit_while_staying(problem.scene(), problem.model(), plan, stay, TOLERANCE / 2.0).is_none()
        })
    }

    /// The robots that a moving obstacle hits while they wait for the last to arrive. Later plans will stay clear
    /// for that long.
    pub fn run_over(&mut self, context: Context) -> Vec<usize> {
        let scene = context.fleet.scene();
        if !scene.world().moves() {
            return Vec::new();
        }
        let makespan =
            self.plans.iter().flatten().map(|plan| plan.len()).max().unwrap_or(0) as f64 * context.fleet.dt();
        self.stay = self.stay.max(makespan);
        let is_hit = |&robot: &usize| {
            let model = context.members[robot].problem.model();
            self.plans[robot].as_ref().is_some_and(|plan| {
                hit_while_staying(scene, model, plan, makespan, TOLERANCE / 2.0).is_some()
            })
        };
        (0..self.plans.len()).filter(is_hit).collect()
    }

    /// The sum of the plans' costs under the objective.
    pub fn cost(&self, context: Context) -> f64 {
        (0..self.plans.len()).map(|robot| self.cost_of(context, robot)).sum()
    }

    pub fn cost_of(&self, context: Context, robot: usize) -> f64 {
        let model = context.members[robot].problem.model();
        self.plans[robot].as_ref().map_or(f64::INFINITY, |plan| context.options.objective.cost(model, plan))
    }
}
