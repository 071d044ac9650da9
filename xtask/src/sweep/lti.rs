//! The double integrator among discs (the paper's section V-B).

use std::f64::consts::PI;
use std::path::Path;

use anyhow::Result;
use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
use pas_plan::{PaperSettings, Solver};

use super::table::{Row, Table};
use super::trial::{Trial, Trials, beside_ompl, ompl_median_ms};
use super::{Sweep, pictures};
use crate::fields::{Field, RADIUS, SIDE};
use crate::ompl::Case;

const KNOTS: [usize; 4] = [5, 10, 15, 20];
const STEPS: [usize; 3] = [10, 20, 30];
/// Table I: discs, success in percent, expansions, milliseconds and segments, at M = 10 and N = 20.
const TABLE_I: [(usize, f64, f64, f64, f64); 9] = [
    (4, 100.0, 5.8, 9.6, 2.5),
    (8, 100.0, 10.5, 18.3, 3.0),
    (12, 100.0, 13.2, 32.5, 3.3),
    (16, 100.0, 20.0, 40.8, 3.8),
    (20, 100.0, 38.6, 66.5, 4.4),
    (25, 100.0, 59.8, 127.0, 4.9),
    (36, 92.0, 81.0, 305.0, 6.0),
    (48, 90.0, 112.0, 547.0, 5.0),
    (56, 82.0, 105.0, 552.0, 5.0),
];
/// The rows of Table I that the whole grid of M and N is run on.
const GRID_ROWS: usize = 6;
const OMPL_SECONDS: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
struct Configuration {
    knots: usize,
    steps: usize,
    discs: usize,
}

impl Configuration {
    fn of_table(discs: usize) -> Self {
        Self { knots: 10, steps: 20, discs }
    }

    fn trial(self, solver: Solver, seed: u64, out: Option<&Path>) -> Result<Trial> {
        let problem = Field::random(self.discs, seed).problem()?;
        let mut settings = PaperSettings::published(problem.model());
        (settings.knots, settings.steps) = (self.knots, self.steps);
        Trial::run(&problem, settings, solver, seed, out.zip(Some(&format!("lti-{}-discs", self.discs))))
    }

    fn row(self) -> Row {
        Row::default().cell("knots", self.knots).cell("steps", self.steps).cell("obstacles", self.discs)
    }
}

/// Every configuration's trials.
struct Results(Vec<(Configuration, Vec<Trial>)>);

impl Results {
    fn of(&self, wanted: Configuration) -> &[Trial] {
        self.0.iter().find(|(configuration, _)| *configuration == wanted).map_or(&[], |(_, trials)| trials)
    }

    fn of_table(&self, discs: usize) -> &[Trial] {
        self.of(Configuration::of_table(discs))
    }
}

pub fn run(sweep: &Sweep, solver: Solver) -> Result<()> {
    let trials = sweep.trials.unwrap_or(50);
    let (sparse, dense) = TABLE_I.split_at(GRID_ROWS);
    let pairs = KNOTS.into_iter().flat_map(|knots| STEPS.map(|steps| (knots, steps)));
    let grid = pairs.flat_map(|(knots, steps)| {
        sparse.iter().map(move |row| Configuration { knots, steps, discs: row.0 })
    });
    let configurations: Vec<_> = grid.chain(dense.iter().map(|row| Configuration::of_table(row.0))).collect();
    let results = sweep.grid("disc fields", &configurations, trials, |each, seed| {
        each.trial(solver, seed, Some(&sweep.out))
    })?;
    let results = Results(configurations.into_iter().zip(results).collect());
    sweep.report_crowding(results.of_table(20), |seed| {
        Configuration::of_table(20).trial(solver, seed, None)
    })?;

    save_trials(sweep, &results)?;
    show_grid(sweep, &results)?;
    show_table_one(sweep, &results)?;
    let rrt = race_ompl(sweep, &results, trials)?;
    draw_table_one(sweep, &results, rrt)?;
    dead_ends(sweep, solver, trials)?;
    pictures::planar(sweep, solver)
}

fn save_trials(sweep: &Sweep, results: &Results) -> Result<()> {
    let row = |configuration: &Configuration, trial: &Trial| {
        (configuration.row().cell("seed", trial.seed).cell("solved", u8::from(trial.solved)))
            .cell("expansions", trial.expansions)
            .cell("segments", trial.segments.max(0.0))
            .figure("plan_ms", trial.plan_ms)
            .figure("duration_s", trial.duration_s)
            .figure("length_m", trial.length_m)
    };
    let rows = results
        .0
        .iter()
        .flat_map(|(configuration, trials)| trials.iter().map(move |trial| row(configuration, trial)));
    rows.collect::<Table>().save(&sweep.out, "lti")
}

fn show_grid(sweep: &Sweep, results: &Results) -> Result<()> {
    let (mut rows, mut charts) = (Vec::new(), Vec::new());
    for steps in STEPS {
        let mut chart = Chart::new(format!("N = {steps}"), Axis::linear("discs"), Axis::log("median ms"));
        for (series, knots) in KNOTS.into_iter().enumerate() {
            let cells = TABLE_I[..GRID_ROWS]
                .iter()
                .map(|row| (row.0, results.of(Configuration { knots, steps, discs: row.0 })));
            let all: Vec<Trial> = cells.clone().flat_map(|(_, trials)| trials).copied().collect();
            let row = Row::default().cell("knots", knots).cell("steps", steps).cell("solved", all.tally());
            rows.push(
                cells
                    .clone()
                    .fold(row, |row, (discs, trials)| row.figure(&format!("ms_{discs}"), trials.median_ms())),
            );
            let line = Mark::line(cells.map(|(discs, trials)| [discs as f64, trials.median_ms()]));
            chart = chart.with(line.dotted().color(Color::series(series)).label(format!("M = {knots}")));
        }
        charts.push(chart);
    }
    let title = "Knots and steps: median time by the number of discs. The paper solves every trial";
    Table::from_iter(rows).show(&sweep.out, "lti-grid", title)?;
    sweep.draw("lti-grid", &Figure::grid("Planning time by knots M and steps N", 3, charts))
}

fn show_table_one(sweep: &Sweep, results: &Results) -> Result<()> {
    let rows = TABLE_I.map(|(discs, success, expansions, ms, segments)| {
        let trials = results.of_table(discs);
        (Row::default().cell("discs", discs))
            .figure("occupancy_%", 100.0 * discs as f64 * PI * (RADIUS / SIDE).powi(2))
            .figure("solved_%", trials.mean(|trial| 100.0 * f64::from(trial.solved)))
            .cell("paper_%", success)
            .figure("expansions", trials.mean(|trial| trial.expansions))
            .cell("paper_expansions", expansions)
            .figure("median_ms", trials.median_ms())
            .figure("mean_ms", trials.mean(|trial| trial.plan_ms))
            .cell("paper_ms", ms)
            .figure("segments", trials.mean(|trial| trial.segments))
            .cell("paper_segments", segments)
    });
    Table::from_iter(rows).show(
        &sweep.out,
        "lti-table1",
        "Table I: M = 10, N = 20. Expansions and segments are means",
    )
}

/// Runs OMPL's RRT on Table I's scenes, and returns its median time by the number of discs.
fn race_ompl(sweep: &Sweep, results: &Results, trials: u64) -> Result<Option<Vec<[f64; 2]>>> {
    let Some(peer) = sweep.peer() else { return Ok(None) };
    let counts = TABLE_I.map(|row| row.0);
    let runs = sweep.each("OMPL's RRT", &counts, |&discs| {
        let cases: Vec<_> = (0..trials).map(|seed| Case::Discs(Field::random(discs, seed).discs)).collect();
        peer.run("rrt", OMPL_SECONDS, 0, &cases)
    })?;
    let rows = counts.iter().zip(&runs).map(|(&discs, runs)| {
        beside_ompl(Row::default().cell("discs", discs), results.of_table(discs), runs)
    });
    let title = format!("OMPL's RRT, given {OMPL_SECONDS} s: medians. The paper's speed-up is 14 to 78");
    rows.collect::<Table>().show(&sweep.out, "lti-ompl", &title)?;
    Ok(Some(counts.iter().zip(&runs).map(|(&discs, runs)| [discs as f64, ompl_median_ms(runs)]).collect()))
}

fn draw_table_one(sweep: &Sweep, results: &Results, rrt: Option<Vec<[f64; 2]>>) -> Result<()> {
    let chart = |y: Axis, ours: fn(&[Trial]) -> f64, papers: [f64; 9]| {
        let line = |values: [f64; 9]| {
            Mark::line(TABLE_I.iter().zip(values).map(|(row, value)| [row.0 as f64, value])).dotted()
        };
        Chart::new("", Axis::linear("discs"), y)
            .with(line(papers).dashed().color(Color::GREY).label("paper"))
            .with(line(TABLE_I.map(|row| ours(results.of_table(row.0)))).label("ours"))
    };
    let rrt = rrt.map(|points| Mark::line(points).dotted().color(Color::series(1)).label("OMPL RRT"));
    let charts = [
        chart(Axis::log("ms"), Trials::median_ms, TABLE_I.map(|row| row.3)).with_all(rrt),
        chart(
            Axis::linear("solved, %"),
            |all| all.mean(|trial| 100.0 * f64::from(trial.solved)),
            TABLE_I.map(|row| row.1),
        ),
        chart(Axis::linear("expansions"), |all| all.mean(|trial| trial.expansions), TABLE_I.map(|row| row.2)),
        chart(Axis::linear("segments"), |all| all.mean(|trial| trial.segments), TABLE_I.map(|row| row.4)),
    ];
    sweep.draw("lti-table1", &Figure::grid("Table I: planning cost against occupancy", 2, charts))
}

fn dead_ends(sweep: &Sweep, solver: Solver, trials: u64) -> Result<()> {
    let scenes = [
        ("narrow passage", Field::narrow_passage().problem()?, 10),
        ("bug trap", Field::bug_trap().problem()?, 105),
    ];
    let results = sweep.grid("dead ends", &scenes, trials, |(name, problem, _), seed| {
        let experiment = format!("lti-{}", name.replace(' ', "-"));
        Trial::run(
            problem,
            PaperSettings::published(problem.model()),
            solver,
            seed,
            Some((&sweep.out, &experiment)),
        )
    })?;
    let rows = scenes.iter().zip(&results).map(|((name, _, expansions), trials)| {
        (Row::default().cell("scene", name).cell("solved", trials.tally()))
            .figure("expansions", trials.mean(|trial| trial.expansions))
            .cell("paper_expansions", expansions)
            .figure("median_ms", trials.median_ms())
            .figure("segments", trials.mean(|trial| trial.segments))
    });
    rows.collect::<Table>().show(&sweep.out, "lti-dead-ends", "Dead ends. The paper solves every trial")
}
