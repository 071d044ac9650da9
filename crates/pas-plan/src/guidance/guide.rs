//! Estimates: how far a state is from either root, which cell it is in, and what it is near.

use pas_dyn::{Kind, MAX_COMPONENTS, wrap_angle};
use pas_param::geom::{Shape, World};

use super::field::{Field, Grid, Layout, Point, distance, in_sight};
use crate::options::Rng;
use crate::problem::{Problem, Scales};

/// The two trees. Each is guided towards the other's root.
pub(crate) const FORWARD: usize = 0;
pub(crate) const BACKWARD: usize = 1;

/// The cells of the first grid in the plane and in space, and of the finest.
const FIRST_CELLS: [usize; 2] = [1400, 6000];
const MAX_CELLS: usize = 300_000;

/// How much the rest of the state counts in an estimate, beside the way to travel.
const REST_WEIGHT: f64 = 0.1;

pub(crate) struct Guide<'a> {
    problem: &'a Problem,
    still: World,
    scales: &'a Scales,
    /// The axes along which the robot is carried.
    dims: usize,
    per_span: Vec<f64>,
    /// `per_span`, but zero for what the goal leaves free.
    per_goal_span: Vec<f64>,
    grid: Option<Grid>,
    fields: [Option<Field>; 2],
    /// Whether the robot moves through a workspace, to a goal that is one place in it.
    pub has_routes: bool,
    /// Whether the grid has been built, or found to be of no use.
    mapped: bool,
    episode: usize,
}

impl<'a> Guide<'a> {
    pub fn new(problem: &'a Problem, scales: &'a Scales, episode: usize) -> Self {
        let (model, goal) = (problem.model(), problem.goal());
        let per_span: Vec<_> = scales.span.iter().map(|span| span.recip()).collect();
        let per_goal_span: Vec<_> = (0..per_span.len())
            .map(|i| if goal.weight(model, i) > 0.0 { per_span[i] } else { 0.0 })
            .collect();
        let (carriers, dims) = (&scales.locator.carriers, scales.locator.carriers.len());
        let has_routes = dims >= 2 && carriers.iter().all(|&i| per_goal_span[i] > 0.0);
        let mapped = !has_routes || problem.scene().world().bounds().is_none();
        Self {
            problem,
            still: problem.scene().world().still(),
            scales,
            dims,
            per_span,
            per_goal_span,
            grid: None,
            fields: [None, None],
            has_routes,
            mapped,
            episode,
        }
    }

    #[inline]
    pub fn position(&self, x: &[f64]) -> Point {
        self.scales.locator.locate(x)
    }

    /// Builds the field to the goal if that is still to do, and says whether the estimates have changed.
    pub fn map(&mut self, rng: &mut Rng) -> bool {
        if !std::mem::replace(&mut self.mapped, true) {
            (self.grid, self.fields[FORWARD]) = self.survey(rng).unzip();
            return self.grid.is_some();
        }
        false
    }

    /// The coarsest grid that joins the goal to the start, and its field. Later episodes use finer
    /// grids, and roughen them to try other routes.
    fn survey(&self, rng: &mut Rng) -> Option<(Grid, Field)> {
        let episode = self.episode;
        let _span = tracing::trace_span!("guidance").entered();
        let (problem, goal) = (self.problem, self.problem.goal());
        let gearing = self.scales.locator.gearing(problem.target());
        let slack = goal.tolerance
            / gearing.map(|(i, gearing)| goal.weight(problem.model(), i) / gearing).fold(0.0, f64::max);
        let (start, end) = (self.position(problem.start()), self.position(problem.target()));
        let coarsest = FIRST_CELLS[self.dims - 2] << (episode / 2 % 4);
        // Each refinement also looks further afield. If none joins the ends, a hopeful grid may.
        let refinements =
            (0..).map(|level| 3_usize.pow(level)).take_while(|factor| coarsest * factor <= MAX_CELLS);
        for (hopeful, factor) in [false, true]
            .into_iter()
            .skip(usize::from(episode % 16 >= 14))
            .flat_map(|hopeful| refinements.clone().map(move |factor| (hopeful, factor)))
        {
            let (low, high) = self.window((factor << (episode / 8 % 8)) as f64);
            let layout = Layout { low, high, cells: coarsest * factor, hopeful };
            let mut grid = Grid::new(
                problem.scene(),
                problem.model().spec().bodies[self.scales.locator.body()],
                layout,
            )?;
            if episode >= 2 {
                grid.roughen(rng);
            }
            if let Some(field) = grid.flood(end, slack, start) {
                return Some((grid, field));
            }
        }
        None
    }

    /// The part of the workspace worth mapping: what lies within `widen` times the trip of its ends, and
    /// not far beyond the last obstacle.
    fn window(&self, widen: f64) -> (Point, Point) {
        let (scene, spare) = (self.problem.scene(), 3.0 * self.scales.reach);
        let ends = [self.problem.start(), self.problem.target()].map(|x| self.position(x));
        let reach = widen * (2.0 * distance(ends[0], ends[1]) + spare);
        let bounds = scene.world().bounds();
        let side = |axis: usize, sign: f64, wall: f64| {
            let end = (sign * ends[0][axis]).max(sign * ends[1][axis]);
            let last = bounds.map_or(end, |bounds| (sign * bounds.low[axis]).max(sign * bounds.high[axis]));
            sign * if sign * wall < end + spare {
                sign * wall
            } else {
                (last.max(end) + spare).min(end + reach).min(sign * wall)
            }
        };
        let corner = |walls: &[f64], sign| {
            [0, 1, 2].map(|axis| walls.get(axis).map_or(0.0, |&wall| side(axis, sign, wall)))
        };
        (corner(scene.min(), -1.0), corner(scene.max(), 1.0))
    }

    /// Builds the field back to the start, if there is a grid.
    pub fn map_backward(&mut self) {
        let (start, goal) = (self.position(self.problem.start()), self.position(self.problem.target()));
        self.fields[BACKWARD] = self.grid.as_ref().and_then(|grid| grid.flood(start, 0.0, goal));
    }

    /// The estimated horizons from `x` to the root that tree `side` is making for. `None` if the grid
    /// knows no way from there.
    #[inline]
    pub fn to_go(&self, side: usize, x: &[f64]) -> Option<f32> {
        let (root, per_span) = if side == FORWARD {
            (self.problem.target(), &self.per_goal_span)
        } else {
            (self.problem.start(), &self.per_span)
        };
        let travel = match (&self.grid, &self.fields[side]) {
            (Some(grid), Some(field)) => grid.cost(field, self.position(x))? / self.scales.reach,
            _ => self
                .scales
                .locator
                .carriers
                .iter()
                .map(|&i| ((x[i] - root[i]) * per_span[i]).powi(2))
                .sum::<f64>()
                .sqrt(),
        };
        let kinds = &self.problem.model().spec().states;
        let mut rest = 0.0;
        for i in (0..x.len()).filter(|i| per_span[*i] > 0.0 && !self.scales.locator.carriers.contains(i)) {
            let off = if kinds[i].kind == Kind::Angle { wrap_angle(x[i] - root[i]) } else { x[i] - root[i] };
            rest += (off * per_span[i]).powi(2);
        }
        Some((travel * travel + REST_WEIGHT * rest).sqrt() as f32)
    }

    /// A hash of the coarse cell of the state space that holds `x`.
    #[inline]
    pub fn cell(&self, x: &[f64]) -> usize {
        let kinds = &self.problem.model().spec().states;
        let mut hash = 0_u32;
        for i in 0..x.len() {
            let (value, cells_per_span) = match kinds[i].kind {
                _ if self.scales.travels[i] => (x[i] - self.problem.start()[i], 3.0),
                Kind::Angle => (wrap_angle(x[i]), 2.0),
                _ => (x[i], 1.0),
            };
            hash = (hash ^ (value * self.per_span[i] * cells_per_span + 4096.5) as i32 as u32)
                .wrapping_mul(0x9E37_79B1)
                .rotate_left(15);
        }
        hash as usize
    }

    /// Coordinates in which the Euclidean distance between two states is their gap, in spans.
    pub fn embed(&self, x: &[f64], out: &mut Vec<f32>) {
        let (spec, start) = (self.problem.model().spec(), self.problem.start());
        let mut offset = [0.0; MAX_COMPONENTS];
        self.problem.model().difference(x, self.problem.target(), &mut offset);
        out.clear();
        for i in 0..start.len() {
            if spec.states[i].kind == Kind::Angle {
                let (sin, cos) = (offset[i] as f32).sin_cos();
                out.extend([sin, cos].map(|value| value * self.per_span[i] as f32));
            } else {
                out.push(
                    (offset[i] * self.per_span[i] * if self.scales.travels[i] { 1.5 } else { 1.0 }) as f32,
                );
            }
        }
    }

    /// Whether the robot's core can move straight between the positions of two states.
    pub fn in_sight(&self, from: &[f64], to: &[f64]) -> bool {
        let Some(body) =
            self.problem.model().spec().bodies.get(self.scales.locator.body()).filter(|_| self.dims >= 2)
        else {
            return true;
        };
        in_sight(&self.still, &Shape::ball(body.inner_radius()), self.position(from), self.position(to))
    }

    /// Positions from `x` to the goal's, round the obstacles if the grid knows how.
    pub fn trail(&self, x: &[f64]) -> impl Iterator<Item = Point> {
        let (from, map) = (self.position(x), self.grid.as_ref().zip(self.fields[FORWARD].as_ref()));
        let cells = map.into_iter().flat_map(move |(grid, field)| grid.descend(field, from));
        cells.chain([self.position(self.problem.target())])
    }

    /// The goal state, moved back to about `length` along the way there from `x`.
    pub fn ahead(&self, x: &[f64], length: f64) -> Vec<f64> {
        let mut target = self.problem.target().to_vec();
        if let Some(point) =
            self.grid.as_ref().and_then(|grid| self.trail(x).take(grid.cells_in(length)).last())
        {
            self.scales.locator.carry(&mut target, point);
        }
        target
    }

    /// The [`trail`](Self::trail) with its start, smoothed.
    pub fn route(&self, from: &[f64]) -> Vec<Point> {
        let mut route: Vec<_> = [self.position(from)].into_iter().chain(self.trail(from)).collect();
        if self.grid.is_none() {
            return route;
        }
        route.dedup_by(|a, b| distance(*a, *b) == 0.0);
        for _ in 0..2 {
            for k in 1..route.len().saturating_sub(1) {
                route[k] = [0, 1, 2]
                    .map(|axis| (route[k - 1][axis] + 2.0 * route[k][axis] + route[k + 1][axis]) / 4.0);
            }
        }
        route
    }
}
