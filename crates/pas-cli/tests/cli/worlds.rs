//! Plans on a ROS map, from the files that a map saver would leave.

use crate::Folder;

/// Two rooms of 3 by 4 m with a door between them, in unknown space.
fn floor(folder: &Folder) {
    let grey = |x: usize, y: usize| match (x, y) {
        (70, 60..80) => "254",
        (10 | 70 | 130, 10..=90) | (10..=130, 10 | 90) => "0",
        (10..130, 10..90) => "254",
        _ => "205",
    };
    let pixels: Vec<_> = (0..100).rev().flat_map(|y| (0..200).map(move |x| grey(x, y))).collect();
    std::fs::create_dir(folder.path("maps")).unwrap();
    folder.write("maps/floor.pgm", &format!("P2 200 100 255\n{}\n", pixels.join(" ")));
    let keys =
        "resolution: 0.05\norigin: [-0.5, -0.5, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
    folder.write("maps/floor.yaml", &format!("image: floor.pgm\n{keys}"));
}

fn trip(environment: &str, start: &str, goal: &str) -> Folder {
    let folder = Folder::new();
    floor(&folder);
    let robot = format!(
        "type: differential_drive, start: [{start}, 0, 0, 0], goal: [{goal}, 0, 0, 0], goal_weights: [1, 1, 0, 1, 1]"
    );
    folder.write(
        "maps/trip.yaml",
        &format!("environment: {{map: floor.yaml, {environment}}}\nrobots: [{{{robot}}}]\n"),
    );
    folder
}

#[test]
fn a_plan_goes_through_the_door_and_its_set_needs_no_map_file() {
    let folder = trip("", "1, 1", "5, 1");
    folder
        .pas("plan maps/trip.yaml --out plan.yaml --save-set set.json --plot plan.svg --timeout 120")
        .is(0, &[]);
    folder.pas("check maps/trip.yaml plan.yaml").is(0, &["valid"]);
    assert!(folder.read("plan.svg").contains("occupied"));
    std::fs::remove_dir_all(folder.path("maps")).unwrap();
    folder.pas("query set.json --out again.yaml").is(0, &[]);
}

#[test]
fn unknown_space_is_entered_only_if_allowed_and_a_plan_through_a_wall_is_invalid() {
    trip("", "7, 1", "9, 3").pas("plan maps/trip.yaml").is(2, &["start", "unknown: free", "line 2"]);
    trip("", "1, 1", "9, 3").pas("plan maps/trip.yaml").is(2, &["goal", "unknown space"]);
    trip("unknown: free", "7, 1", "9, 3").pas("plan maps/trip.yaml --out plan.yaml --timeout 120").is(0, &[]);
    let folder = trip("", "1, 1", "5, 1");
    let open = folder.read("maps/trip.yaml").replace("map: floor.yaml", "min: [0, 0], max: [6, 2]");
    folder.write("open.yaml", &open);
    folder.pas("plan open.yaml --out plan.yaml --timeout 120").is(0, &[]);
    folder.pas("check maps/trip.yaml plan.yaml").is(1, &["the map"]);
}

#[test]
fn a_goal_that_is_walled_off_is_unreachable_under_either_preset() {
    for folder in [trip("unknown: free", "1, 1", "9, 3"), trip("margin: 0.4", "1, 1", "5, 1")] {
        for preset in ["fast", "paper"] {
            folder
                .pas(&format!("plan maps/trip.yaml --preset {preset} --timeout 120"))
                .is(1, &["unreachable"]);
        }
    }
    let folder = Folder::new();
    folder.write("pen.yaml", include_str!("../cases/no-plan/sealed_goal.yaml"));
    folder.pas("plan pen.yaml --timeout 120").is(1, &["unreachable"]);
    assert!(!folder.pas("plan sealed.yaml --timeout 0.2").is(1, &["time limit"]).err.contains("unreachable"));
}

#[test]
fn a_missing_map_or_image_is_named() {
    let folder = trip("", "1, 1", "5, 1");
    std::fs::remove_file(folder.path("maps/floor.pgm")).unwrap();
    folder.pas("plan maps/trip.yaml").is(2, &["floor.pgm", "cannot be read"]);
    std::fs::remove_file(folder.path("maps/floor.yaml")).unwrap();
    folder.pas("plan maps/trip.yaml").is(2, &["floor.yaml", "line 1"]);
}
