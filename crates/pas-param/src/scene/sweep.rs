//! The check that a whole motion is clear, between its states too.

use pas_dyn::{MAX_COMPONENTS, Model, Trajectory};

use super::{Bounds, Piece, Placed, Scene};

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
/// The steps that share one query of the index.
const STRIDE: usize = 8;

impl Scene {
    /// The first place where a body is more than `tolerance` inside an obstacle's margin, as the state
    /// moves along the straight piece of each step of `trajectory`, which must be one of `model`'s.
    ///
    /// The tolerance never reaches half-way into an obstacle, so no wall is too thin to stop a point.
    pub fn first_collision(
        &self,
        model: &Model,
        trajectory: &Trajectory,
        tolerance: f64,
    ) -> Option<Collision> {
        let bodies = if self.pieces().is_empty() { 0 } else { model.spec().bodies.len() };
        let sweeps = (0..bodies).map(|body| Sweep { model, trajectory, body });
        sweeps.filter_map(|sweep| self.first_of(&sweep, tolerance)).min_by_key(|collision| collision.step)
    }

    fn first_of(&self, sweep: &Sweep, tolerance: f64) -> Option<Collision> {
        let (steps, body) = (sweep.trajectory.len().max(1), sweep.model.spec().bodies[sweep.body]);
        let straight = body.half_extents() == [0.0; 2] && sweep.model.is_centred(sweep.body);
        let mut places = [sweep.place(0); STRIDE + 1];
        let mut regions = [places[0].bounds(); STRIDE];
        for first in (0..steps).step_by(STRIDE) {
            let count = STRIDE.min(steps - first);
            places[0] = places[STRIDE];
            for k in 0..count {
                places[k + 1] = sweep.place(first + k + 1);
                let bulge = if straight {
                    0.0
                } else {
                    sweep.part(first + k, (0.0, places[k]), (1.0, places[k + 1])).bulge
                };
                regions[k] = places[k].bounds().union(places[k + 1].bounds()).grown(bulge + 1e-12);
            }
            let mut found: Option<Collision> = None;
            self.overlapping(regions[..count].iter().copied().fold(regions[0], Bounds::union), |piece| {
                let (bounds, before) = (piece.bounds(), found.map_or(count, |found| found.step - first));
                for k in (0..before).filter(|&k| regions[k].overlaps(&bounds)) {
                    if straight && places[k].swept_contact(&places[k + 1], piece, 0.0).gap > 1e-12 {
                        continue;
                    }
                    let tolerance = tolerance.min(self.halfway(piece, body) / 2.0 - 1e-12);
                    let part = sweep.part(first + k, (0.0, places[k]), (1.0, places[k + 1]));
                    if let Some(depth) = sweep.depth(&part, piece, tolerance, HALVINGS) {
                        found = Some(Collision { step: first + k, obstacle: piece.obstacle, depth });
                        break;
                    }
                }
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

/// One body's motion.
struct Sweep<'a> {
    model: &'a Model,
    trajectory: &'a Trajectory,
    body: usize,
}

/// A stretch of a step: the time and place at its start, middle and end.
struct Part {
    step: usize,
    stops: [(f64, Placed); 3],
    /// How far a point of the body can stray from the straight line between its ends: twice its
    /// distance from that line's middle, where an arc strays most.
    bulge: f64,
}

impl Sweep<'_> {
    fn state(&self, k: usize) -> &[f64] {
        self.trajectory.state(k.min(self.trajectory.len()))
    }

    fn place(&self, k: usize) -> Placed {
        Placed::of(self.model, self.state(k), self.body)
    }

    fn part(&self, step: usize, from: (f64, Placed), to: (f64, Placed)) -> Part {
        let (along, mut x) = ((from.0 + to.0) / 2.0, [0.0; MAX_COMPONENTS]);
        self.model.difference(self.state(step + 1), self.state(step), &mut x);
        x.iter_mut().zip(self.state(step)).for_each(|(x, start)| *x = start + along * *x);
        let middle = Placed::of(self.model, &x, self.body);
        let stray = |a: &[f64], m: &[f64], b: &[f64]| {
            (0..m.len()).map(|i| (m[i] - (a[i] + b[i]) / 2.0).abs()).sum::<f64>()
        };
        let turning = stray(&from.1.axis, &middle.axis, &to.1.axis) * (middle.half[0] + middle.half[1]);
        Part {
            step,
            bulge: 2.0 * (stray(&from.1.center, &middle.center, &to.1.center) + turning),
            stops: [from, (along, middle), to],
        }
    }

    /// `None` if a halfspace shows the part clear, after halving it as often as needed.
    fn depth(&self, part: &Part, piece: &Piece, tolerance: f64, halvings: u32) -> Option<f64> {
        let [from, middle, to] = part.stops;
        let gap = from.1.separate(&to.1, piece).gap;
        if gap - part.bulge >= -tolerance {
            return None;
        }
        let deepest =
            part.stops.iter().map(|stop| -stop.1.contact(piece).gap).fold(f64::NEG_INFINITY, f64::max);
        if deepest > tolerance {
            return Some(deepest);
        }
        if halvings == 0 || (from.1.is_ball() && gap + part.bulge < -tolerance) {
            return Some(part.bulge - gap);
        }
        let half = |from, to| self.depth(&self.part(part.step, from, to), piece, tolerance, halvings - 1);
        half(from, middle).or_else(|| half(middle, to))
    }
}
