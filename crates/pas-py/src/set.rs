//! A plan's set.

use numpy::PyArray1;
use pas_plan::{Cost, Motion, Query, Solver, Trust};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Flat, Source};
use crate::errors::{guarded, refuse, released};
use crate::interrupt::Watch;
use crate::options::{self, Argument};
use crate::plan::Plan;
use crate::problem::{Problem, changed_goal};

#[pyclass(frozen, module = "pas._native")]
pub struct PlanSet(pas_plan::PlanSet);

#[derive(FromPyObject)]
enum Minimise {
    Named(String),
    /// The reference, the states' weights and the actions'.
    Quadratic(Vec<f64>, Vec<f64>, Vec<f64>),
}

/// The motions' γ, states, actions and ζ.
fn stacked(py: Python<'_>, motions: Vec<Motion>) -> [Flat<'_>; 4] {
    let parts: [fn(&Motion) -> &[f64]; 4] = [
        |motion| &motion.gamma,
        |motion| motion.trajectory.as_flat().0,
        |motion| motion.trajectory.as_flat().1,
        |motion| std::slice::from_ref(&motion.zeta),
    ];
    parts.map(|part| PyArray1::from_iter(py, motions.iter().flat_map(part).copied()))
}

#[pymethods]
impl PlanSet {
    #[staticmethod]
    fn of(py: Python<'_>, plan: &Plan) -> PyResult<Self> {
        released(py, || Ok(Self(plan.solution.set()?.clone())))
    }

    #[staticmethod]
    fn read(py: Python<'_>, source: Source) -> PyResult<Self> {
        released(py, || Ok(Self(pas_io::read_set(&source.open()?)?)))
    }

    fn file(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(pas_io::set_json(&self.0)?))
    }

    fn problem(&self) -> Problem {
        Problem(self.0.problem().clone())
    }

    /// The plan's steps, and the length of γ.
    fn size(&self) -> (usize, usize) {
        (self.0.plan().len(), self.0.action_set().dimension())
    }

    /// The kind of promise, its ε and δ, ζmax, and whether that is proved of every point.
    fn trust(&self) -> (&'static str, Option<f64>, Option<f64>, f64, bool) {
        let (kind, epsilon, delta) = match self.0.trust() {
            Trust::Exact => ("exact", None, None),
            Trust::Guaranteed { epsilon, delta } => ("guaranteed", Some(epsilon), Some(delta)),
            _ => ("cut", None, None),
        };
        (kind, epsilon, delta, self.0.zeta_max(), self.0.is_proved())
    }

    fn query(
        &self,
        py: Python<'_>,
        start: (usize, Option<Vec<f64>>),
        goal: (Option<Vec<f64>>, Option<f64>),
        cost: Minimise,
        obstacles: Option<Source>,
        timeout: &Bound<'_, PyAny>,
    ) -> PyResult<Plan> {
        let timeout = guarded(|| Argument("timeout", timeout).limit())?;
        released(py, || {
            let (mut query, problem) = (Query::default(), self.0.problem());
            ((query.step, query.start), query.timeout) = (start, timeout);
            query.goal = Some(changed_goal(problem, goal.0, goal.1)).filter(|goal| goal != problem.goal());
            query.cost = match cost {
                Minimise::Named(name) if name == "deviation" => Cost::Deviation,
                Minimise::Named(name) if name == "effort" => Cost::Effort,
                Minimise::Named(name) => {
                    return Err(refuse(format_args!(
                        "cost is {name:?}; use deviation, effort or a Quadratic"
                    )));
                }
                Minimise::Quadratic(reference, state_weights, action_weights) => {
                    Cost::Quadratic { reference, state_weights, action_weights }
                }
            };
            if let Some(source) = obstacles {
                query.obstacles = pas_io::read_obstacles(&source.open()?, problem)?;
            }
            Ok(Plan::new(self.0.replan(&query)?.solution, 0))
        })
    }

    /// A, b, the states and actions at γ = 0, and their maps.
    fn halfspaces<'py>(&self, py: Python<'py>) -> PyResult<[Flat<'py>; 6]> {
        let parts = released(py, || {
            let set = self.0.try_export()?;
            let flat = |maps: Vec<Vec<Vec<f64>>>| maps.into_iter().flatten().flatten().collect();
            Ok([
                set.a.concat(),
                set.b,
                set.states.concat(),
                set.actions.concat(),
                flat(set.state_maps),
                flat(set.action_maps),
            ])
        })?;
        Ok(parts.map(|part| PyArray1::from_vec(py, part)))
    }

    fn sample<'py>(&self, py: Python<'py>, count: usize, seed: u64) -> PyResult<[Flat<'py>; 4]> {
        Ok(stacked(py, released(py, || Ok(self.0.sample(count, seed)?))?))
    }

    fn project<'py>(&self, py: Python<'py>, target: Vec<f64>, weights: Vec<f64>) -> PyResult<[Flat<'py>; 4]> {
        Ok(stacked(py, vec![released(py, || Ok(self.0.project(&target, &weights, Solver::Native)?))?]))
    }

    fn outline<'py>(
        &self,
        py: Python<'py>,
        step: usize,
        axes: [usize; 2],
        corners: usize,
    ) -> PyResult<Flat<'py>> {
        Ok(PyArray1::from_vec(py, released(py, || Ok(self.0.outline(step, axes, corners)?.concat()))?))
    }

    fn guarantee(&self, py: Python<'_>, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = guarded(|| options::trust(keywords))?;
        released(py, || {
            let mut sets =
                Watch::new(&options.cancel).supervise(1, || Ok(self.0.guarantee(&options)?), |_| Ok(()))?;
            Ok(Self(sets.remove(0)))
        })
    }
}
