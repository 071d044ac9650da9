//! A robot.

use numpy::PyArray1;
use pyo3::prelude::*;

use crate::convert::{Flat, Source};
use crate::errors::{guarded, refuse, released};

#[pyclass(frozen, module = "pas._native")]
pub struct Model(pub pas_plan::Model);

#[pymethods]
impl Model {
    /// Reads a model file.
    #[staticmethod]
    fn read(py: Python<'_>, source: Source, parameters: Vec<(String, f64)>) -> PyResult<Self> {
        let overrides: Vec<_> = parameters.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        released(py, || Ok(Self(pas_io::read_model(&source.open()?, &overrides)?)))
    }

    /// Reads the keys of a problem's robot that say which robot it is.
    #[staticmethod]
    fn read_entry(py: Python<'_>, source: Source) -> PyResult<Self> {
        released(py, || Ok(Self(pas_io::read_robot_entry(&source.open()?)?)))
    }

    fn entry(&self) -> String {
        pas_io::robot_entry_json(&self.0)
    }

    fn file(&self) -> Option<String> {
        pas_io::model_yaml(&self.0)
    }

    fn name(&self) -> &str {
        &self.0.spec().name
    }

    fn dt(&self) -> f64 {
        self.0.dt()
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.0.spec().parameters.clone()
    }

    /// The names of the states, and of the actions.
    fn names(&self) -> [Vec<&str>; 2] {
        [&self.0.spec().states, &self.0.spec().actions]
            .map(|list| list.iter().map(|item| &*item.name).collect())
    }

    fn step<'py>(&self, py: Python<'py>, state: Vec<f64>, action: Vec<f64>) -> PyResult<Flat<'py>> {
        guarded(|| {
            let (nx, nu) = (self.0.states(), self.0.actions());
            if (state.len(), action.len()) != (nx, nu) {
                return Err(refuse(format_args!("a {} has {nx} state and {nu} action numbers", self.name())));
            }
            let mut next = vec![0.0; nx];
            self.0.step(&state, &action, &mut next);
            Ok(PyArray1::from_vec(py, next))
        })
    }
}

/// Each built-in robot's name and summary.
#[pyfunction]
pub fn robots() -> Vec<(&'static str, &'static str)> {
    pas_plan::robots::all().iter().map(|entry| (entry.name, entry.summary)).collect()
}
