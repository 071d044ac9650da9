//! Single steps of the paper preset, for the sweeps that study them. Not part of the stable interface.

use pas_dyn::Trajectory;
use pas_trust::Backend;
use rand::SeedableRng;

use super::{PaperSettings, Steering, answered};
use crate::options::{Budget, Clock, Options, Rng};
use crate::problem::{Problem, Scales};
use crate::repair::{Guess, Repair};
use crate::search::PlanError;
use crate::sets::ComposedSet;

/// The trusted set around the best of one steering batch from the start towards the goal.
///
/// # Errors
/// If a setting is out of range.
pub fn single_set(
    problem: &Problem,
    settings: &PaperSettings,
    seed: u64,
) -> Result<Option<ComposedSet>, PlanError> {
    settings.check()?;
    let (model, start, backend, mut rng) =
        (problem.model(), problem.start(), Backend::cpu(), Rng::seed_from_u64(seed));
    let scales = Scales::of(problem);
    let mut steering = Steering::new(problem, &scales, &mut rng);
    let nominal = steering.steer(settings, &backend, [start, &problem.goal().state], &mut rng)?;
    let Some(nominal) = nominal else { return Ok(None) };
    let Some(segment) = settings.trusted_set(problem, nominal, &backend, seed)? else { return Ok(None) };
    answered(ComposedSet::root(model, start).and_then(|root| root.append(segment)))
}

/// The verified plan that repair makes of `motion`, a finite motion of the problem's robot. It may last longer.
pub fn repair(problem: &Problem, motion: &Trajectory) -> Option<Trajectory> {
    let (options, scales) = (Options::default(), Scales::of(problem));
    let (clock, guess) = (Clock::start(&options), Guess::from_trajectory(problem.model(), motion, &[]));
    Repair::new(problem, &scales).run(&guess, &Budget::new(&clock, options.timeout)).0
}
