use std::time::Duration;

use pas_io::{Error, Input, limits, plan_csv, read_solution, solution_yaml};
use pas_plan::{Model, Trajectory, robots};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn model() -> Model {
    robots::build("integrator1_2d_v0", &[]).unwrap()
}

fn read(text: impl Into<Vec<u8>>) -> Result<Trajectory, Error> {
    read_solution(&Input::new("file", text), &model())
}

#[test]
fn every_number_reads_back_to_the_same_bits() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let random = std::iter::repeat_with(|| f64::from_bits(rng.random())).filter(|x| x.is_finite());
    let states: Vec<f64> =
        [-0.0, 5e-324, 1e-9, 1e21, f64::MAX, 0.1 + 0.2].into_iter().chain(random).take(2002).collect();
    let plan = Trajectory::new(&model(), states.clone(), states[2..].to_vec()).unwrap();
    let text = solution_yaml(&model(), &plan, 7, Duration::from_micros(310));
    assert!(text.starts_with("format: 1\nfeasible: 1\ncost: 100\ndt: 0.1\nseed: 7\nplan_ms: 0.31\n"));
    // YAML 1.1 readers take `1e-9` for a word.
    assert!(text.contains("[1.0e-9, 1.0e+21]"));
    let bits = |plan: &Trajectory| {
        plan.states().chain(plan.actions()).flatten().map(|x| x.to_bits()).collect::<Vec<_>>()
    };
    assert_eq!(bits(&read(text).unwrap()), bits(&plan));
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
