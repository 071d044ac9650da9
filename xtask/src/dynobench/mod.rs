//! `cargo xtask bench-dynobench`: Dynobench's 43 problems, beside the published results.

mod models;
mod records;
mod report;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use pas_io::{Input, read_problem, write_file};
use pas_plan::Options;

use crate::python::Python;
use crate::trials::{Trial, on_threads};
use crate::workspace::root;
use records::Record;
use report::Row;

/// Dynobench 0.0.4 crashes under NumPy 2.
const PACKAGES: &[&str] = &["dynobench==0.0.4", "numpy<2", "pyyaml"];
const FORMS: [&str; 4] = ["moved", "mirrored", "turned", "reversed"];
/// How often each seed is run to compare one thread with two.
const REPEATS: usize = 9;

#[derive(clap::Args)]
pub struct Arguments {
    /// Seeds of each problem
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Seconds to look for the first plan
    #[arg(long, default_value_t = 30)]
    timeout: u64,
    /// Seconds to look for shorter plans after the first
    #[arg(long, default_value_t = 0)]
    improve: u64,
    /// Only the problems whose name holds this
    #[arg(long, default_value = "")]
    only: String,
    /// Also run the problems moved, mirrored, turned and reversed, where the robot's symmetry allows
    #[arg(long)]
    forms: bool,
    /// Also compare one thread with two on the ten slowest problems
    #[arg(long)]
    scaling: bool,
    /// Instead of planning, compare our robots with Dynobench's library on random states
    #[arg(long)]
    models: bool,
    /// Where the report, the table and the plots go [default: target/dynobench]
    #[arg(long)]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let out = arguments.out.clone().unwrap_or_else(|| root().join("target/dynobench"));
    fs::create_dir_all(&out)?;
    let python = Python::with("dynobench", PACKAGES)?;
    if arguments.models {
        return models::compare(&python, &out);
    }
    let envs = envs(&python)?;
    let mut records = records::all()?;
    records.retain(|record| record.problem.contains(&arguments.only));
    ensure!(!records.is_empty(), "no problem's name holds `{}`", arguments.only);
    let mut options = Options::default();
    options.timeout = Duration::from_secs(arguments.timeout);
    options.improve = Duration::from_secs(arguments.improve);

    let rows = measure(&envs, &records, &options, arguments.seeds)?;
    write_file(out.join("dynobench.csv"), report::csv(&rows))?;
    write_file(out.join("cost-against-time.svg"), report::figure(&rows).to_svg())?;
    let mut text = String::new();
    let mut publish = |section: String| {
        println!("{section}");
        text += &(section + "\n");
        write_file(out.join("dynobench.md"), &text)
    };
    publish(report::table(&rows))?;
    options.improve = Duration::ZERO;
    if arguments.forms {
        let folders = [&envs, &out].map(|folder| folder.display().to_string());
        python.script("forms.py", folders.iter().chain(records.iter().map(|record| &record.problem)))?;
        let form = |name| {
            Ok((
                name,
                measure(&out.join(name), &valid_in(&out.join(name), &records), &options, arguments.seeds)?,
            ))
        };
        publish(report::forms(&FORMS.into_iter().map(form).collect::<Result<Vec<_>>>()?))?;
    }
    if arguments.scaling {
        publish(scaling(&envs, rows, &options, arguments.seeds)?)?;
    }
    eprintln!("wrote dynobench.md, dynobench.csv and cost-against-time.svg to {}", out.display());
    Ok(())
}

/// The 43 problem files, which are installed on first use.
pub fn files() -> Result<Vec<PathBuf>> {
    let envs = envs(&Python::with("dynobench", PACKAGES)?)?;
    Ok(records::all()?.iter().map(|record| file(&envs, record)).collect())
}

fn envs(python: &Python) -> Result<PathBuf> {
    Ok(Path::new(&python.line("import dynobench; print(dynobench.PKGDIR)")?).join("envs"))
}

fn file(folder: &Path, record: &Record) -> PathBuf {
    folder.join(format!("{}.yaml", record.problem))
}

/// The problems that have a form in `folder`.
fn valid_in(folder: &Path, records: &[Record]) -> Vec<Record> {
    records.iter().filter(|record| file(folder, record).exists()).cloned().collect()
}

fn measure(folder: &Path, records: &[Record], options: &Options, seeds: u64) -> Result<Vec<Row>> {
    let row = |record: &Record| {
        let trials = Trial::series(&Input::open(file(folder, record))?, options, seeds)?;
        Ok(Row { record: record.clone(), trials })
    };
    ProgressBar::new(records.len() as u64).wrap_iter(records.iter()).map(row).collect()
}

/// One thread and two take turns at each seed, so that the machine's drift bears on both alike.
fn scaling(envs: &Path, mut rows: Vec<Row>, options: &Options, seeds: u64) -> Result<String> {
    rows.sort_by(|a, b| b.ms().total_cmp(&a.ms()));
    let mut timed = [Vec::new(), Vec::new()];
    for Row { record, .. } in rows.into_iter().take(10) {
        let (input, mut trials) = (Input::open(file(envs, &record))?, [Vec::new(), Vec::new()]);
        for (seed, threads) in
            (0..seeds).cycle().take(REPEATS * seeds as usize).flat_map(|seed| [(seed, 1), (seed, 2)])
        {
            let mut limited = on_threads(threads);
            limited.timeout = options.timeout;
            trials[threads - 1].push(Trial::run(read_problem(&input)?, &limited, seed)?);
        }
        for (rows, trials) in timed.iter_mut().zip(trials) {
            rows.push(Row { record: record.clone(), trials });
        }
    }
    Ok(report::threads(&timed[0], &timed[1]))
}
