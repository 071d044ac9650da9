//! Each kind of obstacle as still parts, and a body's motion as seen from them.

use std::ops::ControlFlow::{self, Continue};

use super::World;
use crate::shape::vector::{
    Point, Turn, UNTURNED, Vector, angle_between, blend, cross, flat, max, min, minus, norm, plus, scaled,
    turn_between, unturned,
};
use crate::shape::{Bounds, Core, Form, Part, Place};
use crate::store::Map;
use crate::sweep::Sweep;

/// A map is searched along a motion in stretches of about this many cells.
const STRETCH: f64 = 48.0;

/// The frame in which a part is still, during a stretch of a body's motion.
#[derive(Clone, Copy)]
pub(super) struct View {
    /// Where the stretch starts and ends in the whole motion.
    pub along: [f64; 2],
    /// The frame's turn at those moments.
    pub turns: [Turn; 2],
    pub velocity: Vector,
    /// How fast the frame turns about its origin.
    pub spin: f64,
    /// How far the true relative motion can be from the even one.
    pub stray: f64,
    pub obstacle: Option<usize>,
}

impl View {
    pub const STILL: Self = Self {
        along: [0.0, 1.0],
        turns: [UNTURNED; 2],
        velocity: [0.0; 3],
        spin: 0.0,
        stray: 0.0,
        obstacle: None,
    };

    #[inline(always)]
    pub fn turn(&self, along: f64) -> Turn {
        if self.turns[0] == self.turns[1] {
            self.turns[0]
        } else {
            turn_between(self.turns[0], self.turns[1], along)
        }
    }

    /// The stretch of `sweep`, in a frame whose origin moves between `origins`.
    #[inline(always)]
    fn of<'a>(&self, sweep: &Sweep<'a>, origins: [Vector; 2]) -> Sweep<'a> {
        Sweep { shape: sweep.shape, from: self.end(sweep, 0, origins[0]), to: self.end(sweep, 1, origins[1]) }
    }

    #[inline(always)]
    fn end(&self, sweep: &Sweep, end: usize, origin: Vector) -> Place {
        let (Place { center, axis }, turn) = (sweep.place(self.along[end]), self.turns[end]);
        Place { center: unturned(minus(center, origin), turn), axis: unturned(axis, turn) }
    }
}

/// What is done with each part.
pub(super) trait Visit: FnMut(&Sweep, &Part, &View) -> ControlFlow<()> {}
impl<F: FnMut(&Sweep, &Part, &View) -> ControlFlow<()>> Visit for F {}

/// Where `shared` lies within `times`.
#[inline(always)]
fn share(times: [f64; 2], shared: [f64; 2]) -> [f64; 2] {
    if times == shared { [0.0, 1.0] } else { shared.map(|time| (time - times[0]) / (times[1] - times[0])) }
}

impl World {
    /// Visits every part that the body may come within `reach` of.
    #[inline(always)]
    pub(super) fn visit(
        &self,
        sweep: &Sweep,
        times: [f64; 2],
        reach: f64,
        mut visit: impl Visit,
    ) -> ControlFlow<()> {
        self.visit_still(
            sweep,
            reach,
            #[inline(always)]
            |part| visit(sweep, part, &View::STILL),
        )?;
        if let Some(map) = &self.map {
            self.visit_map(map, sweep, reach, &mut visit)?;
        }
        if self.moves { self.visit_moving(sweep, times, reach, &mut visit) } else { Continue(()) }
    }

    #[inline(always)]
    #[allow(clippy::redundant_closure, reason = "a reference to a closure is not inlined")]
    pub(super) fn visit_still(
        &self,
        sweep: &Sweep,
        reach: f64,
        mut visit: impl FnMut(&Part) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (layer, _) in &self.layers {
            layer.still.near(
                sweep.bounds().grown(reach),
                #[inline(always)]
                |part| visit(part),
            )?;
        }
        Continue(())
    }

    /// A rectangle of the map's cells, in the map's own frame.
    #[inline(always)]
    pub(super) fn map_part(&self, [low, high]: [Point; 2]) -> Part {
        let half = [(high[0] - low[0]) / 2.0, (high[1] - low[1]) / 2.0, 0.0];
        let center = [low[0] + half[0], low[1] + half[1], 0.0];
        Part { core: Core::Aligned, center, half, radius: self.margin, solid: 0.0, obstacle: Self::MAP }
    }

    /// Visits the map's obstacles in `region`, both in the world's frame.
    pub(super) fn map_parts(&self, map: &Map, region: Bounds, mut visit: impl FnMut(Part)) {
        let origin = map.to_world([0.0; 3]);
        let local = region.shifted(scaled(origin, -1.0)).turned([map.turn[0], -map.turn[1]]);
        _ = map.rectangles(local, |corners| {
            let part = self.map_part(corners);
            let core = if map.turn == UNTURNED { Core::Aligned } else { Core::Turned(map.turn) };
            visit(Part { core, center: map.to_world(part.center), ..part });
            Continue(())
        });
    }

    #[inline]
    pub(super) fn visit_map(
        &self,
        map: &Map,
        sweep: &Sweep,
        reach: f64,
        visit: &mut impl Visit,
    ) -> ControlFlow<()> {
        let (origin, shift) = (map.origin(), sweep.shift());
        let across =
            min(shift[0].abs(), shift[1].abs()) + map.turn[1].abs() * (shift[0].abs() + shift[1].abs());
        let longest = max(STRETCH * map.resolution(), 2.0 * (sweep.shape.arm + reach));
        let stretches = if across < longest { 1 } else { min(across / longest + 1.0, 4096.0) as u32 };
        for stretch in 0..stretches {
            let along = if stretches == 1 {
                [0.0, 1.0]
            } else {
                [0, 1].map(|end| f64::from(stretch + end) / f64::from(stretches))
            };
            // A stretch's heading is only nearly where the even motion has it.
            let stray = if stretches == 1 { 0.0 } else { sweep.unevenness() };
            let view = View { along, turns: [map.turn; 2], stray, ..View::STILL };
            let local = view.of(sweep, [[origin[0], origin[1], 0.0]; 2]);
            let region = local.bounds().grown(max(reach + self.margin, 0.0) + stray + 1e-9);
            map.rectangles(
                region,
                #[inline(always)]
                |corners| visit(&local, &self.map_part(corners), &view),
            )?;
        }
        Continue(())
    }

    #[inline(never)]
    pub(super) fn visit_moving(
        &self,
        sweep: &Sweep,
        times: [f64; 2],
        reach: f64,
        visit: &mut impl Visit,
    ) -> ControlFlow<()> {
        let unevenness = sweep.unevenness();
        let region = sweep.bounds().grown(reach);
        let stray = |along: [f64; 2]| if along == [0.0, 1.0] { 0.0 } else { unevenness };
        for (layer, clock) in self.moving_layers() {
            let times = times.map(|time| time + clock);
            layer.legs_near(region, times, |group, leg, shared| {
                let along = share(times, shared);
                let view = View { along, velocity: leg.velocity, stray: stray(along), ..View::STILL };
                let local = view.of(sweep, shared.map(|time| leg.offset(time)));
                group.near(local.bounds().grown(reach + view.stray), |part| visit(&local, part, &view))
            })?;
        }
        let Some((traffic, clock)) = &self.traffic else { return Continue(()) };
        // Measured in steps. A time that rounding has moved off a step's end is put back.
        let times = times.map(|time| {
            let steps = (time + clock) / traffic.dt;
            let whole = (steps + 0.5) as i64 as f64;
            if (steps - whole).abs() < 1e-9 { whole } else { steps }
        });
        let first = times[0] as usize;
        let last =
            (times[1] as usize).saturating_sub(usize::from(times[1] as usize as f64 == times[1])).max(first);
        let region = region.grown(self.margin);
        traffic.near(region, [first, last], |robot, track| {
            for step in first.min(track.steps())..=last.min(track.steps()) {
                if track.vanishes && step == track.steps() {
                    break;
                }
                let (other, bend) = track.step(step);
                if !other.rough_bounds().grown(bend).overlaps(&region) {
                    continue;
                }
                let start = step as f64;
                let end = if step == track.steps() { f64::INFINITY } else { start + 1.0 };
                let shared =
                    [if step == first { times[0] } else { max(times[0], start) }, min(times[1], end)];
                let (along, within) =
                    (share(times, shared), shared.map(|time| (time - start).clamp(0.0, 1.0)));
                let mut view = View {
                    along,
                    velocity: scaled(other.shift(), traffic.dt.recip()),
                    stray: stray(along),
                    obstacle: Some(Self::FIRST_ROBOT + robot),
                    ..View::STILL
                };
                let (places, mut part) = (within.map(|along| other.place(along)), track.part.clone());
                let is_exact = within == [0.0; 2] || within == [1.0; 2];
                part.radius += self.margin + if is_exact { 0.0 } else { bend };
                match other.shape.form {
                    Form::Ball => {}
                    Form::Capsule => {
                        let swing = norm(minus(places[1].axis, places[0].axis)) / 2.0;
                        (part.core, part.half) = (Core::Rod, blend(places[0].axis, places[1].axis, 0.5));
                        part.radius += swing;
                        view.stray += swing;
                    }
                    Form::Polygon => {
                        view.turns = places.map(|place| flat(place.axis));
                        view.spin = cross(other.from.axis, other.to.axis) / traffic.dt;
                        if within != [0.0, 1.0] && !is_exact {
                            part.radius += other.unevenness();
                        }
                        view.stray += turning_stray(sweep, &view, places, other.shape.arm);
                    }
                }
                visit(&view.of(sweep, places.map(|place| place.center)), &part, &view)?;
            }
            Continue(())
        })
    }
}

/// How far a body's points stray from their even motion, when seen from a frame that turns by θ while its origin
/// moves between `origins`. The bound is an eighth of θ² r + 2 θ v, for points within r that move by v.
fn turning_stray(sweep: &Sweep, view: &View, origins: [Place; 2], arm: f64) -> f64 {
    let angle = angle_between(view.turns[0], view.turns[1]);
    let places = view.along.map(|along| sweep.place(along));
    let [from, to] = [0, 1].map(|end| minus(places[end].center, origins[end].center));
    let (mut radius, mut travel) = (max(max(norm(from), norm(to)), arm), norm(minus(to, from)));
    match sweep.shape.form {
        Form::Ball => {}
        Form::Capsule => {
            radius += max(norm(places[0].axis), norm(places[1].axis));
            travel += norm(minus(places[1].axis, places[0].axis));
        }
        // Two turns that add up to half a circle would be taken the wrong way round.
        Form::Polygon if angle + angle_between(flat(places[0].axis), flat(places[1].axis)) >= 3.0 => {
            return 2.0 * sweep.shape.arm + radius + norm(plus(from, to)) + travel;
        }
        Form::Polygon => {}
    }
    angle * (angle * radius + 2.0 * travel) / 8.0
}
