//! One set against direct sampling and against a nonlinear program (the paper's figure 6).
//!
//! All start from the same steering batch, whose best rollout is sampling's answer.

use std::time::Instant;

use anyhow::{Context, Result};
use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
use pas_plan::{ComposedSet, PaperSettings, Problem, Solver, study};
use pas_solve::{Limits, Program};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Sweep;
use super::plans::Files;
use super::shape::{MANY_ROUNDS, shape};
use super::table::{Row, Table};
use super::trial::replay_error;
use crate::stats::median;

const KNOTS: usize = 40;
const HORIZONS_S: [f64; 4] = [1.5, 2.0, 2.5, 3.0];
const METHODS: [&str; 4] = ["sampling", "set", "set cut 5 times", "nlp"];

const RESTARTS: usize = 8;
/// How far, in newtons, a restart moves each knot at most.
const RESTART_SPREAD: f64 = 1.0;
const ITERATIONS: usize = 30;
const HALVINGS: i32 = 16;
const DIFFERENCE_STEP: f64 = 1e-6;
/// The weight of a step's length, which makes the step unique.
const DAMPING: f64 = 0.03;
/// The residual that a ζ of four times ζmax adds to the goal error.
const PENALTY: f64 = 10.0;

/// How one method's answer does.
#[derive(Clone, Copy)]
struct Answer {
    linear_error: f64,
    zeta: f64,
    replay_error_before_repair: f64,
    /// NaN if repair fails.
    replay_error: f64,
    /// The time after the shared steering and linearisation.
    ms: f64,
}

pub fn run(sweep: &Sweep, problem: &Problem, solver: Solver, trials: u64) -> Result<()> {
    let results = sweep.grid("baselines", &HORIZONS_S, trials, |&seconds, seed| {
        compare(sweep, problem, shape(KNOTS, seconds, 1).settings(problem), solver, seed)
    })?;
    let typical = |row: usize, method: usize, of: fn(&Answer) -> f64| {
        median(results[row].iter().map(|answers| of(&answers[method])))
    };
    let cells = (0..HORIZONS_S.len()).flat_map(|row| (0..METHODS.len()).map(move |method| (row, method)));
    let gain = |row, method| {
        100.0 * (1.0 - typical(row, method, |a| a.linear_error) / typical(row, 0, |a| a.linear_error))
    };
    let rows = cells.map(|(row, method)| {
        let repaired = results[row].iter().filter(|answers| !answers[method].replay_error.is_nan()).count();
        (Row::default().cell("horizon_s", HORIZONS_S[row]).cell("method", METHODS[method]))
            .figure("linear_error", typical(row, method, |a| a.linear_error))
            .figure("below_sampling_%", gain(row, method))
            .figure("zeta", typical(row, method, |a| a.zeta))
            .figure("replay_error_before_repair", typical(row, method, |a| a.replay_error_before_repair))
            .figure("replay_error", typical(row, method, |a| a.replay_error))
            .cell("repaired", format!("{repaired}/{trials}"))
            .figure("ms", typical(row, method, |a| a.ms))
    });
    let title =
        "One set at M = 40: medians. The paper's set is 26 to 86% below sampling, and its NLP no better";
    rows.collect::<Table>().show(&sweep.out, "cartpole-baselines", title)?;

    let chart = |y: &str, value: &dyn Fn(usize, usize) -> f64| {
        Chart::new("", Axis::linear("horizon, s"), Axis::linear(y)).with_all(METHODS.iter().enumerate().map(
            |(method, name)| {
                let points =
                    HORIZONS_S.iter().enumerate().map(|(row, &seconds)| [seconds, value(row, method)]);
                Mark::line(points).dotted().color(Color::series(method)).label(*name)
            },
        ))
    };
    let charts = [
        chart("goal error in the linear model", &|row, method| typical(row, method, |a| a.linear_error)),
        chart("below sampling, %", &gain),
        chart("goal error on a true replay", &|row, method| {
            typical(row, method, |a| a.replay_error_before_repair)
        }),
    ];
    sweep.draw(
        "cartpole-baselines",
        &Figure::grid("One set against sampling and the NLP, before repair", 2, charts),
    )
}

/// The answers of [`METHODS`].
fn compare(
    sweep: &Sweep,
    problem: &Problem,
    settings: PaperSettings,
    solver: Solver,
    seed: u64,
) -> Result<[Answer; 4]> {
    let build = |cut_rounds| {
        let (mut settings, began) = (settings, Instant::now());
        settings.cut_rounds = cut_rounds;
        let set = study::single_set(problem, &settings, seed)?.context("no rollout stays on the track")?;
        anyhow::Ok((set, began.elapsed()))
    };
    let files = Files::new(&sweep.out, "cartpole-baselines", problem, &settings, seed)?;
    let judge = |method: &str, set: &ComposedSet, point: &[f64], time: std::time::Duration| {
        let motion = set.trajectory(point)?;
        let plan = study::repair(problem, &motion);
        files.write(&format!("{method}.linear"), &motion, time)?;
        plan.iter().try_for_each(|plan| files.write(&format!("{method}.plan"), plan, time))?;
        anyhow::Ok(Answer {
            linear_error: problem.goal_error(motion.end()),
            zeta: set.zeta(point)?,
            replay_error_before_repair: replay_error(problem, &motion),
            replay_error: plan.map_or(f64::NAN, |plan| replay_error(problem, &plan)),
            ms: time.as_secs_f64() * 1e3,
        })
    };
    let (uncut, shared) = build(0)?;
    let weights = problem.goal().weights.clone().unwrap_or_else(|| vec![1.0; problem.model().states()]);
    let project = |cut_rounds| {
        let ((set, with_cuts), began) = (build(cut_rounds)?, Instant::now());
        let optimum = set.project(&problem.goal().state, &weights, solver, Limits::default())?;
        judge(
            &format!("set-rounds{cut_rounds}"),
            &set,
            &optimum.coordinates,
            began.elapsed() + with_cuts.saturating_sub(shared),
        )
    };
    let (once, often) = (project(settings.cut_rounds)?, project(MANY_ROUNDS)?);
    let began = Instant::now();
    let searched = Nlp { problem, set: &uncut, rows: uncut.program(0), weights, zeta_max: settings.zeta_max }
        .search(seed)?;
    let nlp_time = began.elapsed();
    Ok([
        judge("sampling", &uncut, &vec![0.0; uncut.dimension()], std::time::Duration::ZERO)?,
        once,
        often,
        judge("nlp", &uncut, &searched, nlp_time)?,
    ])
}

/// Minimises the linear model's goal error over A_lin, with ζ ≤ ζmax as a soft penalty.
struct Nlp<'a> {
    problem: &'a Problem,
    set: &'a ComposedSet,
    /// The bounds, which every step keeps.
    rows: Program,
    weights: Vec<f64>,
    zeta_max: f64,
}

fn squared(residuals: &[f64]) -> f64 {
    residuals.iter().map(|residual| residual * residual).sum()
}

impl Nlp<'_> {
    /// The best of the descents from the nominal and from random points near it.
    fn search(&self, seed: u64) -> Result<Vec<f64>> {
        let (mut rng, mut ends) = (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
        for restart in 0..RESTARTS {
            let spread = if restart == 0 { 0.0 } else { RESTART_SPREAD };
            let near: Vec<f64> =
                (0..self.set.dimension()).map(|_| spread * rng.random_range(-1.0..1.0)).collect();
            if let Some(start) = Solver::Native.solve(&self.staying_near(&near))?.optimum() {
                ends.push(self.descend(start.to_vec())?);
            }
        }
        Ok(ends
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .context("no restart lies within the bounds")?
            .1)
    }

    /// Gauss–Newton with a backtracking line search. Returns the last cost and point.
    fn descend(&self, mut point: Vec<f64>) -> Result<(f64, Vec<f64>)> {
        let mut residuals = self.residuals(&point)?;
        'descent: for _ in 0..ITERATIONS {
            let solution = Solver::Native.solve(&self.linearised(&point, &residuals)?)?;
            let Some(aim) = solution.optimum() else { break };
            for share in (0..HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
                let next: Vec<f64> =
                    point.iter().zip(aim).map(|(from, to)| from + share * (to - from)).collect();
                let there = self.residuals(&next)?;
                if squared(&there) < (1.0 - 1e-6) * squared(&residuals) - 1e-12 {
                    (point, residuals) = (next, there);
                    continue 'descent;
                }
            }
            break;
        }
        Ok((squared(&residuals), point))
    }

    fn residuals(&self, point: &[f64]) -> Result<Vec<f64>> {
        let (motion, mut miss) = (self.set.trajectory(point)?, self.weights.clone());
        self.problem.model().difference(motion.end(), &self.problem.goal().state, &mut miss);
        let zeta = pas_trust::zeta_of(self.problem.model(), &motion)?;
        let excess = PENALTY * ((zeta / self.zeta_max).sqrt() - 1.0).max(0.0);
        Ok(miss.iter().zip(&self.weights).map(|(miss, weight)| miss * weight).chain([excess]).collect())
    }

    /// The QP of one step, with the Jacobian by forward differences.
    fn linearised(&self, point: &[f64], residuals: &[f64]) -> Result<Program> {
        let mut jacobian = vec![vec![0.0; point.len()]; residuals.len()];
        for column in self.problem.model().states()..point.len() {
            let mut moved = point.to_vec();
            moved[column] += DIFFERENCE_STEP;
            for (row, there) in self.residuals(&moved)?.into_iter().enumerate() {
                jacobian[row][column] = (there - residuals[row]) / DIFFERENCE_STEP;
            }
        }
        let mut program = self.staying_near(point);
        for (slopes, residual) in jacobian.iter().zip(residuals) {
            program.add_square(0, slopes, pas_solve::dense::dot(slopes, point) - residual);
        }
        Ok(program)
    }

    fn staying_near(&self, point: &[f64]) -> Program {
        let mut program = self.rows.clone();
        point
            .iter()
            .enumerate()
            .for_each(|(index, value)| program.add_square(index, &[DAMPING], DAMPING * value));
        program
    }
}
