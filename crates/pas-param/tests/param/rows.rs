use pas_dyn::{Model, Trajectory, robots, wrap_angle};
use pas_param::scene::Placed;
use pas_param::{ActionSet, Obstacle, PiecewiseLinear, Scene, SetOptions};

use crate::*;

/// Obstacles of every kind, some of them moving, strewn around a motion, less those that it hits.
fn clutter(model: &Model, nominal: &Trajectory, count: usize, rng: &mut Rng) -> Scene {
    let open = open_scene(model);
    let scene = |obstacles| Scene::new(open.min(), open.max(), 0.02, obstacles).unwrap();
    let mut numbers = |range: std::ops::Range<f64>| -> Vec<f64> {
        (0..open.dims()).map(|_| rng.random_range(range.clone())).collect()
    };
    let obstacles = (0..count).map(|kind| match kind % 7 {
        3 => Obstacle::turned_cuboid(&numbers(-2.0..2.0), &numbers(0.01..0.6), kind as f64),
        4 => Obstacle::sphere(&numbers(-2.0..2.0), 0.1).with_velocity(&numbers(-2.0..2.0)),
        5 => Obstacle::cuboid(&numbers(-2.0..2.0), &numbers(0.01..0.3))
            .with_path([0.13, 0.4, 0.77].map(|time| [vec![time], numbers(-0.5..0.5)].concat())),
        6 if open.dims() == 2 => {
            let at = numbers(-2.0..2.0);
            Obstacle::polygon(
                &[[0.0, 0.0], [0.4, 0.1], [0.1, 0.1], [0.2, 0.4]].map(|[x, y]| [at[0] + x, at[1] + y]),
            )
        }
        0 => Obstacle::sphere(&numbers(-2.0..2.0), 0.2),
        1 => Obstacle::cuboid(&numbers(-2.0..2.0), &numbers(0.01..0.6)),
        _ => Obstacle::points([numbers(-2.0..2.0), numbers(-2.0..2.0)], 0.0),
    });
    scene(
        obstacles
            .filter(|one| scene(vec![one.clone()]).first_collision(model, nominal, 0.0).is_none())
            .collect(),
    )
}

/// The point where the ray through `gamma` leaves the set.
fn boundary(set: &ActionSet, gamma: &[f64]) -> Vec<f64> {
    let rate = |normal: &[f64]| normal.iter().zip(gamma).map(|(a, b)| a * b).sum::<f64>();
    let polytope = set.polytope();
    let reaches = polytope
        .rows()
        .filter(|(normal, _)| rate(normal) > 0.0)
        .map(|(normal, offset)| offset / rate(normal));
    scaled(gamma, reaches.fold(f64::INFINITY, f64::min))
}

#[test]
fn motions_on_the_boundary_keep_the_bounds_and_stay_clear() {
    for (name, count, reach) in [
        ("double_integrator", 30, None),
        ("double_integrator", 30, Some(0.4)),
        ("double_integrator", 900, None),
        ("integrator2_2d_v0", 30, None),
        ("quad3d_v0", 60, None),
    ] {
        let (model, rng, mut touching) = (robots::build(name, &[]).unwrap(), &mut rng(5), 0);
        for _ in 0..10 {
            let nominal = wander(&model, 12, rng);
            let scene = clutter(&model, &nominal, count, rng);
            let mut options = SetOptions::default();
            options.reach = reach;
            let set = ActionSet::new(&model, &scene, nominal, &PiecewiseLinear::new(4), &options).unwrap();
            assert_eq!(set.violation(&vec![0.0; set.dimension()]).unwrap(), 0.0);
            for _ in 0..30 {
                let gamma = boundary(&set, &direction(&set, 1.0, rng));
                let motion = set.trajectory(&gamma).unwrap();
                assert!(
                    set.violation(&gamma).unwrap() < 1e-9
                        && set.violation(&scaled(&gamma, 1.001)).unwrap() > 0.0
                );
                assert_eq!(scene.first_collision(&model, &motion, 1e-9), None, "{name}");
                let within = |values: &[f64], bounds: &[pas_dyn::Coordinate]| {
                    values.iter().zip(bounds).all(|(value, c)| (c.min - 1e-9..=c.max + 1e-9).contains(value))
                };
                assert!(motion.states().all(|state| within(state, &model.spec().states)));
                assert!(motion.actions().all(|action| within(action, &model.spec().actions)));
                let near =
                    |state| scene.clearance(&Placed::of(&model, state, 0)).is_some_and(|(gap, _)| gap < 0.1);
                touching += usize::from(motion.states().any(near));
            }
        }
        assert!(touching > 10, "{name}: only {touching} motions came near an obstacle");
    }
}

#[test]
fn turning_bodies_are_clear_to_second_order_and_keep_their_hitch() {
    for name in ["unicycle1_v0", "car1_v0", "quad2dpole_v0", "acrobot_v0"] {
        let (model, rng) = (robots::build(name, &[]).unwrap(), &mut rng(6));
        for _ in 0..20 {
            let nominal = wander(&model, 12, rng);
            let scene = clutter(&model, &nominal, 90, rng);
            let set = set_about(&model, &scene, nominal, false);
            assert_eq!(set.violation(&vec![0.0; set.dimension()]).unwrap(), 0.0, "{name}");
            for _ in 0..20 {
                let motion = set.trajectory(&boundary(&set, &direction(&set, 1.0, rng))).unwrap();
                let turn = |(a, b): (&[f64], &[f64])| {
                    let angles =
                        model.spec().states.iter().enumerate().filter(|(_, c)| c.kind == Kind::Angle);
                    angles.map(|(i, _)| (a[i] - b[i]).abs()).sum::<f64>()
                };
                let turn = motion.states().zip(set.nominal().states()).map(turn).fold(0.0, f64::max);
                assert_eq!(scene.first_collision(&model, &motion, 1e-9 + turn * turn), None, "{name}");
                for gap in &model.spec().angle_gaps {
                    assert!(
                        motion
                            .states()
                            .all(|x| wrap_angle(x[gap.first] - x[gap.second]).abs() <= gap.max + 1e-9)
                    );
                }
            }
        }
    }
}

#[test]
fn the_adjoint_writes_the_rows_that_the_rollout_finds() {
    for (name, feedback) in [("car1_v0", false), ("car1_v0", true), ("quad3d_v0", true)] {
        let (model, rng) = (robots::build(name, &[]).unwrap(), &mut rng(7));
        let nominal = wander(&model, 6, rng);
        let mut set = set_about(&model, &clutter(&model, &nominal, 20, rng), nominal, feedback);
        set.add_cut(&direction(&set, 1.0, rng), 0.3).unwrap();
        let (polytope, nx) = (set.polytope(), model.states());
        let zeros = vec![0.0; 7 * nx + set.dimension()];
        let mut matched = 0;
        for row in 0..set.implicit().rows() {
            let mut normal = vec![0.0; set.dimension()];
            let (start, eta) = normal.split_at_mut(nx);
            let offset = set.implicit().row(row, (&zeros, &zeros, &zeros), start, eta);
            if offset.is_finite() && normal.iter().any(|&entry| entry != 0.0) {
                assert!(polytope.rows().any(|(a, b)| b == offset && largest_difference(a, &normal) < 1e-9));
                matched += 1;
            }
        }
        assert_eq!(matched, polytope.offsets.len());
        let gamma = direction(&set, 2.0, rng);
        assert!((set.violation(&gamma).unwrap() - polytope.violation(&gamma)).abs() < 1e-9);
    }
}

#[test]
fn a_fixed_endpoint_admits_only_motions_through_it() {
    let (model, rng) = (robots::build("double_integrator", &[]).unwrap(), &mut rng(8));
    let mut set = set_about(&model, &open_scene(&model), wander(&model, 10, rng), false);
    let gamma = direction(&set, 0.1, rng);
    let motion = set.trajectory(&gamma).unwrap();
    set.fix_state(0, motion.state(0)).unwrap();
    set.fix_state(10, motion.end()).unwrap();
    assert!(set.violation(&gamma).unwrap() < 1e-12);
    for i in 0..gamma.len() {
        let mut moved = gamma.clone();
        moved[i] += 0.01;
        assert!(set.violation(&moved).unwrap() > 1e-4);
    }
}

#[test]
fn obstacles_behind_a_nearer_one_add_no_rows() {
    let model = robots::build("double_integrator", &[]).unwrap();
    let rows = |discs: usize| {
        let line = (0..discs).map(|i| Obstacle::sphere(&[0.0, 2.0 + i as f64], 0.5)).collect();
        let scene = Scene::new(&[-20.0; 2], &[20.0; 2], 0.0, line).unwrap();
        set_about(&model, &scene, wander(&model, 10, &mut rng(9)), false).polytope().offsets.len()
    };
    assert_eq!((rows(1), rows(15)), (rows(0) + 20, rows(0) + 20));
}

#[test]
fn a_tail_keeps_the_rows_of_its_steps() {
    let (model, rng) = (robots::build("car1_v0", &[]).unwrap(), &mut rng(10));
    let nominal = wander(&model, 13, rng);
    let scene = clutter(&model, &nominal, 40, rng);
    let (states, actions) = nominal.as_flat();
    let rest = Trajectory::new(&model, states[5 * 4..].to_vec(), actions[5 * 2..].to_vec()).unwrap();
    let (tail, rebuilt) = (
        set_about(&model, &scene, nominal, false).tail(5).unwrap(),
        set_about(&model, &scene.later(5.0 * model.dt()), rest, false),
    );
    // With no change to the knots the two move alike. The tail also keeps the planes of the step before.
    for _ in 0..50 {
        let start = direction(&tail, 1.0, rng)[..4].to_vec();
        let violation = |set: &ActionSet| {
            set.violation(&[start.clone(), vec![0.0; set.dimension() - 4]].concat()).unwrap()
        };
        assert!((-1e-12..0.05).contains(&(violation(&tail) - violation(&rebuilt))));
    }
}
