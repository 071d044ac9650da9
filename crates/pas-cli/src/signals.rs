//! Ctrl-C, SIGTERM and SIGHUP stop the search, so that what it has found can still be written.

pub use system::{cancel_on_signal, end};

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::SeqCst};
    use std::time::Instant;
    use std::{io, mem, ptr};

    use pas_plan::Cancel;

    /// A signal that comes sooner than this after the first is its echo: `timeout` sends each one twice.
    const ECHO_MS: u64 = 200;

    static SEARCH: OnceLock<(Cancel, Instant)> = OnceLock::new();
    /// The first signal, and how many milliseconds into the search it came.
    static FIRST: AtomicI32 = AtomicI32::new(0);
    static FIRST_MS: AtomicU64 = AtomicU64::new(u64::MAX);

    /// From now on a signal cancels the search, and a second one ends the program. This starts no thread.
    /// A signal that the parent ignores, as `nohup` and a script's `&` do, stays ignored.
    pub fn cancel_on_signal(cancel: Cancel) -> io::Result<()> {
        SEARCH.get_or_init(|| (cancel, Instant::now()));
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            // SAFETY: zeros are a valid `sigaction`, and the handler makes only async-signal-safe calls.
            let failed = unsafe {
                let (mut old, mut new): (libc::sigaction, libc::sigaction) = mem::zeroed();
                (new.sa_sigaction, new.sa_flags) = (handle as *const () as usize, libc::SA_RESTART);
                libc::sigaction(signal, ptr::null(), &mut old) != 0
                    || old.sa_sigaction != libc::SIG_IGN
                        && libc::sigaction(signal, &new, ptr::null_mut()) != 0
            };
            if failed {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(())
    }

    extern "C" fn handle(signal: c_int) {
        let Some((cancel, began)) = SEARCH.get() else { return };
        let now = began.elapsed().as_millis() as u64;
        let _ = FIRST.compare_exchange(0, signal, SeqCst, SeqCst);
        cancel.cancel();
        if now.saturating_sub(FIRST_MS.fetch_min(now, SeqCst)) > ECHO_MS {
            raise(signal);
        }
    }

    fn raise(signal: c_int) {
        // SAFETY: both calls are async-signal-safe, and take any signal's number.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    /// Ends the program by the signal that stopped the search, which is what makes a shell's loop stop too.
    /// A container's first process survives that, and exits with the status that a shell would show.
    pub fn end() -> u8 {
        let signal = FIRST.load(SeqCst);
        raise(signal);
        128 + signal as u8
    }
}

#[cfg(not(unix))]
mod system {
    use pas_plan::Cancel;

    /// From now on Ctrl-C cancels the search, and a second one ends the program.
    pub fn cancel_on_signal(cancel: Cancel) -> Result<(), ctrlc::Error> {
        ctrlc::set_handler(move || {
            if cancel.is_cancelled() {
                std::process::exit(end().into());
            }
            cancel.cancel();
        })
    }

    /// The exit status of an interrupted program.
    pub fn end() -> u8 {
        130
    }
}
