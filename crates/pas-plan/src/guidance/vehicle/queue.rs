//! The open list of a best-first search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Indices by a priority that is not negative, least first. Each pair is one word, whose bits sort as it does.
#[derive(Default)]
pub(super) struct Queue(BinaryHeap<Reverse<u64>>);

impl Queue {
    #[inline]
    pub fn push(&mut self, priority: f64, index: usize) {
        self.0.push(Reverse(u64::from((priority as f32).to_bits()) << 32 | index as u64));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, usize)> {
        self.0.pop().map(|Reverse(word)| (f32::from_bits((word >> 32) as u32).into(), word as u32 as usize))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
