//! Parallel projections of the workspace onto the page.

use std::f64::consts::TAU;

pub type Point = [f64; 2];
pub type Place = [f64; 3];

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    /// Two of the workspace's axes.
    Plane(usize, usize),
    /// From above one corner, with z up the page.
    Oblique,
}

impl View {
    pub fn project(self, place: Place) -> Point {
        let [x, y, z] = place;
        match self {
            Self::Plane(across, up) => [place[across], place[up]],
            Self::Oblique => {
                let ((sin, cos), (rise, upright)) = (0.5_f64.sin_cos(), 0.42_f64.sin_cos());
                [cos * x + sin * y, rise * (cos * y - sin * x) + upright * z]
            }
        }
    }

    /// A box's faces: the three that face the eye, or with `far` the other three. A plane shows one.
    pub fn faces(self, low: Place, high: Place, far: bool) -> Vec<Vec<Point>> {
        let normals = match self {
            Self::Plane(across, up) => vec![3 - across - up],
            Self::Oblique => vec![0, 1, 2],
        };
        let face = |normal: usize| {
            let corner = |(first, second): (Place, Place)| {
                let mut place = if (normal == 1) == far { high } else { low };
                let (i, j) = ((normal + 1) % 3, (normal + 2) % 3);
                (place[i], place[j]) = (first[i], second[j]);
                self.project(place)
            };
            [(low, low), (high, low), (high, high), (low, high)].map(corner).to_vec()
        };
        normals.into_iter().map(face).collect()
    }
}

/// The sines and cosines of the corners of a polygon that passes for a circle.
pub fn circle() -> impl Iterator<Item = (f64, f64)> {
    (0..=24).map(|i| (f64::from(i) * TAU / 24.0).sin_cos())
}

/// The first coordinates of `values`, with zeros after them.
pub fn place(values: &[f64]) -> Place {
    std::array::from_fn(|i| values.get(i).copied().unwrap_or(0.0))
}
