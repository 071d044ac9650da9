//! One Gauss–Newton step over all stages, by a Riccati recursion: linear in their number.
//!
//! In scaled units the step minimises, over states δx and inputs δv within their box,
//!
//! ```text
//! Σ ½ ‖F (δxₖ, δvₖ) + dₖ − δxₖ₊₁‖²  +  the penalties' model  +  the damping
//! ```
//!
//! where dₖ is stage k's defect. Defects are penalised and not forbidden, so a step exists even where
//! the linear model cannot steer. Matrices are rows of SIMD chunks, inverted by the sweep operator.

use std::ops::Range;

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::{Simd, f64x8, prelude::*};
use pas_dyn::vectorized;

use super::iterate::{Iterate, Shape};
use super::matrix::{add_scaled, at, at_mut, first_lanes, invert, multiply, sweep, unit};

/// The step, as a feedback policy.
#[derive(Default)]
pub(super) struct Policy {
    /// For each stage and input, minus its gain on the state.
    gains: Vec<F64s>,
    /// For each stage and input, its step at δx = 0.
    steps: Vec<f64>,
    /// For each stage, the next value function's gradient p and then the rows of −(I + P)⁻¹.
    blends: Vec<F64s>,
    work: Vec<F64s>,
}

/// Calls `$body` with `$shape` a constant if it is a common one, so that its loops unroll.
macro_rules! specialised {
    ($shape:ident => $body:expr) => {
        specialised!(@ $shape => $body; (3, 3), (4, 2), (4, 3), (5, 3), (6, 3), (8, 3), (13, 5))
    };
    (@ $shape:ident => $body:expr; $(($nx:literal, $nv:literal)),*) => {
        match ($shape.nx, $shape.nv) {
            $(($nx, $nv) => {
                let $shape = Shape { nx: $nx, nv: $nv };
                $body
            })*
            _ => $body,
        }
    };
}

impl Policy {
    /// Prepares to [`solve`](Self::solve) for so many `stages`. `damping` weighs each column's step.
    pub fn begin(&mut self, shape: Shape, stages: usize, damping: &[F64s]) {
        let (nx, nv, cx, cz) = (shape.nx, shape.nv, shape.cx(), shape.cz());
        self.gains.resize(stages * nv * cx, F64s::default());
        self.steps.resize(stages * nv, 0.0);
        self.blends.resize(stages * (nx + 1) * cx, F64s::default());
        self.work.resize((nx + nv + 1) * cz + (nv + 1) * cx, F64s::default());
        let last = &mut self.blends[(stages - 1) * (nx + 1) * cx..];
        last.fill(F64s::default());
        (0..nx).for_each(|i| *at_mut(&mut last[(i + 1) * cx..], i) = 1.0 + at(damping, i));
    }

    /// Takes the recursion back through `stages`, which end where the last ones began. `limits` are each
    /// input's bounds and scale.
    pub fn solve(
        &mut self,
        point: &Iterate,
        stages: (Range<usize>, &[F64s]),
        damping: &[F64s],
        limits: &[[f64; 3]],
    ) {
        let shape = point.shape;
        vectorized!(simd => specialised!(shape => self.recurse(simd, shape, point, stages, damping, limits)));
    }

    /// Input `j`'s step at `stage`, when the state has moved by `shift` and the step is cut to `share`.
    #[inline(always)]
    pub fn input<S: Simd>(
        &self,
        simd: S,
        shape: Shape,
        (stage, j): (usize, usize),
        shift: &[F64s],
        share: f64,
    ) -> f64 {
        let gain = &self.gains[(stage * shape.nv + j) * shape.cx()..][..shape.cx()];
        let mut feedback = f64x8::splat(simd, 0.0);
        for (gain, shift) in gain.iter().zip(shift) {
            feedback = gain.load(simd).mul_add(shift.load(simd), feedback);
        }
        share * self.steps[stage * shape.nv + j] - feedback.reduce_sum()
    }

    /// The next state's best shift, when the dynamics would shift it by `pushed`.
    #[inline(always)]
    pub fn blend<S: Simd>(
        &self,
        simd: S,
        shape: Shape,
        stage: usize,
        pushed: &[f64],
        share: f64,
        shift: &mut [F64s],
    ) {
        let (nx, cx) = (shape.nx, shape.cx());
        let (gradient, rows) = self.blends[stage * (nx + 1) * cx..][..(nx + 1) * cx].split_at(cx);
        for c in 0..cx {
            let mut sum = f64x8::splat(simd, 0.0);
            for i in 0..nx {
                sum = rows[i * cx + c].load(simd).mul_add(share * at(gradient, i) - pushed[i], sum);
            }
            shift[c].store(sum);
        }
    }

    #[inline(always)]
    fn recurse<S: Simd>(
        &mut self,
        simd: S,
        shape: Shape,
        point: &Iterate,
        (stages, jacobians): (Range<usize>, &[F64s]),
        damping: &[F64s],
        limits: &[[f64; 3]],
    ) {
        let (nx, nv, cx, cz, zero) = (shape.nx, shape.nv, shape.cx(), shape.cz(), f64x8::splat(simd, 0.0));
        // The inputs' rows of the stage's Hessian over (δx, δv), with its gradient as the last row.
        let (table, rest) = self.work.split_at_mut((nv + 1) * cz);
        let (product, rest) = rest.split_at_mut(nx * cz);
        let (coupling, row) = rest[..(nv + 1) * cx].split_at_mut(nv * cx);
        let (damping, limits) = (&damping[..cz], &limits[..nv]);
        let mut terms = point.terms.back_from(stages.end, cx).peekable();
        for k in stages.clone().rev() {
            // The value function of state k + 1: the later stages and I for the defect, then its penalties.
            let (earlier, blend) = self.blends.split_at_mut(k * (nx + 1) * cx);
            let (gradient, value) = blend[..(nx + 1) * cx].split_at_mut(cx);
            while let Some((term, normal)) = terms.next_if(|(term, _)| term.state > k) {
                add_scaled(simd, gradient, normal, term.weight * term.excess);
                for i in 0..nx {
                    add_scaled(simd, &mut value[i * cx..][..cx], normal, term.weight * at(normal, i));
                }
            }
            invert(simd, value, nx, row);

            // With M = (I + P)⁻¹, the value of the dynamics' own result y is ½ yᵀ(I − M)y + (M p)ᵀy.
            let jacobian = &jacobians[(k - stages.start) * nx * cz..][..nx * cz];
            let defect = &point.defects[k * nx..][..nx];
            for c in 0..cz {
                multiply(
                    simd,
                    [((value, cx), (jacobian, cz))],
                    (0..nx, c),
                    #[inline(always)]
                    |i, sum| {
                        product[i * cz + c].store(sum + jacobian[i * cz + c].load(simd));
                    },
                );
            }
            for c in 0..cx {
                let mut sum = zero;
                for i in 0..nx {
                    sum = value[i * cx + c].load(simd).mul_add(defect[i] - at(gradient, i), sum);
                }
                row[c].store(sum);
            }
            let hessian = ((jacobian, cz), (&*product, cz));
            for c in 0..cz {
                multiply(
                    simd,
                    [hessian],
                    (nx..nx + nv, c),
                    #[inline(always)]
                    |i, sum| {
                        table[(i - nx) * cz + c].store(unit(simd, i, c).mul_add(damping[c].load(simd), sum));
                        if c < cx {
                            coupling[(i - nx) * cx + c].store(-sum);
                        }
                    },
                );
                let mut sum = point.input_slopes[k * cz + c].load(simd);
                for i in 0..nx {
                    sum = jacobian[i * cz + c].load(simd).mul_add(at(row, i) + defect[i], sum);
                }
                table[nv * cz + c].store(sum);
            }

            // An action near a bound is damped more, so that the feedback leans on those with room.
            for j in 0..nv - 1 {
                let ([low, high, per_unit], action) = (limits[j], point.inputs[k * nv + j]);
                let room = (action - low) * (high - action) * per_unit * per_unit;
                let (chunk, extra) = (&mut table[j * cz + (nx + j) / 8], at(damping, nx + j) / (room + 0.05));
                chunk.store(unit(simd, (nx + j) % 8, 0).mul_add(extra, chunk.load(simd)));
            }
            let steps = &mut self.steps[k * nv..][..nv];
            let free = eliminate(simd, shape, table, &point.inputs[k * nv..][..nv], limits, steps);
            let gains = &mut self.gains[k * nv * cx..][..nv * cx];
            for j in 0..nv {
                for c in 0..cx {
                    let lanes = first_lanes(simd, if free >> j & 1 == 1 { nx - 8 * c } else { 0 });
                    gains[j * cx + c].store(table[j * cz + c].load(simd) * lanes);
                }
            }

            // What is left over δx once the inputs follow their gains is the value function of state k.
            let Some(blend) = earlier.rchunks_exact_mut((nx + 1) * cx).next() else { return };
            for c in 0..cx {
                let (states, diagonal) = (first_lanes(simd, nx - 8 * c), damping[c].load(simd) + 1.0);
                blend[c].store(table[nv * cz + c].load(simd) * states);
                multiply(
                    simd,
                    [hessian, ((coupling, cx), (gains, cx))],
                    (0..nx, c),
                    #[inline(always)]
                    |i, sum| {
                        blend[(i + 1) * cx + c].store(sum.mul_add(states, unit(simd, i, c) * diagonal));
                    },
                );
            }
        }
    }
}

/// Minimises over the inputs within their box, at δx = 0. Returns a bit for each that is left free.
#[inline(always)]
fn eliminate<S: Simd>(
    simd: S,
    shape: Shape,
    table: &mut [F64s],
    inputs: &[f64],
    limits: &[[f64; 3]],
    steps: &mut [f64],
) -> u128 {
    let (nx, nv, cz) = (shape.nx, shape.nv, shape.cz());
    let (gradient, mut free) = (nv * cz, 0_u128);
    for j in 0..nv {
        let (slope, [low, high, _]) = (at(&table[gradient..], nx + j), limits[j]);
        steps[j] = 0.0;
        if (slope >= 0.0 && inputs[j] > low) | (slope <= 0.0 && inputs[j] < high) {
            sweep(simd, table, cz, (j, nx + j), 1.0);
            free |= 1 << j;
        }
    }
    loop {
        let mut worst = (0.0, 0, 0.0);
        for j in (0..nv).filter(|j| free >> j & 1 == 1) {
            let [low, high, per_unit] = limits[j];
            let wanted = -at(&table[gradient..], nx + j);
            steps[j] = wanted.max((low - inputs[j]) * per_unit).min((high - inputs[j]) * per_unit);
            if (wanted - steps[j]).abs() > worst.0 {
                worst = ((wanted - steps[j]).abs(), j, steps[j]);
            }
        }
        let (excess, j, step) = worst;
        if excess == 0.0 {
            return free;
        }
        free &= !(1 << j);
        sweep(simd, table, cz, (j, nx + j), -1.0);
        let (rows, gradient) = table.split_at_mut(gradient);
        add_scaled(simd, gradient, &rows[j * cz..][..cz], step);
    }
}
