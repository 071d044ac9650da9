//! The separating plane between a rectangle and a ball or an unturned box, in closed form.
//!
//! Where boxes have faces in line, the last bit of a normal decides which of them a plane hides. A saved set is
//! known by its rows, so this arithmetic is part of the set file's format, and must keep its rounding.

use std::array::from_fn;

use super::Sweep;
use crate::shape::vector::{Vector, blend, dot, flat, minus, plus, raised, scaled, turned, unit, unturned};
use crate::shape::{Part, Place};

/// From the nearest point of a box at the origin to `point`. Zero inside the box.
fn outside(point: Vector, half: Vector) -> Vector {
    from_fn(|i| point[i] - point[i].clamp(-half[i], half[i]))
}

impl Sweep<'_> {
    /// As [`separate`](Self::separate), for a body with these half extents.
    pub(super) fn separate_rectangle(&self, half: Vector, part: &Part) -> (Vector, f64) {
        let gap = |place: &Place, normal: Vector| {
            let extent = dot(unturned(normal, flat(place.axis)).map(f64::abs), half) + self.shape.radius;
            dot(normal, minus(place.center, part.center)) - extent - part.extent(normal)
        };
        // Separating axes give the normal of an overlap, and the nearest corner the normal otherwise.
        let normal_at = |place: &Place| {
            let (offset, turn) = (minus(place.center, part.center), flat(place.axis));
            let axes = [[1.0, 0.0], [0.0, 1.0], turn, [-turn[1], turn[0]]].map(raised);
            let axes = axes.map(|axis| scaled(axis, 1_f64.copysign(dot(axis, offset))));
            let (by_faces, apart) = best(axes, |axis| gap(place, axis));
            if apart + (part.radius + self.shape.radius) <= 0.0 {
                return by_faces;
            }
            let signs = [
                ([1.0, 1.0], [1.0, 1.0]),
                ([-1.0, 1.0], [1.0, -1.0]),
                ([-1.0, -1.0], [-1.0, 1.0]),
                ([1.0, -1.0], [-1.0, -1.0]),
            ];
            let ways = signs.into_iter().flat_map(|(own, theirs)| {
                let own = turned(raised([own[0] * half[0], own[1] * half[1]]), turn);
                let theirs =
                    minus([theirs[0] * part.half[0], theirs[1] * part.half[1], part.half[2]], offset);
                [
                    outside(plus(offset, own), part.half),
                    scaled(turned(outside(unturned(theirs, turn), half), turn), -1.0),
                ]
            });
            unit(best(ways, |way| -dot(way, way)).0).unwrap_or(by_faces)
        };
        let axis = unit(blend(self.from.axis, self.to.axis, 0.5)).unwrap_or(self.from.axis);
        let middle = Place { center: blend(self.from.center, self.to.center, 0.5), axis };
        let normals = [self.from, self.to, middle].map(|place| normal_at(&place));
        best(normals.into_iter().chain(self.sideways()), |normal| {
            gap(&self.from, normal).min(gap(&self.to, normal))
        })
    }
}

/// The first of `vectors` with the highest score, and that score.
pub(super) fn best(
    vectors: impl IntoIterator<Item = Vector>,
    score: impl Fn(Vector) -> f64,
) -> (Vector, f64) {
    let scored = vectors.into_iter().map(|vector| (vector, score(vector)));
    scored.fold(([1.0, 0.0, 0.0], f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best })
}
