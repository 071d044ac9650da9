//! Obstacles as users give them, and the convex pieces that they are stored as.

use super::{Bounds, Scene, SceneError};

/// Something to stay clear of. [`Scene::new`] checks the numbers.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Obstacle {
    /// A disc or a sphere.
    Sphere {
        /// Its centre.
        center: Vec<f64>,
        /// Its radius.
        radius: f64,
    },
    /// An axis-aligned box.
    Cuboid {
        /// Its centre.
        center: Vec<f64>,
        /// Its full extents.
        size: Vec<f64>,
    },
    /// A cloud of forbidden points.
    Points {
        /// The points.
        points: Vec<Vec<f64>>,
        /// How far around each is forbidden too.
        radius: f64,
    },
}

impl Obstacle {
    /// A disc or a sphere.
    pub fn sphere(center: &[f64], radius: f64) -> Self {
        Self::Sphere { center: center.into(), radius }
    }

    /// An axis-aligned box with full extents `size`.
    pub fn cuboid(center: &[f64], size: &[f64]) -> Self {
        Self::Cuboid { center: center.into(), size: size.into() }
    }

    /// A cloud of points, each forbidden out to `radius`.
    pub fn points(points: impl IntoIterator<Item = impl AsRef<[f64]>>, radius: f64) -> Self {
        Self::Points { points: points.into_iter().map(|point| point.as_ref().into()).collect(), radius }
    }

    pub(super) fn pieces(&self) -> usize {
        if let Self::Points { points, .. } = self { points.len() } else { 1 }
    }

    pub(super) fn split(
        &self,
        obstacle: usize,
        dims: usize,
        margin: f64,
        into: &mut Vec<Piece>,
    ) -> Result<(), SceneError> {
        let key = |field: &str| format!("environment.obstacles[{obstacle}].{field}");
        let mut add =
            |center, half, radius: f64| into.push(Piece { center, half, radius: radius + margin, obstacle });
        match self {
            Self::Sphere { center, radius } => {
                add(point(center, dims, || key("center"))?, [0.0; 3], size(*radius, || key("size"))?);
            }
            Self::Cuboid { center, size: extents } => {
                let mut half = point(extents, dims, || key("size"))?;
                for extent in &mut half {
                    *extent = size(*extent, || key("size"))? / 2.0;
                }
                add(point(center, dims, || key("center"))?, half, 0.0);
            }
            Self::Points { points, radius } => {
                let radius = size(*radius, || key("size"))?;
                for (i, at) in points.iter().enumerate() {
                    add(point(at, dims, || key(&format!("points[{i}]")))?, [0.0; 3], radius);
                }
            }
        }
        Ok(())
    }
}

pub(super) fn point(values: &[f64], dims: usize, key: impl Fn() -> String) -> Result<[f64; 3], SceneError> {
    if values.len() != dims {
        let shown = &values[..values.len().min(8)];
        return Err(SceneError::new(key(), shown, format!("give {dims} numbers, as environment.min does")));
    }
    if !values.iter().all(|value| value.abs() <= Scene::MAX_MAGNITUDE) {
        return Err(SceneError::new(key(), values, "use finite numbers within ±1e12"));
    }
    Ok(std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(0.0)))
}

pub(super) fn size(value: f64, key: impl Fn() -> String) -> Result<f64, SceneError> {
    let valid = (0.0..=Scene::MAX_MAGNITUDE).contains(&value);
    if valid { Ok(value) } else { Err(SceneError::new(key(), value, "use a finite number from 0 to 1e12")) }
}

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
    #[inline]
    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around(self.center, self.half).grown(self.radius)
    }

    /// How far the piece extends from its centre along the unit vector `direction`.
    #[inline]
    pub fn extent(&self, direction: [f64; 3]) -> f64 {
        (0..3).map(|axis| direction[axis].abs() * self.half[axis]).sum::<f64>() + self.radius
    }
}
