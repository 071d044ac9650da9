//! The resolution of one phase of a repair: its stage length, units and margins.

use pas_dyn::simd::F64s;

use super::iterate::Shape;
use super::matrix::at_mut;
use crate::options::Objective;
use crate::problem::{Problem, Scales};

/// How far a free phase may shrink and stretch a stage.
pub(super) const SHORTEST_STEP: f64 = 0.3;
const LONGEST_STEP: f64 = 3.0;
/// At full caution, the margins: from an action's bounds as a share of its half-range, from a state's as
/// a share of its span, and from obstacles and walls as a share of the way covered in a stage.
const ACTION_MARGIN: f64 = 0.01;
const BOUND_MARGIN: f64 = 0.02;
const CLEARANCE: f64 = 0.1;
/// The weight of a broken bound or a contact, beside a defect of the same size.
const STIFFNESS: f64 = 0.1;
/// The damping on a state's step over its span, beside an input's over its half-range.
const STATE_DAMPING: f64 = 0.3;

/// What a phase asks for.
#[derive(Clone, Copy)]
pub(super) struct Phase {
    /// The robot's steps in a stage.
    pub hold: usize,
    /// If each stage may change its duration, the steps that it is integrated in.
    pub free_steps: Option<usize>,
    /// Scales the margins.
    pub caution: f64,
    /// The steps to cut the motion into, for each that it now lasts.
    pub stretch: f64,
}

impl Phase {
    pub fn fixed(hold: usize, caution: f64) -> Self {
        Self { hold, free_steps: None, caution, stretch: 1.0 }
    }

    pub fn free(hold: usize, steps: usize, caution: f64) -> Self {
        Self { free_steps: Some(steps), ..Self::fixed(hold, caution) }
    }
}

#[derive(Clone)]
pub(super) struct Level {
    pub shape: Shape,
    pub stages: usize,
    /// The steps that a stage is integrated in.
    pub hold: usize,
    pub positions: usize,
    /// The unit of each state component, its change in a stage at full rate, and then of each input.
    pub unit: Vec<f64>,
    pub per_unit: Vec<f64>,
    /// The units again, as a row.
    pub columns: Vec<F64s>,
    /// The weight of each column's step in the damping.
    pub damping: Vec<F64s>,
    /// Each input's lower bound, upper bound and inverse unit.
    pub limits: Vec<[f64; 3]>,
    /// Each bounded state component, and the margin kept from its bounds.
    pub bounded: Vec<(usize, f64)>,
    /// The margin kept from a bound, as a share of the component's span.
    pub bound_margin: f64,
    /// The margin kept from obstacles.
    pub clearance: f64,
    /// A depth in any obstacle at which a motion may come out on its wrong side.
    pub risky_depth: f64,
    /// One over the distance that the robot covers in a stage.
    pub per_length: f64,
    /// The weight of a penalty, where a defect has weight 1.
    pub stiffness: f64,
    /// The share of the goal's tolerance that may be used.
    pub goal_share: f64,
    /// The objective and its weight, which is zero when any valid plan will do.
    pub pressure: (Objective, f64),
    /// The share of the margins that the start and the goal leave room for.
    room: Vec<f64>,
}

impl Level {
    pub fn new(problem: &Problem, scales: &Scales, phase: Phase, stages: usize) -> Self {
        let Phase { hold, free_steps, caution, .. } = phase;
        let (spec, (low, high)) = (problem.model().spec(), problem.bounds());
        let shape = Shape { nx: spec.states.len(), nv: spec.actions.len() + 1 };
        let (stage, stride) = (hold as f64 * spec.dt, scales.speed * scales.stage);
        // A free phase keeps some action in hand, for the phase that puts it on the robot's time step.
        let (hold, step, reserve, stretch) = match free_steps {
            Some(steps) => {
                (steps, stage / steps as f64, ACTION_MARGIN * caution, [SHORTEST_STEP, LONGEST_STEP])
            }
            None => (hold, spec.dt, 0.0, [1.0; 2]),
        };
        let inputs = spec.actions.iter().map(|c| {
            let half = (c.max - c.min) / 2.0;
            [c.min + reserve * half, c.max - reserve * half, if half > 0.0 { half.recip() } else { 1.0 }]
        });
        let limits: Vec<_> = inputs.chain([[stretch[0] * step, stretch[1] * step, step.recip()]]).collect();
        let unit: Vec<_> =
            scales.rate.iter().map(|rate| rate * stage).chain(limits.iter().map(|l| l[2].recip())).collect();
        let (mut columns, mut damping) =
            (vec![F64s::default(); shape.cz()], vec![F64s::default(); shape.cz()]);
        for (i, &unit) in unit.iter().enumerate() {
            *at_mut(&mut columns, i) = unit;
            *at_mut(&mut damping, i) =
                scales.span.get(i).map_or(1.0, |span| STATE_DAMPING * (unit / span).powi(2));
        }
        let (bound_margin, clearance) = (BOUND_MARGIN * caution, CLEARANCE * caution * stride);
        let margin = |i: usize| if i < spec.positions() { clearance } else { bound_margin * scales.span[i] };
        let bounded = (0..shape.nx).filter(|&i| low[i].is_finite() || high[i].is_finite());
        let bounded: Vec<_> = bounded.map(|i| (i, margin(i).min((high[i] - low[i]) / 4.0))).collect();
        let room =
            [problem.start(), problem.target()].into_iter().zip(problem.clearances()).map(|(x, clear)| {
                let shares = bounded
                    .iter()
                    .filter(|bound| bound.1 > 0.0)
                    .map(|&(i, margin)| -problem.excess(x, i) / margin);
                (shares.fold(clear / clearance, f64::min) / 2.0).max(0.0)
            });
        Self {
            room: room.collect(),
            per_unit: unit.iter().map(|unit| unit.recip()).collect(),
            per_length: (scales.speed * stage).recip(),
            risky_depth: stride / 2.0,
            stiffness: STIFFNESS * (stage / scales.stage).powi(2),
            goal_share: 0.9 - 0.6 * caution,
            pressure: (Objective::Time, 0.0),
            positions: spec.positions(),
            shape,
            stages,
            hold,
            unit,
            columns,
            damping,
            limits,
            bounded,
            bound_margin,
            clearance,
        }
    }

    /// Keeps each step of a free phase at least this share of its plain length.
    pub fn floor_step(&mut self, share: f64) {
        let [low, _, per_unit] = &mut self.limits[self.shape.nv - 1];
        *low = share / *per_unit;
    }

    /// Keeps each step at most `longest`.
    pub fn cap_step(&mut self, longest: f64) {
        let [low, high, _] = &mut self.limits[self.shape.nv - 1];
        *high = high.min(longest).max(*low);
    }

    /// The share of the margins that holds at state `k`. They fade towards a start or goal that is close
    /// to a bound or an obstacle.
    #[inline]
    pub fn margin_share(&self, k: usize) -> f64 {
        let ramp = |steps: usize| (steps as f64 / 8.0).powi(2);
        (self.room[0] + ramp(k)).min(self.room[1] + ramp(self.stages - k)).min(1.0)
    }
}
