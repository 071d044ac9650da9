//! The geometry against parry, finite differences and brute force.

mod maps;
mod pairs;
mod sweeps;

use std::f64::consts::TAU;

use parry2d_f64::math::{Pose, Vector};
use parry2d_f64::shape::SharedShape;
use pas_geom::{Cell, Map, Motion, Part, Place, Shape};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A planar shape, as both libraries can make it.
#[derive(Clone, Debug)]
enum Form {
    Ball(f64),
    /// Half its length, and its radius.
    Capsule(f64, f64),
    Box([f64; 2]),
    Polygon(Vec<[f64; 2]>),
}

/// x, y and the heading.
type At = [f64; 3];

fn at(spread: f64) -> impl Strategy<Value = At> {
    [-spread..spread, -spread..spread, -3.2..3.2]
}

fn between(from: At, to: At, along: f64) -> At {
    [0, 1, 2].map(|i| from[i] + along * (to[i] - from[i]))
}

/// Anything but a capsule.
fn solid() -> impl Strategy<Value = Form> {
    // Points in order on an ellipse are convex, and this one need not hold its own origin.
    let polygon = (prop::collection::vec(0.1..0.9_f64, 3..=8), [0.05..0.8_f64, 0.05..0.8], -0.5..0.5_f64)
        .prop_map(|(turns, axes, shift)| {
            let corner = |(i, turn): (usize, &f64)| {
                let (sin, cos) = (TAU * (i as f64 + turn) / turns.len() as f64).sin_cos();
                [shift + axes[0] * cos, axes[1] * sin]
            };
            Form::Polygon(turns.iter().enumerate().map(corner).collect())
        });
    prop_oneof![(0.01..0.5).prop_map(Form::Ball), [0.01..0.8, 0.01..0.8].prop_map(Form::Box), polygon]
}

fn body() -> impl Strategy<Value = Form> {
    prop_oneof![3 => solid(), 1 => (0.05..0.8, 0.01..0.2).prop_map(|(half, radius)| Form::Capsule(half, radius))]
}

impl Form {
    fn shape(&self) -> Shape {
        match self {
            Self::Ball(radius) => Shape::ball(*radius),
            Self::Capsule(_, radius) => Shape::capsule(*radius),
            Self::Box(half) => Shape::rectangle(*half, 0.0),
            Self::Polygon(corners) => Shape::polygon(corners),
        }
    }

    fn place(&self, [x, y, heading]: At) -> Place {
        let length = if let Self::Capsule(half, _) = self { *half } else { 1.0 };
        Place::planar(x, y, length * heading.cos(), length * heading.sin())
    }

    fn motion(&self, from: At, to: At, times: [f64; 2]) -> Motion {
        Motion::new(self.place(from), self.place(to), times)
    }

    fn part(&self, [x, y, heading]: At, margin: f64) -> Part {
        let (sin, cos) = heading.sin_cos();
        match self {
            Self::Ball(radius) => Part::ball([x, y, 0.0], radius + margin, 0),
            Self::Box([length, width]) => {
                Part::cuboid([x, y, 0.0], [*length, *width, 0.0], heading, 2, margin, 0)
            }
            Self::Polygon(corners) => {
                let placed: Vec<_> = corners
                    .iter()
                    .map(|p| [x + cos * p[0] - sin * p[1], y + sin * p[0] + cos * p[1]])
                    .collect();
                Part::polygon(&placed, margin, 0)
            }
            Self::Capsule(..) => unreachable!("only robots have capsules"),
        }
    }

    fn oracle(&self) -> SharedShape {
        match self {
            Self::Ball(radius) => SharedShape::ball(*radius),
            Self::Capsule(half, radius) => SharedShape::capsule_x(*half, *radius),
            Self::Box([length, width]) => SharedShape::cuboid(*length, *width),
            Self::Polygon(corners) => SharedShape::convex_polyline_unmodified(
                corners.iter().map(|p| Vector::new(p[0], p[1])).collect(),
            )
            .unwrap(),
        }
    }
}

/// Parry's signed distance.
fn parry_gap((first, here): (&SharedShape, At), (second, there): (&SharedShape, At)) -> f64 {
    let [here, there] = [here, there].map(|[x, y, heading]| Pose::new(Vector::new(x, y), heading));
    parry2d_f64::query::contact(&here, &**first, &there, &**second, 1e3)
        .unwrap()
        .map_or(0.0, |contact| contact.dist)
}

/// A map of 7.5 by 4 m about the origin, wider than one word, with a few blocks and specks.
fn map() -> impl Strategy<Value = Map> {
    let blocks = prop::collection::vec([0..150_usize, 0..80, 1..12, 1..12], 0..14);
    (blocks, prop_oneof![Just(0.0), -3.0..3.0_f64]).prop_map(|(blocks, yaw)| {
        let origin = [-3.75 * yaw.cos() + 2.0 * yaw.sin(), -3.75 * yaw.sin() - 2.0 * yaw.cos(), yaw];
        let cell = |x: usize, y: usize| {
            // Each block is cut along its diagonal, which leaves a staircase.
            let covers = |&[left, bottom, width, height]: &[usize; 4]| {
                (left..left + width).contains(&x)
                    && (bottom..bottom + height).contains(&y)
                    && (width % 2 == 0 || x - left >= y - bottom)
            };
            if blocks.iter().any(covers) { Cell::Occupied } else { Cell::Free }
        };
        Map::new([150, 80], 0.05, origin, cell).unwrap()
    })
}

/// Each blocked cell of a map, and four slabs around it, as parry's shapes.
fn map_oracle(map: &Map) -> Vec<(SharedShape, At)> {
    let ([x, y, yaw], side, [columns, rows]) = (map.origin(), map.resolution(), map.size());
    let placed = |u: f64, v: f64| [x + u * yaw.cos() - v * yaw.sin(), y + u * yaw.sin() + v * yaw.cos(), yaw];
    let (width, height) = (columns as f64 * side, rows as f64 * side);
    let slabs = [(-20.0, 0.0), (width + 20.0, 0.0), (0.0, -20.0), (0.0, height + 20.0)];
    let cells = (0..columns * rows)
        .map(|i| (i % columns, i / columns))
        .filter(|&(u, v)| map.cell(u, v) != Some(Cell::Free));
    let cell = SharedShape::cuboid(side / 2.0, side / 2.0);
    let cells = cells.map(|(u, v)| (cell.clone(), placed((u as f64 + 0.5) * side, (v as f64 + 0.5) * side)));
    cells.chain(slabs.map(|(u, v)| (SharedShape::cuboid(20.0, 20.0), placed(u, v)))).collect()
}
