//! The polytopic action set A_lin (the paper's eq. 12), and the cuts that refine it.

use std::sync::OnceLock;

use pas_dyn::vector::add_scaled;
use pas_dyn::{Model, Trajectory};

use crate::basis::BasisTable;
use crate::constraint::{Clearance, Constraints, Contacts};
use crate::error::{below, finite};
use crate::feedback::{scale, stabilize};
use crate::linearization::Linearization;
use crate::rows::SetRows;
use crate::{Basis, Implicit, Maps, Polytope, Scene, SetError};

/// How an [`ActionSet`] is built.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetOptions {
    /// Folds a stabilising controller into the maps: δu = K δx + L η in place of δu = L η.
    ///
    /// Without it, R grows exponentially along an unstable robot's motion, and a long set is too thin to use.
    pub stabilize: bool,
    /// Keeps every body within this distance of its nominal place along each axis, so that obstacles
    /// further off need no look. `None` lets the set grow until obstacles and bounds stop it, unless the
    /// scene has hundreds of obstacles: then a reach is chosen from their density.
    pub reach: Option<f64>,
}

impl SetOptions {
    /// Sets [`stabilize`](Self::stabilize).
    #[must_use]
    pub fn with_feedback(self, stabilize: bool) -> Self {
        Self { stabilize, ..self }
    }

    /// Sets [`reach`](Self::reach).
    #[must_use]
    pub fn with_reach(self, reach: f64) -> Self {
        Self { reach: Some(reach), ..self }
    }
}

/// A convex family of motions about a nominal one, in the action coordinates γ = (δx₀, η).
///
/// Each γ gives the motion xₖ = x*ₖ + Rₖ γ, uₖ = u*ₖ + Uₖ γ of the linearised robot. The set holds
/// the γ whose motion keeps every bound and stays clear of the obstacles, at and between the steps.
/// It holds γ = 0 if the nominal does. Clearance is exact for a body whose place is affine in the
/// state, and holds to first order for a body that turns.
#[derive(Clone, Debug)]
pub struct ActionSet {
    model: Model,
    nominal: Trajectory,
    pub(crate) linear: Linearization,
    pub(crate) basis: BasisTable,
    pub(crate) rows: SetRows,
    pub(crate) cuts: Polytope,
    scales: Vec<f64>,
    maps: OnceLock<Maps>,
    pub(crate) end_map: OnceLock<Vec<f64>>,
}

impl ActionSet {
    /// The set about `nominal`, whose actions need not lie in the basis. The start is left free.
    ///
    /// # Errors
    /// If `nominal` is not a finite motion of `model`, or the basis or an option is out of range.
    pub fn new(
        model: &Model,
        scene: &Scene,
        nominal: Trajectory,
        basis: &dyn Basis,
        options: &SetOptions,
    ) -> Result<Self, SetError> {
        if let Some(value) = options.reach.filter(|reach| reach.is_nan() || *reach <= 0.0) {
            return Err(SetError::NotPositive { what: "reach", value });
        }
        let basis = BasisTable::new(basis, nominal.len())?;
        let linear = Linearization::new(model, &nominal)?;
        let (min, max) = scene.state_bounds(model);
        let knot_scales = model.spec().actions.iter().map(|action| scale(action.min, action.max));
        let knot_scales = knot_scales.cycle().take(basis.functions * model.actions());
        let scales: Vec<f64> =
            min.iter().zip(&max).map(|(&min, &max)| scale(min, max)).chain(knot_scales).collect();
        let mut rows = SetRows::new(model, nominal.len());
        for constraint in &*Constraints::new(model, scene) {
            constraint.halfspaces(&nominal, model.dt(), options.reach, &mut rows);
        }
        if Contacts::new(model, scene).is_none() {
            // With no obstacle to look for, a reach still confines the bodies.
            Clearance { rows: &mut rows, shift: [0.0; 3] }.keep(model, scene, &nominal, options.reach);
        }
        let mut set = Self {
            rows,
            cuts: Polytope::new(scales.len()),
            model: model.clone(),
            maps: OnceLock::new(),
            end_map: OnceLock::new(),
            nominal,
            linear,
            basis,
            scales,
        };
        let gains = if options.stabilize { stabilize(&set)? } else { Default::default() };
        set.linear.close_loop(gains);
        Ok(set)
    }

    /// The robot.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The motion at γ = 0.
    pub fn nominal(&self) -> &Trajectory {
        &self.nominal
    }

    /// The number of steps, N.
    pub fn steps(&self) -> usize {
        self.linear.steps
    }

    /// The length of γ: the state's, and then the action's for each function of the basis.
    pub fn dimension(&self) -> usize {
        self.scales.len()
    }

    /// A natural size for each coordinate of γ: half its range, or 1 if it has no bounds.
    pub fn scales(&self) -> &[f64] {
        &self.scales
    }

    /// The motion that `gamma` gives in the linear model (eq. 1), whether or not it is in the set.
    ///
    /// # Errors
    /// If `gamma` has the wrong length, or it or its motion is not finite.
    pub fn trajectory(&self, gamma: &[f64]) -> Result<Trajectory, SetError> {
        let (mut states, mut actions) = self.deviation(gamma)?;
        let (nominal_states, nominal_actions) = self.nominal.as_flat();
        add_scaled(&mut states, 1.0, nominal_states);
        add_scaled(&mut actions, 1.0, nominal_actions);
        Ok(Trajectory::new(&self.model, states, actions).expect("the sizes are the nominal's"))
    }

    /// The most by which `gamma` breaks a row, in that row's own unit. It is 0 inside the set.
    ///
    /// # Errors
    /// As [`trajectory`](Self::trajectory).
    pub fn violation(&self, gamma: &[f64]) -> Result<f64, SetError> {
        let (states, actions) = self.deviation(gamma)?;
        let eta = &gamma[self.linear.states..];
        Ok(self.implicit().worst_row(eta, &states, &actions, 0.0).map_or(0.0, |(_, by)| by))
    }

    /// R and U, written out on first use.
    pub fn maps(&self) -> &Maps {
        self.maps.get_or_init(|| Maps::new(self))
    }

    /// The set as A γ ≤ b, with its cuts last.
    pub fn polytope(&self) -> Polytope {
        self.maps().polytope(self)
    }

    /// The rows that [`add_cut`](Self::add_cut) added.
    pub fn cuts(&self) -> &Polytope {
        &self.cuts
    }

    /// Keeps only the γ with `normal` · γ ≤ `offset`.
    ///
    /// # Errors
    /// If `normal` has the wrong length, or a number is not finite.
    pub fn add_cut(&mut self, normal: &[f64], offset: f64) -> Result<(), SetError> {
        finite("a cut's normal", normal, self.dimension())?;
        finite("a cut's offset", &[offset], 1)?;
        self.cuts.push(normal, offset);
        Ok(())
    }

    /// Keeps only the motions that pass through `state` at `step`. At steps 0 and N these are the paper's
    /// endpoint constraints.
    ///
    /// # Errors
    /// If the step does not exist, or `state` is not one finite state.
    pub fn fix_state(&mut self, step: usize, state: &[f64]) -> Result<(), SetError> {
        let size = self.linear.states;
        below("the step", step, self.steps() + 1)?;
        finite("the state", state, size)?;
        let mut deviation = vec![0.0; size];
        self.model.difference(state, self.nominal.state(step), &mut deviation);
        for (room, deviation) in self.rows.state_room[step * size..].iter_mut().zip(deviation) {
            *room = [room[0].min(-deviation), room[1].min(deviation)];
        }
        Ok(())
    }

    /// Keeps a component of the state, or past those of the action, within `radius` of the nominal's at `step`.
    /// Like indexing, it panics if there is no such component.
    #[doc(hidden)]
    pub fn confine(&mut self, step: usize, component: usize, radius: f64) {
        pas_opt::Rows::range(&mut self.rows, step, component, [-radius; 2]);
    }

    /// Keeps only the motions that also clear the obstacles of `scene`, and pass them on the side
    /// where the nominal would if it were moved by `shift`.
    ///
    /// # Errors
    /// If `shift` is not finite.
    pub fn avoid(&mut self, scene: &Scene, shift: [f64; 3]) -> Result<(), SetError> {
        finite("the shift", &shift, 3)?;
        Clearance { rows: &mut self.rows, shift }.keep(&self.model, scene, &self.nominal, None);
        Ok(())
    }

    /// The set about the nominal from step `first` on. It has no cuts, as they belong to whole motions.
    ///
    /// # Errors
    /// If the step does not exist.
    pub fn tail(&self, first: usize) -> Result<Self, SetError> {
        below("the step", first, self.steps() + 1)?;
        let (nx, nu) = (self.linear.states, self.linear.actions);
        let (basis, (states, actions)) = (self.basis.tail(first), self.nominal.as_flat());
        let scales = self.scales[..nx + basis.functions * nu].to_vec();
        let nominal =
            Trajectory::new(&self.model, states[first * nx..].to_vec(), actions[first * nu..].to_vec());
        Ok(Self {
            model: self.model.clone(),
            nominal: nominal.expect("both lose the same steps"),
            linear: self.linear.tail(first),
            rows: self.rows.tail(first),
            cuts: Polytope::new(scales.len()),
            maps: OnceLock::new(),
            end_map: OnceLock::new(),
            basis,
            scales,
        })
    }

    /// The kernels that answer for the rows without writing them out.
    #[doc(hidden)]
    pub fn implicit(&self) -> Implicit<'_> {
        Implicit { set: self }
    }

    fn deviation(&self, gamma: &[f64]) -> Result<(Vec<f64>, Vec<f64>), SetError> {
        finite("gamma", gamma, self.dimension())?;
        let (start, eta) = gamma.split_at(self.linear.states);
        let (mut states, mut actions) =
            (vec![0.0; self.rows.state_room.len()], vec![0.0; self.rows.action_room.len()]);
        states[..start.len()].copy_from_slice(start);
        self.implicit().roll_out(eta, &mut states, &mut actions);
        finite("the motion of gamma", &states, states.len())?;
        Ok((states, actions))
    }
}
