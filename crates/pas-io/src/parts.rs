//! Parts of a problem as documents of their own, which is how the Python package passes them.

use pas_plan::{Model, Obstacle, Problem};

use crate::error::Error;
use crate::text::object;
use crate::yaml::{Node, Tree};
use crate::{Input, environment, model};

/// Reads the keys of a problem's robot that say which robot it is.
pub fn read_robot_entry(input: &Input) -> Result<Model, Error> {
    input.parse(|text| model::read_robot(&Node::root(&Tree::parse(text)?), input.folder(), None))
}

/// Those keys, in JSON.
pub fn robot_entry_json(model: &Model) -> String {
    let (kind, adjustments) = model::robot_entries(model);
    object([kind].into_iter().chain(adjustments), " ")
}

/// Reads the list under `obstacles`, for the workspace of `problem`.
pub fn read_obstacles(input: &Input, problem: &Problem) -> Result<Vec<Obstacle>, Error> {
    let dims = problem.scene().dims();
    let axes = ["x", "y", "z"][..dims].join(", ");
    input.parse(|text| {
        let tree = Tree::parse(text)?;
        let root = Node::root(&tree);
        root.require("obstacles")?.items()?.map(|item| environment::obstacle(&item, dims, &axes)).collect()
    })
}
