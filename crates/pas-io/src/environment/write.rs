//! An environment written out again, with its map inside it.

use pas_param::{Obstacle, Scene};

use super::cells;

use crate::text::{Exact, list, object};

/// The keys of `environment` and their values, in JSON.
pub(crate) fn entries(scene: &Scene) -> Vec<(&'static str, String)> {
    let obstacles: Vec<_> =
        scene.obstacles().iter().map(|one| format!("\n    {}", object(obstacle(one), " "))).collect();
    let mut entries = vec![
        ("min", list(scene.min())),
        ("max", list(scene.max())),
        ("margin", Exact(scene.margin()).to_string()),
        ("obstacles", format!("[{}]", obstacles.join(","))),
    ];
    if scene.preferred_margin() > 0.0 {
        entries.push(("preferred_margin", Exact(scene.preferred_margin()).to_string()));
    }
    if let Some(map) = scene.map() {
        let rows: Vec<_> = cells::rows(map).map(|row| format!("\n    \"{row}\"")).collect();
        let (resolution, rows) = (Exact(map.resolution()).to_string(), format!("[{}]", rows.join(",")));
        entries.push(("unknown", if map.unknown_is_free() { "\"free\"" } else { "\"blocked\"" }.into()));
        entries.push((
            "map",
            object([("resolution", resolution), ("origin", list(&map.origin())), ("rows", rows)], " "),
        ));
    }
    entries
}

fn obstacle(shape: &Obstacle) -> Vec<(&'static str, String)> {
    let kind = |name: &str| ("type", format!("\"{name}\""));
    match shape {
        Obstacle::Sphere { center, radius } => {
            vec![kind("sphere"), ("center", list(center)), ("size", list(&[*radius]))]
        }
        Obstacle::Cuboid { center, size } => {
            vec![kind("box"), ("center", list(center)), ("size", list(size))]
        }
        Obstacle::TurnedCuboid { center, size, angle, .. } => {
            vec![
                kind("box"),
                ("center", list(center)),
                ("size", list(size)),
                ("angle", Exact(*angle).to_string()),
            ]
        }
        Obstacle::Points { points, radius } => {
            vec![kind("points"), ("points", table(points)), ("size", list(&[*radius]))]
        }
        Obstacle::Polygon { points, .. } => vec![kind("polygon"), ("points", table(points))],
        Obstacle::WithVelocity { obstacle: still, velocity, .. } => {
            [obstacle(still), vec![("velocity", list(velocity))]].concat()
        }
        Obstacle::WithPath { obstacle: still, path, .. } => {
            [obstacle(still), vec![("path", table(path))]].concat()
        }
        // The reader refuses this, which is safer than a file without the obstacle.
        _ => vec![kind("unknown")],
    }
}

fn table(rows: &[impl AsRef<[f64]>]) -> String {
    format!("[{}]", rows.iter().map(|row| list(row.as_ref())).collect::<Vec<_>>().join(", "))
}
