//! The outlines of a robot in a state.

use pas_dyn::{Body, Kind, Model, Spec};

use super::view::{Place, Point, View, circle, place, turned};

/// One polygon for each part. A point, or a body too small to see, is drawn with radius `speck`.
pub fn outlines(model: &Model, state: &[f64], view: View, speck: f64) -> Vec<Vec<Point>> {
    let spec = model.spec();
    if let Some((angle, length)) = pole(spec) {
        return cart_and_pole(state[0], state[angle], length);
    }
    let ring = |[x, y]: Point, radius: f64| circle().map(|(s, c)| [x + radius * c, y + radius * s]).collect();
    if spec.bodies.is_empty() {
        return vec![ring(view.project(place(&state[..spec.positions()])), speck)];
    }
    let outline = |(index, body): (usize, &Body)| {
        let pose = model.pose(state, index);
        let centre = view.project(pose.position);
        match (*body, spec.quaternion()) {
            (Body::Capsule { radius }, _) => {
                let end =
                    |side: f64| view.project([0, 1, 2].map(|i| pose.position[i] + side * pose.half_axis[i]));
                capsule([end(-1.0), end(1.0)], radius.max(speck / 4.0))
            }
            (Body::Polygon { corners }, _) => {
                corners.iter().map(|&corner| turned(centre, pose.heading, corner)).collect()
            }
            _ if body.outer_radius() < speck => ring(centre, speck),
            (Body::Rectangle { length, width }, _) => rectangle(centre, pose.heading, length, width),
            (_, Some(q)) => rotor_disc(pose.position, &state[q..q + 4], body.rounding(), view),
            _ => ring(centre, body.outer_radius()),
        }
    };
    spec.bodies.iter().enumerate().map(outline).collect()
}

/// A bodiless robot on a track with an angle is drawn as a cart with a pole: the angle's index and
/// the pole's length.
pub fn pole(spec: &Spec) -> Option<(usize, f64)> {
    let angle = spec.states.iter().position(|coordinate| coordinate.kind == Kind::Angle)?;
    let length = spec.parameters.iter().find(|(name, _)| name == "pole_length").map_or(0.5, |found| found.1);
    (spec.bodies.is_empty() && spec.positions() == 1).then_some((angle, length))
}

/// The point whose path is drawn: the tip of a pole, the robot's position, or its last body's centre.
pub fn tracked(model: &Model, state: &[f64]) -> Place {
    let spec = model.spec();
    match (pole(spec), spec.positions(), spec.bodies.len()) {
        (Some((angle, length)), ..) => {
            [state[0] + length * state[angle].sin(), length * state[angle].cos(), 0.0]
        }
        (None, 0, bodies @ 1..) => model.pose(state, bodies - 1).position,
        (None, positions, _) => place(&state[..positions]),
    }
}

fn rectangle(centre: Point, heading: f64, length: f64, width: f64) -> Vec<Point> {
    let corners = [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];
    corners.map(|(along, across)| turned(centre, heading, [along * length, across * width])).to_vec()
}

fn capsule([from, to]: [Point; 2], radius: f64) -> Vec<Point> {
    let angle = (to[1] - from[1]).atan2(to[0] - from[0]);
    let cap = |end: Point, side: f64| {
        circle()
            .take(13)
            .map(move |(sin, cos)| turned(end, angle, [side * radius * sin, -side * radius * cos]))
    };
    cap(to, 1.0).chain(cap(from, -1.0)).collect()
}

fn cart_and_pole(x: f64, angle: f64, length: f64) -> Vec<Vec<Point>> {
    let (sin, cos) = angle.sin_cos();
    let middle = [x + length * sin / 2.0, length * cos / 2.0];
    vec![
        rectangle([x, 0.0], 0.0, 0.3 * length, 0.14 * length),
        rectangle(middle, cos.atan2(sin), length, 0.03 * length),
    ]
}

/// A ball's equator in the body's frame, with a spoke along the body's z axis, so that attitude shows.
fn rotor_disc(centre: Place, quaternion: &[f64], radius: f64, view: View) -> Vec<Point> {
    let cross = |a: Place, b: Place| {
        [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
    };
    let turned = |local: Place| {
        let once = cross(place(quaternion), local);
        let twice = cross(place(quaternion), once);
        view.project(
            [0, 1, 2].map(|i| centre[i] + radius * (local[i] + 2.0 * (quaternion[3] * once[i] + twice[i]))),
        )
    };
    circle()
        .map(|(sin, cos)| [cos, sin, 0.0])
        .chain([[0.0; 3], [0.0, 0.0, 0.7], [0.0; 3]])
        .map(turned)
        .collect()
}
