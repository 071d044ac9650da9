//! Rows' gradients by y, sixteen to an adjoint pass. Single precision is enough, as rollouts correct them.

use std::ops::Range;

use pas_math::matrix;
use pas_math::simd::F32s;
use pas_math::simd::fearless_simd::{Simd, f32x16, prelude::*};
use pas_math::vectorized;
use pas_param::sized;

use super::RetimedSet;

/// Costates that have decayed to this are dropped, before they become subnormal and slow.
const NEGLIGIBLE: f32 = 1e-17;

/// What one step adds to a row.
pub(super) struct Source<'a> {
    pub row: usize,
    pub step: usize,
    /// The gradient by that step's state, and perhaps its action.
    pub slope: &'a [f64],
    /// The slope by the stretch of each step before it.
    pub by_stretch: f64,
}

/// Some rows, one in each lane.
#[derive(Debug)]
pub(super) struct Block {
    pub rows: usize,
    /// The steps on whose y they depend, and the inputs of a step.
    steps: Range<usize>,
    inputs: usize,
    gradients: Vec<F32s>,
    /// The gradient by δx at each of those steps and the next, if it was asked for.
    pub costates: Vec<F32s>,
}

impl Block {
    pub const ROWS: usize = F32s::LANES;

    /// The gradients of `rows` from step `first` on. The `sources` are in order of step, and may be of other rows too.
    pub fn new(
        set: &RetimedSet,
        first: usize,
        rows: Range<usize>,
        sources: &[Source],
        with_costates: bool,
    ) -> Self {
        let (nx, inputs) = (set.model.states(), set.model.actions() + 1);
        let steps = first..sources.last().map_or(first, |source| (source.step + 1).min(set.plan.len()));
        let costates = vec![F32s::default(); if with_costates { (steps.len() + 1) * nx } else { 0 }];
        let gradients = vec![F32s::default(); steps.len() * inputs];
        let mut block = Self { rows: rows.len(), steps, inputs, gradients, costates };
        vectorized!(simd => sized!((nx, inputs - 1), |nx, nu| block.pull_back(simd, (nx, nu + 1), set, &rows, sources)));
        block
    }

    #[inline(always)]
    fn pull_back<S: Simd>(
        &mut self,
        simd: S,
        (nx, nv): (usize, usize),
        set: &RetimedSet,
        rows: &Range<usize>,
        mut sources: &[Source],
    ) {
        let mut work = vec![F32s::default(); 2 * nx];
        let (mut later, mut costate) = work.split_at_mut(nx);
        let (mut by_stretch, mut timed) = (F32s::default(), false);
        for step in (self.steps.start..=self.steps.end).rev() {
            let at = step - self.steps.start;
            let gradient = self.gradients.get_mut(at * nv..(at + 1) * nv).unwrap_or_default();
            if step < self.steps.end {
                let (columns, (policy, cv)) =
                    (&set.transitions[step * nx * (nx + nv)..][..nx * (nx + nv)], set.policy(step, nx, nv));
                for column in 0..nx + nv {
                    let mut sum = f32x16::splat(simd, 0.0);
                    if timed {
                        sum = by_stretch.load(simd) * matrix::at(&policy[column * cv..], nv - 1);
                    }
                    for i in 0..nx {
                        sum = later[i].load(simd).mul_add(columns[column * nx + i], sum);
                    }
                    if column < nx { &mut costate[column] } else { &mut gradient[column - nx] }.store(sum);
                }
            }
            while let [earlier @ .., source] = sources
                && source.step == step
            {
                sources = earlier;
                if rows.contains(&source.row) {
                    source.add(set, source.row - rows.start, costate, gradient);
                    by_stretch.0[source.row - rows.start] += source.by_stretch as f32;
                    timed |= source.by_stretch != 0.0;
                }
            }
            if step % 16 == 0 {
                costate
                    .iter_mut()
                    .flat_map(|lanes| &mut lanes.0)
                    .for_each(|lane| *lane = if lane.abs() < NEGLIGIBLE { 0.0 } else { *lane });
            }
            if !self.costates.is_empty() {
                self.costates[at * nx..][..nx].copy_from_slice(costate);
            }
            std::mem::swap(&mut later, &mut costate);
        }
    }

    /// The gradients from step `first` on.
    fn from(&self, first: usize) -> &[F32s] {
        self.gradients.get((first - self.steps.start) * self.inputs..).unwrap_or_default()
    }

    /// Adds each row's gradient times its factor to `y`, which begins at step `first`.
    pub fn add_to(&self, y: &mut [f32], first: usize, factors: &[f64]) {
        if factors[..self.rows].iter().any(|&factor| factor != 0.0) {
            let factors =
                F32s(std::array::from_fn(|lane| if lane < self.rows { factors[lane] as f32 } else { 0.0 }));
            vectorized!(simd => for (y, gradient) in y.iter_mut().zip(self.from(first)) {
                *y += (gradient.load(simd) * factors.load(simd)).reduce_sum();
            });
        }
    }

    /// For each row, its inner products with `other`'s over the steps from `first` on.
    fn products(&self, other: &Self, first: usize) -> [F32s; Self::ROWS] {
        let mut products = [F32s::default(); Self::ROWS];
        vectorized!(simd => for (group, out) in products.chunks_exact_mut(4).enumerate().take(self.rows.div_ceil(4)) {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (ours, theirs) in self.from(first).iter().zip(other.from(first)) {
                let (ours, theirs) = (&ours.0.as_chunks::<4>().0[group % 4], theirs.load(simd));
                for row in 0..4 {
                    sums[row] = theirs.mul_add(ours[row], sums[row]);
                }
            }
            for row in 0..4 {
                out[row].store(sums[row]);
            }
        });
        products
    }

    /// Appends to a packed lower triangle each row's products with the rows of `earlier`, and with its own so far.
    pub fn extend_products<'a>(
        &'a self,
        earlier: impl Iterator<Item = &'a Self>,
        first: usize,
        triangle: &mut Vec<f64>,
    ) {
        let others: Vec<_> = earlier.map(|other| (other.rows, self.products(other, first))).collect();
        for (row, own) in self.products(self, first).iter().enumerate().take(self.rows) {
            let lanes = others.iter().flat_map(|(rows, products)| &products[row].0[..*rows]);
            triangle.extend(lanes.chain(&own.0[..=row]).map(|&product| f64::from(product)));
        }
    }
}

impl Source<'_> {
    /// Adds the slope to one lane, where the action follows the feedback and y.
    fn add(&self, set: &RetimedSet, lane: usize, costate: &mut [F32s], gradient: &mut [F32s]) {
        let (nx, nv) = (costate.len(), gradient.len());
        costate.iter_mut().zip(self.slope).for_each(|(out, &slope)| out.0[lane] += slope as f32);
        for (j, &slope) in self.slope.iter().skip(nx).enumerate().take(nv) {
            let (policy, cv) = set.policy(self.step, nx, nv);
            for (out, column) in costate.iter_mut().chain(&mut *gradient).zip(policy.chunks_exact(cv)) {
                out.0[lane] += slope as f32 * matrix::at(column, j);
            }
        }
    }
}

/// The packed lower triangle of the inner products of all the rows of `blocks`, from step `first` on.
pub(super) fn products(blocks: &[Block], first: usize) -> Vec<f64> {
    let mut triangle = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        block.extend_products(blocks[..index].iter(), first, &mut triangle);
    }
    triangle
}
