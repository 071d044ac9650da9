//! Plans for wheeled robots: a route, speeds along it, and then the robot's own steps.

mod follow;

use pas_dyn::Trajectory;
use tracing::trace_span;

use super::{Growth, Stats};
use crate::guidance::vehicle::{Route, Task, Tuning, Vehicle, Waypoint, find_route, smooth, timed};
use crate::options::{Budget, Rng};
use crate::problem::Problem;
use crate::repair::{Guess, Repair};
use crate::verify::accepted;
use follow::{Follower, sketch};

/// The shares of its braking distance for which a vehicle in motion at an end keeps its course.
const RUN_UPS: [f64; 2] = [0.1, 1.1];

/// Which search an episode runs, and the number of that search's own episode.
pub(crate) enum Turn<'a> {
    Drive(&'a Vehicle, usize),
    General(usize),
}

impl<'a> Turn<'a> {
    /// A vehicle has the first two episodes, and then takes turns with the general search.
    pub fn of(episode: usize, vehicle: Option<&'a Vehicle>) -> Self {
        match vehicle {
            None => Self::General(episode),
            Some(vehicle) if episode < 2 || episode % 2 == 1 => Self::Drive(vehicle, episode.div_ceil(2)),
            Some(_) => Self::General(episode / 2 - 1),
        }
    }
}

/// One attempt at a plan.
struct Drive<'a, 'b> {
    problem: &'a Problem,
    task: Task<'a>,
    repair: &'a mut Repair<'b>,
    budget: &'a Budget<'a>,
    stats: Stats,
}

/// Makes attempt number `attempt`. Later ones search longer, with other margins and moves.
pub(crate) fn drive(
    problem: &Problem,
    (vehicle, attempt): (&Vehicle, usize),
    repair: &mut Repair,
    rng: &mut Rng,
    budget: &Budget,
) -> Growth {
    let tuning = Tuning::of_attempt(attempt, rng);
    let (mut plan, mut stats) = (None, Stats { episodes: 1, ..Stats::default() });
    if let Some(task) = Task::new(problem, vehicle, &tuning) {
        let moving = [task.start, task.goal].iter().any(|end| end.speed.is_some_and(|speed| speed != 0.0));
        let mut drive = Drive { problem, task, repair, budget, stats };
        plan = RUN_UPS[..1 + usize::from(moving)].iter().find_map(|&run_up| drive.plan(run_up));
        stats = drive.stats;
    }
    let closest = if plan.is_some() { 0.0 } else { f64::INFINITY };
    Growth { plan: plan.map(|plan| (plan, Vec::new())), closest, stats }
}

impl Drive<'_, '_> {
    fn plan(&mut self, run_up: f64) -> Option<Trajectory> {
        let (route, expansions) =
            trace_span!("route").in_scope(|| find_route(&self.task, run_up, self.budget));
        self.stats.expansions += expansions;
        let route = route?;
        let smoothed = trace_span!("smooth").in_scope(|| smooth(&self.task, &route, self.budget));
        smoothed
            .and_then(|route| self.along(&route, f64::INFINITY))
            .or_else(|| self.along(&route, self.task.margin() / 3.0))
    }

    fn along(&mut self, route: &Route, leeway: f64) -> Option<Trajectory> {
        let waypoints = trace_span!("time").in_scope(|| timed(&self.task, route, leeway))?;
        self.exact(&waypoints)
    }

    /// A verified plan that follows the waypoints.
    fn exact(&mut self, waypoints: &[Waypoint]) -> Option<Trajectory> {
        let mut guess = if self.task.vehicle.is_simple() {
            let motion = trace_span!("follow")
                .in_scope(|| Follower::new(&self.task, waypoints).roll_out(self.problem))?;
            if let Some(plan) = accepted(self.problem, motion.clone()) {
                return Some(plan);
            }
            Guess::from_trajectory(self.problem.model(), &motion, &[])
        } else {
            sketch(self.problem, &self.task, waypoints)
        };
        (guess.hurry, guess.is_smooth) = (true, true);
        let (plan, iterations) = trace_span!("repair").in_scope(|| self.repair.run(&guess, self.budget));
        self.stats.repairs += 1;
        self.stats.repair_iterations += iterations;
        plan
    }
}
