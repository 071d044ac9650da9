#![doc = include_str!("../README.md")]

// Each folder uses only those before it:
// problem → options → verify → sets → repair → guidance → search → plan → reuse → control, fleet.
mod control;
mod fleet;
mod guidance;
mod options;
mod plan;
mod problem;
mod repair;
mod reuse;
mod search;
mod sets;
mod verify;

pub use control::{Command, ControlOptions, Controller, Situation, Status};
#[doc(hidden)]
pub use control::{Run, Simulation};
pub use fleet::{Fleet, FleetError, FleetNotFound, FleetSolution, check_fleet, plan_fleet};
pub use options::{Cancel, Objective, Options, PaperSettings, Preset, Progress, Stop, Waypoints};
pub use pas_dyn::{
    Body, Coordinate, Corners, Integrator, Model, Pose, Robot, Scalar, Spec, Trajectory, robots,
};
pub use pas_param::scene::{Cell, Map, MapError};
pub use pas_param::{Lqr, Obstacle, Scene};
pub use pas_solve::Solver;
pub use pas_trust::{Backend, Trust, TrustOptions};
pub use plan::{Solution, plan};
pub use problem::{Goal, InputError, Problem, TOLERANCE};
pub use reuse::{Cost, Query, Replan};
pub use search::paper::PaperRecord;
#[doc(hidden)]
pub use search::paper::study;
pub use search::{NotFound, PlanError, Stats};
pub use sets::{
    ComposedSet, Export, Motion, NotInSet, PlanSet, Point, QueryError, Reachable, ReuseError, SavedSet,
    Workspace,
};
pub use verify::{CheckOptions, Fault, IntegrationError, Tracker, check, check_with, integration_error};
