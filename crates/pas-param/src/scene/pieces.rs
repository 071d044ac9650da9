//! A scene as rounded boxes, and a body as a rounded rectangle, for programs that do their own geometry.
//!
//! Balls, unturned boxes and clouds are exactly such pieces. Everything else is covered by them, so what is clear
//! of the pieces is clear of the obstacles. The planner itself works on the true shapes.

use pas_dyn::{Body, Model, Pose};
use pas_geom::{Layer, Part, Place, Shape, Sweep, World};

use super::Scene;

/// The points within `radius` of an axis-aligned box. Unused dimensions are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The box's centre.
    pub center: [f64; 3],
    /// Half the box's extents.
    pub half: [f64; 3],
    /// The rounding, which includes the scene's margin.
    pub radius: f64,
    /// The index of the obstacle that this is part of.
    pub obstacle: usize,
}

impl Piece {
    fn part(&self, number: usize) -> Part {
        Part::cuboid(self.center, self.half, 0.0, 3, self.radius, number)
    }

    /// How far the piece extends from its centre along the unit vector `direction`.
    #[inline]
    pub fn extent(&self, direction: [f64; 3]) -> f64 {
        (0..3).map(|axis| direction[axis].abs() * self.half[axis]).sum::<f64>() + self.radius
    }
}

/// A body at a pose: the points within `radius` of a rectangle, which for a ball has no size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Placed {
    /// The centre.
    pub center: [f64; 3],
    /// The cosine and sine of the heading.
    pub axis: [f64; 2],
    /// Half the rectangle's length and width.
    pub half: [f64; 2],
    /// The rounding.
    pub radius: f64,
}

/// Where a body comes nearest to a piece, or is deepest in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The signed distance.
    pub gap: f64,
    /// The gap's derivative by the body's centre: a unit vector away from the piece.
    pub normal: [f64; 3],
    /// The gap's derivative by the body's heading.
    pub torque: f64,
    /// How far through the motion this happens, from 0 to 1.
    pub along: f64,
}

/// The free side of a plane: a body is clear of the piece if `normal · p ≥ offset` at each corner `p`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Halfspace {
    /// A unit vector away from the piece.
    pub normal: [f64; 3],
    /// It includes the scene's margin and the body's rounding.
    pub offset: f64,
    /// The least `normal · p − offset` over the corners at both ends of the motion. It can be slightly
    /// negative for a rectangle that turns clear of the piece, when no one plane shows that.
    pub gap: f64,
}

impl Placed {
    /// `body` at `pose`. A polygon becomes the rectangle about the pose that holds it, and a capsule the ball.
    #[inline]
    pub fn new(body: Body, pose: Pose) -> Self {
        let half = body.half_extents();
        let (sin, cos) = if half == [0.0; 2] { (0.0, 1.0) } else { pose.heading.sin_cos() };
        let length = pas_dyn::vector::dot(&pose.half_axis, &pose.half_axis).sqrt();
        Self { center: pose.position, axis: [cos, sin], half, radius: body.rounding() + length }
    }

    /// Body number `body` of `model` in state `x`.
    #[inline]
    pub fn of(model: &Model, x: &[f64], body: usize) -> Self {
        Self::new(model.spec().bodies[body], model.pose(x, body))
    }

    /// From the centre to each corner. For a ball all four are zero.
    #[inline]
    pub fn corners(&self) -> [[f64; 3]; 4] {
        let ([length, width], [cos, sin]) = (self.half, self.axis);
        [[length, width], [-length, width], [-length, -width], [length, -width]]
            .map(|[x, y]| [cos * x - sin * y, sin * x + cos * y, 0.0])
    }

    fn swept<T>(&self, to: &Self, with: impl FnOnce(Sweep) -> T) -> T {
        let place = |at: &Self| Place { center: at.center, axis: [at.axis[0], at.axis[1], 0.0] };
        with(Sweep { shape: &Shape::rectangle(self.half, self.radius), from: place(self), to: place(to) })
    }

    /// The body's signed distance from `piece`.
    pub fn contact(&self, piece: &Piece) -> Contact {
        self.swept_contact(self, piece, 0.0)
    }

    /// The nearest contact as the body moves straight to `to`. Exact for a ball. For a rectangle it is a
    /// close estimate, and any contact with a gap above `reach` may stand in for the nearest.
    pub fn swept_contact(&self, to: &Self, piece: &Piece, reach: f64) -> Contact {
        let part = piece.part(0);
        let touch = self
            .swept(to, |sweep| sweep.nearest(&part, reach).or_else(|| sweep.nearest(&part, f64::INFINITY)));
        touch.map_or(Contact { gap: f64::NAN, normal: [f64::NAN; 3], torque: 0.0, along: 0.0 }, |touch| {
            Contact { gap: touch.gap, normal: touch.normal, torque: touch.torque, along: touch.along }
        })
    }

    /// One halfspace that keeps the body clear of `piece` both here and at `to`, and so between them.
    pub fn separate(&self, to: &Self, piece: &Piece) -> Halfspace {
        let (normal, gap) = self.swept(to, |sweep| sweep.separate(&piece.part(0)));
        let offset = pas_dyn::vector::dot(&normal, &piece.center) + piece.extent(normal) + self.radius;
        Halfspace { normal, offset, gap }
    }
}

/// A scene's pieces, and a world in which each is the obstacle of its own number.
#[derive(Debug)]
pub(super) struct Pieces(Vec<Piece>, World);

impl Scene {
    fn cover(&self) -> &Pieces {
        self.0.pieces.get_or_init(|| {
            let piece = |part: &Part| {
                let (center, half, radius) = part.rounded_box();
                Piece { center, half, radius, obstacle: part.obstacle() }
            };
            let pieces: Vec<_> = self.world().cover().iter().map(piece).collect();
            let parts = pieces.iter().enumerate().map(|(number, piece)| piece.part(number)).collect();
            Pieces(
                pieces,
                World::new(self.dims(), 0.0).with_layer(Layer::new(self.dims(), parts, Vec::new())),
            )
        })
    }

    /// The obstacles' convex pieces, grown by the margin.
    ///
    /// For a polygon, a turned box, a moving obstacle or a map they are boxes that cover it at all times.
    pub fn pieces(&self) -> &[Piece] {
        &self.cover().0
    }

    /// Visits the pieces that a body may come within `reach` of as it moves from `from` to `to`.
    pub fn near(&self, from: &Placed, to: &Placed, reach: f64, mut visit: impl FnMut(&Piece)) {
        let Pieces(pieces, world) = self.cover();
        world.parts_near(from.swept(to, |sweep| sweep.bounds()).grown(reach), |part| {
            visit(&pieces[part.obstacle()])
        });
    }

    /// The body's least distance from the grown obstacles at time 0, and which one is nearest. It reads them all.
    pub fn clearance(&self, body: &Placed) -> Option<(f64, usize)> {
        let nearest = body.swept(body, |sweep| self.world().nearest(sweep.shape, &sweep.from, 0.0));
        nearest.map(|contact| (contact.gap, contact.obstacle))
    }
}
