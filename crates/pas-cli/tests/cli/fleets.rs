//! The commands, with several robots.

use crate::Folder;

const MIXED: &str = "\
environment: {min: [0, 0], max: [5, 5]}
robots:
  - {type: unicycle_first_order_0, start: [1, 2.5, 0], goal: [4, 2.5, 0]}
  - {type: car_first_order_with_1_trailers_0, start: [4, 2.5, 3.14, 3.14], goal: [1, 2.5, 3.14, 3.14]}
  - {type: double_integrator_0, start: [2.5, 1, 0, 0], goal: [2.5, 4, 0, 0]}
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("fleet.yaml", MIXED);
    folder
}

#[test]
fn a_fleet_is_planned_drawn_saved_and_checked() {
    let folder = folder();
    folder
        .pas("plan fleet.yaml -o plan.yaml --gains --plot a.svg --animate b.svg --save-problem p.json")
        .is(0, &["3 robots"]);
    assert_eq!(folder.read("plan.yaml").matches("\n  gains:").count(), 3);
    assert!(folder.read("b.svg").contains("<animate") && !folder.read("a.svg").contains("<animate"));
    folder.pas("check p.json plan.yaml --plot c.svg").is(0, &["valid", "3 robots"]);
    folder.write("wide.yaml", &MIXED.replace("double_integrator_0,", "double_integrator_0, radius: 1.4,"));
    folder.pas("check wide.yaml plan.yaml").is(1, &["robot 2: a collision with robot"]);
    folder.write("short.yaml", "result:\n- {states: [[1, 2.5, 0]], actions: []}\n");
    folder.pas("check fleet.yaml short.yaml").is(2, &["1 entries", "3 robots"]);
}

#[test]
fn a_benchmark_takes_fleets_and_lone_robots_together() {
    let folder = folder();
    folder.pas("bench fleet.yaml problem.yaml --seeds 2 --out results").is(0, &["fleet.yaml: solved 2 of 2"]);
    folder.pas("check fleet.yaml results/solutions/000-fleet-1.yaml").is(0, &["valid"]);
}

#[test]
fn what_is_for_one_robot_is_refused_by_name() {
    let folder = folder();
    for option in ["--csv a.csv", "--save-set a.json", "--guess problem.yaml", "--recover", "--preset paper"]
    {
        let name = option.split([' ', '-']).nth(2).unwrap();
        folder.pas(&format!("plan fleet.yaml -o plan.yaml {option}")).is(2, &[name, "fleet"]);
    }
}
