//! The checks on what a tick is told. None of them changes the controller.

use pas_dyn::Model;
use pas_param::scene::SceneError;
use pas_param::{Obstacle, Scene};

use crate::problem::{InputError, Problem};

/// The obstacles that a tick is given.
pub(super) struct Sighted {
    /// The still ones and the problem's scene with them in it, if they are not those of the last tick.
    pub still: Option<(Vec<Obstacle>, Scene)>,
    /// A scene of the moving ones alone.
    pub moving: Scene,
}

impl Sighted {
    /// `empty` is the workspace of `problem`, and `before` are the last tick's still obstacles.
    pub fn new(
        problem: &Problem,
        empty: &Scene,
        obstacles: Vec<Obstacle>,
        before: &[Obstacle],
    ) -> Result<Self, InputError> {
        let spec = problem.model().spec();
        if (spec.bodies.is_empty() || empty.dims() == 1) && !obstacles.is_empty() {
            let fix = format!("give none, since a {} has no body in the plane or in space", spec.name);
            return Err(InputError::new("the number of obstacles", obstacles.len(), fix));
        }
        let moves = |obstacle: &&Obstacle| {
            matches!(obstacle, Obstacle::WithVelocity { .. } | Obstacle::WithPath { .. })
        };
        let still = || obstacles.iter().filter(|obstacle| !moves(obstacle));
        let split = || {
            let still = (!still().eq(before)).then(|| {
                let list: Vec<_> = still().cloned().collect();
                problem.scene().with_obstacles(list.clone()).map(|scene| (list, scene))
            });
            let moving = empty.with_obstacles(obstacles.iter().filter(moves).cloned().collect())?;
            Ok(Self { still: still.transpose()?, moving })
        };
        split().map_err(|error: SceneError| {
            // Only the whole list numbers an obstacle as the caller does.
            let SceneError { key, value, fix, .. } =
                empty.with_obstacles(obstacles.clone()).err().unwrap_or(error);
            InputError { key: key.replace("environment.", ""), value, fix }
        })
    }
}

/// The desired action, within its bounds.
pub(super) fn desired(model: &Model, action: &[f64]) -> Result<Vec<f64>, InputError> {
    let (spec, shown) = (model.spec(), &action[..action.len().min(64)]);
    if action.len() != spec.actions.len() {
        let names: Vec<_> = spec.actions.iter().map(|u| u.name.as_str()).collect();
        let fix = format!("a {} needs {} numbers: {}", spec.name, names.len(), names.join(", "));
        return Err(InputError::new("desired", shown, fix));
    }
    if !action.iter().all(|u| u.is_finite()) {
        return Err(InputError::new("desired", shown, "use finite numbers"));
    }
    Ok(action.iter().zip(&spec.actions).map(|(u, bounds)| u.clamp(bounds.min, bounds.max)).collect())
}
