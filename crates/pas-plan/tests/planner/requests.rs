//! What a user can ask of a plan: constraints, costs, room, a guess, a recovery and feedback.

use std::time::Duration;

use pas_dyn::Integrator;
use pas_plan::{
    CheckOptions, Coordinate, Fault, Goal, Model, Objective, Obstacle, Problem, Robot, Scalar, Scene, Spec,
    TOLERANCE, Trajectory, Waypoints, check, check_with, plan, robots,
};

use crate::options;

/// A mass on a line, in `unit`s to the metre, with a cap on its power and a price on its effort.
#[derive(Clone, Copy)]
struct Cart {
    unit: f64,
    power: f64,
    effort: Option<f64>,
}

const CART: Cart = Cart { unit: 1.0, power: 100.0, effort: None };

impl Robot<2, 1> for Cart {
    const INTEGRATOR: Integrator = Integrator::Rk4;

    fn spec(&self) -> Spec {
        Spec::new("cart", 0.05, ["x", "v"].map(Coordinate::free), [Coordinate::symmetric("a", 1.0)])
    }

    fn derivative<S: Scalar>(&self, [_, v]: [S; 2], [a]: [S; 1]) -> [S; 2] {
        [v, a * self.unit]
    }

    fn constraints<S: Scalar>(&self, [_, v]: [S; 2], [a]: [S; 1]) -> Vec<(&str, S)> {
        vec![("power", a * v / self.unit - self.power)]
    }

    fn running_cost<S: Scalar>(&self, _: [S; 2], [a]: [S; 1]) -> Option<S> {
        self.effort.map(|weight| a * a * weight)
    }
}

impl Cart {
    /// From rest to rest, 4 m on.
    fn trip(self) -> Problem {
        let goal = Goal::new(&[4.0 * self.unit, 0.0]).with_tolerance(0.01 * self.unit);
        let scene = Scene::new(&[0.0; 2], &[1.0; 2], 0.0, Vec::new()).unwrap();
        Problem::new(Model::new(self).unwrap(), scene, &[0.0; 2], goal).unwrap()
    }
}

#[test]
fn a_plan_is_near_the_quickest_in_any_units_and_with_no_bounds() {
    for unit in [1e-3, 1.0, 1e4] {
        // Flat out and then braking takes 2 √(d / a).
        let duration = plan(&Cart { unit, ..CART }.trip(), &options(0, 1)).unwrap().duration();
        assert!((3.9..4.0 * 1.25).contains(&duration), "{duration} s in units of {unit}");
    }
}

#[test]
fn a_constraint_on_the_action_binds_the_plan_its_check_and_its_set() {
    let problem = Cart { power: 0.4, ..CART }.trip();
    let most_power =
        |plan: &Trajectory| plan.states().zip(plan.actions()).map(|(x, u)| x[1] * u[0]).fold(0.0, f64::max);
    let solution = plan(&problem, &options(0, 1)).unwrap();
    assert!((0.3..=0.4 + TOLERANCE).contains(&most_power(solution.trajectory())));

    let unlimited = plan(&CART.trip(), &options(0, 1)).unwrap();
    let faults = check(&problem, unlimited.trajectory(), TOLERANCE).unwrap();
    assert!(matches!(faults[..], [Fault::Constraint { index: 0, .. }]), "{faults:?}");

    // The set holds the constraint to first order: what is left is the product of the two changes.
    let nominal = solution.trajectory();
    for motion in solution.set().unwrap().sample(20, 0).unwrap() {
        for k in 0..nominal.len() {
            let (v, a) = (motion.trajectory.state(k)[1], motion.trajectory.action(k)[0]);
            assert!(v * a - (v - nominal.state(k)[1]) * (a - nominal.action(k)[0]) <= 0.4 + 1e-6, "step {k}");
        }
    }
}

#[test]
fn a_running_cost_is_traded_against_time() {
    // ∫ (1 + w a²) dt from rest to rest over d is least at T⁴ = 36 w d², where it is 4 T / 3.
    let (problem, best) = (Cart { effort: Some(20.0), ..CART }.trip(), (36.0 * 20.0 * 16.0_f64).powf(0.25));
    let solution = plan(&problem, &options(0, 1)).unwrap();
    let cost = Objective::Time.cost(problem.model(), solution.trajectory());
    assert!((cost / (4.0 * best / 3.0) - 1.0).abs() < 0.03, "{cost} in {} s", solution.duration());
}

/// A point that must pass a post, which stands a little to the left of its way.
fn past_a_post(start: &[f64], preferred_margin: f64) -> Problem {
    let scene = Scene::new(&[-5.0; 2], &[5.0; 2], 0.2, vec![Obstacle::sphere(&[0.0, 0.3], 1.0)]).unwrap();
    let (model, goal) = (robots::build("double_integrator", &[]).unwrap(), Goal::new(&[4.0, 0.0, 0.0, 0.0]));
    Problem::recovering(model, scene.with_preferred_margin(preferred_margin).unwrap(), start, goal).unwrap()
}

fn room(x: &[f64]) -> f64 {
    x[0].hypot(x[1] - 0.3) - 1.0
}

#[test]
fn the_preferred_margin_is_kept_where_there_is_room() {
    for improve in [Duration::ZERO, Duration::from_millis(200)] {
        let mut options = options(0, 1);
        options.improve = improve;
        let solution = plan(&past_a_post(&[-4.0, 0.0, 0.0, 0.0], 1.0), &options).unwrap();
        let least = solution.trajectory().states().map(room).fold(f64::MAX, f64::min);
        assert!(least > 0.85, "{least}");
    }
}

#[test]
fn a_guess_chooses_the_side_and_a_bad_one_is_named() {
    let (problem, mut options) = (past_a_post(&[-4.0, 0.0, 0.0, 0.0], 0.0), options(0, 1));
    let passes_left = |plan: &Trajectory| plan.states().any(|x| x[1] > 1.0);
    assert!(!passes_left(plan(&problem, &options).unwrap().trajectory()));

    options.guess = Some(Waypoints::new([[-2.0, 1.0], [0.0, 1.4], [2.0, 1.0]]));
    let solution = plan(&problem, &options).unwrap();
    assert!(solution.used_guess() && passes_left(solution.trajectory()));

    options.guess = Some(solution.trajectory().into());
    assert_eq!(plan(&problem, &options).unwrap().trajectory(), solution.trajectory());

    options.guess = Some(Waypoints::new([[0.0, 1.4], [f64::NAN, 1.0]]));
    assert!(plan(&problem, &options).unwrap_err().to_string().contains("point 1 of the guess"));
}

#[test]
fn a_start_past_a_limit_is_cured_as_soon_as_it_can_be() {
    // Braking at 5 m/s² sheds 1.2 m/s in three steps of 0.1 s.
    let too_fast = past_a_post(&[-4.0, -4.0, 0.0, 6.2], 0.0);
    let solution = plan(&too_fast, &options(0, 1)).unwrap();
    assert_eq!(solution.trajectory().states().position(|x| x[3] <= 5.0), Some(3));
    assert_eq!(check(&too_fast, solution.trajectory(), TOLERANCE).unwrap(), []);
    assert!(solution.set().unwrap_err().to_string().contains("recover"));

    // Euler's steps cover 0, 5, 15 and 30 cm.
    let too_close = past_a_post(&[-1.08, 0.3, 0.0, 0.0], 0.0);
    let solution = plan(&too_close, &options(0, 1)).unwrap();
    assert_eq!(solution.trajectory().states().position(|x| room(x) >= 0.2), Some(3));

    let through = Trajectory::replay(too_close.model(), too_close.start(), [5.0, 0.0].repeat(11)).unwrap();
    let faults = check(&too_close, &through, TOLERANCE).unwrap();
    assert!(faults.iter().any(|fault| matches!(fault, Fault::Collision { .. })), "{faults:?}");
}

/// A pole on wheels, which falls over within a second.
struct Balancer;

impl Robot<4, 1> for Balancer {
    const INTEGRATOR: Integrator = Integrator::Rk4;

    fn spec(&self) -> Spec {
        let rest = [("lean", 0.6), ("v", 3.0), ("omega", 4.0)]
            .map(|(name, limit)| Coordinate::symmetric(name, limit));
        let states = [Coordinate::position("x")].into_iter().chain(rest);
        Spec::new("balancer", 0.02, states, [Coordinate::symmetric("a", 8.0)])
    }

    fn derivative<S: Scalar>(&self, [_, lean, v, omega]: [S; 4], [a]: [S; 1]) -> [S; 4] {
        [v, omega, a, (lean.sin() * 9.81 - a * lean.cos()) * 2.0]
    }
}

#[test]
fn a_plan_that_rounding_would_topple_needs_its_gains_and_they_hold_it() {
    let to = |x: f64, start: &[f64]| {
        let scene = Scene::new(&[-2.0], &[42.0], 0.0, Vec::new()).unwrap();
        Problem::new(Model::new(Balancer).unwrap(), scene, start, Goal::new(&[x, 0.0, 0.0, 0.0])).unwrap()
    };
    assert!(!plan(&to(1.0, &[0.0; 4]), &options(0, 1)).unwrap().needs_feedback());

    let mut options = options(0, 1);
    let far = plan(&to(40.0, &[0.0; 4]), &options).unwrap();
    assert!(far.needs_feedback());
    let (nudged, mut under_gains) = (to(40.0, &[0.0, 1e-12, 0.0, 0.0]), CheckOptions::default());
    assert_ne!(check_with(&nudged, far.trajectory(), &under_gains).unwrap(), []);
    under_gains.gains = Some(far.gains().unwrap());
    assert_eq!(check_with(&nudged, far.trajectory(), &under_gains).unwrap(), []);

    (options.open_loop, options.timeout) = (true, Duration::from_millis(100));
    assert!(plan(far.problem(), &options).is_err());
}

/// A boat in a current that grows with its distance from the origin.
struct Ferry;

impl Robot<2, 2> for Ferry {
    fn spec(&self) -> Spec {
        Spec::new(
            "ferry",
            0.1,
            ["x", "y"].map(Coordinate::position),
            ["u", "v"].map(|name| Coordinate::symmetric(name, 1.0)),
        )
    }

    fn derivative<S: Scalar>(&self, [x, _]: [S; 2], [u, v]: [S; 2]) -> [S; 2] {
        [u, v + x * 0.005]
    }
}

#[test]
fn rollouts_far_from_the_origin_feel_the_dynamics_there() {
    let scene = Scene::new(&[990.0, 0.0], &[1010.0, 40.0], 0.0, Vec::new()).unwrap();
    let problem = Problem::new(
        Model::new(Ferry).unwrap(),
        scene,
        &[1000.0, 1.0],
        Goal::new(&[1000.0, 16.0]).with_tolerance(2.0),
    )
    .unwrap();
    assert!(problem.model().feels_position() && !robots::build("quad3d_v0", &[]).unwrap().feels_position());
    let solution = plan(&problem, &options(0, 1)).unwrap();
    assert!(solution.duration() < 3.5, "{}", solution.duration());
}
