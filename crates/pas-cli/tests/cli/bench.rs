use crate::{Folder, motion};

#[test]
fn every_run_has_a_row_and_every_plan_a_file() {
    let folder = Folder::new();
    folder.pas("bench problem.yaml --seeds 2 --seed 5 --out runs").is(0, &["solved 2 of 2"]);
    let table = folder.read("runs/results.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0][..7],
        ["problem", "seed", "solved", "plan_ms", "duration_s", "expansions", "solution"]
    );
    assert_eq!([&rows[1][..3], &rows[2][..3]], [["problem.yaml", "5", "1"], ["problem.yaml", "6", "1"]]);
    assert!(rows[0][9] == "load_ms" && rows[1][9].parse::<f64>().unwrap() > 0.0);
    let alone = folder.pas("plan problem.yaml --seed 6").out;
    assert_eq!(motion(&folder.read(&format!("runs/{}", rows[2][6]))), motion(&alone));
    assert!(folder.read("runs/benchmark.log").contains("2 runs per planner"));
}

#[test]
fn unsolved_runs_are_results_too() {
    let folder = Folder::new();
    folder.pas("bench sealed.yaml sealed.yaml --seeds 1 --timeout 0.05 --out runs").is(0, &["solved 0 of 1"]);
    assert_eq!(folder.read("runs/results.csv").matches("\nsealed.yaml,0,0,").count(), 2);
    assert!(
        ["000", "001"]
            .iter()
            .all(|index| folder.read(&format!("runs/{index}-sealed.log")).contains("\n0; 0; "))
    );
}

#[test]
fn one_bad_problem_stops_it_before_any_run() {
    let folder = Folder::new();
    folder.pas("bench problem.yaml absent.yaml --out runs").is(2, &["absent.yaml"]);
    assert!(!folder.path("runs").exists());
}

#[test]
fn a_second_run_has_its_own_name_and_leaves_nothing_of_the_first() {
    let folder = Folder::new();
    folder.pas("bench problem.yaml problem.yaml --seeds 2 --out runs").is(0, &[]);
    assert!(folder.read("runs/000-problem.log").contains("\nPAS_fast\n"));
    folder.write("runs/002-other.log", "OMPL version 1.6");
    folder.write("runs/solutions/mine.yaml", "");
    folder.pas("bench problem.yaml --seeds 1 --threads 1 --objective effort --out runs").is(0, &[]);
    assert!(folder.read("runs/benchmark.log").contains("\nPAS_fast_threads-1_objective-effort\n"));
    let count = |name| folder.path(name).read_dir().unwrap().count();
    assert_eq!((count("runs"), count("runs/solutions")), (4, 2));
    assert!(folder.path("runs/002-other.log").exists() && folder.path("runs/solutions/mine.yaml").exists());
}
