//! The robot's bodies keep their margin from the scene's obstacles.

use pas_dyn::simd::F32s;
use pas_dyn::vector::dot;
use pas_dyn::{MAX_COMPONENTS, Model, Pose, Trajectory};
use pas_geom::{Contact, Motion, Place, Shape};
use pas_opt::{Constraint, Lanes, Margins, Rows, Stages, Subject, Violation};

use super::Clearance;
use super::clearance::POSE;
use crate::scene::{Scene, place, shapes};

/// The contacts that are looked at between two looks at the clock.
const CONTACTS_PER_LOOK: usize = 4096;
/// The stages that are first looked at together.
const BLOCK: usize = 5;
/// The contacts kept for a body in a stage. A point cloud would otherwise outweigh a wall of the same shape.
const MOST_CONTACTS: usize = 6;

/// The constraint that every body stays clear of every obstacle, between the states too.
pub struct Contacts {
    model: Model,
    scene: Scene,
    shapes: Vec<Shape>,
    point: Shape,
}

impl Contacts {
    /// `None` if there is nothing to touch.
    pub fn new(model: &Model, scene: &Scene) -> Option<Self> {
        (!scene.world().is_empty()).then(|| Self {
            model: model.clone(),
            scene: scene.clone(),
            shapes: shapes(model),
            point: Shape::ball(0.0),
        })
    }

    /// Whether the stages from `first` on, with these `poses`, keep their centre `reach` from everything. One query
    /// along their chord then spares one for each.
    fn is_far(&self, stages: &Stages, first: usize, poses: &[Pose], reach: f64) -> bool {
        let (from, to) = (poses[0].position, poses[poses.len() - 1].position);
        let times = [stages.time(first), stages.time(first + poses.len() - 1)];
        let (mut stray, mut length, per_second) = (0.0_f64, 0.0_f64, (times[1] - times[0]).recip());
        for (k, pose) in (first..).zip(poses) {
            let along = (stages.time(k) - times[0]) * per_second;
            let off = [0, 1, 2].map(|i| pose.position[i] - from[i] - along * (to[i] - from[i]));
            (stray, length) = (stray.max(dot(&off, &off)), length.max(dot(&pose.half_axis, &pose.half_axis)));
        }
        let chord = Motion::new(Place::at(from), Place::at(to), times);
        self.scene.world().is_clear(&self.point, &chord, reach + stray.sqrt() + length.sqrt())
    }

    /// A contact's halfspace bears on both ends of its stage, each by its nearness to the contact.
    fn press(
        &self,
        stages: &Stages,
        (k, body): (usize, usize),
        contacts: &[Contact],
        margin: f64,
        rows: &mut dyn Rows,
    ) {
        let (nx, mut jacobian, mut gradient) =
            (self.model.states(), [0.0; POSE * MAX_COMPONENTS], [0.0; MAX_COMPONENTS]);
        let is_capsule = self.shapes[body].is_capsule();
        for knot in [k, k + 1] {
            let share = |contact: &Contact| if knot > k { contact.along } else { 1.0 - contact.along };
            for (number, contact) in contacts.iter().filter(|contact| share(contact) > 0.0).enumerate() {
                if number == 0 && is_capsule {
                    self.model.pose_jacobian_with_axis(stages.state(knot), body, &mut jacobian);
                } else if number == 0 {
                    self.model.pose_jacobian(stages.state(knot), body, &mut jacobian);
                }
                let pull = [contact.normal[0], contact.normal[1], contact.normal[2], contact.torque];
                for i in 0..nx {
                    gradient[i] = -(0..4).map(|row| pull[row] * jacobian[row * nx + i]).sum::<f64>();
                }
                if is_capsule {
                    let by_axis =
                        |i: usize| (0..3).map(|row| pull[row] * jacobian[(4 + row) * nx + i]).sum::<f64>();
                    (0..nx).for_each(|i| gradient[i] -= contact.stretch * by_axis(i));
                }
                rows.moving_contact(
                    knot,
                    &gradient[..nx],
                    [margin - contact.gap, -contact.rate],
                    share(contact),
                );
            }
        }
    }
}

impl Constraint for Contacts {
    fn linearize(&self, stages: &Stages, margins: &Margins, rows: &mut dyn Rows) {
        let (mut near, mut poses, mut seen) = (Vec::new(), Vec::with_capacity(stages.count() + 1), 0);
        let world = self.scene.world();
        for (body, shape) in self.shapes.iter().enumerate() {
            poses.clear();
            poses.extend(stages.states().map(|x| self.model.pose(x, body)));
            let (kind, mut known, mut is_far) = (self.model.spec().bodies[body], None, false);
            for k in 0..stages.count() {
                if k % BLOCK == 0 {
                    let block = &poses[k..=(k + BLOCK).min(stages.count())];
                    is_far = self.is_far(stages, k, block, shape.outer_radius() + margins.length);
                }
                if is_far {
                    known = None;
                    continue;
                }
                let margin = margins.length * margins.share(k).min(margins.share(k + 1));
                let to = place(kind, poses[k + 1]);
                let from = known.replace(to).unwrap_or_else(|| place(kind, poses[k]));
                let times = if world.moves() { [stages.time(k), stages.time(k + 1)] } else { [0.0; 2] };
                world.contacts(shape, &Motion::new(from, to, times), margin, |contact| near.push(contact));
                near.iter().for_each(|contact| rows.intrusion(-contact.gap, contact.halfway));
                seen += 1 + near.len();
                if near.len() > MOST_CONTACTS {
                    near.select_nth_unstable_by(MOST_CONTACTS, |a, b| a.gap.total_cmp(&b.gap));
                    near.truncate(MOST_CONTACTS);
                }
                if !near.is_empty() {
                    self.press(stages, (k, body), &near, margin, rows);
                    near.clear();
                }
                if seen > CONTACTS_PER_LOOK {
                    seen = 0;
                    if !rows.has_time() {
                        return;
                    }
                }
            }
        }
    }

    /// A set needs a plane for each obstacle within its reach, which holds at both ends of a step.
    fn halfspaces(&self, nominal: &Trajectory, _: f64, reach: Option<f64>, rows: &mut dyn Rows) {
        Clearance { rows, shift: [0.0; 3] }.keep(&self.model, &self.scene, nominal, reach);
    }

    fn first_violation(&self, replay: &Trajectory, _: f64, tolerance: f64) -> Option<Violation> {
        let hit = self.scene.first_collision(&self.model, replay, tolerance)?;
        Some(Violation { step: hit.step, subject: Subject::Obstacle(hit.obstacle), excess: hit.depth })
    }

    fn cull(&self, lanes: &Lanes, alive: &mut [u16]) {
        let mut poses = vec![[F32s::default(); 5]; alive.len()];
        for (body, shape) in self.shapes.iter().enumerate() {
            let mut half_axes = Vec::new();
            if shape.is_capsule() {
                half_axes.resize(alive.len(), [F32s::default(); 3]);
                self.model.half_axis_lanes(lanes.states, body, &mut half_axes);
            }
            self.model.pose_lanes(lanes.states, body, &mut poses);
            // Lanes that run backwards from the goal do not know what time it is.
            let clock = (lanes.times[1] > 0.0).then_some(lanes.times);
            let placed =
                pas_geom::Lanes { poses: &poses, half_axes: &half_axes, origin: lanes.origin, clock };
            self.scene.world().cull_lanes(shape, &placed, lanes.clearance, alive);
        }
    }
}
