//! Obstacles as users give them, and the convex parts that they are stored as.

use pas_geom::outline::convex_parts;
use pas_geom::{Course, Layer, Part};

use super::{Scene, SceneError};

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
    /// A box that is turned about z.
    #[non_exhaustive]
    TurnedCuboid {
        /// Its centre.
        center: Vec<f64>,
        /// Its full extents, before it is turned.
        size: Vec<f64>,
        /// In radians, anticlockwise.
        angle: f64,
    },
    /// A polygon in the plane.
    #[non_exhaustive]
    Polygon {
        /// Its outline, which may be non-convex, wound either way, closed or not, and repeat points.
        points: Vec<[f64; 2]>,
    },
    /// An obstacle that moves evenly for ever, without turning.
    #[non_exhaustive]
    WithVelocity {
        /// What moves, as it is at time 0.
        obstacle: Box<Obstacle>,
        /// How far it moves each second.
        velocity: Vec<f64>,
    },
    /// An obstacle that follows a path, without turning.
    #[non_exhaustive]
    WithPath {
        /// What moves.
        obstacle: Box<Obstacle>,
        /// Rows of a time and what is added to the obstacle's place then. It runs straight between them, and
        /// rests before the first and after the last.
        path: Vec<Vec<f64>>,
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

    /// A box with full extents `size`, turned anticlockwise about z by `angle`.
    pub fn turned_cuboid(center: &[f64], size: &[f64], angle: f64) -> Self {
        Self::TurnedCuboid { center: center.into(), size: size.into(), angle }
    }

    /// A polygon in the plane. It may be non-convex, wound either way, closed or not, and repeat points.
    pub fn polygon(points: &[[f64; 2]]) -> Self {
        Self::Polygon { points: points.into() }
    }

    /// This still obstacle, moving for ever from where it is at time 0.
    #[must_use]
    pub fn with_velocity(self, velocity: &[f64]) -> Self {
        Self::WithVelocity { obstacle: Box::new(self), velocity: velocity.into() }
    }

    /// This still obstacle, on a path. Each row has a time, and what is added to its place then.
    #[must_use]
    pub fn with_path(self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Self {
        Self::WithPath {
            obstacle: Box::new(self),
            path: rows.into_iter().map(|row| row.as_ref().into()).collect(),
        }
    }

    /// The same obstacle, for a clock whose 0 is at `time`.
    pub(super) fn later(&self, time: f64) -> Self {
        let mut later = self.clone();
        match &mut later {
            Self::WithPath { path, .. } => path.iter_mut().for_each(|row| row[0] -= time),
            Self::WithVelocity { obstacle, velocity } => {
                let shift = |at: &mut [f64]| {
                    at.iter_mut().zip(&*velocity).for_each(|(at, speed)| *at += speed * time)
                };
                match &mut **obstacle {
                    Self::Sphere { center, .. }
                    | Self::Cuboid { center, .. }
                    | Self::TurnedCuboid { center, .. } => shift(center),
                    Self::Points { points, .. } => points.iter_mut().for_each(|point| shift(point)),
                    Self::Polygon { points } => points.iter_mut().for_each(|point| shift(point)),
                    Self::WithVelocity { .. } | Self::WithPath { .. } => {
                        unreachable!("a scene refuses these")
                    }
                }
            }
            _ => {}
        }
        later
    }

    /// What it counts as towards [`Scene::MAX_OBSTACLES`].
    pub(super) fn count(&self) -> usize {
        match self {
            Self::Points { points, .. } => points.len(),
            Self::Polygon { points } => points.len().saturating_sub(2).div_ceil(2),
            Self::WithVelocity { obstacle, .. } | Self::WithPath { obstacle, .. } => obstacle.count(),
            _ => 1,
        }
    }

    /// Adds the parts of a still obstacle, which has this `number` in its scene.
    fn split(&self, number: usize, dims: usize, margin: f64, into: &mut Vec<Part>) -> Result<(), SceneError> {
        let key = |field: &str| key(number, field);
        let mut cuboid = |center: &[f64], extents: &[f64], angle: f64| {
            let mut half = point(extents, dims, || key("size"))?;
            for extent in &mut half {
                *extent = size(*extent, || key("size"))? / 2.0;
            }
            if !angle.is_finite() || (dims == 1 && angle != 0.0) {
                return Err(SceneError::new(
                    key("angle"),
                    angle,
                    "use a finite number, in 2 or 3 dimensions",
                ));
            }
            into.push(Part::cuboid(
                point(center, dims, || key("center"))?,
                half,
                angle,
                dims,
                margin,
                number,
            ));
            Ok(())
        };
        match self {
            Self::Cuboid { center, size } => cuboid(center, size, 0.0)?,
            Self::TurnedCuboid { center, size, angle } => cuboid(center, size, *angle)?,
            Self::Sphere { center, radius } => {
                let center = point(center, dims, || key("center"))?;
                into.push(Part::ball(center, size(*radius, || key("size"))? + margin, number));
            }
            Self::Points { points, radius } => {
                let radius = size(*radius, || key("size"))? + margin;
                for (i, at) in points.iter().enumerate() {
                    into.push(Part::ball(point(at, dims, || key(&format!("points[{i}]")))?, radius, number));
                }
            }
            Self::Polygon { .. } if dims != 2 => {
                return Err(SceneError::new(
                    key("type"),
                    "polygon",
                    "polygons are for 2 dimensions, so use boxes",
                ));
            }
            Self::Polygon { points } => {
                for (i, at) in points.iter().enumerate() {
                    point(at, dims, || key(&format!("points[{i}]")))?;
                }
                let refuse = |error| SceneError {
                    key: key("points"),
                    value: "no usable outline".into(),
                    fix: format!("it {error}"),
                };
                let parts = convex_parts(points).map_err(refuse)?;
                into.extend(parts.iter().map(|corners| Part::polygon(corners, margin, number)));
            }
            Self::WithVelocity { velocity: motion, .. } => {
                return Err(SceneError::new(
                    key("velocity"),
                    motion,
                    "give one velocity or one path, not two motions",
                ));
            }
            Self::WithPath { .. } => {
                return Err(SceneError::new(
                    key("path"),
                    format_args!("a second motion"),
                    "give one velocity or one path",
                ));
            }
        }
        Ok(())
    }
}

fn key(number: usize, field: &str) -> String {
    format!("environment.obstacles[{number}].{field}")
}

/// Checks `obstacles`, which are numbered from `first`, and cuts them into parts.
pub(super) fn layer(
    obstacles: &[Obstacle],
    first: usize,
    dims: usize,
    margin: f64,
) -> Result<Layer, SceneError> {
    let (mut still, mut moving) = (Vec::with_capacity(obstacles.len()), Vec::new());
    for (number, obstacle) in (first..).zip(obstacles) {
        let (obstacle, course) = match obstacle {
            Obstacle::WithVelocity { obstacle, velocity } => {
                let velocity = point(velocity, dims, || key(number, "velocity"))?;
                (&**obstacle, (velocity != [0.0; 3]).then_some(Course::Velocity(velocity)))
            }
            Obstacle::WithPath { obstacle, path } => (&**obstacle, Some(course(path, number, dims)?)),
            _ => (obstacle, None),
        };
        let mut parts = Vec::new();
        obstacle.split(number, dims, margin, if course.is_some() { &mut parts } else { &mut still })?;
        moving.extend(course.map(|course| (parts, course)));
    }
    Ok(Layer::new(dims, still, moving))
}

fn course(path: &[Vec<f64>], number: usize, dims: usize) -> Result<Course, SceneError> {
    if !(1..=Scene::MAX_PATH_ROWS).contains(&path.len()) {
        let fix = format!("give 1 to {} rows", Scene::MAX_PATH_ROWS);
        return Err(SceneError::new(key(number, "path"), format_args!("{} rows long", path.len()), fix));
    }
    let mut rows: Vec<(f64, [f64; 3])> = Vec::with_capacity(path.len());
    for (i, row) in path.iter().enumerate() {
        let key = || key(number, &format!("path[{i}]"));
        let refuse = |fix: String| Err(SceneError::new(key(), &row[..row.len().min(8)], fix));
        if row.len() != 1 + dims {
            return refuse(format!("give a time and {dims} numbers"));
        }
        let [time, ..] = point(&row[..1], 1, key)?;
        if let Some(&(before, _)) = rows.last().filter(|before| time - before.0 < 1e-12) {
            return refuse(format!("a path's times must rise, so put it after {before}"));
        }
        rows.push((time, point(&row[1..], dims, key)?));
    }
    Ok(Course::Path(rows))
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
