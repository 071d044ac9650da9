//! A tape in the making, with arithmetic on its values.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Kind, Place, Precision, Tape, Vector};

pub(super) struct Builder {
    /// Whether a product and a sum may round as one.
    pub fuses: bool,
    tape: RefCell<Tape>,
    known: RefCell<FxHashMap<Instruction, u32>>,
    constants: RefCell<FxHashMap<Vector, u32>>,
}

/// An instruction's result.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    builder: &'a Builder,
    pub index: u32,
    pub precision: Precision,
}

impl Builder {
    pub fn new(fuses: bool) -> Self {
        Self { fuses, tape: RefCell::default(), known: RefCell::default(), constants: RefCell::default() }
    }

    fn emit(&self, kind: Kind, precision: Precision, operands: [u32; 3]) -> Value<'_> {
        let instruction = Instruction { kind, precision, operands };
        let index = *self.known.borrow_mut().entry(instruction).or_insert_with(|| {
            let instructions = &mut self.tape.borrow_mut().instructions;
            instructions.push(instruction);
            instructions.len() as u32 - 1
        });
        Value { builder: self, index, precision }
    }

    pub fn load(&self, place: Place, precision: Precision) -> Value<'_> {
        self.emit(Kind::Load(place), precision, [0; 3])
    }

    pub fn constant(&self, precision: Precision, lane: impl Fn(usize) -> u64) -> Value<'_> {
        let vector = Vector::of(precision, lane);
        let index = *self.constants.borrow_mut().entry(vector).or_insert_with(|| {
            let constants = &mut self.tape.borrow_mut().constants;
            constants.push(vector);
            constants.len() as u32 - 1
        });
        self.emit(Kind::Constant(index), precision, [0; 3])
    }

    pub fn number(&self, precision: Precision, value: f64) -> Value<'_> {
        self.constant(precision, |_| precision.bits(value))
    }

    pub fn finish(&self, stores: Vec<(u32, Place)>) -> Tape {
        let mut tape = Tape { stores, ..self.tape.take() };
        tape.prune();
        tape
    }
}

impl Value<'_> {
    /// An instruction with this value as its first operand.
    pub fn apply(self, kind: Kind, others: &[Self]) -> Self {
        let mut operands = [self.index, 0, 0];
        operands[1..].iter_mut().zip(others).for_each(|(operand, other)| *operand = other.index);
        self.builder.emit(kind, others.last().unwrap_or(&self).precision, operands)
    }

    /// This value at a precision that is no higher than its own.
    pub fn narrowed(self, precision: Precision) -> Self {
        if precision == self.precision {
            self
        } else {
            self.builder.emit(Kind::Narrow, precision, [self.index, 0, 0])
        }
    }

    /// A number of this value's precision.
    pub fn number(self, value: f64) -> Self {
        self.builder.number(self.precision, value)
    }

    /// A pattern of bits of this value's precision.
    pub fn bits(self, bits: u64) -> Self {
        self.builder.constant(self.precision, |_| bits)
    }

    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        if self.builder.fuses { self.apply(Kind::MulAdd, &[factor, term]) } else { self * factor + term }
    }

    pub fn abs(self) -> Self {
        self & self.bits(!self.precision.bits(-0.0))
    }

    pub fn less(self, other: Self) -> Self {
        self.apply(Kind::Less, &[other])
    }

    /// `then` where this value's sign bit is set, as it is where a comparison holds.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        self.apply(Kind::Select, &[then, otherwise])
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $kind:ident),*) => {$(
        impl $operator for Value<'_> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.apply(Kind::$kind, &[other])
            }
        }
        impl $operator<f64> for Value<'_> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(self.number(other))
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Sub, Mul mul Mul, Div div Div, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

impl Neg for Value<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self ^ -0.0
    }
}
