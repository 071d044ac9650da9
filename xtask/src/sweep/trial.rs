//! One run of the paper preset, measured.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use pas_plan::{
    Options, PaperSettings, PlanError, Preset, Problem, Solution, Solver, TOLERANCE, Trajectory, check,
};

use super::plans::Files;
use super::table::Row;
use crate::ompl::Run;
use crate::stats::{mean, median};

/// Long enough that the budget of expansions ends a search, and not the clock.
const TIMEOUT: Duration = Duration::from_secs(300);

/// What is only known of a plan is NaN when there is none.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub seed: u64,
    pub solved: bool,
    pub expansions: f64,
    pub repairs: f64,
    pub plan_ms: f64,
    pub segments: f64,
    pub build_ms: f64,
    pub lp_ms: f64,
    /// The mean dynamics defect of a step of the linear model's motion.
    pub residual: f64,
    /// Goal errors: in the linear model, of its actions on a true replay, and of the repaired plan.
    pub linear_error: f64,
    pub replay_error_before_repair: f64,
    pub replay_error: f64,
    pub duration_s: f64,
    pub length_m: f64,
}

pub fn plan(
    problem: &Problem,
    settings: PaperSettings,
    solver: Solver,
    seed: u64,
) -> Result<Solution, PlanError> {
    let mut options = Options::default();
    (options.preset, options.paper, options.solver) = (Preset::Paper, Some(settings), solver);
    (options.seed, options.threads, options.timeout) = (seed, 1, TIMEOUT);
    pas_plan::plan(problem, &options)
}

/// The goal error after `motion`'s actions are run from the start through the true dynamics.
pub fn replay_error(problem: &Problem, motion: &Trajectory) -> f64 {
    let replay = Trajectory::replay(problem.model(), problem.start(), motion.as_flat().1.to_vec());
    replay.map_or(f64::NAN, |replay| problem.goal_error(replay.end()))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn residual(problem: &Problem, motion: &Trajectory) -> f64 {
    let mut next = problem.start().to_vec();
    mean((0..motion.len()).map(|step| {
        problem.model().step(motion.state(step), motion.action(step), &mut next);
        distance(&next, motion.state(step + 1))
    }))
}

fn length(problem: &Problem, plan: &Trajectory) -> f64 {
    let positions = problem.model().spec().positions();
    (0..plan.len()).map(|step| distance(&plan.state(step)[..positions], plan.state(step + 1))).sum()
}

impl Trial {
    /// Plans, and fails if a plan that comes back is not valid. Given a sweep's folder and an experiment's
    /// name, it also writes the trial's [`Files`].
    pub fn run(
        problem: &Problem,
        settings: PaperSettings,
        solver: Solver,
        seed: u64,
        keep: Option<(&Path, &str)>,
    ) -> Result<Self> {
        let (stats, solution) = match plan(problem, settings, solver, seed) {
            Ok(solution) => (*solution.stats(), Some(solution)),
            Err(PlanError::NotFound(failure)) => (failure.stats, None),
            Err(other) => return Err(other.into()),
        };
        let (plan, record) =
            (solution.as_ref().map(Solution::trajectory), solution.as_ref().and_then(Solution::paper));
        if let Some(plan) = plan {
            let faults = check(problem, plan, TOLERANCE)?;
            ensure!(faults.is_empty(), "seed {seed} gave an invalid plan: {faults:?}");
        }
        if let Some((out, experiment)) = keep {
            let files = Files::new(out, experiment, problem, &settings, seed)?;
            for (name, motion) in [("plan", plan), ("linear", record.map(|record| &record.motion))] {
                motion.map_or(Ok(()), |motion| files.write(name, motion, stats.elapsed))?;
            }
        }
        let (none, ms) = (f64::NAN, |time: Duration| time.as_secs_f64() * 1e3);
        Ok(Self {
            seed,
            solved: plan.is_some(),
            expansions: stats.expansions as f64,
            repairs: stats.repairs as f64,
            plan_ms: ms(stats.elapsed),
            segments: record.map_or(none, |record| record.set.segments().len() as f64),
            build_ms: record.map_or(none, |record| ms(record.build_time)),
            lp_ms: record.map_or(none, |record| ms(record.lp_time)),
            residual: record.map_or(none, |record| residual(problem, &record.motion)),
            linear_error: record.map_or(none, |record| problem.goal_error(record.motion.end())),
            replay_error_before_repair: record.map_or(none, |record| replay_error(problem, &record.motion)),
            replay_error: plan.map_or(none, |plan| replay_error(problem, plan)),
            duration_s: solution.as_ref().map_or(none, Solution::duration),
            length_m: plan.map_or(none, |plan| length(problem, plan)),
        })
    }
}

/// Statistics of one configuration's trials.
pub trait Trials {
    /// As "solved/all".
    fn tally(&self) -> String;
    fn mean(&self, of: fn(&Trial) -> f64) -> f64;
    fn median(&self, of: fn(&Trial) -> f64) -> f64;

    /// The median time, with a failure counted as endless.
    fn median_ms(&self) -> f64 {
        self.median(|trial| if trial.solved { trial.plan_ms } else { f64::INFINITY })
    }
}

impl Trials for [Trial] {
    fn tally(&self) -> String {
        format!("{}/{}", self.iter().filter(|trial| trial.solved).count(), self.len())
    }

    fn mean(&self, of: fn(&Trial) -> f64) -> f64 {
        mean(self.iter().map(of))
    }

    fn median(&self, of: fn(&Trial) -> f64) -> f64 {
        median(self.iter().map(of))
    }
}

/// Adds OMPL's runs to a row that holds ours, with how many times as long they took.
pub fn beside_ompl(row: Row, ours: &[Trial], theirs: &[Run]) -> Row {
    let solved = || theirs.iter().filter(|run| run.solved);
    let ms = ompl_median_ms(theirs);
    row.cell("solved", ours.tally())
        .cell("rrt_solved", format!("{}/{}", solved().count(), theirs.len()))
        .figure("ms", ours.median_ms())
        .figure("rrt_ms", ms)
        .figure("speedup", ms / ours.median_ms())
        .figure("duration_s", ours.median(|trial| trial.duration_s))
        .figure("rrt_duration_s", median(solved().map(|run| run.duration_s)))
        .figure("length_m", ours.median(|trial| trial.length_m))
        .figure("rrt_length_m", median(solved().map(|run| run.length_m)))
}

/// OMPL's median time, with a failure counted as endless.
pub fn ompl_median_ms(runs: &[Run]) -> f64 {
    median(runs.iter().map(|run| if run.solved { run.plan_ms } else { f64::INFINITY }))
}
