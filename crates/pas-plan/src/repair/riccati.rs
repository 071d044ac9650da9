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

use pas_dyn::simd::F64s;
use pas_dyn::simd::fearless_simd::{Simd, f64x8, prelude::*};
use pas_dyn::vectorized;

use super::iterate::{Iterate, Shape, at, at_mut};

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
        specialised!(@ $shape => $body; (3, 3), (4, 2), (4, 3), (6, 3), (8, 3), (13, 5))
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
    /// `damping` weighs each column's step, and `limits` are each input's bounds and scale.
    pub fn solve(&mut self, point: &Iterate, damping: &[F64s], limits: &[[f64; 3]]) {
        let (shape, stages) = (point.shape, point.stages());
        self.gains.resize(stages * shape.nv * shape.cx(), F64s::default());
        self.steps.resize(stages * shape.nv, 0.0);
        self.blends.resize(stages * (shape.nx + 1) * shape.cx(), F64s::default());
        self.work.resize((2 * shape.nx + shape.nv + 2) * shape.cz(), F64s::default());
        vectorized!(simd => specialised!(shape => self.recurse(simd, shape, point, damping, limits)));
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
        damping: &[F64s],
        limits: &[[f64; 3]],
    ) {
        let (nx, nv, nz, cx, cz) = (shape.nx, shape.nv, shape.nx + shape.nv, shape.cx(), shape.cz());
        // The stage's Hessian over (δx, δv), with its gradient as the last row.
        let (table, product) = self.work[..(nz + nx + 2) * cz].split_at_mut((nz + 1) * cz);
        table.fill(F64s::default());
        let (damping, limits) = (&damping[..cz], &limits[..nv]);
        let mut rows = point.rows.iter().zip(point.normals.chunks_exact(cx)).rev().peekable();
        for k in (0..point.stages()).rev() {
            // The value function of state k + 1: the later stages, its own penalties, and I for the defect.
            let (gradient, value) = self.blends[k * (nx + 1) * cx..][..(nx + 1) * cx].split_at_mut(cx);
            let (slopes, curvatures) =
                (&point.slopes[(k + 1) * cx..][..cx], &point.curvatures[(k + 1) * cx..][..cx]);
            for c in 0..cx {
                let states = first_lanes(simd, nx - 8 * c);
                let diagonal = curvatures[c].load(simd) + damping[c].load(simd) + 1.0;
                gradient[c].store(table[nz * cz + c].load(simd).mul_add(states, slopes[c].load(simd)));
                for i in 0..nx {
                    value[i * cx + c]
                        .store(table[i * cz + c].load(simd).mul_add(states, unit(simd, i, c) * diagonal));
                }
            }
            while let Some((row, normal)) = rows.next_if(|(row, _)| row.0 > k) {
                for i in 0..nx {
                    add_scaled(simd, &mut value[i * cx..][..cx], normal, row.1 * at(normal, i));
                }
            }
            for pivot in 0..nx {
                sweep(simd, value, cx, pivot, 1.0);
            }

            // With M = (I + P)⁻¹, the value of the dynamics' own result y is ½ yᵀ(I − M)y + (M p)ᵀy.
            let (jacobian, defect) =
                (&point.jacobians[k * nx * cz..][..nx * cz], &point.defects[k * nx..][..nx]);
            for i in 0..nx {
                for c in 0..cz {
                    let mut sum = jacobian[i * cz + c].load(simd);
                    for j in 0..nx {
                        sum = jacobian[j * cz + c].load(simd).mul_add(at(&value[i * cx..], j), sum);
                    }
                    product[i * cz + c].store(sum);
                }
            }
            let (product, pull) = product.split_at_mut(nx * cz);
            for c in 0..cx {
                let mut sum = f64x8::splat(simd, 0.0);
                for i in 0..nx {
                    sum = value[i * cx + c].load(simd).mul_add(defect[i] - at(gradient, i), sum);
                }
                pull[c].store(sum);
            }
            for c in 0..cz {
                for a in 0..nz {
                    let mut sum = if a < nx {
                        f64x8::splat(simd, 0.0)
                    } else {
                        unit(simd, a, c) * damping[c].load(simd)
                    };
                    for i in 0..nx {
                        sum = product[i * cz + c].load(simd).mul_add(at(&jacobian[i * cz..], a), sum);
                    }
                    table[a * cz + c].store(sum);
                }
                let mut sum = point.input_slopes[k * cz + c].load(simd);
                for i in 0..nx {
                    sum = jacobian[i * cz + c].load(simd).mul_add(at(pull, i) + defect[i], sum);
                }
                table[nz * cz + c].store(sum);
            }

            // An action near a bound is damped more, so that the feedback leans on those with room.
            for j in 0..nv - 1 {
                let ([low, high, per_unit], action) = (limits[j], point.inputs[k * nv + j]);
                let room = (action - low) * (high - action) * per_unit * per_unit;
                *at_mut(&mut table[(nx + j) * cz..], nx + j) += at(damping, nx + j) / (room + 0.05);
            }
            let steps = &mut self.steps[k * nv..][..nv];
            let free = eliminate(simd, shape, table, &point.inputs[k * nv..][..nv], limits, steps);
            for j in 0..nv {
                for c in 0..cx {
                    let lanes = first_lanes(simd, if free >> j & 1 == 1 { nx - 8 * c } else { 0 });
                    self.gains[(k * nv + j) * cx + c].store(table[(nx + j) * cz + c].load(simd) * lanes);
                }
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
    let (gradient, mut free) = ((nx + nv) * cz, 0_u128);
    for j in 0..nv {
        let (slope, [low, high, _]) = (at(&table[gradient..], nx + j), limits[j]);
        steps[j] = 0.0;
        if (slope >= 0.0 && inputs[j] > low) | (slope <= 0.0 && inputs[j] < high) {
            sweep(simd, table, cz, nx + j, 1.0);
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
        sweep(simd, table, cz, nx + j, -1.0);
        let (rows, gradient) = table.split_at_mut(gradient);
        add_scaled(simd, gradient, &rows[(nx + j) * cz..][..cz], step);
    }
}

/// Sweeps a symmetric matrix, and any rows below it, on `pivot`; a `sign` of −1 undoes that. Sweeping
/// some pivots leaves the Schur complement in the other rows, and sweeping all leaves minus the inverse.
#[inline(always)]
fn sweep<S: Simd>(simd: S, matrix: &mut [F64s], chunks: usize, pivot: usize, sign: f64) {
    let (before, rest) = matrix.split_at_mut(pivot * chunks);
    let (row, after) = rest.split_at_mut(chunks);
    let diagonal = at(row, pivot);
    let inverse = diagonal.recip();
    for part in [before, after] {
        for other in part.chunks_exact_mut(chunks) {
            let entry = at(other, pivot);
            for c in 0..chunks {
                let direction = (unit(simd, pivot, c) * sign - row[c].load(simd)) * inverse;
                let updated = direction.mul_add(entry, other[c].load(simd));
                other[c].store(updated);
            }
        }
    }
    for c in 0..chunks {
        let updated = (row[c].load(simd) - unit(simd, pivot, c) * (diagonal + sign)) * (sign * inverse);
        row[c].store(updated);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, to: &mut [F64s], row: &[F64s], factor: f64) {
    for (to, row) in to.iter_mut().zip(row) {
        to.store(row.load(simd).mul_add(factor, to.load(simd)));
    }
}

/// Chunk `c` of the unit vector along `i`.
#[inline(always)]
fn unit<S: Simd>(simd: S, i: usize, c: usize) -> f64x8<S> {
    const WINDOW: [f64; 16] = [0., 0., 0., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 0.];
    f64x8::from_slice(simd, &WINDOW[if i / 8 == c { 8 - i % 8 } else { 0 }..][..8])
}

/// Ones in the first `count` lanes, and zeros after.
#[inline(always)]
fn first_lanes<S: Simd>(simd: S, count: usize) -> f64x8<S> {
    const WINDOW: [f64; 16] = [1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];
    f64x8::from_slice(simd, &WINDOW[8 - count.min(8)..][..8])
}
