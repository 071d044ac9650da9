//! `pas bench`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};
use std::{env, fs};

use anyhow::{Result, anyhow, ensure};
use pas_io::bench::{Experiment, Run, ompl_log, results_csv};
use pas_io::{Input, Scenario, fleet_solution_file, solution_file, write_file};
use pas_plan::{FleetError, Options, PlanError, Problem, Scene, Stats};

use crate::search::Search;
use crate::streams::{input, say, scenario};
use crate::{Status, progress};

const EXAMPLES: &str = "\
Example:
  pas bench problems/*.yaml --seeds 20 --out results --timeout 5
  ompl_benchmark_statistics results/*.log";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem files
    #[arg(required = true, value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    /// How many seeds of each problem to run, from --seed on
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The folder for results.csv, the logs and the solutions
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    search: Search,
}

/// A problem file that is known to be sound. Each run builds it afresh, so none gains from an earlier one's tables.
struct Source {
    input: Input,
    name: Option<String>,
    recover: bool,
    loaded_in: Duration,
    /// The problem, if it can be built again from its parts. A map or a fleet is read again.
    parts: Option<Problem>,
}

impl Source {
    fn open(path: &Path, recover: bool) -> Result<Self> {
        let (began, input) = (Instant::now(), input(path)?);
        let scenario = scenario(&input, recover)?;
        let (loaded_in, name) = (began.elapsed(), scenario.name().map(str::to_owned));
        let parts = match scenario {
            Scenario::One(problem) if problem.scene().map().is_none() => Some(problem),
            _ => None,
        };
        Ok(Self { input, name, recover, loaded_in, parts })
    }

    fn afresh(&self) -> Result<Scenario> {
        let Some(problem) = &self.parts else { return scenario(&self.input, self.recover) };
        let old = problem.scene();
        let scene = Scene::new(old.min(), old.max(), old.margin(), old.obstacles().to_vec())?
            .with_preferred_margin(old.preferred_margin())?;
        let build = if self.recover { Problem::recovering } else { Problem::new };
        Ok(Scenario::One(build(problem.model().clone(), scene, problem.start(), problem.goal().clone())?))
    }
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { problems: paths, seeds, out, search } = arguments;
    let sources = paths.iter().map(|path| Source::open(path, search.recover)).collect::<Result<Vec<_>>>()?;
    let mut options = search.begin()?;
    let first_seed = options.seed;
    ensure!(
        first_seed.checked_add(seeds - 1).is_some(),
        "--seed {first_seed} leaves no room for {seeds} seeds"
    );
    fs::create_dir_all(out.join("solutions"))
        .map_err(|error| anyhow!("cannot create {}: {error}", out.display()))?;

    let (bar, began) = (progress::bar(seeds.saturating_mul(paths.len() as u64)), Instant::now());
    let (mut experiments, mut written) = (Vec::new(), HashSet::new());
    for (index, (path, source)) in paths.iter().zip(&sources).enumerate() {
        let (mut experiment, stem) = (experiment(path, source, &options, search), file_stem(index, path));
        for count in 0..*seeds {
            options.seed = first_seed + count;
            let run = run_once(source, &options, out, &stem)?;
            let Some(run) = run else { break };
            written.insert(run.solution.clone());
            experiment.runs.push(run);
            if began.elapsed() > progress::PATIENCE {
                bar.set_message(format!("{}, seed {}", path.display(), options.seed));
                bar.set_position((index as u64).saturating_mul(*seeds) + count + 1);
            }
        }
        let log = format!("{}.log", if paths.len() == 1 { "benchmark" } else { &stem });
        write_file(out.join(&log), ompl_log(&experiment))?;
        written.insert(log);
        bar.suspend(|| say(summary(&experiment)));
        experiments.push(experiment);
        if options.cancel.is_cancelled() {
            break;
        }
    }
    let table = out.join("results.csv");
    let old_table =
        if table.is_file() { fs::read_to_string(&table).unwrap_or_default() } else { String::new() };
    write_file(table, results_csv(&experiments))?;
    remove_stale(out, &old_table, &written)?;
    Ok(if options.cancel.is_cancelled() { Status::Interrupted } else { Status::Success })
}

fn experiment(path: &Path, source: &Source, options: &Options, search: &Search) -> Experiment {
    let host = fs::read_to_string("/etc/hostname")
        .or_else(|_| env::var("HOSTNAME"))
        .or_else(|_| env::var("COMPUTERNAME"));
    let mut experiment = Experiment::default();
    experiment.path = path.display().to_string();
    experiment.name = source.name.clone().unwrap_or_else(|| experiment.path.clone());
    experiment.planner = search.planner();
    experiment.settings = search.settings();
    experiment.timeout = options.timeout;
    experiment.host = host.unwrap_or_default();
    experiment.began = Some(SystemTime::now());
    experiment
}

/// A start for the names of a problem's files. The index tells apart problems of the same name.
fn file_stem(index: usize, path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain: String =
        stem.chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    format!("{index:03}-{plain}")
}

/// It is `None` for a run that a signal cut short, which would distort the figures.
fn run_once(source: &Source, options: &Options, out: &Path, stem: &str) -> Result<Option<Run>> {
    let costs = Arc::new(Mutex::new(Vec::new()));
    let recorder = Arc::clone(&costs);
    let options = options.clone().with_progress(move |progress| {
        if let (true, Some(cost), Ok(mut costs)) = (progress.improved, progress.cost, recorder.lock()) {
            costs.push((progress.elapsed, cost));
        }
    });
    let (mut run, scenario) = (Run::default(), source.afresh()?);
    run.load = source.loaded_in;
    let (stats, found) = solve(&scenario, &options)?;
    if options.cancel.is_cancelled() {
        return Ok(None);
    }
    if let Some((duration, file)) = found {
        (run.duration, run.solution) = (Some(duration), format!("solutions/{stem}-{}.yaml", options.seed));
        write_file(out.join(&run.solution), file)?;
    }
    (run.seed, run.time, run.expansions) = (options.seed, stats.elapsed, stats.expansions);
    run.costs = costs.lock().map(|costs| costs.clone()).unwrap_or_default();
    Ok(Some(run))
}

/// The work done and, with a plan, its duration and its file. A fleet's duration is the sum of its robots'.
fn solve(scenario: &Scenario, options: &Options) -> Result<(Stats, Option<(f64, String)>)> {
    Ok(match scenario {
        Scenario::One(problem) => match pas_plan::plan(problem, options) {
            Ok(found) => {
                (*found.stats(), Some((found.duration(), solution_file(&found, options.seed, false)?)))
            }
            Err(PlanError::NotFound(failure)) => (failure.stats, None),
            Err(error) => return Err(error.into()),
        },
        Scenario::Fleet(fleet) => match pas_plan::plan_fleet(fleet, options) {
            Ok(found) => {
                (*found.stats(), Some((found.cost(), fleet_solution_file(&found, options.seed, false)?)))
            }
            Err(FleetError::NotFound(failure)) => (failure.stats, None),
            Err(error) => return Err(error.into()),
        },
    })
}

/// Removes the logs and solutions that an earlier run left in the folder, which would be taken for this one's.
/// A log is known by its name and its first words, and a solution by its row in `old_table`.
fn remove_stale(out: &Path, old_table: &str, written: &HashSet<String>) -> Result<()> {
    let names = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().into_string().ok())
    };
    let is_log = |name: &String| {
        let numbered = name.split_once('-').is_some_and(|(index, _)| index.parse::<usize>().is_ok());
        (name == "benchmark.log" || numbered && name.ends_with(".log"))
            && fs::read_to_string(out.join(name)).is_ok_and(|log| log.starts_with("PAS version "))
    };
    let listed: HashSet<_> = old_table.split(',').collect();
    let solutions = names(&out.join("solutions")).map(|name| format!("solutions/{name}"));
    let old = names(out).filter(is_log).chain(solutions.filter(|name| listed.contains(name.as_str())));
    for path in old.filter(|name| !written.contains(name)).map(|name| out.join(name)) {
        fs::remove_file(&path)
            .map_err(|error| anyhow!("cannot remove the old {}: {error}", path.display()))?;
    }
    Ok(())
}

fn summary(Experiment { path, runs, .. }: &Experiment) -> String {
    let solved = runs.iter().filter(|run| run.duration.is_some()).count();
    let mut times: Vec<_> = runs.iter().map(|run| run.time).collect();
    times.sort();
    let median = times.get(times.len() / 2).copied().unwrap_or_default();
    format!("{path}: solved {solved} of {}, median {median:.2?}", runs.len())
}
