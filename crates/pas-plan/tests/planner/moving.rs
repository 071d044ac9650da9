//! One robot among moving obstacles.

use std::time::Duration;

use pas_plan::{Goal, Obstacle, Preset, Problem, TOLERANCE, Waypoints, check, plan};

use crate::{options, problem};

/// A wall across the way, whose door is shut for `shut` seconds.
fn door(robot: &str, states: usize, shut: f64) -> Problem {
    let leaf =
        Obstacle::cuboid(&[0.0, 0.0], &[0.2, 1.4]).with_path([[shut, 0.0, 0.0], [shut + 1.0, 0.0, 1.4]]);
    let walls = [-2.6, 2.6].map(|y| Obstacle::cuboid(&[0.0, y], &[0.2, 4.0]));
    let [start, goal] = [-2.0, 2.0].map(|x| [vec![x], vec![0.0; states - 1]].concat());
    problem(robot, walls.into_iter().chain([leaf]).collect(), &start, Goal::new(&goal))
}

#[test]
fn robots_of_every_order_wait_for_a_door() {
    for (robot, states) in
        [("unicycle1_v0", 3), ("unicycle2_v0", 5), ("car1_v0", 4), ("double_integrator", 4)]
    {
        let problem = door(robot, states, 12.0);
        let solution = plan(&problem, &options(0, 1)).unwrap();
        let through = solution.trajectory().states().position(|x| x[0] > 0.0).unwrap();
        assert!(through as f64 * problem.model().dt() > 12.0, "{robot}");
        assert!(solution.duration() < 22.0, "{robot} took {}", solution.duration());
        assert_eq!(check(&problem, solution.trajectory(), TOLERANCE).unwrap(), []);
    }
}

#[test]
fn a_robot_steps_aside_for_a_ball_that_comes_straight_at_it() {
    let ball = Obstacle::sphere(&[2.0, 0.0], 0.5).with_velocity(&[-0.5, 0.0]);
    let problem = problem("unicycle1_v0", vec![ball], &[-2.5, 0.0, 0.0], Goal::new(&[2.5, 0.0, 0.0]));
    let solution = plan(&problem, &options(0, 1)).unwrap();
    for (step, x) in solution.trajectory().states().enumerate() {
        assert!((x[0] - 2.0 + 0.05 * step as f64).hypot(x[1]) > 0.625 - TOLERANCE);
    }
    assert!(solution.duration() < 15.0, "{}", solution.duration());
    assert_eq!(plan(&problem, &options(0, 2)).unwrap().trajectory(), solution.trajectory());
}

#[test]
fn the_options_work_among_moving_obstacles_or_are_refused() {
    let (problem, mut options) = (door("double_integrator", 4, 6.0), options(0, 1));
    let first = plan(&problem, &options).unwrap();
    options.guess = Some(Waypoints::new([[-2.0, 0.0], [-1.0, 1.0], [0.0, 0.0], [2.0, 0.0]]));
    assert!(plan(&problem, &options).unwrap().used_guess());
    (options.guess, options.improve) = (None, Duration::from_millis(200));
    let better = plan(&problem, &options).unwrap();
    assert!(better.duration() <= first.duration());
    assert_eq!(check(&problem, better.trajectory(), TOLERANCE).unwrap(), []);
    options.preset = Preset::Paper;
    assert!(plan(&problem, &options).unwrap_err().to_string().starts_with("preset is paper"));
}
