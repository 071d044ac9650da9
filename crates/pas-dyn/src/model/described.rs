//! Robots and costs that are given as text.

use std::sync::Arc;

use crate::constraints::Constraints;
use crate::description::{self, Compilation, Description};
use crate::kernels::Taped;
use crate::tape::Function;
use crate::trace::Program;
use crate::{MAX_COMPONENTS, Model, ModelError};

/// Where a model came from, if that was a description.
pub(super) struct Origin {
    description: Description,
    /// For each `solve` entry, the values that are all positive where its matrix is positive definite.
    pivots: Vec<Program>,
}

impl Model {
    /// Compiles a description, with `overrides` in place of the defaults of its parameters or its `dt`.
    ///
    /// # Errors
    /// [`ModelError::Invalid`], whose key is the path in a model file.
    #[doc(hidden)]
    pub fn described(description: Description, overrides: &[(&str, f64)]) -> Result<Self, ModelError> {
        let Compilation { mut spec, equations, placements, constraints, pivots } =
            Compilation::new(&description, overrides)?;
        spec.linear = equations.derivative.is_affine() && spec.quaternion().is_none();
        Ok(Self {
            kernels: Arc::new(Taped::new(&equations, &spec)),
            constraints: Arc::new(Constraints::new(&spec, &constraints, &description.constraints)),
            running_cost: None,
            placements: placements.into(),
            footprint: None,
            cost_text: None,
            origin: Some(Arc::new(Origin { description, pivots })),
            spec: Arc::new(spec),
        })
    }

    /// What the model was compiled from. The parameters that it got are in its [`Spec`](crate::Spec).
    #[doc(hidden)]
    pub fn description(&self) -> Option<&Description> {
        self.origin.as_ref().map(|origin| &origin.description)
    }

    /// This model in a workspace of `dims` dimensions, if it is described and its bodies leave that open.
    #[doc(hidden)]
    #[must_use]
    pub fn in_workspace(mut self, dims: usize) -> Self {
        let open = self.origin.is_some() && self.spec.workspace.is_none() && self.footprint.is_none();
        if open && (self.spec.positions().max(1)..=3).contains(&dims) {
            Arc::make_mut(&mut self.spec).workspace = Some(dims);
        }
        self
    }

    /// This robot with a running cost, in place of any that it had: a plan then costs ∫ (1 + it) dt.
    ///
    /// The expression is as in a model file, and may use the robot's states, actions and parameters.
    ///
    /// # Errors
    /// If the expression is malformed, or uses an unknown name.
    pub fn with_running_cost(mut self, expression: &str) -> Result<Self, ModelError> {
        let program = description::running_cost(&self.spec, self.description(), expression)?;
        self.running_cost = Some(Arc::new(Function::new(&program, self.states(), self.actions())));
        self.cost_text = Some(expression.into());
        Ok(self)
    }

    /// What [`with_running_cost`](Self::with_running_cost) was given.
    #[doc(hidden)]
    pub fn running_cost_text(&self) -> Option<&str> {
        self.cost_text.as_deref()
    }

    /// Why no motion can begin at `x`: a matrix that is not positive definite, or a value that is not finite
    /// under any of several actions.
    #[doc(hidden)]
    pub fn undefined_at(&self, x: &[f64]) -> Option<String> {
        let mut first = None;
        for share in [0.5, 0.618, 0.0, 1.0] {
            let u: Vec<_> = self.spec.actions.iter().map(|c| c.min + share * (c.max - c.min)).collect();
            first.get_or_insert(self.undefined_under(x, &u)?);
        }
        first
    }

    fn undefined_under(&self, x: &[f64], u: &[f64]) -> Option<String> {
        let systems = self.origin.iter().flat_map(|origin| &origin.pivots);
        for (index, pivots) in systems.enumerate() {
            if !pivots.evaluate(x, u, 0.0).iter().all(|&pivot| pivot > 0.0) {
                return Some(format!("solve[{index}].matrix is not positive definite"));
            }
        }
        let (mut rates, mut excesses) = ([0.0; MAX_COMPONENTS], vec![0.0; self.constraints().len()]);
        self.derivative(x, u, &mut rates);
        if let Some((state, rate)) = self.spec.states.iter().zip(rates).find(|(_, rate)| !rate.is_finite()) {
            return Some(format!("the derivative of {} is not finite ({rate})", state.name));
        }
        self.constraint_values(x, u, &mut excesses);
        if let Some(row) = excesses.iter().position(|excess| excess.is_nan()) {
            return Some(format!(
                "the constraint `{:.70}` is not finite",
                self.constraints()[row].text.escape_debug().to_string()
            ));
        }
        let lost = |&body: &usize| !self.pose(x, body).parts().iter().all(|part| part.is_finite());
        if let Some(body) = (0..self.spec.bodies.len()).find(lost) {
            return Some(format!("the place of bodies[{}] is not finite", self.placement(body)));
        }
        (!self.running_cost(x, u).is_finite()).then(|| "running_cost is not finite".into())
    }
}
