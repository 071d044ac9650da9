//! Problem files: Dynobench's YAML, with a few optional keys.
//!
//! This module checks a file's shape. The values are checked by the constructors that every caller
//! goes through, and their complaints get their line here.

use std::fmt::Display;

use pas_dyn::Model;
use pas_param::{Obstacle, Scene};
use pas_plan::{Goal, Problem};

use crate::error::{Error, Flaw};
use crate::solution::names;
use crate::text::{nearest, quoted};
use crate::yaml::{Node, Tree};
use crate::{Input, limits, model};

const TOP: &[&str] = &["format", "name", "environment", "robots"];
const ENVIRONMENT: &[&str] = &["min", "max", "margin", "obstacles"];
const ROBOT: &[&str] =
    &["type", "start", "goal", "goal_weights", "goal_tolerance", "parameters", "radius", "footprint"];

/// Reads a problem for one of the built-in robots, from YAML or JSON.
///
/// # Errors
/// [`Error::Content`], with the line, the key, the value and the fix.
pub fn read_problem(input: &Input) -> Result<Problem, Error> {
    input.parse(|text| problem(&Node::root(&Tree::parse(text)?)))
}

pub(crate) fn problem(root: &Node) -> Result<Problem, Flaw> {
    if let Some(format) = root.get("format")? {
        format.version(1.0)?;
    }
    let (environment, robots) = (root.require("environment")?, root.require("robots")?);
    refuse_strays(root)?;
    let robot = robots.sole("robot")?;
    robot.only(ROBOT)?;
    let model = model::read_robot(&robot)?;
    let scene = scene(root, &environment, &model)?;
    let meaning = format!("{} for {}", names(&model.spec().states), model.spec().name);
    let state = |node: Node| node.numbers(model.states(), &meaning);
    let (start, mut goal) = (state(robot.require("start")?)?, Goal::new(&state(robot.require("goal")?)?));
    if let Some(weights) = robot.get("goal_weights")? {
        goal = goal.with_weights(&state(weights)?);
    }
    if let Some(tolerance) = robot.get("goal_tolerance")? {
        goal = goal.with_tolerance(tolerance.number()?);
    }
    let problem = Problem::new(model, scene, &start, goal)
        .map_err(|error| located([&robot, root], &error.key, &error))?;
    Ok(match root.get("name")? {
        Some(name) => problem.with_name(name.text()?),
        None => problem,
    })
}

/// The top level is free for notes and anchors. But a key of ours that lost its indentation would
/// be ignored there, and `obstacles` must never be.
fn refuse_strays(root: &Node) -> Result<(), Flaw> {
    for (key, _) in root.entries()?.filter(|(key, value)| !TOP.contains(key) && !value.is_anchored()) {
        let slips = key.len() / 4;
        let advice = if let Some(meant) = nearest(key, TOP, slips) {
            format!("did you mean `{meant}`?")
        } else if let Some(meant) = nearest(key, ENVIRONMENT, slips) {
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

fn scene(root: &Node, environment: &Node, model: &Model) -> Result<Scene, Flaw> {
    environment.only(ENVIRONMENT)?;
    let dims = model.spec().workspace_dims();
    let axes = format!("{} for {}", ["x", "y", "z"][..dims].join(", "), model.spec().name);
    let corner = |key| environment.require(key)?.numbers(dims, &axes);
    let (min, max) = (corner("min")?, corner("max")?);
    let margin = environment.get("margin")?.map_or(Ok(0.0), |margin| margin.number())?;
    let mut obstacles = Vec::new();
    if let Some(list) = environment.get("obstacles")? {
        let items = list.items()?;
        if items.len() > 0 && model.spec().bodies.is_empty() {
            return Err(
                list.flaw(format_args!("must be empty, since {} has no body to collide", model.spec().name))
            );
        }
        if items.len() > limits::OBSTACLES {
            return Err(list.flaw(format_args!(
                "has {} entries, over the limit of {}",
                items.len(),
                limits::OBSTACLES
            )));
        }
        obstacles = items.map(|item| obstacle(&item, dims, &axes)).collect::<Result<_, _>>()?;
    }
    Scene::new(&min, &max, margin, obstacles).map_err(|error| located([root], &error.key, &error))
}

fn obstacle(node: &Node, dims: usize, axes: &str) -> Result<Obstacle, Flaw> {
    const SHAPES: &[&str] = &["sphere", "box", "points"];
    let radius = |size: Node| Ok(size.numbers(1, "the radius")?[0]);
    let shape = SHAPES[node.require("type")?.one_of("shape", SHAPES)?];
    node.only(&["type", if shape == "points" { "points" } else { "center" }, "size"])?;
    if shape == "points" {
        let list = node.require("points")?;
        let points = list.items()?.map(|point| point.numbers(dims, axes)).collect::<Result<Vec<_>, _>>()?;
        return Ok(Obstacle::points(points, node.get("size")?.map_or(Ok(0.0), radius)?));
    }
    let (center, size) = (node.require("center")?.numbers(dims, axes)?, node.require("size")?);
    Ok(match shape {
        "sphere" => Obstacle::sphere(&center, radius(size)?),
        _ => Obstacle::cuboid(&center, &size.numbers(dims, format_args!("the full extents in {axes}"))?),
    })
}

/// A constructor's complaint about `key`, on that key's line under the first of `parents` that has it.
fn located<const N: usize>(parents: [&Node; N], key: &str, complaint: impl Display) -> Flaw {
    let path: Vec<_> = key.split(['.', '[', ']', ' ']).filter(|step| !step.is_empty()).collect();
    match parents.iter().find_map(|parent| parent.line_of(&path)) {
        Some(line) => Flaw::at(line, complaint.to_string()),
        None => Flaw::new(complaint.to_string()),
    }
}
