use std::fs;

use pas_io::{Input, model_yaml, problem_json, read_model, read_problem, read_set, set_json};
use pas_plan::{Body, Model, plan};

use crate::read;

const MODEL: &str = "\
name: crane
dt: 0.1
substeps: 2
parameters: {rope: 1.5, g: 9.81}
states:
  - {name: x, kind: position}
  - {name: swing, kind: angle}
  - {name: v, min: -2, max: .inf}
  - {name: rate}
actions:
  - {name: a, min: -g / 9, max: 1}
let:
  load_x: x + rope * sin(swing)
solve:
  - {unknowns: [turn], matrix: [[rope]], rhs: [-g * sin(swing) - a * cos(swing)]}
dynamics:
  x: v
  swing: rate
  v: a
  rate: turn
constraints:
  - abs(a * v) <= 1.5
bodies:
  - {type: sphere, radius: 0.2, at: [load_x, -rope * cos(swing)]}
  - {type: capsule, radius: 0.01, from: [x, 0], to: [load_x, -rope * cos(swing)]}
  - {type: box, size: [0.4, 0.2]}
  - {type: polygon, points: [[0, 0], [0.1, 0], [0, rope / 9]], at: [x, 0.1], angle: swing}
";

const PROBLEM: &str = "\
environment: {min: [-1, -3], max: [4, 1]}
robots:
  - model: robots/crane.yaml
    parameters: {rope: 2, dt: 0.05}
    running_cost: 0.1 * (load_x - x)^2
    start: [0, 0, 0, 0]
    goal: [1, 0, 0, 0]
";

fn read_beside(problem: &str, model: &str) -> Result<pas_plan::Problem, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("robots")).unwrap();
    fs::write(folder.path().join("robots/crane.yaml"), model).unwrap();
    read_problem(&Input::new("problem", problem).with_folder(folder.path()))
        .map_err(|error| error.to_string())
}

fn behaviour(model: &Model) -> Vec<f64> {
    let (x, mut next) = ([0.3, 0.2, -1.0, 0.5], vec![0.0; 4]);
    model.step(&x, &[0.4], &mut next);
    next.extend((0..model.spec().bodies.len()).flat_map(|body| model.pose(&x, body).position));
    next
}

#[test]
fn a_model_file_is_found_beside_its_problem_and_takes_its_parameters() {
    let problem = read_beside(PROBLEM, MODEL).unwrap();
    let (model, x) = (problem.model(), [1.0, 0.5, 0.0, 0.0]);
    assert_eq!(
        (model.dt(), model.spec().states[2].max, model.spec().workspace_dims()),
        (0.05, f64::INFINITY, 2)
    );
    let [load_x, load_y, _] = model.pose(&x, 0).position;
    assert!(
        (load_x - 1.0 - 2.0 * 0.5_f64.sin()).abs() < 1e-15 && (load_y + 2.0 * 0.5_f64.cos()).abs() < 1e-15
    );
    assert!((model.running_cost(&x, &[0.0]) - 0.4 * 0.5_f64.sin().powi(2)).abs() < 1e-15);
    // A model file's box does not turn unless it says so.
    assert_eq!(model.pose(&x, 2).heading, 0.0);
}

#[test]
fn a_saved_model_problem_or_set_needs_no_other_file() {
    let problem = read_beside(PROBLEM, MODEL).unwrap();
    let saved = read_model(&Input::new("saved", model_yaml(problem.model()).unwrap()), &[]).unwrap();
    assert_eq!((saved.spec(), behaviour(&saved)), (problem.model().spec(), behaviour(problem.model())));

    let again = read(problem_json(&problem)).unwrap();
    assert_eq!(again.model().description(), problem.model().description());
    assert_eq!((problem_json(&again), behaviour(again.model())), (problem_json(&problem), behaviour(&saved)));
    assert_eq!(again.model().running_cost_text(), Some("0.1 * (load_x - x)^2"));

    let solution = plan(&problem, &Default::default()).unwrap();
    let set = read_set(&Input::new("set", set_json(solution.set().unwrap()).unwrap())).unwrap();
    assert_eq!(set.plan(), solution.trajectory());
}

#[test]
fn a_built_in_robot_keeps_its_footprint_and_cost() {
    let text = "environment: {min: [0, 0], max: [4, 4]}\nrobots:\n- {type: differential_drive, start: [1, 1, 0, 0, 0], \
                goal: [2, 1, 0, 0, 0], running_cost: (a / max_acc)^2, footprint: '[ [0.2, 0.1], [-0.2, 0.1], [0, -0.3] ]'}";
    let problem = read(problem_json(&read(text).unwrap())).unwrap();
    assert!(
        matches!(problem.model().spec().bodies[..], [Body::Polygon { corners }] if corners.contains(&[0.0, -0.3]))
    );
    assert_eq!(problem.model().running_cost(problem.start(), &[0.5, 0.0]), 0.25);
    assert_eq!(model_yaml(problem.model()), None);
}

#[test]
fn a_fault_in_a_model_names_its_file_line_key_and_place() {
    for (from, to, line, words) in [
        (
            "rope * sin",
            "rpoe * sin",
            13,
            "let.load_x is `x + rpoe * sin(swing)`; at character 5, the name `rpoe` is unknown; did you mean `rope`?",
        ),
        ("rope * sin", "rope * sine", 13, "`sine` is no function; did you mean `sin`?"),
        ("rope * sin", "rope sin", 13, "at character 10, expected an operator such as `*`, but found `sin`"),
        ("x + rope", "back\n  back: load_x + rope", 13, "load_x → back → load_x"),
        ("[[rope]]", "[[turn]]", 15, "turn → turn"),
        ("[[rope]]", "[[-rope]]", 15, "solve[0].matrix is not positive definite"),
        ("[[rope]]", "[[rope, 1]]", 15, "solve[0].matrix[0] is 2 long"),
        ("[[rope]]", "[[max(rope, 1)]]", 15, "put an expression with a comma in quotes"),
        ("  v: a\n", "", 17, "dynamics.v is missing"),
        ("rate: turn", "rat: turn", 20, "no state has that name; did you mean `rate`?"),
        ("<= 1.5", "< 1.5", 22, "expected `<=` or `>=`, but found `<`"),
        ("abs(a * v) <=", "0 <= v <=", 22, "write two constraints"),
        ("name: rate}", "name: g}", 4, "parameters.g is named `g`; the model has that name already"),
        ("name: rate}", "name: rate, kind: position}", 9, "first in the state"),
        ("name: rate}", "name: rate, kind: quaternion}", 9, "four states in a row"),
        (", max: 1}", "}", 11, "actions[0].max is missing"),
        ("min: -2,", "min: -x,", 8, "no state or action"),
        ("max: 1}", "max: -5}", 11, "keep it at or below `max`"),
        ("radius: 0.2", "radius: -0.2", 24, "bodies[0].radius is `-0.2`"),
        ("from: [x, 0]", "from: [x, a]", 25, "bodies[1] is placed by an action"),
        ("from: [x, 0]", "from: [x, 0, 0]", 25, "bodies[1].from is in 3 dimensions"),
        ("[0.1, 0], ", "", 27, "bodies[3].points is no usable outline"),
        ("substeps: 2", "substeps: 1.5", 3, "must be a whole number"),
        ("substeps: 2", "integrator: rk45", 3, "did you mean `rk4`?"),
        ("constraints:", "constrains:", 21, "did you mean `constraints`?"),
    ] {
        assert!(MODEL.contains(from), "{from}");
        let said = read_beside(PROBLEM, &MODEL.replacen(from, to, 1)).unwrap_err();
        assert!(said.contains(&format!("crane.yaml, line {line}: ")) && said.contains(words), "{said}");
    }
}

#[test]
fn a_fault_in_the_use_of_a_model_names_the_problems_line() {
    let fault = |problem: &str, model: &str, line: usize, words: &str| {
        let said = read_beside(problem, model).unwrap_err();
        assert!(said.starts_with(&format!("problem, line {line}: ")) && said.contains(words), "{said}");
    };
    for (from, to, line, words) in [
        ("rope: 2", "rop: 2", 4, "did you mean `rope`?"),
        ("dt: 0.05", "dt: 0", 4, "parameters.dt is 0.0"),
        ("load_x - x", "load - x", 5, "running_cost is `0.1 * (load - x)^2`; at character 8"),
        ("0.1 * (load_x - x)^2", "1 / x", 6, "running_cost is not finite"),
        ("crane.yaml", "none.yaml", 3, "none.yaml, which cannot be read"),
        ("/crane.yaml", "", 3, "is not a file"),
        ("    start", "    type: cartpole\n    start", 3, "keep one"),
        ("[-1, -3]", "[-1]", 1, "needs 2 numbers"),
    ] {
        fault(&PROBLEM.replacen(from, to, 1), MODEL, line, words);
    }
    fault(
        PROBLEM,
        &MODEL.replace("[[rope]]", "[[v - 1]]"),
        6,
        "solve[0].matrix is not positive definite there",
    );
    fault(PROBLEM, &MODEL.replace("v: a", "v: a + log(v)"), 6, "the derivative of v is not finite");
}

#[test]
fn a_workspace_may_be_absent_or_wider_than_the_positions() {
    let problem = |environment: &str, kind: &str, bodies: &str| {
        read(format!(
            "{environment}robots:\n- start: [0]\n  goal: [1]\n  model: {{name: m, dt: 1, states: [{{name: x{kind}}}], \
             actions: [{{name: u, min: -1, max: 1}}], dynamics: {{x: u}}, bodies: [{bodies}]}}"
        ))
    };
    let space = "environment: {min: [-2, -2, -2], max: [2, 2, 2]}\n";
    assert!(plan(&problem("", "", "").unwrap(), &Default::default()).is_ok());
    let wide = problem(space, ", kind: position", "{type: sphere, radius: 0.1}").unwrap();
    assert_eq!(wide.scene().dims(), 3);
    assert!(plan(&wide, &Default::default()).is_ok());
    assert!(problem("", ", kind: position", "").unwrap_err().to_string().contains("`environment`"));
}
