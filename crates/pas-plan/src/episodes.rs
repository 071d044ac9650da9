//! Runs numbered episodes on several threads, with the result that one thread would get.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::budget::{Budget, Clock};

/// Each thread holds a tree, so this bounds a search's memory on any machine.
const MOST_THREADS: usize = 16;

/// The episodes to run, and the means to run them with.
pub(crate) struct Episodes<'a> {
    pub clock: &'a Clock<'a>,
    pub deadline: Duration,
    /// Zero stands for all cores.
    pub threads: usize,
    pub numbers: std::ops::Range<usize>,
}

impl Episodes<'_> {
    /// Hands each episode's result to `take` in order of number, until it breaks or time is up.
    ///
    /// An episode depends on its number alone, so spare threads can run later ones ahead. When time is
    /// up each returns what it has, and those results are handed over too.
    pub fn run<T: Send>(
        self,
        episode: impl Fn(usize, &Budget) -> T + Sync,
        take: impl FnMut(T) -> ControlFlow<()> + Send,
    ) {
        let (next, done) = (AtomicUsize::new(self.numbers.start), AtomicBool::new(false));
        let queue = Mutex::new((self.numbers.start, BTreeMap::new(), take));
        let work = |on_slow: Option<&dyn Fn()>| {
            let (wanted, first) = (|| !done.load(Relaxed), Cell::new(on_slow.is_some()));
            let mut budget = Budget::new(self.clock, self.deadline, &wanted);
            if let Some(on_slow) = on_slow {
                budget = budget.leading(on_slow);
            }
            while first.take() || budget.allows() {
                let number = next.fetch_add(1, Relaxed);
                if number >= self.numbers.end {
                    break;
                }
                let result = episode(number, &budget);
                let (due, waiting, take) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
                waiting.insert(number, result);
                while let Some(result) = waiting.remove(due).filter(|_| wanted()) {
                    *due += 1;
                    done.store(take(result).is_break(), Relaxed);
                }
            }
        };
        thread::scope(|scope| {
            work(Some(&|| {
                let cores = || thread::available_parallelism().map_or(1, usize::from);
                let threads = match self.threads {
                    0 => cores(),
                    few @ 1..=2 => few,
                    many => many.min(cores()),
                };
                for _ in 1..threads.min(self.numbers.len()).min(MOST_THREADS) {
                    // Without this thread the search is slower, and no less right.
                    drop(thread::Builder::new().spawn_scoped(scope, || work(None)));
                }
            }));
        });
    }
}
