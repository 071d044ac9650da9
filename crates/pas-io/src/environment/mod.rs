//! A problem file's `environment`: bounds, margins, obstacles and a map.

mod cells;
mod map;
mod write;

use std::path::Path;

pub use map::read_map;
use pas_dyn::Model;
use pas_param::{Obstacle, Scene};
pub(crate) use write::entries;

use crate::error::Flaw;
use crate::limits;
use crate::yaml::{Node, located};

pub(crate) const KEYS: &[&str] = &["min", "max", "margin", "obstacles", "map", "unknown", "preferred_margin"];

/// The workspace's dimension, if the environment under `root` shows it.
pub(crate) fn dims(root: &Node) -> Option<usize> {
    let environment = root.get("environment").ok()??;
    match environment.get("min").ok()? {
        Some(min) => Some(min.items().map_or(1, |items| items.len())),
        None => environment.get("map").ok()?.map(|_| 2),
    }
}

/// The scene under `root`, for `model`. Paths are relative to `folder`.
pub(crate) fn read(root: &Node, model: &Model, folder: &Path) -> Result<Scene, Flaw> {
    // A robot with no position and no body has no use for a workspace, so any will do.
    if model.spec().positions() == 0 && model.spec().bodies.is_empty() && root.get("environment")?.is_none() {
        return Scene::new(&[-1.0; 2], &[1.0; 2], 0.0, Vec::new()).map_err(|error| root.locate(error));
    }
    let environment = root.require("environment")?;
    environment.only(KEYS)?;
    let (name, dims) = (&model.spec().name, model.spec().workspace_dims());
    let axes = format!("{} for {name}", ["x", "y", "z"][..dims].join(", "));
    let mut map = match environment.get("map")? {
        Some(map) if dims != 2 => {
            return Err(map.flaw(format_args!("is for robots in a plane, and {name} moves in {dims}-D")));
        }
        Some(map) => Some(map::read(&map, folder)?),
        None => None,
    };
    if let Some(unknown) = environment.get("unknown")? {
        let is_free = unknown.one_of("choice for unknown cells", &["blocked", "free"])? == 1;
        let given = map.ok_or_else(|| unknown.flaw("is about a map's cells, so add `map` or remove it"))?;
        map = Some(if is_free { given.with_unknown_free() } else { given });
    }
    let corner = |key, end: usize| match (environment.get(key)?, &map) {
        (None, Some(map)) => Ok(map.extent()[end].to_vec()),
        _ => environment.require(key)?.numbers(dims, &axes),
    };
    let (min, max) = (corner("min", 0)?, corner("max", 1)?);
    let length = |key| environment.get(key)?.map_or(Ok(0.0), |length| length.number());
    let (margin, preferred) = (length("margin")?, length("preferred_margin")?);
    let mut obstacles = Vec::new();
    if let Some(list) = environment.get("obstacles")? {
        let items = list.items()?;
        if items.len() > 0 && model.spec().bodies.is_empty() {
            return Err(list.flaw(format_args!("must be empty, since {name} has no body to collide")));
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
    Scene::new(&min, &max, margin, obstacles)
        .and_then(|scene| scene.with_preferred_margin(preferred))
        .and_then(|scene| map.map_or(Ok(scene.clone()), |map| scene.with_map(map)))
        .map_err(|error| located([root], &error.key, &error))
}

/// One entry of `obstacles`. `axes` says what its `dims` coordinates stand for.
pub(crate) fn obstacle(node: &Node, dims: usize, axes: &str) -> Result<Obstacle, Flaw> {
    const SHAPES: &[&str] = &["sphere", "box", "points", "polygon"];
    let shape = SHAPES[node.require("type")?.one_of("shape", SHAPES)?];
    let own: &[&str] = match shape {
        "sphere" => &["size"],
        "box" => &["size", "angle"],
        "points" => &["points", "size"],
        _ => &["points"],
    };
    node.only(&[&["type", "center"], own, &["velocity", "path"]].concat())?;
    let (velocity, path) = (node.get("velocity")?, node.get("path")?);
    let center = match node.get("center")? {
        None if path.is_some() || own.contains(&"points") => vec![0.0; dims],
        _ => node.require("center")?.numbers(dims, axes)?,
    };
    let radius = |size: Node| Ok(size.numbers(1, "the radius")?[0]);
    let points = || {
        let placed =
            |point: Node| Ok(point.numbers(dims, axes)?.iter().zip(&center).map(|(x, by)| x + by).collect());
        node.require("points")?.items()?.map(placed).collect::<Result<Vec<Vec<f64>>, Flaw>>()
    };
    let still = match shape {
        "sphere" => Obstacle::sphere(&center, radius(node.require("size")?)?),
        "box" => {
            let size = node.require("size")?.numbers(dims, format_args!("the full extents in {axes}"))?;
            match node.get("angle")? {
                Some(angle) => Obstacle::turned_cuboid(&center, &size, angle.number()?),
                None => Obstacle::cuboid(&center, &size),
            }
        }
        "points" => Obstacle::points(points()?, node.get("size")?.map_or(Ok(0.0), radius)?),
        _ if dims != 2 => {
            return Err(
                node.flaw(format_args!("is a polygon, which needs a plane and not {axes}; use boxes"))
            );
        }
        _ => Obstacle::polygon(&points()?.iter().map(|point| [point[0], point[1]]).collect::<Vec<_>>()),
    };
    match (velocity, path) {
        (None, None) => Ok(still),
        (Some(velocity), None) => Ok(still.with_velocity(&velocity.numbers(dims, axes)?)),
        (None, Some(path)) => {
            let rows = path.items()?.map(|row| row.numbers(1 + dims, format_args!("t, {axes}")));
            Ok(still.with_path(rows.collect::<Result<Vec<_>, _>>()?))
        }
        (Some(_), Some(_)) => Err(node.flaw("has both `velocity` and `path`; keep one")),
    }
}
