//! A bridge: stages that join two states by interpolation, for repair to make true.

use std::f64::consts::{PI, TAU};

use pas_dyn::Kind;
use rand::RngExt;

use super::field::{Point, distance};
use crate::guess::Guess;
use crate::scales::Scales;
use crate::search::Rng;
use crate::{Problem, knob};

pub(super) struct Bridge<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    /// The action to guess throughout.
    pub trim: &'a [f64],
    /// How far to stray from the plainest bridge, from 0 to 1.
    pub daring: f64,
}

impl Bridge<'_> {
    /// Continues `guess` to the state `to`, with its position following `route`. A `long` bridge is a
    /// whole manoeuvre, and any other closes a small gap.
    pub fn write(&self, guess: &mut Guess, to: &[f64], route: &[Point], long: bool, rng: &mut Rng) {
        let (model, scales, spec) = (self.problem.model(), self.scales, self.problem.model().spec());
        let (from, nx, positions) = (guess.end().to_vec(), model.states(), spec.positions());
        let mut shift = vec![0.0; nx];
        model.difference(to, &from, &mut shift);
        let mut swing = vec![0.0; nx];
        for i in positions..nx {
            let free_angle = spec.states[i].kind == Kind::Angle && !spec.states[i].max.is_finite();
            if free_angle && long && rng.random_bool((self.daring * (shift[i] / PI).powi(4) / 2.0).min(0.5)) {
                shift[i] -= TAU.copysign(shift[i]);
            }
            swing[i] = (knob!("SWING0", 0.02) + knob!("SWING", 0.5) * self.daring)
                * scales.span[i]
                * rng.random_range(-1.0..1.0);
        }
        let lengths: Vec<_> = route.windows(2).map(|pair| distance(pair[0], pair[1])).collect();
        let length = lengths.iter().sum::<f64>();
        let turning = (positions..nx).map(|i| shift[i].abs() / scales.rate[i]).fold(0.0, f64::max);
        let travel = if positions > 0 { length / scales.speed } else { 0.0 };
        let duration = if long {
            (knob!("TTRAV", 1.8) * travel
                + knob!("TTURN", 3.0) * turning
                + knob!("THOR", 2.0) * scales.horizon)
                * (1.0 + self.daring * rng.random_range(-0.2..0.8))
        } else {
            knob!("TGAP", 1.5) * travel.max(turning)
        };
        let stage_time = scales.hold as f64 * model.dt();
        let stages = ((duration / stage_time).ceil() as usize).clamp(1, Problem::MAX_STEPS);
        let waves = f64::from(rng.random_range(1..=3));
        let (mut state, mut piece, mut passed) = (from.clone(), 0, 0.0);
        for stage in 1..=stages {
            let time = stage as f64 / stages as f64;
            let along = if long { (time + time * time * (3.0 - 2.0 * time)) / 2.0 } else { time };
            let sway = if long { (PI * waves * time).sin() } else { 0.0 };
            (positions..nx).for_each(|i| state[i] = from[i] + along * shift[i] + sway * swing[i]);
            while piece + 1 < lengths.len() && passed + lengths[piece] < along * length {
                passed += lengths[piece];
                piece += 1;
            }
            if lengths.get(piece).is_some_and(|&length| length > 0.0) {
                let share = (along * length - passed) / lengths[piece];
                (0..positions).for_each(|axis| {
                    state[axis] = route[piece][axis] + share * (route[piece + 1][axis] - route[piece][axis])
                });
            }
            guess.push(self.trim, stage_time, &state);
        }
    }
}
