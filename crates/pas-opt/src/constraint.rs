//! The seam for constraints: what the optimiser, the sets, the verifier and the search ask of one.

use pas_dyn::Trajectory;
use pas_math::simd::F32s;

use crate::Stages;

/// Something that a motion must keep to. Only [`linearize`](Self::linearize) is needed. The other methods
/// have defaults that follow from it, which a constraint replaces where it can be quicker or more exact.
pub trait Constraint: Send + Sync {
    /// Gives `rows` the constraint's value and gradient wherever it is broken or within its margin.
    fn linearize(&self, stages: &Stages, margins: &Margins, rows: &mut dyn Rows);

    /// Gives `rows` every halfspace of the set around `nominal`, whose steps last `dt`. The set need not let a
    /// body move further than `reach`.
    fn halfspaces(&self, nominal: &Trajectory, dt: f64, reach: Option<f64>, rows: &mut dyn Rows) {
        let _ = reach;
        self.linearize(&Stages::of(nominal, dt), &Margins::uniform(f64::INFINITY), rows);
    }

    /// The first place where `replay` breaks the constraint by more than `tolerance`.
    fn first_violation(&self, replay: &Trajectory, dt: f64, tolerance: f64) -> Option<Violation> {
        let mut earliest = Earliest { tolerance, found: None };
        self.linearize(&Stages::of(replay, dt), &Margins::uniform(0.0), &mut earliest);
        earliest.found
    }

    /// Whether these are the action's bounds, which the verifier holds to a tolerance of their own.
    fn bounds_actions(&self) -> bool {
        false
    }

    /// Clears bit `l` of `alive[k]` if lane `l` breaks the constraint at knot `k`. This only filters a search's
    /// rollouts, so it may miss some.
    fn cull(&self, lanes: &Lanes, alive: &mut [u16]) {
        let _ = (lanes, alive);
    }
}

/// Takes a constraint's rows. Each says that `excess` + gradient · (δx, δu) ≤ 0 at one knot.
pub trait Rows {
    /// A row whose gradient is `sign` along one component of the state, or past those of the action.
    /// `excess` includes the margin.
    fn bound(&mut self, knot: usize, component: usize, sign: f64, excess: f64);

    /// Both rows of one component, with how far it is below its lower bound and above its upper.
    fn range(&mut self, knot: usize, component: usize, [below, above]: [f64; 2]) {
        self.bound(knot, component, -1.0, below);
        self.bound(knot, component, 1.0, above);
    }

    /// A row of inequality number `index`, in its own units, with a gradient by the state and perhaps the action.
    /// The taker adds the margin, since only it can compare those units with the others.
    fn inequality(&mut self, knot: usize, index: usize, gradient: &[f64], excess: f64);

    /// A row in units of length, with a gradient by the state. `excess` includes the margin. A contact between two
    /// knots bears on each by its `share`.
    fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, share: f64);

    /// The same, with the rate at which `excess` grows as time passes and the obstacle moves.
    fn moving_contact(&mut self, knot: usize, gradient: &[f64], [excess, _rate]: [f64; 2], share: f64) {
        self.contact(knot, gradient, excess, share);
    }

    /// Tells of a body that is `depth` inside an obstacle, and would be half-way through it at `halfway`.
    fn intrusion(&mut self, depth: f64, halfway: f64) {
        let _ = (depth, halfway);
    }

    /// Whether there is time for more. A constraint that can take long asks now and then.
    fn has_time(&mut self) -> bool {
        true
    }
}

/// How far inside its constraints the optimiser keeps a motion, so that its replay keeps them too.
#[derive(Clone, Debug, Default)]
pub struct Margins {
    /// From obstacles.
    pub length: f64,
    /// From the bounds of each state component. Any that is missing gets `length`.
    pub states: Vec<f64>,
    /// From an inequality's boundary, in units of the [mesh](crate::Mesh::unit).
    pub scaled: f64,
    /// The share of the margins that holds at each knot. Any that is missing gets all.
    pub shares: Vec<f64>,
}

impl Margins {
    /// The same margin everywhere.
    pub fn uniform(margin: f64) -> Self {
        Self { length: margin, scaled: margin, ..Self::default() }
    }

    /// The margin from the bounds of state component `i`.
    #[inline]
    pub fn state(&self, i: usize) -> f64 {
        self.states.get(i).copied().unwrap_or(self.length)
    }

    /// The share that holds at `knot`.
    #[inline]
    pub fn share(&self, knot: usize) -> f64 {
        self.shares.get(knot).copied().unwrap_or(1.0)
    }
}

/// A place where a motion breaks a constraint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Violation {
    /// The step.
    pub step: usize,
    /// What is broken.
    pub subject: Subject,
    /// By how much.
    pub excess: f64,
}

/// What a [`Violation`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The bound of a state component.
    State(usize),
    /// The bound of an action component.
    Action(usize),
    /// One of the robot's inequalities.
    Inequality(usize),
    /// The margin of an obstacle.
    Obstacle(usize),
}

/// Sixteen rollouts from one state.
pub struct Lanes<'a> {
    /// The states, as `[knot][component]`, with `origin` taken off the positions.
    pub states: &'a [F32s],
    /// The actions, as `[stage][component]`.
    pub actions: &'a [F32s],
    /// What keeps `f32` positions precise far from the world's origin.
    pub origin: [f64; 3],
    /// The room to keep from obstacles. A negative one lets the lanes start in contact.
    pub clearance: f64,
    /// The time at the first knot, and between two knots.
    pub times: [f64; 2],
}

/// Keeps the earliest row that is broken.
struct Earliest {
    tolerance: f64,
    found: Option<Violation>,
}

impl Earliest {
    fn offer(&mut self, step: usize, subject: Subject, excess: f64) {
        if (excess > self.tolerance || excess.is_nan()) && self.found.is_none_or(|found| step < found.step) {
            self.found = Some(Violation { step, subject, excess });
        }
    }
}

impl Rows for Earliest {
    fn bound(&mut self, knot: usize, component: usize, _: f64, excess: f64) {
        self.offer(knot, Subject::State(component), excess);
    }

    fn inequality(&mut self, knot: usize, index: usize, _: &[f64], excess: f64) {
        self.offer(knot, Subject::Inequality(index), excess);
    }

    fn contact(&mut self, knot: usize, _: &[f64], excess: f64, _: f64) {
        self.offer(knot, Subject::Obstacle(0), excess);
    }
}
