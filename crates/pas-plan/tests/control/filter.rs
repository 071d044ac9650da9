//! The safety filter.

use super::*;

/// How far the point goes from the speed `v` before it can be at rest.
fn braking_distance(v: f64) -> f64 {
    (0..20).map(|k| (v - f64::from(k) * LIMIT * DT).max(0.0) * DT).sum()
}

#[test]
fn an_action_is_changed_only_as_much_as_stopping_needs() {
    let problem = crossing(Vec::new());
    for (room, v) in [(9.0, 3.0), (1.5, 3.0), (1.3, 3.0), (2.6, 4.5), (9.0, 4.9)] {
        let state = [20.0 - room, 10.0, v, 0.0];
        let command =
            controller(&problem).step(&state, Situation::default().with_desired(&[4.0, 2.0])).unwrap();
        check(&problem, &state, &[], &command);
        let can_stop = |a: &f64| v + a * DT <= LIMIT + 1e-9 && v * DT + braking_distance(v + a * DT) <= room;
        let most = (-500..=400).rev().map(|a| f64::from(a) / 100.0).find(can_stop).unwrap();
        assert_eq!(command.status, Status::Moving);
        let slack = if room == 9.0 { 0.01 } else { 0.6 };
        assert!((command.action[0] - most).abs() <= slack, "{:?} in place of {most}", command.action);
        assert!((command.action[1] - 2.0).abs() <= slack / 6.0, "{:?}", command.action);
    }
}

#[test]
fn a_reckless_driver_is_kept_safe() {
    let discs = [[6.0, 10.5], [12.0, 14.0], [14.0, 6.0]].map(|center| Disc {
        center,
        velocity: [0.0; 2],
        radius: 2.0,
    });
    let problem = crossing(Vec::new());
    let (mut controller, mut state, mut obeyed) = (controller(&problem), [2.0, 10.0, 0.0, 0.0], 0);
    for tick in 0..600 {
        let (sin, cos) = f64::from(tick / 40 * (tick / 40)).sin_cos();
        let desired = [3.0 * cos, 3.0 * sin];
        let command = controller.step(&state, among(&discs).with_desired(&desired)).unwrap();
        check(&problem, &state, &discs, &command);
        assert_eq!(command.status, Status::Moving, "tick {tick}");
        obeyed += usize::from(command.action == desired);
        state = step(&state, &command.action);
    }
    // Most of the time the driver presses on a wall or on the speed limit.
    assert!((50..300).contains(&obeyed), "{obeyed}");
}
