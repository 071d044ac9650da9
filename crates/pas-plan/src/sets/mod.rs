//! Convex families of motions: chains of action sets, and the set around a plan.

pub(crate) mod composed;
pub(crate) mod plan;
pub(crate) mod retimed;

pub use composed::{ComposedSet, Export, Point, QueryError, Reachable, Workspace};
pub use plan::{Motion, NotInSet, PlanSet, ReuseError, SavedSet};
