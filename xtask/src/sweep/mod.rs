//! The paper's experiments, run on the published algorithm and set beside its figures.

mod baselines;
pub mod cartpole;
pub mod lti;
mod pictures;
mod plans;
mod shape;
mod table;
mod trial;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use pas_io::chart::Figure;
use pas_solve::{SolveError, Solver};

use crate::ompl::Peer;
use crate::stats::median;

/// The options of both sweeps.
#[derive(Debug, Default, clap::Args)]
pub struct Sweep {
    /// Trials for each configuration [default: the paper's, 50 for LTI and 20 for the cartpole]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=10_000))]
    trials: Option<u64>,
    /// Where the tables, the pictures and the plans go
    #[arg(long, value_name = "DIR", default_value = "target/sweeps")]
    pub out: PathBuf,
    /// native, highs, osqp or highs,osqp
    #[arg(long, default_value = "native")]
    solver: String,
    /// Trials that run at once, each on one thread [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Leave out the comparison with OMPL
    #[arg(long)]
    no_ompl: bool,
}

impl Sweep {
    /// Checks the options, so that a mistake shows before the work and not after it, and runs a sweep.
    pub fn run(&self, experiments: fn(&Self, Solver) -> Result<()>) -> Result<()> {
        let solver = match self.solver.parse() {
            Err(SolveError::NotBuilt(_)) if !cfg!(all(feature = "highs", feature = "osqp")) => {
                return run_with_back_ends();
            }
            parsed => parsed?,
        };
        std::fs::create_dir_all(&self.out)
            .with_context(|| format!("cannot create {}", self.out.display()))?;
        experiments(self, solver)?;
        println!("Wrote the tables, the pictures and the plans to {}", self.out.display());
        Ok(())
    }

    fn jobs(&self) -> usize {
        self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    /// The OMPL peer, or `None` after saying why its columns are left out.
    fn peer(&self) -> Option<Peer> {
        let built = (!self.no_ompl).then(Peer::build)?;
        built.inspect_err(|error| eprintln!("Leaving out the comparison with OMPL: {error:#}")).ok()
    }

    /// Does the work for each item, one item to a core at a time, and returns the results in order.
    pub fn each<I: Sync, T: Send>(
        &self,
        label: &str,
        items: &[I],
        work: impl Fn(&I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (next, began) = (AtomicUsize::new(0), Instant::now());
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")?;
        let bar = ProgressBar::new(items.len() as u64).with_style(style).with_message(label.to_owned());
        let worker = || -> Vec<_> {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let run = |index: usize| {
                let result = work(&items[index]);
                bar.inc(1);
                (index, result)
            };
            indices.take_while(|&index| index < items.len()).map(run).collect()
        };
        let mut results: Vec<_> = thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs().min(items.len())).map(|_| scope.spawn(worker)).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("a trial panicked")).collect()
        });
        bar.finish_and_clear();
        eprintln!("{label}: {} runs in {:.1} s", items.len(), began.elapsed().as_secs_f64());
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Runs `trials` seeds of each configuration, and returns the results by configuration.
    fn grid<C: Sync, T: Send>(
        &self,
        label: &str,
        configurations: &[C],
        trials: u64,
        work: impl Fn(&C, u64) -> Result<T> + Sync,
    ) -> Result<Vec<Vec<T>>> {
        let items: Vec<_> =
            configurations.iter().flat_map(|each| (0..trials).map(move |seed| (each, seed))).collect();
        let mut results = self.each(label, &items, |&(each, seed)| work(each, seed))?.into_iter();
        Ok(configurations.iter().map(|_| results.by_ref().take(trials as usize).collect()).collect())
    }

    /// Says how much the trials slow each other down, by running some again with the other cores idle.
    fn report_crowding(
        &self,
        crowded: &[trial::Trial],
        alone: impl Fn(u64) -> Result<trial::Trial>,
    ) -> Result<()> {
        let ratios = crowded.iter().take(20).map(|trial| Ok(trial.plan_ms / alone(trial.seed)?.plan_ms));
        let ratio = median(ratios.collect::<Result<Vec<_>>>()?);
        println!("With {} at once, a trial takes {ratio:.2} times as long as it does alone.", self.jobs());
        Ok(())
    }

    fn draw(&self, name: &str, figure: &Figure) -> Result<()> {
        Ok(pas_io::write_file(self.out.join(format!("{name}.svg")), figure.to_svg())?)
    }
}

/// Runs the same command in a build that has HiGHS and OSQP.
fn run_with_back_ends() -> Result<()> {
    eprintln!("Building with HiGHS and OSQP, which takes some minutes the first time.");
    let status = Command::new(env!("CARGO"))
        .args([
            "run",
            "--release",
            "--features",
            "highs,osqp",
            "--manifest-path",
            env!("CARGO_MANIFEST_PATH"),
            "--",
        ])
        .args(std::env::args_os().skip(1))
        .status()?;
    ensure!(status.success(), "the sweep failed; if it did not build, run .ci/install-solvers");
    Ok(())
}
