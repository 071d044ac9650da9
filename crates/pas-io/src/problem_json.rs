//! A problem written out again.

use pas_plan::Problem;

use crate::text::{Exact, list, object};

/// A problem file, in the JSON that is also YAML. It reads back to the same numbers.
pub fn problem_json(problem: &Problem) -> String {
    file_json(problem.name(), std::slice::from_ref(problem))
}

/// The file for robots that share a scene.
pub(crate) fn file_json(name: Option<&str>, robots: &[Problem]) -> String {
    let environment = crate::environment::entries(robots[0].scene());
    let robots: Vec<_> = robots.iter().map(robot_json).collect();
    let file = [("format", "1".to_owned())].into_iter().chain(name.map(|name| ("name", text(name)))).chain([
        ("environment", object(environment, "\n  ")),
        ("robots", format!("[{}]", robots.join(", "))),
    ]);
    object(file, "\n ") + "\n"
}

fn robot_json(problem: &Problem) -> String {
    let ((kind, adjustments), goal) = (crate::model::robot_entries(problem.model()), problem.goal());
    let robot = [kind, ("start", list(problem.start())), ("goal", list(&goal.state))]
        .into_iter()
        .chain(goal.weights.as_deref().map(|weights| ("goal_weights", list(weights))))
        .chain([("goal_tolerance", Exact(goal.tolerance).to_string())])
        .chain(adjustments);
    object(robot, "\n  ")
}

fn text(text: &str) -> String {
    serde_json::Value::from(crate::text::one_line(text)).to_string()
}
