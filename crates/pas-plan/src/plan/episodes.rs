//! Runs numbered episodes on several threads, with the result that one thread would get.
//!
//! An episode depends on its number alone, so other threads can run later ones ahead, in case the earlier
//! ones fail. All of them have ended when [`Episodes::run`] returns.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::options::Budget;

/// Each thread holds a tree, so this bounds a search's memory on any machine.
const MOST_THREADS: usize = 16;

/// How often the caller wakes to report progress while it waits for the others.
const WAKE_EVERY: Duration = Duration::from_millis(25);

/// The episodes to run.
pub(crate) struct Episodes<'a> {
    pub budget: Budget<'a>,
    pub numbers: Range<usize>,
    /// The most threads, or 0 for one on each core.
    pub threads: usize,
    /// The caller works alone until its clock shows this. A new thread can wait milliseconds for a core,
    /// which a quick search would then spend waiting for it.
    pub alone_until: Duration,
}

impl Episodes<'_> {
    /// Hands each episode's result to `take` in order of number, until one breaks or time is up. Then each
    /// returns what it has, and those results are handed over too. The first episode always runs.
    pub fn run<T: Send>(
        self,
        episode: impl Fn(usize, &Budget) -> ControlFlow<T, T> + Sync,
        take: impl FnMut(T) + Send,
    ) {
        let Self { budget, numbers, threads, alone_until } = self;
        let (next, needed) = (AtomicUsize::new(numbers.start), AtomicUsize::new(numbers.end));
        let queue = Mutex::new(Queue { due: numbers.start, early: BTreeMap::new(), take });
        let run_next = || {
            let wanted =
                |number| number < needed.load(Relaxed) && (number == numbers.start || budget.allows());
            let Ok(number) =
                next.fetch_update(Relaxed, Relaxed, |number| wanted(number).then_some(number + 1))
            else {
                return false;
            };
            // A robot's own code may panic, and the other threads must then stop too.
            let ending =
                catch_unwind(AssertUnwindSafe(|| episode(number, &budget.for_episode(number, &needed))))
                    .unwrap_or_else(|panic| {
                        needed.store(0, Relaxed);
                        resume_unwind(panic)
                    });
            if ending.is_break() {
                needed.fetch_min(number + 1, Relaxed);
            }
            let (ControlFlow::Break(result) | ControlFlow::Continue(result)) = ending;
            queue.lock().unwrap_or_else(PoisonError::into_inner).push(number, result, &needed);
            true
        };
        while threads == 1 || budget.clock.elapsed() < alone_until {
            if !run_next() {
                return;
            }
        }
        let left = needed.load(Relaxed).saturating_sub(next.load(Relaxed));
        let work = || while run_next() {};
        thread::scope(|scope| {
            // Nothing is sent. Each thread holds a sender until it ends.
            let (working, ended) = mpsc::channel::<()>();
            let other = |working| {
                move || {
                    work();
                    drop(working);
                }
            };
            // Where the system allows no more threads, the search is slower and no less right.
            let others: Vec<_> = (1..thread_count(threads).min(left))
                .map_while(|_| thread::Builder::new().spawn_scoped(scope, other(working.clone())).ok())
                .collect();
            drop(working);
            work();
            while ended.recv_timeout(WAKE_EVERY) == Err(RecvTimeoutError::Timeout) {
                budget.allows();
            }
            others.into_iter().for_each(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        });
    }
}

/// The threads to use for an option's value.
pub(crate) fn thread_count(asked: usize) -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    if asked == 0 { cores } else { asked.min(cores.max(2)) }.min(MOST_THREADS)
}

/// Results that wait for those of earlier episodes.
struct Queue<T, F> {
    due: usize,
    early: BTreeMap<usize, T>,
    take: F,
}

impl<T, F: FnMut(T)> Queue<T, F> {
    fn push(&mut self, number: usize, result: T, needed: &AtomicUsize) {
        let mut next = if number == self.due { Some(result) } else { self.early.insert(number, result) };
        while let Some(result) = next.filter(|_| self.due < needed.load(Relaxed)) {
            (self.take)(result);
            self.due += 1;
            next = self.early.remove(&self.due);
        }
    }
}
