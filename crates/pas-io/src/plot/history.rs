//! States and actions over time, against their bounds.

use std::ops::Range;

use pas_dyn::{Coordinate, Kind};

use super::Plot;
use crate::chart::{Axis, Chart, Color, Mark};

pub fn charts(plot: &Plot) -> Vec<Chart> {
    let (model, plan) = (plot.problem.model(), plot.plan);
    let (spec, dt) = (model.spec(), model.dt());
    let (low, high) = plot.problem.scene().state_bounds(model);
    let states = groups(&spec.states).map(|group| {
        let series = |i: usize| plan.states().enumerate().map(|(k, x)| [k as f64 * dt, x[i]]).collect();
        chart(plot, &spec.states, group.clone(), [low[group.start], high[group.start]], series)
    });
    let actions = groups(&spec.actions).map(|group| {
        let held = |i: usize| move |(k, u): (usize, &[f64])| [k, k + 1].map(|k| [k as f64 * dt, u[i]]);
        let series = |i: usize| plan.actions().enumerate().flat_map(held(i)).collect();
        let first = &spec.actions[group.start];
        chart(plot, &spec.actions, group, [first.min, first.max], series)
    });
    states.chain(actions).collect()
}

/// Runs of coordinates that can share an axis: those with the same bounds and names such as vx, vy, vz.
fn groups(coordinates: &[Coordinate]) -> impl Iterator<Item = Range<usize>> {
    let stem = |c: &Coordinate| c.name.strip_suffix(|_: char| true).unwrap_or_default().to_owned();
    let alike = move |a: &Coordinate, b: &Coordinate| {
        a.kind != Kind::Position && (a.kind, a.min, a.max, stem(a)) == (b.kind, b.min, b.max, stem(b))
    };
    coordinates.chunk_by(alike).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    })
}

fn chart(
    plot: &Plot,
    coordinates: &[Coordinate],
    group: Range<usize>,
    bounds: [f64; 2],
    series: impl Fn(usize) -> Vec<[f64; 2]>,
) -> Chart {
    let dt = plot.problem.model().dt();
    let time = Axis::linear("time (s)").range(0.0, plot.plan.len().max(1) as f64 * dt);
    let joints = plot.joints.iter().map(|&k| Mark::vertical(k as f64 * dt).color(Color::GREY).weight(0.25));
    // The edge of a huge workspace would flatten the line to nothing.
    let first = series(group.start);
    let (low, high) =
        first.iter().fold((f64::NAN, f64::NAN), |(low, high), [_, y]| (y.min(low), y.max(high)));
    let is_position = coordinates[group.start].kind == Kind::Position;
    let remote =
        |bound: &f64| is_position && high > low && (low - bound).max(bound - high) > 30.0 * (high - low);
    let bounds = bounds.into_iter().filter(|bound| !remote(bound));
    let lines = group
        .enumerate()
        .map(|(n, i)| Mark::line(series(i)).color(Color::series(n)).weight(1.3).label(&coordinates[i].name));
    Chart::new("", time, Axis::linear(""))
        .with_all(joints)
        .with_all(bounds.map(|bound| Mark::horizontal(bound).color(Color::GREY).dashed()))
        .with_all(lines)
}
