//! A segment's signed distance from a part's core. The segment is a ball's path, or a capsule's axis.

use std::array::from_fn;

use crate::shape::vector::{
    UNTURNED, Vector, dot, flat, max, min, minus, norm, plus, raised, scaled, turned, unit, unturned,
};
use crate::shape::{Core, Frame, Hull, Part};

/// Where a segment is nearest to a core. If it enters the core, the depth is the least shift that frees the
/// whole segment, so that a step through a thin wall counts as deep.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    pub gap: f64,
    pub normal: Vector,
    pub along: f64,
}

/// For the segment that starts at `from`, measured from the part's centre. It may be `None` if the gap is
/// `reach` or more.
#[inline(always)]
pub(super) fn nearest(from: Vector, shift: Vector, part: &Part, reach: f64) -> Option<Nearest> {
    match &part.core {
        Core::Point => to_point(from, shift, reach),
        Core::Aligned => to_box(from, shift, part.half, reach),
        Core::Turned(turn) => to_box(unturned(from, *turn), unturned(shift, *turn), part.half, reach)
            .map(|nearest| Nearest { normal: turned(nearest.normal, *turn), ..nearest }),
        Core::Polygon(hull) => to_hull(from, shift, hull, reach),
        Core::Rod => to_rod(from, shift, part.half, reach),
    }
}

#[inline(always)]
fn nearest_along(from: Vector, shift: Vector) -> f64 {
    min(max(-dot(from, shift) / (dot(shift, shift) + 1e-300), 0.0), 1.0)
}

/// `None` if `offset` is too short to give a direction, beside the lengths that it was computed from.
#[inline(always)]
fn apart(offset: Vector, along: f64, from: Vector, shift: Vector) -> Option<Nearest> {
    let square = dot(offset, offset);
    (square > 1e-18 * (dot(from, from) + dot(shift, shift))).then(|| {
        let gap = square.sqrt();
        Nearest { gap, normal: scaled(offset, gap.recip()), along }
    })
}

#[inline(always)]
fn is_beyond(offset: Vector, reach: f64) -> bool {
    dot(offset, offset) > reach * reach
}

#[inline(always)]
fn to_point(from: Vector, shift: Vector, reach: f64) -> Option<Nearest> {
    let along = nearest_along(from, shift);
    let offset = plus(from, scaled(shift, along));
    if is_beyond(offset, reach) {
        return None;
    }
    apart(offset, along, from, shift).or_else(|| Some(within_box(from, shift, [0.0; 3], along)))
}

#[inline(always)]
fn to_box(from: Vector, shift: Vector, half: Vector, reach: f64) -> Option<Nearest> {
    let away = |along: f64| {
        from_fn(|i| {
            let at = from[i] + along * shift[i];
            at - min(max(at, -half[i]), half[i])
        })
    };
    let slope = |along: f64| dot(away(along), shift);
    // The squared distance's slope rises, and is linear between the crossings of the box's faces.
    let (mut low, mut high) = ((0.0, slope(0.0)), (1.0, slope(1.0)));
    let along = if low.1 >= 0.0 || high.1 <= 0.0 {
        f64::from(low.1 < 0.0)
    } else {
        for axis in (0..3).filter(|&axis| half[axis] > 0.0) {
            for face in [-half[axis], half[axis]] {
                let crossing = (face - from[axis]) / shift[axis];
                if low.0 < crossing && crossing < high.0 {
                    let here = (crossing, slope(crossing));
                    *(if here.1 < 0.0 { &mut low } else { &mut high }) = here;
                }
            }
        }
        low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1)
    };
    let offset = away(along);
    if is_beyond(offset, reach) {
        return None;
    }
    apart(offset, along, from, shift).or_else(|| Some(within_box(from, shift, half, along)))
}

/// The separating axis test, for a segment that meets the box `along` its length.
fn within_box(from: Vector, shift: Vector, half: Vector, along: f64) -> Nearest {
    let planar = from[2] == 0.0 && shift[2] == 0.0 && half[2] == 0.0;
    let [x, y, z] = shift;
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0], [0.0, -z, y], [z, 0.0, -x]];
    let mut best = Nearest { gap: f64::NEG_INFINITY, normal: axes[0], along };
    for axis in axes[..if planar { 3 } else { 6 }].iter().copied().filter_map(unit) {
        for normal in [axis, scaled(axis, -1.0)] {
            let rise = dot(normal, shift);
            let gap = dot(normal, from) + min(rise, 0.0) - dot(normal.map(f64::abs), half);
            if gap > best.gap {
                let level = rise * rise <= 1e-12 * dot(shift, shift);
                let along = if level {
                    pivot(from, shift, half, normal).unwrap_or(along)
                } else {
                    f64::from(rise < 0.0)
                };
                best = Nearest { gap, normal, along };
            }
        }
    }
    best
}

/// Where a segment that is square to `normal` passes the box's corner or edge that is furthest along that.
fn pivot(from: Vector, shift: Vector, half: Vector, normal: Vector) -> Option<f64> {
    let across = |vector: Vector| from_fn(|i| if normal[i] == 0.0 { 0.0 } else { vector[i] });
    let corner = from_fn(|i| half[i].copysign(normal[i]));
    let is_slanted = normal.iter().filter(|&&entry| entry != 0.0).count() > 1;
    is_slanted.then(|| nearest_along(across(minus(from, corner)), across(shift)))
}

#[inline]
pub(super) fn to_hull(from: Vector, shift: Vector, hull: &Hull, reach: f64) -> Option<Nearest> {
    let ends = [flat(from), flat(plus(from, shift))];
    if hull.separation_of(&ends).0 >= reach {
        return None;
    }
    // The signed distance is convex along the segment, so an end is nearest if it rises from there.
    for (end, along, inwards) in [(ends[0], 0.0, 1.0), (ends[1], 1.0, -1.0)] {
        let witness = hull.nearest(end);
        if inwards * dot(raised(witness.toward), shift) >= 0.0 {
            return Some(Nearest { gap: witness.gap, normal: raised(witness.toward), along });
        }
    }
    across_hull(from, shift, hull, reach)
}

fn across_hull(from: Vector, shift: Vector, hull: &Hull, reach: f64) -> Option<Nearest> {
    let frame = Frame { turn: UNTURNED, shift: [-from[0], -from[1]] };
    let [witness, _] = Hull::new(&[[0.0; 2], flat(shift)]).contact(hull, frame, reach)?;
    let along = nearest_along(scaled(raised(witness.point), -1.0), shift);
    Some(Nearest { gap: witness.gap, normal: scaled(raised(witness.toward), -1.0), along })
}

fn to_rod(from: Vector, shift: Vector, half: Vector, reach: f64) -> Option<Nearest> {
    // From the lines' nearest points, clamp to one segment and then to the other (Ericson, "Real-Time
    // Collision Detection", 5.1.9).
    let (start, length) = (plus(from, half), scaled(half, 2.0));
    let (a, b, c) = (dot(shift, shift), dot(shift, length), dot(length, length));
    let skew = a * c - b * b;
    let guess =
        if skew > 1e-14 * a * c { (b * dot(length, start) - c * dot(shift, start)) / skew } else { 0.0 };
    let on_rod = nearest_along(scaled(plus(start, scaled(shift, guess.clamp(0.0, 1.0))), -1.0), length);
    let seen = minus(start, scaled(length, on_rod));
    let along = nearest_along(seen, shift);
    let offset = plus(seen, scaled(shift, along));
    apart(offset, along, start, shift).or_else(|| {
        if from[2] == 0.0 && shift[2] == 0.0 && half[2] == 0.0 {
            return across_hull(from, shift, &Hull::new(&[flat(scaled(half, -1.0)), flat(half)]), reach);
        }
        let square =
            from_fn(|i| shift[(i + 1) % 3] * half[(i + 2) % 3] - shift[(i + 2) % 3] * half[(i + 1) % 3]);
        let normal = unit(square).or(unit([-half[1], half[0], 0.0])).unwrap_or([1.0, 0.0, 0.0]);
        Some(Nearest { gap: norm(offset), normal, along })
    })
}
