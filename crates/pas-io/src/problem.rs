//! Problem files: Dynobench's YAML, with a few optional keys.
//!
//! This module checks a file's shape. The values are checked by the constructors that every caller
//! goes through, and their complaints get their line here.

use std::path::Path;

use pas_plan::{Goal, InputError, Model, Problem, Scene};

use crate::error::{Error, Flaw};
use crate::solution::names;
use crate::text::{nearest, quoted};
use crate::yaml::{Node, Tree, located};
use crate::{Input, environment, model};

const TOP: &[&str] = &["format", "name", "environment", "robots"];
const ROBOT: &[&str] = &[
    "type",
    "start",
    "goal",
    "goal_weights",
    "goal_tolerance",
    "parameters",
    "model",
    "radius",
    "footprint",
    "running_cost",
];

/// Reads a problem from YAML or JSON, with any model file or map that it names.
///
/// # Errors
/// [`Error::Content`], with the line, the key, the value and the fix.
pub fn read_problem(input: &Input) -> Result<Problem, Error> {
    input.parse(|text| problem(&Node::root(&Tree::parse(text)?), input.folder()))
}

/// As [`read_problem`], but the start may break a limit, as [`Problem::recovering`] allows.
///
/// # Errors
/// As [`read_problem`], for all but that.
pub fn read_recovering_problem(input: &Input) -> Result<Problem, Error> {
    input.parse(|text| built(&Node::root(&Tree::parse(text)?), input.folder(), Problem::recovering))
}

/// Paths in it are relative to `folder`.
pub(crate) fn problem(root: &Node, folder: &Path) -> Result<Problem, Flaw> {
    built(root, folder, Problem::new)
}

type Constructor = fn(Model, Scene, &[f64], Goal) -> Result<Problem, InputError>;

fn built(root: &Node, folder: &Path, constructor: Constructor) -> Result<Problem, Flaw> {
    check_top(root)?;
    let robots = root.require("robots")?;
    let robot = robots.sole("robot")?;
    let model = read_entry(root, &robot, folder)?;
    let scene = environment::read(root, &model, folder)?;
    let (start, goal) = task(&robot, &model)?;
    let problem = constructor(model, scene, &start, goal)
        .map_err(|error| located([&robot, root], &error.key, &error))?;
    Ok(match root.get("name")? {
        Some(name) => problem.with_name(name.text()?),
        None => problem,
    })
}

pub(crate) fn check_top(root: &Node) -> Result<(), Flaw> {
    if let Some(format) = root.get("format")? {
        format.version(1.0)?;
    }
    root.require("robots")?;
    refuse_strays(root)
}

/// The model of an entry of `robots`, whose keys are checked.
pub(crate) fn read_entry(root: &Node, robot: &Node, folder: &Path) -> Result<Model, Flaw> {
    robot.only(ROBOT)?;
    model::read_robot(robot, folder, environment::dims(root))
}

/// Its start and its goal.
pub(crate) fn task(robot: &Node, model: &Model) -> Result<(Vec<f64>, Goal), Flaw> {
    let meaning = format!("{} for {}", names(&model.spec().states), model.spec().name);
    let state = |node: Node| node.numbers(model.states(), &meaning);
    let (start, mut goal) = (state(robot.require("start")?)?, Goal::new(&state(robot.require("goal")?)?));
    if let Some(weights) = robot.get("goal_weights")? {
        goal = goal.with_weights(&state(weights)?);
    }
    if let Some(tolerance) = robot.get("goal_tolerance")? {
        goal = goal.with_tolerance(tolerance.number()?);
    }
    Ok((start, goal))
}

/// The top level is free for notes and anchors. But a key of ours that lost its indentation would
/// be ignored there, and `obstacles` must never be.
fn refuse_strays(root: &Node) -> Result<(), Flaw> {
    for (key, _) in root.entries()?.filter(|(key, value)| !TOP.contains(key) && !value.is_anchored()) {
        let slips = key.len() / 4;
        let advice = if let Some(meant) = nearest(key, TOP, slips) {
            format!("did you mean `{meant}`?")
        } else if let Some(meant) = nearest(key, environment::KEYS, slips) {
            format!("indent it as `{meant}` under `environment`")
        } else if let Some(meant) = nearest(key, &ROBOT[1..], slips) {
            format!("indent it as `{meant}` under the robot")
        } else {
            continue;
        };
        return Err(
            root.flaw_in_key(key, format_args!("unknown key {} at the top level; {advice}", quoted(key)))
        );
    }
    Ok(())
}
