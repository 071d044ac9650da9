//! A bridge: stages that join two states by interpolation, for repair to make true.

use std::f64::consts::{PI, TAU};

use pas_dyn::{Kind, wrap_angle};
use rand::RngExt;

use super::field::{Point, distance};
use crate::guess::Guess;
use crate::scales::Scales;
use crate::search::Rng;
use crate::{Problem, knob};

pub(super) struct Bridge<'a> {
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
        self.write(guess, knob!("TGAP", 1.5) * time, |time, state| {
            (0..from.len()).for_each(|i| state[i] = from[i] + time * shift[i])
        });
    }

    /// Continues `guess` with a whole manoeuvre to the state `to`, whose position follows `route`.
    pub fn span(&self, guess: &mut Guess, to: &[f64], route: &[Point], rng: &mut Rng) {
        let (spec, scales, route) = (self.problem.model().spec(), self.scales, Route::new(route));
        let ((from, mut shift), positions) = (self.ends(guess, to), spec.positions());
        let mut sway = vec![0.0; from.len()];
        for i in positions..from.len() {
            let free_angle = spec.states[i].kind == Kind::Angle && !spec.states[i].max.is_finite();
            if free_angle
                && scales.heading.is_none()
                && rng.random_bool((self.daring * (shift[i] / PI).powi(4) / 2.0).min(0.5))
            {
                shift[i] -= TAU.copysign(shift[i]);
            }
            // Even the plainest bridge sways a little, since a symmetric guess can be a saddle.
            sway[i] = (knob!("SWING0", 0.02) + knob!("SWING", 0.5) * self.daring)
                * scales.span[i]
                * rng.random_range(-1.0..1.0);
        }
        let (waves, stretch) = (
            f64::from(rng.random_range(1..=3)),
            (self.daring * rng.random_range(-0.2..knob!("STRETCH", 0.6))).exp(),
        );
        let (travel, turning) = (
            route.length() / scales.speed,
            (positions..from.len()).map(|i| shift[i].abs() / scales.rate[i]).fold(0.0, f64::max),
        );
        let place = |along: f64, wave: f64, state: &mut [f64]| {
            state[..positions].copy_from_slice(&route.at(along * route.length())[..positions]);
            (positions..from.len()).for_each(|i| state[i] = from[i] + along * shift[i] + wave * sway[i]);
        };
        let Some((heading, speeds)) = scales.heading.filter(|_| travel > 0.0) else {
            let duration = stretch
                * (knob!("TTRAV", 1.5) * travel
                    + knob!("TTURN", 3.0) * turning
                    + knob!("THOR", 1.0) * scales.horizon);
            return self.write(guess, duration, |time, state| {
                place((time + time * time * (3.0 - 2.0 * time)) / 2.0, (PI * waves * time).sin(), state)
            });
        };

        // A wheeled robot turns onto the route, follows it in its quicker gear, and turns to the goal.
        let (reach, turn_rate) = (
            knob!("BEAR", 0.3) * scales.span[0],
            scales.rate[heading].min(scales.span[heading] / scales.horizon * 1.5),
        );
        let gears = [(PI, speeds[0]), (0.0, speeds[1])].map(|(flip, speed)| {
            let turns = [(0.0, from[heading]), (route.length(), to[heading])]
                .map(|(along, own)| wrap_angle(own - route.bearing(along, reach) - flip));
            (
                (knob!("WTRAV", 1.1) * route.length() / speed
                    + knob!("WTURN", 0.7) * (turns[0].abs() + turns[1].abs()) / turn_rate)
                    + knob!("WHOR", 0.3) * scales.horizon,
                flip,
                turns,
            )
        });
        let (duration, flip, turns) = gears[usize::from(
            gears[1].0 <= gears[0].0 * rng.random_range(1.0 - self.daring / 2.0..=1.0 + self.daring),
        )];
        let duration = stretch * duration;
        self.write(guess, duration, |time, state| {
            place(time, 0.0, state);
            let left = |turn: f64, elapsed: f64| {
                turn * (1.0 - elapsed * (duration * turn_rate / turn.abs()).max(1.0)).max(0.0)
            };
            let facing = route.bearing(time * route.length(), reach)
                + flip
                + left(turns[0], time)
                + left(turns[1], 1.0 - time);
            state[heading] = facing;
            for gap in spec.angle_gaps.iter().filter(|gap| gap.first == heading || gap.second == heading) {
                let other = gap.first + gap.second - heading;
                state[other] = facing
                    + wrap_angle(from[other] - from[heading]) * (1.0 - time)
                    + wrap_angle(to[other] - to[heading]) * time;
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
        let stage_time = self.scales.hold as f64 * self.problem.model().dt();
        let stages = ((duration / stage_time).ceil() as usize).clamp(1, Problem::MAX_STEPS);
        let mut state = guess.end().to_vec();
        for stage in 1..=stages {
            place(stage as f64 / stages as f64, &mut state);
            guess.push(self.trim, stage_time, &state);
        }
    }
}
