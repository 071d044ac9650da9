//! How much of the true trust region's reach a set keeps, along random directions.

use std::fmt::Write;

use anyhow::Result;
use pas_param::{ActionSet, Polytope};
use pas_trust::{Backend, CutRule, Sampler, Trust, TrustOptions, TrustedSet};

use super::nominals::{CARTPOLES, Family, UNICYCLE};
use super::{FRESH_SEED, violation};
use crate::stats::quantile;
use crate::sweep::Sweep;

const DIRECTIONS: usize = 256;
const SEEDS: u64 = 3;
const KNOTS: usize = 20;

/// A name, a rule, and its rounds, or none to go on until the guarantee.
const METHODS: [(&str, CutRule, Option<usize>); 5] = [
    ("paper: 1 round", CutRule::Ray, Some(1)),
    ("paper: 5 rounds", CutRule::Ray, Some(5)),
    ("paper: to the test", CutRule::Ray, None),
    ("ours: 1 round", CutRule::Tangent, Some(1)),
    ("ours: to the test", CutRule::Tangent, None),
];

struct Outcome {
    kept: Vec<f64>,
    violation: f64,
    cuts: usize,
    guaranteed: bool,
}

/// Prints the table and writes it to `reach.csv`.
pub fn run(sweep: &Sweep) -> Result<()> {
    let families = [CARTPOLES[0], CARTPOLES[1], CARTPOLES[2], UNICYCLE];
    let trials: Vec<_> =
        families.iter().flat_map(|&family| (0..SEEDS).map(move |seed| (family, seed))).collect();
    let outcomes = sweep.each("reach", &trials, |&(family, seed)| try_methods(family, seed))?;
    let mut csv =
        "robot,steps,method,reach_mean,reach_p10,measured_violation,cuts,guaranteed_share\n".to_owned();
    println!(
        "\nReach kept of the true trust region (M = {KNOTS}, {SEEDS} nominals, {DIRECTIONS} directions each)"
    );
    println!("robot         steps  cuts by             mean   10th %  ζ > ζmax   cuts  guaranteed");
    for (Family { robot, steps, .. }, outcomes) in families.iter().zip(outcomes.chunks(SEEDS as usize)) {
        for (index, (method, ..)) in METHODS.iter().enumerate() {
            let mean = |of: fn(&Outcome) -> f64| {
                outcomes.iter().map(|all| of(&all[index])).sum::<f64>() / SEEDS as f64
            };
            let kept: Vec<f64> = outcomes.iter().flat_map(|all| &all[index].kept).copied().collect();
            let (reach, low) = (kept.iter().sum::<f64>() / kept.len() as f64, quantile(kept, 0.1));
            let (bad, cuts) = (mean(|one| one.violation), mean(|one| one.cuts as f64));
            let passed = mean(|one| f64::from(one.guaranteed));
            writeln!(csv, "{robot},{steps},{method},{reach:.4},{low:.4},{bad:.4},{cuts:.0},{passed:.2}")?;
            println!(
                "{robot:13} {steps:5}  {method:19} {reach:.2} {low:8.2} {bad:9.3} {cuts:6.0} {passed:11.2}"
            );
        }
    }
    Ok(std::fs::write(sweep.out.join("reach.csv"), csv)?)
}

fn try_methods(family: Family, seed: u64) -> Result<Vec<Outcome>> {
    let (uncut, mut options) = (family.set(KNOTS, seed)?, TrustOptions::default());
    let rays = Rays::new(&uncut, options.zeta_max, seed + 2 * FRESH_SEED)?;
    let try_method = |(_, rule, rounds): (&str, CutRule, Option<usize>)| {
        (options.rule, options.rounds, options.seed) = (rule, rounds.unwrap_or(0), seed);
        let refine = if rounds.is_some() { TrustedSet::cut } else { TrustedSet::guarantee };
        let trusted = refine(uncut.clone(), &options)?;
        Ok(Outcome {
            kept: rays.kept(trusted.set()),
            violation: violation(&trusted, 2000, seed)?,
            cuts: trusted.set().cuts().offsets.len(),
            guaranteed: trusted.trust() != Trust::Cut,
        })
    };
    METHODS.into_iter().map(try_method).collect()
}

/// Random rays from γ = 0, each ending where it leaves Ω_trust: A_lin, or ζ ≤ ζmax.
struct Rays {
    ends: Vec<f64>,
}

impl Rays {
    /// Rays towards uniform points of `uncut`. Where the nominal touches a bound, most directions
    /// drawn without regard to the set would have no reach to keep.
    fn new(uncut: &ActionSet, zeta_max: f64, seed: u64) -> Result<Self> {
        let polytope = uncut.polytope();
        let mut ends = Sampler::new(&polytope, seed)?.draw(DIRECTIONS);
        for end in ends.chunks_exact_mut(uncut.dimension()) {
            scale(end, reach(&polytope, end));
        }
        let shares = Backend::cpu().bisect(uncut, &ends, zeta_max, 20)?;
        ends.chunks_exact_mut(uncut.dimension()).zip(shares).for_each(|(end, share)| scale(end, share));
        Ok(Self { ends })
    }

    /// For each ray, the share of it that `set`'s cuts leave.
    fn kept(&self, set: &ActionSet) -> Vec<f64> {
        self.ends.chunks_exact(set.dimension()).map(|end| reach(set.cuts(), end).min(1.0)).collect()
    }
}

/// The largest t for which t · `direction` is inside.
fn reach(polytope: &Polytope, direction: &[f64]) -> f64 {
    let rate = |normal: &[f64]| normal.iter().zip(direction).map(|(a, b)| a * b).sum::<f64>();
    let rows = polytope.rows().map(|(normal, offset)| (rate(normal), offset));
    rows.filter(|&(rate, _)| rate > 0.0).map(|(rate, offset)| offset / rate).fold(f64::INFINITY, f64::min)
}

fn scale(point: &mut [f64], factor: f64) {
    point.iter_mut().for_each(|entry| *entry *= factor);
}
