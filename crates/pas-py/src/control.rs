//! The controller.

use std::sync::{Mutex, PoisonError};

use numpy::PyArray1;
use pas_plan::{Command, Obstacle, Situation};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::convert::{Flat, Source};
use crate::errors::{guarded, released};
use crate::options;
use crate::problem::{Problem, changed_goal};

#[pyclass(frozen, module = "pas._native")]
pub struct Controller(Mutex<pas_plan::Controller>);

#[pymethods]
impl Controller {
    #[staticmethod]
    fn of(py: Python<'_>, problem: &Problem, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = guarded(|| options::control(keywords))?;
        released(py, || Ok(Self(Mutex::new(pas_plan::Controller::new(&problem.0, &options)))))
    }

    /// The status, the action, and the motion's states and actions. `write` makes a document of the obstacles.
    fn step<'py>(
        &self,
        state: Vec<f64>,
        obstacles: &Bound<'py, PyAny>,
        write: &Bound<'py, PyAny>,
        goal: (Option<Vec<f64>>, Option<f64>),
        desired: Option<Vec<f64>>,
    ) -> PyResult<(String, [Flat<'py>; 3])> {
        let plain = obstacles
            .cast::<PyList>()
            .ok()
            .and_then(|list| list.iter().map(|item| plain_obstacle(&item)).collect());
        let document: Option<Source> =
            if plain.is_some() { None } else { Some(write.call1((obstacles,))?.extract()?) };
        let Command { status, action, motion, .. } = released(write.py(), || {
            // The controller checks each motion afresh, so a panic in an earlier tick cannot make this one wrong.
            let mut controller = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let (mut situation, problem) = (Situation::default(), controller.problem());
            situation.obstacles = match document {
                Some(source) => pas_io::read_obstacles(&source.open()?, problem)?,
                None => plain.unwrap_or_default(),
            };
            situation.goal = (goal != (None, None)).then(|| changed_goal(problem, goal.0, goal.1));
            situation.desired = desired;
            Ok(controller.step(&state, situation)?)
        })?;
        let (states, actions) = motion.as_flat();
        Ok((
            status.to_string(),
            [&action, states, actions].map(|part| PyArray1::from_slice(write.py(), part)),
        ))
    }
}

/// A sphere or a box with at most a velocity, as a tracker gives them. Writing and parsing a crowd of these would take
/// longer than the tick. Anything else, right or wrong, is left to the file reader.
fn plain_obstacle(item: &Bound<'_, PyAny>) -> Option<Obstacle> {
    let (mut is_sphere, [mut center, mut size, mut velocity]) = (None, [const { None::<Vec<f64>> }; 3]);
    for (key, value) in item.cast::<PyDict>().ok()? {
        match key.extract::<&str>().ok()? {
            "type" => {
                is_sphere = Some(
                    ["box", "sphere"].iter().position(|name| value.extract::<&str>().ok() == Some(name))?
                        == 1,
                )
            }
            "center" => center = Some(value.extract().ok()?),
            "size" => size = Some(value.extract().ok()?),
            "velocity" => velocity = Some(value.extract().ok()?),
            _ => return None,
        }
    }
    let still = match (is_sphere?, &size?[..]) {
        (true, &[radius]) => Obstacle::sphere(&center?, radius),
        (true, _) => return None,
        (false, size) => Obstacle::cuboid(&center?, size),
    };
    Some(velocity.iter().fold(still, |still, velocity| still.with_velocity(velocity)))
}
