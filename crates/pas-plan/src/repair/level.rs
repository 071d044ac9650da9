//! The resolution of one phase of a repair: its stage length, units and margins.

use pas_dyn::Kind;
use pas_dyn::simd::F64s;

use super::iterate::{Shape, at_mut};
use crate::scales::Scales;
use crate::{Objective, Problem, knob};

/// What a phase asks for.
#[derive(Clone, Copy)]
pub(super) struct Phase {
    /// The steps in a stage.
    pub hold: usize,
    /// Whether each stage may stretch its steps.
    pub free_time: bool,
    /// Scales the margins that are kept from bounds and obstacles.
    pub caution: f64,
    /// The steps to cut the motion into, for each that it now lasts.
    pub stretch: f64,
}

pub(super) struct Level {
    pub shape: Shape,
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
    pub clearance_unit: f64,
    /// One over the distance that the robot covers in a stage.
    pub per_length: f64,
    /// The weight of a penalty, where a defect has weight 1.
    pub stiffness: f64,
    pub goal_stiffness: f64,
    /// The share of the goal's tolerance that may be used.
    pub goal_share: f64,
    /// The objective and its weight, which is zero when any valid plan will do.
    pub pressure: (Objective, f64),
    /// The share of the margins that the start and the goal leave room for.
    room: [f64; 2],
}

impl Level {
    pub fn new(problem: &Problem, scales: &Scales, Phase { hold, free_time, caution, .. }: Phase) -> Self {
        let (spec, (low, high)) = (problem.model().spec(), problem.bounds());
        let shape = Shape { nx: spec.states.len(), nv: spec.actions.len() + 1 };
        let (stage, coarse) = (hold as f64 * spec.dt, scales.hold as f64 * spec.dt);
        let hold = if free_time && caution == 1.0 { hold.min(knob!("SUB", 2.0) as usize) } else { hold };
        let step = if free_time { stage / hold as f64 } else { spec.dt };
        // A free phase keeps some action in hand, for the phase that puts it on the robot's time step.
        let (reserve, stretch) = if free_time {
            (knob!("RESERVE", 0.01) * caution, [knob!("HMIN", 0.3), knob!("HMAX", 3.0)])
        } else {
            (0.0, [1.0; 2])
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
            *at_mut(&mut damping, i) = match scales.span.get(i) {
                Some(_) if spec.states[i].kind == Kind::Position => {
                    knob!("DPOS", 0.3) * (unit / scales.span[i]).powi(2)
                }
                Some(span) => knob!("DX", 0.3) * (unit / span).powi(2),
                None if i + 1 == shape.nx + shape.nv => knob!("DH", 1.0),
                None => knob!("DU", 1.0),
            };
        }
        let (bound_margin, clearance) =
            (knob!("BM", 0.02) * caution, knob!("CM", 0.1) * caution * scales.speed * coarse);
        let margin = |i: usize| if i < spec.positions() { clearance } else { bound_margin * scales.span[i] };
        let bounded = (0..shape.nx).filter(|&i| low[i].is_finite() || high[i].is_finite());
        let bounded: Vec<_> = bounded.map(|i| (i, margin(i).min((high[i] - low[i]) / 4.0))).collect();
        let room = [problem.start(), &problem.goal().state].map(|x| {
            let shares = bounded
                .iter()
                .filter(|bound| bound.1 > 0.0)
                .map(|&(i, margin)| -problem.excess(x, i) / margin);
            (shares.fold(problem.clearance(x) / clearance, f64::min) / 2.0).max(0.0)
        });
        Self {
            per_unit: unit.iter().map(|unit| unit.recip()).collect(),
            per_length: (scales.speed * stage).recip(),
            clearance_unit: scales.speed * coarse,
            stiffness: knob!("STIFF", 0.1) * (stage / coarse).powi(2),
            goal_stiffness: knob!("GSTIFF", 1.0),
            goal_share: 0.9 - knob!("GSH", 0.6) * caution,
            pressure: (Objective::Time, 0.0),
            positions: spec.positions(),
            shape,
            hold,
            unit,
            columns,
            damping,
            limits,
            bounded,
            bound_margin,
            clearance,
            room,
        }
    }

    /// Keeps each step at most `longest`.
    pub fn cap_step(&mut self, longest: f64) {
        let [low, high, _] = &mut self.limits[self.shape.nv - 1];
        *high = high.min(longest).max(*low);
    }

    /// The share of the margins that holds at state `k`. They fade towards a start or goal that is close
    /// to a bound or an obstacle.
    #[inline]
    pub fn margin_share(&self, k: usize, stages: usize) -> f64 {
        let ramp = |steps: usize| (steps as f64 / 8.0).powi(2);
        (self.room[0] + ramp(k)).min(self.room[1] + ramp(stages - k)).min(1.0)
    }
}
