//! Solution files: Dynobench's trajectory keys.

use std::f64::consts::PI;
use std::time::Duration;

use pas_dyn::{Coordinate, Kind, Model, Trajectory, wrap_angle};
use pas_plan::{Solution, TOLERANCE};

use crate::error::{Error, Flaw};
use crate::text::{Exact, emit, push_numbers};
use crate::yaml::{Node, Tree};
use crate::{Input, limits};

const FORMAT: f64 = 1.0;

/// The solution file that `pas plan` writes. Its angles are wrapped to ±π, as Dynobench's checker demands.
pub fn solution_file(solution: &Solution, seed: u64) -> String {
    let (model, plan) = (solution.problem().model(), solution.trajectory());
    solution_yaml(model, wrapped(model, plan).as_ref().unwrap_or(plan), seed, solution.stats().elapsed)
}

/// The plan with its angles wrapped. It is `None` where whole turns matter: to a bound, or to the dynamics,
/// as they do to a torsion spring.
fn wrapped(model: &Model, plan: &Trajectory) -> Option<Trajectory> {
    let (mut states, mut next) = (plan.as_flat().0.to_vec(), vec![0.0; model.states()]);
    for (value, coordinate) in states.iter_mut().zip(model.spec().states.iter().cycle()) {
        let turns_freely =
            coordinate.kind == Kind::Angle && coordinate.min.is_infinite() && coordinate.max.is_infinite();
        if turns_freely && value.abs() > PI {
            *value = wrap_angle(*value);
        }
    }
    let wrapped = Trajectory::new(model, states, plan.as_flat().1.into()).ok()?;
    let follows = (0..plan.len()).filter(|&step| wrapped.state(step) != plan.state(step)).all(|step| {
        model.step(wrapped.state(step), plan.action(step), &mut next);
        model.distance(&next, plan.state(step + 1)) < TOLERANCE / 10.0
    });
    follows.then_some(wrapped)
}

/// The text of a solution file for any trajectory, just as it is. Every number reads back to the same `f64`.
pub fn solution_yaml(model: &Model, plan: &Trajectory, seed: u64, planning_time: Duration) -> String {
    let mut out = String::new();
    emit!(out, "format: {FORMAT}\nfeasible: 1");
    emit!(out, "cost: {}\ndt: {}", Exact(time_at(plan.len(), model.dt())), Exact(model.dt()));
    emit!(out, "seed: {seed}\nplan_ms: {}", Exact(milliseconds(planning_time)));
    for (key, rows) in [("states", plan.states()), ("actions", plan.actions())] {
        emit!(out, "{key}:{}", if rows.len() == 0 { " []" } else { "" });
        for row in rows {
            out.push_str("  - [");
            push_numbers(&mut out, row, ", ");
            out.push_str("]\n");
        }
    }
    out
}

/// `step · dt` without the rounding dust of the product: 0.3, not 0.30000000000000004.
pub(crate) fn time_at(step: usize, dt: f64) -> f64 {
    let time = step as f64 * dt;
    format!("{time:.14e}").parse().unwrap_or(time)
}

pub(crate) fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

/// Reads the states and actions of any planner's solution file, and ignores its other keys.
///
/// Whether they make a valid plan is for `pas_plan::check` to say, so they may be NaN.
///
/// # Errors
/// [`Error::Unpaired`] unless there is one state more than there are actions, and
/// [`Error::Content`] for any other fault.
pub fn read_solution(input: &Input, model: &Model) -> Result<Trajectory, Error> {
    let (states, actions) = input.parse(|text| {
        let tree = Tree::parse(text)?;
        let root = Node::root(&tree);
        if let Some(format) = root.get("format")? {
            format.version(FORMAT)?;
        }
        // Some of Dynobench's files hold a `result`: a trajectory, or a list with one for each robot.
        match root.get("result")?.filter(|_| !matches!(root.get("states"), Ok(Some(_)))) {
            Some(result) if result.is_list() => motion(&result.sole("trajectory")?, model),
            Some(result) => motion(&result, model),
            None => motion(&root, model),
        }
    })?;
    let counts = (states.len() / model.states(), actions.len() / model.actions());
    Trajectory::new(model, states, actions).map_err(|_| Error::Unpaired {
        file: input.name().to_owned(),
        states: counts.0,
        actions: counts.1,
    })
}

fn motion(node: &Node, model: &Model) -> Result<(Vec<f64>, Vec<f64>), Flaw> {
    let states = rows(&node.require("states")?, &model.spec().states, limits::STEPS + 1)?;
    Ok((states, rows(&node.require("actions")?, &model.spec().actions, limits::STEPS)?))
}

fn rows(node: &Node, coordinates: &[Coordinate], most: usize) -> Result<Vec<f64>, Flaw> {
    if node.is_null() {
        return Ok(Vec::new());
    }
    let (rows, meaning, mut flat) = (node.items()?, names(coordinates), Vec::new());
    if rows.len() > most {
        return Err(node.flaw(format_args!(
            "has {} rows, over the limit of {} steps",
            rows.len(),
            limits::STEPS
        )));
    }
    for row in rows {
        for item in row.exactly(coordinates.len(), &meaning)? {
            flat.push(item.any_number()?);
        }
    }
    Ok(flat)
}

pub(crate) fn names(coordinates: &[Coordinate]) -> String {
    coordinates.iter().map(|coordinate| coordinate.name.as_str()).collect::<Vec<_>>().join(", ")
}
