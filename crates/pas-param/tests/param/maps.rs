use pas_dyn::{Trajectory, robots};
use pas_param::{ActionSet, Basis, Lqr, PiecewiseLinear, SetError, SetOptions};

use crate::*;

fn replay_error(set: &ActionSet, gamma: &[f64]) -> f64 {
    let linear = set.trajectory(gamma).unwrap();
    let replay = Trajectory::replay(set.model(), linear.state(0), linear.as_flat().1.to_vec()).unwrap();
    largest_difference(linear.as_flat().0, replay.as_flat().0)
}

#[test]
fn the_affine_map_is_exact_for_a_linear_robot_and_second_order_for_any_other() {
    for (entry, feedback) in robots::all().iter().flat_map(|entry| [(entry, false), (entry, true)]) {
        let (model, rng) = (entry.build(&[]).unwrap(), &mut rng(1));
        for _ in 0..5 {
            let set = set_about(&model, &open_scene(&model), wander(&model, 15, rng), feedback);
            let gamma = direction(&set, 1.0, rng);
            if model.spec().linear {
                assert!(replay_error(&set, &gamma) < 1e-12, "{}", entry.name);
            } else {
                let ratio =
                    replay_error(&set, &scaled(&gamma, 2e-4)) / replay_error(&set, &scaled(&gamma, 1e-4));
                assert!(
                    (3.8..4.2).contains(&ratio),
                    "{}: doubling γ gave {ratio} times the error",
                    entry.name
                );
            }
        }
    }
}

#[test]
fn the_written_maps_give_the_rolled_out_motion() {
    for (entry, feedback) in robots::all().iter().flat_map(|entry| [(entry, false), (entry, true)]) {
        let (model, rng) = (entry.build(&[]).unwrap(), &mut rng(2));
        let set = set_about(&model, &open_scene(&model), wander(&model, 12, rng), feedback);
        let gamma = direction(&set, 1.0, rng);
        let apply = |nominal: &[f64], map: &[f64]| -> Vec<f64> {
            let change = |row: &[f64]| row.iter().zip(&gamma).map(|(a, b)| a * b).sum::<f64>();
            nominal.iter().zip(map.chunks(gamma.len())).map(|(value, row)| value + change(row)).collect()
        };
        let (motion, nominal, maps) =
            (set.trajectory(&gamma).unwrap(), set.nominal().as_flat(), set.maps().as_flat());
        assert!(largest_difference(&apply(nominal.0, maps.0), motion.as_flat().0) < 1e-9);
        assert!(largest_difference(&apply(nominal.1, maps.1), motion.as_flat().1) < 1e-9);
        assert!(largest_difference(set.implicit().end_map(), set.maps().state(12)) < 1e-9);
    }
}

#[test]
fn feedback_keeps_a_thousand_unstable_steps_well_scaled() {
    let model = robots::build("cartpole", &[]).unwrap();
    let upright = || Trajectory::replay(&model, &[0.0; 4], vec![0.0; 1000]).unwrap();
    let largest = |feedback| {
        let set = set_about(&model, &open_scene(&model), upright(), feedback);
        set.maps().state(1000).iter().fold(0.0, |most: f64, entry| most.max(entry.abs()))
    };
    assert!(largest(false) > 1e20 && largest(true) < 10.0, "{} and {}", largest(false), largest(true));
}

#[test]
fn lqr_gains_reach_the_scalar_riccati_fixed_point() {
    // For x' = x + b u with costs q and r, P = q/2 + √(q²/4 + q r / b²) and K = −b P / (r + b² P).
    let model = robots::build("integrator1_2d_v0", &[]).unwrap();
    let mut lqr = Lqr::new(&model);
    (lqr.state_weights, lqr.action_weights) = (vec![3.0, 3.0], vec![2.0, 2.0]);
    let gains = lqr.gains(&model, &Trajectory::replay(&model, &[0.0; 2], vec![0.0; 600]).unwrap()).unwrap();
    let (b, q, r) = (0.1_f64, 9.0_f64, 4.0);
    let p = q / 2.0 + (q * q / 4.0 + q * r / (b * b)).sqrt();
    let gain = -b * p / (r + b * b * p);
    assert!(largest_difference(&gains[..4], &[gain, 0.0, 0.0, gain]) < 1e-12);
}

#[test]
fn knots_interpolate_from_the_first_action_to_the_last() {
    let row = |knots, step, steps| {
        let mut row = vec![0.0; PiecewiseLinear::new(knots).functions(steps)];
        PiecewiseLinear::new(knots).evaluate(step, steps, &mut |knot, value| row[knot] = value);
        row
    };
    assert_eq!(
        [row(3, 0, 9), row(3, 1, 9), row(3, 8, 9)],
        [[1.0, 0.0, 0.0], [0.75, 0.25, 0.0], [0.0, 0.0, 1.0]]
    );
    assert_eq!((row(1, 4, 9), row(20, 1, 3), row(5, 0, 1)), (vec![1.0], vec![0.0, 1.0, 0.0], vec![1.0]));
}

#[test]
fn a_tail_moves_as_the_whole_does_from_there() {
    let (model, rng) = (robots::build("quad2d_v0", &[]).unwrap(), &mut rng(3));
    let set = set_about(&model, &open_scene(&model), wander(&model, 19, rng), true);
    let (tail, gamma) = (set.tail(7).unwrap(), direction(&set, 0.1, rng));
    let whole = set.trajectory(&gamma).unwrap();
    let start = whole.state(7).iter().zip(set.nominal().state(7)).map(|(a, b)| a - b);
    let rest: Vec<f64> = start.chain(gamma[6 + 2..].iter().copied()).collect();
    assert!(
        largest_difference(tail.trajectory(&rest).unwrap().as_flat().0, &whole.as_flat().0[7 * 6..]) < 1e-12
    );
    assert_eq!(set.tail(19).unwrap().dimension(), 6);
}

#[test]
fn bad_input_is_refused() {
    let model = robots::build("cartpole", &[]).unwrap();
    let (scene, nominal) = (open_scene(&model), wander(&model, 5, &mut rng(4)));
    let build = |nominal, knots, options| {
        ActionSet::new(&model, &scene, nominal, &PiecewiseLinear::new(knots), &options)
    };
    let spoiled = |value| {
        let mut states = nominal.as_flat().0.to_vec();
        states[8] = value;
        build(
            Trajectory::new(&model, states, nominal.as_flat().1.to_vec()).unwrap(),
            3,
            SetOptions::default(),
        )
    };
    assert!(matches!(spoiled(f64::NAN), Err(SetError::NotFinite { index: 8, .. })));
    assert!(matches!(spoiled(3.0), Err(SetError::NotAMotion { step: 1, component: 0, .. })));
    assert!(matches!(build(nominal.clone(), 0, SetOptions::default()), Err(SetError::BasisSize { .. })));
    assert!(matches!(
        build(nominal.clone(), 3, SetOptions::default().with_reach(f64::NAN)),
        Err(SetError::NotPositive { .. })
    ));
    let other = wander(&robots::build("unicycle1_v0", &[]).unwrap(), 5, &mut rng(4));
    assert!(matches!(build(other, 3, SetOptions::default()), Err(SetError::Length { .. })));
    let mut set = build(nominal.clone(), 3, SetOptions::default()).unwrap();
    assert!(matches!(set.trajectory(&[0.0; 3]), Err(SetError::Length { expected: 7, .. })));
    assert!(matches!(set.add_cut(&[0.0; 7], f64::NAN), Err(SetError::NotFinite { .. })));
    assert!(matches!(set.fix_state(6, &[0.0; 4]), Err(SetError::OutOfRange { .. })));
}
