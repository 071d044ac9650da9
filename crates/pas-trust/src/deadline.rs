//! When to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A flag that stops a search or a guarantee from another thread. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops the work. A search that has a plan by then returns the best one.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A time limit that has begun to run, and a flag that ends it early. The default never passes.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    end: Option<Instant>,
    cancel: Cancel,
}

impl Deadline {
    /// The deadline `timeout` from now.
    pub fn after(timeout: Duration, cancel: &Cancel) -> Self {
        Self { end: Instant::now().checked_add(timeout), cancel: cancel.clone() }
    }

    /// Whether to stop.
    pub fn has_passed(&self) -> bool {
        self.cancel.is_cancelled() || self.end.is_some_and(|end| Instant::now() >= end)
    }
}
