//! A robot as plain data, with its equations as text: what a model file holds.
//!
//! A complaint about one is a [`ModelError::Invalid`](crate::ModelError::Invalid) whose key is the path in
//! a model file, such as `dynamics.v` or `bodies[0].at[1]`.

mod bodies;
mod compile;
mod expression;
mod scope;
mod tokens;

pub(crate) use compile::{Compilation, running_cost};

use crate::{Integrator, Kind};

/// Brackets, calls, signs and powers inside one another in an expression.
pub const MAX_NESTING: usize = 100;

/// Numbers, names and operators in all of a model's expressions, and operations once it is solved.
pub const MAX_OPERATIONS: usize = 200_000;

/// The distinct operations of the dynamics, constraints, bodies and cost, each times the number of states
/// and actions (or of evaluations in a step, if that is more).
pub const MAX_WORK: usize = 1_000_000;

/// The integrator's steps within one `dt`.
pub const MAX_SUBSTEPS: usize = 100;

/// Constraints.
pub const MAX_CONSTRAINTS: usize = 256;

/// A model file's content. Each `String` that is not a name is an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// The robot's name.
    pub name: String,
    /// How long each action is held, in seconds.
    pub dt: f64,
    /// How a step follows from the dynamics.
    pub integrator: Integrator,
    /// The integrator's steps within one `dt`.
    pub substeps: usize,
    /// Named numbers, with their defaults.
    pub parameters: Vec<(String, f64)>,
    /// The state's components.
    pub states: Vec<Variable>,
    /// The action's components.
    pub actions: Vec<Variable>,
    /// The file's `let`: named expressions, in any order.
    pub definitions: Vec<(String, String)>,
    /// The file's `solve`.
    pub systems: Vec<System>,
    /// Each state's name, and its time derivative.
    pub dynamics: Vec<(String, String)>,
    /// Each is `left <= right` or `left >= right`.
    pub constraints: Vec<String>,
    /// The parts that collide.
    pub bodies: Vec<Shape>,
}

/// A component of the state or the action.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name in expressions.
    pub name: String,
    /// What it means.
    pub kind: Kind,
    /// Its lower bound, from the parameters.
    pub min: Option<String>,
    /// Its upper bound, from the parameters.
    pub max: Option<String>,
}

/// The linear system `matrix · unknowns = rhs`, whose matrix is positive definite.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    /// The names that the solution gets.
    pub unknowns: Vec<String>,
    /// A row for each unknown.
    pub matrix: Vec<Vec<String>>,
    /// The right-hand side.
    pub rhs: Vec<String>,
}

/// A body. Its sizes come from the parameters, and its place from the state. `at` defaults to the position
/// states, and `angle` to 0.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Shape {
    Sphere { radius: String, at: Option<Vec<String>> },
    Capsule { radius: String, from: Vec<String>, to: Vec<String> },
    Box { size: [String; 2], at: Option<Vec<String>>, angle: Option<String> },
    Polygon { points: Vec<[String; 2]>, at: Option<Vec<String>>, angle: Option<String> },
}
