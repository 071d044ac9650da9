//! Distances, contacts and proofs of clearance.

use std::ops::ControlFlow::{Break, Continue};

use super::World;
use super::visit::View;
use crate::shape::vector::{Vector, cross, dot, max, min, norm, plus, scaled, turned, unit};
use crate::shape::{Motion, Part, Place, Shape};
use crate::store::Map;
use crate::sweep::{Sweep, Touch};

/// Where a moving body comes near an obstacle, or is deep in it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The signed distance beyond the margin.
    pub gap: f64,
    /// The gap's derivative by the body's centre: a unit vector away from the obstacle.
    pub normal: Vector,
    /// The gap's derivative by a polygon's heading.
    pub torque: f64,
    /// The gap's derivative by a capsule's half axis is this times the normal.
    pub stretch: f64,
    /// The gap's derivative by time, were the body to stay where it is.
    pub rate: f64,
    /// How far through the motion this happens, from 0 to 1.
    pub along: f64,
    /// The depth at which the body is half-way through the obstacle, and the normal turns round.
    pub halfway: f64,
    /// The obstacle's number, [`World::MAP`], or a robot's number plus [`World::FIRST_ROBOT`].
    pub obstacle: usize,
}

/// What could be proved of a motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// It keeps the margin, to the tolerance.
    Clear,
    /// It does not.
    Hit {
        /// How far it is inside the margin.
        depth: f64,
        /// As in [`Contact::obstacle`].
        obstacle: usize,
    },
    /// The bounds are too far apart to tell. They are closer for each half of the motion.
    Unsure {
        /// How far it may be inside the margin.
        depth: f64,
        /// As in [`Contact::obstacle`].
        obstacle: usize,
    },
}

/// The most contacts that a map gives one motion.
const MAP_CONTACTS: usize = 8;
/// How many cells a contact looks for the way out of a wall that holds the body's middle.
const WAY_OUT: f64 = 64.0;

#[inline(always)]
fn sweep<'a>(shape: &'a Shape, motion: &Motion) -> Sweep<'a> {
    Sweep { shape, from: motion.from, to: motion.to }
}

#[inline(always)]
fn still_contact(touch: Touch, shape: &Shape, part: &Part) -> Contact {
    let Touch { gap, normal, torque, stretch, along } = touch;
    let halfway = part.half_width(normal) + shape.half_width();
    Contact { gap, normal, torque, stretch, rate: 0.0, along, halfway, obstacle: part.obstacle }
}

/// A contact in the frame of `view`, as the world sees it.
#[inline(always)]
fn seen(contact: Contact, local: &Sweep, view: &View) -> Contact {
    let normal = turned(contact.normal, view.turn(contact.along));
    let mut rate = -dot(normal, view.velocity);
    if view.spin != 0.0 {
        let place = local.place(contact.along);
        let lever = plus(place.center, scaled(place.axis, contact.stretch));
        rate -= view.spin * (contact.torque + cross(lever, contact.normal));
    }
    let along = view.along[0] + contact.along * (view.along[1] - view.along[0]);
    Contact { normal, rate, along, obstacle: view.obstacle.unwrap_or(contact.obstacle), ..contact }
}

impl World {
    /// Visits the contacts whose gap is under `reach`, as [`Sweep::contacts`] finds them: up to two for each
    /// convex part, and for a map the deepest on each side and at each end of the body.
    #[inline]
    pub fn contacts(&self, shape: &Shape, motion: &Motion, reach: f64, mut visit: impl FnMut(Contact)) {
        let sweep = sweep(shape, motion);
        _ = self.visit_still(
            &sweep,
            reach,
            #[inline(always)]
            |part| {
                sweep.contacts(part, reach, |touch| visit(still_contact(touch, shape, part)));
                Continue(())
            },
        );
        if let Some(map) = &self.map {
            self.map_contacts(map, &sweep, (reach, WAY_OUT * map.resolution()), &mut visit);
        }
        if self.moves {
            self.moving_contacts(&sweep, motion.times, reach, &mut visit);
        }
    }

    fn moving_contacts(&self, sweep: &Sweep, times: [f64; 2], reach: f64, visit: &mut dyn FnMut(Contact)) {
        _ = self.visit_moving(sweep, times, reach, &mut |local: &Sweep, part: &Part, view: &View| {
            local.contacts(part, reach, |touch| {
                visit(seen(still_contact(touch, sweep.shape, part), local, view))
            });
            Continue(())
        });
    }

    fn map_contacts(
        &self,
        map: &Map,
        sweep: &Sweep,
        (reach, way_out): (f64, f64),
        visit: &mut dyn FnMut(Contact),
    ) {
        let (shape, mut kept, mut count) = (sweep.shape, [None::<Contact>; MAP_CONTACTS], 0);
        let alike = |a: &Contact, b: &Contact| {
            dot(a.normal, b.normal) > 0.5
                && (a.torque - b.torque).abs() <= shape.half_width()
                && (a.stretch - b.stretch).abs() <= 1.0
        };
        let mut buried = None;
        _ = self.visit_map(map, sweep, reach, &mut |local: &Sweep, part: &Part, view: &View| {
            if buried.get_or_insert_with(|| self.buried(map, sweep, way_out)).is_some() {
                return Break(());
            }
            local.contacts(part, reach, |touch| {
                let contact = seen(still_contact(touch, shape, part), local, view);
                let similar = kept[..count].iter().flatten().position(|other| alike(&contact, other));
                let gap = |slot: &usize| kept[*slot].map_or(f64::INFINITY, |other| other.gap);
                let shallowest = || (0..MAP_CONTACTS).max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
                let slot = similar.or((count < MAP_CONTACTS).then_some(count)).unwrap_or_else(shallowest);
                if contact.gap < gap(&slot) {
                    (kept[slot], count) = (Some(contact), count.max(slot + 1));
                }
            });
            Continue(())
        });
        kept[..count].iter().chain(&buried).flatten().for_each(|contact| visit(*contact));
    }

    /// The contact of a body whose middle is in a wall at either end. The rectangles that cover a wall have
    /// faces inside it, which would show the wrong way, so this one leads to the nearest free cell.
    fn buried(&self, map: &Map, sweep: &Sweep, way_out: f64) -> Option<Contact> {
        let shape = sweep.shape;
        let contact = |along: f64| {
            let place = sweep.place(along);
            let middle = shape.middle(&place);
            let local = map.to_local(plus(place.center, middle));
            map.blocks(local).then_some(())?;
            let out = map.nearest::<false>(local, way_out).unwrap_or([min(way_out, 1e12), 0.0, 0.0]);
            // On a wall's very face the rectangles are right.
            let normal = turned(unit(out)?, map.turn);
            let lowest = shape.corners(&place).min_by(|a, b| dot(*a, normal).total_cmp(&dot(*b, normal)))?;
            Some(Contact {
                gap: -norm(out) - dot(middle, normal) - shape.behind(&place, normal) - self.margin,
                normal,
                torque: if shape.is_capsule() { 0.0 } else { cross(lowest, normal) },
                stretch: if shape.is_capsule() { -dot(place.axis, normal).signum() } else { 0.0 },
                rate: 0.0,
                along,
                halfway: map.resolution() / 2.0 + shape.half_width() + self.margin,
                obstacle: Self::MAP,
            })
        };
        let ends = if sweep.from == sweep.to { &[0.0][..] } else { &[0.0, 1.0][..] };
        ends.iter().filter_map(|&along| contact(along)).min_by(|a, b| a.gap.total_cmp(&b.gap))
    }

    /// Whether no [contact](Self::contacts) has a gap under `clearance`. It stops at the first.
    pub fn is_clear(&self, shape: &Shape, motion: &Motion, clearance: f64) -> bool {
        let test = |local: &Sweep, part: &Part, _: &View| match local.nearest(part, clearance) {
            Some(_) => Break(()),
            None => Continue(()),
        };
        let sweep = sweep(shape, motion);
        // A map's rectangles are cut to the region asked for, so they show only shallow depths.
        let is_buried =
            |map| self.buried(map, &sweep, -2.0 * clearance).is_some_and(|contact| contact.gap < clearance);
        self.visit(&sweep, motion.times, max(clearance, 0.0), test).is_continue()
            && !(clearance < 0.0 && self.map.as_ref().is_some_and(is_buried))
    }

    /// The body's least gap, or `reach` if that is less. Within a map's wall, the depth may be understated.
    pub fn clearance(&self, shape: &Shape, place: &Place, time: f64, reach: f64) -> f64 {
        if shape.is_ball() && reach > 0.0 {
            return self.distance(place.center, time, reach + shape.radius) - shape.radius;
        }
        let mut least = reach;
        _ = self.visit(
            &Sweep { shape, from: *place, to: *place },
            [time; 2],
            reach,
            |local: &Sweep, part: &Part, _: &View| {
                least = local.nearest(part, least).map_or(least, |touch| touch.gap);
                Continue(())
            },
        );
        least
    }

    /// A point's least gap, or `reach` if that is less. Within a map's wall it is minus the margin.
    pub fn distance(&self, point: Vector, time: f64, reach: f64) -> f64 {
        let mut least = match &self.map {
            Some(map) => map.distance(map.to_local(point), reach + self.margin) - self.margin,
            None => reach,
        };
        let sweep = Sweep { shape: &Shape::POINT, from: Place::at(point), to: Place::at(point) };
        _ = self.visit_still(
            &sweep,
            max(least, 0.0),
            #[inline(always)]
            |part| {
                least = part.gap_of(point, least);
                Continue(())
            },
        );
        if self.moves {
            self.moving_contacts(&sweep, [time; 2], least, &mut |contact| least = min(least, contact.gap));
        }
        least
    }

    /// The body's nearest or deepest contact, however far. It reads every part and builds no index.
    pub fn nearest(&self, shape: &Shape, place: &Place, time: f64) -> Option<Contact> {
        let (sweep, mut nearest) = (Sweep { shape, from: *place, to: *place }, None::<Contact>);
        let mut keep =
            |contact: Contact| nearest = nearest.filter(|kept| kept.gap <= contact.gap).or(Some(contact));
        _ = self.visit_still(&sweep, f64::INFINITY, |part| {
            sweep.contacts(part, f64::INFINITY, |touch| keep(still_contact(touch, shape, part)));
            Continue(())
        });
        if let Some(map) = &self.map {
            let middle = map.to_local(plus(place.center, shape.middle(place)));
            let reach = map.distance(middle, f64::INFINITY) + map.resolution();
            self.map_contacts(map, &sweep, (reach, f64::INFINITY), &mut keep);
        }
        if self.moves {
            self.moving_contacts(&sweep, [time; 2], f64::INFINITY, &mut keep);
        }
        nearest
    }

    /// Whether a body that keeps within `stray` of `motion` is ever more than `tolerance` inside a margin.
    ///
    /// The tolerance never reaches half-way into an obstacle, so no wall is too thin to stop a point.
    pub fn prove(&self, shape: &Shape, motion: &Motion, stray: f64, tolerance: f64) -> Verdict {
        let mut verdict = Verdict::Clear;
        _ = self.visit(
            &sweep(shape, motion),
            motion.times,
            stray + 1e-12,
            |local: &Sweep, part: &Part, view: &View| {
                let tolerance = min(tolerance, (part.solid + part.radius + shape.half_width()) / 2.0 - 1e-12);
                let (stray, obstacle) = (stray + view.stray, view.obstacle.unwrap_or(part.obstacle));
                let [low, high] = local.bracket(part, stray - tolerance);
                verdict = match verdict {
                    _ if low >= stray - tolerance => verdict,
                    Verdict::Hit { depth, .. } if depth >= -high || high + 2.0 * stray >= -tolerance => {
                        verdict
                    }
                    _ if high + 2.0 * stray < -tolerance => Verdict::Hit { depth: -high, obstacle },
                    _ => Verdict::Unsure { depth: stray - low, obstacle },
                };
                Continue(())
            },
        );
        verdict
    }
}
