use pas_dyn::{Model, Trajectory, robots};
use pas_param::{ActionSet, Obstacle, PiecewiseLinear, Scene, SetError, SetOptions};
use pas_plan::{ComposedSet, Point, QueryError, Workspace};
use pas_solve::{Limits, Solver};
use rand::RngExt;

use crate::*;

const POSITION: [f64; 4] = [1.0, 1.0, 0.0, 0.0];

fn target(rng: &mut Rng) -> [f64; 4] {
    [rng.random_range(0.0..10.0), rng.random_range(0.0..10.0), 0.0, 0.0]
}

fn segment(model: &Model, scene: &Scene, nominal: Trajectory, feedback: bool) -> ActionSet {
    ActionSet::new(
        model,
        scene,
        nominal,
        &PiecewiseLinear::new(4),
        &SetOptions::default().with_feedback(feedback),
    )
    .unwrap()
}

/// A chain among discs, grown as the planner grows one: each nominal starts at a projected seed.
fn chain(depth: usize, rng: &mut Rng) -> (Scene, ComposedSet) {
    let model = robots::build("double_integrator", &[]).unwrap();
    let centres = (0..20).map(|_| target(rng)).filter(|at| (at[0] - 5.0).hypot(at[1] - 5.0) > 1.5);
    let scene =
        Scene::new(&[0.0; 2], &[10.0; 2], 0.1, centres.map(|at| Obstacle::sphere(&at[..2], 0.5)).collect())
            .unwrap();
    let mut set = ComposedSet::root(&model, &[5.0, 5.0, 0.0, 0.0]).unwrap();
    while set.segments().len() < depth {
        let seed = set.closest(&target(rng), &[0.01, 0.01, 0.03, 0.03], &mut Workspace::default()).unwrap();
        let actions = (0..2 * rng.random_range(5..10)).map(|_| rng.random_range(-3.0..3.0)).collect();
        let nominal = Trajectory::replay(&model, &seed.end, actions).unwrap();
        let child = segment(&model, &scene, nominal, rng.random());
        if child.violation(&vec![0.0; child.dimension()]).unwrap() == 0.0 {
            set = set.append(child).unwrap();
        }
    }
    (scene, set)
}

fn assert_continuous_and_clear(scene: &Scene, set: &ComposedSet, point: &Point) {
    let motion = set.trajectory(&point.coordinates).unwrap();
    let replay = Trajectory::replay(set.model(), set.start(), motion.as_flat().1.to_vec()).unwrap();
    assert!(largest_difference(motion.as_flat().0, replay.as_flat().0) < 1e-9);
    assert!(largest_difference(replay.end(), &point.end) < 1e-9);
    assert_eq!(scene.first_collision(set.model(), &replay, 1e-7), None);
    assert!(replay.as_flat().1.iter().all(|action| action.abs() <= 5.0 + 1e-7));
    assert!(
        replay
            .states()
            .all(|x| (0..2).all(|i| (x[i] - 5.0).abs() <= 5.0 + 1e-7 && x[i + 2].abs() <= 5.0 + 1e-7))
    );
    for (segment, gamma) in set.segments().zip(set.gammas(&point.coordinates).unwrap()) {
        assert!(segment.violation(&gamma).unwrap() < 1e-7);
    }
}

#[test]
fn every_kind_of_answer_is_continuous_and_clear() {
    let (rng, workspace) = (&mut rng(1), &mut Workspace::default());
    for trial in 0..30 {
        let ((scene, set), target) = (chain(trial % 5, rng), target(rng));
        let nearest = set.closest(&target, &POSITION, workspace).unwrap();
        let projected = set.project(&target, &POSITION, Solver::Native, Limits::default()).unwrap();
        let calm =
            set.minimum_effort(&nearest.end, &POSITION, 0.05, Solver::Native, Limits::default()).unwrap();
        for point in [&nearest, &projected, &calm] {
            assert_continuous_and_clear(&scene, &set, point);
        }
        // Each answer is at least as good as the others by its own measure.
        let widest = |point: &Point| largest_difference(&point.end[..2], &target[..2]);
        let effort = |point: &Point| {
            let motion = set.trajectory(&point.coordinates).unwrap();
            dot(motion.as_flat().1, motion.as_flat().1)
        };
        assert!(
            widest(&projected) <= widest(&nearest) + 1e-7 && nearest.distance <= projected.distance + 0.05
        );
        assert!(effort(&calm) <= effort(&nearest) + 1e-7 && calm.distance <= 0.05 * 2_f64.sqrt() + 1e-7);
    }
}

#[test]
fn the_implicit_qp_agrees_with_the_exported_one_from_any_hint() {
    let (rng, workspace, mut hint) = (&mut rng(2), &mut Workspace::default(), Point::default());
    workspace.set_stiffness(3.0);
    for trial in 0..20 {
        let ((_, set), target) = (chain(1 + trial % 4, rng), target(rng));
        let (export, mut program) = (set.export(), pas_solve::Program::new(set.dimension()));
        export
            .a
            .iter()
            .zip(&export.b)
            .for_each(|(row, &offset)| program.add_row(0, row, f64::NEG_INFINITY, offset));
        (4..set.dimension()).for_each(|knot| program.add_square(knot, &[1.0 / 5.0], 0.0));
        for i in 0..2 {
            let row: Vec<f64> = export.state_maps[set.steps()][i].iter().map(|entry| 3.0 * entry).collect();
            program.add_square(0, &row, 3.0 * (target[i] - export.states[set.steps()][i]));
        }
        let expected = Solver::Native.solve(&program).unwrap().point;
        assert!(
            largest_difference(&set.closest(&target, &POSITION, workspace).unwrap().coordinates, &expected)
                < 1e-5
        );
        hint = set.closest_from(&hint, &target, &POSITION, workspace).unwrap();
        assert!(largest_difference(&hint.coordinates, &expected) < 1e-5);

        let motion = set.trajectory(&expected).unwrap();
        for (k, action) in motion.actions().enumerate() {
            assert!(
                (export.actions[k][1] + dot(&export.action_maps[k][1], &expected) - action[1]).abs() < 1e-9
            );
            assert!(
                (export.states[k][2] + dot(&export.state_maps[k][2], &expected) - motion.state(k)[2]).abs()
                    < 1e-9
            );
        }
    }
}

#[test]
fn a_child_shares_its_parents_segments() {
    let (_, parent) = chain(3, &mut rng(3));
    let child = parent.append(parent.segments().next().unwrap().clone()).unwrap();
    assert!(parent.segments().zip(child.segments()).all(|(a, b)| std::sync::Arc::ptr_eq(a, b)));
    assert_eq!((parent.segments().len(), child.segments().len()), (3, 4));
}

#[test]
fn reachable_sets_of_a_free_integrator_match_their_closed_forms() {
    // Ten steps of 0.1 s at up to 0.5 m/s: a square that grows by 0.05 a step.
    let model = robots::build("integrator1_2d_v0", &[]).unwrap();
    let scene = Scene::new(&[-9.0; 2], &[9.0; 2], 0.0, Vec::new()).unwrap();
    let rest =
        || segment(&model, &scene, Trajectory::replay(&model, &[0.0; 2], vec![0.0; 10]).unwrap(), false);
    let set = ComposedSet::root(&model, &[0.0; 2]).unwrap().append(rest()).unwrap().append(rest()).unwrap();
    for step in [0, 3, 5, 8, 10] {
        let backward = set.backward_reachable(step, &[1.0, 0.0], &[2.0, 2.0], 0.2).unwrap();
        for (reachable, centre, half) in [
            (set.reachable(step).unwrap(), 0.0, 0.05 * step as f64),
            (backward, 1.0, 0.6 - 0.05 * step as f64),
        ] {
            assert!(
                (reachable.support(&[1.0, -2.0], Solver::Native).unwrap() - centre - 3.0 * half).abs() < 1e-7
            );
            assert!(reachable.contains(&[centre + 0.99 * half, -0.99 * half], 1e-9).unwrap());
            assert!(!reachable.contains(&[centre + half + 0.01, 0.0], 1e-9).unwrap());
            let corner = reachable.outline([0, 1], 8).unwrap()[3];
            assert!(largest_difference(&corner, &[centre - half, half]) < 1e-6, "step {step}: {corner:?}");
        }
    }
}

#[test]
fn an_outline_is_inside_the_reachable_set_and_nearly_fills_it() {
    let rng = &mut rng(4);
    for _ in 0..5 {
        let (_, set) = chain(3, rng);
        let reachable = set.reachable(rng.random_range(4..=set.steps())).unwrap();
        let outline = reachable.outline([0, 1], 64).unwrap();
        for turn in 0..6 {
            let (sin, cos) = f64::from(turn).sin_cos();
            let support =
                |sign: f64| reachable.support(&[sign * cos, sign * sin, 0.0, 0.0], Solver::Native).unwrap();
            let drawn =
                outline.iter().map(|corner| dot(corner, &[cos, sin])).fold(f64::NEG_INFINITY, f64::max);
            assert!((-1e-6..0.02 * (support(1.0) + support(-1.0))).contains(&(support(1.0) - drawn)));
        }
    }
}

#[test]
fn a_target_a_turn_away_is_the_same_target() {
    let model = robots::build("unicycle1_v0", &[]).unwrap();
    let scene = Scene::new(&[-9.0; 2], &[9.0; 2], 0.0, Vec::new()).unwrap();
    let nominal = Trajectory::replay(&model, &[0.0, 0.0, 3.0], [0.2, 0.1].repeat(10)).unwrap();
    let set = ComposedSet::root(&model, &[0.0, 0.0, 3.0])
        .unwrap()
        .append(segment(&model, &scene, nominal, false))
        .unwrap();
    let (target, weights) = ([0.0, 0.0, 3.3 - std::f64::consts::TAU], [0.0, 0.0, 1.0]);
    let nearest = set.closest(&target, &weights, &mut Workspace::default()).unwrap();
    for point in [nearest, set.project(&target, &weights, Solver::Native, Limits::default()).unwrap()] {
        assert!((point.end[2] - 3.3).abs() < 1e-3 && point.distance < 1e-3);
    }
}

#[test]
fn bad_questions_and_empty_sets_are_told_apart() {
    let ((_, set), workspace) = (chain(2, &mut rng(5)), &mut Workspace::default());
    let refused = |result: Result<Point, QueryError>| matches!(result, Err(QueryError::Input(_)));
    assert!(refused(set.closest(&[0.0; 3], &POSITION, workspace)));
    assert!(refused(set.project(&[0.0; 4], &[f64::NAN; 4], Solver::Native, Limits::default())));
    assert!(refused(set.minimum_effort(&[0.0; 4], &POSITION, -1.0, Solver::Native, Limits::default())));
    assert!(matches!(set.reachable(999), Err(QueryError::Input(SetError::OutOfRange { .. }))));
    assert!(matches!(set.reachable(1).unwrap().outline([0, 4], 8), Err(QueryError::Input(_))));
    let outside = set.minimum_effort(&[50.0; 4], &POSITION, 0.1, Solver::Native, Limits::default());
    assert_eq!(outside, Err(QueryError::Empty));
    let first = set.segments().next().unwrap().clone();
    let stranded = ComposedSet::root(set.model(), &[-3.0; 4]).unwrap().append(first.clone()).unwrap();
    assert_eq!(stranded.closest(&[0.0; 4], &POSITION, workspace), Err(QueryError::Empty));
    let cartpole = ComposedSet::root(&robots::build("cartpole", &[]).unwrap(), &[0.0; 4]).unwrap();
    assert!(matches!(cartpole.append(first), Err(QueryError::OtherRobot { .. })));
}

#[test]
fn samples_of_a_chain_are_continuous_clear_and_spread_out() {
    let rng = &mut rng(6);
    for depth in 1..5 {
        let (scene, set) = chain(depth, rng);
        let mut ends = Vec::new();
        for coordinates in set.sample(20, rng.random()).unwrap() {
            let mut point = Point::default();
            (point.end, point.coordinates) =
                (set.trajectory(&coordinates).unwrap().end().into(), coordinates);
            assert_continuous_and_clear(&scene, &set, &point);
            ends.push(point.end);
        }
        assert!(ends.iter().any(|end| largest_difference(end, &ends[0]) > 0.5));
    }
}
