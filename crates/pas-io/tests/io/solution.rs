use std::time::Duration;

use pas_io::{Error, Input, limits, plan_csv, read_solution, solution_file, solution_yaml};
use pas_plan::{
    Coordinate, Goal, Model, Problem, Robot, Scalar, Scene, Spec, TOLERANCE, Trajectory, check, robots,
};
use proptest::num::f64 as floats;
use proptest::prelude::*;

use crate::fuzz::runner;

fn model() -> Model {
    robots::build("integrator1_2d_v0", &[]).unwrap()
}

fn read(text: impl Into<Vec<u8>>) -> Result<Trajectory, Error> {
    read_solution(&Input::new("file", text), &model())
}

#[test]
fn every_number_reads_back_to_the_same_bits() {
    let bits = |plan: &Trajectory| {
        plan.states().chain(plan.actions()).flatten().map(|x| x.to_bits()).collect::<Vec<_>>()
    };
    let finite = floats::POSITIVE | floats::NEGATIVE | floats::NORMAL | floats::SUBNORMAL | floats::ZERO;
    let numbers = prop::collection::vec(finite, 16);
    let property = |random: Vec<f64>| {
        let states = [&[-0.0, 5e-324, 1e-9, 1e21, f64::MAX, 0.1 + 0.2], &random[..]].concat();
        let plan = Trajectory::new(&model(), states.clone(), states[2..].to_vec()).unwrap();
        let text = solution_yaml(&model(), &plan, 7, Duration::from_micros(310));
        prop_assert!(text.starts_with("format: 1\nfeasible: 1\ncost: 1\ndt: 0.1\nseed: 7\nplan_ms: 0.31\n"));
        // YAML 1.1 readers take `1e-9` for a word.
        prop_assert!(text.contains("[1.0e-9, 1.0e+21]"));
        prop_assert_eq!(bits(&read(text)?), bits(&plan));
        Ok(())
    };
    runner(200).run(&numbers, property).unwrap();
}

/// A wheel on a torsion spring of this stiffness.
struct Wheel(f64);

impl Robot<2, 1> for Wheel {
    fn spec(&self) -> Spec {
        let states = [Coordinate::position("x"), Coordinate::angle("turn")];
        Spec::new("wheel", 0.1, states, [Coordinate::symmetric("rate", 2.0)])
    }

    fn derivative<S: Scalar>(&self, [_, turn]: [S; 2], [rate]: [S; 1]) -> [S; 2] {
        [S::from(0.0), rate - turn * self.0]
    }
}

#[test]
fn a_file_wraps_its_angles_unless_whole_turns_matter() {
    for (stiffness, first) in [(0.0, 7.0 - std::f64::consts::TAU), (0.1, 7.0)] {
        let (model, scene) =
            (Model::new(Wheel(stiffness)).unwrap(), Scene::new(&[-1.0], &[1.0], 0.0, vec![]));
        let problem = Problem::new(model, scene.unwrap(), &[0.0, 7.0], Goal::new(&[0.0, 7.5])).unwrap();
        let file = solution_file(&pas_plan::plan(&problem, &Default::default()).unwrap(), 0, false).unwrap();
        let plan = read_solution(&Input::new("file", file), problem.model()).unwrap();
        assert!((plan.state(0)[1] - first).abs() < 1e-12);
        assert_eq!(check(&problem, &plan, TOLERANCE), Ok(vec![]));
    }
}

#[test]
fn a_plan_of_no_steps_has_an_empty_list() {
    let plan = Trajectory::new(&model(), vec![1.0, 2.0], vec![]).unwrap();
    assert!(
        solution_yaml(&model(), &plan, 0, Duration::ZERO).ends_with("states:\n  - [1, 2]\nactions: []\n")
    );
    assert_eq!(read("states: [[1, 2]]\nactions:").unwrap(), plan);
}

#[test]
fn other_planners_layouts_are_read() {
    let plan = Trajectory::new(&model(), vec![0.0, 0.0, 0.05, 0.0], vec![0.5, 0.0]).unwrap();
    let keys = "num_states: 2, states: [[0,0],[0.05,0]], actions: [[0.5,0]], info: ''";
    assert_eq!(read(format!("{{time_stamp: 9.5, {keys}}}")).unwrap(), plan);
    assert_eq!(read(format!("cost: 0.1\nresult:\n  - {{{keys}}}")).unwrap(), plan);
    assert_eq!(read(format!("cost: 0.1\nresult: {{{keys}}}")).unwrap(), plan);
}

#[test]
fn a_misshapen_solution_is_refused() {
    assert!(matches!(
        read("states: [[0, 0]]\nactions: [[0, 0]]"),
        Err(Error::Unpaired { states: 1, actions: 1, .. })
    ));
    let message = |text: &str| read(text).unwrap_err().to_string();
    assert!(
        message("actions: []\nstates:\n- [0, 0, 0]").contains("line 3: states[0] needs 2 numbers (x, y)")
    );
    assert!(message("states: [[0, 0]]").contains("`actions`"));
    assert!(
        message(&format!("states: [&a [0, 0]{}]", ", *a".repeat(limits::STEPS + 1))).contains("100000 steps")
    );
}

#[test]
fn the_table_has_a_row_for_each_state() {
    let plan = Trajectory::new(&model(), vec![0.0, 1.0, 0.05, 1.0], vec![0.5, 0.0]).unwrap();
    assert_eq!(plan_csv(&model(), &plan), "time,x,y,vx,vy\n0,0,1,0.5,0\n0.1,0.05,1,,\n");
}
