//! Routes: circular arcs, with no times.
//!
//! An arc is described as a tricycle would drive it: a front wheel, [`Vehicle::base`](super::Vehicle::base)
//! ahead of the axle, is held at an angle and rolls some way. A straight line has the angle 0 and a turn in
//! place a right angle, so cars and differential drives share one description with no infinite curvature.

use super::plane::{Frame, Vec2};

/// The angle of the front wheel, positive to the left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steer {
    pub angle: f64,
    /// The axle's way and the change of heading, for each unit that the wheel rolls.
    pub advance: f64,
    pub turn: f64,
}

impl Steer {
    pub const STRAIGHT: Self = Self { angle: 0.0, advance: 1.0, turn: 0.0 };

    #[inline]
    pub fn new(angle: f64, base: f64) -> Self {
        let wheel = Vec2::polar(angle);
        Self { angle, advance: wheel.x, turn: wheel.y / base }
    }

    /// The signed radius of the axle's circle.
    pub fn radius(&self) -> f64 {
        self.advance / self.turn
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub steer: Steer,
    /// How far the front wheel rolls. Negative in reverse.
    pub travel: f64,
}

impl Arc {
    pub const NONE: Self = Self::straight(0.0);

    pub const fn straight(travel: f64) -> Self {
        Self { steer: Steer::STRAIGHT, travel }
    }

    pub fn length(&self) -> f64 {
        self.travel * self.steer.advance
    }

    pub fn turn(&self) -> f64 {
        self.travel * self.steer.turn
    }

    pub fn reverses(&self) -> bool {
        self.travel < 0.0
    }

    /// A share of the arc. A negative share retraces it from its end.
    pub fn scaled(&self, share: f64) -> Self {
        Self { travel: self.travel * share, ..*self }
    }

    #[inline]
    pub fn end(&self, from: &Frame) -> Frame {
        from.advanced(self.length(), self.turn())
    }
}

/// The way that a vehicle's rearmost axle takes.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub start: Frame,
    pub arcs: Vec<Arc>,
}

impl Route {
    /// The frame before each arc, and after the last.
    pub fn frames(&self) -> Vec<Frame> {
        let mut frames = Vec::with_capacity(self.arcs.len() + 1);
        frames.push(self.start);
        for (k, arc) in self.arcs.iter().enumerate() {
            frames.push(arc.end(&frames[k]));
        }
        frames
    }

    /// The stretches between changes of gear.
    pub fn legs(&self) -> impl Iterator<Item = &[Arc]> {
        self.arcs.chunk_by(|a, b| a.reverses() == b.reverses())
    }

    /// Drops the arcs shorter than `least`, and joins those that continue one another.
    pub fn tidy(&mut self, least: f64) {
        self.arcs.retain(|arc| arc.travel.abs() > least);
        self.arcs.dedup_by(|later, earlier| {
            let same = later.steer.angle == earlier.steer.angle && later.reverses() == earlier.reverses();
            earlier.travel += if same { later.travel } else { 0.0 };
            same
        });
    }
}
