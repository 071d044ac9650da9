//! A problem written out again.

use pas_plan::Problem;

use crate::text::{Exact, list, object};

/// A problem file, in the JSON that is also YAML. It reads back to the same numbers.
pub fn problem_json(problem: &Problem) -> String {
    let (scene, goal) = (problem.scene(), problem.goal());
    let environment = crate::environment::entries(scene);
    let (kind, adjustments) = crate::model::robot_entries(problem.model());
    let robot = [kind, ("start", list(problem.start())), ("goal", list(&goal.state))]
        .into_iter()
        .chain(goal.weights.as_deref().map(|weights| ("goal_weights", list(weights))))
        .chain([("goal_tolerance", Exact(goal.tolerance).to_string())])
        .chain(adjustments);
    let file = [("format", "1".to_owned())]
        .into_iter()
        .chain(problem.name().map(|name| ("name", text(name))))
        .chain([
            ("environment", object(environment, "\n  ")),
            ("robots", format!("[{}]", object(robot, "\n  "))),
        ]);
    object(file, "\n ") + "\n"
}

fn text(text: &str) -> String {
    serde_json::Value::from(crate::text::one_line(text)).to_string()
}
