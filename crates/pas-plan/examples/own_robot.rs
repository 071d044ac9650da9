//! Plans for a robot that PAS does not ship: a hovercraft with two fans, crossing a harbour in a current.
//!
//! The dynamics are written once, and the planner derives its Jacobians and SIMD rollouts from them.

use pas_plan::{
    Body, Coordinate, Goal, Integrator, Model, Obstacle, Options, Problem, Robot, Scalar, Scene, Spec, plan,
};

struct Hovercraft {
    /// The water's speed along x, in m/s.
    current: f64,
}

// Six state components and two action components.
impl Robot<6, 2> for Hovercraft {
    const INTEGRATOR: Integrator = Integrator::Rk4;

    fn spec(&self) -> Spec {
        let states = [
            Coordinate::position("x"),
            Coordinate::position("y"),
            Coordinate::angle("heading"),
            Coordinate::symmetric("vx", 2.0),
            Coordinate::symmetric("vy", 2.0),
            Coordinate::symmetric("turn_rate", 2.0),
        ];
        let fans = ["left", "right"].map(|name| Coordinate::free(name).within(-0.5, 1.0));
        // The body sits at the positions and points along the first angle.
        Spec::new("hovercraft", 0.05, states, fans).with_body(Body::Rectangle { length: 0.6, width: 0.4 })
    }

    #[inline(always)]
    fn derivative<S: Scalar>(&self, state: [S; 6], [left, right]: [S; 2]) -> [S; 6] {
        let [_, _, heading, vx, vy, turn_rate] = state;
        let ((sin, cos), thrust) = (heading.sin_cos(), left + right);
        let ax = thrust * cos - (vx - self.current) * 0.5;
        let ay = thrust * sin - vy * 0.5;
        [vx, vy, turn_rate, ax, ay, (right - left) * 2.0 - turn_rate]
    }

    // Each value must be at most 0.
    fn constraints<S: Scalar>(&self, _: [S; 6], [left, right]: [S; 2]) -> Vec<(&str, S)> {
        vec![("the battery's power", left * left + right * right - 1.5)]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::new(Hovercraft { current: 0.3 })?;
    let obstacles = vec![Obstacle::cuboid(&[3.0, 1.5], &[0.5, 3.0]), Obstacle::sphere(&[5.5, 3.8], 0.8)];
    let scene = Scene::new(&[0.0, 0.0], &[8.0, 5.0], 0.05, obstacles)?;
    let goal = Goal::new(&[7.0, 1.0, 0.0, 0.0, 0.0, 0.0]).with_tolerance(0.05);
    let problem = Problem::new(model, scene, &[1.0, 1.0, 0.0, 0.0, 0.0, 0.0], goal)?;

    let solution = plan(&problem, &Options::default())?;
    let trajectory = solution.trajectory();
    println!("a plan of {:.2} s, found in {:.1?}", solution.duration(), solution.stats().elapsed);
    for step in (0..trajectory.len()).step_by(20) {
        println!(
            "step {step:3}  pose {:5.2?}  fans {:5.2?}",
            &trajectory.state(step)[..3],
            trajectory.action(step)
        );
    }
    println!("it ends {:.3} from the goal", problem.goal_error(trajectory.end()));
    Ok(())
}
