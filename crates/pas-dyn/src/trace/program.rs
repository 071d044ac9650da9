//! Straight-line programs, and what can be read off them.

use crate::Scalar;

/// One operation. Operands are indices of earlier operations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Op {
    /// A component of the state.
    State(usize),
    /// A component of the action.
    Action(usize),
    /// The length of the step.
    Dt,
    Constant(f64),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    Div(usize, usize),
    Max(usize, usize),
    Neg(usize),
    Sin(usize),
    Cos(usize),
    Sqrt(usize),
    Exp(usize),
    Atan(usize),
    /// The natural logarithm.
    Ln(usize),
    /// The angle of the point whose y and x are given.
    Atan2(usize, usize),
    /// A base that is not negative, to a power.
    Pow(usize, usize),
    /// The nearest whole number, or the even one of two.
    Round(usize),
    /// The third operand if the first is less than the second, and else the fourth.
    IfLess(usize, usize, usize, usize),
}

impl Op {
    /// This operation on other operands.
    pub(crate) fn map(self, mut to: impl FnMut(usize) -> usize) -> Self {
        match self {
            Self::State(_) | Self::Action(_) | Self::Dt | Self::Constant(_) => self,
            Self::Add(a, b) => Self::Add(to(a), to(b)),
            Self::Sub(a, b) => Self::Sub(to(a), to(b)),
            Self::Mul(a, b) => Self::Mul(to(a), to(b)),
            Self::Div(a, b) => Self::Div(to(a), to(b)),
            Self::Max(a, b) => Self::Max(to(a), to(b)),
            Self::Neg(a) => Self::Neg(to(a)),
            Self::Sin(a) => Self::Sin(to(a)),
            Self::Cos(a) => Self::Cos(to(a)),
            Self::Sqrt(a) => Self::Sqrt(to(a)),
            Self::Exp(a) => Self::Exp(to(a)),
            Self::Atan(a) => Self::Atan(to(a)),
            Self::Ln(a) => Self::Ln(to(a)),
            Self::Atan2(a, b) => Self::Atan2(to(a), to(b)),
            Self::Pow(a, b) => Self::Pow(to(a), to(b)),
            Self::Round(a) => Self::Round(to(a)),
            Self::IfLess(a, b, c, d) => Self::IfLess(to(a), to(b), to(c), to(d)),
        }
    }

    /// Its operands, in order.
    pub(crate) fn operands(self) -> impl Iterator<Item = usize> {
        let (mut operands, mut count) = ([0; 4], 0);
        self.map(|operand| {
            operands[count] = operand;
            count += 1;
            operand
        });
        operands.into_iter().take(count)
    }

    /// Its value, from that of each operand and of each input.
    pub(crate) fn apply<S: Scalar>(self, of: impl Fn(usize) -> S, input: impl FnOnce(Self) -> S) -> S {
        match self {
            Self::State(_) | Self::Action(_) | Self::Dt => input(self),
            Self::Constant(value) => S::from(value),
            Self::Add(a, b) => of(a) + of(b),
            Self::Sub(a, b) => of(a) - of(b),
            Self::Mul(a, b) => of(a) * of(b),
            Self::Div(a, b) => of(a) / of(b),
            Self::Max(a, b) => of(a).max(of(b)),
            Self::Neg(a) => -of(a),
            Self::Sin(a) => of(a).sin(),
            Self::Cos(a) => of(a).cos(),
            Self::Sqrt(a) => of(a).sqrt(),
            Self::Exp(a) => of(a).exp(),
            Self::Atan(a) => of(a).atan(),
            Self::Ln(a) => of(a).ln(),
            Self::Atan2(a, b) => of(a).atan2(of(b)),
            Self::Pow(a, b) => of(a).powf(of(b)),
            Self::Round(a) => of(a).round_ties_even(),
            Self::IfLess(a, b, c, d) => of(a).if_less(of(b), of(c), of(d)),
        }
    }
}

/// The operations of one step, in order and with no repeats.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// Each operation defines the value with its own index.
    pub ops: Vec<Op>,
    /// The index of each component of the next state.
    pub outputs: Vec<usize>,
}

impl Program {
    /// The outputs at a state, an action and a step's length.
    pub(crate) fn evaluate<S: Scalar>(&self, x: &[S], u: &[S], dt: S) -> Vec<S> {
        let mut values: Vec<S> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            let input = |op| match op {
                Op::State(i) => x[i],
                Op::Action(j) => u[j],
                _ => dt,
            };
            values.push(op.apply(|operand| values[operand], input));
        }
        self.outputs.iter().map(|&output| values[output]).collect()
    }

    /// The operations that the values `outputs` need, as a program for them.
    pub(crate) fn pruned(ops: &[Op], outputs: &[usize]) -> Self {
        let mut needed = vec![false; outputs.iter().max().map_or(0, |last| last + 1)];
        outputs.iter().for_each(|&output| needed[output] = true);
        for index in (0..needed.len()).rev() {
            if needed[index] {
                ops[index].operands().for_each(|operand| needed[operand] = true);
            }
        }
        let (mut kept, mut moved_to) = (Vec::new(), vec![0; needed.len()]);
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            moved_to[index] = kept.len();
            kept.push(ops[index].map(|operand| moved_to[operand]));
        }
        Self { ops: kept, outputs: outputs.iter().map(|&output| moved_to[output]).collect() }
    }

    /// The program for some of the outputs.
    pub(crate) fn select(&self, outputs: std::ops::Range<usize>) -> Self {
        Self::pruned(&self.ops, &self.outputs[outputs])
    }

    /// For each output, whether it depends on the action.
    pub(crate) fn uses_action(&self) -> Vec<bool> {
        let mut uses: Vec<bool> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            uses.push(matches!(op, Op::Action(_)) || op.operands().any(|operand| uses[operand]));
        }
        self.outputs.iter().map(|&output| uses[output]).collect()
    }

    /// Whether a step does anything with its first `positions` state components but add to each.
    pub(crate) fn feels_position(&self, positions: usize) -> bool {
        // For each value: the position that it carries on, if any, and whether it depends on one in another way.
        let mut uses: Vec<(Option<usize>, bool)> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            let is_free = |operand: usize| uses[operand] == (None, false);
            uses.push(match *op {
                Op::State(i) if i < positions => (Some(i), false),
                Op::Add(a, b) | Op::Sub(a, b) if is_free(b) => uses[a],
                Op::Add(a, b) if is_free(a) => uses[b],
                _ => (None, !op.operands().all(is_free)),
            });
        }
        self.outputs
            .iter()
            .enumerate()
            .any(|(i, &output)| uses[output] != ((i < positions).then_some(i), false))
    }

    /// Whether every output is affine in the state and the action.
    pub(crate) fn is_affine(&self) -> bool {
        // The degree of each value: 0 constant, 1 affine, 2 anything else.
        let mut degrees: Vec<u8> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            let degree = match *op {
                Op::State(_) | Op::Action(_) => 1,
                Op::Neg(a) => degrees[a],
                Op::Add(a, b) | Op::Sub(a, b) => degrees[a].max(degrees[b]),
                Op::Mul(a, b) => degrees[a] + degrees[b],
                Op::Div(a, b) => degrees[a] + 2 * degrees[b],
                _ => 2 * op.operands().map(|operand| degrees[operand]).sum::<u8>(),
            };
            degrees.push(degree.min(2));
        }
        self.outputs.iter().all(|&output| degrees[output] < 2)
    }
}
