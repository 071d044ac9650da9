//! The workspace and its obstacles, in one view.

use pas_param::{Obstacle, Scene};

use super::view::{Place, Point, View, place};
use crate::chart::{Axis, Chart, Color, Mark};

/// The part of the workspace that is drawn.
#[derive(Clone, Copy)]
pub struct Frame {
    pub low: Place,
    pub high: Place,
}

impl Frame {
    /// The workspace, cut down to within `reach` times the size of the box around `places`.
    pub fn around(scene: &Scene, places: &[Place], reach: f64) -> Self {
        let extreme =
            |pick: fn(f64, f64) -> f64| [0, 1, 2].map(|i| places.iter().map(|p| p[i]).fold(f64::NAN, pick));
        let used = Self { low: extreme(f64::min), high: extreme(f64::max) };
        let room = if used.size() > 0.0 { reach * used.size() } else { f64::INFINITY };
        let within = |i: usize, value: f64| value.max(place(scene.min())[i]).min(place(scene.max())[i]);
        Self {
            low: [0, 1, 2].map(|i| within(i, used.low[i] - room)),
            high: [0, 1, 2].map(|i| within(i, used.high[i] + room)),
        }
    }

    /// The longest side.
    pub fn size(&self) -> f64 {
        (0..3).map(|i| self.high[i] - self.low[i]).fold(0.0, f64::max)
    }
}

/// A chart of the workspace and its obstacles, wide enough for the points in `shown` too.
pub fn chart(scene: &Scene, frame: Frame, view: View, shown: &[Point]) -> Chart {
    let (sides, size) = (view.faces(frame.low, frame.high, true), frame.size());
    let axis = |i: usize, label: &str| {
        let values = sides.iter().flatten().chain(shown).map(|point| point[i]);
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(l, h), v| (l.min(v), h.max(v)));
        // A flat workspace still gets a strip of the page.
        let pad =
            (if view == View::Oblique { 0.07 } else { 0.015 } * size).max((0.12 * size - (high - low)) / 2.0);
        Axis::linear(label).range(low - pad, high + pad)
    };
    let (x, y) = match view {
        View::Plane(across, up) => (axis(0, AXES[across]), axis(1, AXES[up])),
        View::Oblique => (axis(0, "").ticks::<&str>([]), axis(1, "").ticks::<&str>([])),
    };
    let shade = if view == View::Oblique { 0.07 } else { 0.0 };
    // The oblique view has no ticks, so its axes are named beside their nearest edges.
    let names =
        ["x", "y", "z"].into_iter().enumerate().filter(|_| view == View::Oblique).map(|(axis, name)| {
            let mut beside = frame.low.map(|low| low - 0.03 * size);
            if name == "y" {
                beside[0] = frame.high[0] + 0.03 * size;
            }
            beside[axis] = frame.low[axis].midpoint(frame.high[axis]);
            Mark::text(view.project(beside), name)
        });
    let walls = view
        .faces(place(scene.min()), place(scene.max()), true)
        .into_iter()
        .map(|wall| Mark::polygon(wall).color(Color::GREY).shade(shade));
    Chart::new("", x, y)
        .equal_scales()
        .with_all(walls)
        .with_all(obstacles(scene, view, 0.002 * size))
        .with_all(names)
}

const AXES: [&str; 3] = ["x (m)", "y (m)", "z (m)"];

fn obstacles(scene: &Scene, view: View, speck: f64) -> Vec<Mark> {
    // In space a plan may pass behind an obstacle, so those are drawn fainter.
    let solid = if scene.dims() == 3 { 0.3 } else { 0.65 };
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
