//! A robot's constraints g(x, u) ≤ 0, as one list.

use std::f64::consts::TAU;

use crate::tape::Function;
use crate::trace::{Program, Traced, record};
use crate::{Scalar, Spec};

/// How far below the top of a constraint a kink is still split into smooth rows.
const SPLIT_DEPTH: usize = 5;

/// One row of g(x, u) ≤ 0. `abs(a) <= b` and an angle gap make two smooth rows each, with one text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// The constraint as its author wrote it.
    pub text: String,
    /// Whether it depends on the action, and so does not apply to the last state.
    pub uses_action: bool,
    /// Its index in [`Spec::angle_gaps`], if it is one of those.
    pub angle_gap: Option<usize>,
}

pub(crate) struct Constraints {
    pub rows: Vec<Constraint>,
    pub function: Function,
}

impl Constraints {
    /// The spec's angle gaps, and then the outputs of `own`, which `texts` describe.
    pub fn new(spec: &Spec, own: &Program, texts: &[String]) -> Self {
        let (states, actions) = (spec.states.len(), spec.actions.len());
        let mut rows = Vec::new();
        let program = record(|| {
            let (x, u) = Traced::inputs(states, actions);
            let mut values = Vec::new();
            let mut add = |value: Traced, row: Constraint| {
                values.extend(value.smooth_pieces(SPLIT_DEPTH));
                rows.resize(values.len(), row);
            };
            for (index, gap) in spec.angle_gaps.iter().enumerate() {
                let [first, second] = [gap.first, gap.second].map(|i| &spec.states[i].name);
                let text = format!("{first} within {} of {second}", gap.max);
                let apart = x[gap.first] - x[gap.second];
                let wrapped = apart - (apart / TAU).round_ties_even() * TAU;
                add(
                    wrapped.abs() - gap.max.min(TAU),
                    Constraint { text, uses_action: false, angle_gap: Some(index) },
                );
            }
            let own = own.evaluate(&x, &u, Traced::dt()).into_iter().zip(own.uses_action());
            for ((value, uses_action), text) in own.zip(texts) {
                add(value, Constraint { text: text.clone(), uses_action, angle_gap: None });
            }
            values
        });
        Self { rows, function: Function::new(&program, states, actions) }
    }
}
