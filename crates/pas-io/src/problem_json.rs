//! A problem written out again.

use pas_plan::{Obstacle, Problem};

use crate::text::{Exact, push_numbers};

/// A problem file, in the JSON that is also YAML. It reads back to the same numbers.
pub fn problem_json(problem: &Problem) -> String {
    let (scene, goal) = (problem.scene(), problem.goal());
    let obstacles: Vec<_> =
        scene.obstacles().iter().map(|obstacle| format!("\n    {}", shape(obstacle))).collect();
    let environment = [
        ("min", list(scene.min())),
        ("max", list(scene.max())),
        ("margin", Exact(scene.margin()).to_string()),
        ("obstacles", format!("[{}]", obstacles.join(","))),
    ];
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

fn shape(obstacle: &Obstacle) -> String {
    let (kind, place, size) = match obstacle {
        Obstacle::Sphere { center, radius } => ("sphere", ("center", list(center)), list(&[*radius])),
        Obstacle::Cuboid { center, size } => ("box", ("center", list(center)), list(size)),
        Obstacle::Points { points, radius } => {
            let points: Vec<_> = points.iter().map(|point| list(point)).collect();
            ("points", ("points", format!("[{}]", points.join(", "))), list(&[*radius]))
        }
        // The reader refuses this, which is safer than a file without the obstacle.
        _ => ("unknown", ("center", list(&[])), list(&[])),
    };
    object([("type", text(kind)), place, ("size", size)], " ")
}

fn object<'a>(entries: impl IntoIterator<Item = (&'a str, String)>, gap: &str) -> String {
    let entries: Vec<_> = entries.into_iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
    format!("{{{}}}", entries.join(&format!(",{gap}")))
}

fn list(numbers: &[f64]) -> String {
    let mut out = "[".to_owned();
    push_numbers(&mut out, numbers, ", ");
    out + "]"
}

fn text(text: &str) -> String {
    serde_json::Value::from(crate::text::one_line(text)).to_string()
}
