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

    /// The three faces of a room that lie behind it. A plane shows one.
    pub fn walls(self, low: Place, high: Place) -> Vec<Vec<Point>> {
        let normals = match self {
            Self::Plane(across, up) => vec![3 - across - up],
            Self::Oblique => vec![0, 1, 2],
        };
        let face = |normal: usize| {
            let corner = |(first, second): (Place, Place)| {
                let mut place = if normal == 1 { high } else { low };
                let (i, j) = ((normal + 1) % 3, (normal + 2) % 3);
                (place[i], place[j]) = (first[i], second[j]);
                self.project(place)
            };
            [(low, low), (high, low), (high, high), (low, high)].map(corner).to_vec()
        };
        normals.into_iter().map(face).collect()
    }

    /// The faces that the eye sees of a box with these half extents, whose corners are `placed` in the
    /// workspace, and how dark each is.
    pub fn turned_faces(self, half: Place, placed: impl Fn(Place) -> Place) -> Vec<(Vec<Point>, f64)> {
        let face = |normal: usize, side: f64, half: Place| {
            let corner = |(first, second): (f64, f64)| {
                let mut signs = [side; 3];
                (signs[(normal + 1) % 3], signs[(normal + 2) % 3]) = (first, side * second);
                self.project(placed([0, 1, 2].map(|i| signs[i] * half[i])))
            };
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(corner)
        };
        // A face is seen if its corners run anticlockwise. A cube decides that, since the box may be flat.
        let size = half.into_iter().fold(1.0, f64::max);
        let is_seen = |&(normal, side): &(usize, f64)| {
            let [a, b, c, _] = face(normal, side, [size; 3]);
            (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]) > 1e-3 * size * size
        };
        let faces = (0..3).flat_map(|normal| [(normal, 1.0), (normal, -1.0)]).filter(is_seen);
        let dark = |normal: usize| if self == Self::Oblique { [1.0, 0.7, 0.4][normal] } else { 1.0 };
        faces.map(|(normal, side)| (face(normal, side, half).to_vec(), dark(normal))).collect()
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

/// The point `local` of a frame at `origin` that is turned by `angle`.
pub fn turned(origin: Point, angle: f64, local: Point) -> Point {
    let (sin, cos) = angle.sin_cos();
    [origin[0] + cos * local[0] - sin * local[1], origin[1] + sin * local[0] + cos * local[1]]
}
