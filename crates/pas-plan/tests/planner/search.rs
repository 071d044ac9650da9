//! What the search finds, and how it can be steered and stopped.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pas_plan::{Goal, Objective, Obstacle, PlanError, Problem, Stop, TOLERANCE, check, plan};

use crate::{options, problem, round_a_wall};

/// Problems whose first episodes fail or are slow enough for a second thread to start.
fn hard_problems() -> Vec<Problem> {
    let mut upside_down = [0.0; 13];
    (upside_down[2], upside_down[3]) = (2.0, 1.0);
    let mut hovering = [0.0; 13];
    hovering[6] = 1.0;
    let post = vec![Obstacle::sphere(&[0.0, 0.0], 0.5)];
    vec![
        problem("acrobot_v0", Vec::new(), &[0.0; 4], Goal::new(&[PI, 0.0, 0.0, 0.0])),
        problem("unicycle1_v2", post, &[-1.0, 0.5, 1.0], Goal::new(&[1.0, 0.0, PI])),
        problem("quad3d_omplapp", Vec::new(), &upside_down, Goal::new(&hovering)),
    ]
}

fn sealed() -> Problem {
    let wall = vec![Obstacle::cuboid(&[0.0, 0.0], &[0.0, 7.0])];
    problem("double_integrator", wall, &[-2.0, 0.0, 0.0, 0.0], Goal::new(&[2.0, 0.0, 0.0, 0.0]))
}

#[test]
fn a_seed_gives_one_valid_plan_at_any_thread_count() {
    let mut episodes = 0;
    for (seed, problem) in (0..).zip(hard_problems().iter().cycle().take(6)) {
        let alone = plan(problem, &options(seed, 1)).unwrap();
        assert_eq!(check(problem, alone.trajectory(), TOLERANCE).unwrap(), []);
        for threads in [2, 5] {
            assert_eq!(plan(problem, &options(seed, threads)).unwrap().trajectory(), alone.trajectory());
        }
        episodes += alone.stats().episodes - 1;
    }
    assert!(episodes > 0, "no search went past its first episode");
}

#[test]
fn sampling_alone_threads_a_maze_of_thin_walls() {
    let walls = (0..5).map(|i| Obstacle::cuboid(&[f64::from(i) - 2.0, f64::from(i % 2) - 0.5], &[0.1, 5.02]));
    let goal = Goal::new(&[2.5, 2.5, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.4);
    let maze = problem("double_integrator", walls.collect(), &[-2.2, -2.5, 0.0, 0.0], goal);
    let solutions: Vec<_> = (0..10).map(|seed| plan(&maze, &options(seed, 1)).unwrap()).collect();
    assert!(
        solutions.iter().all(|solution| check(&maze, solution.trajectory(), TOLERANCE).unwrap().is_empty())
    );
    assert!(solutions.iter().filter(|solution| solution.stats().repair_iterations == 0).count() >= 5);
}

#[test]
fn a_free_component_of_the_goal_may_hold_any_number() {
    let goal = Goal::new(&[1e9, 0.0, 0.0, 0.0]).with_weights(&[0.0, 1.0, 1.0, 1.0]);
    let swing_up = problem("cartpole", Vec::new(), &[0.0, PI, 0.0, 0.0], goal);
    assert!(plan(&swing_up, &options(0, 1)).unwrap().duration() < 5.0);
}

#[test]
fn improvement_reaches_the_closed_form_optimum_and_reports_its_way_there() {
    // From rest to rest over 4 m at 5 m/s² takes 2 √(4/5) = 1.79 s, which is 18 steps.
    let open =
        problem("double_integrator", Vec::new(), &[-2.0, 0.0, 0.0, 0.0], Goal::new(&[2.0, 0.0, 0.0, 0.0]));
    let costs = Arc::new(Mutex::new(Vec::new()));
    let heard = costs.clone();
    let mut options = options(0, 2).with_progress(move |progress| {
        heard.lock().unwrap().extend(progress.cost.filter(|_| progress.improved));
    });
    options.improve = Duration::from_secs(600);
    let quickest = plan(&open, &options).unwrap();
    assert_eq!(quickest.trajectory().len(), 18);
    let costs = costs.lock().unwrap().clone();
    assert!(
        costs.len() > 1 && costs.is_sorted_by(|a, b| a > b) && costs.last() == Some(&quickest.duration())
    );

    // The least effort for that move in time T is 12 · 4² / T³.
    options.objective = Objective::Effort;
    let gentlest = plan(&open, &options).unwrap();
    let least = 192.0 / gentlest.duration().powi(3);
    let effort = Objective::Effort.cost(open.model(), gentlest.trajectory());
    assert!((0.9 * least..1.1 * least).contains(&effort), "{effort} against {least}");
    assert!(gentlest.duration() > 1.5 * costs[0] && gentlest.duration() <= 2.0 * costs[0]);
}

#[test]
fn improvement_is_the_same_at_any_thread_count() {
    let [alone, together] = [1, 2].map(|threads| {
        let mut options = options(3, threads);
        options.improve = Duration::from_secs(600);
        plan(&round_a_wall(), &options).unwrap()
    });
    assert_eq!(alone.trajectory(), together.trajectory());
}

#[test]
fn a_linear_robot_follows_the_route_round_a_wall_without_repair() {
    let wall = || vec![Obstacle::cuboid(&[0.0, -1.0], &[0.2, 4.2])];
    for (robot, states) in [("double_integrator", 4), ("integrator2_2d_v0", 4), ("integrator1_2d_v0", 2)] {
        let [start, goal, weights] = [[-2.0, 0.0, 0.0, 0.0], [2.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.0, 0.0]];
        let goal = Goal::new(&goal[..states]).with_weights(&weights[..states]).with_tolerance(0.5);
        let problem = problem(robot, wall(), &start[..states], goal);
        let solution = plan(&problem, &options(0, 1)).unwrap();
        assert_eq!(check(&problem, solution.trajectory(), TOLERANCE).unwrap(), []);
        let stats = solution.stats();
        assert!(stats.expansions <= 2 && stats.repair_iterations == 0, "{robot}: {stats:?}");
    }
}

#[test]
fn a_search_that_fails_says_why_and_how_close_it_came() {
    let mut timed = options(0, 2);
    timed.timeout = Duration::from_millis(20);
    let Err(PlanError::NotFound(failure)) = plan(&sealed(), &timed) else { panic!("no plan exists") };
    assert_eq!(failure.stop, Stop::Timeout);
    assert!((2.0..=4.0).contains(&failure.closest));

    let mut endless = options(0, 2);
    endless.timeout = Duration::MAX;
    let cancel = endless.cancel.clone();
    let endless = endless.with_progress(move |_| cancel.cancel());
    assert!(
        matches!(plan(&sealed(), &endless), Err(PlanError::NotFound(failure)) if failure.stop == Stop::Cancelled)
    );
}

#[test]
fn no_thread_holds_the_callback_once_the_call_has_returned() {
    for (seed, problem) in (0..).zip(hard_problems()) {
        let reports = Arc::new(Mutex::new(0));
        let counter = Arc::clone(&reports);
        plan(&problem, &options(seed, 2).with_progress(move |_| *counter.lock().unwrap() += 1)).unwrap();
        assert!(Arc::into_inner(reports).is_some_and(|count| count.into_inner().unwrap() > 0));
    }
}
