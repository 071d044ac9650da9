//! The numbers that shape a route. Each is a ratio to a size or a time of the vehicle.

use rand::RngExt;

use crate::options::Rng;

#[derive(Clone, Debug)]
pub(crate) struct Tuning {
    /// The room kept from obstacles where there is room, as a share of the vehicle's half-width or of its way
    /// in a step, whichever is more. A scene's preferred margin may ask for more.
    pub comfort_of_width: f64,
    pub comfort_of_step: f64,
    /// The room kept everywhere, as a share of that.
    pub margin: f64,
    /// The corridor's finest spacing, in half-widths, and the angle of its lattice.
    pub spacing: f64,
    pub lattice_angle: f64,
    /// The least radius of the corridor, in half-widths.
    pub passage: f64,
    /// The weights of the estimates of the way to go, in the corridor's search and in Hybrid A*.
    pub corridor_greed: f64,
    pub greed: f64,
    /// The length of a move in Hybrid A*, as a share of the wheelbase or of five half-widths if that is less.
    pub stride: f64,
    /// The nodes that Hybrid A* may expand.
    pub expansions: usize,
    /// What a second in reverse costs, beside one forwards.
    pub reversing: f64,
    /// What a change of gear costs beyond the time to stop, in the times taken to drive a wheelbase.
    pub gear_change: f64,
    /// The shortest stage of the smoother at full speed, as a share of the way in which that turns a radian.
    pub stage: f64,
    /// The smoother's charge for steering at the full rate, as a share of the time spent doing so.
    pub steering: f64,
}

impl Tuning {
    /// The first attempt is always the same. Later ones search longer and vary with the seed.
    pub fn of_attempt(attempt: usize, rng: &mut Rng) -> Self {
        let first = Self {
            comfort_of_width: 0.15,
            comfort_of_step: 0.4,
            margin: 0.2,
            spacing: 0.5,
            lattice_angle: 0.0,
            passage: 1.0,
            corridor_greed: 1.3,
            greed: 1.3,
            stride: 0.6,
            expansions: 3000,
            reversing: 1.25,
            gear_change: 0.5,
            stage: 0.35,
            steering: 0.3,
        };
        if attempt == 0 {
            return first;
        }
        // Odd attempts squeeze through tighter places, and even ones look for a wider way round.
        let tight = attempt % 2 == 1;
        Self {
            margin: if tight { rng.random_range(0.02..0.05) } else { rng.random_range(0.1..0.5) },
            spacing: if tight { rng.random_range(0.15..0.3) } else { first.spacing },
            lattice_angle: rng.random_range(0.0..1.5),
            passage: if tight { 1.0 } else { rng.random_range(1.0..2.5) },
            stride: first.stride * rng.random_range(0.6..1.2),
            expansions: first.expansions * (4 * attempt).min(40),
            ..first
        }
    }
}
