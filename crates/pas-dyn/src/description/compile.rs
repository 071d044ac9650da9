//! From a description to a robot's facts and its traced equations.

use super::bodies::add_shape;
use super::scope::{Scope, child};
use super::tokens::{complaint, quoted, suggestion};
use super::{Description, MAX_CONSTRAINTS, MAX_SUBSTEPS, MAX_WORK, Variable};
use crate::kernels::Equations;
use crate::trace::{Program, Traced, recording};
use crate::{Coordinate, Kind, MAX_BODIES, MAX_COMPONENTS, ModelError, Spec};

pub(crate) struct Compilation {
    pub spec: Spec,
    pub equations: Equations,
    /// For each body, the index of its placement among the equations'.
    pub placements: Vec<usize>,
    /// A value for each of the description's constraints.
    pub constraints: Program,
    /// For each system, the values that are all positive where its matrix is positive definite.
    pub pivots: Vec<Program>,
}

impl Compilation {
    /// `overrides` replace the defaults of parameters, or `dt`.
    pub fn new(description: &Description, overrides: &[(&str, f64)]) -> Result<Self, ModelError> {
        check_counts(description)?;
        let parameters = parameters(description, overrides)?;
        let compilation = recording(true, || Self::trace(description, parameters)).0?;
        compilation.spec.validate(description.states.len(), description.actions.len())?;
        Ok(compilation)
    }

    fn trace(description: &Description, parameters: Vec<(String, f64)>) -> Result<Self, ModelError> {
        let scope = scope(description, &parameters[1..])?;
        let states = coordinates(&scope, "states", &description.states)?;
        let actions = coordinates(&scope, "actions", &description.actions)?;
        let mut spec = Spec::new(&description.name, parameters[0].1, states, actions);
        spec.parameters.clone_from(&parameters);

        let mut work = Work::new(&spec);
        let derivative = Traced::program_so_far(&rates(&scope, description)?);
        work.add("dynamics", &derivative, 4 * description.substeps)?;
        let excesses = description.constraints.iter().enumerate();
        let excesses = excesses.map(|(i, text)| scope.excess(&format!("constraints[{i}]"), text));
        let constraints = Traced::program_so_far(&excesses.collect::<Result<Vec<_>, _>>()?);
        work.add("constraints", &constraints, 1)?;

        let (mut poses, mut placements) = (Vec::new(), Vec::new());
        for (index, shape) in description.bodies.iter().enumerate() {
            let key = format!("bodies[{index}]");
            let pose = add_shape(&mut spec, &scope, &key, shape)?;
            pose.iter().try_for_each(|pose| work.add(&key, pose, 1))?;
            if spec.bodies.len() > MAX_BODIES {
                return Err(complaint(
                    &key,
                    "one too many",
                    format!("use at most {MAX_BODIES} convex bodies"),
                ));
            }
            poses.push(pose);
            placements.resize(spec.bodies.len(), index);
        }

        let mut pivots = Vec::new();
        for (index, values) in scope.pivots.iter().enumerate() {
            let key = format!("solve[{index}].matrix");
            if values.iter().filter_map(|pivot| pivot.constant()).any(|pivot| pivot <= 0.0 || pivot.is_nan())
            {
                return Err(complaint(
                    &key,
                    "not positive definite",
                    "check its signs, and the masses and inertias in it",
                ));
            }
            pivots.push(Traced::program_so_far(values));
        }
        let (integrator, substeps) = (description.integrator, description.substeps);
        let equations = Equations { derivative, integrator, substeps, placements: poses };
        Ok(Self { spec, equations, placements, constraints, pivots })
    }
}

/// The program for a running cost. It may use the robot's states, actions and parameters, and the names that
/// its description defines.
pub(crate) fn running_cost(
    spec: &Spec,
    description: Option<&Description>,
    text: &str,
) -> Result<Program, ModelError> {
    const KEY: &str = "running_cost";
    let trace = || {
        let scope = match description {
            Some(description) => scope(description, &spec.parameters[1..])?,
            None => {
                let [states, actions] =
                    [&spec.states, &spec.actions].map(|list| list.iter().map(|c| c.name.as_str()));
                inputs(states, actions, &spec.parameters)?
            }
        };
        Ok(Traced::program_so_far(&[scope.value(KEY, text)?]))
    };
    let program = recording::<Result<_, ModelError>>(true, trace).0?;
    Work::new(spec).add(KEY, &program, 1)?;
    Ok(program)
}

/// What compiling has cost so far, as [`MAX_WORK`] counts it.
struct Work {
    columns: usize,
    total: usize,
}

impl Work {
    fn new(spec: &Spec) -> Self {
        Self { columns: spec.states.len() + spec.actions.len(), total: 0 }
    }

    fn add(&mut self, key: &str, program: &Program, evaluations: usize) -> Result<(), ModelError> {
        let (operations, factor) = (program.ops.len(), self.columns.max(evaluations));
        self.total += operations * factor;
        if self.total > MAX_WORK {
            let fix = format!(
                "its {operations} operations count {factor} times each, which takes the model over the limit of {MAX_WORK}"
            );
            return Err(complaint(key, "too large", fix));
        }
        Ok(())
    }
}

fn check_counts(description: &Description) -> Result<(), ModelError> {
    let Description { states, actions, constraints, bodies, systems, substeps, .. } = description;
    if !(1..=MAX_SUBSTEPS).contains(substeps) {
        return Err(ModelError::invalid("substeps", substeps, format!("use 1 to {MAX_SUBSTEPS}")));
    }
    for (key, count, least, most) in [
        ("states", states.len(), 1, MAX_COMPONENTS),
        ("actions", actions.len(), 1, MAX_COMPONENTS),
        ("constraints", constraints.len(), 0, MAX_CONSTRAINTS),
        ("bodies", bodies.len(), 0, MAX_BODIES),
        ("solve", systems.len(), 0, MAX_COMPONENTS),
    ] {
        if !(least..=most).contains(&count) {
            return Err(complaint(key, &format!("{count} long"), format!("list {least} to {most} entries")));
        }
    }
    let of_kind = |kind| (0..states.len()).filter(|&i| states[i].kind == kind).collect::<Vec<_>>();
    if let Some((_, i)) =
        of_kind(Kind::Position).into_iter().enumerate().find(|&(axis, i)| i != axis || i > 2)
    {
        return Err(complaint(
            &format!("states[{i}]"),
            "a position",
            "put at most 3 positions, first in the state",
        ));
    }
    match of_kind(Kind::Quaternion)[..] {
        [] => Ok(()),
        [first, _, _, last] if last == first + 3 => Ok(()),
        [first, ..] => Err(complaint(
            &format!("states[{first}]"),
            "part of a quaternion",
            "have one, as four states in a row: x, y, z, w",
        )),
    }
}

/// `dt` and then the description's parameters, after the overrides.
fn parameters(
    description: &Description,
    overrides: &[(&str, f64)],
) -> Result<Vec<(String, f64)>, ModelError> {
    if description.parameters.iter().any(|(name, _)| name == "dt") {
        return Err(complaint(
            "parameters.dt",
            "in the model",
            "give the time step as the model's own key `dt`",
        ));
    }
    let mut values = [&[("dt".to_owned(), description.dt)], &description.parameters[..]].concat();
    let places: std::collections::HashMap<_, _> =
        description.parameters.iter().map(|(name, _)| name.as_str()).zip(1..).chain([("dt", 0)]).collect();
    for &(name, value) in overrides {
        let Some(&place) = places.get(name) else {
            let fix = format!("the model has no such parameter{}", suggestion(name, places.keys().copied()));
            return Err(ModelError::invalid(child("parameters", name), value, fix));
        };
        values[place].1 = value;
    }
    if let Some((name, value)) = values.iter().find(|(_, value)| !value.is_finite()) {
        return Err(ModelError::invalid(child("parameters", name), value, "use a finite number"));
    }
    if !(1e-12..=1e12).contains(&values[0].1) {
        let key = if overrides.iter().any(|(name, _)| *name == "dt") { "parameters.dt" } else { "dt" };
        return Err(ModelError::invalid(
            key,
            values[0].1,
            "use a positive number of seconds, from 1e-12 to 1e12",
        ));
    }
    Ok(values)
}

fn inputs<'a>(
    states: impl Iterator<Item = &'a str>,
    actions: impl Iterator<Item = &'a str>,
    parameters: &'a [(String, f64)],
) -> Result<Scope<'a>, ModelError> {
    let mut scope = Scope::default();
    for (i, name) in states.enumerate() {
        scope.declare(&format!("states[{i}]"), name, Traced::state(i))?;
    }
    for (j, name) in actions.enumerate() {
        scope.declare(&format!("actions[{j}]"), name, Traced::action(j))?;
    }
    for (name, value) in parameters {
        scope.declare(&child("parameters", name), name, Traced::from(*value))?;
    }
    Ok(scope)
}

fn scope<'a>(description: &'a Description, parameters: &'a [(String, f64)]) -> Result<Scope<'a>, ModelError> {
    let [states, actions] =
        [&description.states, &description.actions].map(|list| list.iter().map(|v| v.name.as_str()));
    let mut scope = inputs(states, actions, parameters)?;
    scope.define(&description.definitions, &description.systems)?;
    Ok(scope)
}

fn coordinates(scope: &Scope, list: &str, variables: &[Variable]) -> Result<Vec<Coordinate>, ModelError> {
    let coordinate = |(index, variable): (usize, &Variable)| {
        let key = format!("{list}[{index}]");
        let bound = |part: &str, text: &Option<String>, far: f64| match text {
            Some(text) => scope.number(&format!("{key}.{part}"), text),
            None if list == "states" => Ok(far),
            None => {
                Err(complaint(&format!("{key}.{part}"), "missing", "give every action a `min` and a `max`"))
            }
        };
        let (min, max) =
            (bound("min", &variable.min, f64::NEG_INFINITY)?, bound("max", &variable.max, f64::INFINITY)?);
        if min > max {
            return Err(ModelError::invalid(
                format!("{key}.min"),
                min,
                format!("keep it at or below `max`, which is {max}"),
            ));
        }
        Ok(Coordinate { name: variable.name.clone(), kind: variable.kind, min, max })
    };
    variables.iter().enumerate().map(coordinate).collect()
}

/// The derivatives, in the order of the states.
fn rates(
    scope: &Scope,
    Description { states, dynamics, .. }: &Description,
) -> Result<Vec<Traced>, ModelError> {
    let mut rates = vec![None; states.len()];
    for (name, text) in dynamics {
        let key = child("dynamics", name);
        let Some(i) = states.iter().position(|state| state.name == *name) else {
            let nearest = suggestion(name, states.iter().map(|state| state.name.as_str()));
            return Err(complaint(&key, &quoted(text), format!("but no state has that name{nearest}")));
        };
        if rates[i].replace(scope.value(&key, text)?).is_some() {
            return Err(complaint(&key, "given twice", "keep one"));
        }
    }
    let missing = |state: &Variable| {
        complaint(
            &child("dynamics", &state.name),
            "missing",
            "give every state its time derivative, or 0 for a constant",
        )
    };
    rates.into_iter().zip(states).map(|(rate, state)| rate.ok_or_else(|| missing(state))).collect()
}
