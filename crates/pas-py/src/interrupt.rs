//! Ctrl-C and callbacks during long work. Python runs its signal handlers only when its main thread asks.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use pas_plan::{Cancel, Options, Progress};
use pyo3::prelude::*;

use crate::errors::{Outcome, guarded};

const POLL: Duration = Duration::from_millis(50);

/// Cancels some work when Python raises, and keeps the exception for when the work has ended.
#[derive(Clone)]
pub struct Watch {
    cancel: Cancel,
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Watch {
    pub fn new(cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), raised: Arc::default() }
    }

    /// Takes the GIL, and runs the signal handlers and then `report`.
    pub fn poll(&self, report: impl FnOnce(Python<'_>) -> PyResult<()>) {
        if self.cancel.is_cancelled() {
            return;
        }
        if let Some(Err(error)) = Python::try_attach(|py| py.check_signals().and_then(|()| report(py))) {
            self.cancel.cancel();
            if let Ok(mut raised) = self.raised.lock() {
                raised.get_or_insert(error);
            }
        }
    }

    /// Has a search poll, and tell `progress` how it is going. Its regular reports come on the calling thread, so they
    /// can run that thread's signal handlers. A quick search has none.
    pub fn reporting(&self, options: Options, progress: Option<Py<PyAny>>) -> Options {
        let watch = self.clone();
        options.with_progress(move |&Progress { elapsed, cost, improved, .. }| match &progress {
            Some(report) => watch.poll(|py| report.call1(py, (elapsed.as_secs_f64(), cost)).map(drop)),
            None if !improved => watch.poll(|_| Ok(())),
            None => {}
        })
    }

    /// The exception that cancelled the work, if one did.
    pub fn finish(&self) -> PyResult<()> {
        self.raised.lock().ok().and_then(|mut raised| raised.take()).map_or(Ok(()), Err)
    }

    /// Runs `work` on each of `threads` new threads while this one polls, which must not hold the GIL. Where the
    /// system allows no thread, this one works instead.
    pub fn supervise<T: Send>(
        &self,
        threads: usize,
        work: impl Fn() -> Outcome<T> + Sync,
        report: impl Fn(Python<'_>) -> PyResult<()>,
    ) -> PyResult<Vec<T>> {
        let (sender, results) = mpsc::channel();
        let mut finished = Vec::new();
        thread::scope(|scope| {
            let start = |_| {
                let (sender, work) = (sender.clone(), &work);
                thread::Builder::new().spawn_scoped(scope, move || drop(sender.send(guarded(work)))).ok()
            };
            if (0..threads).map_while(start).count() == 0 {
                finished.push(guarded(&work));
            }
            drop(sender);
            loop {
                match results.recv_timeout(POLL) {
                    Ok(result) => finished.push(result),
                    Err(RecvTimeoutError::Timeout) => self.poll(&report),
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        });
        self.finish()?;
        finished.into_iter().collect()
    }
}
