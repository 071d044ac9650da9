//! The Riccati step against what a Gauss–Newton step must do on a linear robot.

use std::time::Duration;

use pas_dyn::simd::{F64s, InstructionSet};
use pas_dyn::vectorized;

use super::matrix::{at, at_mut, invert};
use super::*;
use crate::options::{Clock, Options};
use crate::problem::Goal;
use pas_dyn::{Coordinate, Model, Robot, Scalar, Spec};
use pas_param::Scene;

/// Masses in a row, joined by springs, with a force on each of the first few.
struct Springs<const NX: usize, const NU: usize>;

impl<const NX: usize, const NU: usize> Robot<NX, NU> for Springs<NX, NU> {
    fn spec(&self) -> Spec {
        let forces = vec![Coordinate::symmetric("force", 1e3); NU];
        Spec::new("springs", 0.1, vec![Coordinate::symmetric("x", 1e3); NX], forces).with_linear_step()
    }

    fn derivative<S: Scalar>(&self, x: [S; NX], u: [S; NU]) -> [S; NX] {
        std::array::from_fn(|i| match i % 2 {
            0 => x[(i + 1) % NX],
            _ => x[(i + 1) % NX] - x[i - 1] * 2.0 + u.get(i / 2).copied().unwrap_or(S::from(0.0)),
        })
    }
}

/// The problem is a least-squares one whose residual can vanish, so one undamped step must solve it.
fn one_step_closes_every_gap(model: Model) {
    let wave = |phase: f64| (0..model.states()).map(|i| (phase + i as f64).sin()).collect::<Vec<_>>();
    let scene = Scene::new(&[0.0; 2], &[1.0; 2], 0.0, Vec::new()).unwrap();
    let problem =
        Problem::new(model.clone(), scene, &wave(0.0), Goal::new(&wave(1.0)).with_tolerance(1e-9)).unwrap();
    let mut guess = Guess::new(&model, problem.start());
    (0..80).for_each(|k| guess.push(&vec![0.0; model.actions()], 0.1, &wave(f64::from(k))));
    let (options, scales) = (Options::default(), Scales::of(&problem));
    let clock = Clock::start(&options);
    let (budget, mut repair) = (Budget::new(&clock, Duration::MAX), Repair::new(&problem, &scales));
    let level = repair.enter(&guess, Phase::fixed(1, 1.0), &budget).unwrap();
    let before = repair.descent.point.violation;
    repair.descent.damping = 1e-10;
    repair.iterate(&level, &budget);
    assert!(
        repair.descent.point.violation < 1e-12 * before,
        "{before} to {}",
        repair.descent.point.violation
    );
}

#[test]
fn a_linear_robot_is_repaired_in_one_step_at_every_size_and_instruction_set() {
    for set in InstructionSet::available() {
        set.limit();
        one_step_closes_every_gap(Model::new(Springs::<4, 1>).unwrap());
        one_step_closes_every_gap(Model::new(Springs::<8, 2>).unwrap());
        one_step_closes_every_gap(Model::new(Springs::<18, 9>).unwrap());
    }
}

#[test]
fn an_inverse_does_not_depend_on_the_lower_triangle() {
    for size in [3_usize, 8, 13, 18] {
        let chunks = size.div_ceil(F64s::LANES);
        let entry = |i: usize, j: usize| 2.0 * f64::from(i == j) + ((i + j + 1) as f64).recip();
        let (mut rows, mut top) = (vec![F64s::default(); size * chunks], vec![F64s::default(); chunks]);
        let entries = || (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
        for (i, j) in entries() {
            *at_mut(&mut rows[i * chunks..], j) = entry(i, j) + if j < i { 1e-3 } else { 0.0 };
        }
        vectorized!(simd => invert(simd, &mut rows, size, &mut top));
        for (i, j) in entries().filter(|(i, j)| i <= j) {
            let inverse = |k: usize| -at(&rows[k.min(j) * chunks..], k.max(j));
            let product: f64 = (0..size).map(|k| entry(i, k) * inverse(k)).sum();
            assert!((product - f64::from(i == j)).abs() < 1e-12, "{product} at {i}, {j} of {size}");
        }
    }
}
