//! The sides on which a plan can pass obstacles that were put in its way.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::Range;

use pas_dyn::{Model, Trajectory};
use pas_math::vector::dot;
use pas_param::geom::{Motion, Shape};
use pas_param::scene::{place_of, shapes};
use pas_param::{Contacts, Scene};

use crate::sets::retimed::{RetimedSet, Rollout, Row};

/// How a query looks for a way round.
struct Tuning {
    /// The combinations of sides that are tried.
    combinations: usize,
    /// The shifted plan gives rows where it is within this share of the shift from the obstacle.
    reach: f64,
    /// Steps are looked at one by one only in a run of this many stages that comes within a stage's way of an obstacle.
    run: usize,
}

const TUNING: Tuning = Tuning { combinations: 8, reach: 1.0, run: 2 };

/// A new obstacle that the plan hits.
struct Hit {
    /// The obstacle alone, from when the steps that hit it begin.
    scene: Scene,
    steps: Range<usize>,
    /// The shifts across the plan that take those steps just clear of it, shortest first.
    shifts: Vec<[f64; 3]>,
}

/// The ways round new obstacles. Each one in the plan's way gets its own side.
pub(super) struct Detours<'a> {
    set: &'a RetimedSet,
    model: &'a Model,
    tail: Rollout,
    hits: Vec<Hit>,
}

impl<'a> Detours<'a> {
    /// A robot with no position to shift has none.
    pub fn new(set: &'a RetimedSet, model: &'a Model, first: usize, added: &Scene) -> Self {
        let (tail, shapes, mut touches) = (set.tail(first), shapes(model), BTreeMap::<usize, Vec<_>>::new());
        for (body, shape) in shapes.iter().enumerate().filter(|_| model.spec().positions() >= added.dims()) {
            let sweep = |from: usize, to: usize| {
                let [first, last] = [from, to].map(|step| place_of(model, tail.motion.state(step), body));
                Motion::new(first, last, [from, to].map(|step| step as f64 * model.dt()))
            };
            let (steps, run) = (tail.motion.len(), TUNING.run * set.scales.hold);
            let runs = (0..steps).step_by(run).map(|from| from..(from + run).min(steps));
            let is_near = |run: &Range<usize>| {
                !added.world().is_clear(
                    shape,
                    &sweep(run.start, run.end),
                    set.scales.speed * set.scales.stage,
                )
            };
            for (step, motion) in runs.filter(is_near).flatten().map(|step| (step, sweep(step, step + 1))) {
                added.world().contacts(shape, &motion, 0.0, |contact| {
                    touches.entry(contact.obstacle).or_default().push((step, shape, motion))
                });
            }
        }
        let hit = |(obstacle, mut touches): (usize, Vec<(usize, &Shape, Motion)>)| {
            touches.sort_by_key(|touch| touch.0);
            let alone = Scene::new(
                added.min(),
                added.max(),
                added.margin(),
                vec![added.obstacles().get(obstacle)?.clone()],
            )
            .ok()?;
            let (steps, middle) =
                (touches[0].0..touches[touches.len() - 1].0 + 1, touches[touches.len() / 2].0);
            let moved = |i: usize| tail.motion.state(middle + 1)[i] - tail.motion.state(middle)[i];
            let clearing = |side: [f64; 3]| {
                let lengths =
                    touches.iter().map(|(_, shape, motion)| alone.world().shift_to_pass(shape, motion, side));
                let length = lengths.fold(0.0, f64::max);
                side.map(|entry| entry * length)
            };
            let mut shifts: Vec<_> =
                across(from_fn(|i| if i < added.dims() { moved(i) } else { 0.0 }), added.dims())
                    .map(clearing)
                    .collect();
            shifts.sort_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
            Some(Hit { scene: alone.later(steps.start as f64 * model.dt()), steps, shifts })
        };
        Self { hits: touches.into_iter().filter_map(hit).collect(), set, model, tail }
    }

    /// The rows of each way to choose the sides.
    pub fn choices(&self) -> impl Iterator<Item = Vec<Row>> {
        let count =
            self.hits.iter().map(|hit| hit.shifts.len()).reduce(|a, b| (a * b).min(TUNING.combinations));
        (0..count.unwrap_or(0)).map(|mut choice| {
            let mut rows = Vec::new();
            for hit in &self.hits {
                rows.extend(self.rows(hit, hit.shifts[choice % hit.shifts.len()]));
                choice /= hit.shifts.len();
            }
            rows
        })
    }

    /// The halfspaces between an obstacle and the shifted steps.
    fn rows(&self, Hit { scene, steps, .. }: &Hit, shift: [f64; 3]) -> impl Iterator<Item = Row> {
        let (nx, nu, (states, actions)) =
            (self.model.states(), self.model.actions(), self.tail.motion.as_flat());
        let mut states = states[steps.start * nx..(steps.end + 1) * nx].to_vec();
        states
            .chunks_exact_mut(nx)
            .for_each(|state| pas_math::vector::add_scaled(&mut state[..scene.dims()], 1.0, &shift));
        let motion = Trajectory::new(self.model, states, actions[steps.start * nu..steps.end * nu].into());
        let shifted = Rollout {
            motion: motion.expect("each action has its state"),
            phases: self.tail.phases[steps.start..=steps.end].into(),
        };
        let (contacts, reach) = (Contacts::new(self.model, scene), TUNING.reach * dot(&shift, &shift).sqrt());
        let rows = self.set.broken_rows(&shifted, contacts.iter().map(|contacts| contacts as _), reach);
        rows.into_iter().map(|row| row.delayed(steps.start))
    }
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
