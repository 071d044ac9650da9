//! Several robots.

use std::f64::consts::TAU;
use std::time::Duration;

use pas_plan::{
    CheckOptions, Fault, Fleet, FleetError, FleetSolution, Goal, InputError, Obstacle, Scene, Trajectory,
    check_fleet, plan, plan_fleet, robots,
};

use crate::options;

const RADIUS: f64 = 0.25;

/// Discs with double integrators, each between two places, in a box from the origin.
fn discs(size: [f64; 2], obstacles: Vec<Obstacle>, trips: &[[[f64; 2]; 2]]) -> Result<Fleet, InputError> {
    let model = robots::build("double_integrator", &[]).unwrap().with_radius(RADIUS).unwrap();
    let robot = |&[[x, y], to]: &[[f64; 2]; 2]| {
        (model.clone(), vec![x, y, 0.0, 0.0], Goal::new(&[to[0], to[1], 0.0, 0.0]))
    };
    Fleet::new(&Scene::new(&[0.0; 2], &size, 0.0, obstacles).unwrap(), trips.iter().map(robot))
}

fn ring(count: usize) -> Fleet {
    let at = |turns: f64| [3.0 + 2.5 * (TAU * turns).cos(), 3.0 + 2.5 * (TAU * turns).sin()];
    let trips: Vec<_> =
        (0..count).map(|i| [0.0, 0.5].map(|half| at(i as f64 / count as f64 + half))).collect();
    discs([6.0; 2], Vec::new(), &trips).unwrap()
}

/// The least distance between any two centres, at eight moments in each step.
fn least_distance(solution: &FleetSolution) -> f64 {
    let place = |plan: &Trajectory, moment: usize| {
        let [from, to] = [0, 1].map(|end| plan.state((moment / 8 + end).min(plan.len())));
        [0, 1].map(|i| from[i] + (to[i] - from[i]) * (moment % 8) as f64 / 8.0)
    };
    let (plans, mut least) = (solution.trajectories(), f64::INFINITY);
    for moment in 0..=8 * plans.iter().map(Trajectory::len).max().unwrap() {
        let places: Vec<_> = plans.iter().map(|plan| place(plan, moment)).collect();
        for (i, a) in places.iter().enumerate() {
            least = places[..i].iter().map(|b| (a[0] - b[0]).hypot(a[1] - b[1])).fold(least, f64::min);
        }
    }
    least
}

fn faults(fleet: &Fleet, plans: &[Trajectory]) -> Vec<(usize, Fault)> {
    check_fleet(fleet, plans, &[], &CheckOptions::default()).unwrap()
}

#[track_caller]
fn valid(solution: FleetSolution) -> FleetSolution {
    assert!(least_distance(&solution) >= 2.0 * RADIUS - 1e-6);
    assert_eq!(faults(solution.fleet(), solution.trajectories()), []);
    solution
}

#[test]
fn a_ring_crosses_with_one_answer_at_any_thread_count() {
    let one = valid(plan_fleet(&ring(10), &options(3, 1)).unwrap());
    assert_eq!(plan_fleet(&ring(10), &options(3, 2)).unwrap().trajectories(), one.trajectories());
}

#[test]
fn improving_lowers_the_cost() {
    let mut options = options(0, 2);
    let first = plan_fleet(&ring(4), &options).unwrap();
    options.improve = Duration::from_secs(600);
    let (cancel, to_beat) = (options.cancel.clone(), first.cost() - 1e-9);
    let options = options.with_progress(move |progress| {
        if progress.cost.is_some_and(|cost| cost < to_beat) {
            cancel.cancel();
        }
    });
    assert!(valid(plan_fleet(&ring(4), &options).unwrap()).cost() < first.cost());
}

#[test]
fn a_robot_leaves_its_goal_to_let_another_by() {
    let walls = [0.75, 3.25].map(|y| Obstacle::cuboid(&[3.0, y], &[1.0, 1.7])).to_vec();
    let fleet = discs([6.0, 4.0], walls, &[[[3.0, 2.0]; 2], [[1.0, 2.0], [5.0, 2.0]]]).unwrap();
    let solution = valid(plan_fleet(&fleet, &options(0, 1)).unwrap());
    assert!(solution.trajectories()[0].states().any(|x| (x[0] - 3.0).abs() > 0.5));
}

#[test]
fn one_that_has_arrived_is_checked_against_robots_and_obstacles() {
    let trips = [[[1.0, 1.0], [9.0, 1.0]], [[8.0, 1.3], [8.0, 1.0]], [[1.0, 3.0], [1.2, 3.0]]];
    let ball =
        Obstacle::sphere(&[0.0, 0.0], 0.2).with_path([[2.0, 1.2, 5.0], [3.0, 1.2, 2.5], [4.0, 1.2, 5.0]]);
    let fleet = discs([10.0, 5.0], vec![ball], &trips).unwrap();
    let lone: Vec<_> = fleet
        .robots()
        .iter()
        .map(|robot| plan(robot, &options(0, 1)).unwrap().trajectory().clone())
        .collect();
    let found: Vec<_> =
        faults(&fleet, &lone).iter().map(|(robot, fault)| format!("{robot}: {fault}")).collect();
    assert!(found[0].starts_with("1: a collision with robot 0"), "{found:?}");
    assert!(found[1].starts_with("2: a collision with obstacle 0"), "{found:?}");
    valid(plan_fleet(&fleet, &options(0, 1)).unwrap());
}

#[test]
fn a_swap_in_a_pipe_ends_at_the_time_limit_and_names_its_robots() {
    let trips = [[[8.0, 0.1], [9.0, 0.1]], [[1.0, 0.1], [3.0, 0.1]], [[3.0, 0.1], [1.0, 0.1]]];
    let mut options = options(0, 1);
    options.timeout = Duration::from_secs(2);
    let Err(FleetError::NotFound(failure)) =
        plan_fleet(&discs([10.0, 0.2], Vec::new(), &trips).unwrap(), &options)
    else {
        panic!("they cannot pass");
    };
    assert_eq!(failure.conflicts[0], [1, 2]);
}

#[test]
fn robots_in_each_others_places_are_refused_by_number() {
    let refusal = |last| {
        discs([6.0; 2], Vec::new(), &[[[1.0; 2], [2.0; 2]], [[3.0; 2], [4.0; 2]], last])
            .unwrap_err()
            .to_string()
    };
    assert!(refusal([[3.4, 3.0], [5.0; 2]]).contains("robots 1 and 2 start"));
    assert!(refusal([[5.0; 2], [2.1, 2.0]]).contains("goals of robots 0 and 2"));
    assert!(refusal([[7.0; 2], [5.0; 2]]).starts_with("robots[2].start"));
    let crowd = vec![[[1.0; 2]; 2]; Fleet::MAX_ROBOTS + 1];
    assert!(discs([6.0; 2], Vec::new(), &crowd).unwrap_err().to_string().contains("2000"));
}
