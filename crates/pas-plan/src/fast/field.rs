//! Guidance: the length of the way round the obstacles to one point, on a grid of the workspace.

use pas_dyn::{Body, Pose};
use pas_param::Scene;
use pas_param::scene::{Piece, Placed};
use rand::RngExt;

use crate::search::Rng;

pub(super) type Point = [f64; 3];

const BLOCKED: u8 = u8::MAX;
const MAX_DRAWN: usize = 20_000_000;
const UNREACHED: u16 = u16::MAX;

/// Which cells a body's centre may be in. A blocked border saves every bounds test.
pub(super) struct Grid {
    scene: Scene,
    core: Body,
    /// The centre of cell (0, 0, 0).
    corner: Point,
    cell: f64,
    per_cell: f64,
    size: [usize; 3],
    /// The extra waves that crossing each cell takes: some near an obstacle, so that routes keep away.
    delays: Vec<u8>,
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
        let mut delays = vec![BLOCKED; size.iter().product()];
        let border = usize::from(size[2] > 1);
        for (z, y) in (border..size[2] - border).flat_map(|z| (1..size[1] - 1).map(move |y| (z, y))) {
            delays[(z * size[1] + y) * size[0] + 1..][..inner[0]].fill(0);
        }
        let core = Body::Ball { radius: body.inner_radius() };
        let mut grid =
            Self { scene: scene.clone(), core, corner, cell, per_cell: cell.recip(), size, delays };
        let near = (1.3 * body.outer_radius()).max(body.inner_radius() + 0.6 * cell);
        let mut drawn = 0;
        for piece in scene.pieces() {
            drawn += grid.draw(piece, body.inner_radius() - if hopeful { 0.51 * cell } else { 0.0 }, near);
            if drawn > MAX_DRAWN {
                return None;
            }
        }
        Some(grid)
    }

    /// Blocks the cells within `solid` of the piece and delays those within `near`. Returns their count.
    fn draw(&mut self, piece: &Piece, solid: f64, near: f64) -> usize {
        let [solid, near] = [solid, near].map(|reach| (reach + piece.radius) * self.per_cell);
        // However thin, a piece blocks a layer of cells.
        let (shaved, solid) = (solid.min(0.0), solid.max(0.0));
        let half = piece.half.map(|half| (half * self.per_cell + shaved).max(0.501 - solid).max(0.0));
        let center = [0, 1, 2].map(|axis| (piece.center[axis] - self.corner[axis]) * self.per_cell);
        let range = |axis: usize| {
            let reach = half[axis] + near;
            ((center[axis] - reach + 1.0) as usize).min(self.size[axis])
                ..((center[axis] + reach + 1.0) as usize).min(self.size[axis])
        };
        let square = |axis: usize, at: usize| {
            ((at as i32 as f32 - center[axis] as f32).abs() - half[axis] as f32).max(0.0).powi(2)
        };
        let (solid, near) = ((solid * solid) as f32, (near * near) as f32);
        let columns = range(0);
        for z in range(2) {
            for y in range(1) {
                let (across, row) = (square(2, z) + square(1, y), (z * self.size[1] + y) * self.size[0]);
                for (x, cell) in columns.clone().zip(&mut self.delays[row + columns.start..]) {
                    let distance = across + square(0, x);
                    *cell = (*cell).max((u8::from(distance <= solid) * BLOCKED) | u8::from(distance <= near));
                }
            }
        }
        columns.len() * range(1).len() * range(2).len()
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
                self.delays[(z * self.size[1] + y) * self.size[0]..][range(0)]
                    .iter_mut()
                    .for_each(|delay| *delay = delay.saturating_add(3));
            }
        }
    }

    #[inline]
    fn index(&self, point: Point) -> usize {
        let along = |axis: usize| {
            (((point[axis] - self.corner[axis]) * self.per_cell + 0.5) as i32)
                .clamp(0, self.size[axis] as i32 - 1) as usize
        };
        (along(2) * self.size[1] + along(1)) * self.size[0] + along(0)
    }

    fn center(&self, index: usize) -> Point {
        let at = [
            index % self.size[0],
            index / self.size[0] % self.size[1],
            index / (self.size[0] * self.size[1]),
        ];
        [0, 1, 2].map(|axis| self.corner[axis] + at[axis] as f64 * self.cell)
    }

    /// The steps to a cell's neighbours across a face, and then across an edge.
    fn steps(&self) -> (Vec<isize>, usize) {
        let axes = &[1, self.size[0] as isize, (self.size[0] * self.size[1]) as isize][..self.scene.dims()];
        let edges =
            (0..axes.len()).flat_map(|a| (0..a).flat_map(move |b| [axes[a] + axes[b], axes[a] - axes[b]]));
        (axes.iter().copied().chain(edges).flat_map(|step| [step, -step]).collect(), 2 * axes.len())
    }

    /// The free cells nearest to `point` that it can see, or failing that any within `slack` of it.
    fn entries(&self, point: Point, slack: f64) -> Vec<usize> {
        let home = self.index(point);
        if self.delays[home] == 0 {
            return vec![home];
        }
        let within = |reach: f64| {
            let cells = (reach * self.per_cell).min(8.0).ceil() as isize;
            let range = move |axis: usize| if self.size[axis] > 1 { -cells..=cells } else { 0..=0 };
            let rows = range(2).flat_map(move |z| {
                range(1).map(move |y| (z * self.size[1] as isize + y) * self.size[0] as isize)
            });
            let around =
                rows.flat_map(move |row| range(0).filter_map(move |x| home.checked_add_signed(row + x)));
            around.filter(move |&index| {
                self.delays.get(index).is_some_and(|&delay| delay != BLOCKED)
                    && distance(point, self.center(index)) <= reach
            })
        };
        let seen = |reach: f64| {
            within(reach * self.cell)
                .filter(|&index| in_sight(&self.scene, self.core, point, self.center(index)))
                .collect::<Vec<_>>()
        };
        [1.0, 2.5]
            .into_iter()
            .map(seen)
            .find(|cells| !cells.is_empty())
            .unwrap_or_else(|| within(slack).collect())
    }

    /// The field towards `target`, give or take `slack`, if its wave reaches `source`.
    pub fn flood(&self, target: Point, slack: f64, source: Point) -> Option<Field> {
        let (mut delays, mut costs) = (self.delays.clone(), vec![UNREACHED; self.delays.len()]);
        let mut open: Vec<u8> = delays.iter().map(|&delay| u8::from(delay != BLOCKED)).collect();
        let (mut wave, mut next) = (vec![0_u32; costs.len() + 1], vec![0_u32; costs.len() + 1]);
        let ((steps, faces), mut count) = (self.steps(), 0);
        for entry in self.entries(target, slack) {
            (wave[count], open[entry]) = (entry as u32, 0);
            count += 1;
        }
        // Waves that take the diagonals by turns make distances octagonal. Queueing has no branches.
        for time in 0..UNREACHED {
            let (steps, mut queued) = (if time % 2 == 0 { &steps[..faces] } else { &steps[..] }, 0);
            let mut ready = 0;
            for at in 0..count {
                let cell = wave[at];
                let waits = delays[cell as usize] > 0;
                delays[cell as usize] -= u8::from(waits);
                (next[queued], wave[ready]) = (cell, cell);
                queued += usize::from(waits);
                ready += usize::from(!waits);
            }
            for &cell in &wave[..ready] {
                costs[cell as usize] = time;
                for step in steps {
                    let neighbour = (cell as usize).wrapping_add_signed(*step);
                    next[queued] = neighbour as u32;
                    queued += usize::from(std::mem::take(&mut open[neighbour]));
                }
            }
            std::mem::swap(&mut wave, &mut next);
            count = queued;
            if count == 0 {
                break;
            }
        }
        self.entries(source, 0.0).iter().any(|&entry| costs[entry] != UNREACHED).then_some(Field { costs })
    }

    /// The length of the way from `point`, or `None` in a blocked or cut-off cell.
    #[inline]
    pub fn cost(&self, field: &Field, point: Point) -> Option<f64> {
        let cost = field.costs[self.index(point)];
        (cost != UNREACHED).then(|| f64::from(cost) * self.cell)
    }

    /// Points down the field from `from`, up to where the field ends.
    pub fn route(&self, field: &Field, from: Point, length: f64) -> Vec<Point> {
        let (steps, _) = self.steps();
        let lowest = |cells: &mut dyn Iterator<Item = usize>| cells.min_by_key(|&index| field.costs[index]);
        let first = lowest(&mut self.entries(from, 0.0).into_iter());
        let cells = std::iter::successors(first, |&at| {
            lowest(&mut steps.iter().map(|step| at.wrapping_add_signed(*step)))
                .filter(|&next| field.costs[next] < field.costs[at])
        });
        cells.take((length * self.per_cell).ceil() as usize).map(|index| self.center(index)).collect()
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
        clear = clear && from.swept_contact(&to, piece, 0.0).gap >= -crate::TOLERANCE
    });
    clear
}
