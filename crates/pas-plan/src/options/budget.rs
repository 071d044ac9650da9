//! When to stop, and when to speak up.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use super::{Callback, Cancel, Options, Progress};

const REPORT_EVERY_MS: u128 = 50;

/// Why a search ended without a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Timeout,
    /// The caller cancelled it.
    Cancelled,
    /// The preset's budget of expansions was spent.
    Expansions,
    /// A flood of the free space has proved that no plan exists.
    Unreachable,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit passed",
            Self::Cancelled => "the search was cancelled",
            Self::Expansions => "the budget of expansions was spent",
            Self::Unreachable => "the goal proved unreachable",
        })
    }
}

/// The time and the progress of one call, shared by its threads.
pub(crate) struct Clock {
    cancel: Cancel,
    /// The callback, and the best cost that it has heard of.
    listener: Option<Mutex<(Callback, Option<f64>)>>,
    began: Instant,
    /// The thread that made the call, and makes the regular reports.
    caller: ThreadId,
    pub expansions: AtomicUsize,
    /// The intervals that have been reported.
    reports: AtomicUsize,
}

impl Clock {
    pub fn start(options: &Options) -> Self {
        Self {
            began: Instant::now(),
            caller: thread::current().id(),
            cancel: options.cancel.clone(),
            listener: options.progress.clone().map(|callback| Mutex::new((callback, None))),
            expansions: AtomicUsize::new(0),
            reports: AtomicUsize::new(0),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// Why a search that its [`Budget`] ended has stopped.
    pub fn stop(&self) -> Stop {
        if self.cancel.is_cancelled() { Stop::Cancelled } else { Stop::Timeout }
    }

    /// Tells the callback how things stand, and of a better plan's cost if there is one.
    pub fn report(&self, better: Option<f64>) {
        if let Some(Ok(mut listener)) = self.listener.as_ref().map(Mutex::lock) {
            let (callback, cost) = &mut *listener;
            *cost = better.or(*cost);
            let (elapsed, expansions) = (self.elapsed(), self.expansions.load(Relaxed));
            (callback.0)(&Progress { elapsed, expansions, cost: *cost, improved: better.is_some() });
        }
    }

    /// Reports if that is due.
    fn tick(&self, elapsed: Duration) {
        let interval = (elapsed.as_millis() / REPORT_EVERY_MS) as usize;
        if interval > self.reports.load(Relaxed) && thread::current().id() == self.caller {
            self.reports.store(interval, Relaxed);
            self.report(None);
        }
    }
}

/// One thread's leave to go on.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub clock: &'a Clock,
    deadline: Duration,
    /// The number of this thread's episode, and the first number that is no longer needed.
    episode: Option<(usize, &'a AtomicUsize)>,
}

impl<'a> Budget<'a> {
    pub fn new(clock: &'a Clock, deadline: Duration) -> Self {
        Self { clock, deadline, episode: None }
    }

    /// This budget, which also ends once `needed` has fallen to `number`.
    pub fn for_episode(self, number: usize, needed: &'a AtomicUsize) -> Self {
        Self { episode: Some((number, needed)), ..self }
    }

    /// The deadline, unless it is too far off to name.
    pub fn ends_at(&self) -> Option<Instant> {
        self.clock.began.checked_add(self.deadline)
    }

    /// Whether to go on. This is also the moment to report progress.
    pub fn allows(&self) -> bool {
        let now = self.clock.elapsed();
        if now >= self.deadline || self.clock.cancel.is_cancelled() {
            return false;
        }
        self.clock.tick(now);
        self.episode.is_none_or(|(number, needed)| number < needed.load(Relaxed))
    }
}
