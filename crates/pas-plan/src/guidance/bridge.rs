//! A bridge: stages that join two states by interpolation, for repair to make true.

use std::f64::consts::{PI, TAU};

use pas_dyn::{Kind, wrap_angle};
use rand::RngExt;

use super::field::{Point, distance};
use crate::options::Rng;
use crate::problem::{Heading, Problem, Scales};
use crate::repair::Guess;

/// A bridge's first guess at its duration and its shape. Repair mends both.
struct Tuning {
    /// A glide lasts this many times its travel at full speed, its slowest turn at full rate, and a horizon.
    travel: f64,
    turning: f64,
    horizons: f64,
    /// It never lasts less than this many times its travel, since a long one cannot shrink its way out.
    cruising: f64,
    /// A small gap takes this many times the time of its slowest component, at full rate.
    closing: f64,
    /// How far the plainest bridge sways, in spans, and what full daring adds. A symmetric guess can be a saddle.
    sway: f64,
    daring_sway: f64,
    /// The logarithm of the most that full daring multiplies the duration by.
    daring_stretch: f64,
}

const TUNING: Tuning = Tuning {
    travel: 0.51,
    turning: 1.5,
    horizons: 1.4,
    cruising: 1.1,
    closing: 1.0,
    sway: 0.052,
    daring_sway: 0.36,
    daring_stretch: 0.5,
};

pub(crate) struct Bridge<'a> {
    pub problem: &'a Problem,
    pub scales: &'a Scales,
    /// The action to guess throughout.
    pub trim: &'a [f64],
    /// How far to stray from the plainest bridge, from 0 to 1.
    pub daring: f64,
}

/// A line of positions, by the distance along it.
struct Route<'a> {
    points: &'a [Point],
    distances: Vec<f64>,
}

impl<'a> Route<'a> {
    fn new(points: &'a [Point]) -> Self {
        let mut distances = vec![0.0; points.len()];
        for k in 1..points.len() {
            distances[k] = distances[k - 1] + distance(points[k - 1], points[k]);
        }
        Self { points, distances }
    }

    fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    fn at(&self, along: f64) -> Point {
        let after = self.distances.partition_point(|&passed| passed < along);
        if after == 0 || after == self.points.len() {
            return self.points[after.saturating_sub(1)];
        }
        let share = (along - self.distances[after - 1]) / (self.distances[after] - self.distances[after - 1]);
        [0, 1, 2].map(|axis| {
            self.points[after - 1][axis] + share * (self.points[after][axis] - self.points[after - 1][axis])
        })
    }

    /// The direction of the chord over `reach` either way.
    fn bearing(&self, along: f64, reach: f64) -> f64 {
        let (behind, ahead) = (self.at(along - reach), self.at(along + reach));
        (ahead[1] - behind[1]).atan2(ahead[0] - behind[0])
    }
}

impl Bridge<'_> {
    /// Continues `guess` straight over a small gap to the state `to`.
    pub fn close(&self, guess: &mut Guess, to: &[f64]) {
        let (from, shift) = self.ends(guess, to);
        let time = (0..from.len()).map(|i| shift[i].abs() / self.scales.rate[i]).fold(0.0, f64::max);
        self.write(guess, TUNING.closing * time, |time, state| {
            (0..from.len()).for_each(|i| state[i] = from[i] + time * shift[i])
        });
    }

    /// Continues `guess` with a whole manoeuvre to the state `to`, whose position follows `route`.
    ///
    /// The durations are only a start, since repair stretches and shrinks them.
    pub fn span(&self, guess: &mut Guess, to: &[f64], route: &[Point], rng: &mut Rng) {
        let (route, stretch) =
            (Route::new(route), (self.daring * rng.random_range(-0.2..TUNING.daring_stretch)).exp());
        match self.scales.heading.filter(|_| route.length() > 0.0) {
            Some(heading) => self.drive(guess, to, &route, heading, stretch, rng),
            None => self.glide(guess, to, &route, stretch, rng),
        }
    }

    /// A motion from the start to the goal by way of `points`, each the first components of a state. A wheeled
    /// robot changes gear where the path doubles back.
    pub fn along(&self, points: &[Vec<f64>], rng: &mut Rng) -> Guess {
        let (problem, positions) = (self.problem, self.problem.model().spec().positions());
        let mut guess = Guess::new(problem.model(), problem.start());
        if positions == 0 {
            points
                .iter()
                .map(|point| &point[..])
                .chain([problem.target()])
                .for_each(|to| self.close(&mut guess, to));
            return guess;
        }
        let mut points: Vec<_> = [problem.start()]
            .into_iter()
            .chain(points.iter().map(|point| &point[..]))
            .chain([problem.target()])
            .collect();
        let place = |x: &[f64]| [0, 1, 2].map(|axis| if axis < positions { x[axis] } else { 0.0 });
        points.dedup_by(|a, b| distance(place(a), place(b)) < self.scales.speed * self.scales.stage / 4.0);
        let route: Vec<_> = points.iter().map(|x| place(x)).collect();
        let mut first = 0;
        for (k, turn) in (1..).zip(route.windows(3)) {
            let onwards: f64 = (0..2).map(|i| (turn[1][i] - turn[0][i]) * (turn[2][i] - turn[1][i])).sum();
            let doubles_back = onwards < -0.7 * distance(turn[0], turn[1]) * distance(turn[1], turn[2]);
            if let Some(Heading { angle, .. }) = self.scales.heading.filter(|_| doubles_back) {
                let mut cusp = problem.target().to_vec();
                cusp[..2].copy_from_slice(&points[k][..2]);
                let (bearing, before) =
                    ((turn[1][1] - turn[0][1]).atan2(turn[1][0] - turn[0][0]), guess.end()[angle]);
                let unturned = before + wrap_angle(2.0 * (bearing - before)) / 2.0;
                cusp[angle] = points[k].get(angle).copied().unwrap_or(unturned);
                self.span(&mut guess, &cusp, &route[first..=k], rng);
                first = k;
            }
        }
        let last: Vec<_> = route[first..].iter().copied().chain([place(problem.target())]).collect();
        self.span(&mut guess, problem.target(), &last, rng);
        guess
    }

    /// Eases along the route, while the rest of the state sways from one end's to the other's.
    fn glide(&self, guess: &mut Guess, to: &[f64], route: &Route, stretch: f64, rng: &mut Rng) {
        let (spec, scales, (from, mut shift)) =
            (self.problem.model().spec(), self.scales, self.ends(guess, to));
        let (mut sway, mut turning, mut travel) =
            (vec![0.0; from.len()], 0.0_f64, route.length() / scales.speed);
        for i in 0..from.len() {
            if scales.travels[i] {
                let is_wanted = self.problem.goal().weight(self.problem.model(), i) > 0.0;
                travel = travel.max(if is_wanted { shift[i].abs() / scales.rate[i] } else { 0.0 });
                continue;
            }
            // About half a turn is as well made the other way round.
            let free_angle = spec.states[i].kind == Kind::Angle && !spec.states[i].max.is_finite();
            if free_angle && rng.random_bool((self.daring * (shift[i] / PI).powi(4) / 2.0).min(0.5)) {
                shift[i] -= TAU.copysign(shift[i]);
            }

            sway[i] = (TUNING.sway + TUNING.daring_sway * self.daring)
                * scales.span[i]
                * rng.random_range(-1.0..1.0);
            turning = turning.max(shift[i].abs() / scales.rate[i]);
        }
        let duration = TUNING.travel * travel + TUNING.turning * turning + TUNING.horizons * scales.horizon;
        // A long glide cruises for most of its way.
        let easing = (2.0 * scales.horizon / travel).min(0.5);
        let waves = f64::from(rng.random_range(1..=3));
        self.write(guess, stretch * duration.max(TUNING.cruising * travel), |time, state| {
            let (along, wave) =
                (time + easing * time * (time * (3.0 - 2.0 * time) - 1.0), (PI * waves * time).sin());
            (0..from.len()).for_each(|i| state[i] = from[i] + along * shift[i]);
            scales.locator.carry(state, route.at(along * route.length()));
            state.iter_mut().zip(&sway).for_each(|(state, sway)| *state += wave * sway);
        });
    }

    /// A wheeled robot turns onto the route, follows it in its quicker gear, and turns to the goal.
    fn drive(
        &self,
        guess: &mut Guess,
        to: &[f64],
        route: &Route,
        heading: Heading,
        stretch: f64,
        rng: &mut Rng,
    ) {
        let (spec, scales, (from, shift)) = (self.problem.model().spec(), self.scales, self.ends(guess, to));
        let (angle, length, reach) = (heading.angle, route.length(), 0.3 * scales.span[0]);
        let turn_rate = scales.rate[angle].min(1.5 * scales.span[angle] / scales.horizon);
        let gear = |flip: f64, speed: f64| {
            let turn = |along, own: f64| wrap_angle(own - route.bearing(along, reach) - flip);
            let turns = [turn(0.0, from[angle]), turn(length, to[angle])];
            let turning = (turns[0].abs() + turns[1].abs()) / turn_rate;
            (stretch * (1.1 * length / speed + 0.7 * turning + 0.3 * scales.horizon), flip, turns)
        };
        let (forwards, backwards) = (gear(0.0, heading.forwards), gear(PI, heading.backwards));
        let whim = 1.0 + self.daring * rng.random_range(-0.5..1.0);
        let (duration, flip, turns) = if forwards.0 <= whim * backwards.0 { forwards } else { backwards };
        // What is left of an end's turn, this share of the duration away from that end.
        let left = |turn: f64, away: f64| {
            turn * (1.0 - away * (duration * turn_rate / turn.abs()).max(1.0)).max(0.0)
        };
        self.write(guess, duration, |time, state| {
            (0..from.len()).for_each(|i| state[i] = from[i] + time * shift[i]);
            state[..2].copy_from_slice(&route.at(time * length)[..2]);
            state[angle] = route.bearing(time * length, reach)
                + flip
                + left(turns[0], time)
                + left(turns[1], 1.0 - time);
            for gap in spec.angle_gaps.iter().filter(|gap| gap.first == angle || gap.second == angle) {
                let towed = gap.first + gap.second - angle;
                let [first, last] = [&from[..], to].map(|x| wrap_angle(x[towed] - x[angle]));
                state[towed] = state[angle] + first + time * (last - first);
            }
        });
    }

    /// The guess's last state, and the shortest way from there to `to`.
    fn ends(&self, guess: &Guess, to: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut shift = vec![0.0; to.len()];
        self.problem.model().difference(to, guess.end(), &mut shift);
        (guess.end().to_vec(), shift)
    }

    /// Adds the stages of `duration`, with the states that `place` gives for times from 0 to 1.
    fn write(&self, guess: &mut Guess, duration: f64, place: impl Fn(f64, &mut [f64])) {
        let stage_time = self.scales.stage;
        let stages = ((duration / stage_time).ceil() as usize).clamp(1, Problem::MAX_STEPS);
        let mut state = guess.end().to_vec();
        for stage in 1..=stages {
            place(stage as f64 / stages as f64, &mut state);
            guess.push(self.trim, stage_time, &state);
        }
    }
}
