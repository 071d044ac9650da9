//! One stage of the smoother's backward pass. The state is the pose and the last steering angle, and the inputs
//! are the stage's own steering angle and travel.

use super::super::plane::{Frame, Vec2};
use super::super::route::Arc;

/// The places of the two inputs in a stage's model, after x, y and the heading.
pub(super) const STEER: usize = 3;
pub(super) const TRAVEL: usize = 4;

/// A quadratic in `N` variables.
#[derive(Clone, Copy)]
pub(super) struct Quadratic<const N: usize> {
    pub gradient: [f64; N],
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Quadratic<N> {
    pub const ZERO: Self = Self { gradient: [0.0; N], hessian: [[0.0; N]; N] };

    /// Adds a function, with this slope and curvature, of the variables' product with `row`.
    #[inline]
    pub fn add(&mut self, row: [f64; N], slope: f64, curvature: f64) {
        for i in 0..N {
            self.gradient[i] += slope * row[i];
            for j in 0..N {
                self.hessian[i][j] += curvature * row[i] * row[j];
            }
        }
    }
}

/// Each input's step, and its gains on the state.
#[derive(Clone, Copy, Default)]
pub(super) struct Policy {
    pub steps: [f64; 2],
    pub gains: [[f64; 4]; 2],
}

/// How x, y and the heading at a share of the arc change with its first heading, its steering and its travel.
#[inline]
pub(super) fn slopes(from: &Frame, arc: &Arc, share: f64, base: f64) -> [[f64; 3]; 3] {
    let (length, turn) = (share * arc.length(), share * arc.turn());
    let along = from.ahead.turned(Vec2::polar(turn / 2.0));
    let by_length = along * (1.0 - turn * turn / 24.0);
    let by_turn = by_length.left() * (length / 2.0) - along * (length * turn / 12.0);
    let column = |length: f64, turn: f64| {
        let moved = by_length * length + by_turn * turn;
        [moved.x, moved.y, turn]
    };
    let swung = by_length.left() * length;
    [
        [swung.x, swung.y, 1.0],
        column(-turn * base, length / base),
        column(share * arc.steer.advance, share * arc.steer.turn),
    ]
}

/// The `value` of the next state as a function of the stage's pose and inputs.
#[inline]
pub(super) fn pull_back(value: &Quadratic<4>, slopes: &[[f64; 3]; 3]) -> Quadratic<5> {
    let through = |v: &[f64; 4]| {
        let [heading, steer, travel] =
            slopes.map(|column| column[0] * v[0] + column[1] * v[1] + column[2] * v[2]);
        [v[0], v[1], heading, steer + v[3], travel]
    };
    let half = [0, 1, 2, 3].map(|i| through(&value.hessian[i]));
    let hessian = [0, 1, 2, 3, 4].map(|j| through(&[half[0][j], half[1][j], half[2][j], half[3][j]]));
    Quadratic { gradient: through(&value.gradient), hessian }
}

/// Minimises a stage's `model` over its inputs, whose steps must lie within `limits`. Returns their policy, the
/// value of the stage's state and the gain that the step expects. The last steering angle enters by its
/// `coupling` with the inputs, and by its own slope and curvature.
#[inline]
pub(super) fn minimise(
    model: &Quadratic<5>,
    (coupling, slope, curvature): ([f64; 2], f64, f64),
    limits: [[f64; 2]; 2],
) -> (Policy, Quadratic<4>, f64) {
    let (h, g) = (&model.hessian, [model.gradient[STEER], model.gradient[TRAVEL]]);
    let (own, shared) = ([h[STEER][STEER], h[TRAVEL][TRAVEL]], h[STEER][TRAVEL]);
    let cross = [0, 1].map(|j| [h[STEER + j][0], h[STEER + j][1], h[STEER + j][2], coupling[j]]);
    let per_determinant = (own[0] * own[1] - shared * shared).recip();
    let solve = |b: [f64; 2]| [0, 1].map(|j| (shared * b[1 - j] - own[1 - j] * b[j]) * per_determinant);
    let change = |u: [f64; 2]| {
        u[0] * (g[0] + own[0] * u[0] / 2.0 + shared * u[1]) + u[1] * (g[1] + own[1] * u[1] / 2.0)
    };
    let clamped = |j: usize, step: f64| step.max(limits[j][0]).min(limits[j][1]);
    let mut policy = Policy { steps: solve(g), ..Policy::default() };
    if (0..2).all(|j| clamped(j, policy.steps[j]) == policy.steps[j]) {
        for i in 0..4 {
            [policy.gains[0][i], policy.gains[1][i]] = solve([cross[0][i], cross[1][i]]);
        }
    } else {
        // The least lies on an edge of the box, where one input is held and the other may still be free.
        let edge = |held: usize| {
            let (mut edge, free) = (Policy::default(), 1 - held);
            edge.steps[held] = clamped(held, policy.steps[held]);
            let wanted = -(g[free] + shared * edge.steps[held]) / own[free];
            edge.steps[free] = clamped(free, wanted);
            if edge.steps[free] == wanted {
                edge.gains[free] = cross[free].map(|entry| -entry / own[free]);
            }
            (if edge.steps[held] == policy.steps[held] { f64::INFINITY } else { change(edge.steps) }, edge)
        };
        let (a, b) = (edge(0), edge(1));
        policy = if a.0 < b.0 { a.1 } else { b.1 };
    }
    let mut value = Quadratic::<4>::ZERO;
    for i in 0..4 {
        let plain = if i < 3 { model.gradient[i] } else { slope };
        value.gradient[i] = plain + cross[0][i] * policy.steps[0] + cross[1][i] * policy.steps[1];
        for j in 0..=i {
            let plain = if i < 3 {
                h[i][j]
            } else if j == 3 {
                curvature
            } else {
                0.0
            };
            value.hessian[i][j] = plain + cross[0][i] * policy.gains[0][j] + cross[1][i] * policy.gains[1][j];
            value.hessian[j][i] = value.hessian[i][j];
        }
    }
    (policy, value, -change(policy.steps))
}
