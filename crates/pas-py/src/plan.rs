//! One search, and its plan.

use std::sync::OnceLock;
use std::time::Duration;

use numpy::PyArray1;
use pas_io::plot::Plot;
use pas_plan::{Solution, Stats, Tracker, Waypoints};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Flat, Source};
use crate::errors::{Outcome, guarded, refuse, released};
use crate::interrupt::Watch;
use crate::options;
use crate::problem::Problem;

#[pyclass(frozen, module = "pas._native")]
pub struct Plan {
    pub solution: Solution,
    seed: u64,
    tracker: OnceLock<Tracker>,
}

#[derive(FromPyObject)]
pub enum Guess {
    Plan(Py<Plan>),
    Document(Source),
}

#[pyfunction]
pub fn plan(
    py: Python<'_>,
    problem: &Problem,
    keywords: &Bound<'_, PyDict>,
    guess: Option<Guess>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Plan> {
    let mut options = guarded(|| options::search(keywords))?;
    let watch = Watch::new(&options.cancel);
    released(py, || {
        options.guess = match guess {
            Some(Guess::Plan(plan)) => Some(Waypoints::from(plan.get().solution.trajectory())),
            Some(Guess::Document(source)) => Some(pas_io::read_guess(&source.open()?, problem.0.model())?),
            None => None,
        };
        let options = watch.reporting(options, progress);
        let outcome = pas_plan::plan(&problem.0, &options);
        watch.finish()?;
        Ok(Plan::new(outcome?, options.seed))
    })
}

impl Plan {
    pub fn new(solution: Solution, seed: u64) -> Self {
        Self { solution, seed, tracker: OnceLock::new() }
    }

    fn tracker(&self) -> Outcome<&Tracker> {
        if let Some(tracker) = self.tracker.get() {
            return Ok(tracker);
        }
        let tracker = self.solution.tracker().map_err(refuse)?;
        Ok(self.tracker.get_or_init(|| tracker))
    }
}

/// What a plan is beside its motion: the seed, the nanoseconds, the expansions, its segments' ends, and whether it
/// came from the guess.
type Record = (u64, u64, usize, Vec<usize>, bool);

#[pymethods]
impl Plan {
    /// The plan in a solution file, which must be valid.
    #[staticmethod]
    fn read(py: Python<'_>, problem: &Problem, source: Source, record: Option<Record>) -> PyResult<Self> {
        released(py, || {
            let (seed, nanoseconds, expansions, boundaries, used_guess) = record.unwrap_or_default();
            let mut stats = Stats::default();
            (stats.elapsed, stats.expansions) = (Duration::from_nanos(nanoseconds), expansions);
            let motion = pas_io::read_solution(&source.open()?, problem.0.model())?;
            Ok(Self::new(Solution::restore(&problem.0, &motion, &boundaries, stats, used_guess)?, seed))
        })
    }

    fn record(&self) -> Record {
        let (solution, stats) = (&self.solution, self.solution.stats());
        (
            self.seed,
            stats.elapsed.as_nanos() as u64,
            stats.expansions,
            solution.boundaries().into(),
            solution.used_guess(),
        )
    }

    fn problem(&self) -> Problem {
        Problem(self.solution.problem().clone())
    }

    fn duration(&self) -> f64 {
        self.solution.duration()
    }

    /// The states, and the actions.
    fn motion<'py>(&self, py: Python<'py>) -> [Flat<'py>; 2] {
        <[_; 2]>::from(self.solution.trajectory().as_flat()).map(|numbers| PyArray1::from_slice(py, numbers))
    }

    fn needs_feedback(&self, py: Python<'_>) -> PyResult<bool> {
        released(py, || Ok(self.solution.needs_feedback()))
    }

    /// The command's warning, if the continuous dynamics would miss the goal or break the margin.
    fn integration_warning(&self, py: Python<'_>) -> PyResult<Option<String>> {
        released(py, || {
            let solution = &self.solution;
            let gains = solution.needs_feedback().then(|| solution.gains()).transpose().map_err(refuse)?;
            let estimate =
                pas_plan::integration_error(solution.problem(), solution.trajectory(), gains.as_deref())?;
            Ok((!estimate.faults.is_empty()).then(|| estimate.to_string()))
        })
    }

    fn gains<'py>(&self, py: Python<'py>) -> PyResult<Flat<'py>> {
        Ok(PyArray1::from_vec(py, released(py, || Ok(self.tracker()?.gains().flatten().copied().collect()))?))
    }

    fn action<'py>(&self, py: Python<'py>, step: usize, state: Vec<f64>) -> PyResult<Flat<'py>> {
        guarded(|| Ok(PyArray1::from_vec(py, self.tracker()?.action(step, &state).map_err(refuse)?)))
    }

    fn file(&self, py: Python<'_>, gains: bool) -> PyResult<String> {
        released(py, || Ok(pas_io::solution_file(&self.solution, self.seed, gains)?))
    }

    fn csv(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(pas_io::plan_csv(self.solution.problem().model(), self.solution.trajectory())))
    }

    fn svg(&self, py: Python<'_>, animated: bool) -> PyResult<String> {
        released(py, || {
            let plot = Plot::of(&self.solution);
            Ok(if animated { plot.animated() } else { plot }.to_svg())
        })
    }

    /// The picture's main chart, as JSON.
    fn drawing(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(Plot::of(&self.solution).main_chart().to_json()))
    }
}
