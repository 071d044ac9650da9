//! Guidance: the length of the way round the obstacles to one point, on a grid of the workspace.

use pas_dyn::simd::fearless_simd::{Simd, f32x16, prelude::*};
use pas_dyn::{Body, Pose, vectorized};
use pas_param::Scene;
use pas_param::scene::{Piece, Placed};
use rand::RngExt;

use super::wave::{Ground, Terrain, UNREACHED};
use crate::options::Rng;

pub(crate) type Point = [f64; 3];

const MAX_DRAWN: usize = 20_000_000;

/// Which cells a body's centre may be in. Those near an obstacle are slow, so that routes keep away.
pub(super) struct Grid {
    scene: Scene,
    core: Body,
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
        let core = Body::Ball { radius: body.inner_radius() };
        let mut grid =
            Self { scene: scene.clone(), core, corner, cell, per_cell: cell.recip(), size, terrain, steps };
        let near = (1.3 * body.outer_radius()).max(body.inner_radius() + 0.6 * cell);
        let solid = body.inner_radius() - if hopeful { 0.51 * cell } else { 0.0 };
        let mut drawn = 0;
        vectorized!(simd => for piece in scene.pieces() {
            drawn += grid.draw(simd, piece, solid, near);
            if drawn > MAX_DRAWN {
                break;
            }
        });
        (drawn <= MAX_DRAWN).then_some(grid)
    }

    /// Blocks the cells within `solid` of the piece and slows those within `near`. Returns their count.
    #[inline(always)]
    fn draw<S: Simd>(&mut self, simd: S, piece: &Piece, solid: f64, near: f64) -> usize {
        let [solid, near] = [solid, near].map(|reach| (reach + piece.radius) * self.per_cell);
        // However thin, a piece blocks a layer of cells.
        let (shaved, solid) = (solid.min(0.0), solid.max(0.0));
        let half = piece.half.map(|half| (half * self.per_cell + shaved).max(0.501 - solid).max(0.0));
        let center = [0, 1, 2].map(|axis| (piece.center[axis] - self.corner[axis]) * self.per_cell);
        let [columns, rows, layers] = [0, 1, 2].map(|axis| {
            let edge = |side: f64| (center[axis] + side * (half[axis] + near) + 1.0) as i32;
            let [first, end] = [-1.0, 1.0].map(|side| edge(side).max(0).min(self.size[axis] as i32) as usize);
            first..end
        });
        let (center, half) = (center.map(|at| at as f32), half.map(|half| half as f32));
        let square =
            |axis: usize, at: usize| ((at as i32 as f32 - center[axis]).abs() - half[axis]).max(0.0).powi(2);
        let lanes = f32x16::load_array(simd, std::array::from_fn(|lane| lane as f32));
        for first in columns.clone().step_by(16) {
            let along = ((lanes + first as i32 as f32 - center[0]).abs() - half[0]).max(0.0);
            for z in layers.clone() {
                let level = along.mul_add(along, square(2, z));
                for y in rows.clone() {
                    let distance = level + square(1, y);
                    for (ground, reach) in [(Ground::Blocked, solid), (Ground::Near, near)] {
                        let cells = distance.simd_le((reach * reach) as f32).to_bitmask() as u16;
                        self.terrain.lay(ground, z * self.size[1] + y, first, cells);
                    }
                }
            }
        }
        columns.len() * rows.len() * layers.len()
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
                        && (unseen || in_sight(&self.scene, self.core, point, center))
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
pub(super) fn in_sight(scene: &Scene, ball: Body, from: Point, to: Point) -> bool {
    let [from, to] = [from, to].map(|[x, y, z]| Placed::new(ball, Pose::spatial(x, y, z)));
    let mut clear = true;
    scene.near(&from, &to, 0.0, |piece| {
        clear = clear && from.swept_contact(&to, piece, 0.0).gap >= -crate::problem::TOLERANCE
    });
    clear
}
