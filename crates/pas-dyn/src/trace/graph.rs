//! A growing list of operations, in which equal subexpressions are one.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::Op;

#[derive(Default)]
pub(super) struct Graph {
    pub ops: Vec<Op>,
    known: FxHashMap<(Discriminant<Op>, [u64; 2]), usize>,
}

impl Graph {
    /// The index of `op`, which is added if it is new.
    pub fn insert(&mut self, op: Op) -> usize {
        let mut key = [0; 2];
        match op {
            Op::State(i) | Op::Action(i) => key[0] = i as u64,
            Op::Constant(value) => key[0] = value.to_bits(),
            _ => op.operands().enumerate().for_each(|(i, a)| key[i / 2] |= (a as u64) << (32 * (i % 2))),
        }
        *self.known.entry((discriminant(&op), key)).or_insert_with(|| {
            self.ops.push(op);
            self.ops.len() - 1
        })
    }

    pub fn constant(&self, index: usize) -> Option<f64> {
        if let Op::Constant(value) = self.ops[index] { Some(value) } else { None }
    }

    /// The index of the simplest form of `op`: constants are folded and gathered on the right, and zeros,
    /// ones and paired signs are dropped.
    pub fn simplify(&mut self, op: Op) -> usize {
        if op.operands().next().is_some() && op.operands().all(|a| self.constant(a).is_some()) {
            let value = op.apply(|a| self.constant(a).unwrap_or(f64::NAN), |_| f64::NAN);
            return self.insert(Op::Constant(value));
        }
        let is = |index: usize, value: f64| self.constant(index) == Some(value);
        match op {
            Op::Add(a, b) if self.precedes(b, a) => self.simplify(Op::Add(b, a)),
            Op::Mul(a, b) if self.precedes(b, a) => self.simplify(Op::Mul(b, a)),
            Op::Add(a, b) | Op::Sub(a, b) if is(b, 0.0) => a,
            Op::Sub(a, b) if is(a, 0.0) => self.simplify(Op::Neg(b)),
            Op::Add(a, b) | Op::Add(b, a) if let Op::Neg(b) = self.ops[b] => self.simplify(Op::Sub(a, b)),
            Op::Sub(a, b) if let Op::Neg(b) = self.ops[b] => self.simplify(Op::Add(a, b)),
            Op::Neg(a) if let Op::Neg(a) = self.ops[a] => a,
            Op::Mul(a, b) if let Some(factor) = self.constant(b) => self.scale(a, factor),
            Op::Div(a, b)
                if let Some(divisor) = self.constant(b)
                    && divisor.recip().is_normal() =>
            {
                self.scale(a, divisor.recip())
            }
            Op::IfLess(_, _, then, otherwise) if then == otherwise => then,
            Op::IfLess(a, b, then, otherwise)
                if let (Some(a), Some(b)) = (self.constant(a), self.constant(b)) =>
            {
                if a < b {
                    then
                } else {
                    otherwise
                }
            }
            _ => self.insert(op),
        }
    }

    /// The order of a sum's or a product's operands.
    fn precedes(&self, a: usize, b: usize) -> bool {
        (self.constant(a).is_some(), a) < (self.constant(b).is_some(), b)
    }

    fn scale(&mut self, a: usize, factor: f64) -> usize {
        match self.ops[a] {
            _ if factor == 0.0 => self.insert(Op::Constant(0.0)),
            _ if factor == 1.0 => a,
            Op::Neg(a) => self.scale(a, -factor),
            Op::Mul(a, b)
                if let Some(inner) = self.constant(b)
                    && (inner * factor).is_normal() =>
            {
                self.scale(a, inner * factor)
            }
            _ if factor == -1.0 => self.insert(Op::Neg(a)),
            _ => {
                let factor = self.insert(Op::Constant(factor));
                self.insert(Op::Mul(a, factor))
            }
        }
    }
}
