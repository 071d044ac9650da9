//! Several robots, and their plans.

use std::time::Duration;

use numpy::PyArray1;
use pas_io::plot::FleetPlot;
use pas_plan::{CheckOptions, FleetSolution, Stats};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Flat, Source};
use crate::errors::{guarded, refuse, released};
use crate::interrupt::Watch;
use crate::options;
use crate::problem::Problem;

#[pyclass(frozen, module = "pas._native")]
pub struct Fleet(pas_plan::Fleet);

#[derive(IntoPyObject)]
pub enum Scenario {
    One(Problem),
    Fleet(Fleet),
}

/// A problem, or a fleet if the document has several robots.
#[pyfunction]
pub fn read_scenario(py: Python<'_>, source: Source) -> PyResult<Scenario> {
    released(py, || {
        Ok(match pas_io::read_scenario(&source.open()?)? {
            pas_io::Scenario::One(problem) => Scenario::One(Problem(problem)),
            pas_io::Scenario::Fleet(fleet) => Scenario::Fleet(Fleet(fleet)),
        })
    })
}

#[pymethods]
impl Fleet {
    fn file(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(pas_io::fleet_json(&self.0)))
    }

    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn robots(&self) -> Vec<Problem> {
        self.0.robots().iter().cloned().map(Problem).collect()
    }

    fn plan(
        &self,
        py: Python<'_>,
        keywords: &Bound<'_, PyDict>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<FleetPlan> {
        let options = guarded(|| options::search(keywords))?;
        let watch = Watch::new(&options.cancel);
        released(py, || {
            let options = watch.reporting(options, progress);
            let outcome = pas_plan::plan_fleet(&self.0, &options);
            watch.finish()?;
            Ok(FleetPlan { solution: outcome?, seed: options.seed })
        })
    }

    /// The plans in a solution file, which must be valid, with their seed and their nanoseconds of planning.
    fn restore(&self, py: Python<'_>, source: Source, record: (u64, u64)) -> PyResult<FleetPlan> {
        released(py, || {
            let ((plans, gains), mut stats) =
                (pas_io::read_fleet_solution(&source.open()?, &self.0)?, Stats::default());
            stats.elapsed = Duration::from_nanos(record.1);
            Ok(FleetPlan { solution: FleetSolution::restore(&self.0, plans, &gains, stats)?, seed: record.0 })
        })
    }

    /// A solution's faults.
    fn check(
        &self,
        py: Python<'_>,
        solution: Source,
        tolerance: f64,
        action_tolerance: Option<f64>,
        open_loop: bool,
    ) -> PyResult<Vec<String>> {
        released(py, || {
            let (plans, gains) = match pas_io::read_fleet_solution(&solution.open()?, &self.0) {
                Err(fault @ pas_io::Error::Unpaired { .. }) => return Ok(vec![fault.to_string()]),
                other => other?,
            };
            let mut options = CheckOptions::default();
            (options.tolerance, options.action_tolerance) = (tolerance, action_tolerance);
            let faults =
                pas_plan::check_fleet(&self.0, &plans, if open_loop { &[] } else { &gains }, &options)?;
            Ok(faults.iter().map(|(robot, fault)| format!("robot {robot}: {fault}")).collect())
        })
    }
}

#[pyclass(frozen, module = "pas._native")]
pub struct FleetPlan {
    solution: FleetSolution,
    seed: u64,
}

#[pymethods]
impl FleetPlan {
    fn fleet(&self) -> Fleet {
        Fleet(self.solution.fleet().clone())
    }

    /// The seed, and the nanoseconds of planning.
    fn record(&self) -> (u64, u64) {
        (self.seed, self.solution.stats().elapsed.as_nanos() as u64)
    }

    /// Each robot's states and actions.
    fn motions<'py>(&self, py: Python<'py>) -> Vec<[Flat<'py>; 2]> {
        let plans = self.solution.trajectories().iter();
        plans
            .map(|plan| <[_; 2]>::from(plan.as_flat()).map(|numbers| PyArray1::from_slice(py, numbers)))
            .collect()
    }

    fn needs_feedback(&self, py: Python<'_>) -> PyResult<Vec<bool>> {
        released(py, || Ok(self.solution.needs_feedback().collect()))
    }

    fn gains<'py>(&self, py: Python<'py>) -> PyResult<Vec<Flat<'py>>> {
        let all = released(py, || self.solution.gains().map_err(refuse))?;
        Ok(all.into_iter().map(|gains| PyArray1::from_vec(py, gains)).collect())
    }

    fn file(&self, py: Python<'_>, gains: bool) -> PyResult<String> {
        released(py, || Ok(pas_io::fleet_solution_file(&self.solution, self.seed, gains)?))
    }

    fn svg(&self, py: Python<'_>, animated: bool) -> PyResult<String> {
        released(py, || {
            let plot = FleetPlot::of(&self.solution);
            Ok(if animated { plot.animated() } else { plot }.to_svg())
        })
    }

    /// The picture's main chart, as JSON.
    fn drawing(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(FleetPlot::of(&self.solution).scene_chart().to_json()))
    }
}
