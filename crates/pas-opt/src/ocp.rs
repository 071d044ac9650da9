//! An optimal control problem, and the mesh that it is solved on.

use pas_dyn::Model;

use crate::{Constraint, Cost, Margins};

/// What [`Ilqr`](crate::Ilqr) minimises. The *violation* is the sum of the squared gaps between stages, the
/// constraints' penalties and the goal's cost, and is zero for a plan. The objective is added to it.
pub struct Ocp<'a> {
    /// The dynamics.
    pub model: &'a Model,
    /// What the motion must keep to.
    pub constraints: &'a [Box<dyn Constraint>],
    /// A cost that is zero once the motion ends where it should.
    pub goal: Box<dyn Cost + 'a>,
    /// Costs, each with its weight. After a change, call [`Ilqr::reprice`](crate::Ilqr::reprice).
    pub objective: Vec<(f64, Box<dyn Cost + 'a>)>,
    /// How the motion is cut into stages.
    pub mesh: Mesh,
}

/// A motion's stages, and the units and weights of its variables.
///
/// A stage's *inputs* are its action and then its duration. Its *columns* are its first state and then its inputs.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// The number of stages.
    pub stages: usize,
    /// The equal steps that a stage is integrated in.
    pub substeps: usize,
    /// The same for its Jacobian, which only points the way and can do with fewer.
    pub jacobian_steps: usize,
    /// Whether a stage stands for several of the robot's own steps.
    pub held: bool,
    /// The time at the first knot.
    pub start_time: f64,
    /// The unit of each column. A gap of one unit costs ½.
    pub unit: Vec<f64>,
    /// The weight of each column's step in the damping.
    pub damping: Vec<f64>,
    /// The state components that the [anchor](crate::Ilqr::anchor) holds.
    pub anchored: Vec<usize>,
    /// The bounds of each input, which are kept exactly. Equal ones fix it.
    pub limits: Vec<[f64; 2]>,
    /// How far inside its constraints the motion is kept.
    pub margins: Margins,
    /// The weight of a broken constraint, beside a gap of the same size.
    pub stiffness: f64,
    /// The unit of a contact's depth.
    pub length: f64,
    /// A depth in any obstacle at which a motion may come out on its wrong side.
    pub risky_depth: f64,
}

impl Mesh {
    /// The bounds of a stage's duration.
    pub fn durations(&mut self) -> &mut [f64; 2] {
        self.limits.last_mut().expect("the duration is an input")
    }

    /// The duration of a stage that is neither stretched nor shrunk.
    pub fn stage(&self) -> f64 {
        self.unit[self.unit.len() - 1]
    }
}
