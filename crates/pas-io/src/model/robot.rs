//! The keys of a problem's robot that say which robot it is.

use pas_dyn::{Model, ModelError, robots};

use crate::error::Flaw;
use crate::yaml::{Node, Tree};

/// The model of an entry of `robots`.
pub(crate) fn read_robot(robot: &Node) -> Result<Model, Flaw> {
    let model = built_in(robot)?;
    match (robot.get("radius")?, robot.get("footprint")?) {
        (None, None) => Ok(model),
        (Some(radius), None) => model.with_radius(radius.number()?).map_err(|error| radius.locate(error)),
        (None, Some(footprint)) => {
            model.with_footprint(&outline(&footprint)?).map_err(|error| footprint.locate(error))
        }
        (Some(radius), Some(_)) => Err(radius.flaw("and `footprint` both replace the first body; keep one")),
    }
}

fn built_in(robot: &Node) -> Result<Model, Flaw> {
    let known = robots::all();
    let names: Vec<_> = known.iter().map(|entry| entry.name).collect();
    let entry = &known[robot.require("type")?.one_of("robot", &names)?];
    let overrides = overrides(robot, &entry.parameters.iter().map(|(name, _)| *name).collect::<Vec<_>>())?;
    let overrides: Vec<_> = overrides.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    entry.build(&overrides).map_err(|error| locate(robot, &error))
}

/// The robot's `parameters`, each of which must be `known`.
fn overrides(robot: &Node, known: &[&str]) -> Result<Vec<(String, f64)>, Flaw> {
    let Some(parameters) = robot.get("parameters")? else { return Ok(Vec::new()) };
    parameters.only(known)?;
    parameters.entries()?.map(|(name, value)| Ok((name.to_owned(), value.number()?))).collect()
}

/// A complaint about a key under `parent`, on that key's line.
fn locate(parent: &Node, error: &ModelError) -> Flaw {
    let ModelError::Invalid { key, .. } = error else { return parent.locate(error) };
    let path: Vec<_> = key.split(['.', '[', ']', ' ']).filter(|step| !step.is_empty()).collect();
    parent.line_of(&path).map_or_else(|| parent.locate(error), |line| Flaw::at(line, error.to_string()))
}

/// A list of points, which Nav2's parameter files put inside a string.
fn outline(footprint: &Node) -> Result<Vec<[f64; 2]>, Flaw> {
    fn points(list: &Node) -> Result<Vec<[f64; 2]>, Flaw> {
        list.items()?.map(|point| point.numbers(2, "x, y").map(|xy| [xy[0], xy[1]])).collect()
    }
    let Ok(text) = footprint.text() else { return points(footprint) };
    Tree::parse(text).and_then(|tree| points(&Node::root(&tree))).map_err(|_| {
        footprint
            .flaw("must be a list of points, as in [[0.2, 0.1], [-0.2, 0.1], [0, -0.1]], in quotes or not")
    })
}
