//! Occupancy grids, with one bit to a cell.

use std::sync::Arc;

use crate::shape::Bounds;
use crate::shape::vector::{Turn, Vector, minus, plus, turned, unturned};

/// What is known of one cell of a [`Map`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell {
    /// A robot may be here.
    Free,
    /// An obstacle.
    Occupied,
    /// Neither surely free nor surely occupied.
    Unknown,
}

/// A map that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// It has no cells, or more than [`Map::MAX_CELLS`] or [`Map::MAX_SIDE`].
    #[error(
        "the map has {0} x {1} cells; use 1 to {side} a side and at most {cells} in all",
        side = Map::MAX_SIDE,
        cells = Map::MAX_CELLS
    )]
    Size(usize, usize),
    /// The side of a cell is out of range.
    #[error("resolution is {0}; use a number from 1e-6 to 1e6")]
    Resolution(f64),
    /// The origin is out of range.
    #[error("origin is {0:?}; use finite numbers within ±1e12")]
    Origin([f64; 3]),
}

/// An occupancy grid in the plane, as ROS has them. A cell is a closed square, and all beyond the grid is an
/// obstacle. Clones share their cells.
#[derive(Clone, PartialEq)]
pub struct Map {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) resolution: f64,
    origin: [f64; 3],
    pub(crate) turn: Turn,
    pub(crate) per_cell: f64,
    unknown_is_free: bool,
    /// The cells that are obstacles. A *strip* is 64 columns wide and has one word for each row, so that the
    /// rows under a body lie together in memory. The bits past the last column are set, through one more strip.
    pub(super) blocked: Arc<[u64]>,
    unknown: Arc<[u64]>,
}

impl std::fmt::Debug for Map {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Map({} x {} cells of {} from {:?})", self.width, self.height, self.resolution, self.origin)
    }
}

impl Map {
    /// The most cells in a map.
    pub const MAX_CELLS: usize = 1 << 28;
    /// The most cells along a side.
    pub const MAX_SIDE: usize = 1 << 16;

    /// A map of `width` by `height` squares of side `resolution`, where `cell` is given each column and row, in
    /// order along one row after another.
    ///
    /// `origin` is the x, y and yaw of the outer corner of cell (0, 0). With no yaw, columns count along x
    /// and rows along y. Unknown cells are obstacles.
    ///
    /// # Errors
    /// If the size, the resolution or the origin is out of range. `cell` is then never called.
    pub fn new(
        [width, height]: [usize; 2],
        resolution: f64,
        origin: [f64; 3],
        mut cell: impl FnMut(usize, usize) -> Cell,
    ) -> Result<Self, MapError> {
        Self::check([width, height], resolution, origin)?;
        let words = (width.div_ceil(64) + 1) * height;
        let (mut blocked, mut unknown) = (vec![u64::MAX; words], vec![0; words]);
        for row in 0..height {
            for first in (0..width).step_by(64) {
                let (mut free, mut unsure) = (0, 0);
                for bit in 0..(width - first).min(64) {
                    let cell = cell(first + bit, row);
                    free |= u64::from(cell == Cell::Free) << bit;
                    unsure |= u64::from(cell == Cell::Unknown) << bit;
                }
                (blocked[first / 64 * height + row], unknown[first / 64 * height + row]) = (!free, unsure);
            }
        }
        Ok(Self {
            width,
            height,
            resolution,
            origin,
            turn: [origin[2].cos(), origin[2].sin()],
            per_cell: resolution.recip(),
            unknown_is_free: false,
            blocked: blocked.into(),
            unknown: unknown.into(),
        })
    }

    /// What [`new`](Self::new) would refuse, for a reader to ask before it decodes anything.
    #[doc(hidden)]
    pub fn check([width, height]: [usize; 2], resolution: f64, origin: [f64; 3]) -> Result<(), MapError> {
        if ![width, height].iter().all(|side| (1..=Self::MAX_SIDE).contains(side))
            || width.saturating_mul(height) > Self::MAX_CELLS
        {
            return Err(MapError::Size(width, height));
        }
        if !(1e-6..=1e6).contains(&resolution) {
            return Err(MapError::Resolution(resolution));
        }
        if origin.iter().all(|at| at.abs() <= 1e12) { Ok(()) } else { Err(MapError::Origin(origin)) }
    }

    /// The same map, where a robot may enter the unknown cells.
    #[must_use]
    pub fn with_unknown_free(self) -> Self {
        let blocked =
            self.blocked.iter().zip(self.unknown.iter()).map(|(blocked, unknown)| blocked & !unknown);
        Self { blocked: blocked.collect(), unknown_is_free: true, ..self }
    }

    /// Whether a robot may enter the unknown cells.
    pub fn unknown_is_free(&self) -> bool {
        self.unknown_is_free
    }

    /// The number of columns and of rows.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// The side of a cell.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// The x, y and yaw of the outer corner of cell (0, 0).
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// The least and the greatest x and y of the grid.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let [width, height] = self.size().map(|cells| cells as f64 * self.resolution);
        let corners = [[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]];
        let corners = corners.map(|[x, y]| Bounds::around(self.to_world([x, y, 0.0]), [0.0; 3]));
        let Bounds { low, high } = corners.into_iter().fold(Bounds::EMPTY, Bounds::union);
        [[low[0], low[1]], [high[0], high[1]]]
    }

    /// One cell, or `None` beyond the grid.
    pub fn cell(&self, column: usize, row: usize) -> Option<Cell> {
        let is = |words: &[u64]| words[column / 64 * self.height + row] >> (column % 64) & 1 == 1;
        (column < self.width && row < self.height).then(|| match (is(&self.unknown), is(&self.blocked)) {
            (true, _) => Cell::Unknown,
            (_, true) => Cell::Occupied,
            _ => Cell::Free,
        })
    }

    /// The cell at a point of the world, or `None` beyond the grid.
    pub fn cell_at(&self, [x, y]: [f64; 2]) -> Option<Cell> {
        let [column, row, _] = self.to_local([x, y, 0.0]).map(|at| at * self.per_cell);
        (column >= 0.0 && row >= 0.0).then(|| self.cell(column as usize, row as usize))?
    }

    /// A point in the map's own frame, whose axes run along the grid from the corner of cell (0, 0).
    #[inline(always)]
    pub(crate) fn to_local(&self, point: Vector) -> Vector {
        unturned(minus(point, [self.origin[0], self.origin[1], 0.0]), self.turn)
    }

    pub(crate) fn to_world(&self, point: Vector) -> Vector {
        plus(turned(point, self.turn), [self.origin[0], self.origin[1], 0.0])
    }
}
