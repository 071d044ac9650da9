use pas_plan::{
    Cost, Goal, NotInSet, Obstacle, PlanSet, Problem, Query, Replan, ReuseError, Scene, TOLERANCE,
    Trajectory, check, robots,
};
use proptest::prelude::{ProptestConfig, prop_assert, proptest};
use proptest::test_runner::RngSeed;
use rand::RngExt;

use crate::*;

/// Checks an answer against a problem that the test builds for itself.
fn assert_solves(set: &PlanSet, query: &Query, replan: &Replan) {
    let (old, scene) = (set.problem(), set.problem().scene());
    let scene = scene.later(query.step as f64 * old.model().dt()).with_obstacles(query.obstacles.clone());
    let start = query.start.as_deref().unwrap_or(set.plan().state(query.step));
    let problem = Problem::new(
        old.model().clone(),
        scene.unwrap(),
        start,
        query.goal.clone().unwrap_or(old.goal().clone()),
    );
    assert_eq!(check(&problem.unwrap(), replan.solution.trajectory(), TOLERANCE).unwrap(), []);
    assert!(replan.zeta <= set.zeta_max());
}

fn answer(set: &PlanSet, query: &Query) -> Result<Trajectory, NotInSet> {
    match set.replan(query) {
        Ok(replan) => {
            assert_solves(set, query, &replan);
            Ok(replan.solution.trajectory().clone())
        }
        Err(ReuseError::NotInSet(why)) => Err(why),
        Err(other) => panic!("{other}"),
    }
}

fn jostled(state: &[f64], by: f64, rng: &mut Rng) -> Vec<f64> {
    state.iter().map(|value| value + rng.random_range(-by..by)).collect()
}

fn effort(plan: &Trajectory) -> f64 {
    dot(plan.as_flat().1, plan.as_flat().1)
}

/// A double integrator that speeds up, coasts along y = 5 and stops at x = 7.
fn straight_run(obstacles: Vec<Obstacle>) -> PlanSet {
    let model = robots::build("double_integrator", &[]).unwrap();
    let actions = [[2.0, 0.0].repeat(10), vec![0.0; 40], [-2.0, 0.0].repeat(10)].concat();
    let plan = Trajectory::replay(&model, &[1.0, 5.0, 0.0, 0.0], actions).unwrap();
    let scene = Scene::new(&[0.0; 2], &[10.0; 2], 0.1, obstacles).unwrap();
    PlanSet::new(&Problem::new(model, scene, plan.state(0), Goal::new(&[7.0, 5.0, 0.0, 0.0])).unwrap(), &plan)
        .unwrap()
}

#[test]
fn the_plan_is_the_origin_of_its_set_and_the_answer_to_no_change() {
    for problem in [discs(), cartpole(), parking(), flight()] {
        let solution = solved(&problem);
        let set = solution.set().unwrap();
        let origin = vec![0.0; set.action_set().dimension()];
        assert_eq!(set.action_set().violation(&origin).unwrap(), 0.0);
        assert_eq!(&set.action_set().trajectory(&origin).unwrap(), solution.trajectory());
        assert_eq!(&answer(set, &Query::default()).unwrap(), solution.trajectory());
        assert!(std::ptr::eq(set, solution.set().unwrap()));
    }
}

#[test]
fn small_changes_mostly_get_valid_plans() {
    for (problem, by) in [(discs(), 0.05), (cartpole(), 0.03), (parking(), 0.02), (flight(), 0.01)] {
        let (solution, rng, mut answered) = (solved(&problem), &mut rng(1), [[0; 2]; 3]);
        let set = solution.set().unwrap();
        for _ in 0..10 {
            let (step, mut goal) = (rng.random_range(1..set.plan().len() / 2), problem.goal().clone());
            goal.state = jostled(&goal.state, 2.0 * by, rng);
            let queries = [
                Query::default().with_goal(goal),
                Query::default().with_start(&jostled(problem.start(), by, rng)),
                Query::default().with_step(step).with_start(&jostled(set.plan().state(step), by / 4.0, rng)),
            ];
            for (count, query) in answered.iter_mut().zip(queries) {
                // A start that was jostled out of bounds is no question at all.
                if !matches!(set.replan(&query), Err(ReuseError::Input(_))) {
                    *count = [count[0] + usize::from(answer(set, &query).is_ok()), count[1] + 1];
                }
            }
        }
        assert!(
            answered.iter().all(|&[count, asked]| asked >= 4 && count + 1 >= asked),
            "{:?}: {answered:?}",
            problem.model()
        );
    }
}

#[test]
fn a_start_part_way_along_keeps_the_arrival_time() {
    let set = straight_run(Vec::new());
    assert_eq!(
        answer(&set, &Query::default().with_step(15)).unwrap().as_flat().1,
        &set.plan().as_flat().1[30..]
    );
    assert_eq!(
        answer(&set, &Query::default().with_step(15).with_start(&[3.0, 6.0, 2.0, 0.5])).unwrap().len(),
        25
    );
    assert_eq!(answer(&set, &Query::default().with_step(40)).unwrap().len(), 0);
    let stranded = answer(&set, &Query::default().with_step(40).with_start(&[6.0, 5.0, 0.0, 0.0]));
    assert_eq!(stranded, Err(NotInSet::OutOfReach { error: 1.0, tolerance: 0.03 }));
}

#[test]
fn least_effort_matches_the_closed_form() {
    // Moving d from rest to rest in N Euler steps takes at least Σu² = 12 d² / (dt⁴ N (N² − 1)).
    let goal = Goal::new(&[7.0, 5.0, 0.0, 0.0]).with_tolerance(1e-6);
    let run = straight_run(Vec::new());
    let set = PlanSet::with_knots(run.problem(), run.plan(), 40).unwrap();
    let plan = answer(&set, &Query::default().with_goal(goal).with_cost(Cost::Effort)).unwrap();
    assert!((effort(&plan) / (12.0 * 36.0 / (1e-4 * 40.0 * 1599.0)) - 1.0).abs() < 1e-5);
}

#[test]
fn another_cost_is_lowered() {
    for problem in [discs(), cartpole(), parking()] {
        let solution = solved(&problem);
        let calm = answer(solution.set().unwrap(), &Query::default().with_cost(Cost::Effort)).unwrap();
        assert!(effort(&calm) < 0.99 * effort(solution.trajectory()), "{:?}", problem.model());
    }
    let cost = Cost::Quadratic {
        reference: vec![0.0, 6.0, 0.0, 0.0],
        state_weights: vec![0.0, 1.0, 0.0, 0.0],
        action_weights: vec![0.01; 2],
    };
    let raised = answer(&straight_run(Vec::new()), &Query::default().with_cost(cost)).unwrap();
    assert!((raised.state(20)[1] - 6.0).abs() < 0.02);
}

#[test]
fn a_new_obstacle_is_passed_on_a_side_that_is_open() {
    let disc = |x, y| Obstacle::sphere(&[x, y], 0.5);
    let height = |set: &PlanSet, obstacle| {
        answer(set, &Query::default().with_obstacle(obstacle)).map(|plan| plan.state(20)[1] - 5.0)
    };
    let (open, roofed) =
        (straight_run(Vec::new()), straight_run(vec![Obstacle::cuboid(&[4.0, 6.0], &[4.0, 1.0])]));
    assert!(height(&open, disc(4.0, 4.9)).unwrap() > 0.4 && height(&roofed, disc(4.0, 4.9)).unwrap() < -0.6);
    assert!(
        height(&open, disc(4.0, 5.0)).unwrap().abs() > 0.5 && height(&open, disc(4.0, 8.0)).unwrap() == 0.0
    );
    assert!(height(&open, Obstacle::cuboid(&[4.05, 5.2], &[0.01, 2.0])).unwrap() < -0.8);
    assert!(height(&open, Obstacle::points([[4.0, 5.0], [4.1, 5.1], [4.0, 5.2]], 0.1)).unwrap() < -0.1);
    assert_eq!(height(&open, Obstacle::cuboid(&[4.0, 5.0], &[0.1, 12.0])), Err(NotInSet::Blocked));
    let slalom = Query::default()
        .with_obstacle(disc(3.0, 4.7))
        .with_obstacle(disc(5.0, 5.3))
        .with_obstacle(disc(1.0, 1.0));
    assert!(answer(&open, &slalom).is_ok());
}

#[test]
fn a_nonlinear_robot_steers_round_a_new_obstacle() {
    let solution = solved(&flight());
    let middle = solution.trajectory().state(solution.trajectory().len() / 2);
    let ball = Obstacle::sphere(&[middle[0], middle[1] + 0.3, middle[2]], 0.1);
    assert_ne!(
        &answer(solution.set().unwrap(), &Query::default().with_obstacle(ball)).unwrap(),
        solution.trajectory()
    );
}

#[test]
fn what_the_set_lacks_is_told_with_its_reason() {
    let set = straight_run(vec![Obstacle::cuboid(&[5.0, 6.0], &[10.0, 0.2])]);
    let beyond = answer(
        &set,
        &Query::default().with_goal(Goal::new(&[7.0, 8.0, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0])),
    );
    assert!(
        matches!(beyond, Err(NotInSet::OutOfReach { error, .. }) if (error - 2.2).abs() < 1e-3),
        "{beyond:?}"
    );
    assert_eq!(answer(&set, &Query::default().with_start(&[1.0, 8.0, 0.0, 0.0])), Err(NotInSet::Blocked));

    let solution = solved(&cartpole());
    let mut strict = pas_plan::TrustOptions::default();
    (strict.zeta_max, strict.rounds) = (1e-12, 0);
    let pushed = Query::default().with_start(&[0.0, 3.1, 0.0, 0.0]);
    let error = solution.set().unwrap().cut(&strict).unwrap().replan(&pushed).unwrap_err();
    assert!(matches!(error, ReuseError::NotInSet(NotInSet::Untrusted { zeta, .. }) if zeta > 1e-12));
    assert!(error.to_string().starts_with("not in this set: "));
}

#[test]
fn a_bad_query_is_an_error_of_its_own() {
    let (set, query) = (straight_run(Vec::new()), Query::default);
    let short =
        Cost::Quadratic { reference: vec![0.0], state_weights: vec![0.0; 4], action_weights: vec![1.0; 2] };
    for (query, word) in [
        (query().with_start(&[f64::NAN; 4]), "start"),
        (query().with_goal(Goal::new(&[1.0])), "goal"),
        (query().with_step(41), "step"),
        (query().with_cost(short), "reference"),
        (query().with_obstacle(Obstacle::sphere(&[1.0, 1.0], -1.0)), "obstacles"),
    ] {
        let error = set.replan(&query).unwrap_err();
        assert!(!matches!(error, ReuseError::NotInSet(_)) && error.to_string().contains(word), "{error}");
    }
    assert!(PlanSet::with_knots(set.problem(), set.plan(), 0).unwrap_err().to_string().contains("knots"));
    assert!(PlanSet::new(&discs(), set.plan()).unwrap_err().to_string().contains("not valid"));
}

#[test]
fn a_start_may_be_on_another_turn_or_have_the_other_quaternion() {
    let (mut swing, mut hover) = (cartpole().start().to_vec(), flight().start().to_vec());
    swing[1] += 0.002 - std::f64::consts::TAU;
    (hover[1], hover[6]) = (hover[1] + 0.002, -1.0);
    for (problem, start) in [(cartpole(), swing), (flight(), hover)] {
        let solution = solved(&problem);
        let plan = answer(solution.set().unwrap(), &Query::default().with_start(&start)).unwrap();
        assert_eq!((plan.state(0), plan.len()), (&start[..], solution.trajectory().len()));
    }
}

#[test]
fn a_thousand_steps_of_hover_hold_a_flight_to_the_side() {
    let (problem, mut goal) = (flight(), flight().start().to_vec());
    let hover = Trajectory::replay(problem.model(), problem.start(), vec![1.0; 4000]).unwrap();
    let problem =
        Problem::new(problem.model().clone(), problem.scene().clone(), &goal, Goal::new(&goal)).unwrap();
    goal[..3].copy_from_slice(&[1.5, 2.4, 2.3]);
    let replan = PlanSet::new(&problem, &hover)
        .unwrap()
        .replan(&Query::default().with_goal(Goal::new(&goal)))
        .unwrap();
    assert_eq!((replan.solution.trajectory().len(), replan.solution.stats().repairs), (1000, 0));
    assert!(problem.model().distance(replan.solution.trajectory().end(), &goal) <= 0.03);
}

#[test]
fn a_plan_of_no_steps_has_a_set_of_one_motion() {
    for problem in [discs(), cartpole()] {
        let (model, start) = (problem.model().clone(), problem.start());
        let solution =
            solved(&Problem::new(model, problem.scene().clone(), start, Goal::new(start)).unwrap());
        let set = PlanSet::load(&solution.set().unwrap().save(), solution.problem()).unwrap();
        assert!(answer(&set, &Query::default().with_cost(Cost::Effort)).unwrap().is_empty());
        let away = answer(&set, &Query::default().with_goal(problem.goal().clone()));
        assert!(matches!(away, Err(NotInSet::OutOfReach { .. })));
        assert_eq!(set.outline(0, [0, 1], 4).unwrap(), [[start[0], start[1]]; 4]);
        assert_eq!(&set.sample(2, 0).unwrap()[1].trajectory, set.plan());
        assert_eq!(
            &set.project(&[0.0; 4], &[1.0; 4], pas_plan::Solver::Native).unwrap().trajectory,
            set.plan()
        );
        assert_eq!(set.export().states, [start]);
    }
}

/// A unicycle that drives along y = 2 at its top speed, so that at its own pace it can get no further.
fn flat_out() -> PlanSet {
    let model = robots::build("unicycle1_v0", &[]).unwrap();
    let plan = Trajectory::replay(&model, &[1.0, 2.0, 0.0], [0.5, 0.0].repeat(80)).unwrap();
    let scene = Scene::new(&[0.0; 2], &[8.0, 4.0], 0.0, Vec::new()).unwrap();
    PlanSet::new(&Problem::new(model, scene, plan.state(0), Goal::new(plan.end())).unwrap(), &plan).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_plan_with_no_slack_takes_the_time_that_a_further_goal_needs(further in 0.1..0.7_f64, aside in -0.3..0.3_f64) {
        let (set, query) = (flat_out(), Query::default().with_goal(Goal::new(&[5.0 + further, 2.0 + aside, 0.0])));
        let replan = set.replan(&query).unwrap();
        assert_solves(&set, &query, &replan);
        let straight = (4.0 + further).hypot(aside) / 0.5;
        prop_assert!(replan.solution.duration() < 1.1 * straight && (further > 0.4 || replan.solution.stats().repairs == 0));
    }

    #[test]
    fn it_also_swerves_round_a_ball_or_lets_one_cross(x in 2.5..3.5_f64, aside in -0.2..0.2_f64, crosses: bool) {
        let (set, speed) = (flat_out(), if crosses { 0.4 } else { 0.0 });
        let ball = Obstacle::sphere(&[x, 2.0 + aside - speed * (x - 1.0) / 0.5], 0.1);
        let query = Query::default().with_obstacle(if crosses { ball.with_velocity(&[0.0, speed]) } else { ball });
        let replan = set.replan(&query).unwrap();
        assert_solves(&set, &query, &replan);
        prop_assert!(replan.solution.trajectory() != set.plan() && replan.solution.duration() < 1.4 * 8.0);
    }
}

#[test]
fn a_cost_is_lowered_after_the_duration_has_changed_too() {
    let (set, query) = (flat_out(), Query::default().with_obstacle(Obstacle::sphere(&[3.0, 2.0], 0.4)));
    let cost = Cost::Quadratic {
        reference: vec![0.0; 3],
        state_weights: vec![0.0; 3],
        action_weights: vec![0.0, 1.0],
    };
    let turning = |plan: &Trajectory| plan.actions().map(|action| action[1].powi(2)).sum::<f64>();
    let (plain, calm) = (answer(&set, &query).unwrap(), answer(&set, &query.with_cost(cost)).unwrap());
    assert!(
        plain.len() > 80 && turning(&calm) < turning(&plain),
        "{} and {}",
        turning(&calm),
        turning(&plain)
    );
}

#[test]
fn a_query_stops_at_its_time_limit() {
    let query = Query::default().with_goal(Goal::new(&[5.5, 2.0, 0.0]));
    assert_eq!(answer(&flat_out(), &query.with_timeout(std::time::Duration::ZERO)), Err(NotInSet::Timeout));
}

#[test]
fn a_constraint_that_is_far_off_does_not_keep_a_set_from_answering() {
    let model = robots::build("car1_v0", &[]).unwrap();
    let plan = Trajectory::replay(&model, &[1.0, 2.0, 0.0, 0.0], [0.3, 0.0].repeat(60)).unwrap();
    let scene = Scene::new(&[0.0; 2], &[4.0; 2], 0.0, Vec::new()).unwrap();
    let problem = Problem::new(model, scene, plan.state(0), Goal::new(plan.end())).unwrap();
    let query = Query::default().with_start(&[1.0, 2.05, 0.0, 0.0]);
    assert_eq!(PlanSet::new(&problem, &plan).unwrap().replan(&query).unwrap().solution.stats().repairs, 0);
}
