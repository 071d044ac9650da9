//! Outlines as people write them, cut into small convex parts.
//!
//! Ear clipping gives triangles, and neighbours are joined while they stay convex (Hertel and Mehlhorn,
//! "Fast triangulation of simple polygons", 1983).

use std::collections::HashMap;

/// The most corners of a convex part.
pub const MAX_CORNERS: usize = 8;
/// The most points of an outline.
pub const MAX_POINTS: usize = 10_000;

type Point = [f64; 2];

/// An outline that bounds no region. The text reads on from the outline's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OutlineError {
    /// A coordinate is infinite or NaN.
    #[error("has the point {0:?}; give finite numbers")]
    NotFinite(Point),
    /// There are more than [`MAX_POINTS`].
    #[error("has {0} points; give at most {MAX_POINTS}")]
    TooManyPoints(usize),
    /// Fewer than three points differ, or all lie on one line.
    #[error("encloses no area; give at least 3 points that are not on one line")]
    NoArea,
    /// The outline crosses itself.
    #[error("crosses itself near {0:?}; list the points in their order around the edge")]
    CrossesItself(Point),
}

/// Twice the signed area of a triangle: positive if `a`, `b`, `c` turn left.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The signed area inside an outline, positive if it runs anticlockwise.
pub fn area(points: &[Point]) -> f64 {
    points.windows(2).map(|edge| turn(points[0], edge[0], edge[1])).sum::<f64>() / 2.0
}

/// The corners of an outline, anticlockwise, without repeated points or points within a straight edge.
///
/// # Errors
/// If the outline is too long, not finite, has no area or crosses itself.
pub fn clean(points: &[Point]) -> Result<Vec<Point>, OutlineError> {
    if points.len() > MAX_POINTS {
        return Err(OutlineError::TooManyPoints(points.len()));
    }
    if let Some(point) = points.iter().find(|point| !point.iter().all(|x| x.is_finite())) {
        return Err(OutlineError::NotFinite(*point));
    }
    let mut corners = without_straight_corners(points.iter().copied());
    if corners.len() < 3 {
        return Err(OutlineError::NoArea);
    }
    if let Some(point) = crossing(&corners) {
        return Err(OutlineError::CrossesItself(point));
    }
    if area(&corners) < 0.0 {
        corners.reverse();
    }
    Ok(corners)
}

/// Convex polygons that together cover exactly the inside of an outline.
///
/// The outline may be non-convex, wound either way, closed or not, and repeat points. Each part runs
/// anticlockwise through 3 to [`MAX_CORNERS`] of the given points.
///
/// # Errors
/// As [`clean`].
pub fn convex_parts(points: &[Point]) -> Result<Vec<Vec<Point>>, OutlineError> {
    let corners = clean(points)?;
    let n = corners.len();
    if n <= MAX_CORNERS && (0..n).all(|i| turn(corners[i], corners[(i + 1) % n], corners[(i + 2) % n]) > 0.0)
    {
        return Ok(vec![corners]);
    }
    let mut triangles: Vec<usize> = Vec::new();
    let local = corners.iter().map(|p| [p[0] - corners[0][0], p[1] - corners[0][1]]);
    earcut::Earcut::new().earcut(local, &[], &mut triangles);
    let parts: Vec<_> = join(&corners, &triangles)
        .into_iter()
        .map(|part| without_straight_corners(part.into_iter().map(|i| corners[i])))
        .filter(|part| part.len() >= 3)
        .collect();
    // An outline that crosses itself exactly at a corner has no pair of crossing edges, but shows here.
    let (covered, whole) = (parts.iter().map(|part| area(part)).sum::<f64>(), area(&corners));
    if parts.is_empty() || (covered - whole).abs() > 1e-9 * covered {
        let repeated = (1..n).find(|&i| corners[..i].contains(&corners[i]));
        return Err(OutlineError::CrossesItself(corners[repeated.unwrap_or(0)]));
    }
    Ok(parts)
}

fn without_straight_corners(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let straight = |a: Point, b: Point, c: Point| {
        let square = |p: Point| (p[0] - b[0]).powi(2) + (p[1] - b[1]).powi(2);
        turn(b, c, a).powi(2) <= 1e-28 * square(a) * square(c)
    };
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        while matches!(kept[..], [.., a, b] if straight(a, b, point)) {
            kept.pop();
        }
        if kept.last() != Some(&point) {
            kept.push(point);
        }
    }
    let mut ring = &kept[..];
    loop {
        ring = match *ring {
            [first, .., a, b] if straight(a, b, first) => &ring[..ring.len() - 1],
            [first, second, .., last] if straight(last, first, second) => &ring[1..],
            _ => return ring.to_vec(),
        };
    }
}

/// A point where two edges cross. Edges that only touch do not count.
fn crossing(corners: &[Point]) -> Option<Point> {
    let ends = corners.iter().zip(corners.iter().cycle().skip(1));
    let mut edges: Vec<_> = ends.map(|(&a, &b)| if a[0] <= b[0] { (a, b) } else { (b, a) }).collect();
    edges.sort_unstable_by(|first, second| first.0[0].total_cmp(&second.0[0]));
    edges.iter().enumerate().find_map(|(i, &(a, b))| {
        edges[i + 1..].iter().take_while(|edge| edge.0[0] < b[0]).find_map(|&(c, d)| {
            let (from, to) = (turn(c, d, a), turn(c, d, b));
            (from * to < 0.0 && turn(a, b, c) * turn(a, b, d) < 0.0)
                .then(|| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * from / (from - to)))
        })
    })
}

/// Removes the edges between triangles, longest first, wherever what remains is convex and small.
fn join(corners: &[Point], triangles: &[usize]) -> Vec<Vec<usize>> {
    let anticlockwise = |t: &[usize]| {
        if turn(corners[t[0]], corners[t[1]], corners[t[2]]) < 0.0 {
            vec![t[0], t[2], t[1]]
        } else {
            t.to_vec()
        }
    };
    let edges_of = |part: &[usize]| -> Vec<_> {
        (0..part.len()).map(|i| (part[i], part[(i + 1) % part.len()])).collect()
    };
    let mut parts: Vec<_> = triangles.chunks_exact(3).map(anticlockwise).collect();
    let mut owner = HashMap::new();
    for (number, part) in parts.iter().enumerate() {
        owner.extend(edges_of(part).into_iter().map(|edge| (edge, number)));
    }
    let mut shared: Vec<_> =
        owner.keys().copied().filter(|&(a, b)| a < b && owner.contains_key(&(b, a))).collect();
    let length =
        |&(a, b): &(usize, usize)| (corners[a][0] - corners[b][0]).hypot(corners[a][1] - corners[b][1]);
    shared.sort_unstable_by(|first, second| length(second).total_cmp(&length(first)).then(first.cmp(second)));
    for (a, b) in shared {
        let (left, right) = (owner[&(a, b)], owner[&(b, a)]);
        let around = |part: usize, from: usize, to: usize| {
            let ring = parts[part].iter().copied().cycle().take(2 * parts[part].len());
            ring.skip_while(move |&i| i != from).take_while(move |&i| i != to)
        };
        let joined: Vec<_> = around(left, b, a).chain(around(right, a, b)).collect();
        let at = |i: usize| corners[joined[i % joined.len()]];
        if joined.len() <= MAX_CORNERS && (0..joined.len()).all(|i| turn(at(i), at(i + 1), at(i + 2)) >= 0.0)
        {
            owner.extend(edges_of(&joined).into_iter().map(|edge| (edge, left)));
            (parts[left], parts[right]) = (joined, Vec::new());
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The even-odd rule.
    fn inside(outline: &[Point], [x, y]: Point) -> bool {
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        edges
            .filter(|(a, b)| {
                (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
            })
            .count()
            % 2
            == 1
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn parts_tile_the_outline(
            radii in prop::collection::vec((0.2..2.0_f64, 1..3_usize), 3..30),
            probes in prop::collection::vec([-2.0..2.0_f64, -2.0..2.0_f64], 50),
            (reversed, closed, far) in any::<(bool, bool, bool)>(),
        ) {
            let origin = if far { 4.5e9 } else { 0.0 };
            let mut outline = Vec::new();
            for (i, &(radius, repeats)) in radii.iter().enumerate() {
                let (sin, cos) = (std::f64::consts::TAU * i as f64 / radii.len() as f64).sin_cos();
                outline.extend(std::iter::repeat_n([origin + radius * cos, radius * sin - origin], repeats));
            }
            if closed {
                outline.push(outline[0]);
            }
            if reversed {
                outline.reverse();
            }
            let parts = convex_parts(&outline).unwrap();
            for part in &parts {
                let n = part.len();
                prop_assert!((3..=MAX_CORNERS).contains(&n));
                prop_assert!((0..n).all(|i| turn(part[i], part[(i + 1) % n], part[(i + 2) % n]) > 0.0));
            }
            for probe in probes.iter().map(|p| [origin + p[0], p[1] - origin]) {
                let covers = parts.iter().filter(|part| inside(part, probe)).count();
                prop_assert_eq!(covers, usize::from(inside(&outline, probe)));
            }
        }
    }

    #[test]
    fn straight_corners_go_and_an_ell_is_two_parts() {
        let square = [[1.0, 0.0], [2.0, 0.0], [2.0, 2.0], [2.0, 2.0], [0.0, 2.0], [0.0, 0.0], [1.0, 0.0]];
        assert_eq!(convex_parts(&square).unwrap(), [[[2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [0.0, 0.0]]]);
        let ell = [[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [1.0, 1.0], [1.0, 3.0], [0.0, 3.0]];
        assert_eq!(convex_parts(&ell).unwrap().len(), 2);
    }

    #[test]
    fn outlines_that_bound_no_region_are_refused() {
        assert_eq!(convex_parts(&[]), Err(OutlineError::NoArea));
        assert_eq!(convex_parts(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]), Err(OutlineError::NoArea));
        let bow_tie = [[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]];
        assert_eq!(convex_parts(&bow_tie), Err(OutlineError::CrossesItself([1.0, 1.0])));
        assert!(matches!(convex_parts(&[[f64::NAN, 0.0]]), Err(OutlineError::NotFinite(_))));
    }
}
