//! The paper's planar scenes: discs of one radius in a square, as the centres of the discs.

use pas_plan::{Goal, Obstacle, Problem, Scene, robots};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Point = [f64; 2];

pub const SIDE: f64 = 10.0;
pub const RADIUS: f64 = 0.6;
pub const MARGIN: f64 = 0.1;
/// The numbers of discs that the planner is timed at.
pub const DENSITIES: [usize; 6] = [4, 12, 20, 25, 36, 56];
/// How far a random disc's edge stays from the start and the goal.
const END_CLEARANCE: f64 = 0.6;
/// The width, beyond the margin, of the way through that a random field must leave.
const CORRIDOR: f64 = 0.1;
/// The spacing of the grid on which that way is looked for.
const CELL: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Field {
    pub start: Point,
    pub goal: Point,
    pub discs: Vec<Point>,
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

impl Field {
    /// Uniform discs, which may overlap, drawn again until they leave a corridor from corner to corner.
    pub fn random(count: usize, seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed ^ ((count as u64) << 32));
        let (start, goal) = ([1.0, 1.0], [9.0, 9.0]);
        loop {
            let discs =
                std::iter::repeat_with(|| [(); 2].map(|()| rng.random_range(0.0..SIDE))).filter(|&centre| {
                    distance(centre, start).min(distance(centre, goal)) > RADIUS + END_CLEARANCE
                });
            let field = Self { start, goal, discs: discs.take(count).collect() };
            if field.has_corridor() {
                return field;
            }
        }
    }

    /// A wall of discs with one gap, 0.4 m wide after the margin.
    pub fn narrow_passage() -> Self {
        let heights = [0.1, 1.1, 2.1, 3.1, 4.1, 5.1, 6.9, 7.9, 8.9, 9.9];
        Self { start: [1.0, 2.0], goal: [9.0, 2.0], discs: heights.map(|y| [5.0, y]).to_vec() }
    }

    /// A U around the goal, open on the side away from the start.
    pub fn bug_trap() -> Self {
        let back = [3.0, 4.0, 5.0, 6.0, 7.0].map(|y| [4.5, y]);
        let sides = [3.0, 7.0].into_iter().flat_map(|y| [5.5, 6.5, 7.5].map(|x| [x, y]));
        Self { start: [1.0, 5.0], goal: [6.0, 5.0], discs: back.into_iter().chain(sides).collect() }
    }

    /// The double integrator's trip across the field, to within 0.5 m of the goal at any speed.
    pub fn problem(&self) -> anyhow::Result<Problem> {
        let discs = self.discs.iter().map(|centre| Obstacle::sphere(centre, RADIUS)).collect();
        let scene = Scene::new(&[0.0; 2], &[SIDE; 2], MARGIN, discs)?;
        let [start, goal] = [self.start, self.goal].map(|[x, y]| [x, y, 0.0, 0.0]);
        let goal = Goal::new(&goal).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.5);
        Ok(Problem::new(robots::build("double_integrator", &[])?, scene, &start, goal)?)
    }

    /// Flood-fills a grid of the field with the discs and the walls grown by half a corridor.
    fn has_corridor(&self) -> bool {
        let cell_of = |value: f64| (value / CELL).round() as usize;
        let (last, wall) = (cell_of(SIDE), (CORRIDOR / 2.0 / CELL).ceil() as usize);
        let inside = |index: usize| (wall..=last - wall).contains(&index);
        let mut free: Vec<Vec<bool>> =
            (0..=last).map(|i| (0..=last).map(|j| inside(i) && inside(j)).collect()).collect();
        let reach = RADIUS + MARGIN + CORRIDOR / 2.0;
        for &disc in &self.discs {
            let [columns, rows] =
                disc.map(|centre| cell_of(centre - reach)..=cell_of(centre + reach).min(last));
            for (i, j) in columns.flat_map(|i| rows.clone().map(move |j| (i, j))) {
                free[i][j] &= distance([i as f64 * CELL, j as f64 * CELL], disc) >= reach;
            }
        }
        let mut stack = vec![self.start.map(cell_of)];
        while let Some([i, j]) = stack.pop() {
            if [i, j] == self.goal.map(cell_of) {
                return true;
            }
            let neighbours = [[i - 1, j], [i, j - 1], [i + 1, j], [i, j + 1]];
            stack.extend(neighbours.into_iter().filter(|&[i, j]| std::mem::take(&mut free[i][j])));
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corridor_is_found_until_the_gap_is_closed() {
        let mut field = Field::narrow_passage();
        assert!(field.has_corridor());
        field.discs.push([5.0, 6.0]);
        assert!(!field.has_corridor());
    }
}
