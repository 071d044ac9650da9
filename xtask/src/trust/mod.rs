//! The trust experiments: whether guarantees hold, and how much reach they cost.

mod guarantees;
mod nominals;
mod reach;

use std::io::IsTerminal;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use pas_trust::{Backend, Sampler, TrustedSet};

/// Added to a set's seed for the chain that measures it.
const FRESH_SEED: u64 = 1 << 32;

/// Prints both tables, and writes `trust.csv` and `reach.csv` into `folder`.
pub fn run(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    guarantees::run(folder)?;
    reach::run(folder)
}

/// The share of a new chain's points that have ζ > ζmax.
fn violation(trusted: &TrustedSet, samples: usize, seed: u64) -> Result<f64> {
    let points = Sampler::new(&trusted.set().polytope(), seed + FRESH_SEED)?.draw(samples);
    let zetas = Backend::cpu().zeta(trusted.set(), &points)?;
    Ok(zetas.iter().filter(|&&zeta| zeta > trusted.zeta_max()).count() as f64 / samples as f64)
}

/// Each job's result in order, from one thread for each core.
fn in_parallel<J: Sync, T: Send + Sync>(
    label: &str,
    jobs: &[J],
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (next, results) = (AtomicUsize::new(0), Vec::from_iter(jobs.iter().map(|_| OnceLock::new())));
    let worker = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(job) = jobs.get(index)
        {
            if std::io::stderr().is_terminal() {
                eprint!("{label}: {index} of {}\r", jobs.len());
            }
            results[index].get_or_init(|| work(job));
        }
    };
    std::thread::scope(|scope| {
        (0..std::thread::available_parallelism().map_or(1, usize::from))
            .for_each(|_| drop(scope.spawn(worker)))
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
