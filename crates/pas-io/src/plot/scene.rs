//! The workspace and its obstacles, in one view.

use pas_param::Scene;

use super::view::{Place, Point, View, place};
use super::{map, obstacles};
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

    /// The square within `reach` of a place in the plane.
    pub fn about([x, y, _]: Place, reach: f64) -> Self {
        Self { low: [x - reach, y - reach, 0.0], high: [x + reach, y + reach, 0.0] }
    }

    /// The radius of the smallest obstacle that can be seen.
    pub fn speck(&self) -> f64 {
        0.002 * self.size()
    }

    /// The longest side.
    pub fn size(&self) -> f64 {
        (0..3).map(|i| self.high[i] - self.low[i]).fold(0.0, f64::max)
    }
}

/// A chart of the workspace and its obstacles, wide enough for the points in `shown` too.
pub fn chart(scene: &Scene, frame: Frame, view: View, shown: &[Point]) -> Chart {
    let (sides, size) = (view.walls(frame.low, frame.high), frame.size());
    let range = |i: usize| {
        let values = sides.iter().flatten().chain(shown).map(|point| point[i]);
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(l, h), v| (l.min(v), h.max(v)));
        // A flat workspace still gets a strip of the page.
        let pad =
            (if view == View::Oblique { 0.07 } else { 0.015 } * size).max((0.12 * size - (high - low)) / 2.0);
        [low - pad, high + pad]
    };
    let axis = |i: usize, label: &str| Axis::linear(label).range(range(i)[0], range(i)[1]);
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
        .walls(place(scene.min()), place(scene.max()))
        .into_iter()
        .map(|wall| Mark::polygon(wall).color(Color::GREY).shade(shade));
    Chart::new("", x, y)
        .equal_scales()
        .with_all(walls)
        .with_all(
            scene
                .map()
                .into_iter()
                .flat_map(|map| map::marks(map, [0, 1].map(|end| [range(0)[end], range(1)[end]]))),
        )
        .with_all(obstacles::still(scene, view, frame.speck()))
        .with_all(names)
}

const AXES: [&str; 3] = ["x (m)", "y (m)", "z (m)"];
