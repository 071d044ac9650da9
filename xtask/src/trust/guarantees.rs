//! Guaranteed sets, each measured again on a chain of its own.

use std::fmt::Write;
use std::time::Instant;

use anyhow::Result;
use pas_trust::{Trust, TrustOptions, TrustedSet};

use super::nominals::{CARTPOLES, Family, QUADROTOR, UNICYCLE};
use super::violation;
use crate::stats::median;
use crate::sweep::Sweep;

const FRESH_SAMPLES: usize = 10_000;
const EPSILONS: [f64; 2] = [0.01, 0.05];

struct Trial {
    family: Family,
    knots: usize,
    epsilon: f64,
    seed: u64,
}

struct Outcome {
    dimension: usize,
    guaranteed: bool,
    violation: f64,
    cuts: usize,
    milliseconds: f64,
}

/// Prints a summary and writes a row for each set to `trust.csv`.
pub fn run(sweep: &Sweep) -> Result<()> {
    let trials = trials();
    let outcomes = sweep.each("guarantees", &trials, measure)?;
    let mut csv =
        "robot,steps,feedback,knots,seed,epsilon,dimension,guaranteed,measured_violation,cuts,build_ms\n"
            .to_owned();
    for (Trial { family, knots, epsilon, seed }, outcome) in trials.iter().zip(&outcomes) {
        let Outcome { dimension, guaranteed, violation, cuts, milliseconds } = *outcome;
        write!(
            csv,
            "{},{},{},{knots},{seed},{epsilon},",
            family.robot,
            family.steps,
            u8::from(family.feedback)
        )?;
        writeln!(csv, "{dimension},{},{violation},{cuts},{milliseconds:.1}", u8::from(guaranteed))?;
    }
    println!("\nGuarantees at δ = 0.05, each measured on {FRESH_SAMPLES} fresh samples");
    println!("   ε  sets  guaranteed  above ε  worst violation  median ms");
    for epsilon in EPSILONS {
        let all =
            trials.iter().zip(&outcomes).filter(|(trial, _)| trial.epsilon == epsilon).map(|pair| pair.1);
        let passed: Vec<f64> = all.clone().filter(|one| one.guaranteed).map(|one| one.violation).collect();
        let above = passed.iter().filter(|&&violation| violation > epsilon).count();
        let worst = passed.iter().copied().fold(0.0, f64::max);
        let (sets, median) = (all.clone().count(), median(all.map(|one| one.milliseconds)));
        println!("{epsilon} {:5} {:11} {above:8} {worst:16.4} {median:10.0}", sets, passed.len());
    }
    Ok(std::fs::write(sweep.out.join("trust.csv"), csv)?)
}

/// Every set has a nominal of its own.
fn trials() -> Vec<Trial> {
    let cartpoles =
        CARTPOLES.into_iter().flat_map(|family| [(family, 10, 5), (family, 20, 5), (family, 40, 2)]);
    let others = [(UNICYCLE, 10, 2), (UNICYCLE, 20, 2), (QUADROTOR, 10, 1), (QUADROTOR, 22, 1)];
    let mut trials = Vec::new();
    for (family, knots, repeats) in others.into_iter().chain(cartpoles) {
        for epsilon in EPSILONS.repeat(repeats) {
            trials.push(Trial { family, knots, epsilon, seed: trials.len() as u64 });
        }
    }
    trials
}

fn measure(trial: &Trial) -> Result<Outcome> {
    let (set, mut options) = (trial.family.set(trial.knots, trial.seed)?, TrustOptions::default());
    (options.epsilon, options.seed) = (trial.epsilon, trial.seed);
    let started = Instant::now();
    let trusted = TrustedSet::guarantee(set, &options)?;
    let milliseconds = 1e3 * started.elapsed().as_secs_f64();
    Ok(Outcome {
        dimension: trusted.set().dimension(),
        guaranteed: trusted.trust() != Trust::Cut,
        violation: violation(&trusted, FRESH_SAMPLES, trial.seed)?,
        cuts: trusted.set().cuts().offsets.len(),
        milliseconds,
    })
}
