//! A relay: jobs that their owner posts for an assistant, and does itself if that is quicker.
//!
//! A job gives the same answer on any thread. So the owner never depends on the assistant, which may
//! start late or lose its core at any moment.

use std::hint::spin_loop;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::budget::Budget;

pub(crate) const SLOTS: usize = u32::BITS as usize;
/// How long the owner waits for a job that the assistant has begun.
const PATIENCE: Duration = Duration::from_micros(30);

/// A question, and room for its answer.
pub(crate) trait Job: Default + Send {
    /// Finds the answer, unless the budget runs out.
    fn run(&mut self, budget: &Budget) -> bool;
}

/// What an assistant sees of a relay.
pub(crate) trait Assist: Send + Sync {
    /// Does jobs for as long as they are `wanted`.
    fn assist(&self, wanted: &dyn Fn() -> bool, budget: &Budget);
}

/// Keeps what two threads write in cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Apart<T>(T);

#[derive(Default)]
struct Slot<J> {
    job: J,
    /// The round in which the job was posted, until somebody takes it.
    asked: Option<u64>,
    /// The round that the job holds the answer for.
    answered: Option<u64>,
}

/// Each round posts at most one job in a slot. Those in earlier slots are done first.
#[derive(Default)]
pub(crate) struct Relay<J> {
    slots: [Apart<Mutex<Slot<J>>>; SLOTS],
    /// A bit for each slot whose job nobody has claimed, and for each whose answer has come.
    waiting: Apart<AtomicU32>,
    ready: Apart<AtomicU32>,
    attended: Apart<AtomicBool>,
}

impl<J: Job> Relay<J> {
    pub fn is_attended(&self) -> bool {
        self.attended.0.load(Relaxed)
    }

    /// Withdraws what is left of the last round.
    pub fn clear(&self) {
        self.waiting.0.store(0, Relaxed);
        self.ready.0.store(0, Relaxed);
    }

    /// Posts the question that `ask` writes, and says whether it could.
    pub fn post(&self, round: u64, index: usize, ask: impl FnOnce(&mut J)) -> bool {
        let Some(mut slot) = self.slot(index) else { return false };
        ask(&mut slot.job);
        slot.asked = Some(round);
        drop(slot);
        self.waiting.0.fetch_or(1 << index, Relaxed);
        true
    }

    /// Reads the answer to a posted job, or returns `None` if the owner should find it itself. While the
    /// assistant is at that job, the owner does later ones in `spare`.
    pub fn collect<T>(
        &self,
        (round, index): (u64, usize),
        spare: &mut J,
        budget: &Budget,
        read: impl FnOnce(&J) -> T,
    ) -> Option<T> {
        let mut idle_since = None;
        while self.ready.0.load(Relaxed) >> index & 1 == 0 {
            if self.claim(index) {
                return None;
            }
            if !self.serve(spare, budget) && idle_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE
            {
                return None;
            }
        }
        self.slot(index).filter(|slot| slot.answered == Some(round)).map(|slot| read(&slot.job))
    }

    fn slot(&self, index: usize) -> Option<MutexGuard<'_, Slot<J>>> {
        self.slots[index].0.try_lock().ok()
    }

    fn claim(&self, index: usize) -> bool {
        let (waiting, bit) = (&self.waiting.0, 1 << index);
        waiting.load(Relaxed) & bit != 0 && waiting.fetch_and(!bit, Relaxed) & bit != 0
    }

    /// Does the first waiting job, if there is one. It is swapped out for `spare` meanwhile, so that no
    /// lock is held for long.
    fn serve(&self, spare: &mut J, budget: &Budget) -> bool {
        let index = self.waiting.0.load(Relaxed).trailing_zeros() as usize;
        if index == SLOTS || !self.claim(index) {
            spin_loop();
            return index < SLOTS;
        }
        let Some(round) = self.slot(index).and_then(|mut slot| {
            slot.answered = None;
            slot.asked.take().inspect(|_| std::mem::swap(&mut slot.job, spare))
        }) else {
            return true;
        };
        if spare.run(budget)
            && let Some(mut slot) = self.slot(index).filter(|slot| slot.asked.is_none())
        {
            std::mem::swap(&mut slot.job, spare);
            slot.answered = Some(round);
            drop(slot);
            self.ready.0.fetch_or(1 << index, Relaxed);
        }
        true
    }
}

impl<J: Job> Assist for Relay<J> {
    fn assist(&self, wanted: &dyn Fn() -> bool, budget: &Budget) {
        let (mut spare, mut idle) = (J::default(), 0_u32);
        self.attended.0.store(true, Relaxed);
        while wanted() {
            idle = if self.serve(&mut spare, budget) { 0 } else { idle.wrapping_add(1) };
            // The owner may be waiting for this very core.
            if idle % 4096 == 4095 {
                std::thread::yield_now();
            }
        }
        self.attended.0.store(false, Relaxed);
    }
}
