//! Adaptive trust: ζmax and the horizon follow how the linear model and the repair are doing.
//!
//! As in a trust-region method, they grow while nothing speaks against the model and shrink when it fails.

use super::PaperSettings;

/// How far ζmax, and the horizon, may move from the caller's values either way.
const ZETA_RANGE: f64 = 100.0;
const HORIZON_RANGE: usize = 4;
/// An optimum whose ζ is more than this many times ζmax has left the region that the cuts describe.
const OVERSHOOT: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// The new set does not reach the goal, and its point closest to the goal has this defect.
    Missed { zeta: f64 },
    /// No rollout kept the bounds and margins for the whole horizon.
    Blocked,
    /// A motion reached the goal in the linear model and could not be repaired.
    RepairFailed,
}

pub(super) fn adjust(settings: &mut PaperSettings, given: &PaperSettings, event: Event) {
    let (trust, horizon) = match event {
        Event::Missed { zeta } if zeta > OVERSHOOT * settings.zeta_max => (1.0, 1.25),
        Event::Missed { .. } => (2.0, 1.25),
        Event::Blocked => (1.0, 0.6),
        Event::RepairFailed => (0.25, 0.8),
    };
    settings.zeta_max =
        (settings.zeta_max * trust).clamp(given.zeta_max / ZETA_RANGE, given.zeta_max * ZETA_RANGE);
    let steps = (settings.steps as f64 * horizon).ceil() as usize;
    settings.steps = steps.clamp(given.steps.div_ceil(HORIZON_RANGE), given.steps * HORIZON_RANGE);
}
