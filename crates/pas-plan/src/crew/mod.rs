//! Runs numbered episodes on several threads, with the result that one thread would get.
//!
//! An episode depends on its number alone, so spare threads can run later ones ahead. That is in vain if
//! an earlier one succeeds, so a spare thread first assists an early episode that is going well.

mod relay;
mod spawn;

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crate::budget::{Budget, Team};
use crate::planner::Planner;
pub(crate) use relay::{Assist, Job, Relay, SLOTS};

/// Each thread holds a tree, so this bounds a search's memory on any machine.
const MOST_THREADS: usize = 16;
/// A search that has run this long can afford to start a thread, which takes some 40 µs.
pub(crate) const SLOW: Duration = Duration::from_micros(300);
/// A thread that waits for longer than this sleeps between its looks.
const EAGER: Duration = Duration::from_millis(5);

/// The episodes to run.
pub(crate) struct Episodes {
    pub deadline: Duration,
    pub numbers: Range<usize>,
    /// How many of the first may be assisted. Where many episodes are needed, a thread each is quicker.
    pub assisted: usize,
}

/// An episode's result, and whether it makes the later episodes needless.
type Ending<T> = ControlFlow<T, T>;

impl Episodes {
    /// Hands each episode's result to `take` in order of number, until one breaks or time is up. Then each
    /// returns what it has, and those results are handed over too.
    pub fn run<T: Send + 'static>(
        self,
        planner: &Arc<Planner>,
        episode: impl Fn(&Planner, usize, &Budget) -> Ending<T> + Send + Sync + 'static,
        mut take: impl FnMut(T),
    ) {
        let crew = Dismissal(Arc::new_cyclic(|own| Crew {
            own: own.clone(),
            planner: planner.clone(),
            episode: Box::new(episode),
            next: AtomicUsize::new(self.numbers.start),
            end: AtomicUsize::new(self.numbers.end),
            results: Mutex::default(),
            offers: (0..self.assisted).map(|_| Offer::default()).collect(),
            threads: AtomicUsize::new(1),
            episodes: self,
        }));
        let (crew, mut idle_since) = (&crew.0, None);
        let mut due = crew.episodes.numbers.start;
        while due < crew.end.load(Relaxed) {
            let result = lock(&crew.results).remove(&due);
            if let Some(result) = result {
                take(result.unwrap_or_else(|panic| resume_unwind(panic)));
                due += 1;
            } else if crew.run_next(0) {
                idle_since = None;
            } else if due >= crew.next.load(Relaxed) {
                break;
            } else {
                pause(*idle_since.get_or_insert_with(Instant::now));
            }
        }
    }
}

/// What the threads share. The caller's has rank 0.
struct Crew<T> {
    own: Weak<Self>,
    planner: Arc<Planner>,
    episodes: Episodes,
    #[expect(clippy::type_complexity)]
    episode: Box<dyn Fn(&Planner, usize, &Budget) -> Ending<T> + Send + Sync>,
    /// The first episode that nobody has begun, and the first that is not needed.
    next: AtomicUsize,
    end: AtomicUsize,
    results: Mutex<BTreeMap<usize, thread::Result<T>>>,
    offers: Vec<Offer>,
    threads: AtomicUsize,
}

/// An episode's call for an assistant.
#[derive(Default)]
struct Offer {
    open: AtomicBool,
    /// Its assistant holds this lock.
    jobs: Mutex<Option<Arc<dyn Assist>>>,
}

impl<T: Send + 'static> Crew<T> {
    fn budget(&self) -> Budget<'_> {
        Budget::new(&self.planner.clock, self.episodes.deadline)
    }

    /// Runs the next episode, if one is needed and there is time.
    fn run_next(&self, rank: usize) -> bool {
        self.assist_before(usize::MAX);
        let wanted = |next: usize| {
            next < self.end.load(Relaxed) && (next == self.episodes.numbers.start || self.budget().allows())
        };
        let Ok(number) = self.next.fetch_update(Relaxed, Relaxed, |next| wanted(next).then_some(next + 1))
        else {
            return false;
        };
        let member = Member { crew: self, rank, number };
        // A robot's own code may panic, and the caller should hear of that whichever thread it was on.
        let ending = catch_unwind(AssertUnwindSafe(|| {
            (self.episode)(&self.planner, number, &self.budget().in_team(&member))
        }));
        if !matches!(ending, Ok(ControlFlow::Continue(_))) {
            self.end.fetch_min(number + 1, Relaxed);
        }
        let result = ending.map(|(ControlFlow::Break(result) | ControlFlow::Continue(result))| result);
        lock(&self.results).insert(number, result);
        member.offer(None);
        true
    }

    /// Assists the episodes before `number`, for as long as they want it.
    fn assist_before(&self, number: usize) {
        for (offer, number) in self.offers.iter().zip(self.episodes.numbers.start..number) {
            if offer.open.load(Relaxed)
                && let Ok(jobs) = offer.jobs.try_lock()
                && let Some(jobs) = &*jobs
            {
                let wanted = || offer.open.load(Relaxed) && number < self.end.load(Relaxed);
                jobs.assist(&wanted, &self.budget());
            }
        }
    }

    /// Starts the thread after `rank`, unless that has been done. So each thread pays for one start.
    fn hire_after(&self, rank: usize) {
        let limit = self.planner.options.threads;
        if limit == 1 || self.threads.compare_exchange(rank + 1, rank + 2, Relaxed, Relaxed).is_err() {
            return;
        }
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let limit = match limit {
            0 => cores(),
            2 => 2,
            many => many.min(cores()),
        };
        if rank + 1 < limit.min(MOST_THREADS) {
            let crew = self.own.clone();
            spawn::spawn(move || {
                if let Some(crew) = crew.upgrade() {
                    while crew.run_next(rank + 1) {}
                }
            });
        }
    }
}

/// One thread, at one episode.
struct Member<'a, T> {
    crew: &'a Crew<T>,
    rank: usize,
    number: usize,
}

impl<T: Send + 'static> Team for Member<'_, T> {
    fn wants(&self) -> bool {
        self.number < self.crew.end.load(Relaxed)
    }

    fn cooperate(&self, elapsed: Duration) {
        let Self { crew, rank, number } = *self;
        if elapsed > SLOW
            && crew.threads.load(Relaxed) == rank + 1
            && crew.next.load(Relaxed) < crew.end.load(Relaxed)
        {
            crew.hire_after(rank);
        }
        crew.assist_before(number);
    }

    fn can_assist(&self) -> bool {
        self.crew.planner.options.threads != 1
            && self.number - self.crew.episodes.numbers.start < self.crew.offers.len()
    }

    fn offer(&self, jobs: Option<Arc<dyn Assist>>) {
        let Some(offer) = self.crew.offers.get(self.number - self.crew.episodes.numbers.start) else {
            return;
        };
        let open = jobs.is_some();
        if let Some(jobs) = jobs
            && let Ok(mut offered) = offer.jobs.try_lock()
        {
            *offered = Some(jobs);
        }
        offer.open.store(open, Relaxed);
        if open {
            self.crew.hire_after(self.rank);
        }
    }
}

/// Ends the spare threads' work. On a busy machine one may have lost its core for milliseconds, so they are
/// waited for only if they hold a device or if more threads are to follow.
struct Dismissal<T>(Arc<Crew<T>>);

impl<T> Drop for Dismissal<T> {
    fn drop(&mut self) {
        self.0.end.store(0, Relaxed);
        let (options, mut since) = (&self.0.planner.options, None);
        let waits = options.backend.name() != "cpu" || !options.improve.is_zero();
        while waits && Arc::strong_count(&self.0) > 1 {
            pause(*since.get_or_insert_with(Instant::now));
        }
    }
}

/// Waits a moment. Waking a thread that sleeps can take milliseconds, so a short wait stays awake.
fn pause(waiting_since: Instant) {
    if waiting_since.elapsed() < EAGER { thread::yield_now() } else { thread::sleep(EAGER / 10) }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
