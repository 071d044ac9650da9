//! Curves of three arcs between two poses, with no regard to obstacles.
//!
//! These are the words CSC and CCC of Dubins (1957), with each arc in either gear as in Reeds and Shepp (1990).
//! They are built from their circles, so the two sides may have different radii, and a radius may be zero.

use std::f64::consts::TAU;

use pas_dyn::wrap_angle;

use super::plane::{Frame, Vec2};
use super::route::{Arc, Steer};

/// The arc that changes the heading by `turn`, give or take whole turns, in the given gear.
pub(super) fn turning(steer: Steer, turn: f64, reverse: bool) -> Arc {
    let travel = wrap_angle(turn) / steer.turn;
    let whole = TAU / steer.turn.abs();
    let travel = match travel {
        _ if travel.abs() < 1e-9 * whole => 0.0,
        _ if (travel < 0.0) == reverse => travel,
        _ => travel - whole.copysign(travel),
    };
    Arc { steer, travel }
}

/// The turn and the straight line that lead to a point in one gear, unless it lies inside the turn's circle.
pub(super) fn towards(from: &Frame, to: Vec2, sides: [Steer; 2], reverse: bool) -> Option<[Arc; 2]> {
    let local = (to - from.at).seen_along(from.ahead);
    let steer = sides[usize::from(local.y > 0.0)];
    let (line, turn) = tangent(local - Vec2::new(0.0, steer.radius()), -steer.radius(), reverse)?;
    Some([turning(steer, turn, reverse), line])
}

/// The line that leaves one circle and meets another, and its heading. The second circle's centre is `apart`
/// from the first's, and its signed radius is greater by `growth`.
fn tangent(apart: Vec2, growth: f64, reverse: bool) -> Option<(Arc, f64)> {
    let square = apart.dot(apart) - growth * growth;
    let length = if reverse { -square.sqrt() } else { square.sqrt() };
    (square >= 0.0).then(|| (Arc::straight(length), apart.seen_along(Vec2::new(length, growth)).angle()))
}

/// Visits each word's three steering angles, and for each arc its change of heading or the line's length.
/// `sides` are the turns to the right and to the left.
pub(super) fn words(from: &Frame, to: &Frame, sides: [Steer; 2], mut visit: impl FnMut(Word)) {
    let (end, ahead) = ((to.at - from.at).seen_along(from.ahead), to.ahead.seen_along(from.ahead));
    let (turn, bend) = (to.heading - from.heading, |steer, turn| Piece::Turn(steer, wrap_angle(turn)));
    for (side, first) in sides.into_iter().enumerate() {
        let centre = Vec2::new(0.0, first.radius());
        for last in sides {
            let apart = end + ahead.left() * last.radius() - centre;
            for reverse in [false, true] {
                if let Some((line, heading)) = tangent(apart, last.radius() - first.radius(), reverse) {
                    visit([bend(first, heading), Piece::Line(line), bend(last, turn - heading)]);
                }
            }
        }
        // A circle of the other side that touches both of this side's.
        let (middle, apart) = (sides[1 - side], end + ahead.left() * first.radius() - centre);
        let between = middle.radius() - first.radius();
        let height = between * between - apart.dot(apart) / 4.0;
        for sign in if height > 0.0 && apart.norm() > 0.0 { &[-1.0, 1.0][..] } else { &[] } {
            let third = apart * 0.5 + apart.unit().left() * (sign * height.sqrt());
            let [enter, leave] = [third, third - apart].map(|radial| (-radial.left() * between).angle());
            visit([bend(first, enter), bend(middle, leave - enter), bend(first, turn - leave)]);
        }
    }
}

pub(super) type Word = [Piece; 3];

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Line(Arc),
    /// A change of heading within ±π, which either gear can make.
    Turn(Steer, f64),
}

impl Piece {
    pub fn in_gear(&self, reverse: bool) -> Arc {
        match *self {
            Self::Line(line) => line,
            Self::Turn(steer, turn) => turning(steer, turn, reverse),
        }
    }
}
