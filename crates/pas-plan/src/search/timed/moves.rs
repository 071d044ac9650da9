//! The graph that is searched: moves of one duration along the reference, off it, and back onto it.

use pas_dyn::{Kind, MAX_COMPONENTS, wrap_angle};

use super::controls::Controls;
use super::reference::Reference;
use super::tuning::Tuning;
use crate::problem::{Problem, Scales, TOLERANCE};
use crate::repair::Guess;

/// The most paces above rest.
const MOST_PACES: f64 = 16.0;
/// How far a change of pace may exceed a rate's measured limit, and a move's integration err, as shares.
const RATE_SLACK: f64 = 1.05;
const INTEGRATION_ERROR: f64 = 0.03;

/// How a state was reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    /// Along the reference or onto it, ending at the pace with this number.
    Along(u8),
    /// Off it, towards the setpoint with this number.
    Off(u8),
}

/// Where a move ends, but for its state.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub way: Way,
    /// The nearest step of the reference, and the seconds from there.
    pub step: f64,
    pub gap: f64,
    /// The estimated seconds to the goal.
    pub to_go: f64,
}

pub(super) struct Moves<'a> {
    problem: &'a Problem,
    scales: &'a Scales,
    controls: &'a Controls,
    tuning: &'a Tuning,
    pub reference: Reference<'a>,
    /// The steps of a move, its seconds, and the steps that it is integrated in.
    pub steps: usize,
    pub duration: f64,
    substeps: usize,
    /// The number of the reference's own pace. Rest is 0.
    full_pace: u8,
    setpoints: Vec<[f64; 3]>,
    constraints: Vec<f64>,
}

impl<'a> Moves<'a> {
    pub fn new(
        (problem, scales): (&'a Problem, &'a Scales),
        (controls, tuning): (&'a Controls, &'a Tuning),
        plan: &'a pas_dyn::Trajectory,
    ) -> Self {
        let model = problem.model();
        let radius = model.spec().bodies.iter().map(|body| body.outer_radius()).fold(0.0, f64::max);
        let crossing = (radius / scales.speed).min(4.0 * scales.horizon);
        let wanted = (tuning.move_horizons * scales.horizon).max(tuning.move_radii * crossing);
        let steps = (wanted / model.dt()).max(tuning.move_steps).round() as usize;
        let reference = Reference::new((problem, scales), (controls, tuning), plan, steps.div_ceil(2));
        let duration = steps as f64 * model.dt();
        Self {
            problem,
            scales,
            controls,
            tuning,
            full_pace: (reference.braking() / duration / RATE_SLACK).ceil().clamp(1.0, MOST_PACES) as u8,
            reference,
            steps,
            duration,
            substeps: scales.steps_for(model, steps, INTEGRATION_ERROR),
            setpoints: controls.setpoints(problem, scales, tuning.halves),
            constraints: vec![0.0; model.constraints().len()],
        }
    }

    pub fn start(&self) -> Stop {
        let to_go = self.reference.plan.len() as f64 * self.problem.model().dt();
        Stop { way: Way::Along(self.full_pace), step: 0.0, gap: 0.0, to_go }
    }

    /// Whether the robot has any move off the reference.
    pub fn can_leave(&self) -> bool {
        !self.setpoints.is_empty()
    }

    /// Visits the moves from `x` along the reference, or onto it, each with its last state and its cost beyond time.
    pub fn along(&self, from: &Stop, x: &[f64], mut visit: impl FnMut(Stop, &[f64], f64)) {
        if from.gap > self.tuning.join * self.duration {
            return;
        }
        let (plan, dt, full) = (self.reference.plan, self.problem.model().dt(), f64::from(self.full_pace));
        let before = self.reference.pace_of(x, from.step as usize);
        let (level, mut next) = (before.map(|pace| (pace * full).round() as u8), [0.0; MAX_COMPONENTS]);
        let is_near = |&pace: &u8| {
            pace == 0 || pace == self.full_pace || level.is_none_or(|level| level.abs_diff(pace) <= 1)
        };
        for number in (0..=self.full_pace).filter(is_near) {
            let pace = f64::from(number) / full;
            // The gap is made up at the cost of progress.
            let progress = self.steps as f64 * (pace + before.unwrap_or(pace)) / 2.0 - from.gap / dt;
            let step = (from.step + progress.max(0.0)).min(plan.len() as f64);
            self.reference.state(step, pace, &mut next);
            let [first, last] = [from.step, step].map(|step| plan.state(step as usize));
            let can_reach = |&i: &usize| {
                let most = (RATE_SLACK * self.scales.rate[i] * self.duration).max((last[i] - first[i]).abs());
                (next[i] - x[i]).abs() <= most + TOLERANCE
            };
            let way = Way::Along(number);
            // A robot cannot keep its speed at the end of the reference.
            let overruns =
                from.step == plan.len() as f64 && number > 0 && before.is_some() && from.gap == 0.0;
            let keeps_on = way == from.way && number == self.full_pace;
            if !overruns
                && (keeps_on || self.controls.rates.iter().all(can_reach) && self.is_within_bounds(&next))
            {
                let to_go = (plan.len() as f64 - step) * dt + self.reference.lag(&next, step as usize);
                let effort = if way == from.way { 0.0 } else { self.tuning.effort * self.duration };
                visit(Stop { way, step, gap: 0.0, to_go }, &next[..x.len()], effort + from.gap);
            }
        }
    }

    /// The same for the moves that hold one action.
    pub fn off(&mut self, from: &Stop, x: &[f64], mut visit: impl FnMut(Stop, &[f64], f64)) {
        self.reference.sample();
        let (model, [mut u, mut next]) = (self.problem.model(), [[0.0; MAX_COMPONENTS]; 2]);
        for (number, setpoint) in self.setpoints.iter().enumerate() {
            self.controls.action(self.problem, self.scales, (x, setpoint), self.steps, &mut u);
            model.hold(x, &u, self.duration / self.substeps as f64, self.substeps, &mut next);
            let (next, u) = (&next[..x.len()], &u[..model.actions()]);
            if !self.constraints.is_empty() {
                model.constraint_values(next, u, &mut self.constraints);
            }
            if self.is_within_bounds(next) && self.constraints.iter().all(|&value| value <= TOLERANCE) {
                let bearing = self.reference.bearing(next, from.step);
                let stop = Stop {
                    way: Way::Off(number as u8),
                    step: bearing.step,
                    gap: bearing.gap,
                    to_go: bearing.to_go,
                };
                let changes = usize::from(number > 0) + usize::from(stop.way != from.way);
                visit(stop, next, changes as f64 * self.tuning.effort * self.duration / 2.0);
            }
        }
    }

    fn is_within_bounds(&self, x: &[f64]) -> bool {
        self.problem.excesses(x).all(|(_, excess)| excess <= TOLERANCE)
    }

    /// Hashes of the cell that holds a move's end at this depth, and of the wider area around its position.
    pub fn cells(&self, stop: &Stop, x: &[f64], depth: usize) -> [u64; 2] {
        let mix = |hash: u64, value: f64| {
            (hash ^ (value + 1e9) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        };
        let seed = mix(0, depth as f64);
        if let Way::Along(pace) = stop.way {
            let is_last = stop.step == self.reference.plan.len() as f64;
            return [
                mix(
                    mix(!seed, pace.into()),
                    if is_last { -1.0 } else { stop.step / self.steps as f64 / self.tuning.cell },
                ),
                0,
            ];
        }
        let (kinds, start) = (&self.problem.model().spec().states, self.problem.start());
        (0..x.len()).fold([seed; 2], |[cell, area], i| {
            let offset =
                if kinds[i].kind == Kind::Angle { wrap_angle(x[i] - start[i]) } else { x[i] - start[i] };
            let moves = offset / (self.scales.rate[i] * self.duration);
            let area = if self.scales.travels[i] { mix(area, moves + 0.5) } else { area };
            [mix(cell, moves / self.tuning.cell + 0.5), area]
        })
    }

    /// Continues `guess` with the move between two stops. The last move ends where the reference does.
    pub fn write(&self, [from, to]: [&Stop; 2], end: &[f64], is_last: bool, guess: &mut Guess) {
        let (model, [mut u, mut x]) = (self.problem.model(), [[0.0; MAX_COMPONENTS]; 2]);
        let (nx, nu, full) = (model.states(), model.actions(), f64::from(self.full_pace));
        match (from.way, to.way) {
            (Way::Along(first), Way::Along(last)) => {
                let (first, last) = (f64::from(first) / full, f64::from(last) / full);
                let first = if self.reference.pace_of(guess.end(), from.step as usize).is_some() {
                    first
                } else {
                    last
                };
                let travel = to.step - from.step;
                let needed = (2.0 * travel / (first + last)).ceil() as usize;
                let steps = if is_last && travel > 0.0 { needed.clamp(1, self.steps) } else { self.steps };
                guess.executable &= first == last && (last == 1.0 || last == 0.0);
                for k in 0..steps {
                    let step = |k: usize| from.step + travel * k as f64 / steps as f64;
                    let pace = first + (last - first) * (k + 1) as f64 / steps as f64;
                    self.reference.action(step(k), pace, &mut u);
                    self.reference.state(step(k + 1).min(to.step), pace, &mut x);
                    guess.push(&u[..nu], model.dt(), &x[..nx]);
                }
            }
            (Way::Off(_), Way::Along(pace)) => {
                self.reference.action((from.step + to.step) / 2.0, f64::from(pace) / full, &mut u);
                guess.push(&u[..nu], self.duration, end);
            }
            (_, Way::Off(number)) => {
                let setpoint = &self.setpoints[usize::from(number)];
                self.controls.action(self.problem, self.scales, (guess.end(), setpoint), self.steps, &mut u);
                guess.push(&u[..nu], self.duration, end);
                (guess.executable, guess.is_smooth) = (false, false);
            }
        }
    }
}
