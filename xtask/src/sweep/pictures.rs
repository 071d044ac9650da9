//! The paper's pictures of sets. Each shows the first seed that gives what it illustrates.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
use pas_plan::{
    Backend, ComposedSet, PaperRecord, PaperSettings, Problem, Solution, Solver, Trajectory, study,
};

use super::shape::MANY_ROUNDS;
use super::{Sweep, trial};
use crate::fields::{Field, Point, RADIUS, SIDE};

const CORNERS: usize = 40;
const POSITION: [usize; 2] = [0, 1];
const ANGLE: usize = 1;
const PLAN: Color = Color::series(1);

fn path(motion: &Trajectory) -> Mark {
    Mark::line(motion.states().map(|state| POSITION.map(|axis| state[axis])))
}

/// The first seed's plan that has at least `segments` segments, with its record.
fn example(
    problem: &Problem,
    settings: PaperSettings,
    solver: Solver,
    segments: usize,
) -> Result<(Solution, PaperRecord)> {
    let plans = (0..50).flat_map(|seed| trial::plan(problem, settings, solver, seed));
    let mut records = plans.filter_map(|solution| solution.paper().cloned().map(|record| (solution, record)));
    records
        .find(|(_, record)| record.set.segments().len() >= segments)
        .context("no seed gives a plan to draw")
}

fn map(title: &str, field: &Field) -> Chart {
    let discs = field
        .discs
        .iter()
        .map(|&centre| Mark::disc(centre, RADIUS).color(Color::GREY).shade(0.8).weight(0.0));
    let [x, y] = ["x, m", "y, m"].map(|name| Axis::linear(name).range(0.0, SIDE));
    Chart::new(title, x, y).equal_scales().with_all(discs)
}

/// The forward reachable sets at every `stride`th step, one colour to a segment, and the nominals.
fn tubes(set: &ComposedSet, stride: usize) -> Result<Vec<Mark>> {
    let (mut marks, mut first) = (Vec::new(), 0);
    for (index, segment) in set.segments().enumerate() {
        let color = Color::series([0, 2, 3, 4, 5][index % 5]);
        for step in (first + 1..=first + segment.steps()).rev().step_by(stride) {
            let outline = set.reachable(step)?.outline(POSITION, CORNERS)?;
            marks.push(Mark::polygon(outline).color(color).shade(0.06).weight(0.5));
        }
        first += segment.steps();
    }
    let nominals = set.segments().map(|segment| path(segment.nominal()));
    marks.extend(nominals.map(|mark| mark.dashed().color(Color::INK).weight(1.0).label("nominal")));
    Ok(marks)
}

fn solved_map(title: &str, field: &Field, solver: Solver) -> Result<Chart> {
    let problem = field.problem()?;
    let (solution, record) = example(&problem, PaperSettings::published(problem.model()), solver, 1)?;
    let plan = solution.trajectory();
    let joints = solution.boundaries().iter().map(|&step| POSITION.map(|axis| plan.state(step)[axis]));
    Ok((map(title, field).with_all(tubes(&record.set, 2)?))
        .with(Mark::disc(field.goal, problem.goal().tolerance).color(PLAN).shade(0.1).dashed().label("goal"))
        .with(path(plan).color(PLAN).weight(2.2).label("least effort"))
        .with(Mark::dots(joints).color(Color::INK).weight(7.0).label("segment ends")))
}

/// Figures 2, 4 and 5: one set's tube, composition, and plans among discs and out of dead ends.
pub fn planar(sweep: &Sweep, solver: Solver) -> Result<()> {
    let square = |title: &str, charts: [Chart; 2]| Figure::new(title).rows(2, 470.0, charts);
    let field = Field::random(12, 0);
    let problem = field.problem()?;
    let (_, record) = example(&problem, PaperSettings::published(problem.model()), solver, 2)?;
    let mut sets = record.set.segments();
    let one = ComposedSet::root(record.set.model(), record.set.start())?
        .append(sets.next().context("no segment")?.clone())?;
    let two = one.append(sets.next().context("no second segment")?.clone())?;
    let charts = [
        map("One set", &field).with_all(tubes(&one, 1)?),
        map("Composed with a second", &field).with_all(tubes(&two, 1)?),
    ];
    sweep.draw("lti-composition", &square("Forward reachable sets at each step", charts))?;

    let charts = [
        solved_map("12 discs", &Field::random(12, 1), solver)?,
        solved_map("16 discs", &Field::random(16, 1), solver)?,
    ];
    sweep.draw("lti-tubes", &square("Plans and the tubes of their sets", charts))?;
    let charts = [
        solved_map("Narrow passage", &Field::narrow_passage(), solver)?,
        solved_map("Bug trap", &Field::bug_trap(), solver)?,
    ];
    sweep.draw("lti-dead-ends", &square("Minimum-effort plans out of dead ends", charts))
}

/// Figure 3, and the corridor that the paper describes, after one round of cuts and after several.
pub fn swing_up(sweep: &Sweep, problem: &Problem, solver: Solver) -> Result<()> {
    let (mut slices, mut corridors) = (Vec::new(), Vec::new());
    for cut_rounds in [1, MANY_ROUNDS] {
        let (mut settings, title) =
            (PaperSettings::published(problem.model()), format!("Rounds of cuts: {cut_rounds}"));
        settings.cut_rounds = cut_rounds;
        let set = study::single_set(problem, &settings, 0)?.context("no rollout stays on the track")?;
        for knots in [[2, 5], [8, 12]] {
            slices.push(level_sets(&title, &set, settings.zeta_max, knots)?);
        }
        let (solution, record) = example(problem, settings, solver, 1)?;
        corridors.push(corridor(&title, &solution, &record)?);
    }
    sweep.draw(
        "cartpole-level-sets",
        &Figure::new("Slices of ζ and of a trusted set through γ = 0").rows(2, 400.0, slices),
    )?;
    sweep.draw("cartpole-corridor", &Figure::new("The swing-up's corridor").rows(1, 320.0, corridors))
}

/// The range of the pole's angle over time, in the forward and the backward reachable sets.
fn corridor(
    title: &str,
    solution: &Solution,
    PaperRecord { set, motion, .. }: &PaperRecord,
) -> Result<Chart> {
    let (goal, dt) = (solution.problem().goal(), set.model().dt());
    let weights = goal.weights.as_ref().context("the swing-up has weights")?;
    let mut chart = Chart::new(title, Axis::linear("time, s"), Axis::linear("θ, rad"));
    for (backward, name, color) in
        [(false, "reachable from the start", 0), (true, "able to reach the goal", 2)]
    {
        let mut edges = [Vec::new(), Vec::new()];
        for step in (0..=set.steps()).rev().step_by(2) {
            let states = if backward {
                set.backward_reachable(step, &goal.state, weights, goal.tolerance)?
            } else {
                set.reachable(step)?
            };
            for (edge, sign) in edges.iter_mut().zip([1.0, -1.0]) {
                let direction: Vec<f64> = (0..weights.len()).map(|i| sign * f64::from(i == ANGLE)).collect();
                edge.push([step as f64 * dt, sign * states.support(&direction, Solver::Native)?]);
            }
        }
        let outline = edges[0].iter().chain(edges[1].iter().rev()).copied();
        chart = chart.with(Mark::polygon(outline).color(Color::series(color)).shade(0.2).label(name));
    }
    let angle = |motion: &Trajectory| {
        Mark::line((0..).zip(motion.states()).map(|(step, state)| [f64::from(step) * dt, state[ANGLE]]))
    };
    Ok(chart
        .with(angle(solution.trajectory()).color(PLAN).label("repaired plan"))
        .with(angle(motion).dashed().color(Color::INK).weight(1.1).label("linear model")))
}

/// The plane of two knots, with where ζ crosses a few levels and where the set ends along each ray.
fn level_sets(title: &str, set: &ComposedSet, zeta_max: f64, knots: [usize; 2]) -> Result<Chart> {
    /// In newtons: further than the bounds on the force let a knot go.
    const REACH: f64 = 30.0;
    let segment = set.segments().next().context("no segment")?;
    let axes = knots.map(|knot| set.model().states() + knot);
    let rays: Vec<Point> = (0..=360)
        .map(|turn| (TAU * f64::from(turn) / 360.0).sin_cos())
        .map(|(sin, cos)| [REACH * cos, REACH * sin])
        .collect();
    let mut ends = vec![0.0; rays.len() * segment.dimension()];
    for (end, ray) in ends.chunks_exact_mut(segment.dimension()).zip(&rays) {
        (end[axes[0]], end[axes[1]]) = (ray[0], ray[1]);
    }
    let polytope = segment.polytope();
    let corners = rays.iter().map(|ray| {
        let rates = polytope
            .rows()
            .map(|(normal, offset)| (normal[axes[0]] * ray[0] + normal[axes[1]] * ray[1], offset));
        let share =
            rates.filter(|(rate, _)| *rate > 0.0).map(|(rate, offset)| offset / rate).fold(1.0, f64::min);
        ray.map(|length| share * length)
    });
    let [x, y] = knots.map(|knot| Axis::linear(format!("change in knot {knot}, N")));
    let mut chart = Chart::new(title, x, y)
        .with(Mark::polygon(corners).color(Color::series(3)).shade(0.45).label("trusted set"));
    for (factor, name, color) in
        [(0.1, "ζmax / 10", Color::series(5)), (1.0, "ζmax", Color::INK), (10.0, "10 ζmax", Color::series(4))]
    {
        let shares = Backend::cpu().bisect(segment, &ends, factor * zeta_max, 20)?;
        let crossings = rays
            .iter()
            .zip(shares)
            .map(|(ray, share)| ray.map(|length| if share < 1.0 { share * length } else { f64::NAN }));
        chart = chart.with(Mark::line(crossings).color(color).label(name));
    }
    Ok(chart)
}
