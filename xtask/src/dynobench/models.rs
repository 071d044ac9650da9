//! Our robots against Dynobench's own library, on random states.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use pas_dyn::{Kind, Model, robots};
use serde::Deserialize;

use crate::python::Python;

const SAMPLES: usize = 1000;
/// Dynobench writes "no bound" as a huge number.
const UNBOUNDED: f64 = 1e6;
/// The largest differences allowed in a step, a limit, a distance and a clearance. Dynobench finds
/// clearances by iteration, so they are the least exact.
const TOLERANCES: [f64; 4] = [1e-9, 1e-9, 1e-9, 1e-5];

#[derive(Deserialize)]
struct Probed {
    name: String,
    probe_centre: Vec<f64>,
    probe_radius: f64,
    /// The states' bounds, then the actions'.
    limits: Vec<[f64; 2]>,
    samples: Vec<Sample>,
}

#[derive(Deserialize)]
struct Sample {
    state: Vec<f64>,
    action: Vec<f64>,
    next: Vec<f64>,
    other: Vec<f64>,
    distance: f64,
    clearance: f64,
}

/// Prints the largest differences for each robot, and fails if one is over its tolerance.
pub fn compare(python: &Python, out: &Path) -> Result<()> {
    let file = out.join("probe.json");
    let names = robots::types().map(|robot| robot.name.to_owned()).collect::<Vec<_>>();
    python.script(
        "probe_dynobench.py",
        [SAMPLES.to_string(), file.display().to_string()].into_iter().chain(names),
    )?;
    println!("Largest difference from Dynobench on {SAMPLES} random states\n");
    println!("| robot | step | limits | distance | clearance (99th percentile) |\n|---|--:|--:|--:|--:|");
    let mut differing = Vec::new();
    for probed in serde_json::from_slice::<Vec<Probed>>(&fs::read(file)?)? {
        let errors = differences(&robots::build(&probed.name, &[])?, &probed);
        println!("| {} | {} |", probed.name, errors.map(|error| format!("{error:.1e}")).join(" | "));
        if !errors.iter().zip(TOLERANCES).all(|(&error, tolerance)| error <= tolerance) {
            differing.push(probed.name);
        }
    }
    ensure!(differing.is_empty(), "these differ from Dynobench: {}", differing.join(", "));
    Ok(())
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

fn differences(model: &Model, probed: &Probed) -> [f64; 4] {
    let step = |sample: &Sample| {
        let (mut next, mut error) = (sample.next.clone(), sample.next.clone());
        model.step(&sample.state, &sample.action, &mut next);
        model.difference(&next, &sample.next, &mut error);
        error
    };
    // Positions take their bounds from the problem.
    let coordinates = model.spec().states.iter().chain(&model.spec().actions).zip(&probed.limits);
    let own = coordinates.filter(|(ours, _)| ours.kind != Kind::Position);
    let limits = own.flat_map(|(ours, &[min, max])| [(ours.min, min), (ours.max, max)]);
    let samples = || probed.samples.iter();
    // On a few poses in a thousand, Dynobench's iteration stops centimetres from the closed form.
    let mut clearances: Vec<f64> =
        samples().map(|s| (clearance(model, &s.state, probed) - s.clearance).abs()).collect();
    clearances.sort_by(f64::total_cmp);
    clearances.truncate(clearances.len() * 99 / 100);
    [
        largest(samples().flat_map(step)),
        largest(
            limits.map(|(ours, theirs)| {
                ours.clamp(-UNBOUNDED, UNBOUNDED) - theirs.clamp(-UNBOUNDED, UNBOUNDED)
            }),
        ),
        largest(samples().map(|sample| model.distance(&sample.state, &sample.other) - sample.distance)),
        largest(clearances.into_iter()),
    ]
}

/// The distance from the nearest body to the probe, which is outside them all.
fn clearance(model: &Model, state: &[f64], probed: &Probed) -> f64 {
    let gaps = model.spec().bodies.iter().enumerate().map(|(index, body)| {
        let pose = model.pose(state, index);
        let [x, y, z] = [0, 1, 2].map(|i| probed.probe_centre.get(i).unwrap_or(&0.0) - pose.position[i]);
        let ((sin, cos), [length, width]) = (pose.heading.sin_cos(), body.half_extents());
        let (along, across) = ((cos * x + sin * y).abs() - length, (cos * y - sin * x).abs() - width);
        along.max(0.0).hypot(across.max(0.0)).hypot(z) - body.rounding()
    });
    gaps.fold(f64::INFINITY, f64::min) - probed.probe_radius
}
