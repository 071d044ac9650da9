//! `pas robots`.

use anyhow::Result;
use pas_plan::{Body, Coordinate, robots};

/// A paragraph on each built-in robot, or on the one called `name`.
pub fn describe(name: Option<&str>) -> Result<String> {
    let only = name.map(|name| robots::build(name, &[])).transpose()?;
    let mut paragraphs = Vec::new();
    for entry in
        robots::types().filter(|entry| only.as_ref().is_none_or(|model| model.spec().name == entry.name))
    {
        let model = entry.build(&[])?;
        let spec = model.spec();
        paragraphs.push(format!(
            "{}: {}\n  state       {}\n  action      {}\n  body        {}\n  parameters  {}\n",
            entry.name,
            entry.summary,
            list(&spec.states, coordinate),
            list(&spec.actions, coordinate),
            list(&spec.bodies, body),
            list(entry.parameters, |(name, default)| format!("{name}: {default}")),
        ));
    }
    Ok(paragraphs.join("\n"))
}

fn list<T>(items: &[T], describe: impl Fn(&T) -> String) -> String {
    if items.is_empty() {
        "none".to_owned()
    } else {
        items.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

fn coordinate(Coordinate { name, min, max, .. }: &Coordinate) -> String {
    match (min.is_finite() || max.is_finite(), *min == -max) {
        (false, _) => name.clone(),
        (true, true) => format!("{name} (±{max})"),
        (true, false) => format!("{name} ({min} to {max})"),
    }
}

fn body(body: &Body) -> String {
    match *body {
        Body::Rectangle { length, width } => format!("a {length} × {width} m box"),
        Body::Polygon { corners } => format!("a polygon through {corners:.4?}"),
        _ if body.outer_radius() == 0.0 => "a point".to_owned(),
        _ => format!("a ball of radius {} m", body.outer_radius()),
    }
}
