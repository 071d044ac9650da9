//! When to stop, and when to speak up.

use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::{Options, Progress, Stop};

/// A search that has run this long can afford to start a thread. Sooner, that measured slower.
const SLOW: Duration = Duration::from_millis(2);
const REPORT_EVERY_MS: u128 = 50;

/// The time and the progress of one call, shared by its threads.
pub(crate) struct Clock<'a> {
    options: &'a Options,
    began: Instant,
    pub expansions: AtomicUsize,
    cost: Mutex<Option<f64>>,
    /// The intervals that have been reported.
    reports: AtomicUsize,
}

impl<'a> Clock<'a> {
    pub fn start(options: &'a Options) -> Self {
        Self {
            options,
            began: Instant::now(),
            expansions: AtomicUsize::new(0),
            cost: Mutex::new(None),
            reports: AtomicUsize::new(0),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// Why a search that its [`Budget`] ended has stopped.
    pub fn stop(&self) -> Stop {
        if self.options.cancel.is_cancelled() { Stop::Cancelled } else { Stop::Timeout }
    }

    /// Tells the callback how things stand, and of a better plan's cost if there is one.
    pub fn report(&self, better: Option<f64>) {
        if let (Some(callback), Ok(mut cost)) = (&self.options.progress, self.cost.lock()) {
            *cost = better.or(*cost);
            let (elapsed, expansions) = (self.elapsed(), self.expansions.load(Relaxed));
            (callback.0)(&Progress { elapsed, expansions, cost: *cost, improved: better.is_some() });
        }
    }
}

/// One thread's leave to go on.
pub(crate) struct Budget<'a> {
    pub clock: &'a Clock<'a>,
    deadline: Duration,
    /// Whether the work at hand is still wanted.
    wanted: &'a dyn Fn() -> bool,
    /// Called once, when the search turns out to be slow.
    on_slow: Cell<Option<&'a dyn Fn()>>,
}

impl<'a> Budget<'a> {
    pub fn new(clock: &'a Clock, deadline: Duration, wanted: &'a dyn Fn() -> bool) -> Self {
        Self { clock, deadline, wanted, on_slow: Cell::new(None) }
    }

    /// Makes this the budget of the caller's own thread, which starts the others.
    pub fn leading(self, on_slow: &'a dyn Fn()) -> Self {
        Self { on_slow: Cell::new(Some(on_slow)), ..self }
    }

    /// The deadline, unless it is too far off to name.
    pub fn ends_at(&self) -> Option<Instant> {
        self.clock.began.checked_add(self.deadline)
    }

    pub fn allows(&self) -> bool {
        let now = self.clock.elapsed();
        if now >= self.deadline || self.clock.options.cancel.is_cancelled() {
            return false;
        }
        if now > SLOW
            && let Some(on_slow) = self.on_slow.take()
        {
            on_slow();
        }
        let interval = (now.as_millis() / REPORT_EVERY_MS) as usize;
        if interval > self.clock.reports.load(Relaxed)
            && interval > self.clock.reports.swap(interval, Relaxed)
        {
            self.clock.report(None);
        }
        (self.wanted)()
    }
}
