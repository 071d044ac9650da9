//! The keys of a problem's robot that say which robot it is.

use std::path::Path;

use pas_dyn::{Model, ModelError, robots};

use super::read::{description, expression, locate, mapping};
use crate::Input;
use crate::error::Flaw;
use crate::text::shortened;
use crate::yaml::{Node, Tree};

/// The model of an entry of `robots`. A model file's path is relative to `folder`, and `dims` is the
/// workspace's dimension, if the problem shows one.
pub(crate) fn read_robot(robot: &Node, folder: &Path, dims: Option<usize>) -> Result<Model, Flaw> {
    let model = match robot.get("model")? {
        None => built_in(robot)?,
        Some(model) if robot.get("type")?.is_some() => {
            return Err(model.flaw("and `type` both say which robot this is; keep one"));
        }
        Some(model) => described(robot, &model, folder)?,
    };
    let model = match dims {
        Some(dims) => model.in_workspace(dims),
        None => model,
    };
    let model = match (robot.get("radius")?, robot.get("footprint")?) {
        (None, None) => Ok(model),
        (Some(radius), None) => model.with_radius(radius.number()?),
        (None, Some(footprint)) => model.with_footprint(&outline(&footprint)?),
        (Some(radius), Some(_)) => {
            return Err(radius.flaw("and `footprint` both replace the first body; keep one"));
        }
    };
    let cost = robot.get("running_cost")?.as_ref().map(expression).transpose()?;
    cost.iter()
        .fold(model, |model, cost| model?.with_running_cost(cost))
        .map_err(|error| locate(robot, &error))
}

/// The robot that `model` describes, in place or by the path of its file.
fn described(robot: &Node, model: &Node, folder: &Path) -> Result<Model, Flaw> {
    let overrides =
        robot.get("parameters")?.map_or(Ok(Vec::new()), |node| mapping(&node, |value| value.number()))?;
    let overrides: Vec<_> = overrides.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    let overridden = |error: &ModelError| matches!(error, ModelError::Invalid { key, .. } if overrides.iter().any(|(name, _)| key.strip_prefix("parameters.") == Some(name)));
    // The outer result is about the model's text, and the inner about the robot's own `parameters`.
    let compile = |root: &Node| match Model::described(description(root)?, &overrides) {
        Err(error) if !overridden(&error) => Err(locate(root, &error)),
        result => Ok(result),
    };
    let result = match model.text() {
        Err(_) => compile(model)?,
        Ok(path) => {
            let file = open(model, &folder.join(path))?;
            file.parse(|text| compile(&Node::root(&Tree::parse(text)?))).map_err(Flaw::elsewhere)?
        }
    };
    result.map_err(|error| locate(robot, &error))
}

/// The file that `key` names. A pipe or a device is refused, since it could keep us waiting.
fn open(key: &Node, path: &Path) -> Result<Input, Flaw> {
    let name = shortened(&path.display().to_string(), 200);
    match path.metadata() {
        Ok(found) if found.is_file() => Input::open(path).map_err(|error| key.locate(error)),
        Ok(_) => Err(key.flaw(format_args!("is {name}, which is not a file"))),
        Err(error) => Err(key.flaw(format_args!(
            "is {name}, which cannot be read: {error}; a built-in robot goes under `type`"
        ))),
    }
}

fn built_in(robot: &Node) -> Result<Model, Flaw> {
    let known: Vec<_> = robots::types().collect();
    let names: Vec<_> = known.iter().map(|entry| entry.name).collect();
    let entry = &known[robot.require("type")?.one_of("robot", &names)?];
    let (parameters, mut overrides) = (robot.get("parameters")?, Vec::new());
    if let Some(parameters) = &parameters {
        parameters.only(&entry.parameters.iter().map(|(name, _)| *name).collect::<Vec<_>>())?;
        for (name, value) in parameters.entries()? {
            overrides.push((name, value.number()?));
        }
    }
    entry.build(&overrides).map_err(|error| locate(robot, &error))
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
