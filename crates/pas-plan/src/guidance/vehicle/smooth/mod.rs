//! Smoothing: the quickest route near a given one, in the same gears.
//!
//! This is iterative LQR with bounded inputs (Tassa, Mansard and Todorov, 2014) along the route instead of in
//! time. Each iterate is a chain of arcs, and a straight takes a few stages however long it is, so it costs far
//! less than optimising the robot's own steps.

mod cost;
mod stages;
mod step;

use pas_dyn::wrap_angle;

use super::plane::{Frame, Vec2};
use super::route::{Arc, Route};
use super::task::Task;
use crate::options::Budget;
use cost::{Bubble, Touches, miss, steering};
pub(super) use stages::CREEP;
use stages::{Pace, Steering, cut, paces, time};
use step::{Policy, Quadratic, STEER, TRAVEL, minimise, pull_back, slopes};

#[derive(Default)]
struct Iterate {
    frames: Vec<Frame>,
    arcs: Vec<Arc>,
    touches: Touches,
    /// The cost of driving and steering, and of missing the goal.
    time: f64,
    miss: f64,
    arrives: bool,
}

impl Iterate {
    fn cost(&self) -> f64 {
        self.time + self.miss + self.touches.cost
    }

    fn is_valid(&self) -> bool {
        self.arrives && self.touches.depth <= 0.0
    }
}

struct Smoother<'a> {
    task: &'a Task<'a>,
    paces: Vec<Pace>,
    last_steering: Steering,
    goal_heading: f64,
    bubbles: Vec<Bubble>,
    policies: Vec<Policy>,
    damping: f64,
}

/// The smoothed route, unless no iterate both keeps clear of the obstacles and ends at the goal.
pub(crate) fn smooth(task: &Task, route: &Route, budget: &Budget) -> Option<Route> {
    let (frames, arcs) = cut(task, route);
    let ((paces, last_steering), end) = (paces(task, &arcs), frames[arcs.len()].heading);
    let mut smoother = Smoother {
        task,
        paces,
        last_steering,
        goal_heading: end + wrap_angle(task.goal.frame.heading - end),
        bubbles: vec![None; arcs.len()],
        policies: vec![Policy::default(); arcs.len()],
        damping: 1.0,
    };
    let (mut point, mut trial) = (Iterate { frames, arcs, ..Iterate::default() }, Iterate::default());
    smoother.price(&mut point);
    smoother.touch(&mut point);
    let mut best: Option<(f64, Vec<Arc>)> = None;
    let mut before = f64::INFINITY;
    for iteration in 0..25 {
        let expected = smoother.backward_pass(&point);
        let enough = 0.004 * point.time;
        if best.is_some() && point.is_valid() && expected.min(before - point.cost()).abs() < enough
            || !budget.allows()
        {
            break;
        }
        let share = [1.0, 0.5, 0.2, 0.05].into_iter().find(|&share| {
            smoother.forward_pass(&point, share, &mut trial);
            let quicker = trial.time + trial.miss < point.time + point.miss;
            if iteration > 0 && trial.time + trial.miss >= point.cost() {
                return false;
            }
            smoother.touch(&mut trial);
            // An early step may graze an obstacle that it knew nothing of, since the next step then knows.
            let grazes = trial.touches.depth < 0.5 * task.space.half_width && (quicker || iteration == 0);
            trial.cost() < point.cost() || iteration < 3 && grazes
        });
        smoother.damping *= share.map_or(8.0, |share| if share == 1.0 { 0.5 } else { share.recip().sqrt() });
        smoother.damping = smoother.damping.max(0.1);
        if share.is_some() {
            before = if share == Some(1.0) { point.cost() } else { f64::INFINITY };
            std::mem::swap(&mut point, &mut trial);
            if point.is_valid() && best.as_ref().is_none_or(|best| point.cost() < best.0) {
                best = Some((point.cost(), point.arcs.clone()));
            }
        } else if smoother.damping > 1e3 {
            break;
        }
    }
    best.map(|(_, arcs)| Route { start: route.start, arcs })
}

impl Smoother<'_> {
    /// The steering angle before stage `k`.
    fn steering_before(&self, arcs: &[Arc], k: usize) -> f64 {
        if k == 0 { self.task.start.steering.unwrap_or(0.0) } else { arcs[k - 1].steer.angle }
    }

    fn final_steering(&self, arcs: &[Arc]) -> [f64; 4] {
        let angle = self.steering_before(arcs, arcs.len()) - self.task.goal.steering.unwrap_or(0.0);
        steering(self.task, &self.last_steering, angle, 0.0)
    }

    fn price(&self, point: &mut Iterate) {
        point.time = self.final_steering(&point.arcs)[0];
        for (k, (arc, pace)) in point.arcs.iter().zip(&self.paces).enumerate() {
            let steered = arc.steer.angle - self.steering_before(&point.arcs, k);
            point.time += arc.travel.abs()
                * pace.per_length
                * time(&arc.steer, self.task.vehicle.base, pace.turning)[0]
                + steering(self.task, &pace.steering, steered, arc.travel)[0];
        }
        let miss = miss(self.task, &point.frames[point.arcs.len()], self.goal_heading);
        (point.miss, point.arrives) = (miss.cost, miss.arrives);
    }

    fn touch(&mut self, point: &mut Iterate) {
        point.touches.clear();
        for (k, (arc, bubble)) in point.arcs.iter().zip(&mut self.bubbles).enumerate() {
            point.touches.add(self.task, (k, arc), [&point.frames[k], &point.frames[k + 1]], bubble);
        }
    }

    /// The bounds on a stage's next steering angle and travel.
    fn limits(&self, arc: &Arc) -> [[f64; 2]; 2] {
        let [short, long] = [0.3, 2.0].map(|share| share * arc.travel);
        [self.task.vehicle.lock, [short.min(long), short.max(long)]]
    }

    /// Finds each stage's policy, and returns the gain that they expect.
    fn backward_pass(&mut self, point: &Iterate) -> f64 {
        let (task, base, stages) = (self.task, self.task.vehicle.base, point.arcs.len());
        let (mut value, mut expected) = (Quadratic::<4>::ZERO, 0.0);
        let miss = miss(task, &point.frames[stages], self.goal_heading);
        for i in 0..3 {
            value.gradient[i] = miss.gradient[i];
            value.hessian[i][..3].copy_from_slice(&miss.hessian[i]);
        }
        [_, value.gradient[3], _, value.hessian[3][3]] = self.final_steering(&point.arcs);
        let mut touches = point.touches.list.iter().rev().peekable();
        for k in (0..stages).rev() {
            let (arc, pace, frame) = (&point.arcs[k], &self.paces[k], &point.frames[k]);
            // Only the first iterate's stages fall short of the next frame.
            let gap = arc.end(frame).at - point.frames[k + 1].at;
            for i in 0..4 {
                value.gradient[i] += value.hessian[i][0] * gap.x + value.hessian[i][1] * gap.y;
            }
            let mut model = pull_back(&value, &slopes(frame, arc, 1.0, base));
            // A taut route resists bending, which the linear model of its arcs does not show.
            let tension =
                -Vec2::new(value.gradient[0], value.gradient[1]).dot(point.frames[k + 1].at - frame.at);
            let (travel, seconds) = (arc.travel.abs(), arc.travel.abs() * pace.per_length);
            let half_turn = [0.0, 0.0, 1.0, arc.length() / base / 2.0, arc.steer.turn / 2.0];
            model.add(half_turn, 0.0, tension.clamp(0.5 * seconds * arc.steer.advance, 3.0 * seconds));
            while let Some(touch) = touches.next_if(|touch| touch.stage == k) {
                let Vec2 { x, y } = touch.normal;
                let [heading, steer, travel] =
                    slopes(frame, arc, touch.along, base).map(|c| x * c[0] + y * c[1] + touch.torque * c[2]);
                model.add([x, y, heading, steer, travel], touch.slope, touch.curvature);
            }
            let [slowness, by_angle, curvature] = time(&arc.steer, base, pace.turning);
            model.gradient[STEER] += seconds * by_angle;
            model.gradient[TRAVEL] += pace.per_length * slowness * arc.travel.signum();
            model.hessian[STEER][STEER] += seconds * (curvature + 0.3 * self.damping);
            model.hessian[TRAVEL][TRAVEL] += self.damping * pace.per_length / travel;

            let steered = arc.steer.angle - self.steering_before(&point.arcs, k);
            let [_, by_angle, by_travel, curvature] = steering(task, &pace.steering, steered, arc.travel);
            let stretch = if pace.steering.per_travel > 0.0 { -steered / arc.travel } else { 0.0 };
            model.add([0.0, 0.0, 0.0, 1.0, stretch], 0.0, curvature);
            model.gradient[STEER] += by_angle;
            model.gradient[TRAVEL] += by_travel;
            let [steer, travel] = self.limits(arc);
            let limits = [steer.map(|limit| limit - arc.steer.angle), travel.map(|limit| limit - arc.travel)];
            let gain;
            (self.policies[k], value, gain) =
                minimise(&model, ([-curvature, -curvature * stretch], -by_angle, curvature), limits);
            expected += gain;
        }
        expected
    }

    /// Drives the route again under the policies, with a share of their steps.
    fn forward_pass(&self, point: &Iterate, share: f64, trial: &mut Iterate) {
        let (mut frame, mut steered) = (point.frames[0], 0.0);
        trial.frames.clear();
        trial.arcs.clear();
        trial.frames.push(frame);
        for ((arc, before), policy) in point.arcs.iter().zip(&point.frames).zip(&self.policies) {
            let (moved, limits) = (frame.at - before.at, self.limits(arc));
            let shift = [moved.x, moved.y, frame.heading - before.heading, steered];
            let [angle, travel] = [0, 1].map(|j| {
                let feedback: f64 = policy.gains[j].iter().zip(shift).map(|(gain, shift)| gain * shift).sum();
                ([arc.steer.angle, arc.travel][j] + share * policy.steps[j] + feedback)
                    .max(limits[j][0])
                    .min(limits[j][1])
            });
            let next = Arc { steer: self.task.vehicle.steer(angle), travel };
            (frame, steered) = (next.end(&frame), angle - arc.steer.angle);
            trial.frames.push(frame);
            trial.arcs.push(next);
        }
        self.price(trial);
    }
}
