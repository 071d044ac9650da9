//! The robot's own inequalities g(x, u) ≤ 0, such as a friction circle or a trailer's hitch.

use pas_dyn::simd::F32s;
use pas_dyn::simd::fearless_simd::prelude::*;
use pas_dyn::{MAX_COMPONENTS, Model, Trajectory, vectorized};
use pas_opt::{Constraint, Lanes, Margins, Rows, Stages, Subject, Violation};

/// Single precision may put a start that is on a boundary this far past it.
const LANE_SLACK: f32 = 1e-5;
/// Stands in at the last state, for the inequalities that name no action.
const NO_ACTION: [f64; MAX_COMPONENTS] = [0.0; MAX_COMPONENTS];

pub(super) struct Inequalities(pub Model);

impl Constraint for Inequalities {
    fn linearize(&self, stages: &Stages, _: &Margins, rows: &mut dyn Rows) {
        let (model, list) = (&self.0, self.0.constraints());
        let (nx, width) = (model.states(), model.states() + model.actions());
        let mut work = vec![0.0; list.len() * (width + 2)];
        let (values, rest) = work.split_at_mut(list.len());
        let (later, jacobian) = rest.split_at_mut(list.len());
        // An action that is held must also suit the states that it leads to.
        let looks_ahead = stages.held && list.iter().any(|inequality| inequality.uses_action);
        for knot in 0..=stages.count() {
            let is_last = knot == stages.count();
            let action = if is_last { &NO_ACTION[..] } else { stages.action(knot) };
            model.constraint_jacobian(stages.state(knot), action, values, jacobian);
            later.copy_from_slice(values);
            if looks_ahead && !is_last {
                model.constraint_values(stages.state(knot + 1), action, later);
            }
            for (index, (inequality, gradient)) in list.iter().zip(jacobian.chunks_exact(width)).enumerate() {
                if !inequality.uses_action {
                    rows.inequality(knot, index, &gradient[..nx], values[index]);
                } else if !is_last {
                    rows.inequality(knot, index, gradient, values[index].max(later[index]));
                }
            }
        }
    }

    fn first_violation(&self, replay: &Trajectory, _: f64, tolerance: f64) -> Option<Violation> {
        let (list, mut values) = (self.0.constraints(), vec![0.0; self.0.constraints().len()]);
        replay.states().enumerate().find_map(|(step, x)| {
            let is_last = step == replay.len();
            self.0.constraint_values(x, if is_last { &NO_ACTION } else { replay.action(step) }, &mut values);
            let broken = |&index: &usize| {
                (values[index] > tolerance || values[index].is_nan()) && !(is_last && list[index].uses_action)
            };
            let index = (0..list.len()).find(broken)?;
            Some(Violation { step, subject: Subject::Inequality(index), excess: values[index] })
        })
    }

    fn cull(&self, lanes: &Lanes, alive: &mut [u16]) {
        let (model, mut values) = (&self.0, vec![F32s::default(); self.0.constraints().len()]);
        let mut state = vec![F32s::default(); model.states()];
        let ends = lanes.states.chunks_exact(model.states()).zip(alive).skip(1);
        for ((x, alive), action) in ends.zip(lanes.actions.chunks_exact(model.actions())) {
            state.copy_from_slice(x);
            for (position, origin) in state.iter_mut().zip(lanes.origin).filter(|(_, origin)| *origin != 0.0)
            {
                position.0.iter_mut().for_each(|lane| *lane += origin as f32);
            }
            model.constraint_lanes(&state, action, &mut values);
            vectorized!(simd => for value in &values {
                *alive &= value.load(simd).simd_le(LANE_SLACK).to_bitmask() as u16;
            });
        }
    }
}
