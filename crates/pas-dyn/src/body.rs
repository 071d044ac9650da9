//! The shapes of a robot's parts.

use std::ops::Deref;

use pas_geom::outline::convex_parts;

use crate::{MAX_BODIES, ModelError};

/// A part of a robot that must stay clear of obstacles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body {
    /// A disc in the plane or a sphere in space.
    Ball {
        /// Zero for a point.
        radius: f64,
    },
    /// A rectangle in the plane.
    Rectangle {
        /// The full extent along the heading.
        length: f64,
        /// The full extent across the heading.
        width: f64,
    },
    /// A convex polygon in the plane.
    Polygon {
        /// In the body's frame, whose x axis is the heading. They need not surround its origin.
        corners: Corners,
    },
    /// All within `radius` of a segment, whose ends [`Pose::between`](crate::Pose::between) places.
    Capsule {
        /// Zero for a bare segment.
        radius: f64,
    },
}

/// The corners of a convex polygon, anticlockwise.
#[derive(Clone, Copy, PartialEq)]
pub struct Corners {
    points: [[f64; 2]; Self::MAX],
    count: usize,
}

impl Corners {
    /// The most corners of one body. [`Model::with_footprint`](crate::Model::with_footprint) takes more.
    pub const MAX: usize = 8;

    /// The polygon through `points`, wound either way.
    ///
    /// # Errors
    /// Unless they are 3 to 8 distinct, finite corners of a convex polygon with an area.
    pub fn new(points: &[[f64; 2]]) -> Result<Self, ModelError> {
        let refuse = |fix: &str| Err(ModelError::invalid("a polygon", &points[..points.len().min(9)], fix));
        if !(3..=Self::MAX).contains(&points.len()) || !points.as_flattened().iter().all(|x| x.is_finite()) {
            return refuse("list 3 to 8 finite corners");
        }
        let mut corners = Self { points: [[0.0; 2]; Self::MAX], count: points.len() };
        corners.points[..points.len()].copy_from_slice(points);
        let area: f64 = corners.edges().map(|[a, b]| cross(a, b, points[0])).sum();
        if area < 0.0 {
            corners.points[..points.len()].reverse();
        }
        let bounds =
            |[a, b]: [[f64; 2]; 2]| a != b && points.iter().all(|&p| cross(a, b, p) >= -1e-9 * area.abs());
        if area == 0.0 || !corners.edges().all(bounds) {
            return refuse("list the distinct corners of a convex shape, in order");
        }
        Ok(corners)
    }

    fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        (0..self.count).map(|i| [self.points[i], self.points[(i + 1) % self.count]])
    }

    /// The distance from `point` to the nearest edge's line, which is negative outside.
    fn depth(&self, point: [f64; 2]) -> f64 {
        let depths = self.edges().map(|[a, b]| cross(a, b, point) / norm([b[0] - a[0], b[1] - a[1]]));
        depths.fold(f64::INFINITY, f64::min)
    }
}

/// Twice the area of a triangle, positive if it runs anticlockwise.
fn cross(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn norm([x, y]: [f64; 2]) -> f64 {
    (x * x + y * y).sqrt()
}

impl Deref for Corners {
    type Target = [[f64; 2]];
    #[inline]
    fn deref(&self) -> &[[f64; 2]] {
        &self.points[..self.count]
    }
}

impl std::fmt::Debug for Corners {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self[..].fmt(f)
    }
}

impl Body {
    /// Convex polygons that cover exactly the inside of an outline. `key` names it in a complaint.
    pub(crate) fn covering(key: &str, outline: &[[f64; 2]]) -> Result<Vec<Self>, ModelError> {
        let refuse =
            |fix: String| ModelError::Invalid { key: key.into(), value: "no usable outline".into(), fix };
        let parts = convex_parts(outline).map_err(|error| refuse(format!("it {error}")))?;
        if parts.len() > MAX_BODIES {
            return Err(refuse(format!(
                "its {} convex parts are over the limit of {MAX_BODIES}, so simplify it",
                parts.len()
            )));
        }
        parts.iter().map(|part| Ok(Self::Polygon { corners: Corners::new(part)? })).collect()
    }

    /// Half the length and width of the box about the pose that holds the body's core, which
    /// [`rounding`](Self::rounding) surrounds. A capsule's length belongs to its pose, and is left out.
    #[inline]
    pub fn half_extents(self) -> [f64; 2] {
        match self {
            Self::Ball { .. } | Self::Capsule { .. } => [0.0; 2],
            Self::Rectangle { length, width } => [length / 2.0, width / 2.0],
            Self::Polygon { corners } => corners
                .iter()
                .fold([0.0; 2], |[x, y], corner| [corner[0].abs().max(x), corner[1].abs().max(y)]),
        }
    }

    /// How far the body extends beyond its core.
    #[inline]
    pub fn rounding(self) -> f64 {
        match self {
            Self::Ball { radius } | Self::Capsule { radius } => radius,
            Self::Rectangle { .. } | Self::Polygon { .. } => 0.0,
        }
    }

    /// The radius of the smallest ball about the pose that holds the body. For a capsule, add the length
    /// of its pose's [`half_axis`](crate::Pose::half_axis).
    #[inline]
    pub fn outer_radius(self) -> f64 {
        match self {
            Self::Polygon { corners } => corners.iter().map(|&corner| norm(corner)).fold(0.0, f64::max),
            _ => norm(self.half_extents()) + self.rounding(),
        }
    }

    /// The radius of the largest ball about the pose that the body holds. It is 0 for a polygon that
    /// lies beside its pose.
    #[inline]
    pub fn inner_radius(self) -> f64 {
        if let Self::Polygon { corners } = self {
            return corners.depth([0.0; 2]).max(0.0);
        }
        let [length, width] = self.half_extents();
        length.min(width) + self.rounding()
    }

    /// A ball that the body does hold, about its middle: the centre in the body's frame, and the radius.
    #[doc(hidden)]
    pub fn inner_ball(self) -> ([f64; 2], f64) {
        let Self::Polygon { corners } = self else { return ([0.0; 2], self.inner_radius()) };
        let middle = [0, 1].map(|axis| corners.iter().map(|c| c[axis]).sum::<f64>() / corners.len() as f64);
        (middle, corners.depth(middle).max(0.0))
    }
}
