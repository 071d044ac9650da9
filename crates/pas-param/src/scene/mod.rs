//! The workspace and its obstacles, and a body's distance from them.
//!
//! Every obstacle is stored as [`Piece`]s, boxes with rounded edges: a sphere has no box, a cuboid
//! no rounding, and a point cloud is one piece a point. One set of kernels thus serves them all.

mod contact;
mod index;
mod lanes;
mod obstacle;
mod sweep;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use pas_dyn::Body;

pub use contact::{Contact, Halfspace, Placed};
use index::{Bounds, Index};
pub use obstacle::{Obstacle, Piece};
pub use sweep::Collision;

/// A scene that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} is {value}; {fix}")]
#[non_exhaustive]
pub struct SceneError {
    /// What holds the value, as a problem file names it.
    pub key: String,
    /// The value, as text.
    pub value: String,
    /// What would be right.
    pub fix: String,
}

impl SceneError {
    fn new(key: impl Into<String>, value: impl std::fmt::Debug, fix: impl Into<String>) -> Self {
        Self { key: key.into(), value: format!("{value:?}"), fix: fix.into() }
    }
}

/// Bounds on the robot's position, obstacles, and the clearance to keep from them.
///
/// Clones share their data. The spatial index is built by the first query that needs it.
#[derive(Clone, Debug)]
pub struct Scene(Arc<Data>);

#[derive(Debug)]
struct Data {
    min: Vec<f64>,
    max: Vec<f64>,
    margin: f64,
    obstacles: Vec<Obstacle>,
    pieces: Vec<Piece>,
    index: OnceLock<Index>,
}

impl Scene {
    /// The most obstacles in a scene. Each point of a cloud counts as one.
    pub const MAX_OBSTACLES: usize = 100_000;
    /// The largest magnitude of a coordinate or a size.
    pub const MAX_MAGNITUDE: f64 = 1e12;

    /// A scene of 1 to 3 dimensions.
    ///
    /// # Errors
    /// If a number is not finite or out of range, or the dimensions disagree.
    pub fn new(min: &[f64], max: &[f64], margin: f64, obstacles: Vec<Obstacle>) -> Result<Self, SceneError> {
        if !(1..=3).contains(&min.len()) {
            return Err(SceneError::new("environment.min", min, "give 1, 2 or 3 numbers"));
        }
        obstacle::point(min, min.len(), || "environment.min".into())?;
        obstacle::point(max, min.len(), || "environment.max".into())?;
        if min.iter().zip(max).any(|(low, high)| low > high) {
            return Err(SceneError::new("environment.max", max, format!("keep it at or above min, {min:?}")));
        }
        obstacle::size(margin, || "environment.margin".into())?;
        let count: usize = obstacles.iter().map(Obstacle::pieces).sum();
        if count > Self::MAX_OBSTACLES {
            let fix = format!("use at most {}, counting each point of a cloud", Self::MAX_OBSTACLES);
            return Err(SceneError::new("the number of environment.obstacles", count, fix));
        }
        let mut pieces = Vec::with_capacity(count);
        for (number, obstacle) in obstacles.iter().enumerate() {
            obstacle.split(number, min.len(), margin, &mut pieces)?;
        }
        Ok(Self(Arc::new(Data {
            min: min.into(),
            max: max.into(),
            margin,
            obstacles,
            pieces,
            index: OnceLock::new(),
        })))
    }

    /// The number of dimensions.
    pub fn dims(&self) -> usize {
        self.0.min.len()
    }

    /// The lower bounds on the robot's position.
    pub fn min(&self) -> &[f64] {
        &self.0.min
    }

    /// The upper bounds on the robot's position.
    pub fn max(&self) -> &[f64] {
        &self.0.max
    }

    /// The workspace's longest side.
    pub fn extent(&self) -> f64 {
        self.min().iter().zip(self.max()).map(|(min, max)| max - min).fold(0.0, f64::max)
    }

    /// The clearance to keep from obstacles.
    pub fn margin(&self) -> f64 {
        self.0.margin
    }

    /// The obstacles, as given.
    pub fn obstacles(&self) -> &[Obstacle] {
        &self.0.obstacles
    }

    /// The obstacles' convex pieces, grown by the margin.
    pub fn pieces(&self) -> &[Piece] {
        &self.0.pieces
    }

    /// The lower and upper bounds on each of `model`'s state components in this scene.
    pub fn state_bounds(&self, model: &pas_dyn::Model) -> (Vec<f64>, Vec<f64>) {
        let (mut low, mut high): (Vec<_>, Vec<_>) =
            model.spec().states.iter().map(|c| (c.min, c.max)).unzip();
        for axis in 0..model.spec().positions().min(self.dims()) {
            low[axis] = low[axis].max(self.min()[axis]);
            high[axis] = high[axis].min(self.max()[axis]);
        }
        (low, high)
    }

    /// Visits the pieces that a body may come within `reach` of as it moves from `from` to `to`.
    #[inline]
    pub fn near(&self, from: &Placed, to: &Placed, reach: f64, visit: impl FnMut(&Piece)) {
        self.overlapping(from.bounds().union(to.bounds()).grown(reach), visit);
    }

    /// The body's least distance from the grown obstacles, and which one is nearest. It reads them all.
    pub fn clearance(&self, body: &Placed) -> Option<(f64, usize)> {
        self.pieces()
            .iter()
            .map(|piece| (body.contact(piece).gap, piece.obstacle))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// How deep `body` must go into `piece` to be half-way through it, where it is thinnest.
    #[inline(always)]
    fn halfway(&self, piece: &Piece, body: Body) -> f64 {
        let thinnest = piece.half[..self.dims()].iter().copied().fold(f64::INFINITY, f64::min);
        thinnest + piece.radius + body.inner_radius()
    }

    #[inline(always)]
    fn overlapping(&self, region: Bounds, visit: impl FnMut(&Piece)) {
        self.0.index.get_or_init(|| Index::new(self.pieces())).overlapping(self.pieces(), region, visit);
    }
}
