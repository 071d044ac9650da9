//! The controller in closed loop. Its promises are checked by arithmetic that shares nothing with it.

mod driving;
mod filter;
mod memory;

use pas_plan::{
    Command, ControlOptions, Controller, Goal, Obstacle, Problem, Scene, Situation, Status, robots,
};

const DT: f64 = 0.1;
/// The double integrator's bound on each speed and each acceleration.
const LIMIT: f64 = 5.0;
const MARGIN: f64 = 0.1;

/// A point that must cross a square of side 20.
fn crossing(obstacles: Vec<Obstacle>) -> Problem {
    let scene = Scene::new(&[0.0; 2], &[20.0; 2], MARGIN, obstacles).unwrap();
    let goal = Goal::new(&[18.0, 10.0, 0.0, 0.0]).with_tolerance(0.1);
    Problem::new(robots::build("double_integrator", &[]).unwrap(), scene, &[2.0, 10.0, 0.0, 0.0], goal)
        .unwrap()
}

fn controller(problem: &Problem) -> Controller {
    Controller::new(problem, &ControlOptions::default())
}

fn step(x: &[f64], u: &[f64]) -> [f64; 4] {
    [x[0] + DT * x[2], x[1] + DT * x[3], x[2] + DT * u[0], x[3] + DT * u[1]]
}

#[derive(Clone, Copy, Debug)]
struct Disc {
    center: [f64; 2],
    velocity: [f64; 2],
    radius: f64,
}

impl Disc {
    fn later(self, time: f64) -> Self {
        Self { center: [0, 1].map(|i| self.center[i] + time * self.velocity[i]), ..self }
    }

    fn obstacle(self) -> Obstacle {
        let still = Obstacle::sphere(&self.center, self.radius);
        if self.velocity == [0.0; 2] { still } else { still.with_velocity(&self.velocity) }
    }

    /// The least distance to a point that moves evenly from `x` to `y` in one step.
    fn gap(self, x: &[f64], y: &[f64]) -> f64 {
        let from = [0, 1].map(|i| x[i] - self.center[i]);
        let by = [0, 1].map(|i| y[i] - x[i] - DT * self.velocity[i]);
        let along =
            (-(from[0] * by[0] + from[1] * by[1]) / (by[0] * by[0] + by[1] * by[1] + 1e-300)).clamp(0.0, 1.0);
        (from[0] + along * by[0]).hypot(from[1] + along * by[1]) - self.radius
    }
}

fn among(discs: &[Disc]) -> Situation {
    Situation::default().with_obstacles(discs.iter().map(|disc| disc.obstacle()))
}

/// Requires all that the command's status promises of a point in [`crossing`].
#[track_caller]
fn check(problem: &Problem, state: &[f64], discs: &[Disc], command: &Command) {
    let (motion, at_goal) = (&command.motion, |x: &[f64]| problem.goal_error(x) <= problem.goal().tolerance);
    assert!(command.action.iter().all(|u| u.abs() <= LIMIT), "{command:?}");
    assert_eq!(motion.state(0), state);
    assert!(command.status != Status::Arrived || at_goal(state));
    assert!(if motion.is_empty() {
        command.status == Status::Arrived
    } else {
        motion.action(0) == command.action
    });
    if command.status == Status::Unsafe {
        return;
    }
    let within = |x: &[f64]| {
        x[..2].iter().all(|p| (p - 10.0).abs() <= 10.0 + 1e-6)
            && x[2..].iter().all(|v| v.abs() <= LIMIT + 1e-6)
    };
    let gap = |k: usize, y: &[f64]| {
        discs.iter().map(|disc| disc.later(k as f64 * DT).gap(motion.state(k), y)).fold(9.0, f64::min)
    };
    let is_valid = |k: usize| {
        let x = motion.state(k);
        within(x)
            && discs.iter().map(|disc| disc.later(k as f64 * DT)).all(|disc| {
                (x[0] - disc.center[0]).hypot(x[1] - disc.center[1]) - disc.radius >= MARGIN - 1e-6
            })
    };
    let cured = (0..=motion.len()).find(|&k| is_valid(k)).expect("the motion gets within the limits");
    for (k, u) in motion.actions().enumerate() {
        let next = motion.state(k + 1);
        assert!(u.iter().all(|u| u.abs() <= LIMIT));
        assert!(step(motion.state(k), u).iter().zip(next).all(|(a, b)| (a - b).abs() < 1e-9));
        assert!(gap(k, next) >= if k < cured { 0.0 } else { MARGIN } - 1e-6, "step {k} of {command:?}");
        assert!(k < cured || within(next));
    }
    assert!(at_goal(motion.end()) || motion.end()[2..].iter().all(|v| v.abs() < 3e-3), "{command:?}");
}
