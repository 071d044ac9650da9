//! The states that a composed set's motions take at one step (the paper's eq. 2).

use std::f64::consts::TAU;

use pas_param::{below, finite};
use pas_solve::dense::{add_scaled, dot};
use pas_solve::{Limits, Solver};

use super::condensed::{Buffers, Condensed};
use super::programs::{check_radius, optimum};
use super::{ComposedSet, QueryError, Workspace};

/// How far out, in units of the coordinates' scales, an outline's corners are projected from.
const FAR: f64 = 1e3;
/// The most corners that an outline may ask for.
const MOST_DIRECTIONS: usize = 4096;

/// A forward or backward reachable set of a [`ComposedSet`] at one step, in the linear model.
///
/// For a single action set, append it to a [root](ComposedSet::root).
#[derive(Clone, Debug)]
pub struct Reachable<'a> {
    set: &'a ComposedSet,
    step: usize,
    /// Where a backward set's motions end. Its start is free.
    end: Option<End>,
}

#[derive(Clone, Debug)]
struct End {
    target: Vec<f64>,
    weights: Vec<f64>,
    radius: f64,
}

impl ComposedSet {
    /// The states at `step` of the motions from the start.
    ///
    /// # Errors
    /// If the step does not exist.
    pub fn reachable(&self, step: usize) -> Result<Reachable<'_>, QueryError> {
        below("the step", step, self.steps() + 1)?;
        Ok(Reachable { set: self, step, end: None })
    }

    /// The states at `step` of the motions, from any start, with ‖W (end − `target`)‖∞ ≤ `radius`.
    ///
    /// # Errors
    /// If the step does not exist, `target` or `weights` is not one finite state, or `radius` is negative.
    pub fn backward_reachable(
        &self,
        step: usize,
        target: &[f64],
        weights: &[f64],
        radius: f64,
    ) -> Result<Reachable<'_>, QueryError> {
        self.check_target(target, weights)?;
        check_radius(radius)?;
        Ok(Reachable {
            end: Some(End { target: target.into(), weights: weights.into(), radius }),
            ..self.reachable(step)?
        })
    }
}

impl Reachable<'_> {
    /// Whether some motion comes within `tolerance` of `state` in every component.
    ///
    /// # Errors
    /// If `state` is not one finite state, `tolerance` is negative, or the solver stops.
    pub fn contains(&self, state: &[f64], tolerance: f64) -> Result<bool, QueryError> {
        finite("the state", state, self.set.model().states())?;
        check_radius(tolerance)?;
        let Workspace { mut solver, mut buffers, .. } = Workspace::default();
        let mut question = self.question(&mut buffers);
        question.confine(self.step, state, |_| tolerance);
        match question.solve(&mut solver, &[]) {
            Err(QueryError::Empty) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// The largest `direction` · x over the set, by an LP.
    ///
    /// # Errors
    /// If `direction` is not one finite state, the set is empty or unbounded that way, or the solver stops.
    pub fn support(&self, direction: &[f64], solver: Solver) -> Result<f64, QueryError> {
        let (set, size) = (self.set, self.set.dimension());
        finite("the direction", direction, set.model().states())?;
        set.fits_written_out(0)?;
        let mut program = if self.end.is_some() && set.steps() > 0 {
            set.program_with_free_start(0)
        } else {
            set.program(0)
        };
        if let Some(End { target, weights, radius }) = &self.end {
            set.limit_end(&mut program, target, weights, *radius)?;
        }
        let (mut cost, mut index) = (vec![0.0; size], 0);
        set.for_each_lift(|lift| {
            if index == set.segment_at(self.step) {
                let rows = lift.map(lift.set.maps().state(self.step - set.segments[index].steps.start));
                rows.iter().zip(direction).for_each(|(row, &factor)| add_scaled(&mut cost, -factor, row));
            }
            index += 1;
        });
        program.add_cost(0, &cost);
        let motion = set.trajectory(&optimum(&program, solver, Limits::default())?)?;
        Ok(dot(direction, motion.state(self.step)))
    }

    /// The set's shadow on two state components: its furthest point in each of `directions` directions,
    /// counterclockwise. Every corner is in the set, so the outline never overstates it.
    ///
    /// # Errors
    /// If an axis does not exist, there are over 4,096 directions, the set is empty or unbounded, or the solver stops.
    pub fn outline(&self, axes: [usize; 2], directions: usize) -> Result<Vec<[f64; 2]>, QueryError> {
        let mut corners = Vec::new();
        self.sweep(axes, directions, FAR, |question, length| {
            let state: Vec<f64> = question.state(self.step).collect();
            corners.push(axes.map(|axis| state[axis]));
            if length > FAR / 4.0 { Err(QueryError::Unbounded) } else { Ok(()) }
        })?;
        Ok(corners)
    }

    /// Projects onto the set, for each direction, the Γ that lies `far` along it. `visit` gets the solved
    /// question and the answer's distance from the origin, in units of the scales.
    pub(crate) fn sweep(
        &self,
        axes: [usize; 2],
        directions: usize,
        far: f64,
        mut visit: impl FnMut(&Condensed, f64) -> Result<(), QueryError>,
    ) -> Result<(), QueryError> {
        axes.into_iter().try_for_each(|axis| below("an axis", axis, self.set.model().states()))?;
        below("the number of directions", directions, MOST_DIRECTIONS + 1)?;
        let Workspace { mut solver, mut buffers, .. } = Workspace::default();
        let mut question = self.question(&mut buffers);
        let plane =
            orthonormal(axes.map(|axis| question.slope(self.step, |i| f64::from(i == axis)).to_vec()));
        let (mut centre, mut guess) = (vec![0.0; plane[0].len()], Vec::new());
        for turn in 0..directions {
            let (sin, cos) = (TAU * turn as f64 / directions as f64).sin_cos();
            let mut change: Vec<f64> = centre.iter().map(|entry| -entry).collect();
            add_scaled(&mut change, far * cos, &plane[0]);
            add_scaled(&mut change, far * sin, &plane[1]);
            add_scaled(&mut centre, 1.0, &change);
            question.move_centre(&change);
            question.solve(&mut solver, &guess)?;
            guess = solver.active().to_vec();
            let length =
                solver.point().iter().zip(&centre).map(|(y, centre)| (y + centre).powi(2)).sum::<f64>();
            visit(&question, length.sqrt())?;
        }
        Ok(())
    }

    fn question<'a>(&'a self, buffers: &'a mut Buffers) -> Condensed<'a> {
        self.set.write_origin(&mut buffers.centre);
        let mut question = Condensed::new(self.set, self.end.is_some(), buffers);
        if let Some(End { target, weights, radius }) = &self.end {
            question.confine(self.set.steps(), target, |i| radius / weights[i].abs());
        }
        question
    }
}

/// Gram–Schmidt on two vectors. Turning evenly in their plane spreads the corners evenly around a thin set too.
fn orthonormal([mut first, mut second]: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
    let normalize = |vector: &mut [f64], noise: f64| {
        let length = dot(vector, vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry = if length > noise { *entry / length } else { 0.0 });
    };
    let noise = 1e-9 * dot(&second, &second).sqrt();
    normalize(&mut first, 0.0);
    let shared = dot(&first, &second);
    add_scaled(&mut second, -shared, &first);
    normalize(&mut second, noise);
    [first, second]
}
