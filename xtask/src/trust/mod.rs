//! The trust experiments: whether guarantees hold, and how much reach they cost.

mod guarantees;
mod nominals;
mod reach;

use anyhow::Result;
use pas_trust::{Backend, Sampler, TrustedSet};

use crate::sweep::Sweep;
use crate::workspace::root;

/// Added to a set's seed for the chain that measures it.
const FRESH_SEED: u64 = 1 << 32;

/// Prints both tables, and writes `trust.csv` and `reach.csv` into the sweep's folder.
pub fn run(sweep: &Sweep) -> Result<()> {
    guarantees::run(sweep)?;
    reach::run(sweep)
}

/// The same without the rest of `sweep-cartpole`.
pub fn run_alone() -> Result<()> {
    let mut sweep = Sweep::default();
    sweep.out = root().join("target/sweeps");
    std::fs::create_dir_all(&sweep.out)?;
    run(&sweep)
}

/// The share of a new chain's points that have ζ > ζmax.
fn violation(trusted: &TrustedSet, samples: usize, seed: u64) -> Result<f64> {
    let points = Sampler::new(&trusted.set().polytope(), seed + FRESH_SEED)?.draw(samples);
    let zetas = Backend::cpu().zeta(trusted.set(), &points)?;
    Ok(zetas.iter().filter(|&&zeta| zeta > trusted.zeta_max()).count() as f64 / samples as f64)
}
