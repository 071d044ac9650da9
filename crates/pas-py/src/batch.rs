//! Many problems at once, each on one thread.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{guarded, released};
use crate::interrupt::Watch;
use crate::options::{self, Argument};
use crate::plan::Plan;
use crate::problem::Problem;

/// A plan or an exception for each problem, in order. `progress` hears how many have ended.
#[pyfunction]
pub fn plan_many(
    py: Python<'_>,
    problems: Vec<Py<Problem>>,
    workers: &Bound<'_, PyAny>,
    keywords: &Bound<'_, PyDict>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Vec<Py<PyAny>>> {
    let (workers, options) =
        guarded(|| Ok((Argument("workers", workers).threads()?, options::search(keywords)?)))?;
    let (next, ended) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        let mut results = Vec::new();
        while !options.cancel.is_cancelled() {
            let index = next.fetch_add(1, Relaxed);
            let Some(problem) = problems.get(index) else { break };
            results.push((index, guarded(|| Ok(pas_plan::plan(&problem.get().0, &options)?))));
            ended.fetch_add(1, Relaxed);
        }
        Ok(results)
    };
    let report = |py: Python<'_>| {
        progress.iter().try_for_each(|report| report.call1(py, (ended.load(Relaxed),)).map(drop))
    };
    let shares = released(py, || {
        let workers =
            if workers == 0 { thread::available_parallelism().map_or(1, usize::from) } else { workers };
        Ok(Watch::new(&options.cancel).supervise(workers.min(problems.len()), work, report)?)
    })?;
    let mut ordered: Vec<_> = problems.iter().map(|_| py.None()).collect();
    for (index, result) in shares.into_iter().flatten() {
        ordered[index] = match result {
            Ok(solution) => Plan::new(solution, options.seed).into_py_any(py)?,
            Err(error) => error.into_value(py).into_any(),
        };
    }
    Ok(ordered)
}
