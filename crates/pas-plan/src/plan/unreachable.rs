//! The proof that a goal is out of reach, sought only once a search has begun to fail.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use pas_dyn::Body;
use pas_param::geom::Bounds;

use crate::problem::{Problem, TOLERANCE};

/// The cells of ever finer floods, and how long a search must have run for each to add little to it.
const FLOODS: [(usize, Duration); 4] = [
    (1 << 12, Duration::from_micros(300)),
    (1 << 16, Duration::from_millis(2)),
    (1 << 20, Duration::from_millis(15)),
    (1 << 23, Duration::from_millis(80)),
];

/// Which floods have been tried on a problem, and whether one has proved it hopeless.
#[derive(Default)]
pub(super) struct Floods {
    tried: AtomicUsize,
    proved: AtomicBool,
}

impl Floods {
    /// A search that cannot be interrupted for floods has those of this long a search before it starts.
    pub const AHEAD: Duration = FLOODS[1].1;

    /// Tries the floods that are due after a search of `elapsed`, and tells whether there is a proof.
    pub fn prove(&self, problem: &Problem, elapsed: Duration) -> bool {
        let next = |tried: usize| FLOODS.get(tried).filter(|flood| flood.1 <= elapsed).map(|_| tried + 1);
        while !self.proved()
            && let Ok(flood) = self.tried.fetch_update(Relaxed, Relaxed, next)
        {
            self.proved.fetch_or(is_cut_off(problem, FLOODS[flood].0), Relaxed);
        }
        self.proved()
    }

    pub fn proved(&self) -> bool {
        self.proved.load(Relaxed)
    }
}

/// Whatever its heading, the robot holds a ball about its position. If that cannot get there, nor can the robot.
fn is_cut_off(problem: &Problem, cells: usize) -> bool {
    let (model, scene, goal) = (problem.model(), problem.scene(), problem.goal());
    let holds_position = |&(number, body): &(usize, &Body)| {
        model.is_centred(number) && (body.inner_radius() > 0.0 || matches!(body, Body::Ball { .. }))
    };
    let radii =
        model.spec().bodies.iter().enumerate().filter(holds_position).map(|(_, body)| body.inner_radius());
    let (Some(radius), true) = (radii.reduce(f64::max), model.spec().positions() == scene.dims()) else {
        return false;
    };
    let between = |ends: &dyn Fn(usize) -> [f64; 2]| {
        let ends = [0, 1, 2].map(|axis| if axis < scene.dims() { ends(axis) } else { [0.0; 2] });
        Bounds { low: ends.map(|end| end[0]), high: ends.map(|end| end[1]) }
    };
    let slack = |axis: usize| goal.tolerance / goal.weight(model, axis);
    let workspace = between(&|axis| [scene.min()[axis] - TOLERANCE, scene.max()[axis] + TOLERANCE]);
    let start = between(&|axis| [problem.start()[axis]; 2]);
    let end = between(&|axis| [goal.state[axis] - slack(axis), goal.state[axis] + slack(axis)]);
    scene.world().bounds().is_some()
        && scene.world().separates(radius - 2.0 * TOLERANCE, workspace, [end, start], cells)
}
