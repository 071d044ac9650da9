//! Other robots' plans as obstacles, indexed in space and time.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::index::Scale;
use super::ones;
use crate::shape::vector::{flat, max, plus};
use crate::shape::{Bounds, Core, Form, Hull, Part, Place, Shape};
use crate::sweep::Sweep;

/// The steps that share one table.
const WINDOW: usize = 16;

/// One body of a robot, at each state of its plan. It rests at the last.
#[derive(Clone, Debug)]
pub struct Track {
    pub(crate) shape: Shape,
    /// A ball or a polygon in its own frame.
    pub(crate) part: Part,
    places: Vec<Place>,
    strays: Vec<f64>,
    pub(crate) vanishes: bool,
}

impl Track {
    /// `places` must not be empty. During each step, the true body is within that step's entry of `strays` of
    /// the even [`Motion`](crate::Motion). Missing entries are zero.
    pub fn new(shape: Shape, places: Vec<Place>, strays: Vec<f64>) -> Self {
        assert!(!places.is_empty(), "a track has at least one place");
        let part = match shape.form {
            Form::Polygon => Part::of_hull(Arc::<Hull>::new(shape.hull), [0.0; 3], shape.radius, 0),
            _ => Part::ball([0.0; 3], shape.radius, 0),
        };
        Self { shape, part, places, strays, vanishes: false }
    }

    /// A body that holds `place` for so many steps, and is then gone.
    pub fn reservation(shape: Shape, place: Place, steps: usize) -> Self {
        Self { vanishes: true, ..Self::new(shape, vec![place; steps + 1], Vec::new()) }
    }

    /// The body at its last place.
    fn last_part(&self) -> Part {
        let place = self.places[self.steps()];
        match self.shape.form {
            Form::Ball => Part { center: place.center, ..self.part.clone() },
            Form::Capsule => {
                Part { core: Core::Rod, center: place.center, half: place.axis, ..self.part.clone() }
            }
            Form::Polygon => {
                let corners: Vec<_> =
                    self.shape.corners(&place).map(|arm| flat(plus(place.center, arm))).collect();
                Part::polygon(&corners, self.shape.radius, 0)
            }
        }
    }

    pub(crate) fn steps(&self) -> usize {
        self.places.len() - 1
    }

    /// The body's motion during a step, and how far it strays from that.
    #[inline(always)]
    pub(crate) fn step(&self, step: usize) -> (Sweep<'_>, f64) {
        let [from, to] = [step, step + 1].map(|k| self.places[k.min(self.steps())]);
        (Sweep { shape: &self.shape, from, to }, self.strays.get(step).copied().unwrap_or(0.0))
    }

    fn bounds(&self, window: usize) -> Bounds {
        let steps = (window * WINDOW).min(self.steps())..((window + 1) * WINDOW).min(self.steps() + 1);
        steps
            .map(|step| self.step(step))
            .fold(Bounds::EMPTY, |all, (sweep, stray)| all.union(sweep.bounds().grown(stray)))
    }
}

/// For x and y, the tracks that are in each slab during a window of time.
type Table = [[u64; 64]; 2];

/// Up to 64 tracks, each with its robot's number. In the last table they are all at rest.
#[derive(Clone, Debug)]
struct Block {
    tracks: [Option<(usize, Arc<Track>)>; 64],
    tables: Vec<Table>,
}

/// The plans of a fleet. Clones share their data, and a change copies only the block of 64 that it touches.
#[derive(Clone, Debug)]
pub struct Traffic {
    pub(crate) dt: f64,
    scales: [Scale; 2],
    blocks: Vec<Arc<Block>>,
}

impl Traffic {
    /// No robots yet, in a workspace from `min` to `max`. Their plans start at time 0 and have steps of `dt`.
    pub fn new(min: &[f64], max: &[f64], dt: f64) -> Self {
        let scale = |axis| Scale::new(*min.get(axis).unwrap_or(&0.0), *max.get(axis).unwrap_or(&0.0));
        Self { dt, scales: [scale(0), scale(1)], blocks: Vec::new() }
    }

    fn tracks(&self) -> impl Iterator<Item = &Track> {
        self.blocks.iter().flat_map(|block| block.tracks.iter().flatten().map(|(_, track)| &**track))
    }

    /// The number of bodies.
    pub fn len(&self) -> usize {
        self.tracks().count()
    }

    /// Whether there is no body.
    pub fn is_empty(&self) -> bool {
        self.tracks().next().is_none()
    }

    /// The time at which the last robot comes to rest.
    pub(crate) fn settles(&self) -> f64 {
        self.tracks().map(|track| track.steps() as f64 * self.dt).fold(f64::NEG_INFINITY, max)
    }

    /// The bodies that have stopped for good by `time`, with their robots' numbers.
    pub(crate) fn stopped(&self, time: f64) -> impl Iterator<Item = (usize, Part)> {
        let tracks = self.blocks.iter().flat_map(|block| block.tracks.iter().flatten());
        tracks
            .filter(move |(_, track)| !track.vanishes && track.steps() as f64 * self.dt <= time)
            .map(|(robot, track)| (*robot, track.last_part()))
    }

    /// Adds one body of robot number `robot`.
    pub fn insert(&mut self, robot: usize, track: Arc<Track>) {
        let vacancy = |(number, block): (usize, &Arc<Block>)| {
            Some((number, block.tracks.iter().position(Option::is_none)?))
        };
        let (block, slot) = self.blocks.iter().enumerate().find_map(vacancy).unwrap_or_else(|| {
            self.blocks.push(Arc::new(Block { tracks: [const { None }; 64], tables: vec![[[0; 64]; 2]] }));
            (self.blocks.len() - 1, 0)
        });
        let block = Arc::make_mut(&mut self.blocks[block]);
        let (windows, resting) = (track.steps().div_ceil(WINDOW) + 1, block.tables[block.tables.len() - 1]);
        block.tables.resize(windows.max(block.tables.len()), resting);
        for (window, table) in block.tables.iter_mut().enumerate() {
            let bounds = track.bounds(window);
            for (axis, scale) in self.scales.into_iter().enumerate() {
                (scale.slab(bounds.low[axis])..=scale.slab(bounds.high[axis]))
                    .for_each(|slab| table[axis][slab] |= 1 << slot);
            }
        }
        block.tracks[slot] = Some((robot, track));
    }

    /// Removes every body of robot number `robot`.
    pub fn remove(&mut self, robot: usize) {
        for block in &mut self.blocks {
            let is_its = |slot: &usize| block.tracks[*slot].as_ref().is_some_and(|track| track.0 == robot);
            let slots = (0..64).filter(is_its).fold(0_u64, |slots, slot| slots | 1 << slot);
            if slots != 0 {
                let block = Arc::make_mut(block);
                ones(slots).for_each(|slot| block.tracks[slot] = None);
                block
                    .tables
                    .as_flattened_mut()
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|word| *word &= !slots);
            }
        }
    }

    /// Visits the tracks that may be in `region` from step `first` to step `last`, with their robots' numbers.
    #[inline(always)]
    pub(crate) fn near(
        &self,
        region: Bounds,
        [first, last]: [usize; 2],
        mut visit: impl FnMut(usize, &Track) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let slabs =
            [0, 1].map(|axis| [region.low[axis], region.high[axis]].map(|at| self.scales[axis].slab(at)));
        for block in &self.blocks {
            let [first, last] = [first, last].map(|step| (step / WINDOW).min(block.tables.len() - 1));
            let along = |table: &Table, axis: usize| {
                (slabs[axis][0]..slabs[axis][1] + 1).fold(0, |all, slab| all | table[axis][slab])
            };
            let hits = block.tables[first..=last]
                .iter()
                .fold(0, |hits, table| hits | along(table, 0) & along(table, 1));
            for (robot, track) in ones(hits).filter_map(|slot| block.tracks[slot].as_ref()) {
                visit(*robot, track)?;
            }
        }
        ControlFlow::Continue(())
    }
}
