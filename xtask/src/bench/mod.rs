//! `cargo xtask bench`: the races with OMPL and FATROP, a plan's time by phase, and growth with size.

mod growth;
mod heap;
mod phases;
mod races;

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use pas_io::{Input, write_file};

use crate::workspace::root;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// Disc fields, against OMPL
    Discs,
    /// The swing-up, against OMPL and FATROP
    Cartpole,
    /// A plan's time by phase
    Phases,
    /// Time and memory at ten times the obstacles, the steps and the tree's depth
    Growth,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to run
    #[arg(default_values = ["discs", "cartpole", "phases", "growth"])]
    parts: Vec<Part>,
    /// Runs for each row
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    trials: u64,
    /// The first seed, which also draws the disc fields
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// Where the report goes [default: target/bench]
    #[arg(long)]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let out = arguments.out.clone().unwrap_or_else(|| root().join("target/bench"));
    fs::create_dir_all(&out)?;
    let first = u64::from(arguments.seed);
    let (seeds, mut text) = (first..first.saturating_add(arguments.trials), String::new());
    for part in &arguments.parts {
        let section = match part {
            Part::Discs => races::discs(seeds.clone()),
            Part::Cartpole => races::cartpole(seeds.clone()),
            Part::Phases => phases::table(seeds.clone()),
            Part::Growth => growth::table(seeds.clone()),
        }?;
        println!("{section}");
        text += &(section + "\n");
        write_file(out.join("bench.md"), &text)?;
    }
    Ok(())
}

/// One of `benches/problems`.
fn sample(name: &str) -> Result<Input> {
    Ok(Input::open(root().join(format!("benches/problems/{name}.yaml")))?)
}
