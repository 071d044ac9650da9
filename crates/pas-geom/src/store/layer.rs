//! A list of obstacles, as still parts and as parts that move together.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::index::{Extent, Index};
use crate::shape::vector::{Vector, max, min, minus, plus, scaled};
use crate::shape::{Bounds, Part};

#[inline(always)]
fn extent(bounds: Bounds, span: [f64; 2]) -> Extent {
    let Bounds { low, high } = bounds;
    [[low[0], high[0]], [low[1], high[1]], [low[2], high[2]], span]
}

/// Visits those of `count` items that may overlap `region`. The index is built when it is first of use.
#[inline(always)]
fn near(
    index: &OnceLock<Index>,
    (count, axes): (usize, usize),
    extent_of: impl Fn(usize) -> Extent,
    region: Extent,
    mut visit: impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let is_selective = count > 1 && region[0][1] < f64::INFINITY;
    let mut found =
        is_selective.then(|| index.get_or_init(|| Index::new(count, axes, extent_of)).near(region));
    let mut all = 0..count;
    while let Some(item) = if let Some(found) = &mut found { found.next() } else { all.next() } {
        visit(item)?;
    }
    ControlFlow::Continue(())
}

/// Parts that keep their places among each other.
#[derive(Debug)]
pub(crate) struct Group {
    pub parts: Vec<Part>,
    pub bounds: Bounds,
    dims: usize,
    index: OnceLock<Index>,
}

impl Group {
    fn new(parts: Vec<Part>, dims: usize) -> Self {
        let bounds = parts.iter().map(Part::bounds).fold(Bounds::EMPTY, Bounds::union);
        Self { parts, bounds, dims, index: OnceLock::new() }
    }

    /// Visits the parts whose boxes overlap `region`, and a few others.
    #[inline(always)]
    pub fn near<'a>(
        &'a self,
        region: Bounds,
        mut visit: impl FnMut(&'a Part) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let extent_of = |part: usize| extent(self.parts[part].bounds(), [0.0; 2]);
        let size = (self.parts.len(), self.dims);
        near(
            &self.index,
            size,
            extent_of,
            extent(region, [0.0; 2]),
            #[inline(always)]
            |part| visit(&self.parts[part]),
        )
    }
}

/// What is added to an obstacle's place as time passes.
#[derive(Clone, Debug, PartialEq)]
pub enum Course {
    /// This much each second, for ever.
    Velocity(Vector),
    /// Offsets at rising times. It runs straight between them, and rests before the first and after the last.
    Path(Vec<(f64, Vector)>),
}

/// A span of time in which a group moves evenly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    group: usize,
    pub span: [f64; 2],
    time: f64,
    offset: Vector,
    pub velocity: Vector,
}

impl Leg {
    #[inline(always)]
    pub fn offset(&self, time: f64) -> Vector {
        plus(self.offset, scaled(self.velocity, time - self.time))
    }

    /// The box around all that `bounds` passes through.
    fn swept(&self, bounds: Bounds) -> Bounds {
        let end = |time: f64| {
            let offset = self.offset(time);
            bounds
                .shifted([0, 1, 2].map(|i| if self.velocity[i] == 0.0 { self.offset[i] } else { offset[i] }))
        };
        end(self.span[0]).union(end(self.span[1]))
    }
}

/// Obstacles that share one clock.
#[derive(Debug)]
pub struct Layer {
    pub(crate) still: Group,
    pub(crate) moving: Vec<Group>,
    legs: Vec<Leg>,
    index: OnceLock<Index>,
}

impl Layer {
    /// The parts of the still obstacles, and those of each moving one, in `dims` dimensions.
    pub fn new(dims: usize, still: Vec<Part>, moving: Vec<(Vec<Part>, Course)>) -> Self {
        let (mut groups, mut legs) = (Vec::new(), Vec::new());
        for (parts, course) in moving.into_iter().filter(|(parts, _)| !parts.is_empty()) {
            let group = groups.len();
            groups.push(Group::new(parts, dims));
            let mut leg =
                |span, (time, offset), velocity| legs.push(Leg { group, span, time, offset, velocity });
            match course {
                Course::Velocity(velocity) => {
                    leg([f64::NEG_INFINITY, f64::INFINITY], (0.0, [0.0; 3]), velocity)
                }
                Course::Path(rows) => {
                    let (first, last) = (rows[0], rows[rows.len() - 1]);
                    leg([f64::NEG_INFINITY, first.0], first, [0.0; 3]);
                    for &[from, to] in rows.array_windows() {
                        leg([from.0, to.0], from, scaled(minus(to.1, from.1), (to.0 - from.0).recip()));
                    }
                    leg([last.0, f64::INFINITY], last, [0.0; 3]);
                }
            }
        }
        Self { still: Group::new(still, dims), moving: groups, legs, index: OnceLock::new() }
    }

    /// The time after which nothing moves. It may be infinite either way.
    pub(crate) fn settles(&self) -> f64 {
        self.legs
            .iter()
            .filter(|leg| leg.velocity != [0.0; 3])
            .map(|leg| leg.span[1])
            .fold(f64::NEG_INFINITY, max)
    }

    /// The parts that have stopped for good by `time`, where they stop.
    pub(crate) fn stopped(&self, time: f64) -> impl Iterator<Item = Part> {
        let is_last =
            move |leg: &&Leg| leg.velocity == [0.0; 3] && leg.span[0] <= time && leg.span[1] == f64::INFINITY;
        self.legs.iter().filter(is_last).flat_map(|leg| {
            let parts = self.moving[leg.group].parts.iter();
            parts.map(|part| Part { center: plus(part.center, leg.offset), ..part.clone() })
        })
    }

    /// Each moving obstacle's number, and the box around all that it ever passes through, a leg at a time.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (usize, Bounds)> {
        self.legs.iter().map(|leg| {
            let group = &self.moving[leg.group];
            (group.parts[0].obstacle, leg.swept(group.bounds))
        })
    }

    /// Visits the legs on which a group comes into `region` within `times`, each with its share of `times`.
    #[inline(always)]
    pub(crate) fn legs_near(
        &self,
        region: Bounds,
        times: [f64; 2],
        mut visit: impl FnMut(&Group, &Leg, [f64; 2]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let extent_of = |leg: usize| {
            let leg = &self.legs[leg];
            extent(leg.swept(self.moving[leg.group].bounds), leg.span)
        };
        near(
            &self.index,
            (self.legs.len(), 4),
            extent_of,
            extent(region, times),
            #[inline(always)]
            |leg| {
                let leg = &self.legs[leg];
                let (group, shared) =
                    (&self.moving[leg.group], [max(times[0], leg.span[0]), min(times[1], leg.span[1])]);
                // A moment at which one leg ends belongs to the next.
                let meets = if times[0] < times[1] {
                    shared[0] < shared[1]
                } else {
                    (leg.span[0]..leg.span[1]).contains(&times[0])
                };
                let at = |time| group.bounds.shifted(leg.offset(time));
                if meets && at(shared[0]).union(at(shared[1])).overlaps(&region) {
                    visit(group, leg, shared)?;
                }
                ControlFlow::Continue(())
            },
        )
    }
}
