//! Where a plan's time goes, from the planner's `tracing` spans.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use anyhow::Result;
use pas_io::read_problem;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::fields::Field;
use crate::trials::{Trial, on_threads};

const SAMPLES: [&str; 6] =
    ["bug_trap", "cartpole", "unicycle_slalom", "acrobot_swing", "rotor_hop", "quadrotor_pillar"];

/// Each span's own time on one thread: what its children take is theirs.
#[derive(Default)]
struct Ledger {
    names: Vec<&'static str>,
    ms: Vec<f64>,
    /// The spans now entered, the innermost last.
    stack: Vec<usize>,
    since: Option<Instant>,
}

impl Ledger {
    /// Charges the time since the last change to the innermost span.
    fn settle(&mut self) {
        let now = Instant::now();
        if let (Some(since), Some(&span)) = (self.since.replace(now), self.stack.last()) {
            self.ms[span] += (now - since).as_secs_f64() * 1e3;
        }
    }
}

#[derive(Default)]
struct Timer(Mutex<Ledger>);

impl Timer {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().expect("nothing panics while holding the ledger")
    }
}

impl Subscriber for Timer {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_span()
    }

    fn new_span(&self, span: &Attributes) -> Id {
        let (mut ledger, name) = (self.ledger(), span.metadata().name());
        let index = ledger.names.iter().position(|&known| known == name).unwrap_or_else(|| {
            ledger.names.push(name);
            ledger.ms.push(0.0);
            ledger.names.len() - 1
        });
        Id::from_u64(index as u64 + 1)
    }

    fn enter(&self, span: &Id) {
        let mut ledger = self.ledger();
        ledger.settle();
        ledger.stack.push(span.into_u64() as usize - 1);
    }

    fn exit(&self, _: &Id) {
        let mut ledger = self.ledger();
        ledger.settle();
        ledger.stack.pop();
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn event(&self, _: &Event) {}
}

pub fn table(seeds: Range<u64>) -> Result<String> {
    let timer = Arc::new(Timer::default());
    let _listening = tracing::subscriber::set_default(Arc::clone(&timer));
    let mut rows = Vec::new();
    let mut measure = |name: &str, problem: &dyn Fn(u64) -> Result<pas_plan::Problem>| {
        let mut total = 0.0;
        for seed in seeds.clone() {
            let (problem, began) = (problem(seed)?, Instant::now());
            Trial::run(problem, &on_threads(1), seed)?;
            total += began.elapsed().as_secs_f64() * 1e3;
        }
        let shares: Vec<f64> =
            timer.ledger().ms.iter_mut().map(|ms| 100.0 * std::mem::take(ms) / total).collect();
        rows.push((name.to_owned(), total / (seeds.end - seeds.start) as f64, shares));
        anyhow::Ok(())
    };
    for count in [4, 20, 56] {
        measure(&format!("{count} discs"), &|seed| Field::random(count, seed).problem())?;
    }
    for name in SAMPLES {
        measure(name, &|_| Ok(read_problem(&super::sample(name)?)?))?;
    }
    let names = timer.ledger().names.clone();
    let mut text = format!(
        "| problem | mean (ms) | {} | other |\n|---|{}\n",
        names.join(" | "),
        "--:|".repeat(names.len() + 2)
    );
    for (name, ms, mut shares) in rows {
        shares.resize(names.len(), 0.0);
        shares.push(100.0 - shares.iter().sum::<f64>());
        text += &format!(
            "| {name} | {ms:.3} |{}\n",
            shares.iter().map(|share| format!(" {share:.0}% |")).collect::<String>()
        );
    }
    Ok(text + "\nShares of the mean time on one thread, with the timing's own cost included.\n")
}
