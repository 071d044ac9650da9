//! A problem, and the check of any plan against it.

use pas_plan::{CheckOptions, Goal};
use pyo3::prelude::*;

use crate::convert::Source;
use crate::errors::released;
use crate::model::Model;

#[pyclass(frozen, module = "pas._native")]
pub struct Problem(pub pas_plan::Problem);

/// The problem's goal with another state or tolerance.
pub fn changed_goal(problem: &pas_plan::Problem, state: Option<Vec<f64>>, tolerance: Option<f64>) -> Goal {
    let mut goal = problem.goal().clone();
    goal.state = state.unwrap_or(goal.state);
    goal.tolerance = tolerance.unwrap_or(goal.tolerance);
    goal
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(py: Python<'_>, source: Source, recover: bool) -> PyResult<Self> {
        let read = if recover { pas_io::read_recovering_problem } else { pas_io::read_problem };
        released(py, || Ok(Self(read(&source.open()?)?)))
    }

    fn file(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(pas_io::problem_json(&self.0)))
    }

    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    fn model(&self) -> Model {
        Model(self.0.model().clone())
    }

    /// The start, the goal and its tolerance.
    fn ends(&self) -> (Vec<f64>, Vec<f64>, f64) {
        (self.0.start().into(), self.0.goal().state.clone(), self.0.goal().tolerance)
    }

    /// The same robot and scene, which are shared, between other ends.
    fn replace(
        &self,
        py: Python<'_>,
        start: Option<Vec<f64>>,
        goal: Option<Vec<f64>>,
        goal_tolerance: Option<f64>,
        recover: bool,
    ) -> PyResult<Self> {
        released(py, || {
            let (old, goal) = (&self.0, changed_goal(&self.0, goal, goal_tolerance));
            let start = start.as_deref().unwrap_or(old.start());
            let build = if recover || start == old.start() {
                pas_plan::Problem::recovering
            } else {
                pas_plan::Problem::new
            };
            let new = build(old.model().clone(), old.scene().clone(), start, goal)?;
            Ok(Self(old.name().into_iter().fold(new, pas_plan::Problem::with_name)))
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
            let (plan, gains) = match pas_io::read_solution_with_gains(&solution.open()?, self.0.model()) {
                Err(fault @ pas_io::Error::Unpaired { .. }) => return Ok(vec![fault.to_string()]),
                other => other?,
            };
            let mut options = CheckOptions::default();
            (options.tolerance, options.action_tolerance) = (tolerance, action_tolerance);
            options.gains = gains.filter(|_| !open_loop);
            Ok(pas_plan::check_with(&self.0, &plan, &options)?.iter().map(ToString::to_string).collect())
        })
    }
}
