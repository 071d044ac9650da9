//! Constraints as quadratic penalties.

use crate::{Mesh, Quadratic, Rows};

/// Where an inequality is flat, its first-order distance says little. It is capped at this many units.
const FURTHEST: f64 = 30.0;
/// The share of the way to an obstacle's middle from which a motion may come out on its wrong side.
const RISKY_SHARE: f64 = 0.7;

/// Adds ½ stiffness · excess² for each broken row, with the excess in the mesh's units.
pub(crate) struct Penalty<'a> {
    pub mesh: &'a Mesh,
    pub sum: &'a mut Quadratic,
    pub has_time: &'a dyn Fn() -> bool,
    /// Whether time ran out, so that some rows are missing.
    pub cut_short: bool,
    /// How deep the deepest contact is, where 1 is deep enough to risk coming out on the wrong side.
    pub intrusion: f64,
}

impl Rows for Penalty<'_> {
    fn bound(&mut self, knot: usize, component: usize, sign: f64, excess: f64) {
        let weight = self.mesh.stiffness / self.mesh.unit[component].powi(2);
        self.sum.add_square_of(knot, component, weight, sign * excess);
    }

    /// The excess over the gradient's length is the distance to the boundary, to first order, whatever the
    /// inequality's units.
    fn inequality(&mut self, knot: usize, _: usize, gradient: &[f64], excess: f64) {
        let square: f64 =
            gradient.iter().zip(&self.mesh.unit).map(|(slope, unit)| (slope * unit).powi(2)).sum();
        let margin = self.mesh.margins.scaled * self.mesh.margins.share(knot);
        if excess <= 0.0 && excess * excess >= margin * margin * square {
            return;
        }
        let length = square.sqrt().max(excess / FURTHEST);
        self.sum.add_square(
            knot,
            gradient,
            self.mesh.stiffness / (length * length),
            excess + margin * length,
        );
    }

    fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, share: f64) {
        self.sum.add_square(knot, gradient, share * self.mesh.stiffness / self.mesh.length.powi(2), excess);
    }

    fn intrusion(&mut self, depth: f64, halfway: f64) {
        self.intrusion = self.intrusion.max(depth / (RISKY_SHARE * halfway).min(self.mesh.risky_depth));
    }

    fn has_time(&mut self) -> bool {
        self.cut_short = self.cut_short || !(self.has_time)();
        !self.cut_short
    }
}
