use pas_plan::{Goal, PlanSet, QueryError, Scene, Solver, Trajectory};

use crate::problem;

#[test]
fn a_set_too_large_to_write_out_is_refused_at_once() {
    let scene = Scene::new(&[0.0; 2], &[2.0; 2], 0.0, vec![]);
    let problem = problem("integrator1_2d_v0", scene, &[1.0; 2], Goal::new(&[1.0; 2]));
    let waiting =
        |steps: usize| Trajectory::replay(problem.model(), &[1.0; 2], vec![0.0; 2 * steps]).unwrap();
    let small = PlanSet::new(&problem, &waiting(1000)).unwrap();
    assert_eq!(small.try_export(), Ok(small.export()));

    let large = PlanSet::with_knots(&problem, &waiting(40_000), 1000).unwrap();
    for refusal in [
        large.try_export().err(),
        large.sample(1, 0).err(),
        large.project(&[1.0; 2], &[1.0; 2], Solver::Native).err(),
        large.reachable(1).unwrap().support(&[1.0; 2], Solver::Native).err(),
        small.sample(1_000_000, 0).err(),
    ] {
        assert!(matches!(refusal, Some(QueryError::TooLarge { .. })), "{refusal:?}");
    }
}
