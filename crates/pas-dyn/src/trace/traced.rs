//! The scalar that records what is done to it.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use pas_math::scalar::{Scalar, sealed::Sealed};

use super::graph::Graph;
use super::{Op, Program};

#[derive(Default)]
struct Recording {
    graph: Graph,
    simplifies: bool,
}

thread_local! {
    /// `Scalar` makes constants from nothing, so the recording cannot be passed along.
    static RECORDING: RefCell<Recording> = RefCell::default();
}

/// Runs `work` on an empty recording, and gives its result and the operations.
pub(crate) fn recording<T>(simplifies: bool, work: impl FnOnce() -> T) -> (T, Vec<Op>) {
    let outer = RECORDING.replace(Recording { graph: Graph::default(), simplifies });
    let result = work();
    (result, RECORDING.replace(outer).graph.ops)
}

/// The simplified program for the values that `work` gives.
pub(crate) fn record(work: impl FnOnce() -> Vec<Traced>) -> Program {
    let (outputs, ops) = recording(true, work);
    Traced::program(&ops, &outputs)
}

/// The same, but as written: its form does not depend on the values of its constants.
pub(crate) fn record_verbatim(work: impl FnOnce() -> Vec<Traced>) -> Program {
    let (outputs, ops) = recording(false, work);
    Program { ops, outputs: outputs.iter().map(|value| value.0).collect() }
}

/// A value of the current recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Traced(usize);

fn emit(op: Op) -> Traced {
    RECORDING.with_borrow_mut(|Recording { graph, simplifies }| {
        Traced(if *simplifies { graph.simplify(op) } else { graph.insert(op) })
    })
}

impl Traced {
    pub fn state(i: usize) -> Self {
        emit(Op::State(i))
    }

    pub fn action(j: usize) -> Self {
        emit(Op::Action(j))
    }

    pub fn dt() -> Self {
        emit(Op::Dt)
    }

    pub fn input(input: Op) -> Self {
        emit(input)
    }

    /// A whole state and a whole action.
    pub fn inputs(states: usize, actions: usize) -> (Vec<Self>, Vec<Self>) {
        ((0..states).map(Self::state).collect(), (0..actions).map(Self::action).collect())
    }

    /// The program for `outputs`, from the operations of their recording.
    fn program(ops: &[Op], outputs: &[Self]) -> Program {
        Program::pruned(ops, &outputs.iter().map(|value| value.0).collect::<Vec<_>>())
    }

    /// How many operations the recording holds.
    pub fn recorded() -> usize {
        RECORDING.with_borrow(|recording| recording.graph.ops.len())
    }

    /// The program for some values of the current recording.
    pub fn program_so_far(outputs: &[Self]) -> Program {
        RECORDING.with_borrow(|recording| Self::program(&recording.graph.ops, outputs))
    }

    /// Its value, if that depends on no input.
    pub fn constant(self) -> Option<f64> {
        RECORDING.with_borrow(|recording| recording.graph.constant(self.0))
    }

    /// Values whose largest is this one, with kinks such as that of `abs(a) - b` taken out where they
    /// are near the top of the expression. There are at most `2^depth`.
    pub fn smooth_pieces(self, depth: usize) -> Vec<Self> {
        self.pieces(1.0, depth)
    }

    /// Values whose largest (for a positive `sign`) or smallest is this one.
    fn pieces(self, sign: f64, depth: usize) -> Vec<Self> {
        let Some(depth) = depth.checked_sub(1) else { return vec![self] };
        let of = |index: usize, sign: f64| Self(index).pieces(sign, depth);
        // Only one side of a sum is split, which keeps the count within its bound.
        let sums = |a: usize, b: usize, by: f64| match of(a, sign) {
            left if left.len() > 1 => left.into_iter().map(|a| a + Self(b) * by).collect(),
            _ => of(b, sign * by).into_iter().map(|b| Self(a) + b * by).collect(),
        };
        match RECORDING.with_borrow(|recording| recording.graph.ops[self.0]) {
            Op::Max(a, b) if sign > 0.0 => [of(a, sign), of(b, sign)].concat(),
            Op::Add(a, b) => sums(a, b, 1.0),
            Op::Sub(a, b) => sums(a, b, -1.0),
            Op::Neg(a) => of(a, -sign).into_iter().map(Neg::neg).collect(),
            Op::Mul(a, b) if let Some(factor) = Self(b).constant() => {
                of(a, sign * factor.signum()).into_iter().map(|a| a * factor).collect()
            }
            _ => vec![self],
        }
    }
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
    fn ln(self) -> Self {
        emit(Op::Ln(self.0))
    }
    fn atan2(self, x: Self) -> Self {
        emit(Op::Atan2(self.0, x.0))
    }
    fn powf(self, exponent: Self) -> Self {
        emit(Op::Pow(self.0, exponent.0))
    }
    fn round_ties_even(self) -> Self {
        emit(Op::Round(self.0))
    }
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        emit(Op::IfLess(self.0, other.0, then.0, otherwise.0))
    }
}
