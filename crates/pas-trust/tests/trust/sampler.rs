//! The sampler against shapes whose moments are known.

use pas_param::Polytope;
use pas_trust::{Sampler, TrustError};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::fixtures::dot;

/// A shape in coordinates y, hidden from the sampler behind y = S Q γ: a rotation and a scaling.
struct Disguise {
    map: Vec<Vec<f64>>,
}

fn polytope(dimension: usize, normals: Vec<f64>, offsets: Vec<f64>) -> Polytope {
    let mut polytope = Polytope::new(dimension);
    (polytope.normals, polytope.offsets) = (normals, offsets);
    polytope
}

impl Disguise {
    /// The axes' lengths span `decades` powers of ten.
    fn new(dimension: usize, decades: f64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut map: Vec<Vec<f64>> = Vec::new();
        for _ in 0..dimension {
            let mut row: Vec<f64> = (0..dimension).map(|_| random.random_range(-1.0..1.0)).collect();
            for earlier in &map {
                let overlap = dot(&row, earlier);
                row.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= overlap * other);
            }
            let norm = dot(&row, &row).sqrt();
            map.push(row.iter().map(|entry| entry / norm).collect());
        }
        for (i, row) in map.iter_mut().enumerate() {
            let scale = 10f64.powf(decades * (i as f64 / dimension as f64 - 0.25));
            row.iter_mut().for_each(|entry| *entry *= scale);
        }
        Self { map }
    }

    /// `count` points, in y, of the shape with these rows in y.
    fn sample(&self, rows: &[(Vec<f64>, f64)], count: usize) -> Vec<Vec<f64>> {
        let dimension = self.map.len();
        let entry = |normal: &[f64], j: usize| normal.iter().zip(&self.map).map(|(n, row)| n * row[j]).sum();
        let normals = rows.iter().flat_map(|(normal, _)| (0..dimension).map(|j| entry(normal, j))).collect();
        let polytope = polytope(dimension, normals, rows.iter().map(|row| row.1).collect());
        let gammas = Sampler::new(&polytope, 7).unwrap().draw(count);
        let points: Vec<Vec<f64>> = gammas
            .chunks(dimension)
            .map(|gamma| self.map.iter().map(|row| dot(row, gamma)).collect())
            .collect();
        for (normal, offset) in rows {
            assert!(points.iter().all(|point| dot(normal, point) <= offset + 1e-5), "a point is outside");
        }
        points
    }
}

fn unit(dimension: usize, axis: usize, sign: f64) -> Vec<f64> {
    (0..dimension).map(|j| if j == axis { sign } else { 0.0 }).collect()
}

/// [0, 1]ⁿ, so that the origin is a corner.
fn cube(dimension: usize) -> Vec<(Vec<f64>, f64)> {
    (0..dimension).flat_map(|j| [(unit(dimension, j, 1.0), 1.0), (unit(dimension, j, -1.0), 0.0)]).collect()
}

fn simplex(dimension: usize) -> Vec<(Vec<f64>, f64)> {
    (0..dimension).map(|j| (unit(dimension, j, -1.0), 0.0)).chain([(vec![1.0; dimension], 1.0)]).collect()
}

/// Each of these coordinates has the mean within `slack` deviations, and on average the variance.
#[track_caller]
fn assert_moments(points: &[Vec<f64>], axes: std::ops::Range<usize>, mean: f64, variance: f64, slack: f64) {
    let count = points.len() as f64;
    let mut spread = 0.0;
    for j in axes.clone() {
        let found = points.iter().map(|point| point[j]).sum::<f64>() / count;
        assert!((found - mean).abs() < slack * variance.sqrt(), "axis {j}: mean {found}, not {mean}");
        spread += points.iter().map(|point| (point[j] - mean).powi(2)).sum::<f64>() / count;
    }
    let ratio = spread / axes.len() as f64 / variance;
    assert!((ratio - 1.0).abs() < 0.05, "the variance is {ratio} times the true one");
}

#[test]
fn a_turned_box_in_100_dimensions_with_sides_over_eight_decades() {
    let points = Disguise::new(100, 8.0).sample(&cube(100), 2000);
    assert_moments(&points, 0..100, 0.5, 1.0 / 12.0, 0.25);
}

#[test]
fn a_badly_scaled_simplex_in_100_dimensions() {
    let points = Disguise::new(100, 6.0).sample(&simplex(100), 2000);
    assert_moments(&points, 0..100, 1.0 / 101.0, 100.0 / (101.0 * 101.0 * 102.0), 0.3);
    // The sum of the coordinates has the distribution function s¹⁰⁰.
    let outer = points.iter().filter(|point| point.iter().sum::<f64>().powi(100) > 0.9).count();
    assert!((140..260).contains(&outer), "{outer} of 2000 in the outer tenth");
}

#[test]
fn a_thousand_copies_of_one_face_do_not_repel_the_points() {
    let mut rows = cube(12);
    rows.extend((0..1000).map(|copy| (unit(12, 0, 1.0), 1.0 + 1e-4 * f64::from(copy))));
    assert_moments(&Disguise::new(12, 4.0).sample(&rows, 4000), 0..12, 0.5, 1.0 / 12.0, 0.12);
}

#[test]
fn a_set_with_no_interior_is_sampled_within_its_hull() {
    // No pair of rows is opposite, yet together they force y₀ = y₁ = y₂ = 0.
    let mut rows = cube(10);
    rows.push(((0..10).map(|j| f64::from(j < 3)).collect(), 0.0));
    assert_moments(&Disguise::new(10, 2.0).sample(&rows, 4000), 3..10, 0.5, 1.0 / 12.0, 0.12);
}

#[test]
fn a_single_point_and_the_whole_space_give_finite_points() {
    let point = polytope(2, vec![1.0, 0.0, 0.0, 1.0, -1.0, -1.0, 0.0, 0.0], vec![0.0; 4]);
    assert!(Sampler::new(&point, 0).unwrap().draw(50).iter().all(|entry| entry.abs() < 1e-10));
    let space = Polytope::new(3);
    assert!(Sampler::new(&space, 0).unwrap().draw(50).iter().all(|entry| entry.abs() <= 1e6));
}

#[test]
fn bad_polytopes_are_refused() {
    let error =
        |dimension, normals, offsets| Sampler::new(&polytope(dimension, normals, offsets), 0).unwrap_err();
    assert!(matches!(error(0, vec![], vec![]), TrustError::OutOfRange { .. }));
    assert!(matches!(error(2, vec![1.0], vec![1.0]), TrustError::Set(_)));
    assert!(matches!(error(1, vec![f64::NAN], vec![1.0]), TrustError::Set(_)));
    assert!(matches!(error(1, vec![1.0], vec![-1.0]), TrustError::OriginOutside { row: 0, .. }));
}
