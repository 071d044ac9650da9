//! When to stop, and when to speak up.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::crew::Assist;
use crate::options::Callback;
use crate::{Cancel, Options, Progress, Stop};

const REPORT_EVERY_MS: u128 = 50;

/// The time and the progress of one call, shared by its threads.
pub(crate) struct Clock {
    cancel: Cancel,
    /// The callback, and the best cost that it has heard of.
    listener: Mutex<Option<(Callback, Option<f64>)>>,
    began: Instant,
    pub expansions: AtomicUsize,
    /// The intervals that have been reported.
    reports: AtomicUsize,
}

impl Clock {
    pub fn start(options: &Options) -> Self {
        Self {
            began: Instant::now(),
            cancel: options.cancel.clone(),
            listener: Mutex::new(options.progress.clone().map(|callback| (callback, None))),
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
        if let Ok(Some((callback, cost))) = self.listener.lock().as_deref_mut() {
            *cost = better.or(*cost);
            let (elapsed, expansions) = (self.elapsed(), self.expansions.load(Relaxed));
            (callback.0)(&Progress { elapsed, expansions, cost: *cost, improved: better.is_some() });
        }
    }

    /// Drops the callback, so that a thread that outlives the call cannot reach it.
    pub fn hang_up(&self) {
        self.listener.lock().unwrap_or_else(PoisonError::into_inner).take();
    }

    /// Reports if that is due.
    fn tick(&self, elapsed: Duration) {
        let interval = (elapsed.as_millis() / REPORT_EVERY_MS) as usize;
        if interval > self.reports.load(Relaxed) && interval > self.reports.swap(interval, Relaxed) {
            self.report(None);
        }
    }
}

/// The other threads of a search, as an episode sees them.
pub(crate) trait Team {
    /// Whether the episode is still needed.
    fn wants(&self) -> bool;

    /// Starts another thread if the search is slow, and assists an earlier episode that asks for it.
    fn cooperate(&self, elapsed: Duration);

    /// Whether an [`offer`](Self::offer) could be taken up.
    fn can_assist(&self) -> bool;

    /// Asks for an assistant to do these jobs, or lets it go.
    fn offer(&self, jobs: Option<Arc<dyn Assist>>);
}

/// One thread's leave to go on.
pub(crate) struct Budget<'a> {
    pub clock: &'a Clock,
    deadline: Duration,
    pub team: Option<&'a dyn Team>,
}

impl<'a> Budget<'a> {
    pub fn new(clock: &'a Clock, deadline: Duration) -> Self {
        Self { clock, deadline, team: None }
    }

    pub fn in_team(self, team: &'a dyn Team) -> Self {
        Self { team: Some(team), ..self }
    }

    /// The deadline, unless it is too far off to name.
    pub fn ends_at(&self) -> Option<Instant> {
        self.clock.began.checked_add(self.deadline)
    }

    /// Whether to go on. This is also the moment to report and to help the team.
    pub fn allows(&self) -> bool {
        let now = self.clock.elapsed();
        if now >= self.deadline || self.clock.cancel.is_cancelled() {
            return false;
        }
        self.clock.tick(now);
        self.team.is_none_or(|team| {
            team.cooperate(now);
            team.wants()
        })
    }
}
