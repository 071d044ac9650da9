//! The sides on which a plan can pass obstacles that were put in its way.

use std::array::from_fn;

use pas_param::geom::Motion;
use pas_param::scene::{place_of, shapes};
use pas_param::{ActionSet, Obstacle, Scene, SceneError};
use pas_solve::dense::dot;

/// How many combinations of sides a query tries.
const MOST_COMBINATIONS: usize = 8;

/// New obstacles. Each one in the plan's way gets its own side, and the others stay on the side where they are.
pub(super) struct Detours {
    /// Groups of obstacles, with the shifts of the plan that would clear them, shortest first.
    groups: Vec<(Scene, Vec<[f64; 3]>)>,
}

impl Detours {
    pub fn new(set: &ActionSet, old: &Scene, obstacles: &[Obstacle]) -> Result<Self, SceneError> {
        let scene_of = |obstacles: Vec<Obstacle>| Scene::new(old.min(), old.max(), old.margin(), obstacles);
        let (mut groups, mut aside) = (Vec::new(), Vec::new());
        for obstacle in obstacles {
            let alone = scene_of(vec![obstacle.clone()])?;
            match shifts(set, &alone) {
                Some(shifts) => groups.push((alone, shifts)),
                None => aside.push(obstacle.clone()),
            }
        }
        if !aside.is_empty() {
            groups.push((scene_of(aside)?, vec![[0.0; 3]]));
        }
        Ok(Self { groups })
    }

    /// Each way to choose the sides, as the obstacles and the shift for [`ActionSet::avoid`].
    pub fn choices(&self) -> impl Iterator<Item = impl Iterator<Item = (&Scene, [f64; 3])>> {
        let count =
            self.groups.iter().fold(1, |count, (_, shifts)| (count * shifts.len()).min(MOST_COMBINATIONS));
        (0..count).map(|choice| {
            self.groups.iter().scan(choice, |rest, (scene, shifts)| {
                let shift = shifts[*rest % shifts.len()];
                *rest /= shifts.len();
                Some((scene, shift))
            })
        })
    }
}

/// The shifts across the plan that take the steps that hit `scene` just clear of it. `None` if none hits it.
fn shifts(set: &ActionSet, scene: &Scene) -> Option<Vec<[f64; 3]>> {
    let (model, plan, world) = (set.model(), set.nominal(), scene.world());
    let (shapes, mut hits) = (shapes(model), Vec::new());
    for (body, shape) in shapes.iter().enumerate() {
        let mut to = place_of(model, plan.state(0), body);
        for (step, state) in plan.states().enumerate() {
            let from = std::mem::replace(&mut to, place_of(model, state, body));
            let motion = Motion::new(from, to, [step.saturating_sub(1), step].map(|k| k as f64 * model.dt()));
            if !world.is_clear(shape, &motion, 0.0) {
                hits.push((shape, motion));
            }
        }
    }
    let (_, Motion { from, to, .. }) = hits.get(hits.len() / 2)?;
    let clearing = |side: [f64; 3]| {
        let length =
            hits.iter().map(|(shape, motion)| world.shift_to_pass(shape, motion, side)).fold(0.0, f64::max);
        side.map(|entry| entry * length)
    };
    let mut shifts: Vec<_> =
        across(from_fn(|i| to.center[i] - from.center[i]), scene.dims()).map(clearing).collect();
    shifts.sort_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
    Some(shifts)
}

/// Unit vectors square to `heading`: left and right, and in space also above and below.
fn across(heading: [f64; 3], dims: usize) -> impl Iterator<Item = [f64; 3]> {
    let unit = |vector: [f64; 3]| {
        let length = dot(&vector, &vector).sqrt();
        length.is_normal().then(|| vector.map(|entry| entry / length))
    };
    let [x, y, z] = unit(heading).unwrap_or([0.0, -1.0, 0.0]);
    let left = unit([-y, x, 0.0]).filter(|_| dims > 1).unwrap_or([1.0, 0.0, 0.0]);
    let above = [-z * left[1], z * left[0], x * left[1] - y * left[0]];
    [left, above]
        .into_iter()
        .take(if dims == 3 { 2 } else { 1 })
        .flat_map(|side| [side, side.map(|entry| -entry)])
}
