//! Problems with known outcomes, sorted into folders by what must happen.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Folder;

/// Runs `test` on each problem of a folder, which it finds as `case.yaml`.
fn each(relative: &str, mut test: impl FnMut(&Folder, &str)) {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)).unwrap();
    let paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        println!("{}", path.display());
        let (folder, text) = (Folder::new(), fs::read_to_string(path).unwrap());
        folder.write("case.yaml", &text);
        test(&folder, &text);
    }
}

fn plans(folder: &Folder) {
    folder.pas("plan case.yaml --out plan.yaml --timeout 120").is(0, &[]);
    folder.pas("check case.yaml plan.yaml").is(0, &["valid"]);
}

#[test]
fn the_samples_cover_every_robot_and_all_get_a_plan() {
    let mut all = String::new();
    each("../../benches/problems", |folder, text| {
        plans(folder);
        all += text;
    });
    for robot in pas_plan::robots::all() {
        assert!(all.contains(&format!("type: {}\n", robot.name)), "no sample for {}", robot.name);
    }
}

#[test]
fn awkward_problems_get_a_plan() {
    each("tests/cases/plan", |folder, _| plans(folder));
}

#[test]
fn impossible_problems_get_none_and_keep_the_old_file() {
    each("tests/cases/no-plan", |folder, _| {
        folder.write("plan.yaml", "old");
        folder.pas("plan case.yaml --out plan.yaml --timeout 0.3").is(1, &["no plan", "from the goal"]);
        assert_eq!(folder.read("plan.yaml"), "old");
    });
}

#[test]
fn bad_problems_are_refused_with_the_words_they_list() {
    each("tests/cases/refuse", |folder, text| {
        let words =
            text.lines().filter_map(|line| line.strip_prefix("# says:")).flat_map(str::split_whitespace);
        folder.write("plan.yaml", "old");
        folder.pas("plan case.yaml --out plan.yaml").is(2, &words.chain(["line"]).collect::<Vec<_>>());
        assert_eq!(folder.read("plan.yaml"), "old");
    });
}

#[test]
fn a_plan_that_rests_on_its_integrators_error_gets_a_warning() {
    let (folder, pendulum) = (Folder::new(), include_str!("../../../../benches/problems/pendulum.yaml"));
    folder.write("rk4.yaml", pendulum);
    folder.write("euler.yaml", &pendulum.replace("      dt:", "      integrator: euler\n      dt:"));
    assert!(!folder.pas("plan rk4.yaml --out plan.yaml").is(0, &[]).err.contains("warning"));
    folder.pas("plan euler.yaml --out plan.yaml").is(0, &["warning", "from the goal", "integrator: rk4"]);
}
