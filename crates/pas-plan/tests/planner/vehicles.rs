//! Wheeled robots, driven from pose to pose.

use std::time::Duration;

use pas_plan::{Goal, Obstacle, Problem, Scene, TOLERANCE, check, plan, robots};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The duration of a valid plan, which must come from the search for routes and not from the general one.
fn driven(robot: &str, obstacles: Vec<Obstacle>, start: &[f64], goal: Goal) -> f64 {
    let [low, high] = [-60.0, 60.0].map(|reach| [start[0] + reach, start[1] + reach]);
    let scene = Scene::new(&low, &high, 0.0, obstacles).unwrap();
    let problem = Problem::new(robots::build(robot, &[]).unwrap(), scene, start, goal).unwrap();
    let mut options = crate::options(0, 1);
    options.timeout = Duration::from_secs(120);
    let solution = plan(&problem, &options).unwrap();
    assert_eq!(check(&problem, solution.trajectory(), TOLERANCE).unwrap(), []);
    assert!(solution.stats().episodes <= 2);
    solution.trajectory().len() as f64 * problem.model().dt()
}

#[test]
fn a_car_parks_alike_billions_of_metres_from_the_origin() {
    let park = |x: f64, y: f64| {
        let cars = [-4.3, 7.1].map(|along| Obstacle::cuboid(&[x + along, y], &[4.6, 1.9]));
        let obstacles = [&cars[..], &[Obstacle::cuboid(&[x, y - 1.6], &[30.0, 0.5])]].concat();
        driven("ackermann", obstacles, &[x - 8.0, y + 3.0, 0.0, 0.0, 0.0], Goal::new(&[x, y, 0.0, 0.0, 0.0]))
    };
    let (here, far) = (park(0.0, 0.0), park(4.5e9, -3.5e8));
    assert!(here < 25.0 && (here - far).abs() < 1.0, "{here} s and {far} s");
}

#[test]
fn a_car_at_speed_keeps_it_towards_a_goal_at_speed() {
    let seconds =
        driven("ackermann", Vec::new(), &[0.0, 0.0, 0.0, 2.0, 0.0], Goal::new(&[30.0, 3.0, 0.0, 2.0, 0.0]));
    assert!(seconds < 1.1 * 30.0 / 2.5, "{seconds} s");
}

#[test]
fn a_wide_goal_with_a_free_heading_is_entered_at_its_near_edge() {
    let goal =
        Goal::new(&[10.0, 0.0, 2.0, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0, 0.0]).with_tolerance(2.0);
    // Eight metres at 1 m/s, and half a second lost in speeding up.
    assert!((8.5..9.0).contains(&driven("differential_drive", Vec::new(), &[0.0; 5], goal)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_vehicle_reaches_any_pose_beyond_a_pillar(x in 16.0..25.0_f64, y in -6.0..6.0_f64, heading in -3.1..3.1_f64) {
        for (robot, speed, radius) in [("ackermann", 2.5, 3.0), ("differential_drive", 1.0, 0.7), ("unicycle1_v2", 0.5, 2.0), ("unicycle2_v0", 0.5, 1.0), ("car1_v0", 0.5, 0.8)] {
            let states = robots::build(robot, &[]).unwrap().states();
            let goal = [x, y, heading, if states == 4 { heading } else { 0.0 }, 0.0];
            let seconds = driven(robot, vec![Obstacle::sphere(&[8.0, 0.3], 1.5)], &vec![0.0; states], Goal::new(&goal[..states]));
            // No slower than the straight way, a whole turn of the tightest circle at full speed, and a stop.
            prop_assert!(seconds < (x.hypot(y) + 6.3 * radius) / speed + 6.0, "{robot}: {seconds} s");
        }
    }
}
