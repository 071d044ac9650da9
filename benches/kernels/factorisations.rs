//! The factorisations that are our own, beside what `faer` would take for the same job.

use anyhow::Result;
use faer::{Mat, MatRef};
use pas_dyn::vectorized;
use pas_math::dense::{Cholesky, orthonormalise};
use pas_solve::{LeastNorm, Rows};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::seconds;

pub fn run() -> Result<()> {
    println!("\nµs for a factorisation{:>36}{:>10}", "ours", "faer");
    let report =
        |job: String, [ours, faer]: [f64; 2]| println!("{job:48}{:10.1}{:10.1}", 1e6 * ours, 1e6 * faer);
    for (rows, size) in [(256, 14), (1024, 24), (2048, 44), (2048, 101)] {
        report(format!("rounding: {rows} rows in {size} dimensions"), rounding(rows, size));
    }
    for (active, size) in [(8, 24), (20, 60), (60, 120)] {
        report(format!("active set: {active} rows enter in {size} dimensions"), active_set(active, size));
    }
    for size in [2, 4, 24, 100] {
        let matrix: Vec<f64> = (0..size * size).map(|at| 0.5 + f64::from(at / size == at % size)).collect();
        let time =
            seconds(|| Cholesky::new(matrix.clone(), size).map(|factor| factor.solve(&mut vec![1.0; size])));
        println!("{:58}{:10.1}", format!("Cholesky and one solve: {size} dimensions"), 1e6 * time);
    }
    Ok(())
}

fn random(count: usize) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    (0..count).map(|_| random.random_range(-1.0..1.0)).collect()
}

/// One step of the sampler's rounding, which needs the orthonormal columns themselves.
fn rounding(rows: usize, size: usize) -> [f64; 2] {
    let (columns, weights, axes) = (random(rows * size), vec![1.0; rows], random(size * size));
    let ours = seconds(|| {
        let (mut columns, mut axes, mut scratch) = (columns.clone(), axes.clone(), weights.clone());
        vectorized!(_simd => orthonormalise(&mut columns, &weights, &mut axes, &mut scratch));
        columns
    });
    [ours, seconds(|| MatRef::from_column_major_slice(&columns, rows, size).qr().compute_thin_Q())]
}

/// Equalities with these normals.
struct Planes<'a>(&'a [f64], usize);

impl Rows for Planes<'_> {
    fn variables(&self) -> usize {
        self.1
    }

    fn equalities(&self) -> usize {
        self.0.len() / self.1
    }

    fn violated(&mut self, _: &[f64], _: f64) -> Option<usize> {
        None
    }

    fn row(&mut self, id: usize, normal: &mut [f64]) -> f64 {
        normal.copy_from_slice(&self.0[id * self.1..][..self.1]);
        1.0
    }
}

/// Our QR is updated as each row enters. `faer` has no such update, and factorises afresh.
fn active_set(active: usize, size: usize) -> [f64; 2] {
    let (normals, mut solver) = (random(active * size), LeastNorm::new());
    let afresh = |count: usize| -> Mat<f64> {
        MatRef::from_column_major_slice(&normals[..count * size], size, count).qr().thin_R().to_owned()
    };
    [
        seconds(|| solver.solve(&mut Planes(&normals, size))),
        seconds(|| (1..=active).map(afresh).collect::<Vec<_>>()),
    ]
}
