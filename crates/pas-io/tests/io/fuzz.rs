//! Seeded mutations of good files. `PAS_FUZZ_ROUNDS` makes the run longer.

use std::cell::Cell;

use pas_io::plot::Plot;
use pas_io::{Error, Input, problem_json, read_problem, read_set, read_solution, set_json};
use pas_plan::{TOLERANCE, Trajectory, check};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::{PROBLEM, read};

const SOLUTION: &str =
    "format: 1\nstates:\n  - [1, 1, 0, -0.5]\n  - [1, 0.95, 0.4, -0.5]\nactions:\n  - [4, 0]\n";
const TOKENS: &str = "[|]|{|}|,|: |\n|\r|\t|  |- |? |&a |*a|<<: |!!int |#|'|\"|\\|---\n|%|>|~|.nan|-.inf|1e999|1e-320|\
                      1e12|-|0|.|e|9999999999|é|\u{feff}|\u{2028}|points|quad3d_v0|result: ";

/// A runner of `cases` cases, which are the same in every run.
pub fn runner(cases: u32) -> TestRunner {
    let cases = std::env::var("PAS_FUZZ_ROUNDS").map_or(cases, |rounds| rounds.parse().unwrap());
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// `original` with up to three stretches replaced: by nothing, a byte, another stretch or a token.
fn mutations(original: &str) -> impl Strategy<Value = Vec<u8>> {
    let original = original.as_bytes();
    let patch = prop_oneof![
        1 => Just(vec![]),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
        1 => (0..original.len(), 1..60_usize).prop_map(|(from, length)| original[from..].iter().take(length).copied().collect()),
        3 => select(TOKENS.split('|').collect::<Vec<_>>()).prop_map(Vec::from),
    ];
    vec((any::<Index>(), select(&[0, 0, 1, 3, 40][..]), patch), 1..4).prop_map(|edits| {
        let mut bytes = original.to_vec();
        for (place, length, patch) in edits {
            let at = place.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length), patch);
        }
        bytes
    })
}

/// Each mutation of `original` must be refused in one line, or else be read as something `usable`.
pub fn survives_mutation<T>(original: &str, read: impl Fn(&Input) -> Result<T, Error>, usable: impl Fn(T)) {
    let accepted = Cell::new(0);
    let property = |bytes| {
        if let Ok(value) = read(&Input::new("file", bytes)).inspect_err(assert_readable) {
            usable(value);
            accepted.set(accepted.get() + 1);
        }
        Ok(())
    };
    runner(5_000).run(&mutations(original), property).unwrap();
    assert!(accepted.get() > 20, "only {accepted:?} mutations got past the parser");
}

fn assert_readable(error: &Error) {
    let message = error.to_string();
    assert!(
        message.starts_with("file") && message.len() < 1000 && !message.contains(char::is_control),
        "{message:?}"
    );
}

#[test]
fn a_mutated_problem_is_usable_or_refused_in_one_line() {
    survives_mutation(PROBLEM, read_problem, |problem| {
        assert!(problem.goal_error(problem.start()).is_finite());
        let still = Trajectory::replay(problem.model(), problem.start(), Vec::new()).unwrap();
        roxmltree::Document::parse(&Plot::new(&problem, &still).unwrap().to_svg()).unwrap();
        let written = problem_json(&problem);
        assert_eq!(problem_json(&read(written.clone()).unwrap()), written);
    });
}

#[test]
fn a_mutated_solution_is_judged_or_refused_in_one_line() {
    let problem = read(PROBLEM).unwrap();
    survives_mutation(
        SOLUTION,
        |input| read_solution(input, problem.model()),
        |plan| {
            assert!(!check(&problem, &plan, TOLERANCE).unwrap().is_empty(), "one step cannot reach the goal");
            assert!(!Plot::new(&problem, &plan).unwrap().animated().to_svg().contains("NaN"));
        },
    );
}

#[test]
fn a_mutated_set_is_loaded_or_refused_in_one_line() {
    let near = PROBLEM.replace("[9, 9, 0, 0]", "[1.6, 1, 0, 0]");
    let solution = pas_plan::plan(&read(near).unwrap(), &Default::default()).unwrap();
    survives_mutation(&set_json(solution.set().unwrap()).unwrap(), read_set, |set| {
        assert_eq!(check(set.problem(), set.plan(), TOLERANCE), Ok(vec![]));
    });
}
