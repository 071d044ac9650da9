//! What a problem asks of a plan beyond its constraints: its goal, its running cost and its preferred margin.

use pas_dyn::{MAX_COMPONENTS, Model};
use pas_opt::{Constraint, Cost, Margins, Quadratic, Rows, Stages};
use pas_param::Contacts;

use crate::problem::Problem;

/// Pulls the last state towards the goal, until it is within this share of the tolerance.
pub(super) struct Arrival<'a> {
    pub problem: &'a Problem,
    pub share: f64,
}

impl Cost for Arrival<'_> {
    fn add(&self, stages: &Stages, sum: &mut Quadratic) {
        let (model, goal, x) = (self.problem.model(), self.problem.goal(), stages.state(stages.count()));
        let mut missing = [0.0; MAX_COMPONENTS];
        model.difference(&goal.state, x, &mut missing);
        let outside = (1.0 - self.share * goal.tolerance / self.problem.goal_error(x)).max(0.0);
        for i in (0..x.len()).filter(|&i| goal.weight(model, i) > 0.0) {
            sum.add_square_of(stages.count(), i, sum.unit(i).powi(-2), -missing[i] * outside);
        }
    }
}

/// ∫ ℓ(x, u) dt, for the robot's running cost ℓ.
pub(super) struct Running<'a>(pub &'a Model);

impl Cost for Running<'_> {
    /// The curvature is the diagonal of a secant over half a unit, which also rounds off a kink.
    fn add(&self, stages: &Stages, sum: &mut Quadratic) {
        let (model, nx, columns) = (self.0, self.0.states(), stages.duration_column());
        let [mut point, mut gradient] = [[0.0; 2 * MAX_COMPONENTS]; 2];
        for k in 0..stages.count() {
            point[..nx].copy_from_slice(stages.state(k));
            point[nx..columns].copy_from_slice(stages.action(k));
            let (rate, duration) =
                (model.running_cost_gradient(&point, &point[nx..], &mut gradient), stages.duration(k));
            sum.add_value(rate * duration);
            sum.add_slope(k, columns, rate);
            for column in 0..columns {
                let (centre, step) = (point[column], sum.unit(column) / 2.0);
                let [below, above] = [-step, step].map(|step| {
                    point[column] = centre + step;
                    model.running_cost(&point, &point[nx..])
                });
                point[column] = centre;
                sum.add_slope(k, column, gradient[column] * duration);
                sum.add_curvature(
                    k,
                    column,
                    ((below + above - 2.0 * rate) / (step * step)).max(0.0) * duration,
                );
            }
        }
    }
}

/// Half the squared depth of each contact inside the preferred margin, as a share of that margin.
pub(super) struct PreferredMargin {
    pub contacts: Contacts,
    pub margins: Margins,
}

impl Cost for PreferredMargin {
    fn add(&self, stages: &Stages, sum: &mut Quadratic) {
        struct Squares<'a>(&'a mut Quadratic, f64);

        impl Rows for Squares<'_> {
            fn bound(&mut self, _: usize, _: usize, _: f64, _: f64) {}

            fn inequality(&mut self, _: usize, _: usize, _: &[f64], _: f64) {}

            fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, share: f64) {
                self.0.add_square(knot, gradient, share * self.1, excess);
            }
        }

        self.contacts.linearize(stages, &self.margins, &mut Squares(sum, self.margins.length.powi(-2)));
    }
}
