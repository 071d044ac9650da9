//! The Dynobench results as Markdown, CSV and plots.

use std::fs;

use pas_io::chart::{Axis, Chart, Color, Figure, Mark};

use super::records::{CREDIT, Record};
use crate::stats::{geometric_mean, median};
use crate::trials::Trial;

/// One problem's runs. A run without a plan counts as infinite in the medians.
pub struct Row {
    pub record: Record,
    pub trials: Vec<Trial>,
}

impl Row {
    /// The median time to the first plan.
    pub fn ms(&self) -> f64 {
        median(self.trials.iter().map(Trial::first_ms))
    }

    fn duration(&self) -> f64 {
        median(self.trials.iter().map(|trial| trial.duration))
    }

    fn solved(&self) -> usize {
        self.trials.iter().filter(|trial| trial.solved()).count()
    }
}

/// The runs solved, and geometric means over the problems solved in most of their runs.
fn summary(rows: &[Row]) -> String {
    let solved = || rows.iter().filter(|row| row.ms().is_finite());
    format!(
        "{} of {} runs solved. Over the {} of {} problems with a median, the first plan comes {:.1} times as fast as \
         iDb-A*'s, and the final plan is {:.2} times the record (geometric means).",
        rows.iter().map(Row::solved).sum::<usize>(),
        rows.iter().map(|row| row.trials.len()).sum::<usize>(),
        solved().count(),
        rows.len(),
        geometric_mean(solved().map(|row| row.record.idbastar[0] / row.ms())),
        geometric_mean(solved().map(|row| row.duration() / row.record.best)),
    )
}

pub fn table(rows: &[Row]) -> String {
    let mut text = "| problem | solved | first plan (ms) | duration (s) | iDb-A* (ms) | iDb-A* first plan (s) | iDb-RRT (ms) | record (s) |\n".to_owned();
    text += "|---|--:|--:|--:|--:|--:|--:|--:|\n";
    for row in rows {
        let Record { problem, best, idbastar: [astar_ms, astar_duration], idbrrt } = &row.record;
        let rrt = idbrrt.map(|[ms, _]| format!("{ms:.0}")).unwrap_or_default();
        let ours = format!("{}/{} | {:.2} | {:.2}", row.solved(), row.trials.len(), row.ms(), row.duration());
        text += &format!("| {problem} | {ours} | {astar_ms:.0} | {astar_duration} | {rrt} | {best} |\n");
    }
    let memory = peak_megabytes()
        .map(|peak| format!(" The process's memory peaked at {peak:.0} MB."))
        .unwrap_or_default();
    format!("{text}\n{}{memory}\n\n{CREDIT}\n", summary(rows))
}

/// The most resident memory so far, where Linux tells it.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}

pub fn forms(forms: &[(&str, Vec<Row>)]) -> String {
    let line = |(name, rows): &(&str, Vec<Row>)| {
        let failed = rows.iter().filter(|row| row.solved() < row.trials.len());
        let failed: String =
            failed.map(|row| format!(" {}: {} solved.", row.record.problem, row.solved())).collect();
        format!("- {name}: {}{failed}\n", summary(rows))
    };
    let lines: String = forms.iter().filter(|(_, rows)| !rows.is_empty()).map(line).collect();
    format!("Transformed problems, against the originals' published figures:\n\n{lines}")
}

pub fn threads(one: &[Row], two: &[Row]) -> String {
    let mut text =
        "| problem | one thread (ms) | two threads (ms) | speed-up |\n|---|--:|--:|--:|\n".to_owned();
    let pairs = || one.iter().zip(two).map(|(one, two)| (&one.record.problem, one.ms(), two.ms()));
    text.extend(
        pairs()
            .map(|(problem, one, two)| format!("| {problem} | {one:.2} | {two:.2} | {:.2} |\n", one / two)),
    );
    let speed_up = geometric_mean(pairs().map(|(_, one, two)| one / two).filter(|ratio| ratio.is_normal()));
    format!("{text}\nTwo threads are {speed_up:.2} times as fast as one (geometric mean of the medians).\n")
}

pub fn csv(rows: &[Row]) -> String {
    let mut text = "problem,seed,solved,first_plan_ms,duration_s,format\n".to_owned();
    for Row { record, trials } in rows {
        for (seed, trial) in trials.iter().enumerate() {
            let figures = if trial.solved() {
                format!("1,{},{}", trial.first_ms(), trial.duration)
            } else {
                "0,,".into()
            };
            text += &format!("{},{seed},{figures},1\n", record.problem);
        }
    }
    text
}

/// For each problem, every run's best duration so far against time, and the published points.
pub fn figure(rows: &[Row]) -> Figure {
    let chart = |Row { record, trials }: &Row| {
        let ours = trials.iter().filter(|trial| trial.solved()).flat_map(|trial| {
            let ends = trial.costs.iter().skip(1).map(|next| next[0]).chain([trial.ms]);
            let stairs =
                trial.costs.iter().zip(ends).flat_map(|(&[ms, cost], end)| [[ms, cost], [end, cost]]);
            [Mark::dots(trial.costs.first().copied()).label("PAS"), Mark::line(stairs).weight(0.9)]
        });
        Chart::new(&record.problem, Axis::log("planning time (ms)"), Axis::linear("duration (s)"))
            .with_all(ours)
            .with(Mark::dots([record.idbastar]).color(Color::series(1)).weight(8.0).label("iDb-A*"))
            .with_all(
                record
                    .idbrrt
                    .map(|point| Mark::dots([point]).color(Color::series(2)).weight(8.0).label("iDb-RRT")),
            )
            .with(Mark::horizontal(record.best).color(Color::GREY).dashed().label("record"))
    };
    Figure::grid(
        "Dynobench: plan duration against planning time (published points are from another machine)",
        3,
        rows.iter().map(chart),
    )
}
