//! Following a route: a real-time iteration (Diehl, Bock and Schlöder, 2005) on the last tick's motion, shifted.

use pas_dyn::Trajectory;
use pas_opt::{Cost, Ilqr, Ocp, Quadratic, Stages};
use rand::RngExt;

use super::plant::{Grid, Plant, Shifted, is_finite};
use super::route::{Route, Tracking};
use super::tick::Tick;
use super::tuning::TUNING;
use crate::options::Rng;

/// What became of following the route for one tick.
pub(super) enum Followed {
    /// A valid motion to the goal.
    Arrives(Trajectory),
    /// A motion that is valid as far as it goes.
    Clear(Trajectory),
    /// One that is not valid, and begins with the optimiser's action.
    Blocked(Trajectory),
}

pub(super) struct Follower {
    grid: Grid,
    /// The optimiser, and another for a second guess.
    ilqr: Ilqr,
    rival: Ilqr,
    /// The last tick's motion.
    pub last: Option<Trajectory>,
    /// Whether to look as far as the goal however far that is, since the robot has had no way to stop.
    pub looks_to_goal: bool,
}

/// The motion may end anywhere.
struct Anywhere;

impl Cost for Anywhere {
    fn add(&self, _: &Stages, _: &mut Quadratic) {}
}

impl Follower {
    pub fn new(plant: &Plant) -> Self {
        let scales = &plant.scales;
        let quickest = scales
            .span
            .iter()
            .zip(&scales.rate)
            .map(|(span, rate)| span / rate)
            .fold(f64::INFINITY, f64::min);
        let stage =
            (TUNING.quickest_stage * quickest / scales.horizon).clamp(TUNING.stages[0], TUNING.stages[1]);
        let grid = plant.grid(plant.steps(stage));
        Self { grid, ilqr: Ilqr::default(), rival: Ilqr::default(), last: None, looks_to_goal: false }
    }

    /// Optimises the motion along `route`. If that `is_new`, it is also tried as the guess.
    pub fn follow(&mut self, tick: &Tick, route: &Route, is_new: bool, rng: &mut Rng) -> Followed {
        let (plant, hold, constraints) = (tick.plant, self.grid.hold, tick.constraints(true));
        let stages = self.steps(tick, route).div_ceil(hold);
        let mut ocp = Ocp {
            model: &plant.model,
            constraints: &constraints,
            goal: Box::new(Anywhere),
            objective: vec![(TUNING.tracking, Box::new(Tracking { plant, route, hold }))],
            mesh: plant.mesh(self.grid, 0, stages, 1.0),
        };
        // The goal may be close to an obstacle or a bound.
        let settling = ocp.mesh.margins.shares.iter_mut().skip(route.steps_left() / hold);
        settling.for_each(|share| *share = TUNING.first_share);

        let last = self.last.take();
        let shifted =
            last.as_ref().map(|motion| Shifted { motion, first: 1, after: motion.action(motion.len() - 1) });
        shifted.unwrap_or(route.ahead()).load(&mut self.ilqr, &ocp, hold, tick.state, |_, _| ());
        self.ilqr.damping = self.ilqr.damping.clamp(TUNING.damping[0], TUNING.damping[1]);
        if tick.moves() {
            iterate(&mut self.ilqr, &ocp, TUNING.moving_iterations, tick);
        }
        let is_poor = self.ilqr.merit() > TUNING.poor * TUNING.tracking * stages as f64;
        if is_new && last.is_some() {
            self.try_guess(tick, &ocp, route.ahead(), [0.0; 3]);
        } else if is_poor && tick.moves() && tick.has_time() {
            // Which side to pass on, and whether before or behind, is beyond a local method.
            let aside = [(); 3].map(|()| rng.random_range(-1.0..1.0) * TUNING.aside * plant.scales.reach);
            let guess = shifted.filter(|_| rng.random()).unwrap_or(route.ahead());
            self.try_guess(tick, &ocp, guess, aside);
        }
        self.finish(tick, &ocp, route.steps_left() + hold < stages * hold)
    }

    /// The steps to look ahead.
    fn steps(&self, tick: &Tick, route: &Route) -> usize {
        let (plant, window) = (tick.plant, tick.plant.steps(TUNING.window));
        let whole = route.steps_left() + if route.can_stay { plant.steps(TUNING.settling) } else { 1 };
        if !tick.moves() && (self.looks_to_goal || whole <= plant.steps(TUNING.whole_route)) {
            whole
        } else if route.can_stay {
            window
        } else {
            window.min(whole)
        }
    }

    /// Optimises from `guess`, moved gradually `aside`, and keeps the result if it is clearly better.
    fn try_guess(&mut self, tick: &Tick, ocp: &Ocp, guess: Shifted, aside: [f64; 3]) {
        let (locator, ramp) = (&tick.plant.scales.locator, tick.plant.steps(TUNING.window / 2.0) as f64);
        guess.load(&mut self.rival, ocp, self.grid.hold, tick.state, |step, x| {
            let (point, share) = (locator.locate(x), (step as f64 / ramp).min(1.0));
            locator.carry(x, [0, 1, 2].map(|axis| point[axis] + share * aside[axis]));
        });
        (self.rival.damping, self.rival.anchor) = (TUNING.damping[1], TUNING.anchor);
        iterate(&mut self.rival, ocp, TUNING.rival_iterations, tick);
        if self.rival.merit() < TUNING.rival_share * self.ilqr.merit() {
            std::mem::swap(&mut self.ilqr, &mut self.rival);
        }
    }

    /// Iterates until a rollout is valid and, if it `should_arrive`, gets to the goal.
    fn finish(&mut self, tick: &Tick, ocp: &Ocp, should_arrive: bool) -> Followed {
        let mut clear = None;
        for _ in 0..TUNING.most_iterations {
            self.ilqr.backward_pass(ocp);
            if let Some(motion) = self.ilqr.roll_out(ocp) {
                match tick.until_goal(&motion) {
                    Some(part) if tick.allows(&part) => {
                        self.ilqr.damping *= self.ilqr.line_search.after_descent;
                        self.last = Some(motion);
                        return Followed::Arrives(part);
                    }
                    None if tick.allows(&motion) => clear = Some(motion),
                    _ => {}
                }
            }
            if clear.is_some() && (!should_arrive || tick.moves()) || !tick.has_time() {
                break;
            }
            self.ilqr.forward_pass(ocp, &|| true);
        }
        self.last =
            clear.clone().or_else(|| Some(tick.plant.sketch(&self.ilqr, self.grid)).filter(is_finite));
        let replay = || tick.plant.replay(tick.state, tick.plant.sketch(&self.ilqr, self.grid).as_flat().1);
        clear.map_or_else(|| Followed::Blocked(replay()), Followed::Clear)
    }
}

fn iterate(ilqr: &mut Ilqr, ocp: &Ocp, iterations: usize, tick: &Tick) {
    for _ in (0..iterations).take_while(|_| tick.has_time()) {
        ilqr.backward_pass(ocp);
        ilqr.forward_pass(ocp, &|| true);
    }
}
