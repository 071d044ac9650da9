//! The cartpole's swing-up (the paper's section V-C).

use std::f64::consts::PI;

use anyhow::Result;
use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
use pas_plan::{Goal, PaperSettings, Problem, Scene, Solver, robots};

use super::shape::{MANY_ROUNDS, Shape, shape};
use super::table::{Row, Table};
use super::trial::{Trial, Trials, beside_ompl};
use super::{Sweep, baselines, pictures};
use crate::ompl::Case;

const HALF_TRACK: f64 = 3.0;
/// The paper's "relaxed" track, which no plan comes near the end of.
const LONG_HALF_TRACK: f64 = 100.0;
/// The paper's budget. Most runs use all of it, so there are few.
const OMPL_SECONDS: f64 = 30.0;
const OMPL_TRIALS: u64 = 3;
const ZETA_MAXES: [f64; 8] = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];

/// Table II: expansions, depth, total, build and LP milliseconds, and residual.
const TABLE_II: [(Shape, [f64; 6]); 6] = [
    (shape(20, 0.75, 1), [41.5, 5.0, 1297.0, 8.1, 21.2, 0.016]),
    (shape(30, 1.5, 1), [5.5, 2.0, 184.0, 16.3, 18.8, 0.024]),
    (shape(10, 3.0, 1), [1.0, 1.0, 26.0, 19.0, 3.7, 0.001]),
    (shape(20, 3.0, 1), [1.5, 1.0, 44.0, 24.9, 6.9, 0.006]),
    (shape(20, 3.0, 5), [2.0, 1.5, 154.0, 88.6, 10.5, 0.003]),
    (shape(20, 4.0, 1), [1.0, 1.0, 42.0, 28.5, 6.5, 0.006]),
];
/// Horizons that are too short for the sets to reach far.
const POOR_SHAPES: [Shape; 2] = [shape(10, 0.15, 1), shape(10, 0.3, MANY_ROUNDS)];
/// The row that holds the preset's own settings.
const DEFAULT_ROW: usize = 3;

pub fn swing_up() -> Result<Problem> {
    let goal = Goal::new(&[0.0; 4]).with_weights(&[0.0, 1.0, 1.0, 1.0]).with_tolerance(0.1);
    let scene = Scene::new(&[-HALF_TRACK], &[HALF_TRACK], 0.0, Vec::new())?;
    Ok(Problem::new(robots::build("cartpole", &[])?, scene, &[0.0, PI, 0.0, 0.0], goal)?)
}

/// The sweep's options, with what all of its experiments share.
struct Experiments<'a> {
    sweep: &'a Sweep,
    problem: Problem,
    solver: Solver,
    trials: u64,
}

pub fn run(sweep: &Sweep, solver: Solver) -> Result<()> {
    let (problem, trials) = (swing_up()?, sweep.trials.unwrap_or(20));
    let experiments = Experiments { sweep, problem: problem.clone(), solver, trials };
    let table = experiments.table_two()?;
    baselines::run(sweep, &problem, solver, trials)?;
    experiments.tolerances()?;
    experiments.adaptive_trust()?;
    pictures::swing_up(sweep, &problem, solver)?;
    experiments.race_ompl(&table[DEFAULT_ROW])
}

/// Adds the three goal errors, as medians.
fn with_errors(row: Row, trials: &[Trial]) -> Row {
    row.figure("linear_error", trials.median(|trial| trial.linear_error))
        .figure("replay_error_before_repair", trials.median(|trial| trial.replay_error_before_repair))
        .figure("replay_error", trials.median(|trial| trial.replay_error))
}

impl Experiments<'_> {
    fn run(&self, label: &str, settings: &[PaperSettings]) -> Result<Vec<Vec<Trial>>> {
        let experiment = format!("cartpole-{}", label.to_lowercase().replace(' ', "-"));
        self.sweep.grid(label, settings, self.trials, |&settings, seed| {
            Trial::run(&self.problem, settings, self.solver, seed, Some((&self.sweep.out, &experiment)))
        })
    }

    fn table_two(&self) -> Result<Vec<Vec<Trial>>> {
        let (settings, out) = (TABLE_II.map(|row| row.0.settings(&self.problem)), &self.sweep.out);
        let results = self.run("Table II", &settings)?;
        let alone = |seed| Trial::run(&self.problem, settings[DEFAULT_ROW], self.solver, seed, None);
        self.sweep.report_crowding(&results[DEFAULT_ROW], alone)?;
        let rows = || TABLE_II.iter().zip(&results);

        let each_trial = rows()
            .flat_map(|(published, trials)| trials.iter().map(move |trial| trial_row(published.0, trial)));
        each_trial.collect::<Table>().save(out, "cartpole")?;
        let medians = rows().map(|(published, trials)| {
            let row = published.0.row().cell("solved", trials.tally());
            let columns = COLUMNS.iter().zip(published.1);
            columns.fold(row, |row, ((name, of), paper)| {
                row.figure(name, trials.median(*of)).cell(&format!("paper_{name}"), paper)
            })
        });
        medians.collect::<Table>().show(
            out,
            "cartpole-table2",
            "Table II: medians. Build and LP are the times of one",
        )?;
        let errors = rows().map(|(published, trials)| {
            let executable = trials
                .iter()
                .filter(|trial| trial.replay_error_before_repair <= self.problem.goal().tolerance);
            with_errors(published.0.row(), trials)
                .cell("reached_without_repair", format!("{}/{}", executable.count(), trials.len()))
                .figure("mean_repairs", trials.mean(|trial| trial.repairs))
        });
        errors.collect::<Table>().show(
            out,
            "cartpole-replay",
            "Table II's plans on a true replay: median goal errors",
        )?;
        self.draw_table_two(&results)?;
        Ok(results)
    }

    fn draw_table_two(&self, results: &[Vec<Trial>]) -> Result<()> {
        let names =
            TABLE_II.iter().map(|(row, _)| format!("{}, {}, {}", row.knots, row.horizon_s, row.cut_rounds));
        let rows = || {
            Axis::linear("M, T in seconds, cut rounds")
                .range(-0.5, 5.5)
                .ticks((0..).map(f64::from).zip(names.clone()))
        };
        let dots = |values: Vec<f64>| {
            Mark::dots((0..).map(f64::from).zip(values).map(|(row, value)| [row, value])).weight(9.0)
        };
        let ours = |of: Measure| dots(results.iter().map(|trials| trials.median(of)).collect());
        let charts = [0, 2, 5].map(|column| {
            let papers = dots(TABLE_II.iter().map(|row| row.1[column]).collect());
            Chart::new("", rows(), Axis::log(COLUMNS[column].0))
                .with(papers.color(Color::GREY).label("paper"))
                .with(ours(COLUMNS[column].1).label("ours"))
        });
        let errors = Chart::new("", rows(), Axis::log("goal error on replay"))
            .with(
                Mark::horizontal(self.problem.goal().tolerance)
                    .dashed()
                    .color(Color::GREY)
                    .label("tolerance"),
            )
            .with(
                ours(|trial| trial.replay_error_before_repair).color(Color::series(1)).label("before repair"),
            )
            .with(ours(|trial| trial.replay_error).label("after"));
        self.sweep.draw(
            "cartpole-table2",
            &Figure::grid("Table II: the swing-up", 2, charts.into_iter().chain([errors])),
        )
    }

    fn tolerances(&self) -> Result<()> {
        let mut rows = Vec::new();
        let mut charts = [("ms", [1.0, 3e3]), ("residual", [1e-4, 0.1])]
            .map(|(name, [low, high])| Chart::new("", Axis::log("ζmax"), Axis::log(name).range(low, high)));
        for (series, (cut_rounds, zeta_maxes)) in
            [(1, &ZETA_MAXES[..]), (MANY_ROUNDS, &[0.005, 0.05, 1.0])].into_iter().enumerate()
        {
            let settings = zeta_maxes.iter().map(|&zeta_max| {
                let mut settings = PaperSettings::published(self.problem.model());
                (settings.zeta_max, settings.cut_rounds) = (zeta_max, cut_rounds);
                settings
            });
            let results = self.run("zeta max", &settings.collect::<Vec<_>>())?;
            rows.extend(zeta_maxes.iter().zip(&results).map(|(zeta_max, trials)| {
                let row = (Row::default().cell("cut_rounds", cut_rounds).cell("zeta_max", zeta_max))
                    .cell("solved", trials.tally())
                    .figure("expansions", trials.median(|trial| trial.expansions))
                    .figure("ms", trials.median_ms())
                    .figure("residual", trials.median(|trial| trial.residual));
                with_errors(row, trials)
            }));
            for (chart, column) in charts.iter_mut().zip([2, 5]) {
                let points = zeta_maxes
                    .iter()
                    .zip(&results)
                    .map(|(&zeta_max, trials)| [zeta_max, trials.median(COLUMNS[column].1)]);
                let line = Mark::line(points).dotted().color(Color::series(series));
                *chart = chart.clone().with(line.label(format!("rounds of cuts: {cut_rounds}")));
            }
        }
        let title =
            "The tolerance, at M = 20 and T = 3 s. The paper: all solved, near 30 ms, residual 0.002 to 0.01";
        Table::from_iter(rows).show(&self.sweep.out, "cartpole-zeta", title)?;
        self.sweep
            .draw("cartpole-zeta", &Figure::grid("Median time and residual against the tolerance", 2, charts))
    }

    fn adaptive_trust(&self) -> Result<()> {
        let starts: Vec<Shape> = TABLE_II.iter().map(|row| row.0).chain(POOR_SHAPES).collect();
        let both = |shape: &Shape| {
            [false, true].map(|adaptive| {
                let mut settings = shape.settings(&self.problem);
                settings.adaptive = adaptive;
                settings
            })
        };
        let results = self.run("adaptive trust", &starts.iter().flat_map(both).collect::<Vec<_>>())?;
        let rows = starts.iter().zip(results.chunks(2)).map(|(shape, pair)| {
            ["fixed", "adaptive"].into_iter().zip(pair).fold(shape.row(), |row, (name, trials)| {
                row.cell(&format!("{name}_solved"), trials.tally())
                    .figure(&format!("{name}_expansions"), trials.mean(|trial| trial.expansions))
                    .figure(&format!("{name}_ms"), trials.mean(|trial| trial.plan_ms))
                    .figure(&format!("{name}_duration_s"), trials.mean(|trial| trial.duration_s))
            })
        });
        let title = "Adaptive trust, from each row of Table II and from two poor choices: means";
        rows.collect::<Table>().show(&self.sweep.out, "cartpole-adaptive", title)
    }

    fn race_ompl(&self, ours: &[Trial]) -> Result<()> {
        let Some(peer) = self.sweep.peer() else { return Ok(()) };
        let tracks = [HALF_TRACK, LONG_HALF_TRACK];
        let runs =
            self.sweep.grid("OMPL's RRT", &tracks, self.trials.min(OMPL_TRIALS), |&half_track, seed| {
                Ok(peer.run("rrt", OMPL_SECONDS, seed, &[Case::Cartpole { half_track }])?[0])
            })?;
        let rows = tracks
            .iter()
            .zip(&runs)
            .map(|(track, runs)| beside_ompl(Row::default().cell("rrt_half_track_m", track), ours, runs));
        let title = format!(
            "OMPL's RRT, given {OMPL_SECONDS} s. The paper's fails on our track, and is 15 to 20 times slower on a long one"
        );
        rows.collect::<Table>().show(&self.sweep.out, "cartpole-ompl", &title)
    }
}

type Measure = fn(&Trial) -> f64;

/// Ours for each of [`TABLE_II`]'s figures.
const COLUMNS: [(&str, Measure); 6] = [
    ("expansions", |trial| trial.expansions),
    ("depth", |trial| trial.segments),
    ("ms", |trial| if trial.solved { trial.plan_ms } else { f64::INFINITY }),
    ("build_ms", |trial| trial.build_ms),
    ("lp_ms", |trial| trial.lp_ms),
    ("residual", |trial| trial.residual),
];

fn trial_row(shape: Shape, trial: &Trial) -> Row {
    let row = (shape.row().cell("seed", trial.seed).cell("solved", u8::from(trial.solved)))
        .cell("expansions", trial.expansions)
        .cell("depth", trial.segments.max(0.0))
        .figure("plan_ms", trial.plan_ms)
        .figure("build_ms", trial.build_ms)
        .figure("lp_ms", trial.lp_ms)
        .figure("residual", trial.residual)
        .cell("repairs", trial.repairs);
    with_errors(row, std::slice::from_ref(trial))
}
