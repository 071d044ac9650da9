//! How far the continuous dynamics stray from a plan, which is valid for the model's own step.

use std::fmt;

use pas_dyn::{Integrator, Model, Trajectory};

use super::fault::{Fault, faults, finite};
use super::tracking::correct;
use crate::problem::{InputError, Problem, TOLERANCE};

/// The steps of RK4 that stand for the real motion, in each of the model's own. They err 256 times less.
const REFINEMENT: usize = 4;
/// A plan may end on the edge of its goal and run along its margin, so this share of each is forgiven.
const SLACK: f64 = 0.05;
/// Where the margin is small, this share of the scene's extent is forgiven.
const LEAST_SLACK: f64 = 1e-4;

/// What a plan's actions do to the continuous dynamics. It displays as a warning that names the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntegrationError {
    /// The largest distance between a state of the plan and the real one, by the robot's own distance.
    pub drift: f64,
    /// Whether the real motion misses the goal, or breaks the margin. It is empty if it does neither.
    pub faults: Vec<Fault>,
    remedy: String,
}

impl fmt::Display for IntegrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the continuous dynamics stray up to {:.2e} from this plan", self.drift)?;
        for fault in &self.faults {
            match fault {
                Fault::MissedGoal { error, tolerance } => {
                    write!(f, ", and end {error:.2e} from the goal (tolerance {tolerance})")
                }
                Fault::Collision { step, depth, .. } => {
                    write!(f, ", and go {depth:.2e} into the margin in step {step}")
                }
                _ => write!(f, ", and do not stay finite"),
            }?;
        }
        if self.faults.is_empty() { Ok(()) } else { write!(f, "; {}", self.remedy) }
    }
}

/// Replays a plan with a finer step: open loop, or under `gains` as [`Solution::gains`](crate::Solution::gains)
/// lays them out.
///
/// # Errors
/// If the plan or the gains are another robot's.
pub fn integration_error(
    problem: &Problem,
    plan: &Trajectory,
    gains: Option<&[f64]>,
) -> Result<IntegrationError, InputError> {
    let model = problem.model();
    let (nx, nu, (states, actions)) = (model.states(), model.actions(), plan.as_flat());
    let sizes = [plan.end().len(), actions.len(), gains.map_or(plan.len() * nu * nx, <[f64]>::len)];
    if sizes != [nx, plan.len() * nu, plan.len() * nu * nx] {
        let fix = format!("a {} has {nx} state and {nu} action numbers", model.spec().name);
        return Err(InputError::new("the count of numbers in [a state, the actions, the gains]", sizes, fix));
    }
    let substeps = REFINEMENT * model.description().map_or(1, |description| description.substeps);
    let (mut states, mut actions, mut drift) = (states.to_vec(), actions.to_vec(), 0.0_f64);
    for (k, action) in actions.chunks_exact_mut(nu).enumerate() {
        let (state, next) = states[k * nx..][..2 * nx].split_at_mut(nx);
        if let Some(gains) = gains {
            correct(model, &gains[k * nx * nu..], [state, plan.state(k)], action);
        }
        model.fine_step(state, action, substeps, next);
        drift = drift.max(model.distance(next, plan.state(k + 1)));
    }
    let remedy = remedy(model, gains.is_some());
    if !finite(&states) {
        return Ok(IntegrationError { drift, faults: vec![Fault::NotFinite], remedy });
    }
    let (real, scene) =
        (Trajectory::new(model, states, actions).expect("the sizes are the plan's"), problem.scene());
    let slack = (SLACK * scene.margin()).max(LEAST_SLACK * scene.extent()).max(TOLERANCE);
    let faults = faults(problem, &real, slack.into()).filter(|fault| match fault {
        Fault::MissedGoal { error, tolerance } => *error > (1.0 + SLACK) * tolerance,
        other => matches!(other, Fault::Collision { .. }),
    });
    Ok(IntegrationError { drift, faults: faults.collect(), remedy })
}

fn remedy(model: &Model, is_tracked: bool) -> String {
    let finer = match model.description().map(|description| description.integrator) {
        Some(Integrator::Euler) => "give the model `integrator: rk4`",
        Some(_) => "give the model more `substeps`",
        None => "use a smaller `dt`",
    };
    if is_tracked { finer.into() } else { format!("{finer}, or track the plan with its gains") }
}

#[cfg(test)]
mod tests {
    use pas_dyn::robots;
    use pas_param::{Obstacle, Scene};

    use super::*;
    use crate::problem::Goal;
    use crate::verify::check;

    /// Euler's steps lag the real motion by a · t · dt / 2.
    #[test]
    fn a_steady_push_strays_as_the_closed_form_says() {
        let estimate = |tolerance: f64, obstacles: Vec<Obstacle>| {
            let model = robots::build("double_integrator", &[]).unwrap();
            let plan = Trajectory::replay(&model, &[0.0; 4], [2.0, 0.0].repeat(10)).unwrap();
            let scene = Scene::new(&[-5.0; 2], &[5.0; 2], 0.0, obstacles).unwrap();
            let problem =
                Problem::new(model, scene, &[0.0; 4], Goal::new(plan.end()).with_tolerance(tolerance))
                    .unwrap();
            assert_eq!(check(&problem, &plan, TOLERANCE).unwrap(), []);
            assert!(integration_error(&problem, &plan, Some(&[0.0])).is_err());
            integration_error(&problem, &plan, None).unwrap()
        };
        let missed = estimate(0.03, Vec::new());
        assert!((missed.drift - 0.1).abs() < 1e-12);
        assert!(matches!(missed.faults[..], [Fault::MissedGoal { .. }]));
        assert!(missed.to_string().contains("a smaller `dt`"));
        assert_eq!(estimate(0.2, Vec::new()).faults, []);
        let wall = Obstacle::cuboid(&[1.95, 0.0], &[2.0, 2.0]);
        assert!(matches!(estimate(0.2, vec![wall]).faults[..], [Fault::Collision { step: 9, .. }]));
    }
}
