//! Seeded mutations of good files. `PAS_FUZZ_ROUNDS` makes the run longer.

use pas_io::plot::Plot;
use pas_io::{Input, read_set, read_solution, set_json};
use pas_plan::{TOLERANCE, Trajectory, check};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{PROBLEM, read};

const SOLUTION: &str =
    "format: 1\nstates:\n  - [1, 1, 0, -0.5]\n  - [1, 0.95, 0.4, -0.5]\nactions:\n  - [4, 0]\n";
const TOKENS: &str = "[|]|{|}|,|: |\n|\r|\t|  |- |? |&a |*a|<<: |!!int |#|'|\"|\\|---\n|%|>|~|.nan|-.inf|1e999|1e-320|\
                      1e12|-|0|.|e|9999999999|é|\u{feff}|\u{2028}|points|quad3d_v0|result: ";

fn mutations(original: &str) -> impl Iterator<Item = Vec<u8>> {
    let rounds = std::env::var("PAS_FUZZ_ROUNDS").map_or(5_000, |rounds| rounds.parse().unwrap());
    let (mut rng, tokens) = (Xoshiro256PlusPlus::seed_from_u64(0), TOKENS.split('|').collect::<Vec<_>>());
    (0..rounds).map(move |_| {
        let mut bytes = original.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let (at, from) = (rng.random_range(0..=bytes.len()), rng.random_range(0..original.len()));
            let end = bytes.len().min(at + [0, 0, 1, 3, 40][rng.random_range(0..5)]);
            let patch = match rng.random_range(0..6) {
                0 => vec![],
                1 => vec![rng.random()],
                2 => original.bytes().skip(from).take(rng.random_range(1..60)).collect(),
                _ => tokens[rng.random_range(0..tokens.len())].into(),
            };
            bytes.splice(at..end, patch);
        }
        bytes
    })
}

fn assert_readable(error: &pas_io::Error) {
    let message = error.to_string();
    assert!(
        message.starts_with("file") && message.len() < 1000 && !message.contains(char::is_control),
        "{message:?}"
    );
}

#[test]
fn a_mutated_problem_is_usable_or_refused_in_one_line() {
    let mut accepted = 0;
    for bytes in mutations(PROBLEM) {
        let Ok(problem) = read(bytes).inspect_err(assert_readable) else { continue };
        assert!(problem.goal_error(problem.start()).is_finite());
        let still = Trajectory::replay(problem.model(), problem.start(), Vec::new()).unwrap();
        roxmltree::Document::parse(&Plot::new(&problem, &still).unwrap().to_svg()).unwrap();
        accepted += 1;
    }
    assert!(accepted > 50, "only {accepted} mutations got past the parser");
}

#[test]
fn a_mutated_solution_is_judged_or_refused_in_one_line() {
    let (problem, mut accepted) = (read(PROBLEM).unwrap(), 0);
    for bytes in mutations(SOLUTION) {
        let Ok(plan) =
            read_solution(&Input::new("file", bytes), problem.model()).inspect_err(assert_readable)
        else {
            continue;
        };
        assert!(!check(&problem, &plan, TOLERANCE).unwrap().is_empty(), "one step cannot reach the goal");
        assert!(!Plot::new(&problem, &plan).unwrap().animated().to_svg().contains("NaN"));
        accepted += 1;
    }
    assert!(accepted > 50, "only {accepted} mutations got past the parser");
}

#[test]
fn a_mutated_set_is_loaded_or_refused_in_one_line() {
    let near = PROBLEM.replace("[9, 9, 0, 0]", "[1.6, 1, 0, 0]");
    let solution = pas_plan::plan(&read(near).unwrap(), &Default::default()).unwrap();
    let text = set_json(solution.set().unwrap()).unwrap();
    let sets = mutations(&text)
        .filter_map(|bytes| read_set(&Input::new("file", bytes)).inspect_err(assert_readable).ok());
    let valid = sets.inspect(|set| assert_eq!(check(set.problem(), set.plan(), TOLERANCE), Ok(vec![])));
    assert!(valid.count() > 10);
}
