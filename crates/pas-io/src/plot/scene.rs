//! The workspace and its obstacles, in one view.

use pas_param::{Obstacle, Scene};

use super::view::{Place, Point, View, place};
use crate::chart::{Axis, Chart, Color, Mark};

/// The workspace's longest side.
pub fn size(scene: &Scene) -> f64 {
    scene.min().iter().zip(scene.max()).map(|(low, high)| high - low).fold(0.0, f64::max)
}

/// A chart of the workspace and its obstacles, wide enough for the points in `shown` too.
pub fn chart(scene: &Scene, view: View, shown: &[Point]) -> Chart {
    let walls = view.faces(place(scene.min()), place(scene.max()), true);
    let axis = |i: usize, label: &str| {
        let values = walls.iter().flatten().chain(shown).map(|point| point[i]);
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(l, h), v| (l.min(v), h.max(v)));
        // A flat workspace still gets a strip of the page.
        let pad = (0.015 * size(scene)).max((0.12 * size(scene) - (high - low)) / 2.0);
        Axis::linear(label).range(low - pad, high + pad)
    };
    let (x, y) = match view {
        View::Plane(across, up) => (axis(0, AXES[across]), axis(1, AXES[up])),
        View::Oblique => (axis(0, "").ticks::<&str>([]), axis(1, "").ticks::<&str>([])),
    };
    let shade = if view == View::Oblique { 0.07 } else { 0.0 };
    let walls = walls.into_iter().map(|wall| Mark::polygon(wall).color(Color::GREY).shade(shade));
    Chart::new("", x, y).equal_scales().with_all(walls).with_all(obstacles(scene, view))
}

const AXES: [&str; 3] = ["x (m)", "y (m)", "z (m)"];

fn obstacles(scene: &Scene, view: View) -> Vec<Mark> {
    // In space a plan may pass behind an obstacle, so those are drawn fainter.
    let solid = if scene.dims() == 3 { 0.3 } else { 0.65 };
    let speck = 0.002 * size(scene);
    let mut marks = Vec::new();
    for obstacle in scene.obstacles() {
        let disc =
            |at: &[f64], radius: f64| Mark::disc(view.project(place(at)), radius.max(speck)).shade(solid);
        match obstacle {
            Obstacle::Sphere { center, radius } => marks.push(disc(center, *radius)),
            Obstacle::Points { points, radius } if *radius <= speck => {
                marks.push(Mark::dots(points.iter().map(|point| view.project(place(point)))).weight(2.5));
            }
            Obstacle::Points { points, radius } => {
                marks.extend(points.iter().map(|point| disc(point, *radius)))
            }
            Obstacle::Cuboid { center, size } => {
                let corner =
                    |side: f64| -> Place { [0, 1, 2].map(|i| place(center)[i] + side * place(size)[i]) };
                let faces = view.faces(corner(-0.5), corner(0.5), false).into_iter().zip([1.0, 0.7, 0.4]);
                marks.extend(faces.map(|(face, light)| Mark::polygon(face).shade(solid * light)));
            }
            _ => {}
        }
    }
    marks.into_iter().map(|mark| mark.color(Color::GREY)).collect()
}
