//! The guided tree of sets.

use pas_plan::{Obstacle, Options, Preset, Problem, Solver, TOLERANCE, TrustOptions, check, plan, robots};

use crate::*;

fn options(solver: Solver) -> Options {
    let mut options = Options::default();
    (options.preset, options.solver, options.timeout) =
        (Preset::Paper, solver, std::time::Duration::from_secs(300));
    options
}

#[test]
fn each_kind_of_robot_gets_a_plan_from_a_trusted_point_of_a_composed_set() {
    for problem in [discs(), cartpole(), parking(), flight()] {
        let solution = plan(&problem, &options(Solver::Native)).unwrap();
        assert_eq!(check(&problem, solution.trajectory(), TOLERANCE).unwrap(), []);
        let (record, model, mut first) = (solution.paper().unwrap(), problem.model(), 0);
        assert_eq!((record.set.steps(), record.motion.state(0)), (record.motion.len(), problem.start()));
        for segment in record.set.segments() {
            // A segment's first step also takes in the scaling of a quaternion to unit length.
            let (states, actions) = record.motion.as_flat();
            let steps = first + 1..first + segment.steps();
            let part = [
                &states[steps.start * model.states()..(steps.end + 1) * model.states()],
                &actions[steps.start * model.actions()..steps.end * model.actions()],
            ];
            let part = pas_plan::Trajectory::new(model, part[0].into(), part[1].into()).unwrap();
            assert!(
                pas_trust::zeta_of(model, &part).unwrap() <= TrustOptions::default().zeta_max,
                "{model:?}"
            );
            first = steps.end;
        }
    }
}

#[test]
fn every_back_end_steers_a_trailer_within_its_hitch() {
    let scene = Scene::new(&[0.0; 2], &[5.0; 2], 0.0, vec![Obstacle::sphere(&[2.5, 2.5], 0.4)]).unwrap();
    let problem = Problem::new(
        robots::build("car1_v0", &[]).unwrap(),
        scene,
        &[1.0, 1.0, 0.0, 0.0],
        Goal::new(&[4.0, 4.0, 1.5, 1.5]),
    )
    .unwrap();
    for solver in [Solver::Native, Solver::HighsOsqp].into_iter().filter(|solver| solver.check().is_ok()) {
        let solution = plan(&problem, &options(solver)).unwrap();
        assert_eq!(check(&problem, solution.trajectory(), TOLERANCE).unwrap(), []);
        assert!(solution.paper().unwrap().set.segments().len() > 1);
    }
}
