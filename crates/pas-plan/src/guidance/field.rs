//! Guidance: the length of the way round the obstacles to one point, on a grid of the workspace.

use pas_dyn::Body;
use pas_param::Scene;
use pas_param::geom::{Motion, Place, Raster, Shape, World};
use rand::RngExt;

use super::wave::{Ground, Terrain, UNREACHED};
use crate::options::Rng;

pub(crate) type Point = [f64; 3];

/// Which cells a body's centre may be in. Those near an obstacle are slow, so that routes keep away.
pub(super) struct Grid {
    /// The still obstacles, and the ball that the body holds.
    world: World,
    core: Shape,
    /// The centre of cell (0, 0, 0).
    corner: Point,
    cell: f64,
    per_cell: f64,
    size: [usize; 3],
    terrain: Terrain,
    /// The steps to a cell's neighbours across a face, and then across an edge.
    steps: Vec<isize>,
}

/// What a grid covers, and how finely.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub low: Point,
    pub high: Point,
    pub cells: usize,
    /// Whether to shave half a cell off each piece, which opens gaps that are narrower than a cell, and
    /// also seams that are no gaps.
    pub hopeful: bool,
}

impl Grid {
    /// The grid for `body`, unless drawing it would take longer than it could save.
    pub fn new(scene: &Scene, body: Body, Layout { low, high, cells, hopeful }: Layout) -> Option<Self> {
        let extent = |axis: usize| high[axis] - low[axis];
        let mut extents = [0, 1, 2].map(extent);
        extents.sort_by(|a, b| b.total_cmp(a));
        // An axis that is shorter than a cell adds no cells.
        let side = |axes: usize| {
            (extents[..axes].iter().product::<f64>() / cells as f64).powf((axes as f64).recip())
        };
        let cell = (1..=scene.dims()).map(side).fold(1e-30, f64::max);
        let inner = [0, 1, 2].map(|axis| ((extent(axis) / cell).round() as usize).max(1));
        let size = [0, 1, 2].map(|axis| if axis < scene.dims() { inner[axis] + 2 } else { 1 });
        let corner = [0, 1, 2].map(|axis| low[axis] + (extent(axis) - (size[axis] - 1) as f64 * cell) / 2.0);
        let terrain = Terrain::new(size)?;
        let axes = &[1, terrain.width as isize, (terrain.width * size[1]) as isize][..scene.dims()];
        let edges =
            (0..axes.len()).flat_map(|a| (0..a).flat_map(move |b| [axes[a] + axes[b], axes[a] - axes[b]]));
        let mut steps = Vec::with_capacity(2 * axes.len().pow(2));
        axes.iter().copied().chain(edges).for_each(|step| steps.extend([step, -step]));
        let core = Shape::ball(body.inner_radius());
        let mut grid = Self {
            world: scene.world().still(),
            core,
            corner,
            cell,
            per_cell: cell.recip(),
            size,
            terrain,
            steps,
        };
        let near = (1.3 * body.outer_radius()).max(body.inner_radius() + 0.6 * cell);
        let solid = body.inner_radius() - if hopeful { 0.51 * cell } else { 0.0 };
        let drawn = grid.world.draw(&Raster { corner, cell, size }, [solid, near])?;
        for (ground, bitmap) in [Ground::Blocked, Ground::Near].into_iter().zip(&drawn) {
            (0..size[1] * size[2]).for_each(|row| grid.terrain.lay_row(ground, row, bitmap.row(row)));
        }
        Some(grid)
    }

    /// Slows some random regions, so that another route may come out shortest.
    pub fn roughen(&mut self, rng: &mut Rng) {
        let longest = self.size.into_iter().max().unwrap_or(1);
        for _ in 0..6 {
            let (center, reach) =
                (self.size.map(|size| rng.random_range(0..size)), rng.random_range(0..=longest / 4));
            let range = |axis: usize| {
                center[axis].saturating_sub(reach)..(center[axis] + reach + 1).min(self.size[axis])
            };
            for (z, y) in range(2).flat_map(|z| range(1).map(move |y| (z, y))) {
                range(0).for_each(|x| self.terrain.lay(Ground::Rough, z * self.size[1] + y, x, 1));
            }
        }
    }

    #[inline]
    fn index(&self, point: Point) -> usize {
        let along = |axis: usize| {
            (((point[axis] - self.corner[axis]) * self.per_cell + 0.5) as i32)
                .clamp(0, self.size[axis] as i32 - 1) as usize
        };
        (along(2) * self.size[1] + along(1)) * self.terrain.width + along(0)
    }

    #[inline]
    fn center(&self, index: usize) -> Point {
        let (index, width, rows) = (index as u32, self.terrain.width as u32, self.size[1] as u32);
        let at = [index % width, index / width % rows, index / width / rows];
        [0, 1, 2].map(|axis| self.corner[axis] + f64::from(at[axis]) * self.cell)
    }

    /// How many cells span `length`.
    pub fn cells_in(&self, length: f64) -> usize {
        (length * self.per_cell).ceil() as usize
    }

    /// Visits the free cells nearest to `point` that it can see, or failing that any within `slack` of it.
    fn entries(&self, point: Point, slack: f64, mut visit: impl FnMut(usize)) {
        let home = self.index(point);
        if !self.terrain.is(Ground::Blocked, home) && !self.terrain.is(Ground::Near, home) {
            return visit(home);
        }
        for (reach, unseen) in [(self.cell, false), (2.5 * self.cell, false), (slack, true)] {
            let (mut found, way) = (false, reach.min(8.0 * self.cell));
            let range = |axis: usize| {
                let edge = |side: f64| (point[axis] + side * way - self.corner[axis]) * self.per_cell;
                edge(-1.0) as usize..(edge(1.0) as usize).saturating_add(1).min(self.size[axis])
            };
            for row in range(2).flat_map(|z| range(1).map(move |y| z * self.size[1] + y)) {
                for index in range(0).map(|x| row * self.terrain.width + x) {
                    let center = self.center(index);
                    if distance(point, center) <= reach
                        && !self.terrain.is(Ground::Blocked, index)
                        && (unseen || in_sight(&self.world, &self.core, point, center))
                    {
                        visit(index);
                        found = true;
                    }
                }
            }
            if found {
                return;
            }
        }
    }

    /// The field towards `target`, give or take `slack`, if its wave reaches `source`.
    pub fn flood(&self, target: Point, slack: f64, source: Point) -> Option<Field> {
        let mut entries = Vec::new();
        self.entries(target, slack, |entry| entries.push(entry));
        let field = Field { costs: self.terrain.flood(&entries) };
        self.best_entry(&field, source).map(|_| field)
    }

    fn best_entry(&self, field: &Field, point: Point) -> Option<usize> {
        let mut best = (UNREACHED, 0);
        self.entries(point, 0.0, |entry| best = best.min((field.costs[entry], entry)));
        (best.0 != UNREACHED).then_some(best.1)
    }

    /// The length of the way from `point`, or `None` in a blocked or cut-off cell.
    #[inline]
    pub fn cost(&self, field: &Field, point: Point) -> Option<f64> {
        let cost = field.costs[self.index(point)];
        (cost != UNREACHED).then(|| f64::from(cost) * self.cell)
    }

    /// Points down the field from `from`, up to where the field ends.
    pub fn descend(&self, field: &Field, from: Point) -> impl Iterator<Item = Point> {
        let cells = std::iter::successors(self.best_entry(field, from), |&at| {
            // The cost and the step's number in one word leave the comparison no branch.
            let rank = |(number, &step)| u32::from(field.costs[at.wrapping_add_signed(step)]) << 8 | number;
            let best = (0..).zip(&self.steps).map(rank).min()?;
            (best >> 8 < field.costs[at].into())
                .then(|| at.wrapping_add_signed(self.steps[best as usize & 255]))
        });
        cells.map(|index| self.center(index))
    }
}

/// The waves from a target to each cell of a [`Grid`].
pub(super) struct Field {
    costs: Vec<u16>,
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// Whether `ball` can move straight between two points.
pub(super) fn in_sight(world: &World, ball: &Shape, from: Point, to: Point) -> bool {
    world.is_clear(ball, &Motion::new(Place::at(from), Place::at(to), [0.0; 2]), -crate::problem::TOLERANCE)
}
