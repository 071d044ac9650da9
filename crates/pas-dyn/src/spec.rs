//! The facts that a robot declares about itself.

use std::ops::Range;

use crate::{Body, ModelError};

/// The most components in a state, and in an action.
pub const MAX_COMPONENTS: usize = 64;

/// The most bodies of a robot. Each convex part of an outline is one.
pub const MAX_BODIES: usize = 256;

/// What a state coordinate means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A position in the workspace, whose bounds apply to it. Positions come first in the state.
    Position,
    /// An angle: values a whole turn apart are the same.
    Angle,
    /// One of the four adjacent components x, y, z, w of a unit quaternion.
    Quaternion,
    /// Any other number, such as a velocity.
    Plain,
}

/// One component of a state or an action.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coordinate {
    /// Its name in plots and tables.
    pub name: String,
    /// What it means.
    pub kind: Kind,
    /// The lower bound, or −∞.
    pub min: f64,
    /// The upper bound, or ∞.
    pub max: f64,
}

impl Coordinate {
    /// A number with no bounds.
    pub fn free(name: &str) -> Self {
        Self { name: name.into(), kind: Kind::Plain, min: f64::NEG_INFINITY, max: f64::INFINITY }
    }

    /// A number between `-limit` and `limit`.
    pub fn symmetric(name: &str, limit: f64) -> Self {
        Self::free(name).within(-limit, limit)
    }

    /// A position in the workspace.
    pub fn position(name: &str) -> Self {
        Self { kind: Kind::Position, ..Self::free(name) }
    }

    /// An angle in radians.
    pub fn angle(name: &str) -> Self {
        Self { kind: Kind::Angle, ..Self::free(name) }
    }

    /// The four components of a unit quaternion. [`Integrator::Rk4`](crate::Integrator::Rk4) keeps it of
    /// unit length, and any other step must do so itself.
    pub fn quaternion() -> [Self; 4] {
        ["qx", "qy", "qz", "qw"].map(|name| Self { kind: Kind::Quaternion, ..Self::free(name) })
    }

    /// This coordinate with bounds.
    #[must_use]
    pub fn within(self, min: f64, max: f64) -> Self {
        Self { min, max, ..self }
    }
}

/// A limit on the wrapped difference of two angles, such as a trailer's hitch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AngleGap {
    /// The index of one angle in the state.
    pub first: usize,
    /// The index of the other.
    pub second: usize,
    /// The largest difference either way.
    pub max: f64,
}

/// A robot's facts. [`Model::new`](crate::Model::new) checks them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// The robot's name.
    pub name: String,
    /// How long each action is held, in seconds.
    pub dt: f64,
    /// The state's coordinates.
    pub states: Vec<Coordinate>,
    /// The action's coordinates, each with finite bounds.
    pub actions: Vec<Coordinate>,
    /// The parts that collide. A robot with none takes no obstacles.
    pub bodies: Vec<Body>,
    /// Limits between pairs of angles.
    pub angle_gaps: Vec<AngleGap>,
    /// The distance between states is the sum of `weight · ‖difference‖₂` over these groups of
    /// coordinates, or the plain Euclidean norm if there are none. A quaternion's group counts half
    /// the angle of the rotation between the two.
    pub distance: Vec<(Range<usize>, f64)>,
    /// Whether the step is affine in the state and the action, so that its action sets are exact.
    pub linear: bool,
    /// The values that a built-in robot or a model file was built with. Empty for a [`Robot`](crate::Robot).
    pub parameters: Vec<(String, f64)>,
    /// The workspace's dimension, where the bodies move in more dimensions than there are positions.
    pub workspace: Option<usize>,
}

impl Spec {
    /// A nonlinear robot with no body.
    pub fn new(
        name: &str,
        dt: f64,
        states: impl IntoIterator<Item = Coordinate>,
        actions: impl IntoIterator<Item = Coordinate>,
    ) -> Self {
        Self {
            name: name.into(),
            dt,
            states: states.into_iter().collect(),
            actions: actions.into_iter().collect(),
            bodies: Vec::new(),
            angle_gaps: Vec::new(),
            distance: Vec::new(),
            linear: false,
            parameters: Vec::new(),
            workspace: None,
        }
    }

    /// Adds a body.
    #[must_use]
    pub fn with_body(mut self, body: Body) -> Self {
        self.bodies.push(body);
        self
    }

    /// Keeps two angles within `max` of each other.
    #[must_use]
    pub fn with_angle_gap(mut self, first: usize, second: usize, max: f64) -> Self {
        self.angle_gaps.push(AngleGap { first, second, max });
        self
    }

    /// Sets the groups and weights of the [distance](Self::distance).
    #[must_use]
    pub fn with_distance(mut self, groups: impl IntoIterator<Item = (Range<usize>, f64)>) -> Self {
        self.distance = groups.into_iter().collect();
        self
    }

    /// Declares the step affine.
    #[must_use]
    pub fn with_linear_step(mut self) -> Self {
        self.linear = true;
        self
    }

    /// Sets the [workspace](Self::workspace)'s dimension.
    #[must_use]
    pub fn with_workspace(mut self, dims: usize) -> Self {
        self.workspace = Some(dims);
        self
    }

    /// How many position coordinates the state starts with.
    pub fn positions(&self) -> usize {
        self.states.iter().take_while(|c| c.kind == Kind::Position).count()
    }

    /// The workspace's dimension. Unless it is set, there is one for each position, or the plane for a
    /// robot on a fixed base.
    pub fn workspace_dims(&self) -> usize {
        self.workspace.unwrap_or(match self.positions() {
            0 => 2,
            positions => positions,
        })
    }

    /// The index of the quaternion's first component.
    pub fn quaternion(&self) -> Option<usize> {
        self.states.iter().position(|c| c.kind == Kind::Quaternion)
    }

    pub(crate) fn validate(&self, states: usize, actions: usize) -> Result<(), ModelError> {
        let require = |holds: bool, key: &str, value: &dyn std::fmt::Debug, fix: &str| {
            if holds { Ok(()) } else { Err(ModelError::invalid(format!("{} {key}", self.name), value, fix)) }
        };
        let count = |kind| self.states.iter().filter(|c| c.kind == kind).count();
        require(self.dt > 0.0 && self.dt.is_finite(), "dt", &self.dt, "use a positive number of seconds")?;
        for (key, listed, wanted) in
            [("state", self.states.len(), states), ("action", self.actions.len(), actions)]
        {
            let fix = format!(
                "list one coordinate for each of its {wanted} components, from 1 to {MAX_COMPONENTS}"
            );
            require(
                listed == wanted && (1..=MAX_COMPONENTS).contains(&listed),
                &format!("{key} count"),
                &listed,
                &fix,
            )?;
        }
        for c in self.states.iter().chain(&self.actions) {
            let ordered = c.min <= c.max && c.min < f64::INFINITY && c.max > f64::NEG_INFINITY;
            require(ordered, &format!("range of {}", c.name), &(c.min, c.max), "put the lower bound first")?;
        }
        for c in &self.actions {
            let finite = (c.max - c.min).is_finite();
            require(
                finite,
                &format!("range of {}", c.name),
                &(c.min, c.max),
                "give every action finite bounds",
            )?;
        }
        let positions = count(Kind::Position);
        let leading = positions == self.positions() && positions <= 3;
        require(leading, "position count", &positions, "put at most 3 positions, first in the state")?;
        let dims = self.workspace_dims();
        require(
            (positions.max(1)..=3).contains(&dims),
            "workspace",
            &dims,
            "use 1 to 3 dimensions, and one for each position",
        )?;
        let adjacent = self
            .states
            .iter()
            .skip(self.quaternion().unwrap_or(0))
            .take_while(|c| c.kind == Kind::Quaternion);
        let whole = matches!((count(Kind::Quaternion), adjacent.count()), (0, 0) | (4, 4));
        require(
            whole,
            "quaternion length",
            &count(Kind::Quaternion),
            "use one `Coordinate::quaternion()`, whole",
        )?;
        for body in &self.bodies {
            let [length, width] = body.half_extents();
            let sized =
                [length, width, body.rounding()].iter().all(|size| (0.0..f64::INFINITY).contains(size));
            require(sized, "body", body, "use finite sizes that are not negative")?;
            let fits = self.workspace_dims() < 3 || matches!(body, Body::Ball { .. } | Body::Capsule { .. });
            require(fits, "body", body, "cover a robot in space with balls and capsules")?;
        }
        for gap in &self.angle_gaps {
            let angle = |i: usize| self.states.get(i).is_some_and(|c| c.kind == Kind::Angle);
            let valid = angle(gap.first) && angle(gap.second) && gap.first != gap.second && gap.max > 0.0;
            require(valid, "angle gap", gap, "name two angle coordinates and a positive limit")?;
        }
        for group in &self.distance {
            let valid =
                !group.0.is_empty() && group.0.end <= states && (0.0..f64::INFINITY).contains(&group.1);
            require(
                valid,
                "distance group",
                group,
                "use indices of the state and a weight that is not negative",
            )?;
        }
        Ok(())
    }
}
