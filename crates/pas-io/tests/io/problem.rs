use pas_io::{Input, limits, read_problem};
use pas_plan::{Goal, Obstacle};

use crate::{PROBLEM, read};

fn changed(from: &str, to: &str) -> String {
    assert!(PROBLEM.contains(from), "{from}");
    PROBLEM.replacen(from, to, 1)
}

#[track_caller]
fn assert_same(content: impl Into<Vec<u8>>) {
    let problem = read(content).unwrap();
    let (scene, spec) = (problem.scene(), problem.model().spec());
    assert_eq!((scene.min(), scene.max(), scene.margin()), (&[0.0, 0.0][..], &[10.0, 10.0][..], 0.001));
    let cloud = Obstacle::points([[2.0, 8.0], [2.5, 8.0]], 0.1);
    assert_eq!(
        scene.obstacles(),
        [Obstacle::sphere(&[4.0, 5.0], 0.6), Obstacle::cuboid(&[7.0, 3.0], &[1.0, 2.0]), cloud]
    );
    assert_eq!((spec.name.as_str(), spec.actions[0].max), ("double_integrator", 4.0));
    assert_eq!(problem.start(), [1.0, 1.0, 0.0, -0.5]);
    assert_eq!(
        *problem.goal(),
        Goal::new(&[9.0, 9.0, 0.0, 0.0]).with_weights(&[1.0, 1.0, 0.0, 0.0]).with_tolerance(0.5)
    );
    assert_eq!(problem.name(), Some("two obstacles"));
}

#[track_caller]
fn assert_refused(content: impl Into<Vec<u8>>, words: &[&str]) {
    let message = read(content).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "`{message}` lacks one of {words:?}");
}

#[test]
fn every_encoding_and_line_ending_reads_the_same() {
    for text in [PROBLEM.to_owned(), format!("\u{feff}# Größe\n{PROBLEM}")] {
        assert_same(text.clone());
        assert_same(text.replace('\n', "\r\n"));
        assert_same(text.replace('\n', "\r"));
        assert_same(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_same(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        assert_same(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>());
    }
    assert_same([b"# Gr\xf6\xdfe \x85 \x93m\xb2\x94\n", PROBLEM.as_bytes(), b"\x1a"].concat());
}

#[test]
fn every_spelling_reads_the_same() {
    for (from, to) in [
        ("0.001", "1e-3"),
        ("0.001", "'+1.E-3'"),
        ("0.001", "!!float .001"),
        ("[4, 5]", "[\"4\", ' 5 ',]"),
        ("[7, 3]", "[7,3]"),
        ("-0.5", "−0.5"),
        ("[0.6]", "0.6"),
        ("  max: ", "\u{a0}\u{a0}max:\u{a0}"),
        ("sphere", "Sphere"),
        ("double_integrator", "DOUBLE_Integrator"),
        ("name:", "%YAML 1.1\n---\nformat: 1\nauthor: me\nname:"),
        ("{max_acc: 4}\n", "{max_acc: 4}\n...\n---\n"),
    ] {
        assert_same(changed(from, to));
    }
}

#[test]
fn anchors_merges_and_json_read_the_same() {
    let merged = changed("{type: sphere, center: [4, 5], size: [0.6]}", "{<<: *disc, center: [4, 5]}");
    let header = "disc: &disc {type: sphere, center: [0, 0], size: [0.6]}\nmargin: &gap 0.001\n";
    assert_same(header.to_owned() + &merged.replace("0.001", "*gap"));
    assert_same(concat!(
        "{\n\t\"name\":\"two obstacles\",\n\t",
        r#""environment":{"min":[0,0],"max":[1E1,10],"margin":1e-3,"obstacles":[{"type":"sphere","center":[4,5],"#,
        r#""size":[0.6]},{"type":"box","center":[7,3],"size":[1,2]},{"type":"points","points":[[2,8],[2.5,8]],"size":[0.1]}]},"#,
        r#""robots":[{"type":"double_integrator","start":[1,1,0,-0.5],"goal":[9,9,0,0],"goal_weights":[1,1,0,0],"#,
        r#""goal_tolerance":0.5,"parameters":{"max_acc":4}}]}"#
    ));
}

#[test]
fn a_written_problem_reads_the_same() {
    assert_same(pas_io::problem_json(&read(PROBLEM).unwrap()));
}

#[test]
fn a_fault_gets_its_line_and_its_cause() {
    let faults: &[(&str, &str, &[&str])] = &[
        ("0.001", "0,001", &["line 5", "environment.margin", "`0,001`", "decimal comma"]),
        ("[0.6]", "[0,6]", &["line 7", "obstacles[0].size", "decimal comma"]),
        ("-0.5]", "-0,5]", &["line 12", "start needs 4", "decimal comma"]),
        ("max_acc: 4", "max_acc: 4,5", &["line 16", "decimal comma"]),
        ("obstacles:", "obstacels:", &["line 6", "`obstacels`", "did you mean `obstacles`"]),
        ("  obstacles:", "obstacles:", &["line 6", "under `environment`"]),
        ("environment", "Enviroment", &["line 2", "did you mean `environment`"]),
        ("center: [7", "centre: [7", &["line 8", "did you mean `center`"]),
        ("max_acc", "max_accel", &["line 16", "did you mean `max_acc`"]),
        ("type: box", "type: cylinder", &["line 8", "`cylinder`", "sphere, box"]),
        ("double_integrator", "unicycle", &["line 11", "unicycle1_v0"]),
        ("robots:", "  obstacles: []\nrobots:", &["line 10", "`obstacles` appears twice"]),
        ("robots:", "robots:\n  - {}", &["has 2 entries", "one robot"]),
        ("-0.5", ".nan", &["line 12", "start[3]", "finite"]),
        ("0.001", "1 mm", &["line 5", "`1 mm`"]),
        ("  max:", "\tmax:", &["line 4", "tabs"]),
        ("[1, 2]", "[1, -2]", &["line 8", "obstacles[1].size", "-2"]),
        ("max_acc: 4", "max_acc: 0", &["line 16", "max_acc"]),
        ("[1, 1, 0, -0.5]", "[7, 3, 0, 0]", &["line 12", "start", "obstacle 1"]),
        ("tolerance: 0.5", "tolerance: -1", &["line 15", "goal_tolerance", "-1"]),
        ("name:", "format: 2\nname:", &["line 1", "format is 2"]),
        ("robots:", "---\nrobots:", &["second YAML document"]),
        ("  obstacles:", "\0 obstacles:", &["line 6", "NUL"]),
    ];
    for (from, to, words) in faults {
        assert_refused(changed(from, to), words);
    }
    assert_refused("# nothing\n", &["empty"]);
}

#[test]
fn input_past_a_limit_is_refused() {
    let endless = Input::from_reader("stream", std::io::repeat(b' ')).unwrap();
    assert!(read_problem(&endless).unwrap_err().to_string().contains("16 MiB"));
    assert_refused("[".repeat(100_000), &["limit"]);
    assert_refused(
        format!("a: {}{}", "[".repeat(limits::NESTING), "]".repeat(limits::NESTING)),
        &["nesting"],
    );
    let level = |n: usize| format!("l{n}: &l{n} [{}]\n", format!("*l{}, ", n - 1).repeat(10));
    assert_refused(format!("l0: &l0 x\n{}", (1..30).map(level).collect::<String>()), &["aliases", "limit"]);
    assert_refused("a: &a [*a]", &["alias"]);
}

#[test]
fn the_limit_on_obstacles_is_exact() {
    let with = |count: usize| {
        changed("    - {type: sphere", &("    - *disc\n".repeat(count - 4) + "    - {type: sphere"))
            .replace("name:", "disc: &disc {type: sphere, center: [5, 9], size: [0.1]}\nname:")
    };
    assert_eq!(read(with(limits::OBSTACLES)).unwrap().scene().pieces().len(), limits::OBSTACLES);
    assert_refused(with(limits::OBSTACLES + 1), &["100000"]);
}
