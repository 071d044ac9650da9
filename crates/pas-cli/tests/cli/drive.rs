//! First plans as a driver would judge them, against the best known in each case's `# expect:` line.

use std::fs;
use std::path::Path;

use pas_plan::{Options, Scene, plan};

/// The number after `key` on the line that says what to expect.
fn expected(text: &str, key: &str) -> Option<f64> {
    let line = text.lines().find(|line| line.starts_with("# expect:"))?;
    line.split_once(&format!("{key}: "))?.1.split([',', '}']).next()?.parse().ok()
}

#[test]
fn first_plans_are_quick_and_change_gear_little() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/drive")).unwrap() {
        let path = entry.unwrap().path();
        println!("{}", path.display());
        let (text, problem) = (
            fs::read_to_string(&path).unwrap(),
            pas_io::read_problem(&pas_io::Input::open(&path).unwrap()).unwrap(),
        );
        let mut options = Options::default();
        (options.threads, options.timeout) = (1, std::time::Duration::from_secs(120));
        let mut solutions = [0, 1, 2].map(|seed| {
            options.seed = seed;
            plan(&problem, &options).unwrap()
        });
        solutions.sort_by_key(|solution| solution.trajectory().len());
        let (best, dt) = (expected(&text, "duration").unwrap(), problem.model().dt());
        for (rank, factor) in [(1, 1.2), (2, 1.5)] {
            let steps = solutions[rank].trajectory().len();
            assert!(steps as f64 * dt <= factor * best + 3.0 * dt, "{steps} steps");
        }

        let motion = solutions[1].trajectory();
        let ahead = |k: usize| {
            let (from, to) = (motion.state(k), motion.state(k + 1));
            (to[0] - from[0]) * from[2].cos() + (to[1] - from[1]) * from[2].sin()
        };
        let moves: Vec<_> = (0..motion.len()).map(ahead).filter(|way| way.abs() > 5e-4).collect();
        if let Some(reversals) = expected(&text, "reversals") {
            assert!(
                moves.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count() as f64 <= reversals + 2.0
            );
        }
        if let Some(share) = expected(&text, "backwards") {
            let backwards: f64 = moves.iter().map(|way| (-way).max(0.0)).sum();
            assert!(backwards <= share * moves.iter().map(|way| way.abs()).sum::<f64>());
        }
        if let Some(clearance) = expected(&text, "clearance") {
            let scene = problem.scene();
            let wider = Scene::new(scene.min(), scene.max(), clearance, scene.obstacles().into()).unwrap();
            assert!(wider.first_collision(problem.model(), motion, 0.0).is_none());
        }
    }
}
