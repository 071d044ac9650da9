//! Symbolic differentiation in forward mode (Griewank and Walther, *Evaluating Derivatives*, chapter 3).
//!
//! The recording shares subexpressions and drops zeros. A slope that is infinite or undefined where the
//! value is not, as that of `sqrt` at rest, is taken as zero.

use pas_math::scalar::{Scalar, finite};

use super::{Op, Program, Traced, record};

impl Program {
    /// The program for the outputs, followed by each output's derivatives along `directions` directions.
    /// `seed` gives an input's derivative along one of them.
    pub(crate) fn differentiated(&self, directions: usize, seed: impl Fn(Op, usize) -> Traced) -> Self {
        record(|| {
            let zero = Traced::from(0.0);
            let mut values: Vec<Traced> = Vec::with_capacity(self.ops.len());
            let mut slopes: Vec<Traced> = Vec::with_capacity(self.ops.len() * directions);
            for &op in &self.ops {
                let value = op.apply(|operand| values[operand], Traced::input);
                let partials = partials(op, value, &values);
                for direction in 0..directions {
                    let of = |operand: usize| slopes[operand * directions + direction];
                    slopes.push(match op {
                        Op::State(_) | Op::Action(_) | Op::Dt => seed(op, direction),
                        _ if op.operands().all(|operand| of(operand) == zero) => zero,
                        // Choosing, unlike weighing by 0 and 1, keeps out a slope that is not finite.
                        Op::Max(a, b) => values[a].if_less(values[b], of(b), of(a)),
                        Op::IfLess(a, b, c, d) => values[a].if_less(values[b], of(c), of(d)),
                        _ => {
                            op.operands().zip(partials).fold(zero, |sum, (a, partial)| sum + of(a) * partial)
                        }
                    });
                }
                values.push(value);
            }
            let rows = self.outputs.iter().flat_map(|output| &slopes[output * directions..][..directions]);
            self.outputs.iter().map(|&output| values[output]).chain(rows.copied()).collect()
        })
    }

    /// The program for the outputs, followed by their Jacobian by the state and the action, row by row.
    pub(crate) fn with_jacobian(&self, states: usize, actions: usize) -> Self {
        self.differentiated(states + actions, |input, column| {
            let own = if column < states { Op::State(column) } else { Op::Action(column - states) };
            Traced::from(f64::from(input == own))
        })
    }
}

/// The derivatives of `op`, whose result is `value`, by its first two operands.
fn partials(op: Op, value: Traced, values: &[Traced]) -> [Traced; 2] {
    let (zero, one) = (Traced::from(0.0), Traced::from(1.0));
    match op {
        Op::Add(..) => [one, one],
        Op::Sub(..) => [one, -one],
        Op::Neg(_) => [-one, zero],
        Op::Mul(a, b) => [values[b], values[a]],
        Op::Div(_, b) => {
            let inverse = one / values[b];
            [finite(inverse), -finite(value * inverse)]
        }
        Op::Sin(a) => [values[a].cos(), zero],
        Op::Cos(a) => [-values[a].sin(), zero],
        Op::Sqrt(_) => [finite(Traced::from(0.5) / value), zero],
        // The cap keeps 1 / (1 + exp(x)) differentiable where the exponential overflows.
        Op::Exp(_) => [value.min(Traced::from(1e150)), zero],
        Op::Ln(a) => [finite(one / values[a]), zero],
        Op::Atan(a) => [one / (values[a] * values[a] + 1.0), zero],
        Op::Atan2(y, x) => {
            let inverse = finite(one / (values[y] * values[y] + values[x] * values[x]));
            [values[x] * inverse, -(values[y] * inverse)]
        }
        Op::Pow(a, b) => [finite(values[b] * value / values[a]), finite(value * values[a].ln())],
        _ => [zero; 2],
    }
}
