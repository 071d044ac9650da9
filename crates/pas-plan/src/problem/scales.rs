//! The sizes and speeds of a problem, measured by probing its robot. Every setting derives from them, so none
//! depends on the state's units.

use pas_dyn::{Kind, MAX_COMPONENTS, Model};

use super::probe::{Excursions, Heading, probe};
use super::{Locator, Problem};

struct Tuning {
    /// The stages in a [`Scales::horizon`].
    stages_a_horizon: f64,
    /// How far a manoeuvre turns an angle, and a quaternion's components.
    turn: f64,
    quaternion_turn: f64,
    /// A horizon lasts at most this many of the quickest turns.
    most_turns: f64,
    /// A component that changes no rate by this share of it, over its whole span, is only carried along.
    passive: f64,
}

const TUNING: Tuning =
    Tuning { stages_a_horizon: 12.0, turn: 1.5, quaternion_turn: 0.7, most_turns: 8.0, passive: 0.3 };

#[derive(Clone, Debug)]
pub(crate) struct Scales {
    /// How far each state component ranges either way in a manoeuvre.
    pub span: Vec<f64>,
    /// How fast each state component can change.
    pub rate: Vec<f64>,
    /// Whether each is one that the robot travels along, as a position is, whatever it is labelled.
    pub travels: Vec<bool>,
    pub locator: Locator,
    /// How fast a point of the robot moves, and how far in a horizon.
    pub speed: f64,
    pub reach: f64,
    /// The duration of one manoeuvre, such as reaching full speed or turning a corner.
    pub horizon: f64,
    /// The steps for which search and repair hold an action: one stage.
    pub hold: usize,
    /// The duration of a stage.
    pub stage: f64,
    pub heading: Option<Heading>,
    /// A few states, each followed by an action, from all over the robot's range.
    probes: Vec<f64>,
}

impl Scales {
    pub fn of(problem: &Problem) -> Self {
        let (spec, (low, high)) = (problem.model().spec(), problem.bounds());
        let limit = |i: usize| match spec.states[i].kind {
            Kind::Angle => TUNING.turn,
            Kind::Quaternion => TUNING.quaternion_turn,
            Kind::Position => f64::INFINITY,
            _ => (high[i] - low[i]) / 2.0,
        };
        let limits: Vec<_> = (0..low.len()).map(limit).collect();
        let locator = Locator::of(problem, &limits);
        let mut scales = Self {
            span: limits.iter().map(|&limit| if limit.is_finite() { limit } else { 0.0 }).collect(),
            rate: vec![0.0; limits.len()],
            travels: (0..limits.len())
                .map(|i| i < spec.positions() || locator.carriers.contains(&i))
                .collect(),
            locator,
            speed: 0.0,
            reach: 0.0,
            horizon: 0.0,
            hold: 1,
            stage: 0.0,
            heading: None,
            probes: Vec::new(),
        };
        scales.settle(problem, &limits);
        scales.finish(problem);
        scales
    }

    /// Loose bounds overstate the speeds that there is room to reach, and absent ones say nothing. So the spans,
    /// the rates and the horizon settle together.
    fn settle(&mut self, problem: &Problem, limits: &[f64]) {
        let states = &problem.model().spec().states;
        let is_loose = |i: &usize| limits[*i].is_infinite() && states[*i].kind == Kind::Plain;
        let mut excursions =
            Excursions::new(problem, &self.span, (0..limits.len()).filter(is_loose).collect());
        for round in 0..16 {
            self.heading = probe(problem, &self.span, &mut self.rate, &mut self.probes);
            let wanted = self.wanted_horizon(problem, limits);
            self.horizon = if round == 0 { wanted } else { (self.horizon * wanted).sqrt() };
            let mut settled = (0.8..1.25).contains(&(self.horizon / wanted));
            let mut widen = |i: usize, reached: f64| {
                settled &=
                    states[i].kind != Kind::Plain || (reached - self.span[i]).abs() <= 0.2 * self.span[i];
                self.span[i] = reached;
            };
            for i in (0..limits.len()).filter(|i| !is_loose(i)) {
                let is_rate = states[i].kind == Kind::Plain && !self.travels[i];
                widen(i, limits[i].min(self.rate[i] * self.horizon * if is_rate { 1.5 } else { 1.0 }));
            }
            for (i, excursion) in excursions.within(problem, self.horizon) {
                widen(i, excursion);
            }
            if settled {
                break;
            }
        }
    }

    /// The time that the slowest rate or angle takes to cross its span, if there is room for that.
    fn wanted_horizon(&mut self, problem: &Problem, limits: &[f64]) -> f64 {
        let (spec, time) = (problem.model().spec(), |scales: &Self, i: usize| limits[i] / scales.rate[i]);
        let slowest = loop {
            let timed = (0..limits.len()).filter(|&i| !self.travels[i] && time(self, i).is_finite());
            match timed.max_by(|&a, &b| time(self, a).total_cmp(&time(self, b))) {
                Some(i) if spec.states[i].kind == Kind::Plain && self.is_passive(problem.model(), i) => {
                    self.travels[i] = true;
                }
                other => break other.map(|i| time(self, i)),
            }
        };
        let room = |i: usize| match spec.states[i].kind {
            Kind::Angle | Kind::Quaternion => TUNING.most_turns * time(self, i),
            Kind::Position => problem.scene().extent() / self.rate[i],
            _ => f64::INFINITY,
        };
        let crossings = (0..limits.len()).filter(|&i| self.travels[i]).map(|i| 2.0 * time(self, i));
        let room = (0..limits.len()).map(room).filter(|&room| room > 0.0).fold(f64::INFINITY, f64::min);
        let fallback = || {
            let room = crossings.fold(room, f64::min);
            if room.is_finite() { room / 4.0 } else { self.trip_time(problem) }
        };
        slowest.unwrap_or_else(fallback).min(room).clamp(4.0 * spec.dt, 20_000.0 * spec.dt)
    }

    /// How long the components take from the start to the goal, for a robot with nothing bounded.
    fn trip_time(&self, problem: &Problem) -> f64 {
        let times = problem
            .start()
            .iter()
            .zip(problem.target())
            .zip(&self.rate)
            .map(|((a, b), rate)| (a - b).abs() / rate);
        times.filter(|time| time.is_finite()).fold(25.0 * problem.model().dt(), f64::max) / 2.0
    }

    /// Whether component `i` hardly affects any rate, as a position or a store of fuel does not.
    fn is_passive(&self, model: &Model, i: usize) -> bool {
        let (nx, [mut moved, mut plain, mut other]) = (model.states(), [[0.0; MAX_COMPONENTS]; 3]);
        self.probes.chunks_exact(nx + model.actions()).all(|probe| {
            let (x, u) = probe.split_at(nx);
            moved[..nx].copy_from_slice(x);
            let bounds = &model.spec().states[i];
            moved[i] += self.span[i].copysign(bounds.min + bounds.max - 2.0 * x[i]);
            model.step(x, u, &mut plain);
            model.step(&moved, u, &mut other);
            (0..nx).all(|j| {
                (other[j] - moved[j] - plain[j] + x[j]).abs() <= TUNING.passive * self.rate[j] * model.dt()
            })
        })
    }

    fn finish(&mut self, problem: &Problem) {
        let (spec, positions) = (problem.model().spec(), problem.model().spec().positions());
        // Coordinates of one vector share a scale, so that turning the scene changes nothing.
        for group in [0..positions, spec.quaternion().map_or(0..0, |first| first..first + 4)] {
            for values in [&mut self.span, &mut self.rate] {
                let largest = values[group.clone()].iter().copied().fold(0.0, f64::max);
                values[group.clone()].fill(largest);
            }
        }
        for (span, rate) in self.span.iter_mut().zip(&mut self.rate) {
            if !(span.is_normal() && rate.is_normal()) {
                (*span, *rate) = (1.0, self.horizon.recip());
            }
        }
        if let Some(Heading { forwards, backwards, .. }) = self.heading {
            self.rate[..positions].fill(backwards.max(forwards));
        }
        for (i, gearing) in self.locator.gearing(problem.start()) {
            (self.speed, self.reach) =
                (self.speed.max(gearing * self.rate[i]), self.reach.max(gearing * self.span[i]));
        }
        if self.locator.carriers.is_empty() {
            self.reach = (1.5 * spec.bodies.iter().map(|body| body.outer_radius()).sum::<f64>()).max(1e-3);
            self.speed = self.reach / self.horizon;
        }
        self.hold = (self.horizon / TUNING.stages_a_horizon / spec.dt).round().max(1.0) as usize;
        self.stage = self.hold as f64 * spec.dt;
    }

    /// The fewest steps, of 1, 2, 4 and so on, that integrate `hold` of the robot's own to within `error`, as a share
    /// of what each component can change meanwhile.
    pub fn steps_for(&self, model: &Model, hold: usize, error: f64) -> usize {
        let (stage, [mut coarse, mut fine]) = (hold as f64 * model.dt(), [[0.0; MAX_COMPONENTS]; 2]);
        let mut steps = 1;
        for probe in self.probes.chunks_exact(model.states() + model.actions()).filter(|_| hold > 1) {
            if steps == hold {
                break;
            }
            let ((x, u), most) = (probe.split_at(model.states()), hold);
            model.hold(x, u, stage / most as f64, most, &mut fine);
            while steps < most {
                model.hold(x, u, stage / steps as f64, steps, &mut coarse);
                let square: f64 =
                    (0..x.len()).map(|i| ((coarse[i] - fine[i]) / (self.rate[i] * stage)).powi(2)).sum();
                if square <= error * error || !fine[..x.len()].iter().all(|value| value.is_finite()) {
                    break;
                }
                steps = (2 * steps).min(most);
            }
        }
        steps
    }
}
