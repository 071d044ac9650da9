//! The way round the obstacles for a disc as wide as the vehicle, which guides the search with headings.
//!
//! This is the space exploration of Chen, Rickert and Knoll (2013): A* over free discs, whose steps are as long
//! as the discs are wide. Their centres lie on nested lattices, so a hash table finds those already seen. Its
//! work grows with the walls that it passes, and not with the area of the map.

use rustc_hash::FxHashMap;

use super::plane::Vec2;
use super::queue::Queue;
use super::task::Task;
use super::tuning::SEARCHING;
use crate::options::Budget;

/// More discs than this would take too much memory.
const MOST_DISCS: usize = 2_000_000;

struct Disc {
    cell: [i32; 2],
    /// The distance to the obstacles. Negative until it has been measured.
    radius: f32,
    cost: f32,
    parent: u32,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    /// Reached, but so narrow that it waits before it is expanded.
    Waiting,
    Closed,
}

struct Exploration<'a> {
    task: &'a Task<'a>,
    ends: [(Vec2, f64); 2],
    /// The finest lattice's first axis, and its spacing.
    axis: Vec2,
    spacing: f64,
    /// The radius that the vehicle needs, and the radius that it would like.
    needed: f64,
    wanted: f64,
    discs: Vec<Disc>,
    cells: FxHashMap<[i32; 2], u32>,
    queue: Queue,
}

/// The corners of a way from the start to the goal, with both of them.
pub(crate) fn corridor(task: &Task, budget: &Budget) -> Option<Vec<Vec2>> {
    let (from, to) = (task.start.frame.at, task.goal.frame.at);
    let (space, tuning) = (&task.space, task.tuning);
    let needed = tuning.passage * space.half_width + space.margin / 2.0;
    let wanted = needed + space.comfort + 0.3 * space.size();
    let ends = [from, to].map(|at| (at, space.distance(at, wanted)));
    if space.in_sight(from, to, 0.99 * ends[0].1.min(ends[1].1).max(needed)) {
        return Some(vec![from, to]);
    }
    let mut exploration = Exploration {
        task,
        ends,
        // Only a lattice along a narrow slot leads out of it.
        axis: if ends[0].1 < wanted { task.start.frame.ahead } else { Vec2::polar(tuning.lattice_angle) },
        spacing: (tuning.spacing * space.size()).max(1e-8 * space.extent()),
        needed,
        wanted,
        discs: Vec::with_capacity(1024),
        cells: FxHashMap::with_capacity_and_hasher(1024, Default::default()),
        queue: Queue::default(),
    };
    let chain = exploration.run(budget)?;
    Some(exploration.pull_taut(&chain))
}

/// Half the width of the neck between two overlapping discs.
fn neck(a: f64, b: f64, apart: f64) -> f64 {
    let along = (a * a - b * b + apart * apart) / (2.0 * apart);
    if along > 0.0 && along < apart { (a * a - along * along).max(0.0).sqrt() } else { a.min(b) }
}

impl Exploration<'_> {
    fn centre(&self, [i, j]: [i32; 2]) -> Vec2 {
        self.ends[0].0 + (Vec2::new(i.into(), j.into()) * self.spacing).turned(self.axis)
    }

    /// The radius needed at a point. An axle may be nearer to an obstacle than the vehicle's sides are.
    fn needed_at(&self, at: Vec2) -> f64 {
        let cramped = self.ends.iter().filter(|end| end.1 < self.needed);
        cramped.fold(self.needed, |least, end| least.min(0.99 * end.1 + 0.2 * (at - end.0).norm()))
    }

    /// The chain of discs from the start to the goal, as centres and radii.
    fn run(&mut self, budget: &Budget) -> Option<Vec<(Vec2, f64)>> {
        let (space, (goal, goal_room)) = (&self.task.space, self.ends[1]);
        let (trip, arrival) = ((goal - self.ends[0].0).norm(), self.task.goal_radius.unwrap_or(0.0));
        let widest = (SEARCHING.widest_disc * space.size()).max(trip / 20.0);
        let radius = space.distance(self.ends[0].0, widest) as f32;
        self.discs.push(Disc { cell: [0; 2], radius, cost: 0.0, parent: 0, state: State::Waiting });
        self.cells.insert([0; 2], 0);
        self.queue.push(0.0, 0);
        for turn in 1_usize.. {
            let (priority, index) = self.queue.pop()?;
            if self.discs.len() > MOST_DISCS || turn.is_multiple_of(1024) && !budget.allows() {
                break;
            }
            let disc = &self.discs[index];
            let (at, state) = (self.centre(disc.cell), disc.state);
            if state == State::Closed || state == State::Open && !self.reach(index, at, widest) {
                continue;
            }
            let (radius, left) = (f64::from(self.discs[index].radius), (goal - at).norm());
            let near = left < radius + self.spacing + 2.0 * space.radius;
            if left <= arrival || near && space.in_sight(at, goal, 0.8 * self.needed_at(goal)) {
                let parents =
                    std::iter::successors(Some(index), |&i| (i > 0).then(|| self.discs[i].parent as usize));
                let mut chain: Vec<_> =
                    parents.map(|i| (self.centre(self.discs[i].cell), self.discs[i].radius.into())).collect();
                chain.reverse();
                chain.push((goal, goal_room));
                return Some(chain);
            }
            let spare = (radius * radius - self.needed * self.needed).max(0.0).sqrt();
            let level = ((SEARCHING.disc_step * spare / self.spacing) as u32).clamp(1, 1 << 28).ilog2();
            // Most narrow discs only line a wall, so the wide ones get a head start.
            if state == State::Open && level < 2 {
                self.discs[index].state = State::Waiting;
                self.queue.push(
                    priority
                        + (SEARCHING.narrow_wait * space.size() + SEARCHING.narrow_wait_of_trip * trip)
                            / f64::from(1 + 2 * level),
                    index,
                );
            } else {
                self.expand(index, at, level);
            }
        }
        None
    }

    /// Measures a disc, and says whether the vehicle can get there from its parent.
    fn reach(&mut self, index: usize, at: Vec2, widest: f64) -> bool {
        let disc = &self.discs[index];
        if disc.cost.is_infinite() {
            return false;
        }
        let parent = &self.discs[disc.parent as usize];
        let (before, apart) = (f64::from(parent.radius), (self.centre(parent.cell) - at).norm());
        let (needed, disc) = (self.needed_at(at), &mut self.discs[index]);
        if disc.radius < 0.0 {
            disc.radius = self.task.space.distance(at, widest.min(before + apart)).max(0.0) as f32;
        }
        let radius = f64::from(disc.radius);
        if radius < needed {
            disc.state = State::Closed;
        } else if neck(before, radius, apart) < 0.9 * needed.min(before) {
            disc.cost = f32::INFINITY;
        } else {
            return true;
        }
        false
    }

    fn expand(&mut self, index: usize, at: Vec2, level: u32) {
        let disc = &mut self.discs[index];
        disc.state = State::Closed;
        let (cost, step) = (f64::from(disc.cost), 1 << level);
        let narrowness =
            ((self.wanted - f64::from(disc.radius)) / (self.wanted - self.needed)).clamp(0.0, 1.0);
        let [i, j] = disc.cell.map(|i| (i + step / 2) >> level << level);
        for cell in [-step, 0, step].into_iter().flat_map(|di| [-step, 0, step].map(|dj| [i + di, j + dj])) {
            let next = self.centre(cell);
            if self.task.space.within_bounds(next) < 0.0 {
                continue;
            }
            let cost = cost + (next - at).norm() * (1.0 + narrowness);
            let number = *self.cells.entry(cell).or_insert_with(|| {
                self.discs.push(Disc {
                    cell,
                    radius: -1.0,
                    cost: f32::INFINITY,
                    parent: 0,
                    state: State::Open,
                });
                self.discs.len() as u32 - 1
            }) as usize;
            let disc = &mut self.discs[number];
            if disc.state == State::Open && (cost as f32) < 0.999 * disc.cost {
                (disc.cost, disc.parent) = (cost as f32, index as u32);
                self.queue
                    .push(cost + self.task.tuning.corridor_greed * (self.ends[1].0 - next).norm(), number);
            }
        }
    }

    /// Keeps only the discs at which the way must bend, if it is to be as roomy as the discs that it skips.
    fn pull_taut(&self, chain: &[(Vec2, f64)]) -> Vec<Vec2> {
        let sees = |from: usize, to: usize| {
            let radius = chain[from..=to].iter().fold(self.wanted, |least, disc| least.min(disc.1));
            self.task.space.in_sight(
                chain[from].0,
                chain[to].0,
                (0.97 * radius).max(self.needed.min(0.999 * radius)),
            )
        };
        let (mut corners, mut from) = (vec![chain[0].0], 0);
        while from + 1 < chain.len() {
            let (mut seen, mut hidden, mut stride) = (from + 1, chain.len(), 4);
            while seen + 1 < hidden {
                let trial =
                    if hidden == chain.len() { (seen + stride).min(hidden - 1) } else { (seen + hidden) / 2 };
                *(if sees(from, trial) { &mut seen } else { &mut hidden }) = trial;
                stride *= 2;
            }
            from = seen;
            corners.push(chain[from].0);
        }
        corners
    }
}
