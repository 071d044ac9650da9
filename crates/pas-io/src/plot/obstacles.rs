//! The outlines of obstacles, and the ways that the moving ones take.

use pas_param::{Obstacle, Scene};

use super::view::{Place, Point, View, circle, place, turned};
use crate::chart::{Color, Mark};

const MOVER: Color = Color::series(4);
/// The most points in all the frames of the moving obstacles' animation. With more, it has fewer frames.
const MOST_ANIMATED: usize = 300_000;

/// A part of an obstacle on the page.
enum Piece {
    Disc(Point, f64),
    Dots(Vec<Point>),
    /// With how dark it is, from 0 to 1.
    Face(Vec<Point>, f64),
}

fn pieces(obstacle: &Obstacle, view: View, speck: f64) -> Vec<Piece> {
    let seen = |at: &Vec<f64>| view.project(place(at));
    let faces = |center: &[f64], size: &[f64], angle: f64| {
        let corner = |side: f64| -> Place { place(size).map(|extent| side * extent) };
        let [x, y, z] = place(center);
        let placed = |local: Place| {
            let [x, y] = turned([x, y], angle, [local[0], local[1]]);
            [x, y, z + local[2]]
        };
        view.turned_faces(corner(0.5), placed)
            .into_iter()
            .map(|(face, dark)| Piece::Face(face, dark))
            .collect()
    };
    match obstacle {
        Obstacle::Sphere { center, radius } => vec![Piece::Disc(seen(center), radius.max(speck))],
        Obstacle::Points { points, radius } if *radius <= speck => {
            vec![Piece::Dots(points.iter().map(seen).collect())]
        }
        Obstacle::Points { points, radius } => {
            points.iter().map(|point| Piece::Disc(seen(point), *radius)).collect()
        }
        Obstacle::Cuboid { center, size } => faces(center, size, 0.0),
        Obstacle::TurnedCuboid { center, size, angle, .. } => faces(center, size, *angle),
        Obstacle::Polygon { points, .. } => vec![Piece::Face(points.clone(), 1.0)],
        _ => Vec::new(),
    }
}

impl Piece {
    fn mark(&self, [dx, dy]: Point, shade: f64) -> Mark {
        let moved = |&[x, y]: &Point| [x + dx, y + dy];
        match self {
            Self::Disc(center, radius) => Mark::disc(moved(center), *radius).shade(shade),
            Self::Dots(points) => Mark::dots(points.iter().map(moved)).weight(2.5),
            Self::Face(corners, dark) => Mark::polygon(corners.iter().map(moved)).shade(shade * dark),
        }
    }

    fn outlines(&self, speck: f64) -> Vec<Vec<Point>> {
        match self {
            &Self::Disc([x, y], radius) => {
                vec![circle().map(|(sin, cos)| [x + radius * cos, y + radius * sin]).collect()]
            }
            Self::Dots(points) => points
                .iter()
                .map(|&[x, y]| vec![[x - speck, y], [x, y - speck], [x + speck, y], [x, y + speck]])
                .collect(),
            Self::Face(corners, _) => vec![corners.clone()],
        }
    }
}

/// The still obstacles. Anything smaller than `speck` is drawn that large.
pub fn still(scene: &Scene, view: View, speck: f64) -> impl Iterator<Item = Mark> {
    // In space a plan may pass behind an obstacle, so those are drawn fainter.
    let solid = if scene.dims() == 3 { 0.3 } else { 0.65 };
    let pieces = scene.obstacles().iter().flat_map(move |obstacle| pieces(obstacle, view, speck));
    pieces.map(move |piece| piece.mark([0.0; 2], solid).color(Color::GREY))
}

/// What is added to an obstacle's place at `time`.
fn offset(obstacle: &Obstacle, time: f64) -> Place {
    match obstacle {
        Obstacle::WithVelocity { velocity, .. } => place(velocity).map(|speed| speed * time),
        Obstacle::WithPath { path, .. } => {
            let next = path.partition_point(|row| row[0] <= time);
            let [from, to] = [next.saturating_sub(1), next.min(path.len() - 1)].map(|row| &path[row]);
            let along = if to[0] > from[0] { (time - from[0]) / (to[0] - from[0]) } else { 0.0 };
            [0, 1, 2].map(|i| place(&from[1..])[i] * (1.0 - along) + place(&to[1..])[i] * along)
        }
        _ => [0.0; 3],
    }
}

/// The moving obstacles at one time.
pub fn moving_at(scene: &Scene, view: View, speck: f64, time: f64) -> Vec<Mark> {
    let mut marks = Vec::new();
    for mover in scene.obstacles() {
        if let Obstacle::WithVelocity { obstacle, .. } | Obstacle::WithPath { obstacle, .. } = mover {
            let by = view.project(offset(mover, time));
            marks.extend(
                pieces(obstacle, view, speck).iter().map(|piece| piece.mark(by, 0.4).color(Color::INK)),
            );
        }
    }
    marks
}

/// The moving obstacles over `times`, which are evenly spaced: each at the first and faintly at the last, with
/// its way between. With `seconds`, they move along those ways in that time.
pub fn moving(scene: &Scene, view: View, speck: f64, times: &[f64], seconds: Option<f64>) -> Vec<Mark> {
    let movers = scene.obstacles().iter().filter_map(|mover| match mover {
        Obstacle::WithVelocity { obstacle, .. } | Obstacle::WithPath { obstacle, .. } => {
            Some((mover, pieces(obstacle, view, speck)))
        }
        _ => None,
    });
    let movers: Vec<_> = movers
        .map(|(mover, pieces)| {
            (mover, pieces.iter().flat_map(|piece| piece.outlines(speck)).collect::<Vec<_>>(), pieces)
        })
        .collect();
    let points: usize = movers.iter().flat_map(|(_, outlines, _)| outlines).map(Vec::len).sum();
    let intervals = (MOST_ANIMATED / points.max(1)).clamp(1, times.len().max(2) - 1);
    let mut marks = Vec::new();
    for (mover, outlines, pieces) in movers.iter().filter(|(_, outlines, _)| !outlines.is_empty()) {
        let offsets: Vec<_> = (0..=intervals)
            .map(|i| view.project(offset(mover, times[i * (times.len() - 1) / intervals])))
            .collect();
        let middle = [0, 1].map(|i| {
            let extreme = |pick: fn(f64, f64) -> f64| {
                outlines.iter().flatten().map(|point| point[i]).fold(f64::NAN, pick)
            };
            extreme(f64::min).midpoint(extreme(f64::max))
        });
        marks.push(
            Mark::line(offsets.iter().map(|by| [middle[0] + by[0], middle[1] + by[1]])).weight(1.0).dashed(),
        );
        if let Some(seconds) = seconds {
            let frame = |outline: &[Point], by: &Point| {
                outline.iter().map(|at| [at[0] + by[0], at[1] + by[1]]).collect()
            };
            let animated = |outline: &Vec<Point>| {
                Mark::moving(offsets.iter().map(|by| frame(outline, by)).collect(), seconds)
            };
            marks
                .extend(outlines.iter().map(|outline| animated(outline).shade(0.6).label("moving obstacle")));
        } else {
            marks.extend(
                pieces.iter().map(|piece| piece.mark(offsets[0], 0.6).label("moving obstacle at the start")),
            );
            marks.extend(
                pieces.iter().map(|piece| piece.mark(offsets[intervals], 0.1).dashed().label("at the end")),
            );
        }
    }
    marks.into_iter().map(|mark| mark.color(MOVER)).collect()
}
