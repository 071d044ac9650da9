//! A program as one was written for the release, and the results that it relied on.

use std::time::Duration;

use pas_dyn::simd::F64s;
use pas_io::{Input, read_solution, solution_yaml};
use pas_param::scene::Placed;
use pas_plan::{
    Body, Coordinate, Goal, Lqr, Model, Obstacle, Options, Pose, Problem, Query, Robot, Scalar, Scene, Spec,
    TOLERANCE, Tracker, check, plan,
};

struct Cart;

impl Robot<3, 2> for Cart {
    fn spec(&self) -> Spec {
        let states = [Coordinate::position("x"), Coordinate::position("y"), Coordinate::angle("heading")];
        Spec::new("cart", 0.1, states, [Coordinate::symmetric("v", 1.0), Coordinate::symmetric("w", 1.0)])
            .with_body(Body::Rectangle { length: 0.4, width: 0.2 })
    }

    fn derivative<S: Scalar>(&self, [_, _, heading]: [S; 3], [v, w]: [S; 2]) -> [S; 3] {
        [v * heading.cos(), v * heading.sin(), w]
    }

    fn step<S: Scalar>(&self, x: [S; 3], u: [S; 2], dt: S) -> [S; 3] {
        let rate = self.derivative(x, u);
        std::array::from_fn(|i| x[i] + rate[i] * dt)
    }

    fn place<S: Scalar>(&self, [x, y, heading]: [S; 3], _body: usize) -> Option<Pose<S>> {
        Some(Pose::planar(x, y, heading).advanced(0.1))
    }
}

fn scene() -> Scene {
    let obstacles =
        vec![Obstacle::cuboid(&[2.0, 1.0], &[0.4, 1.0]), Obstacle::points([[3.0, 3.0], [3.0, 3.5]], 0.2)];
    Scene::new(&[0.0, 0.0], &[4.0, 4.0], 0.05, obstacles).unwrap()
}

#[test]
fn it_plans_saves_tracks_and_replans_for_its_own_robot() {
    let model = Model::new(Cart).unwrap();
    let problem =
        Problem::new(model.clone(), scene(), &[0.5, 1.0, 7.0], Goal::new(&[3.5, 1.0, 0.0])).unwrap();
    let mut options = Options::default().with_progress(|progress| assert!(progress.cost != Some(0.0)));
    options.timeout = Duration::from_secs(120);
    let solution = plan(&problem, &options).unwrap();
    let motion = solution.trajectory();
    assert_eq!(check(&problem, motion, TOLERANCE), Ok(vec![]));

    // The heading stays in the start's turn, through a file too.
    let file = solution_yaml(&model, motion, 0, Duration::ZERO);
    assert_eq!(motion.state(0)[2], 7.0);
    assert_eq!(&read_solution(&Input::new("plan", file), &model).unwrap(), motion);

    let tracker = Tracker::new(&model, motion, &Lqr::new(&model)).unwrap();
    assert_eq!(tracker.action(3, motion.state(3)).unwrap(), motion.action(3));
    let rest = solution.set().unwrap().replan(&Query::default().with_step(3)).unwrap().solution;
    assert_eq!(rest.trajectory().state(0), motion.state(3));
}

#[test]
fn it_measures_a_body_against_the_scene() {
    let (model, scene) = (Model::new(Cart).unwrap(), scene());
    let (body, ahead) = (Placed::of(&model, &[1.0, 1.0, 0.0], 0), Placed::of(&model, &[1.2, 1.0, 0.0], 0));
    let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-9, "{a} is not {b}");
    // The nose is at 1.3, and the box with its margin begins at 1.75.
    let (gap, obstacle) = scene.clearance(&body).unwrap();
    close(gap, 0.45);
    assert_eq!((obstacle, scene.pieces().len()), (0, 3));
    let wall = &scene.pieces()[0];
    close(wall.extent([1.0, 0.0, 0.0]), 0.25);
    close(body.contact(wall).gap, 0.45);
    close(body.swept_contact(&ahead, wall, 1.0).gap, 0.25);
    close(body.separate(&ahead, wall).gap, 0.25);
    let mut near = Vec::new();
    scene.near(&body, &ahead, 0.3, |piece| near.push(piece.obstacle));
    assert_eq!(near, [0]);
}

#[test]
fn it_steps_a_batch() {
    let headings = F64s(std::array::from_fn(|lane| lane as f64));
    let (x, mut next) = ([F64s::splat(0.0), F64s::splat(0.0), headings], [F64s::default(); 3]);
    Model::new(Cart).unwrap().step_lanes(&x, &[F64s::splat(1.0); 2], &mut next);
    assert!((0..F64s::LANES).all(|lane| (next[0].0[lane] - 0.1 * (lane as f64).cos()).abs() < 1e-12));
}
