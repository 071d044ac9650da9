//! The check that a whole motion is clear, between its states too.

use pas_dyn::{Model, Trajectory};

use super::{Piece, Placed, Scene};

/// A place where a motion is not clear.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// The step during which it happens.
    pub step: usize,
    /// The obstacle's index in the scene.
    pub obstacle: usize,
    /// How far the body is inside the obstacle's margin.
    pub depth: f64,
}

/// Halving a step this often shrinks the bulge of its sweep by 4¹².
const HALVINGS: u32 = 12;

impl Scene {
    /// The first place where a body is more than `tolerance` inside an obstacle's margin, as the state
    /// moves along the straight piece of each step of `trajectory`, which must be one of `model`'s.
    pub fn first_collision(
        &self,
        model: &Model,
        trajectory: &Trajectory,
        tolerance: f64,
    ) -> Option<Collision> {
        if self.pieces().is_empty() {
            return None;
        }
        let mut shift = [0.0; 64];
        let first_for = |body: usize| {
            let mut to = Placed::of(model, trajectory.state(0), body);
            (0..trajectory.len().max(1)).find_map(|step| {
                let (x, next) = (trajectory.state(step), trajectory.state((step + 1).min(trajectory.len())));
                model.difference(next, x, &mut shift);
                let from = std::mem::replace(&mut to, Placed::of(model, next, body));
                let sweep = Sweep { model, x, shift: &shift, body, tolerance };
                let part = sweep.part((0.0, from), (1.0, to));
                let mut found = None;
                self.near(&from, &to, part.bulge, |piece| {
                    found = found.or_else(|| {
                        sweep.depth(&part, piece, HALVINGS).map(|depth| Collision {
                            step,
                            obstacle: piece.obstacle,
                            depth,
                        })
                    });
                });
                found
            })
        };
        (0..model.spec().bodies.len()).filter_map(first_for).min_by_key(|collision| collision.step)
    }
}

/// One body's motion over one step.
struct Sweep<'a> {
    model: &'a Model,
    x: &'a [f64],
    shift: &'a [f64],
    body: usize,
    tolerance: f64,
}

/// A stretch of a step: the time and place at its start, middle and end.
struct Part {
    stops: [(f64, Placed); 3],
    /// How far a point of the body can stray from the straight line between its ends: twice its
    /// distance from that line's middle, where an arc strays most.
    bulge: f64,
}

impl Sweep<'_> {
    fn part(&self, from: (f64, Placed), to: (f64, Placed)) -> Part {
        let along = (from.0 + to.0) / 2.0;
        let mut x = [0.0; 64];
        for i in 0..self.x.len() {
            x[i] = self.x[i] + along * self.shift[i];
        }
        let middle = Placed::of(self.model, &x, self.body);
        let stray = |a: &[f64], m: &[f64], b: &[f64]| {
            (0..m.len()).map(|i| (m[i] - (a[i] + b[i]) / 2.0).abs()).sum::<f64>()
        };
        let turning = stray(&from.1.axis, &middle.axis, &to.1.axis) * (middle.half[0] + middle.half[1]);
        Part {
            bulge: 2.0 * (stray(&from.1.center, &middle.center, &to.1.center) + turning),
            stops: [from, (along, middle), to],
        }
    }

    /// `None` if a halfspace shows the part clear, after halving it as often as needed.
    fn depth(&self, part: &Part, piece: &Piece, halvings: u32) -> Option<f64> {
        let [from, middle, to] = part.stops;
        let gap = from.1.separate(&to.1, piece).gap;
        if gap - part.bulge >= -self.tolerance {
            return None;
        }
        let deepest =
            part.stops.iter().map(|stop| -stop.1.contact(piece).gap).fold(f64::NEG_INFINITY, f64::max);
        if deepest > self.tolerance {
            return Some(deepest);
        }
        if halvings == 0 || (from.1.is_ball() && gap + part.bulge < -self.tolerance) {
            return Some(part.bulge - gap);
        }
        let half = |from, to| self.depth(&self.part(from, to), piece, halvings - 1);
        half(from, middle).or_else(|| half(middle, to))
    }
}
