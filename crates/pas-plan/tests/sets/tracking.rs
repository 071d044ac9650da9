use pas_plan::{Lqr, Model, Tracker, Trajectory, robots};
use rand::RngExt;

use crate::*;

/// The largest distance from the plan over its last third, from a disturbed start and with a push at each step.
fn stray(model: &Model, plan: &Trajectory, tracker: Option<&Tracker>, seed: u64) -> f64 {
    let (rng, mut largest) = (&mut rng(seed), 0.0_f64);
    let mut state: Vec<f64> =
        plan.state(0).iter().map(|value| value + rng.random_range(-0.03..0.03)).collect();
    for step in 0..plan.len() {
        // A sensor may give either sign of a quaternion, and wrapped angles.
        let read = |(value, c): (&f64, &pas_plan::Coordinate)| match c.kind {
            pas_dyn::Kind::Quaternion => -value,
            pas_dyn::Kind::Angle => pas_dyn::wrap_angle(*value),
            _ => *value,
        };
        let reading: Vec<f64> = state.iter().zip(&model.spec().states).map(read).collect();
        let action =
            tracker.map_or(plan.action(step).to_vec(), |tracker| tracker.action(step, &reading).unwrap());
        assert!(action.iter().zip(&model.spec().actions).all(|(action, c)| (c.min..=c.max).contains(action)));
        model.step(&state.clone(), &action, &mut state);
        *state.last_mut().unwrap() += rng.random_range(-0.003..0.003);
        if 3 * step > 2 * plan.len() {
            largest = largest.max(model.distance(&state, plan.state(step + 1)));
        }
    }
    largest
}

fn assert_held(model: &Model, plan: &Trajectory, within: f64) {
    let tracker = Tracker::new(model, plan, &Lqr::new(model)).unwrap();
    assert_eq!(tracker.gains().len(), plan.len());
    let (mut held, mut loose) = (0.0_f64, 0.0);
    for seed in 0..10 {
        held = held.max(stray(model, plan, Some(&tracker), seed));
        loose += stray(model, plan, None, seed) / 10.0;
    }
    println!("{}: at most {held:.3} under feedback, {loose:.3} on average without", model.spec().name);
    assert!(held < within && loose > 5.0 * held, "{held} under feedback and {loose} without");
}

#[test]
fn gains_hold_a_disturbed_cartpole_through_its_swing_up_and_balance() {
    let solution = solved(&cartpole());
    let (model, swing) = (solution.problem().model(), solution.trajectory());
    // The plan goes on to balance for three seconds, wherever the cart has ended.
    let upright = Trajectory::replay(model, &[swing.end()[0], 0.0, 0.0, 0.0], vec![0.0; 400]).unwrap();
    let balance = Tracker::new(model, &upright, &Lqr::new(model)).unwrap();
    let (mut state, mut actions) = (swing.end().to_vec(), swing.as_flat().1.to_vec());
    for step in 0..200 {
        let action = balance.action(step, &state).unwrap();
        model.step(&state.clone(), &action, &mut state);
        actions.extend(action);
    }
    assert_held(model, &Trajectory::replay(model, swing.state(0), actions).unwrap(), 0.25);
}

#[test]
fn gains_hold_a_disturbed_quadrotor_on_a_weaving_climb() {
    let model = robots::build("quad3d_v0", &[]).unwrap();
    let motors = |step: usize| {
        let roll = 0.004 * (step as f64 * std::f64::consts::TAU / 100.0).cos();
        [1.02 - roll, 1.02 - roll, 1.02 + roll, 1.02 + roll]
    };
    let mut start = [0.0; 13];
    start[6] = 1.0;
    assert_held(
        &model,
        &Trajectory::replay(&model, &start, (0..600).flat_map(motors).collect()).unwrap(),
        0.1,
    );
}

#[test]
fn a_tracker_refuses_bad_weights_and_states() {
    let model = robots::build("cartpole", &[]).unwrap();
    let (plan, mut cost) = (Trajectory::replay(&model, &[0.0; 4], vec![0.0; 5]).unwrap(), Lqr::new(&model));
    let tracker = Tracker::new(&model, &plan, &cost).unwrap();
    assert!(tracker.action(5, &[0.0; 4]).is_err() && tracker.action(0, &[f64::NAN; 4]).is_err());
    cost.action_weights = vec![0.0];
    assert!(Tracker::new(&model, &plan, &cost).unwrap_err().to_string().contains("positive"));
}
