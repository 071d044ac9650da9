//! The paper's LPs and QP over a composed set, for any back end.

use pas_dyn::MAX_COMPONENTS;
use pas_param::{SetError, finite};
use pas_solve::{Limits, Program, Solver};

use super::error::optimal;
use super::{ComposedSet, Point, QueryError};

impl ComposedSet {
    /// The set's rows, as a program with no cost whose first variables are Γ. `extra` free ones follow.
    pub fn program(&self, extra: usize) -> Program {
        let (mut program, mut origin) = (self.program_with_free_start(extra), Vec::new());
        self.write_origin(&mut origin);
        for (i, &value) in origin[..self.model().states()].iter().enumerate() {
            program.add_row(i, &[1.0], value, value);
        }
        program
    }

    /// The LP of eq. 22: minimise r subject to ‖W (end − `target`)‖∞ ≤ r. Its variables are Γ and then r.
    ///
    /// # Errors
    /// If `target` or `weights` is not one finite state.
    pub fn projection_program(&self, target: &[f64], weights: &[f64]) -> Result<Program, QueryError> {
        self.fits_written_out(0)?;
        let (mut program, radius) = (self.program(1), self.dimension());
        program.add_cost(radius, &[1.0]);
        program.add_row(radius, &[1.0], 0.0, f64::INFINITY);
        for (mut row, wanted) in self.end_rows(target, weights)? {
            row.push(-1.0);
            program.add_row(0, &row, f64::NEG_INFINITY, wanted);
            row[radius] = 1.0;
            program.add_row(0, &row, wanted, f64::INFINITY);
        }
        Ok(program)
    }

    /// The QP that minimises ½ Σ ‖uₖ‖² subject to ‖W (end − `target`)‖∞ ≤ `radius`. Its variables are Γ.
    ///
    /// # Errors
    /// If `target` or `weights` is not one finite state, or `radius` is negative.
    pub fn effort_program(
        &self,
        target: &[f64],
        weights: &[f64],
        radius: f64,
    ) -> Result<Program, QueryError> {
        self.fits_written_out(0)?;
        let (mut program, mut row) = (self.program(0), vec![0.0; self.dimension()]);
        self.limit_end(&mut program, target, weights, radius)?;
        self.for_each_lift(|lift| {
            let forms = lift.set.maps().as_flat().1.chunks_exact(lift.set.dimension());
            for (form, nominal) in forms.zip(lift.set.nominal().as_flat().1) {
                let constant = lift.form(form, &mut row);
                program.add_square(0, &row, -nominal - constant);
            }
        });
        Ok(program)
    }

    /// The point that ends nearest `target` in the weighted ℓ∞ norm: the paper's projection and its goal test.
    ///
    /// # Errors
    /// As [`projection_program`](Self::projection_program), or if the set is empty or the solver stops.
    pub fn project(
        &self,
        target: &[f64],
        weights: &[f64],
        solver: Solver,
        limits: Limits,
    ) -> Result<Point, QueryError> {
        let optimum = optimum(&self.projection_program(target, weights)?, solver, limits)?;
        self.point_at(optimum, target, weights)
    }

    /// The point of least effort among those that end within a weighted box around `target`.
    ///
    /// # Errors
    /// As [`effort_program`](Self::effort_program), or if no point ends in the box or the solver stops.
    pub fn minimum_effort(
        &self,
        target: &[f64],
        weights: &[f64],
        radius: f64,
        solver: Solver,
        limits: Limits,
    ) -> Result<Point, QueryError> {
        let optimum = optimum(&self.effort_program(target, weights, radius)?, solver, limits)?;
        self.point_at(optimum, target, weights)
    }

    pub(super) fn program_with_free_start(&self, extra: usize) -> Program {
        let mut program = Program::new(self.dimension().saturating_add(extra));
        let (mut row, mut spans) = (vec![0.0; self.dimension()], self.segments.iter());
        self.for_each_lift(|lift| {
            // No row involves a later segment's knots.
            let (polytope, used) = (lift.set.polytope(), spans.next().map_or(0, |segment| segment.knots.end));
            // A bound's two sides are adjacent and opposite, and go to the solver as one row.
            let mut rows = polytope.rows().peekable();
            while let Some((normal, upper)) = rows.next() {
                let opposite = rows.next_if(|(next, _)| next.iter().zip(normal).all(|(a, b)| *a == -b));
                let lower = opposite.map_or(f64::NEG_INFINITY, |(_, offset)| -offset);
                let constant = lift.form(normal, &mut row);
                program.add_row(0, &row[..used], lower - constant, upper - constant);
            }
        });
        program
    }

    /// Adds ‖W (end − `target`)‖∞ ≤ `radius`.
    pub(super) fn limit_end(
        &self,
        program: &mut Program,
        target: &[f64],
        weights: &[f64],
        radius: f64,
    ) -> Result<(), QueryError> {
        check_radius(radius)?;
        for (row, wanted) in self.end_rows(target, weights)? {
            program.add_row(0, &row, wanted - radius, wanted + radius);
        }
        Ok(())
    }

    /// For each weighted component, the g and h with w · (end − target) = g · Γ − h.
    fn end_rows(&self, target: &[f64], weights: &[f64]) -> Result<Vec<(Vec<f64>, f64)>, QueryError> {
        self.check_target(target, weights)?;
        // The target takes the turn of each angle that is nearest the last nominal's end.
        let mut miss = [0.0; MAX_COMPONENTS];
        self.model().difference(target, self.nominal_end(), &mut miss);
        let (map, base) = (self.for_each_lift(|_| ()), self.motion(&vec![0.0; self.dimension()]));
        let row = |i: usize| {
            let slopes =
                map[i * self.dimension()..][..self.dimension()].iter().map(|slope| weights[i] * slope);
            (slopes.collect(), weights[i] * (self.nominal_end()[i] + miss[i] - base.end()[i]))
        };
        Ok((0..weights.len()).filter(|&i| weights[i] != 0.0).map(row).collect())
    }

    fn point_at(&self, mut optimum: Vec<f64>, target: &[f64], weights: &[f64]) -> Result<Point, QueryError> {
        // A back end meets the start's rows only to its tolerance.
        let (nx, mut origin) = (self.model().states(), Vec::new());
        self.write_origin(&mut origin);
        optimum.truncate(self.dimension());
        optimum[..nx].copy_from_slice(&origin[..nx]);
        let end = self.trajectory(&optimum)?.end().to_vec();
        Ok(self.point(optimum, end, target, weights))
    }
}

pub(super) fn optimum(program: &Program, solver: Solver, limits: Limits) -> Result<Vec<f64>, QueryError> {
    let solution = solver.solve_within(program, limits)?;
    optimal(solution.status).map(|()| solution.point)
}

pub(super) fn check_radius(radius: f64) -> Result<(), SetError> {
    finite("the tolerance", &[radius], 1)?;
    if radius < 0.0 { Err(SetError::NotPositive { what: "the tolerance", value: radius }) } else { Ok(()) }
}
