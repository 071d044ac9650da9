//! The integrators, constraints and footprints of robots that are written in Rust.

use pas_dyn::{Body, Coordinate, Corners, Integrator, Model, Pose, Robot, Scalar, Spec, robots};

use crate::{assert_close, step};

/// Spins about z, with a rope whose length is a state.
pub struct Spinner;

impl Robot<5, 1> for Spinner {
    const INTEGRATOR: Integrator = Integrator::Rk4;
    const SUBSTEPS: usize = 3;

    fn spec(&self) -> Spec {
        let states = [Coordinate::free("length")].into_iter().chain(Coordinate::quaternion());
        let spec = Spec::new("spinner", 0.3, states, [Coordinate::symmetric("rate", 2.0)]);
        spec.with_workspace(3).with_body(Body::Capsule { radius: 0.1 })
    }

    fn derivative<S: Scalar>(&self, [length, x, y, z, w]: [S; 5], [rate]: [S; 1]) -> [S; 5] {
        let half = rate * 0.5;
        [-length, y * half, -x * half, w * half, -z * half]
    }

    fn place<S: Scalar>(&self, [length, x, y, ..]: [S; 5], _: usize) -> Option<Pose<S>> {
        Some(Pose::between([x, y, S::from(1.0)], [x * length, y, -length]))
    }

    fn constraints<S: Scalar>(&self, x: [S; 5], [rate]: [S; 1]) -> Vec<(&str, S)> {
        vec![("tip speed", (x[0] * rate).abs() - 3.0), ("reach", x[0] - 4.0)]
    }

    fn running_cost<S: Scalar>(&self, x: [S; 5], [rate]: [S; 1]) -> Option<S> {
        Some(rate * rate * x[0].cos())
    }
}

#[test]
fn rk4_in_substeps_follows_the_closed_form_and_keeps_a_quaternion_whole() {
    let model = Model::new(Spinner).unwrap();
    let next = step(&model, &[2.0, 0.0, 0.0, 0.0, 1.01], &[2.0]);
    let wanted = [2.0 * (-0.3_f64).exp(), 0.0, 0.0, 0.3_f64.sin(), 0.3_f64.cos()];
    next.iter().zip(wanted).for_each(|(&got, wanted)| assert_close(&model, got, wanted, 3e-7));
    assert_close(&model, next[3].hypot(next[4]), 1.0, 1e-15);
}

#[test]
fn the_vehicles_steps_are_the_classical_rk4() {
    for name in ["ackermann", "differential_drive"] {
        let (model, x, u) =
            (robots::build(name, &[("dt", 0.4)]).unwrap(), [1.0, 2.0, 40.0, -1.5, 0.4], [0.7, -0.5]);
        let mut wanted = [0.0; 5];
        model.fine_step(&x, &u, 1, &mut wanted);
        step(&model, &x, &u)
            .into_iter()
            .zip(wanted)
            .for_each(|(got, wanted)| assert_close(&model, got, wanted, 1e-14));
    }
}

#[test]
fn constraints_become_smooth_rows() {
    let rows = |model: &Model, x: &[f64], u: &[f64]| {
        let mut values = vec![0.0; model.constraints().len()];
        model.constraint_values(x, u, &mut values);
        values
            .iter()
            .zip(model.constraints())
            .map(|(g, row)| ((g * 1e3).round() / 1e3, row.uses_action))
            .collect::<Vec<_>>()
    };
    let spinner = rows(&Model::new(Spinner).unwrap(), &[2.0, 0.0, 0.0, 0.0, 1.0], &[-2.0]);
    assert_eq!(spinner, [(-7.0, true), (1.0, true), (-2.0, false)]);
    // The hitch is 2π − 6 = 0.283 one way, and its limit is 0.785.
    let hitch = rows(&robots::build("car1_v0", &[]).unwrap(), &[0.0, 0.0, -3.0, 3.0], &[0.0; 2]);
    assert_eq!(hitch, [(-0.502, false), (-1.069, false)]);
}

#[test]
fn a_footprint_replaces_the_first_body_alone() {
    let (car, x) = (robots::build("car1_v0", &[]).unwrap(), [1.0, 2.0, 0.5, 0.2]);
    let notched = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [1.0, 1.0], [0.0, 2.0]];
    let model = car.clone().with_footprint(&notched).unwrap();
    let (trailer, parts) = model.spec().bodies.split_last().unwrap();
    assert_eq!((*trailer, model.pose(&x, parts.len())), (car.spec().bodies[1], car.pose(&x, 1)));
    let mut area = 0.0;
    for (number, part) in parts.iter().enumerate() {
        let Body::Polygon { corners } = part else { panic!("{part:?}") };
        area += pas_geom::outline::area(corners);
        assert_eq!(model.pose(&x, number), Pose::planar(1.0, 2.0, 0.5));
    }
    assert_eq!(area, 3.0);
    assert_eq!(
        model.with_radius(0.3).unwrap().spec().bodies,
        [Body::Ball { radius: 0.3 }, car.spec().bodies[1]]
    );

    assert!(Corners::new(&notched).is_err());
    assert!(car.clone().with_radius(-1.0).is_err());
    assert!(car.with_footprint(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]).is_err());
    assert!(robots::build("quad3d_v0", &[]).unwrap().with_footprint(&notched).is_err());
    assert!(robots::build("acrobot_v0", &[]).unwrap().with_radius(1.0).is_err());
}
