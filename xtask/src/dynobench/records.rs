//! The published results, from `records.csv`.

use anyhow::{Result, bail};

pub const CREDIT: &str = "\
Dynobench (MIT) is by Joaquim Ortiz-Haro, Wolfgang Hönig and others. The record is the best solution \
published with it. The iDb-A* figures are medians from its authors' 2024 results table, measured on another \
machine (a Core i9-14900KF) and rounded up to 0.1 s. They leave out the offline generation of motion \
primitives. The iDb-RRT times are from arXiv 2403.10745, also from another machine.";

#[derive(Clone, Debug)]
pub struct Record {
    pub problem: String,
    /// The shortest published duration, in seconds.
    pub best: f64,
    /// The milliseconds to iDb-A*'s first plan, and that plan's duration.
    pub idbastar: [f64; 2],
    /// The same for iDb-RRT, where it is published.
    pub idbrrt: Option<[f64; 2]>,
}

pub fn all() -> Result<Vec<Record>> {
    include_str!("records.csv").lines().skip(1).map(parse).collect()
}

fn parse(line: &str) -> Result<Record> {
    let [problem, best, astar_s, astar_duration, rrt_s, rrt_duration] =
        line.split(',').collect::<Vec<_>>()[..]
    else {
        bail!("the record `{line}` does not have six fields");
    };
    let point =
        |seconds: &str, duration: &str| anyhow::Ok([seconds.parse::<f64>()? * 1e3, duration.parse()?]);
    let idbrrt = (!rrt_s.is_empty()).then(|| point(rrt_s, rrt_duration)).transpose()?;
    Ok(Record {
        problem: problem.into(),
        best: best.parse()?,
        idbastar: point(astar_s, astar_duration)?,
        idbrrt,
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn there_are_43_and_no_first_plan_beats_its_record() {
        let records = super::all().unwrap();
        assert_eq!(records.len(), 43);
        assert!(records.iter().all(|record| record.best <= record.idbastar[1]));
    }
}
