//! `cargo xtask ablate`: what each ingredient of the planner buys.
//!
//! The planner has no switches of its own. They are built into a copy of its source, under `target/`.

mod switches;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use pas_io::{problem_json, write_file};

use crate::cuda_tests::cargo;
use crate::dynobench;
use crate::fields::{DENSITIES, Field};
use crate::python::root;
use crate::stats::{geometric_mean, mean, median};
use switches::INGREDIENTS;

const SEEDS: usize = 7;
/// The scenes of each kind.
const SCENES: u64 = 20;
/// Each run's time is the least of this many, which take turns with the other switches'.
const ROUNDS: usize = 5;
const TIMEOUT: &str = "0.25";

/// A run's milliseconds, and its plan's duration or NaN.
type Run = [f64; 2];

pub fn run() -> Result<()> {
    let out = root().join("target/ablate");
    let pas = build(&out)?;
    let suites = [discs(&out)?, gaps(&out)?, dynobench::files()?];
    // The last row has every ingredient.
    let mut rows = vec![[const { Vec::new() }; 3]; INGREDIENTS.len() + 1];
    for turn in ProgressBar::new((ROUNDS * rows.len()) as u64).wrap_iter(0..ROUNDS * rows.len()) {
        let without = turn % rows.len();
        for (best, files) in rows[without].iter_mut().zip(&suites) {
            let mut runs = measure(&pas, without, files, &out)?;
            runs.iter_mut().zip(&*best).for_each(|(run, best): (_, &Run)| run[0] = run[0].min(best[0]));
            *best = runs;
        }
    }
    let mut text =
        "| without | discs: time | duration | gaps: time | duration | Dynobench: time | duration |\n\
                    |---|--:|--:|--:|--:|--:|--:|\n"
            .to_owned();
    for ([name, ..], row) in INGREDIENTS.iter().zip(&rows) {
        let cells = row.iter().zip(&rows[INGREDIENTS.len()]).map(|(off, on)| compare(off, on));
        text += &format!("| {name} |{}\n", cells.collect::<String>());
    }
    text += &format!(
        "\nRatios to the whole planner, in geometric mean over the problems: of the mean time and the median \
         duration of {SEEDS} seeds. In brackets are the runs that found no plan in {TIMEOUT} s.\n"
    );
    println!("{text}");
    Ok(write_file(out.join("ablate.md"), text)?)
}

/// Builds `pas` with the switches, and gives its path.
fn build(out: &Path) -> Result<PathBuf> {
    let copy = out.join("source");
    fs::create_dir_all(&copy)?;
    let parts = ["Cargo.toml", "Cargo.lock", "crates", "benches", "xtask"].map(|part| root().join(part));
    ensure!(
        Command::new("cp").arg("-R").args(parts).arg(&copy).status()?.success(),
        "cannot copy the source"
    );
    switches::install(&copy.join("crates/pas-plan/src"))?;
    let mut build = cargo(&["build", "--quiet", "--release", "--package", "pas-cli", "--target-dir"]);
    ensure!(build.arg(out).current_dir(copy).status()?.success(), "the switches do not compile");
    Ok(out.join("release/pas"))
}

fn discs(out: &Path) -> Result<Vec<PathBuf>> {
    let fields =
        DENSITIES.into_iter().flat_map(|count| (0..SCENES).map(move |seed| Field::random(count, seed)));
    write_all(out, "discs", fields)
}

/// A wall of discs with one gap, from 2 to 21 cm wide after the margin, which a first grid seldom shows.
fn gaps(out: &Path) -> Result<Vec<PathBuf>> {
    write_all(out, "gap", (0..SCENES).map(|scene| Field::gap(0.02 + 0.01 * scene as f64)))
}

fn write_all(out: &Path, name: &str, fields: impl Iterator<Item = Field>) -> Result<Vec<PathBuf>> {
    let write = |(number, field): (usize, Field)| {
        let path = out.join(format!("{name}-{number}.json"));
        write_file(&path, problem_json(&field.problem()?))?;
        Ok(path)
    };
    fields.enumerate().map(write).collect()
}

fn measure(pas: &Path, without: usize, files: &[PathBuf], out: &Path) -> Result<Vec<Run>> {
    let (results, mut bench) = (out.join("results"), Command::new(pas));
    bench.env(switches::VARIABLE, without.to_string()).arg("bench").args(files).arg("--out").arg(&results);
    let done =
        bench.args(["--threads", "1", "--timeout", TIMEOUT, "--seeds", &SEEDS.to_string()]).output()?;
    ensure!(done.status.success(), "pas bench failed: {}", String::from_utf8_lossy(&done.stderr));
    // Of the columns up to the duration, only the first can hold a comma.
    let run = |(line, file): (&str, &PathBuf)| {
        let mut columns = line.split(',').skip(3 + file.to_string_lossy().matches(',').count());
        Some([columns.next()?.parse().ok()?, columns.next()?.parse().unwrap_or(f64::NAN)])
    };
    let (table, files) =
        (fs::read_to_string(results.join("results.csv"))?, files.iter().flat_map(|file| [file; SEEDS]));
    table.lines().skip(1).zip(files).map(run).collect::<Option<_>>().context("cannot read results.csv")
}

/// Two cells: the time and the duration without an ingredient, over those with it.
fn compare(off: &[Run], on: &[Run]) -> String {
    let ratio = |summary: fn(&[Run]) -> f64| {
        let ratios = off.chunks(SEEDS).zip(on.chunks(SEEDS)).map(|(off, on)| summary(off) / summary(on));
        geometric_mean(ratios.filter(|ratio| ratio.is_finite()))
    };
    let time = ratio(|runs| mean(runs.iter().map(|run| run[0])));
    let duration = ratio(|runs| median(runs.iter().map(|run| run[1])));
    match off.iter().filter(|run| run[1].is_nan()).count() {
        0 => format!(" {time:.2} | {duration:.2} |"),
        unsolved => format!(" {time:.2} ({unsolved}) | {duration:.2} |"),
    }
}
