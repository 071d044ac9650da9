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

#[test]
fn gains_come_on_request() {
    let folder = Folder::new();
    assert!(!folder.pas("plan problem.yaml").out.contains("gains"));
    let file = folder.pas("plan problem.yaml --gains --open-loop").is(0, &["\ngains:\n  - [[-"]).out;
    assert_eq!(3 * file.matches("  - [[").count() + 1, file.matches("  - [").count());
    assert!(!file.contains("feedback"));
    folder.pas("plan problem.yaml --gains --csv -").is(2, &["--gains", "--out"]);
}

#[test]
fn a_guess_chooses_the_side_of_an_obstacle() {
    let folder = Folder::new();
    for (corner, above) in [("2.5,7.5", true), ("7.5,2.5", false)] {
        folder.write("route.csv", &format!("x,y\n1,1\n{corner}\n9,9\n"));
        let table = folder.pas("plan problem.yaml --guess route.csv --csv -").is(0, &[]).out;
        let middle = table.lines().nth(table.lines().count() / 2).unwrap();
        let numbers: Vec<f64> = middle.split(',').map(|field| field.parse().unwrap()).collect();
        assert_eq!(numbers[2] > numbers[1], above, "{middle}");
    }
    folder.write("route.csv", "x,y\n1,one\n9,9");
    folder.pas("plan problem.yaml --guess route.csv").is(2, &["route.csv, line 2", "`one`"]);
}

#[test]
fn a_start_inside_the_margin_is_cured_only_on_request() {
    let folder = Folder::new();
    folder.write(
        "close.yaml",
        &PROBLEM
            .replace("[1, 1, 0, 0]", "[2.8, 5, 0, 0]")
            .replace("  obstacles", "  margin: 0.5\n  obstacles"),
    );
    folder.pas("plan close.yaml").is(2, &["start", "--recover"]);
    folder.pas("plan close.yaml --recover --out plan.yaml").is(0, &[]);
    folder.pas("check close.yaml plan.yaml").is(2, &["--recover"]);
    folder.pas("check close.yaml plan.yaml --recover").is(0, &["valid"]);
    folder.pas("bench close.yaml --recover --seeds 1 --out runs").is(0, &["solved 1 of 1"]);
}

#[test]
fn a_plan_that_needs_feedback_says_so_and_is_checked_under_it() {
    let folder = Folder::new();
    folder.write(
        "far.yaml",
        "\
environment: {min: [-1], max: [60]}
robots:
  - {type: cartpole, start: [0, 0, 0, 0], goal: [50, 0, 0, 0], parameters: {max_vel: 3}}",
    );
    folder.pas("plan far.yaml --timeout 120 --out plan.yaml").is(0, &["only under feedback"]);
    let file = folder.read("plan.yaml");
    assert!(file.contains("\nfeedback: required\n") && file.contains("\ngains:\n"));
    // Another machine's rounding is enough to tell the two replays apart.
    folder.write("near.yaml", &folder.read("far.yaml").replace("start: [0, 0,", "start: [0, 1e-14,"));
    folder.pas("check near.yaml plan.yaml").is(0, &["under its gains"]);
    folder.pas("check near.yaml plan.yaml --open-loop").is(1, &["invalid"]);
}
