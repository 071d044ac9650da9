//! `pas simulate`.

use crate::Folder;

#[test]
fn a_run_is_reported_and_drawn() {
    let folder = Folder::new();
    folder
        .pas("simulate problem.yaml --animate run.svg --csv run.csv")
        .is(0, &["arrived: true", "contact_ticks: 0", "p99_tick_ms"]);
    assert!(folder.read("run.svg").contains("<animate"));
    assert_eq!(
        folder.pas("simulate problem.yaml --csv -").is(0, &["arrived: true"]).out,
        folder.read("run.csv")
    );
    assert_ne!(folder.pas("simulate problem.yaml --csv - --seed 1").out, folder.read("run.csv"));
}

#[test]
fn a_robot_with_no_route_stays_safe_and_does_not_arrive() {
    Folder::new()
        .pas("simulate sealed.yaml --duration 3 --timeout 0.02 --kicks 0")
        .is(1, &["arrived: false", "unsafe_ticks: 0"]);
}

#[test]
fn bad_arguments_are_refused() {
    let folder = Folder::new();
    folder.pas("simulate problem.yaml --noise nan").is(2, &["--noise", "from 0 to 1"]);
    folder.pas("simulate problem.yaml --kicks -1").is(2, &["--kicks is -1"]);
    folder.pas("simulate problem.yaml --duration 1e9").is(2, &["--duration", "at most"]);
    folder.pas("simulate problem.yaml --csv problem.yaml").is(2, &["is the input"]);
    folder.pas("simulate problem.yaml --plot a.svg --animate a.svg").is(2, &["two outputs"]);
}
