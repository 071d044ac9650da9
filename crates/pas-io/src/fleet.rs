//! Problem and solution files for several robots, in db-CBS's formats.

use std::path::Path;

use pas_dyn::Trajectory;
use pas_plan::{Fleet, FleetSolution, Problem};

use crate::error::{Error, Flaw};
use crate::problem::{check_top, problem, read_entry, task};
use crate::problem_json::file_json;
use crate::solution::{
    FORMAT, gains_in, milliseconds, motion_in, paired, push_gains, push_motion, time_at, wrapped,
};
use crate::text::{Exact, emit};
use crate::yaml::{Node, Tree, located};
use crate::{Input, environment};

/// What a problem file holds.
#[derive(Clone, Debug)]
pub enum Scenario {
    /// One robot.
    One(Problem),
    /// Two or more.
    Fleet(Fleet),
}

impl Scenario {
    /// The problem's name.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::One(problem) => problem.name(),
            Self::Fleet(fleet) => fleet.name(),
        }
    }
}

/// Reads a problem file with any number of robots.
///
/// # Errors
/// As [`read_problem`](crate::read_problem), and whatever [`Fleet::new`] refuses.
pub fn read_scenario(input: &Input) -> Result<Scenario, Error> {
    input.parse(|text| scenario(&Node::root(&Tree::parse(text)?), input.folder()))
}

/// Paths in it are relative to `folder`.
pub(crate) fn scenario(root: &Node, folder: &Path) -> Result<Scenario, Flaw> {
    let list = root.get("robots").ok().flatten();
    let Some(entries) = list.as_ref().and_then(|list| list.items().ok()).filter(|entries| entries.len() > 1)
    else {
        return problem(root, folder).map(Scenario::One);
    };
    check_top(root)?;
    if entries.len() > Fleet::MAX_ROBOTS {
        let (count, limit) = (entries.len(), Fleet::MAX_ROBOTS);
        return Err(root
            .require("robots")?
            .flaw(format_args!("has {count} entries, over the limit of {limit}")));
    }
    let robot = |entry: Node| {
        let model = read_entry(root, &entry, folder)?;
        task(&entry, &model).map(|(start, goal)| (model, start, goal))
    };
    let robots = entries.map(robot).collect::<Result<Vec<_>, _>>()?;
    let scene = environment::read(root, &robots[0].0, folder)?;
    let fleet = Fleet::new(&scene, robots).map_err(|error| located([root], &error.key, &error))?;
    Ok(Scenario::Fleet(match root.get("name")? {
        Some(name) => fleet.with_name(name.text()?),
        None => fleet,
    }))
}

/// A fleet's problem file, as [`problem_json`](crate::problem_json) writes one robot's.
pub fn fleet_json(fleet: &Fleet) -> String {
    file_json(fleet.name(), fleet.robots())
}

/// The solution file that `pas plan` writes for a fleet. Under `result`, each robot has the keys that
/// [`solution_file`](crate::solution_file) gives one.
///
/// # Errors
/// If the gains are not finite.
pub fn fleet_solution_file(solution: &FleetSolution, seed: u64, gains: bool) -> Result<String, Error> {
    let (fleet, plans, mut out) = (solution.fleet(), solution.trajectories(), String::new());
    let required: Vec<_> = solution.needs_feedback().collect();
    let all_gains = (gains || required.contains(&true)).then(|| solution.gains()).transpose();
    let all_gains = all_gains.map_err(|error| Flaw::new(error.to_string()).in_file("the plans' gains"))?;
    let steps = || plans.iter().map(Trajectory::len);
    let [cost, makespan] =
        [steps().sum(), steps().max().unwrap_or(0)].map(|steps| Exact(time_at(steps, fleet.dt())));
    emit!(
        out,
        "format: {FORMAT}\nfeasible: 1\ncost: {cost}\nmakespan: {makespan}\ndt: {}",
        Exact(fleet.dt())
    );
    emit!(out, "seed: {seed}\nplan_ms: {}\nresult:", Exact(milliseconds(solution.stats().elapsed)));
    for (number, (robot, plan)) in fleet.robots().iter().zip(plans).enumerate() {
        emit!(out, "- cost: {}", Exact(time_at(plan.len(), fleet.dt())));
        if required[number] {
            emit!(out, "  feedback: required");
        }
        push_motion(&mut out, "  ", wrapped(robot.model(), plan).as_ref().unwrap_or(plan));
        if let Some(all) = all_gains.as_ref().filter(|_| gains || required[number]) {
            push_gains(&mut out, "  ", robot.model(), &all[number]);
        }
    }
    Ok(out)
}

/// Each robot's plan, and the gains that it must be replayed under if it says `feedback: required`.
pub type FleetPlans = (Vec<Trajectory>, Vec<Option<Vec<f64>>>);

/// Reads any planner's solution file for a fleet: a list under `result`, with an entry for each robot.
///
/// # Errors
/// As [`read_solution_with_gains`](crate::read_solution_with_gains), or if the entries are not as many as the robots.
pub fn read_fleet_solution(input: &Input, fleet: &Fleet) -> Result<FleetPlans, Error> {
    let motions = input.parse(|text| {
        let tree = Tree::parse(text)?;
        let root = Node::root(&tree);
        if let Some(format) = root.get("format")? {
            format.version(FORMAT)?;
        }
        let result = root.require("result")?;
        let (entries, count) = (result.items()?, fleet.robots().len());
        if entries.len() != count {
            return Err(result
                .flaw(format_args!("has {} entries, but the problem has {count} robots", entries.len())));
        }
        let read = |(entry, robot): (Node, &Problem)| {
            Ok((motion_in(&entry, robot.model())?, gains_in(&entry, robot.model())?))
        };
        entries.zip(fleet.robots()).map(read).collect::<Result<Vec<_>, Flaw>>()
    })?;
    let robots = motions.into_iter().zip(fleet.robots()).enumerate();
    robots
        .map(|(number, ((motion, gains), robot))| {
            Ok((paired(format!("robot {number} of {}", input.name()), robot.model(), motion)?, gains))
        })
        .collect()
}
