use std::fs::File;

use crate::{Folder, Outcome, PROBLEM, motion};

#[test]
fn a_seed_gives_one_plan_however_it_is_asked_for() {
    let folder = Folder::new();
    let printed = folder.pas("plan problem.yaml --seed 3 --threads 1").is(0, &["seed: 3"]);
    assert_eq!(printed.err.lines().count(), 1, "a pipe gets no progress bar");
    assert_eq!(
        folder.pas("plan problem.yaml --seed 3 --threads 4 --out plan.yaml --quiet").is(0, &[]).err,
        ""
    );
    assert_eq!(motion(&folder.read("plan.yaml")), motion(&printed.out));
    let piped = Outcome::of(
        folder.command("plan - --seed 3").stdin(File::open(folder.path("problem.yaml")).unwrap()),
    );
    assert_eq!(motion(&piped.out), motion(&printed.out));
}

#[test]
fn every_output_is_written() {
    let folder = Folder::new();
    let table = folder
        .pas("plan problem.yaml --out plan.yaml --csv - --plot still.svg --animate moving.svg")
        .is(0, &[])
        .out;
    assert!(table.starts_with("time,x,y,vx,vy,ax,ay\n0,1,1,0,0,"));
    assert_eq!(2 * table.lines().count() - 3, folder.read("plan.yaml").matches("  - [").count());
    assert!(folder.read("still.svg").starts_with("<svg") && folder.read("moving.svg").contains("<animate"));
}

#[test]
fn improving_reports_ever_better_plans() {
    for (objective, measure) in [("time", "duration"), ("effort", "effort")] {
        let log = Folder::new()
            .pas(&format!("plan problem.yaml --improve 0.5 --objective {objective}"))
            .is(0, &[])
            .err;
        let reports = log.lines().filter_map(|line| line.split_once(&format!("a plan with {measure} ")));
        let costs: Vec<f64> = reports.map(|(_, cost)| cost.trim_end_matches(" s").parse().unwrap()).collect();
        assert!(!costs.is_empty() && costs.is_sorted_by(|a, b| a >= b), "{log}");
    }
}

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (options, words) in [
        ("--timeout -1", "--timeout"),
        ("--improve nan", "--improve"),
        ("--threads 0", "--threads"),
        ("--preset quick", "paper"),
        ("--solver simplex", "native"),
        ("--backend tpu", "cuda"),
        ("--plot absent/plan.svg", "absent/plan.svg"),
        ("--plot plan.png", "plan.svg"),
        ("--csv ./plan.yaml", "two outputs"),
        ("--csv ./problem.yaml", "is the input"),
    ] {
        folder.pas(&format!("plan problem.yaml --out plan.yaml {options}")).is(2, &[words]);
    }
    folder.pas("plan absent.yaml").is(2, &["absent.yaml"]);
    assert_eq!(folder.read("problem.yaml"), PROBLEM);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
}

#[cfg(not(feature = "highs"))]
#[test]
fn a_solver_that_is_not_built_in_is_refused() {
    Folder::new().pas("plan problem.yaml --solver highs").is(2, &["highs", "feature"]);
}
