//! Where a wheeled robot drives backwards.

use std::ops::RangeInclusive;

use pas_dyn::{Kind, Model, Trajectory};

/// A robot counts as wheeled if it moves across its heading by less than this share of its way.
const SLIP: f64 = 0.1;
/// Creeping back by less than this share of the robot's size is no change of gear.
const CREEP: f64 = 0.02;

/// The states of each stretch in one gear, and whether that is reverse. Empty for a robot that has no gears.
pub fn stretches(model: &Model, plan: &Trajectory) -> Vec<(RangeInclusive<usize>, bool)> {
    let spec = model.spec();
    let (Some(heading), 2) =
        (spec.states.iter().position(|state| state.kind == Kind::Angle), spec.positions())
    else {
        return Vec::new();
    };
    let moves: Vec<_> = (0..plan.len())
        .map(|k| {
            let (from, to) = (plan.state(k), plan.state(k + 1));
            let ([dx, dy], (sin, cos)) = ([to[0] - from[0], to[1] - from[1]], from[heading].sin_cos());
            (k, cos * dx + sin * dy, cos * dy - sin * dx)
        })
        .collect();
    if moves.iter().map(|(_, ahead, aside)| aside.abs() - SLIP * ahead.abs()).sum::<f64>() >= 0.0 {
        return Vec::new();
    }
    let least = CREEP * spec.bodies.first().map_or(0.0, |body| body.outer_radius());
    let mut stretches: Vec<(RangeInclusive<usize>, bool)> = Vec::new();
    for run in moves.chunk_by(|a, b| (a.1 < 0.0) == (b.1 < 0.0)) {
        let (way, end) = (run.iter().map(|step| step.1).sum::<f64>(), run[run.len() - 1].0 + 1);
        match stretches.last_mut() {
            Some((states, reverse)) if way.abs() <= least || *reverse == (way < 0.0) => {
                *states = *states.start()..=end
            }
            _ if way.abs() <= least => {}
            _ => stretches.push((run[0].0..=end, way < 0.0)),
        }
    }
    stretches
}
