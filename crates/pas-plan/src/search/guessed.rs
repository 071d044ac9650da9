//! A plan from the user's guess.

use pas_dyn::Trajectory;

use super::Context;
use super::steer::trim;
use crate::guidance::Bridge;
use crate::options::{Budget, Rng, Waypoints};
use crate::repair::{Guess, Repair};

/// How far each try strays from the plainest reading of the guess.
const DARING: [f64; 3] = [0.0, 0.3, 0.6];

/// The verified plan that repair makes of `waypoints`, which have been checked, and its iterations.
pub(crate) fn follow(
    context: Context,
    waypoints: &Waypoints,
    rng: &mut Rng,
    budget: &Budget,
) -> (Option<Trajectory>, usize) {
    let Context { problem, scales, .. } = context;
    let (trim, mut repair, mut iterations) = (trim(problem, scales), Repair::new(problem, scales), 0);
    let timed = (!waypoints.actions.is_empty()).then(|| {
        let mut guess = Guess::new(problem.model(), problem.start());
        for (action, state) in waypoints.actions.iter().zip(&waypoints.points[1..]) {
            guess.push(action, problem.model().dt(), state);
        }
        guess.executable = problem.goal_error(guess.end()) <= problem.goal().tolerance;
        if !guess.executable {
            Bridge { problem, scales, trim: &trim, daring: 0.0 }.close(&mut guess, problem.target());
        }
        guess
    });
    let paths = DARING
        .into_iter()
        .map(|daring| Bridge { problem, scales, trim: &trim, daring }.along(&waypoints.points, rng));
    let plan = timed.into_iter().chain(paths).take_while(|_| budget.allows()).find_map(|mut guess| {
        guess.hurry = true;
        let (plan, spent) = repair.run(&guess, budget);
        iterations += spent;
        plan
    });
    (plan, iterations)
}
