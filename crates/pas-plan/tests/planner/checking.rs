//! Each kind of fault is found, and each kind of bad problem is refused.

use pas_plan::{Fault, Goal, Obstacle, Problem, Scene, TOLERANCE, Trajectory, check, plan, robots};

use crate::{options, problem, round_a_wall};

#[test]
fn each_way_to_spoil_a_plan_is_its_own_fault() {
    let wall = round_a_wall();
    let good = plan(&wall, &options(0, 1)).unwrap().trajectory().clone();
    let (model, (states, actions)) = (wall.model(), good.as_flat());
    let faults = |problem: &Problem, plan: &Trajectory| check(problem, plan, TOLERANCE).unwrap();
    let edited = |at: usize, value: f64| {
        let mut states = states.to_vec();
        states[at] = value;
        faults(&wall, &Trajectory::new(model, states, actions.into()).unwrap())
    };
    let replayed =
        |actions: &[f64]| faults(&wall, &Trajectory::replay(model, wall.start(), actions.into()).unwrap());
    assert_eq!(faults(&wall, &good), []);
    assert!(matches!(edited(12, states[12] + 1e-4)[..], [Fault::Jump { step: 2, .. }]));
    assert!(matches!(edited(0, -2.1)[0], Fault::Start { .. }));
    assert_eq!(edited(5, f64::NAN), [Fault::NotFinite]);
    assert!(matches!(replayed(&actions[..4])[..], [Fault::MissedGoal { .. }]));
    assert!(matches!(replayed(&[0.0, 5.001])[1], Fault::ActionBound { step: 0, component: 1, .. }));
    assert!(matches!(replayed(&[-5.0, 0.0].repeat(8))[1], Fault::StateBound { step: 7, component: 0, .. }));

    let blocked = vec![Obstacle::sphere(&good.state(good.len() / 2)[..2], 0.01)];
    let blocked = problem("double_integrator", blocked, wall.start(), wall.goal().clone());
    assert!(matches!(faults(&blocked, &good)[..], [Fault::Collision { obstacle: 0, .. }]));

    let car = problem("car1_v0", Vec::new(), &[0.0; 4], Goal::new(&[1.0, 0.0, 0.0, 0.0]));
    let jackknife = Trajectory::replay(car.model(), car.start(), [0.5, 1.0].repeat(5)).unwrap();
    assert!(matches!(faults(&car, &jackknife)[1], Fault::AngleGap { .. }));
    assert!(check(&car, &good, f64::NAN).is_err());
}

#[test]
fn a_bad_problem_names_its_key() {
    let key = |start: &[f64], goal: Goal| {
        let scene = Scene::new(&[0.0; 2], &[9.0; 2], 0.1, vec![Obstacle::sphere(&[5.0, 5.0], 1.0)]).unwrap();
        Problem::new(robots::build("double_integrator", &[]).unwrap(), scene, start, goal).unwrap_err().key
    };
    let (free, inside) = ([1.0, 1.0, 0.0, 0.0], [5.0, 6.05, 0.0, 0.0]);
    for start in [&free[..2], &inside, &[1.0, f64::NAN, 0.0, 0.0], &[1.0, 1.0, 5.1, 0.0]] {
        assert_eq!(key(start, Goal::new(&free)), "start");
    }
    assert_eq!(key(&free, Goal::new(&inside)), "goal");
    assert_eq!(key(&free, Goal::new(&[9.1, 1.0, 0.0, 0.0])), "goal");
    assert_eq!(key(&free, Goal::new(&free).with_weights(&[1.0, -1.0, 0.0, 0.0])), "goal_weights");
    assert_eq!(key(&free, Goal::new(&free).with_tolerance(0.0)), "goal_tolerance");
}
