//! `files/` holds what the release wrote. Each file opens whole, and today's are laid out the same.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pas_io::bench::{Experiment, Run, results_csv};
use pas_io::{Input, plan_csv, problem_json, read_problem, read_set, read_solution, set_json, solution_yaml};
use pas_plan::{Query, TOLERANCE, Trust, check};
use serde_json::Value;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/files")
}

fn text(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap()
}

fn input(name: &str) -> Input {
    Input::open(folder().join(name)).unwrap()
}

/// The names of the `count` files that end so, without that ending.
fn named(ending: &str, count: usize) -> Vec<String> {
    let names =
        fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let stems: Vec<_> = names.filter_map(|name| Some(name.strip_suffix(ending)?.to_owned())).collect();
    assert_eq!(stems.len(), count);
    stems
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// Everything in `old` is in `new`, which may have more keys.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), _) => {
            old.iter().for_each(|(key, old)| assert_kept(old, &new[key], &format!("{place}.{key}")));
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, place));
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

#[test]
fn problems() {
    for name in named(".problem.json", 8) {
        let name = format!("{name}.problem.json");
        let problem = read_problem(&input(&name)).unwrap();
        assert_eq!(json(&problem_json(&problem)), json(&text(&name)), "{name}");
    }
}

#[test]
fn solutions_and_their_tables() {
    for name in named(".solution.yaml", 6) {
        let problem = read_problem(&input(&format!("{name}.problem.json"))).unwrap();
        let plan = read_solution(&input(&format!("{name}.solution.yaml")), problem.model()).unwrap();
        assert_eq!(check(&problem, &plan, TOLERANCE), Ok(vec![]), "{name}");
        let untimed =
            |file: &str| file.lines().filter(|line| !line.starts_with("plan_ms: ")).collect::<String>();
        let again = solution_yaml(problem.model(), &plan, 0, Duration::ZERO);
        assert_eq!(untimed(&again), untimed(&text(&format!("{name}.solution.yaml"))));
        assert_eq!(plan_csv(problem.model(), &plan), text(&format!("{name}.csv")));
    }
}

#[test]
fn sets_with_their_cuts_and_guarantees() {
    for name in named(".set.json", 10) {
        let file = format!("{name}.set.json");
        let set = read_set(&input(&file)).unwrap_or_else(|error| panic!("{error}"));
        let (mut old, new) = (json(&text(&file)), json(&set_json(&set).unwrap()));
        // The versions and the digest describe the file, not the set.
        old.as_object_mut().unwrap().remove("format");
        old["set"].as_object_mut().unwrap().retain(|key, _| key != "format" && key != "rows");
        assert_kept(&old, &new, &file);
        assert_eq!(set.action_set().cuts().offsets.len(), old["set"]["cuts"].as_array().unwrap().len());
        assert_eq!(matches!(set.trust(), Trust::Guaranteed { .. }), name == "cartpole_guaranteed");
        let rest =
            set.replan(&Query::default().with_step(2)).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(check(rest.solution.problem(), rest.solution.trajectory(), TOLERANCE), Ok(vec![]));
    }
}

#[test]
fn a_benchmarks_table_only_gains_columns_at_its_end() {
    let old = text("results.csv");
    let experiments = old.lines().skip(1).map(|row| {
        let fields: Vec<_> = row.split(',').collect();
        let (mut run, mut experiment) = (Run::default(), Experiment::default());
        (run.seed, run.expansions) = (fields[1].parse().unwrap(), fields[5].parse().unwrap());
        run.time = Duration::from_nanos((fields[3].parse::<f64>().unwrap() * 1e6).round() as u64);
        (run.duration, run.solution) = (fields[4].parse().ok(), fields[6].into());
        (experiment.path, experiment.name, experiment.runs) = (fields[0].into(), fields[7].into(), vec![run]);
        experiment
    });
    let new = results_csv(&experiments.collect::<Vec<_>>());
    let released = |table: &str| -> Vec<String> {
        table.lines().map(|row| row.split(',').take(9).collect::<Vec<_>>().join(",")).collect()
    };
    assert_eq!(released(&new), released(&old));
}
