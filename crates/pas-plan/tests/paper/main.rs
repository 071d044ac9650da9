//! The paper preset, and the back ends against each other on the programs of its searches.

use std::f64::consts::PI;
use std::time::Duration;

use pas_plan::{
    ComposedSet, Goal, Obstacle, Options, PaperSettings, PlanError, Preset, Problem, Scene, Solution, Solver,
    Stop, TOLERANCE, Trajectory, check, plan, robots,
};
use pas_solve::{Program, Status};

/// A wall of discs, with a gap if `open`.
fn wall(open: bool) -> Problem {
    let heights = (0..=10).filter(|&y| !open || y != 6);
    let discs = heights.map(|y| Obstacle::sphere(&[5.0, f64::from(y)], 0.6)).collect();
    let scene = Scene::new(&[0.0; 2], &[10.0; 2], 0.1, discs).unwrap();
    let goal = Goal::new(&[9.0, 2.0, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.5);
    Problem::new(robots::build("double_integrator", &[]).unwrap(), scene, &[1.0, 2.0, 0.0, 0.0], goal)
        .unwrap()
}

fn swing_up() -> Problem {
    let goal = Goal::new(&[0.0; 4]).with_weights(&[0.0, 1.0, 1.0, 1.0]).with_tolerance(0.1);
    let scene = Scene::new(&[-3.0], &[3.0], 0.0, Vec::new()).unwrap();
    Problem::new(robots::build("cartpole", &[]).unwrap(), scene, &[0.0, PI, 0.0, 0.0], goal).unwrap()
}

fn options(problem: &Problem, seed: u64, change: impl FnOnce(&mut PaperSettings)) -> Options {
    let (mut options, mut settings) = (Options::default(), PaperSettings::published(problem.model()));
    change(&mut settings);
    (options.preset, options.paper, options.seed) = (Preset::Paper, Some(settings), seed);
    options.timeout = Duration::MAX;
    options
}

fn solve(problem: &Problem, options: &Options) -> Solution {
    let solution = plan(problem, options).unwrap();
    assert_eq!(check(problem, solution.trajectory(), TOLERANCE).unwrap(), []);
    solution
}

fn solvers() -> impl Iterator<Item = Solver> {
    [Solver::Native, Solver::Highs, Solver::Osqp].into_iter().filter(|solver| solver.check().is_ok())
}

#[test]
fn every_back_end_gives_valid_plans() {
    for (problem, solver) in solvers().flat_map(|solver| [(wall(true), solver), (swing_up(), solver)]) {
        let mut options = options(&problem, 1, |_| ());
        options.solver = solver;
        let solution = solve(&problem, &options);
        let record = solution.paper().unwrap();
        assert!(problem.goal_error(record.motion.end()) <= problem.goal().tolerance);
        assert_eq!(solution.boundaries().len(), record.set.segments().len() + 1);
    }
}

#[test]
fn a_seed_gives_one_plan_at_any_thread_count() {
    let problem = wall(true);
    let [one, two] = [1, 2].map(|threads| {
        let mut options = options(&problem, 3, |_| ());
        options.threads = threads;
        solve(&problem, &options)
    });
    assert_eq!(one.trajectory(), two.trajectory());
}

#[test]
fn the_minimum_effort_plan_takes_less_effort_than_the_lp_optimum() {
    let problem = wall(true);
    let [rough, smooth] = [false, true].map(|smooth| {
        let solution = solve(&problem, &options(&problem, 0, |settings| settings.minimum_effort = smooth));
        pas_plan::Objective::Effort.cost(problem.model(), solution.trajectory())
    });
    assert!(smooth < 0.8 * rough, "{smooth} against {rough}");
}

#[test]
fn the_linear_plan_of_a_swing_up_misses_on_replay_until_it_is_repaired() {
    let problem = swing_up();
    let misses = (0..3).filter(|&seed| {
        let solution = solve(&problem, &options(&problem, seed, |_| ()));
        let actions = solution.paper().unwrap().motion.as_flat().1.to_vec();
        let replay = Trajectory::replay(problem.model(), problem.start(), actions).unwrap();
        problem.goal_error(replay.end()) > problem.goal().tolerance
    });
    assert!(misses.count() >= 2);
}

#[test]
fn adaptive_trust_lengthens_a_horizon_that_is_too_short() {
    let problem = swing_up();
    let [fixed, adaptive] = [false, true].map(|adaptive| {
        let options = options(&problem, 0, |settings| (settings.steps, settings.adaptive) = (25, adaptive));
        solve(&problem, &options).paper().unwrap().set.segments().map(|set| set.steps()).max().unwrap()
    });
    assert!(fixed == 25 && adaptive > 25, "{fixed} and {adaptive}");
}

#[test]
fn a_search_ends_at_its_budget_and_a_closed_wall_at_once() {
    // Three segments of three steps last under a second, which is too little to get there.
    for (open, ending) in [(true, (Stop::Expansions, 3)), (false, (Stop::Unreachable, 0))] {
        let problem = wall(open);
        let result =
            plan(&problem, &options(&problem, 0, |settings| (settings.expansions, settings.steps) = (3, 3)));
        let Err(PlanError::NotFound(failure)) = result else { panic!("{result:?}") };
        assert_eq!((failure.stop, failure.stats.expansions), ending);
        assert!(failure.closest > 4.0);
    }
}

#[test]
fn a_bad_setting_is_named() {
    let problem = swing_up();
    let message = |change: fn(&mut PaperSettings)| {
        plan(&problem, &options(&problem, 0, change)).unwrap_err().to_string()
    };
    assert!(message(|settings| settings.knots = 0).starts_with("paper.knots is 0"));
    assert!(message(|settings| settings.samples = usize::MAX).starts_with("paper.samples"));
    assert!(message(|settings| settings.zeta_max = f64::NAN).starts_with("paper.zeta_max is NaN"));
    assert!(message(|settings| settings.goal_bias = 2.0).starts_with("paper.goal_bias is 2"));
}

/// Each node on the way from the root to the goal.
fn ancestors(set: &ComposedSet) -> Vec<ComposedSet> {
    let root = ComposedSet::root(set.model(), set.start()).unwrap();
    let grow = |set: &mut ComposedSet, segment: &std::sync::Arc<pas_param::ActionSet>| {
        *set = set.append(segment.clone()).unwrap();
        Some(set.clone())
    };
    set.segments().scan(root, grow).collect()
}

/// A node's programs, each with the status that it must have.
fn programs(problem: &Problem, set: &ComposedSet) -> Vec<(Program, Status)> {
    let (goal, weights) = (&problem.goal().state, problem.goal().weights.as_ref().unwrap());
    let project = |target: &[f64]| set.projection_program(target, weights).unwrap();
    let miss = project(goal).cost(&Solver::Native.solve(&project(goal)).unwrap().point);
    let (mut repeated, mut pinched, mut empty) = (project(goal), project(goal), project(goal));
    let export = set.export();
    export
        .a
        .iter()
        .zip(export.b)
        .for_each(|(row, offset)| repeated.add_row(0, row, f64::NEG_INFINITY, offset));
    // Bounding r at its optimum leaves no interior, and below it no point.
    pinched.add_row(set.dimension(), &[1.0], f64::NEG_INFINITY, miss + 1e-9);
    empty.add_row(set.dimension(), &[1.0], f64::NEG_INFINITY, miss - 0.01);
    let effort = |target: &[f64], radius| set.effort_program(target, weights, radius).unwrap();
    let optimal =
        [project(goal), project(&[2.0, 8.0, -1.0, 3.0]), repeated, pinched, effort(goal, miss + 0.05)];
    let infeasible = [empty, effort(&[50.0, 0.0, 50.0, 0.0], 0.1)];
    let optimal = optimal.into_iter().map(|program| (program, Status::Optimal));
    optimal.chain(infeasible.map(|program| (program, Status::Infeasible))).collect()
}

#[test]
fn back_ends_agree_on_the_programs_of_real_searches() {
    let (mut compared, mut stopped) = (0, 0);
    for (problem, seed) in (0..3).flat_map(|seed| [(wall(true), seed), (swing_up(), seed)]) {
        let solution =
            solve(&problem, &options(&problem, seed, |settings| settings.steps = settings.steps.min(60)));
        for (program, expected) in
            ancestors(&solution.paper().unwrap().set).iter().flat_map(|set| programs(&problem, set))
        {
            let mut first_cost = None;
            compared += usize::from(!program.is_linear());
            for solver in solvers() {
                let answer = solver.solve(&program).unwrap();
                // OSQP is a first-order method, and may stop early. It must never give a wrong verdict.
                if solver == Solver::Osqp && !program.is_linear() && answer.status == Status::IterationLimit {
                    stopped += 1;
                    continue;
                }
                assert_eq!(answer.status, expected, "{solver} on seed {seed}");
                let Some(point) = answer.optimum() else { continue };
                let (cost, accuracy) = (program.cost(point), if program.is_linear() { 1e-6 } else { 1e-4 });
                assert!(program.violation(point) < accuracy, "{solver} on seed {seed}");
                let first = *first_cost.get_or_insert(cost);
                assert!(
                    (cost - first).abs() < accuracy * (1.0 + first),
                    "{solver} on seed {seed}: {cost}, not {first}"
                );
            }
        }
    }
    assert!(stopped * 4 <= compared, "OSQP stopped early on {stopped} of {compared}");
}
