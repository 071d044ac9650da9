//! ζ at one point, its gradient, and the cut that removes that point.

use pas_dyn::simd::F64s;
use pas_dyn::vector::{add_scaled, dot};
use pas_dyn::{Kind, Model, Trajectory, wrap_angle};
use pas_param::ActionSet;

use crate::TrustError;
use crate::error::{check_zeta_max, finite};

/// [`cut_at`] cuts where ζ is this share of ζmax, so that solving again ends in a few rounds.
const STEP_BACK: f64 = 0.5;
const MOST_TRIALS: usize = 200;

/// The halfspace `normal` · γ ≤ `offset`, which holds γ = 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// Of unit length.
    pub normal: Vec<f64>,
    /// Never negative.
    pub offset: f64,
}

impl Cut {
    /// The plane through `share` · `point`, if this normal lets it part `point` from the origin.
    pub(crate) fn across(mut normal: Vec<f64>, point: &[f64], share: f64) -> Option<Self> {
        let largest = normal.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let length = largest * normal.iter().map(|entry| (entry / largest).powi(2)).sum::<f64>().sqrt();
        normal.iter_mut().for_each(|entry| *entry /= length);
        let height = dot(&normal, point);
        (height > 0.0 && height.is_finite()).then_some(Self { normal, offset: share * height })
    }
}

/// The dynamics defect of a motion: ζ = Σₖ ‖step(xₖ, uₖ) − xₖ₊₁‖², with angles wrapped.
///
/// It is infinite if the motion is not finite or overflows.
///
/// # Errors
/// If the motion's sizes are another robot's.
pub fn zeta_of(model: &Model, motion: &Trajectory) -> Result<f64, TrustError> {
    let ((states, actions), steps) = (motion.as_flat(), motion.len());
    for (what, values, count, each) in [
        ("the motion's states", states, steps + 1, model.states()),
        ("its actions", actions, steps, model.actions()),
    ] {
        if values.len() != count * each {
            return Err(TrustError::Shape { what, length: values.len(), each });
        }
    }
    Ok(sum_defects(model, states, actions))
}

/// A cut that removes `gamma` from `set`, or `None` if ζ(`gamma`) ≤ `zeta_max`.
///
/// It is tangent to ζ's level set where the ray to `gamma` reaches about half of `zeta_max`.
///
/// # Errors
/// If `gamma` is not a finite point of the set's dimension, or `zeta_max` is not positive.
pub fn cut_at(set: &ActionSet, gamma: &[f64], zeta_max: f64) -> Result<Option<Cut>, TrustError> {
    check_zeta_max(zeta_max)?;
    finite("gamma", gamma, set.dimension())?;
    let mut ray = Ray::new(set, gamma);
    let zeta = ray.zeta(1.0);
    if zeta <= zeta_max || set.model().spec().linear {
        return Ok(None);
    }
    let share = ray.crossing(zeta, STEP_BACK * zeta_max);
    Ok(ray.tangent(share))
}

/// ζ with a step in each lane.
fn sum_defects(model: &Model, states: &[f64], actions: &[f64]) -> f64 {
    let (nx, nu) = (model.states(), model.actions());
    let steps = states.len() / nx - 1;
    let blocks = steps.div_ceil(F64s::LANES);
    let mut lanes = vec![F64s::default(); blocks * (2 * nx + nu)];
    let (x, rest) = lanes.split_at_mut(blocks * nx);
    let (u, next) = rest.split_at_mut(blocks * nu);
    for (out, values, size) in [(&mut *x, states, nx), (&mut *u, actions, nu)] {
        for (block, values) in out.chunks_exact_mut(size).zip(values.chunks(size * F64s::LANES)) {
            for (lane, values) in (0..F64s::LANES).zip(values.chunks_exact(size)) {
                block.iter_mut().zip(values).for_each(|(out, &value)| out.0[lane] = value);
            }
        }
    }
    model.step_lanes(x, u, next);
    let (coordinates, mut sums) = (&model.spec().states, [0.0; F64s::LANES]);
    for (block, targets) in next.chunks_exact(nx).zip(states[nx..].chunks(nx * F64s::LANES)) {
        for (lane, target) in (0..F64s::LANES).zip(targets.chunks_exact(nx)) {
            for ((arrival, target), coordinate) in block.iter().zip(target).zip(coordinates) {
                let defect = arrival.0[lane] - target;
                sums[lane] +=
                    if coordinate.kind == Kind::Angle { wrap_angle(defect) } else { defect }.powi(2);
            }
        }
    }
    sums.iter().sum::<f64>().min(f64::INFINITY)
}

/// The motions t γ, from one run of the linear model.
pub(crate) struct Ray<'a> {
    set: &'a ActionSet,
    gamma: &'a [f64],
    deviation: [Vec<f64>; 2],
    /// The states and actions at the last t.
    motion: [Vec<f64>; 2],
}

impl<'a> Ray<'a> {
    pub fn new(set: &'a ActionSet, gamma: &'a [f64]) -> Self {
        let (states, actions) = set.nominal().as_flat();
        let (mut states, mut actions) = (vec![0.0; states.len()], vec![0.0; actions.len()]);
        let (start, eta) = gamma.split_at(set.model().states());
        states[..start.len()].copy_from_slice(start);
        set.implicit().roll_out(eta, &mut states, &mut actions);
        Self { set, gamma, deviation: [states, actions], motion: Default::default() }
    }

    fn move_to(&mut self, share: f64) {
        let (states, actions) = self.set.nominal().as_flat();
        for ((motion, deviation), nominal) in
            self.motion.iter_mut().zip(&self.deviation).zip([states, actions])
        {
            motion.clear();
            motion.extend(
                nominal.iter().zip(deviation).map(|(nominal, deviation)| nominal + share * deviation),
            );
        }
    }

    fn zeta(&mut self, share: f64) -> f64 {
        self.move_to(share);
        sum_defects(self.set.model(), &self.motion[0], &self.motion[1])
    }

    /// A share below 1 where ζ is near `level`, given ζ at 1. It guesses that ζ grows as t⁴, as it
    /// does near the nominal, and bisects when that leaves the bracket.
    fn crossing(&mut self, mut zeta: f64, level: f64) -> f64 {
        let (mut inside, mut outside, mut share) = (0.0, 1.0, 1.0);
        for trial in 0..MOST_TRIALS {
            let guess = share * (level / zeta).sqrt().sqrt();
            let middle = if inside > 0.0 { (inside + outside) / 2.0 } else { outside / 256.0 };
            share = if trial % 4 < 3 && inside < guess && guess < outside { guess } else { middle };
            zeta = self.zeta(share);
            if (0.7..1.3).contains(&(zeta / level)) {
                return share;
            }
            *(if zeta < level { &mut inside } else { &mut outside }) = share;
        }
        inside
    }

    /// The plane tangent to ζ's level set at `share` · γ or, if ζ is not growing there, square to the ray.
    pub fn tangent(&mut self, share: f64) -> Option<Cut> {
        let (gamma, scales) = (self.gamma, self.set.scales());
        let radial = || gamma.iter().zip(scales).map(|(entry, scale)| entry / (scale * scale)).collect();
        Cut::across(self.gradient(share), gamma, share).or_else(|| Cut::across(radial(), gamma, share))
    }

    /// ∇ζ at `share` · γ, up to a factor of 2, by one adjoint pass.
    ///
    /// Step k's defect dₖ has the slope Jₖ(γ) − Jₖ(0) in (δxₖ, δuₖ), where J is [A B].
    fn gradient(&mut self, share: f64) -> Vec<f64> {
        self.move_to(share);
        let (model, kernels, [states, actions]) = (self.set.model(), self.set.implicit(), &self.motion);
        let (nx, nu, chunks) = (model.states(), model.actions(), model.jacobian_chunks());
        let mut gradient = vec![0.0; self.set.dimension()];
        let (costate, eta) = gradient.split_at_mut(nx);
        let (mut arrival, mut defect, mut both) = (vec![0.0; nx], vec![0.0; nx], vec![0.0; nx + nu]);
        let mut slopes = vec![F64s::default(); nx * chunks];
        for k in (0..self.set.steps()).rev() {
            model.linearize(
                &states[k * nx..][..nx],
                &actions[k * nu..][..nu],
                model.dt(),
                1,
                &mut arrival,
                &mut slopes,
            );
            model.difference(&arrival, &states[(k + 1) * nx..][..nx], &mut defect);
            both.fill(0.0);
            for (i, nominal) in kernels.jacobian(k).chunks_exact(nx + nu).enumerate() {
                let (carried, slopes) = (costate[i] - defect[i], &slopes[i * chunks..][..chunks]);
                for (c, (sum, nominal)) in both.iter_mut().zip(nominal).enumerate() {
                    *sum += defect[i] * slopes[c / F64s::LANES].0[c % F64s::LANES] + carried * nominal;
                }
            }
            let (by_state, by_action) = both.split_at(nx);
            costate.copy_from_slice(by_state);
            for &(function, weight) in kernels.basis(k) {
                add_scaled(&mut eta[function * nu..][..nu], weight, by_action);
            }
            for (row, &factor) in kernels.gain(k).unwrap_or_default().chunks_exact(nx).zip(by_action) {
                add_scaled(costate, factor, row);
            }
        }
        gradient
    }
}
