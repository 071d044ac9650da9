//! The convex parts that obstacles are stored as.

use std::sync::Arc;

use super::Hull;
use super::vector::{
    Bounds, Point, Turn, UNTURNED, Vector, dot, flat, max, min, minus, norm, raised, scaled, unturned,
};

/// What a part's rounding surrounds, about its centre.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Core {
    Point,
    /// A box with the part's half extents.
    Aligned,
    /// The same box, turned about z.
    Turned(Turn),
    Polygon(Arc<Hull>),
    /// The segment from `-half` to `half`.
    Rod,
}

/// The points within a radius of a point, a segment, a box or a convex polygon.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub(crate) core: Core,
    pub(crate) center: Vector,
    /// For a polygon, the half extents of a box about the centre that holds it.
    pub(crate) half: Vector,
    /// The rounding, which includes the scene's margin.
    pub(crate) radius: f64,
    /// Half the core's least thickness. Zero where it may have a seam with a neighbour, so that a
    /// point cannot slip along that.
    pub(crate) solid: f64,
    pub(crate) obstacle: usize,
}

impl Part {
    /// A disc or a sphere, which belongs to the obstacle with this number.
    #[inline]
    pub fn ball(center: Vector, radius: f64, obstacle: usize) -> Self {
        Self { core: Core::Point, center, half: [0.0; 3], radius, solid: 0.0, obstacle }
    }

    /// A box in `dims` dimensions, turned by `angle` about z and rounded by `radius`.
    #[inline]
    pub fn cuboid(
        center: Vector,
        half: Vector,
        angle: f64,
        dims: usize,
        radius: f64,
        obstacle: usize,
    ) -> Self {
        let core = match (half == [0.0; 3], angle == 0.0) {
            (true, _) => Core::Point,
            (_, true) => Core::Aligned,
            _ => Core::Turned([angle.cos(), angle.sin()]),
        };
        let solid = half[..dims].iter().copied().fold(f64::INFINITY, min);
        Self { core, center, half, radius, solid, obstacle }
    }

    /// A convex polygon of 3 to 8 corners, anticlockwise, rounded by `radius`.
    pub fn polygon(corners: &[Point], radius: f64, obstacle: usize) -> Self {
        let Bounds { low, high } = Hull::new(corners).bounds();
        let center = raised([0, 1].map(|i| (low[i] + high[i]) / 2.0));
        let local: Vec<_> = corners.iter().map(|p| [p[0] - center[0], p[1] - center[1]]).collect();
        Self::of_hull(Arc::new(Hull::new(&local)), center, radius, obstacle)
    }

    pub(crate) fn of_hull(hull: Arc<Hull>, center: Vector, radius: f64, obstacle: usize) -> Self {
        let Bounds { low, high } = hull.bounds();
        let half = [0, 1, 2].map(|i| high[i].max(-low[i]));
        Self { core: Core::Polygon(hull), center, half, radius, solid: 0.0, obstacle }
    }

    /// The number of the obstacle that it belongs to.
    #[inline]
    pub fn obstacle(&self) -> usize {
        self.obstacle
    }

    /// The centre, the half extents and the rounding of an axis-aligned rounded box that holds it. For a
    /// ball and an unturned box that is the part itself.
    #[inline(always)]
    pub fn rounded_box(&self) -> (Vector, Vector, f64) {
        let half = match self.core {
            Core::Turned(turn) => Bounds::around([0.0; 3], self.half).turned(turn).high,
            Core::Rod => self.half.map(f64::abs),
            _ => self.half,
        };
        (self.center, half, self.radius)
    }

    /// The box around it.
    #[inline(always)]
    pub fn bounds(&self) -> Bounds {
        let (center, half, radius) = self.rounded_box();
        Bounds::around(center, half).grown(radius)
    }

    /// How far it extends from its centre along the unit vector `direction`.
    #[inline(always)]
    pub(crate) fn extent(&self, direction: Vector) -> f64 {
        let of_box = |d: Vector| dot([d[0].abs(), d[1].abs(), d[2].abs()], self.half);
        self.radius
            + match &self.core {
                Core::Point | Core::Aligned => of_box(direction),
                Core::Turned(turn) => of_box(unturned(direction, *turn)),
                Core::Polygon(hull) => hull.support(flat(direction)),
                Core::Rod => dot(direction, self.half).abs(),
            }
    }

    /// Half its width along the unit vector `direction`.
    #[inline(always)]
    pub(crate) fn half_width(&self, direction: Vector) -> f64 {
        match self.core {
            Core::Polygon(_) => (self.extent(direction) + self.extent(scaled(direction, -1.0))) / 2.0,
            _ => self.extent(direction),
        }
    }

    /// The signed distance of `point` from it, or `reach` if that is less.
    #[inline(always)]
    pub(crate) fn gap_of(&self, point: Vector, reach: f64) -> f64 {
        let (offset, far) = (minus(point, self.center), reach + self.radius);
        let local = if let Core::Turned(turn) = self.core { unturned(offset, turn) } else { offset };
        let [x, y, z] = [0, 1, 2].map(|i| local[i].abs() - self.half[i].abs());
        let outside = [max(x, 0.0), max(y, 0.0), max(z, 0.0)];
        let square = dot(outside, outside);
        if square > far * far {
            return reach;
        }
        let gap = match &self.core {
            Core::Polygon(hull) => hull.nearest(flat(offset)).gap,
            Core::Rod => {
                let along = (dot(offset, self.half) / (dot(self.half, self.half) + 1e-300)).clamp(-1.0, 1.0);
                norm(minus(offset, scaled(self.half, along)))
            }
            _ if square > 0.0 => square.sqrt(),
            _ if self.half[2] == 0.0 => max(x, y),
            _ => max(max(x, y), z),
        };
        min(gap - self.radius, reach)
    }

    /// Calls `with` on its core's outline in the plane, and the turn of that about the centre.
    #[inline(always)]
    pub(crate) fn outline<T>(&self, with: impl FnOnce(&Hull, Turn) -> T) -> T {
        let [x, y] = flat(self.half);
        let made;
        let hull = match &self.core {
            Core::Polygon(hull) => hull,
            Core::Rod => {
                made = Hull::new(&[[-x, -y], [x, y]]);
                &made
            }
            _ => {
                made = Hull::rectangle([x, y]);
                &made
            }
        };
        with(hull, if let Core::Turned(turn) = self.core { turn } else { UNTURNED })
    }
}
