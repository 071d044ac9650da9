//! The numbers that steer a repair. None has a unit: each is a share of one of the problem's scales.

pub(crate) struct Tuning {
    /// More stages than this would take too much memory and too long between looks at the clock.
    pub most_stages: usize,
    /// How far a free phase may shrink and stretch a stage.
    pub stretches: [f64; 2],
    /// How far a stage may shrink while the motion is still rough. Shrinking time shrinks every gap, which lures
    /// a poor guess into a motion too brief to mend.
    pub rough_shrink: f64,
    /// At full caution, the margin from an action's bounds, as a share of its half-range.
    pub action_margin: f64,
    /// From a state's bounds, as a share of its span.
    pub bound_margin: f64,
    /// From obstacles, walls and the robot's inequalities, as a share of the way covered in a stage.
    pub clearance: f64,
    /// The stages over which the margins fade towards a start or a goal that leaves no room for them.
    pub fade_stages: f64,
    /// The weight of a broken constraint, beside a gap of the same size.
    pub stiffness: f64,
    /// The damping on a state's step over its span, beside an input's over its half-range.
    pub state_damping: f64,
    /// The damping that a free phase begins with, and the most that its anchor on the positions can be.
    pub first_damping: f64,
    pub anchor: f64,
    /// The range of the damping that a phase on the robot's time step begins with.
    pub fixed_damping: [f64; 2],
    /// The violation for each stage below which a motion can be shortened.
    pub rough: f64,
    /// The violation below which a motion is put on the robot's time step.
    pub close: f64,
    /// The weight of a stage's duration while a motion is shortened.
    pub push: f64,
    /// The most iterations of shortening. It ends sooner once two have each gained less than `push_gain`.
    pub push_iterations: usize,
    pub push_gain: f64,
}

pub(crate) const TUNING: Tuning = Tuning {
    most_stages: 20_000,
    stretches: [0.3, 3.0],
    rough_shrink: 0.9,
    action_margin: 0.01,
    bound_margin: 0.02,
    clearance: 0.1,
    fade_stages: 8.0,
    stiffness: 0.1,
    state_damping: 0.3,
    first_damping: 0.1,
    anchor: 4.0,
    fixed_damping: [1e-4, 1e-2],
    rough: 1e-3,
    close: 3e-3,
    push: 0.02,
    push_iterations: 8,
    push_gain: 0.08,
};
