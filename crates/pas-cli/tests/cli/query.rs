use crate::Folder;

fn with_set() -> Folder {
    let folder = Folder::new();
    folder.pas("plan problem.yaml --out plan.yaml --save-set set.json").is(0, &[]);
    folder
}

#[test]
fn an_answer_is_valid_for_the_changed_problem() {
    let folder = with_set();
    for (change, written) in [
        ("--goal 8.8,8.8,0,0", "\"goal\": [8.8, 8.8, 0, 0]"),
        ("--start 1.1,1.1,0,0 --cost effort", "\"start\": [1.1, 1.1, 0, 0]"),
        ("--step 5 --goal-tolerance 0.01", "\"goal_tolerance\": 0.01"),
        ("--sphere -1,5,0.5 --box 5,5,1,2", "\"size\": [1, 2]"),
    ] {
        folder.pas(&format!("query set.json {change} --out new.yaml --save-problem new.json")).is(0, &[]);
        assert!(folder.read("new.json").contains(written), "{change}");
        folder.pas("check new.json new.yaml").is(0, &["valid"]);
    }
}

#[test]
fn a_refusal_is_told_apart_from_a_bad_question() {
    let folder = with_set();
    folder.pas("query set.json --box 8,5,0.1,20 --out new.yaml").is(1, &["not in this set"]);
    folder.pas("query set.json --goal 1,2 --out new.yaml").is(2, &["goal", "4"]);
    folder.pas("query set.json --sphere 1,2 --out new.yaml").is(2, &["--sphere"]);
    folder.pas("query set.json --step 100000 --out new.yaml").is(2, &["step"]);
    folder.pas("query problem.yaml --out new.yaml").is(2, &["--save-set"]);
    assert!(!folder.path("new.yaml").exists());
}

#[test]
fn quiet_says_nothing_unless_it_fails() {
    let folder = with_set();
    folder.pas("query set.json --step 1").is(0, &["answered with"]);
    assert_eq!(folder.pas("query set.json --step 1 --quiet").is(0, &["states:"]).err, "");
    folder.pas("query set.json --box 8,5,0.1,20 --quiet").is(1, &["not in this set"]);
}

#[test]
fn a_query_gives_up_at_its_time_limit() {
    with_set().pas("query set.json --goal 8.5,8.5,0,0 --timeout 0").is(1, &["time limit"]);
}

#[test]
fn a_guarantee_is_saved_with_the_set_or_said_to_be_missing() {
    let (folder, problem) = (
        Folder::new(),
        "environment: {min: [0, 0], max: [3, 3]}\nrobots: [{type: unicycle2_v0, start: [1, 1, 0, 0, 0], goal: [2, 2, 1, 0, 0]}]",
    );
    std::fs::write(folder.path("turn.yaml"), problem).unwrap();
    folder.pas("plan turn.yaml --save-set set.json --guarantee").is(0, &[]);
    assert!(folder.read("set.json").contains("\"guarantee\":[0.01,0.05]"));
    folder.pas("query set.json --goal 2.1,2,1,0,0 --save-set next.json --guarantee").is(0, &[]);
    assert!(folder.read("next.json").contains("\"proved\":true"));
    folder
        .pas("plan turn.yaml --out plan.yaml --save-set set.json --guarantee --guarantee-timeout 0")
        .is(1, &["no guarantee"]);
    assert!(folder.read("set.json").contains("\"guarantee\":null"));
    folder.pas("check turn.yaml plan.yaml").is(0, &["valid"]);
    folder.pas("plan turn.yaml --guarantee").is(2, &["--save-set"]);
}
