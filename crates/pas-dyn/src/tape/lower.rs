//! From a traced program to a tape.

use super::builder::{Builder, Value};
use super::instruction::{Buffer, Kind, Place, Precision, Tape};
use crate::trace::{Op, Program};

/// Where an input of a program comes from.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Memory(Place, Precision),
    /// A one in this lane, and zeros in the others.
    Unit(usize, Precision),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rounding {
    /// Each operation rounds by itself, so that the result is the same on every processor, and a NaN
    /// passes through `min` and `max`.
    Portable,
    /// A product and a sum may round as one.
    Fused,
}

/// How a program meets memory. An operation has the lowest precision among its operands.
pub(crate) struct Layout<'a> {
    pub rounding: Rounding,
    /// The precision of a constant output.
    pub precision: Precision,
    /// How many copies of the program run side by side.
    pub copies: usize,
    /// The source of an input, for one of the copies.
    pub input: &'a dyn Fn(Op, usize) -> Input,
    /// The place of an output, for one of the copies.
    pub output: &'a dyn Fn(usize, usize) -> Place,
}

impl Layout<'_> {
    /// The buffer and the index of a state's or an action's component, or of the step's length.
    pub fn component(input: Op) -> (Buffer, usize) {
        match input {
            Op::State(i) => (Buffer::State, i),
            Op::Action(j) => (Buffer::Action, j),
            _ => (Buffer::Dt, 0),
        }
    }

    /// An input's source among plain `f64`s.
    pub fn number(input: Op) -> Input {
        let (buffer, index) = Self::component(input);
        Input::Memory(Place::number(buffer, index), Precision::Double)
    }
}

pub(super) fn lower(program: &Program, layout: &Layout) -> Tape {
    let builder = Builder::new(layout.rounding == Rounding::Fused);
    let mut copies: Vec<_> = (0..layout.copies)
        .map(|_| Lowering {
            builder: &builder,
            ops: &program.ops,
            values: Vec::with_capacity(program.ops.len()),
        })
        .collect();
    for &op in &program.ops {
        for (copy, lowering) in copies.iter_mut().enumerate() {
            let value = match op {
                Op::Constant(value) => builder.number(Precision::Double, value),
                Op::State(_) | Op::Action(_) | Op::Dt => match (layout.input)(op, copy) {
                    Input::Memory(place, precision) => builder.load(place, precision),
                    Input::Unit(one, precision) => {
                        builder.constant(precision, |lane| precision.bits(f64::from(lane == one)))
                    }
                },
                _ => lowering.operation(op),
            };
            lowering.values.push(value);
        }
    }
    let mut stores = Vec::new();
    for (index, &output) in program.outputs.iter().enumerate() {
        for (copy, lowering) in copies.iter().enumerate() {
            let place = (layout.output)(index, copy);
            let precision = if place.wide { layout.precision } else { Precision::Double };
            stores.push((lowering.at(output, precision).index, place));
        }
    }
    builder.finish(stores)
}

struct Lowering<'a> {
    builder: &'a Builder,
    ops: &'a [Op],
    values: Vec<Value<'a>>,
}

impl<'a> Lowering<'a> {
    fn at(&self, index: usize, precision: Precision) -> Value<'a> {
        match self.ops[index] {
            Op::Constant(value) => self.builder.number(precision, value),
            _ => self.values[index].narrowed(precision),
        }
    }

    fn precision(&self, operands: impl IntoIterator<Item = usize>) -> Precision {
        operands.into_iter().map(|operand| self.values[operand].precision).min().unwrap_or(Precision::Double)
    }

    /// The factors of a product that may be fused with a sum. That does not depend on the product's other
    /// uses, so a value rounds alike with and without its Jacobian.
    fn factors(&self, index: usize) -> Option<(usize, usize)> {
        if let (true, Op::Mul(a, b)) = (self.builder.fuses, self.ops[index]) { Some((a, b)) } else { None }
    }

    fn operation(&self, op: Op) -> Value<'a> {
        let precision = self.precision(op.operands());
        let of = |index| self.at(index, precision);
        let fused = |kind, (a, b), c| of(a).apply(kind, &[of(b), of(c)]);
        match op {
            Op::Add(c, product) | Op::Add(product, c) if let Some(factors) = self.factors(product) => {
                fused(Kind::MulAdd, factors, c)
            }
            Op::Sub(c, product) if let Some(factors) = self.factors(product) => {
                fused(Kind::NegMulAdd, factors, c)
            }
            Op::Sub(product, c) if let Some(factors) = self.factors(product) => {
                fused(Kind::MulSub, factors, c)
            }
            Op::Add(a, b) => of(a) + of(b),
            Op::Sub(a, b) => of(a) - of(b),
            Op::Mul(a, b) => of(a) * of(b),
            Op::Div(a, b) => of(a) / of(b),
            Op::Max(a, b) | Op::Max(b, a) if self.ops[b] == Op::Neg(a) => of(a).abs(),
            Op::Max(a, b) if self.builder.fuses => of(a).apply(Kind::Max, &[of(b)]),
            Op::Max(a, b) => of(a).apply(Kind::Max, &[of(b)]) | of(a).apply(Kind::Unordered, &[of(b)]),
            Op::Neg(a) => -of(a),
            Op::Sin(a) => of(a).sin(),
            Op::Cos(a) => of(a).cos(),
            Op::Sqrt(a) => of(a).apply(Kind::Sqrt, &[]),
            Op::Exp(a) => of(a).exp(),
            Op::Atan(a) => of(a).atan2(of(a).number(1.0)),
            Op::Ln(a) => of(a).ln(),
            Op::Atan2(y, x) => of(y).atan2(of(x)),
            Op::Pow(a, b) => (of(a).ln() * of(b)).exp(),
            Op::Round(a) => of(a).round(),
            Op::IfLess(a, b, then, otherwise) => {
                // A comparison of lone `f64`s is as good a mask for `f32` lanes.
                let compared = self.precision([a, b]);
                self.at(a, compared).less(self.at(b, compared)).select(of(then), of(otherwise))
            }
            Op::State(_) | Op::Action(_) | Op::Dt | Op::Constant(_) => unreachable!("{op:?} has no operands"),
        }
    }
}
