//! Where a plan's set puts its knots.

use pas_dyn::{Model, Trajectory};
use pas_param::Basis;

use crate::problem::InputError;

/// The default basis has at most this many coefficients, which keeps sampling and the guarantee affordable.
const MOST_BY_DEFAULT: usize = 128;
/// A set may have this many, which keeps its dense forms within memory.
const MOST: usize = 2048;
/// An action with less room than this share of its range is on its bound.
const NO_ROOM: f64 = 1e-3;
/// The factor by which an action's room changes at a switch.
const SWITCH: f64 = 4.0;
const SPARSER_ON_A_BOUND: f64 = 3.0;

/// Linear interpolation between knots at these steps, which rise from the first action to the last.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Knots(pub Vec<usize>);

impl Knots {
    /// `count` knots, or one a step, as evenly spaced as whole steps allow.
    pub fn even(model: &Model, count: usize, steps: usize) -> Result<Self, InputError> {
        check_count(model, count)?;
        let count = count.min(steps);
        Ok(Self((0..count).map(|knot| (knot * (steps - 1) + (count - 1) / 2) / (count - 1).max(1)).collect()))
    }

    /// Knots about √N / 2 steps apart, and on both sides of each step where an action's room changes sharply.
    ///
    /// A quick plan sits on its action bounds and is free only where it switches between them. A knot
    /// that spans a switch and a bound could move one way only.
    pub fn fitted(model: &Model, plan: &Trajectory) -> Self {
        let (steps, most) = (plan.len(), MOST_BY_DEFAULT / model.actions());
        let room = |step: usize| {
            let actions = plan.action(step).iter().zip(&model.spec().actions);
            actions.map(|(u, bounds)| {
                ((u - bounds.min).min(bounds.max - u) / (bounds.max - bounds.min)).max(NO_ROOM)
            })
        };
        let change =
            |step: usize| room(step - 1).zip(room(step)).map(|(a, b)| (a / b).max(b / a)).fold(1.0, f64::max);
        let mut switches: Vec<_> =
            (1..steps).map(|step| (change(step), step)).filter(|&(by, _)| by > SWITCH).collect();
        switches.sort_by(|a, b| b.0.total_cmp(&a.0));
        switches.truncate(most.saturating_sub(2) / 4);

        let mut fixed: Vec<usize> = switches.iter().flat_map(|&(_, step)| [step - 1, step]).collect();
        fixed.extend(steps.checked_sub(1).map(|last| [0, last]).into_iter().flatten());
        fixed.sort_unstable();
        fixed.dedup();
        let spacing =
            ((steps as f64).sqrt() / 2.0).max(steps as f64 / (most - fixed.len() + 1) as f64).max(1.0);
        let mut knots = Vec::from_iter(fixed.first().copied());
        for pair in fixed.windows(2) {
            let (from, length) = (pair[0], pair[1] - pair[0]);
            let on_a_bound = (from..=pair[1]).all(|step| room(step).all(|room| room <= NO_ROOM));
            let spans =
                (length as f64 / spacing / if on_a_bound { SPARSER_ON_A_BOUND } else { 1.0 }).ceil() as usize;
            knots.extend((1..=spans).map(|span| from + span * length / spans));
        }
        Self(knots)
    }

    /// Knots from a file, for a plan of `steps` steps.
    pub fn checked(model: &Model, knots: &[usize], steps: usize) -> Result<Self, InputError> {
        if steps > 0 {
            check_count(model, knots.len())?;
        }
        let rising = knots.is_sorted_by(|a, b| a < b) && knots.first().is_none_or(|&first| first == 0);
        if !rising || knots.last().is_some_and(|&last| last >= steps) {
            let fix = format!("they must rise from 0 and stay below the plan's {steps} steps");
            return Err(InputError::new("the list of knots", &knots[..knots.len().min(64)], fix));
        }
        Ok(Self(knots.into()))
    }
}

fn check_count(model: &Model, count: usize) -> Result<(), InputError> {
    let most = MOST / model.actions();
    if (1..=most).contains(&count) {
        Ok(())
    } else {
        Err(InputError::new("the number of knots", count, format!("use from 1 to {most}")))
    }
}

impl Basis for Knots {
    fn functions(&self, _: usize) -> usize {
        self.0.len()
    }

    fn evaluate(&self, step: usize, _: usize, emit: &mut dyn FnMut(usize, f64)) {
        let knot = self.0.partition_point(|&at| at <= step) - 1;
        let share = self
            .0
            .get(knot + 1)
            .map_or(0.0, |next| (step - self.0[knot]) as f64 / (next - self.0[knot]) as f64);
        emit(knot, 1.0 - share);
        if share > 0.0 {
            emit(knot + 1, share);
        }
    }
}
