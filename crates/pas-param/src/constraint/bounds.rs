//! Bounds on the state and on the action.

use std::f32::consts::TAU;

use pas_dyn::simd::fearless_simd::prelude::*;
use pas_dyn::{Kind, Model, Trajectory, vectorized, wrap_angle};
use pas_opt::{Constraint, Lanes, Margins, Rows, Stages, Subject, Violation};

use crate::scene::Scene;

/// The robot's own bounds on its state, and the scene's on its position.
#[derive(Clone, Debug)]
pub struct StateBounds {
    bounds: Vec<Bound>,
    positions: usize,
}

#[derive(Clone, Copy, Debug)]
struct Bound {
    component: usize,
    low: f64,
    high: f64,
    /// Whether it is an angle, which may be whole turns from its bounds.
    wraps: bool,
}

impl Bound {
    /// How far `x` is below the lower bound, and above the upper. Negative within them.
    #[inline(always)]
    fn excesses(&self, x: &[f64]) -> [f64; 2] {
        let (value, middle) = (x[self.component], (self.low + self.high) / 2.0);
        let value = if self.wraps { middle + wrap_angle(value - middle) } else { value };
        [self.low - value, value - self.high]
    }
}

impl StateBounds {
    /// The bounds on `model`'s state in `scene`.
    pub fn new(model: &Model, scene: &Scene) -> Self {
        let ((low, high), spec) = (scene.state_bounds(model), model.spec());
        let bounds = (0..low.len()).filter(|&i| low[i].is_finite() || high[i].is_finite()).map(|i| Bound {
            component: i,
            low: low[i],
            high: high[i],
            wraps: spec.states[i].kind == Kind::Angle && (high[i] - low[i]).is_finite(),
        });
        Self { bounds: bounds.collect(), positions: spec.positions() }
    }

    /// Each bounded component, and how far it is past its bounds in `x`. Negative within them.
    pub fn excesses(&self, x: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        self.bounds
            .iter()
            .map(|bound| (bound.component, bound.excesses(x).into_iter().fold(f64::MIN, f64::max)))
    }
}

impl Constraint for StateBounds {
    fn linearize(&self, stages: &Stages, margins: &Margins, rows: &mut dyn Rows) {
        for bound in &self.bounds {
            let margin = margins.state(bound.component);
            for (knot, x) in stages.states().enumerate().skip(1) {
                let [below, above] = bound.excesses(x);
                if (below > -margin) | (above > -margin) {
                    let (sign, excess) = if below > above { (-1.0, below) } else { (1.0, above) };
                    let excess = excess + margin * margins.share(knot);
                    if excess > 0.0 {
                        rows.bound(knot, bound.component, sign, excess);
                    }
                }
            }
        }
    }

    fn halfspaces(&self, nominal: &Trajectory, _: f64, _: Option<f64>, rows: &mut dyn Rows) {
        for bound in &self.bounds {
            for (knot, x) in nominal.states().enumerate() {
                rows.range(knot, bound.component, bound.excesses(x));
            }
        }
    }

    fn first_violation(&self, replay: &Trajectory, _: f64, tolerance: f64) -> Option<Violation> {
        let first = |bound: &Bound| {
            let step =
                replay.states().position(|x| bound.excesses(x).iter().any(|&excess| excess > tolerance))?;
            let [below, above] = bound.excesses(replay.state(step));
            Some(Violation { step, subject: Subject::State(bound.component), excess: below.max(above) })
        };
        self.bounds.iter().filter_map(first).min_by_key(|violation| violation.step)
    }

    fn cull(&self, lanes: &Lanes, alive: &mut [u16]) {
        let nx = lanes.states.len() / alive.len();
        vectorized!(simd => for bound in &self.bounds {
            let origin = if bound.component < self.positions { lanes.origin[bound.component] } else { 0.0 };
            // A start may lie on a bound, to single precision.
            let [low, high] = [(bound.low, -1.0), (bound.high, 1.0)].map(|(limit, side)| {
                let limit = (limit - origin) as f32;
                limit + side * 1e-6 * limit.abs().max(((bound.high - bound.low) as f32).min(1.0))
            });
            let middle = (low + high) / 2.0;
            for (x, alive) in lanes.states.chunks_exact(nx).zip(alive.iter_mut()).skip(1) {
                let mut value = x[bound.component].load(simd);
                if bound.wraps {
                    value = ((value - middle) * TAU.recip()).round_ties_even().mul_add(-TAU, value);
                }
                *alive &= (value.simd_ge(low) & value.simd_le(high)).to_bitmask() as u16;
            }
        });
    }
}

/// The bounds on the action.
pub(super) struct ActionBounds(pub Model);

impl Constraint for ActionBounds {
    /// The optimiser keeps them exactly, through its mesh's limits.
    fn linearize(&self, _: &Stages, _: &Margins, _: &mut dyn Rows) {}

    fn halfspaces(&self, nominal: &Trajectory, _: f64, _: Option<f64>, rows: &mut dyn Rows) {
        for (knot, action) in nominal.actions().enumerate() {
            for (j, (u, limits)) in action.iter().zip(&self.0.spec().actions).enumerate() {
                rows.range(knot, self.0.states() + j, [limits.min - u, u - limits.max]);
            }
        }
    }

    fn first_violation(&self, replay: &Trajectory, _: f64, tolerance: f64) -> Option<Violation> {
        replay.actions().enumerate().find_map(|(step, action)| {
            let limits = action.iter().zip(&self.0.spec().actions);
            let mut excesses = limits.map(|(u, limits)| (limits.min - u).max(u - limits.max)).enumerate();
            let (j, excess) = excesses.find(|&(_, excess)| excess > tolerance || excess.is_nan())?;
            Some(Violation { step, subject: Subject::Action(j), excess })
        })
    }

    fn bounds_actions(&self) -> bool {
        true
    }
}
