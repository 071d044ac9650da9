//! A robot's step as a straight-line program, for code generators.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Robot;
use crate::scalar::{Scalar, sealed::Sealed};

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
    /// Whether every output is affine in the state and the action.
    pub(crate) fn is_affine(&self) -> bool {
        // The degree of each value: 0 constant, 1 affine, 2 anything else.
        let mut degrees: Vec<u8> = Vec::with_capacity(self.ops.len());
        for op in &self.ops {
            let degree = match *op {
                Op::State(_) | Op::Action(_) => 1,
                Op::Dt | Op::Constant(_) => 0,
                Op::Neg(a) => degrees[a],
                Op::Add(a, b) | Op::Sub(a, b) => degrees[a].max(degrees[b]),
                Op::Mul(a, b) => degrees[a] + degrees[b],
                Op::Div(a, b) => degrees[a] + 2 * degrees[b],
                Op::Max(a, b) => 2 * (degrees[a] + degrees[b]),
                Op::Sin(a) | Op::Cos(a) | Op::Sqrt(a) | Op::Exp(a) | Op::Atan(a) => 2 * degrees[a],
            };
            degrees.push(degree.min(2));
        }
        self.outputs.iter().all(|&output| degrees[output] < 2)
    }
}

thread_local! {
    static TAPE: RefCell<Vec<Op>> = const { RefCell::new(Vec::new()) };
}

pub(crate) fn record<R: Robot<NX, NU>, const NX: usize, const NU: usize>(robot: &R) -> Program {
    TAPE.take();
    let state = std::array::from_fn(|i| emit(Op::State(i)));
    let action = std::array::from_fn(|i| emit(Op::Action(i)));
    let outputs = robot.step(state, action, emit(Op::Dt)).map(|value| value.0).to_vec();
    Program { ops: TAPE.take(), outputs }
}

#[derive(Clone, Copy)]
struct Traced(usize);

fn emit(op: Op) -> Traced {
    TAPE.with_borrow_mut(|tape| {
        Traced(tape.iter().position(|known| *known == op).unwrap_or_else(|| {
            tape.push(op);
            tape.len() - 1
        }))
    })
}

macro_rules! operators {
    ($($op:ident $method:ident),*) => {$(
        impl<T: Into<Traced>> $op<T> for Traced {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                emit(Op::$op(self.0, other.into().0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Traced {
    type Output = Self;
    fn neg(self) -> Self {
        emit(Op::Neg(self.0))
    }
}

impl From<f64> for Traced {
    fn from(value: f64) -> Self {
        emit(Op::Constant(value))
    }
}

impl Sealed for Traced {}

impl Scalar for Traced {
    fn sin_cos(self) -> (Self, Self) {
        (emit(Op::Sin(self.0)), emit(Op::Cos(self.0)))
    }
    fn sqrt(self) -> Self {
        emit(Op::Sqrt(self.0))
    }
    fn exp(self) -> Self {
        emit(Op::Exp(self.0))
    }
    fn atan(self) -> Self {
        emit(Op::Atan(self.0))
    }
    fn max(self, other: Self) -> Self {
        emit(Op::Max(self.0, other.0))
    }
}
