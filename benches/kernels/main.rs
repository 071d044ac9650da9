//! Micro-benchmarks on one core: `cargo bench -p pas-benches [-- batches | cuda | factorisations | steps]`.

mod batches;
mod factorisations;
mod inputs;
mod peak;
mod steps;

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;

type Section = (&'static str, fn() -> Result<()>);
const SECTIONS: [Section; 4] = [
    ("batches", batches::on_cpu),
    ("steps", steps::run),
    ("factorisations", factorisations::run),
    ("cuda", batches::on_cuda),
];

fn main() -> Result<()> {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|&name| SECTIONS.iter().all(|section| section.0 != name)) {
        anyhow::bail!("unknown section `{unknown}`; use batches, steps, factorisations or cuda");
    }
    for (name, run) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|section| section == name) {
            run()?;
        }
    }
    Ok(())
}

/// The seconds that one call takes: the median of 11 runs of about 10 ms, after a warm-up.
fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let mut run = |calls: u32| {
        let started = Instant::now();
        (0..calls).for_each(|_| drop(black_box(work())));
        started.elapsed().as_secs_f64() / f64::from(calls)
    };
    let mut calls = 1;
    while run(calls) * f64::from(calls) < 0.007 {
        calls *= 2;
    }
    let mut times = [(); 11].map(|()| run(calls));
    times.sort_by(f64::total_cmp);
    times[5]
}
