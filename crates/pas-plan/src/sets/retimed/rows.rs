//! The rows that a rollout breaks.

use pas_dyn::Model;
use pas_math::vector::dot;
use pas_opt::{Constraint, Margins, Rows, Stages};

use super::adjoint::Block;
use super::tuning::TUNING;
use super::{RetimedSet, Rollout};
use crate::problem::Scales;

/// The sizes that make constraints comparable.
#[derive(Debug)]
pub(super) struct Units {
    /// Each state component's span, and then half of each action's range.
    pub of: Vec<f64>,
    /// The way covered in a manoeuvre.
    pub length: f64,
}

impl Units {
    pub fn new(model: &Model, scales: &Scales) -> Self {
        let halves = model.spec().actions.iter().map(|action| (action.max - action.min) / 2.0);
        let of =
            scales.span.iter().copied().chain(halves.map(|half| if half.is_normal() { half } else { 1.0 }));
        Self { of: of.collect(), length: scales.speed * scales.horizon }
    }

    /// The unit of a quantity with this gradient.
    pub fn along(&self, gradient: &[f64]) -> f64 {
        gradient.iter().zip(&self.of).map(|(slope, unit)| (slope * unit).powi(2)).sum::<f64>().sqrt()
    }
}

/// A halfspace on the state, and perhaps the action, at one phase.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(super) phase: f64,
    pub(super) normal: Vec<f64>,
    /// The slope by the step at which that phase is reached, for an obstacle that moves.
    pub(super) by_step: f64,
    offset: f64,
    pub(super) unit: f64,
}

impl Row {
    /// The row with this `normal` that `rollout` breaks, with a margin.
    fn new(
        rollout: &Rollout,
        &Broken { knot, excess, unit, by_step, .. }: &Broken,
        normal: Vec<f64>,
    ) -> Self {
        // Near its ends a motion cannot be moved far, and may have no room to spare.
        let from_ends = knot.min(rollout.motion.len() + 1 - knot) as f64 / 4.0;
        let margin = from_ends.min(1.0).powi(2) * TUNING.margin * unit + TUNING.overshoot * excess.max(0.0);
        let mut row = Self { phase: rollout.phases[knot], normal, by_step, offset: 0.0, unit };
        row.offset = row.excess(rollout) - excess - margin;
        row
    }

    /// The same row for a motion that reaches each phase `steps` later.
    #[must_use]
    pub fn delayed(self, steps: usize) -> Self {
        Self { offset: self.offset + self.by_step * steps as f64, ..self }
    }

    pub(super) fn excess(&self, rollout: &Rollout) -> f64 {
        let (when, nx) = (rollout.when(self.phase), rollout.motion.end().len());
        let by_state: f64 = (0..nx).map(|i| self.normal[i] * rollout.state(when, i)).sum();
        by_state
            + dot(&self.normal[nx..], rollout.motion.action(when.0))
            + self.by_step * (when.0 as f64 + when.1)
            - self.offset
    }
}

/// A broken row, with its normal's place among all of theirs.
struct Broken {
    knot: usize,
    excess: f64,
    unit: f64,
    by_step: f64,
    is_contact: bool,
    normal: std::ops::Range<usize>,
}

struct Collector<'a> {
    units: &'a Units,
    states: usize,
    reach: f64,
    dt: f64,
    broken: Vec<Broken>,
    normals: Vec<f64>,
}

impl Collector<'_> {
    /// Keeps a row, unless it is on the start alone.
    fn push(
        &mut self,
        knot: usize,
        normal: impl ExactSizeIterator<Item = f64>,
        excess: f64,
        unit: f64,
    ) -> Option<&mut Broken> {
        let start = (knot > 0 || normal.len() > self.states).then_some(self.normals.len())?;
        self.normals.extend(normal);
        self.broken.push(Broken {
            knot,
            excess,
            unit,
            by_step: 0.0,
            is_contact: false,
            normal: start..self.normals.len(),
        });
        self.broken.last_mut()
    }

    /// The cosine of the angle between two rows.
    fn cosine(&self, a: &Broken, b: &Broken) -> f64 {
        let [a, b] = [a, b].map(|row| &self.normals[row.normal.clone()]);
        let product: f64 =
            a.iter().zip(b).zip(&self.units.of).map(|((a, b), unit)| a * b * unit * unit).sum();
        product / (self.units.along(a) * self.units.along(b))
    }

    /// Keeps only the deepest contacts of each pass through an obstacle. Where a body enters and leaves it, the
    /// normals point back and forth along the way, and would tear the motion apart.
    fn keep_deepest(&mut self) {
        self.broken.sort_by_key(|row| row.knot);
        let is_deepest = |index: usize| {
            let row = &self.broken[index];
            let near = |other: &&Broken| other.knot.abs_diff(row.knot) <= 1;
            let mut others = self.broken[..index]
                .iter()
                .rev()
                .take_while(near)
                .chain(self.broken[index..].iter().take_while(near));
            !row.is_contact
                || !others.any(|other| {
                    other.is_contact
                        && other.excess > row.excess
                        && (other.knot != row.knot || self.cosine(row, other) > 0.0)
                })
        };
        let mut kept = (0..self.broken.len()).map(is_deepest).collect::<Vec<_>>().into_iter();
        self.broken.retain(|_| kept.next() == Some(true));
    }
}

impl Rows for Collector<'_> {
    fn bound(&mut self, knot: usize, component: usize, sign: f64, excess: f64) {
        let normal = (0..self.states.max(component + 1)).map(|i| if i == component { sign } else { 0.0 });
        self.push(knot, normal, excess, self.units.of[component]);
    }

    fn inequality(&mut self, knot: usize, _: usize, gradient: &[f64], excess: f64) {
        if excess > 0.0 {
            self.push(knot, gradient.iter().copied(), excess, self.units.along(gradient));
        }
    }

    fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, share: f64) {
        self.moving_contact(knot, gradient, [excess, 0.0], share);
    }

    fn moving_contact(&mut self, knot: usize, gradient: &[f64], [excess, rate]: [f64; 2], share: f64) {
        let by_step = rate * self.dt;
        if (share >= 0.5 || knot == 1)
            && let Some(row) =
                self.push(knot, gradient.iter().copied(), excess - self.reach, self.units.length)
        {
            (row.by_step, row.is_contact) = (by_step, true);
        }
    }
}

impl RetimedSet {
    /// Up to a block of the rows that `rollout` breaks, the worst first. Each stands for its like nearby.
    /// An obstacle that is within `reach` gives rows too.
    pub fn broken_rows<'a>(
        &self,
        rollout: &Rollout,
        constraints: impl Iterator<Item = &'a dyn Constraint>,
        reach: f64,
    ) -> Vec<Row> {
        let (units, margins) = (
            &self.units,
            Margins { length: reach, states: vec![0.0; self.model.states()], ..Margins::default() },
        );
        let mut found = Collector {
            units,
            states: self.model.states(),
            reach,
            dt: self.model.dt(),
            broken: Vec::new(),
            normals: Vec::new(),
        };
        for constraint in constraints {
            constraint.linearize(&Stages::of(&rollout.motion, self.model.dt()), &margins, &mut found);
        }
        if reach == 0.0 {
            found.keep_deepest();
        }
        found.broken.sort_unstable_by(|a, b| (b.excess / b.unit).total_cmp(&(a.excess / a.unit)));
        let (spacing, mut kept) =
            ((TUNING.spacing * self.scales.hold as f64) as usize, Vec::<&Broken>::new());
        for row in &found.broken {
            let is_new =
                |other: &&Broken| other.knot.abs_diff(row.knot) > spacing || found.cosine(row, other) < 0.8;
            if kept.len() < Block::ROWS && kept.iter().all(is_new) {
                kept.push(row);
            }
        }
        let row = |row: &Broken| Row::new(rollout, row, found.normals[row.normal.clone()].into());
        kept.into_iter().map(row).collect()
    }
}
