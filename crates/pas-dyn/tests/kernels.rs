//! Every kernel of every built-in robot, against the plain `f64` step.

use pas_dyn::simd::{F32s, F64s, InstructionSet};
use pas_dyn::{Coordinate, Model, ModelError, Pose, Robot, Rollouts, Scalar, Spec, robots};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Uses every scalar function, and has too many columns for one pass of dual numbers.
struct Wide {
    linear: bool,
}

impl Robot<26, 1> for Wide {
    fn spec(&self) -> Spec {
        let spec =
            Spec::new("wide", 0.05, vec![Coordinate::free("x"); 26], [Coordinate::symmetric("u", 1.0)]);
        if self.linear { spec.with_linear_step() } else { spec }
    }

    fn derivative<S: Scalar>(&self, x: [S; 26], [u]: [S; 1]) -> [S; 26] {
        std::array::from_fn(|i| x[(i + 1) % 26].atan() * u.tanh() + (x[i].abs() + 1.0).sqrt().min(u.exp()))
    }
}

fn draw(coordinates: &[Coordinate], rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    coordinates.iter().map(|c| rng.random_range(c.min.max(-7.0)..c.max.min(7.0))).collect()
}

fn step(model: &Model, x: &[f64], u: &[f64]) -> Vec<f64> {
    let mut next = vec![0.0; x.len()];
    model.step(x, u, &mut next);
    next
}

fn assert_close(model: &Model, got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance * (1.0 + wanted.abs()), "{model:?}: {got} against {wanted}");
}

/// Central differences of `f` by component `j` of `at`.
fn slope(at: &[f64], j: usize, f: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    let [above, below] = [1e-6, -1e-6].map(|nudge| {
        let mut moved = at.to_vec();
        moved[j] += nudge;
        f(&moved)
    });
    above.iter().zip(below).map(|(a, b)| (a - b) / 2e-6).collect()
}

fn jacobians_match_differences(model: &Model, x: &[f64], u: &[f64]) {
    let (nx, nu) = (x.len(), u.len());
    let (mut a, mut b, mut by_state) = (vec![0.0; nx * nx], vec![0.0; nx * nu], vec![0.0; 4 * nx]);
    model.jacobians(x, u, &mut a, &mut b);
    for j in 0..nx + nu {
        for (i, wanted) in
            slope(&[x, u].concat(), j, |z| step(model, &z[..nx], &z[nx..])).into_iter().enumerate()
        {
            assert_close(model, if j < nx { a[i * nx + j] } else { b[i * nu + j - nx] }, wanted, 1e-6);
        }
    }
    for body in 0..model.spec().bodies.len() {
        let flat = |pose: Pose| [&pose.position[..], &[pose.heading]].concat();
        let pose = |x: &[f64]| flat(model.pose(x, body));
        for (got, wanted) in flat(model.pose_jacobian(x, body, &mut by_state)).into_iter().zip(pose(x)) {
            assert_close(model, got, wanted, 1e-14);
        }
        for j in 0..nx {
            for (i, wanted) in slope(x, j, pose).into_iter().enumerate() {
                assert_close(model, by_state[i * nx + j], wanted, 1e-6);
            }
        }
    }
}

fn held_steps_match_scalars(model: &Model, x: &[f64], u: &[f64]) {
    let (mut held, mut linearized) = (x.to_vec(), x.to_vec());
    let mut jacobian = vec![F64s::default(); x.len() * model.jacobian_chunks()];
    model.hold(x, u, model.dt(), 2, &mut held);
    model.linearize(x, u, model.dt(), 2, &mut linearized, &mut jacobian);
    assert_eq!(held, linearized);
    for (got, wanted) in held.into_iter().zip(step(model, &step(model, x, u), u)) {
        assert_close(model, got, wanted, 1e-13);
    }
}

fn lanes_match_scalars(model: &Model, x: &[f64], u: &[f64]) {
    let doubles = |values: &[f64]| values.iter().map(|&v| F64s::splat(v)).collect::<Vec<_>>();
    let mut next = doubles(x);
    model.step_lanes(&doubles(x), &doubles(u), &mut next);
    for (lanes, wanted) in next.iter().zip(step(model, x, u)) {
        assert_close(model, lanes.0[5], wanted, 1e-13);
    }

    let mut batch = Rollouts::default();
    (batch.dt, batch.hold, batch.stages, batch.knots) = (model.dt() as f32, 2, 3, 2);
    batch.start = x.iter().map(|&v| v as f32).collect();
    batch.values =
        [1.0, 0.5].iter().flat_map(|scale| u.iter().map(move |v| F32s::splat((v * scale) as f32))).collect();
    model.roll_out(&mut batch).unwrap();
    let mut wanted = x.to_vec();
    for scale in [1.0, 1.0, 0.75, 0.75, 0.5, 0.5] {
        let held: Vec<_> =
            u.iter().zip(&model.spec().actions).map(|(v, c)| (v * scale).clamp(c.min, c.max)).collect();
        wanted = step(model, &wanted, &held);
    }
    for (lanes, wanted) in batch.states[3 * x.len()..].iter().zip(wanted) {
        assert_close(model, f64::from(lanes.0[11]), wanted, 1e-4);
    }
}

#[test]
fn kernels_agree_with_the_scalar_step_on_every_instruction_set() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let built_in = robots::all().iter().map(|robot| robot.build(&[]).unwrap());
    for model in built_in.chain([Model::new(Wide { linear: false }).unwrap()]) {
        for set in InstructionSet::available() {
            set.limit();
            for _ in 0..20 {
                let (x, u) = (draw(&model.spec().states, &mut rng), draw(&model.spec().actions, &mut rng));
                jacobians_match_differences(&model, &x, &u);
                lanes_match_scalars(&model, &x, &u);
                held_steps_match_scalars(&model, &x, &u);
            }
        }
    }
}

#[test]
fn an_undriven_acrobot_keeps_its_energy() {
    let model = robots::build("acrobot_v0", &[("dt", 1e-6)]).unwrap();
    let energy = |x: &[f64]| {
        let (inertia, tip_rate) = (0.33333, x[2] + x[3]);
        let kinetic =
            ((inertia + 1.0) * x[2] * x[2] + inertia * tip_rate * tip_rate + x[1].cos() * x[2] * tip_rate)
                / 2.0;
        kinetic - 9.81 * (1.5 * x[0].cos() + 0.5 * (x[0] + x[1]).cos())
    };
    let start = vec![1.0, -2.0, 0.5, 3.0];
    let end = (0..200_000).fold(start.clone(), |x, _| step(&model, &x, &[0.0]));
    assert!((end[0] - start[0]).abs() > 0.01);
    assert_close(&model, energy(&end), energy(&start), 1e-4);
}

#[test]
fn bad_definitions_name_the_value() {
    let message = |result: Result<Model, ModelError>| result.unwrap_err().to_string();
    assert!(message(Model::new(Wide { linear: true })).contains("not affine"));
    assert!(message(robots::build("unicycle", &[])).contains("unicycle1_v0"));
    assert!(message(robots::build("cartpole", &[("mass", 1.0)])).contains("cart_mass"));
    assert!(message(robots::build("cartpole", &[("dt", f64::NAN)])).contains("parameters.dt is NaN"));
    assert!(message(robots::build("car1_v0", &[("min_vel", 2.0)])).contains("max_vel"));
}
