//! Every kernel of every built-in robot and of described ones, against the plain `f64` step.

mod described;
mod expressions;
mod robots_in_rust;

use std::array::from_fn;

use pas_dyn::simd::{F32s, F64s, InstructionSet};
use pas_dyn::{Coordinate, Model, ModelError, Pose, Robot, Rollouts, Scalar, Spec, robots};
use pas_math::matrix::Chunk;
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
        let mut rates: [S; 26] =
            from_fn(|i| x[(i + 1) % 26].atan() * u.tanh() + (x[i].abs() + 1.0).sqrt().min(u.exp()));
        rates[0] =
            (u * 0.5).asin() + (u * 0.3).acos() * u.sinh() / u.cosh() + x[1].powi(-2).min(x[1].powi(3));
        rates[1] = x[2].if_less(x[3], (u + 2.0).ln(), (u + 2.0).powf(x[4] * 0.1)) + x[5].atan2(u + 2.0);
        rates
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
    let (mut a, mut b, mut by_state) = (vec![0.0; nx * nx], vec![0.0; nx * nu], vec![0.0; 7 * nx]);
    model.jacobians(x, u, &mut a, &mut b);
    for j in 0..nx + nu {
        for (i, wanted) in
            slope(&[x, u].concat(), j, |z| step(model, &z[..nx], &z[nx..])).into_iter().enumerate()
        {
            assert_close(model, if j < nx { a[i * nx + j] } else { b[i * nu + j - nx] }, wanted, 1e-6);
        }
    }
    for body in 0..model.spec().bodies.len() {
        let flat = |pose: Pose| [&pose.position[..], &[pose.heading], &pose.half_axis].concat();
        let pose = |x: &[f64]| flat(model.pose(x, body));
        for (got, wanted) in
            flat(model.pose_jacobian_with_axis(x, body, &mut by_state)).into_iter().zip(pose(x))
        {
            assert_close(model, got, wanted, 1e-14);
        }
        for j in 0..nx {
            for (i, wanted) in slope(x, j, pose).into_iter().enumerate() {
                assert_close(model, by_state[i * nx + j], wanted, 1e-6);
            }
        }
        let mut four_rows = vec![0.0; 4 * nx];
        model.pose_jacobian(x, body, &mut four_rows);
        assert_eq!(four_rows, by_state[..4 * nx]);
    }
}

fn constraints_and_cost_match_differences(model: &Model, x: &[f64], u: &[f64]) {
    let (nx, columns, count) = (x.len(), x.len() + u.len(), model.constraints().len());
    let values = |z: &[f64]| {
        let mut values = vec![model.running_cost(&z[..nx], &z[nx..]); count + 1];
        model.constraint_values(&z[..nx], &z[nx..], &mut values[..count]);
        values
    };
    let (z, mut found, mut jacobian) =
        ([x, u].concat(), vec![0.0; count + 1], vec![0.0; (count + 1) * columns]);
    model.constraint_jacobian(x, u, &mut found, &mut jacobian);
    found[count] = model.running_cost_gradient(x, u, &mut jacobian[count * columns..]);
    found.iter().zip(values(&z)).for_each(|(&got, wanted)| assert_close(model, got, wanted, 1e-13));
    for j in 0..columns {
        for (i, wanted) in slope(&z, j, values).into_iter().enumerate() {
            assert_close(model, jacobian[i * columns + j], wanted, 1e-6);
        }
    }
}

fn held_steps_match_scalars(model: &Model, x: &[f64], u: &[f64]) {
    let (mut held, mut linearized) = (x.to_vec(), x.to_vec());
    let mut jacobian = vec![F64s::default(); x.len() * model.jacobian_chunks()];
    model.hold(x, u, model.dt(), 2, &mut held);
    model.linearize(x, u, model.dt(), 2, &mut linearized, &mut jacobian);
    assert_eq!(held, linearized);
    let columns = |at: usize| F64s::flatten(&jacobian)[at * 8 * model.jacobian_chunks()..].to_vec();
    let (z, nx) = ([x, u, &[model.dt()]].concat(), x.len());
    let hold = |z: &[f64]| {
        let mut next = vec![0.0; nx];
        model.hold(&z[..nx], &z[nx..], z[z.len() - 1], 2, &mut next);
        next
    };
    for j in [0, nx - 1, nx, z.len() - 1] {
        slope(&z, j, hold)
            .into_iter()
            .enumerate()
            .for_each(|(i, wanted)| assert_close(model, columns(i)[j], wanted, 1e-5));
    }
    let factors: Vec<_> =
        (0..jacobian.len()).map(|i| Chunk(from_fn(|lane| 1.0 + (i + lane) as f32 % 3.0))).collect();
    let mut scaled = vec![Chunk::default(); jacobian.len()];
    model.linearize_scaled((x, u), (model.dt(), 2), &factors, &mut linearized, &mut scaled);
    assert_eq!(held, linearized);
    for ((got, wanted), factors) in scaled.iter().zip(&jacobian).zip(&factors) {
        (0..8).for_each(|i| assert_close(model, (got.0[i] / factors.0[i]).into(), wanted.0[i], 1e-4));
    }
    for (got, wanted) in held.into_iter().zip(step(model, &step(model, x, u), u)) {
        assert_close(model, got, wanted, 1e-13);
    }
}

/// Each component's values in `LANES` points, for as many blocks as the points fill.
fn transposed<const LANES: usize>(points: &[Vec<f64>]) -> impl Iterator<Item = [f64; LANES]> {
    points.chunks(LANES).flat_map(|block| (0..block[0].len()).map(|i| from_fn(|lane| block[lane][i])))
}

fn singles(points: &[Vec<f64>]) -> Vec<F32s> {
    transposed(points).map(|lanes| F32s(lanes.map(|x| x as f32))).collect()
}

/// Every lane of every block has its own state and action.
fn lanes_match_scalars(model: &Model, states: &[Vec<f64>], actions: &[Vec<f64>]) {
    let doubles = |points| transposed(points).map(F64s).collect::<Vec<_>>();
    let mut next = doubles(states);
    model.step_lanes(&doubles(states), &doubles(actions), &mut next);
    let stepped: Vec<_> = states.iter().zip(actions).map(|(x, u)| step(model, x, u)).collect();
    for (&got, &wanted) in F64s::flatten(&next).iter().zip(F64s::flatten(&doubles(&stepped))) {
        assert_close(model, got, wanted, 1e-13);
    }

    let (x, u) = (singles(states), singles(actions));
    let (mut lanes, mut values) =
        (vec![F32s::default(); model.constraints().len()], vec![0.0; model.constraints().len()]);
    model.constraint_lanes(&x, &u, &mut lanes);
    for lane in 0..F32s::LANES {
        model.constraint_values(&states[lane], &actions[lane], &mut values);
        lanes
            .iter()
            .zip(&values)
            .for_each(|(got, &wanted)| assert_close(model, got.0[lane].into(), wanted, 1e-4));
    }
    for (body, shape) in model.spec().bodies.iter().enumerate() {
        let (mut poses, mut axes) = ([[F32s::default(); 5]; 2], [[F32s::default(); 3]; 2]);
        model.pose_lanes(&x, body, &mut poses);
        model.half_axis_lanes(&x, body, &mut axes);
        let parts = if shape.half_extents() == [0.0; 2] { 6 } else { 8 };
        for (at, x) in states.iter().enumerate() {
            let (pose, block) = (model.pose(x, body), at / F32s::LANES);
            let wanted =
                [&pose.half_axis[..], &pose.position, &[pose.heading.cos(), pose.heading.sin()]].concat();
            for (got, wanted) in axes[block].iter().chain(&poses[block]).zip(wanted).take(parts) {
                assert_close(model, got.0[at % F32s::LANES].into(), wanted, 1e-4);
            }
        }
    }
}

/// Each lane runs from one of `actions` to half of it, under a gain.
fn rollouts_match_scalars(model: &Model, start: &[f64], actions: &[Vec<f64>]) {
    let (nx, nu, mut batch) = (start.len(), model.actions(), Rollouts::default());
    (batch.dt, batch.hold, batch.stages, batch.knots) = (model.dt() as f32, 2, 3, 2);
    batch.start = start.iter().map(|&v| v as f32).collect();
    batch.gain = (0..nx * nu).map(|i| (i % 5) as f32 / 64.0).collect();
    let knots = |u: &Vec<f64>| [1.0, 0.5].iter().flat_map(|scale| u.iter().map(move |v| v * scale)).collect();
    batch.values = singles(&actions.iter().map(knots).collect::<Vec<_>>());
    model.roll_out(&mut batch).unwrap();
    for (at, u) in actions.iter().enumerate() {
        let mut wanted = start.to_vec();
        for scale in [1.0, 0.75, 0.5] {
            let pull = |j: usize| {
                (0..nx).map(|i| f64::from(batch.gain[j * nx + i]) * (wanted[i] - start[i])).sum::<f64>()
            };
            let bounds = model.spec().actions.iter().enumerate();
            let held: Vec<_> = bounds.map(|(j, c)| (u[j] * scale - pull(j)).clamp(c.min, c.max)).collect();
            wanted = step(model, &step(model, &wanted, &held), &held);
        }
        for (lanes, wanted) in batch.states[(at / F32s::LANES * 4 + 3) * nx..].iter().zip(wanted) {
            assert_close(model, f64::from(lanes.0[at % F32s::LANES]), wanted, 2e-4);
        }
    }
}

/// Every kernel against the model's own `step`, `pose` and values, at random points.
fn kernels_agree(model: &Model, rng: &mut Xoshiro256PlusPlus) {
    let [states, actions] = [&model.spec().states, &model.spec().actions]
        .map(|coordinates| (0..2 * F32s::LANES).map(|_| draw(coordinates, rng)).collect::<Vec<_>>());
    for (x, u) in states.iter().zip(&actions).take(16) {
        jacobians_match_differences(model, x, u);
        constraints_and_cost_match_differences(model, x, u);
        held_steps_match_scalars(model, x, u);
    }
    lanes_match_scalars(model, &states, &actions);
    rollouts_match_scalars(model, &states[0], &actions);
}

/// The choice of instruction set is the whole process's, so the other tests here hold on any of them.
#[test]
fn kernels_agree_with_the_scalar_step_on_every_instruction_set() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for set in InstructionSet::available() {
        set.limit();
        // A described model is interpreted if it is compiled under the baseline.
        let built_in = robots::all().iter().map(|robot| robot.build(&[]).unwrap());
        let own = [Model::new(Wide { linear: false }).unwrap(), Model::new(robots_in_rust::Spinner).unwrap()];
        built_in.chain(own).chain(described::samples()).for_each(|model| kernels_agree(&model, &mut rng));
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
