//! A plan for the still world, as a path to drive at any pace and as an estimate of the time to go.

use pas_dyn::{Kind, MAX_COMPONENTS, Trajectory};

use super::controls::Controls;
use super::tuning::Tuning;
use crate::problem::{Problem, Scales};

/// The samples that a state is compared with, and how many of them lie behind the last that it was nearest to.
const WINDOW: usize = 16;
const BEHIND: usize = 4;
/// The extra weight of a squared offset across the heading, in the gap that the optimiser would have to close.
const SIDEWAYS_GAP: f32 = 3.0;

/// How a state lies to the reference.
#[derive(Clone, Copy)]
pub(super) struct Bearing {
    /// The nearest step, and the seconds that it would take to get there.
    pub step: f64,
    pub gap: f64,
    /// The estimated seconds to the goal.
    pub to_go: f64,
}

pub(super) struct Reference<'a> {
    pub plan: &'a Trajectory,
    problem: &'a Problem,
    scales: &'a Scales,
    controls: &'a Controls,
    tuning: &'a Tuning,
    /// The steps between two samples.
    stride: usize,
    /// For each coordinate of [`embed`](Self::embed), its value at each sample.
    columns: Vec<Vec<f32>>,
    /// At each sample, the seconds left, and for a wheeled robot its gear.
    left: Vec<f32>,
    gears: Vec<f32>,
}

impl<'a> Reference<'a> {
    pub fn new(
        (problem, scales): (&'a Problem, &'a Scales),
        (controls, tuning): (&'a Controls, &'a Tuning),
        plan: &'a Trajectory,
        stride: usize,
    ) -> Self {
        let (columns, left, gears) = Default::default();
        Self { plan, problem, scales, controls, tuning, stride, columns, left, gears }
    }

    /// Prepares [`bearing`](Self::bearing), unless that has been done.
    pub fn sample(&mut self) {
        if !self.left.is_empty() {
            return;
        }
        let (plan, mut point) = (self.plan, [0.0; 2 * MAX_COMPONENTS]);
        let count = plan.len().div_ceil(self.stride) + WINDOW;
        self.columns = vec![vec![0.0; count]; self.embed(plan.end(), &mut point)];
        for sample in 0..count {
            let step = (sample * self.stride).min(plan.len());
            if sample * self.stride < plan.len() + self.stride {
                self.embed(plan.state(step), &mut point);
            }
            self.columns.iter_mut().zip(point).for_each(|(column, value)| column[sample] = value);
            self.left.push(((plan.len() - step) as f64 * self.problem.model().dt()) as f32);
            let (here, next) = (plan.state(step), plan.state((step + 1).min(plan.len())));
            let shift =
                |i: usize| ((next[i] - here[i]) / (self.scales.rate[i] * self.problem.model().dt())) as f32;
            let gear = self.scales.heading.map(|heading| {
                (shift(0) * point[2] + shift(1) * point[3]) * self.scales.rate[heading.angle] as f32
            });
            self.gears.push(gear.unwrap_or(0.0).clamp(-1.0, 1.0));
        }
    }

    /// Writes the pose in coordinates whose distances are seconds at full rate, and counts them. An angle takes
    /// two, and a wheeled robot's heading follows its position.
    #[inline]
    fn embed(&self, x: &[f64], point: &mut [f32]) -> usize {
        let (kinds, start) = (&self.problem.model().spec().states, self.problem.start());
        let heading = self.scales.heading.map(|heading| heading.angle);
        let mut count = 0;
        for i in (0..x.len()).filter(|i| !self.controls.rates.contains(i)) {
            let unit = self.scales.rate[i].recip();
            if kinds[i].kind == Kind::Angle {
                let (sin, cos) = (x[i] as f32).sin_cos();
                (point[count], point[count + 1]) = (cos * unit as f32, sin * unit as f32);
                count += 2;
                if heading == Some(i) && count > 4 {
                    point[2..count].rotate_right(2);
                }
            } else {
                point[count] = ((x[i] - start[i]) * unit) as f32;
                count += 1;
            }
        }
        count
    }

    /// How `x` lies to the part of the reference around `step`.
    pub fn bearing(&self, x: &[f64], step: f64) -> Bearing {
        let first = (step as usize / self.stride).saturating_sub(BEHIND);
        let window =
            |values: &[f32]| -> [f32; WINDOW] { std::array::from_fn(|k| values[first..][..WINDOW][k]) };
        let (mut point, mut squares) = ([0.0; 2 * MAX_COMPONENTS], [0.0_f32; WINDOW]);
        self.embed(x, &mut point);
        for (column, value) in self.columns.iter().zip(point) {
            squares
                .iter_mut()
                .zip(window(column))
                .for_each(|(square, at)| *square += (value - at) * (value - at));
        }
        let mut gaps = squares;
        if let Some(heading) = self.scales.heading {
            let [xs, ys, cosines, sines] = [0, 1, 2, 3].map(|i| window(&self.columns[i]));
            let (gears, rate) = (window(&self.gears), self.scales.rate[heading.angle] as f32);
            for k in 0..WINDOW {
                let (dx, dy) = (point[0] - xs[k], point[1] - ys[k]);
                let across = (dy * cosines[k] - dx * sines[k]) * rate;
                let opening = gears[k] * across * (point[3] * cosines[k] - point[2] * sines[k]) * rate;
                gaps[k] += SIDEWAYS_GAP * across * across;
                squares[k] += self.tuning.sideways * across * across + 2.0 * self.tuning.closing * opening;
            }
        }
        let left = window(&self.left);
        let ways: [f32; WINDOW] =
            std::array::from_fn(|k| left[k] + self.tuning.detour * squares[k].abs().sqrt());
        let nearest = (1..WINDOW).fold(0, |best, k| if gaps[k] < gaps[best] { k } else { best });
        let step = ((first + nearest) * self.stride).min(self.plan.len());
        let to_go = f64::from(
            ways.into_iter().fold(f32::INFINITY, |least, way| if way < least { way } else { least }),
        );
        Bearing { step: step as f64, gap: gaps[nearest].sqrt().into(), to_go: to_go + self.lag(x, step) }
    }

    /// The time that is lost in bringing the rates of `x` to those of the reference at `step`.
    pub fn lag(&self, x: &[f64], step: usize) -> f64 {
        let (wanted, scales) = (self.plan.state(step), self.scales);
        let loss = |&i: &usize| (x[i] - wanted[i]).powi(2) / (2.0 * scales.rate[i] * scales.span[i]);
        self.controls.rates.iter().map(loss).sum()
    }

    /// The pace that best explains the rates of `x` at `step`, or `None` if the reference is at rest there.
    pub fn pace_of(&self, x: &[f64], step: usize) -> Option<f64> {
        let (wanted, mut product, mut square) = (self.plan.state(step), 0.0, 0.0);
        for &i in &self.controls.rates {
            product += x[i] * wanted[i] / self.scales.rate[i].powi(2);
            square += (wanted[i] / self.scales.rate[i]).powi(2);
        }
        (square > self.problem.model().dt().powi(2)).then(|| (product / square).clamp(0.0, 1.0))
    }

    /// The seconds that it takes to stop from the reference's greatest rates.
    pub fn braking(&self) -> f64 {
        let time = |x: &'a [f64]| self.controls.rates.iter().map(move |&i| x[i].abs() / self.scales.rate[i]);
        self.plan.states().flat_map(time).fold(0.0, f64::max)
    }

    /// The state at `step`, which need not be whole, when the reference is driven at this share of its own pace.
    #[inline]
    pub fn state(&self, step: f64, pace: f64, x: &mut [f64]) {
        let (before, share) = (self.plan.state(step as usize), step.fract());
        let after = self.plan.state((step as usize + 1).min(self.plan.len()));
        (0..before.len()).for_each(|i| x[i] = before[i] + share * (after[i] - before[i]));
        self.controls.rates.iter().for_each(|&i| x[i] *= pace);
    }

    /// The action there.
    pub fn action(&self, step: f64, pace: f64, u: &mut [f64]) {
        let rest = &self.controls.rest;
        let own = if (step as usize) < self.plan.len() { self.plan.action(step as usize) } else { rest };
        let share = if self.controls.rates.is_empty() { pace } else { pace * pace };
        u[..rest.len()].copy_from_slice(own);
        if pace < 1.0 {
            self.controls.paced_actions.iter().for_each(|&j| u[j] = rest[j] + share * (own[j] - rest[j]));
        }
    }
}
