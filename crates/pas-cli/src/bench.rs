//! `pas bench`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Instant, SystemTime};
use std::{env, fs};

use anyhow::{Result, anyhow, ensure};
use pas_io::bench::{Experiment, Run, ompl_log, results_csv};
use pas_io::{read_problem, solution_yaml, write_file};
use pas_plan::{Options, PlanError, Problem, Scene};

use crate::search::Search;
use crate::streams::{input, say};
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

pub fn run(arguments: &Arguments) -> Result<Status> {
    let Arguments { problems: paths, seeds, out, search } = arguments;
    let problems = paths.iter().map(|path| read_problem(&input(path)?)).collect::<Result<Vec<_>, _>>()?;
    let mut options = search.begin()?;
    let first_seed = options.seed;
    ensure!(
        first_seed.checked_add(seeds - 1).is_some(),
        "--seed {first_seed} leaves no room for {seeds} seeds"
    );
    fs::create_dir_all(out.join("solutions"))
        .map_err(|error| anyhow!("cannot create {}: {error}", out.display()))?;

    let (bar, began) = (progress::bar(seeds.saturating_mul(paths.len() as u64)), Instant::now());
    let mut experiments = Vec::new();
    for (index, (path, problem)) in paths.iter().zip(&problems).enumerate() {
        let (mut experiment, stem) = (experiment(path, problem, &options, search), file_stem(index, path));
        for count in 0..*seeds {
            options.seed = first_seed + count;
            let run = run_once(problem, &options, out, &stem)?;
            // A run that was cut short would distort the figures.
            if options.cancel.is_cancelled() {
                break;
            }
            experiment.runs.push(run);
            if began.elapsed() > progress::PATIENCE {
                bar.set_message(format!("{}, seed {}", path.display(), options.seed));
                bar.set_position((index as u64).saturating_mul(*seeds) + count + 1);
            }
        }
        let log = format!("{}.log", if paths.len() == 1 { "benchmark" } else { &stem });
        write_file(out.join(log), ompl_log(&experiment))?;
        bar.suspend(|| say(summary(&experiment)));
        experiments.push(experiment);
        if options.cancel.is_cancelled() {
            break;
        }
    }
    write_file(out.join("results.csv"), results_csv(&experiments))?;
    Ok(if options.cancel.is_cancelled() { Status::Interrupted } else { Status::Success })
}

fn experiment(path: &Path, problem: &Problem, options: &Options, search: &Search) -> Experiment {
    let host = fs::read_to_string("/etc/hostname")
        .or_else(|_| env::var("HOSTNAME"))
        .or_else(|_| env::var("COMPUTERNAME"));
    let mut experiment = Experiment::default();
    experiment.path = path.display().to_string();
    experiment.name = problem.name().unwrap_or(&experiment.path).to_owned();
    experiment.planner = format!("PAS_{}", options.preset);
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

fn run_once(problem: &Problem, options: &Options, out: &Path, stem: &str) -> Result<Run> {
    let costs = Arc::new(Mutex::new(Vec::new()));
    let recorder = Arc::clone(&costs);
    let options = options.clone().with_progress(move |progress| {
        if let (true, Some(cost), Ok(mut costs)) = (progress.improved, progress.cost, recorder.lock()) {
            costs.push((progress.elapsed, cost));
        }
    });
    let mut run = Run::default();
    let stats = match pas_plan::plan(&without_caches(problem)?, &options) {
        Ok(solution) => {
            run.duration = Some(solution.duration());
            run.solution = format!("solutions/{stem}-{}.yaml", options.seed);
            let text =
                solution_yaml(problem.model(), solution.trajectory(), options.seed, solution.stats().elapsed);
            write_file(out.join(&run.solution), text)?;
            *solution.stats()
        }
        Err(PlanError::NotFound(failure)) => failure.stats,
        Err(error) => return Err(error.into()),
    };
    (run.seed, run.time, run.expansions) = (options.seed, stats.elapsed, stats.expansions);
    run.costs = costs.lock().map(|costs| costs.clone()).unwrap_or_default();
    Ok(run)
}

/// The problem as just read. Its scene keeps the index that a search builds, and each run must pay for that.
fn without_caches(problem: &Problem) -> Result<Problem> {
    let scene = problem.scene();
    let scene = Scene::new(scene.min(), scene.max(), scene.margin(), scene.obstacles().to_vec())?;
    Ok(Problem::new(problem.model().clone(), scene, problem.start(), problem.goal().clone())?)
}

fn summary(Experiment { path, runs, .. }: &Experiment) -> String {
    let solved = runs.iter().filter(|run| run.duration.is_some()).count();
    let mut times: Vec<_> = runs.iter().map(|run| run.time).collect();
    times.sort();
    let median = times.get(times.len() / 2).copied().unwrap_or_default();
    format!("{path}: solved {solved} of {}, median {median:.2?}", runs.len())
}
