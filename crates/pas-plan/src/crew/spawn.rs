//! Starting a thread so that it runs at once.

use std::sync::mpsc;
use std::thread::{Builder, JoinHandle};

/// Runs `work` on a new thread, if the system allows one. Without it a search is slower, and no less right.
pub(super) fn spawn(work: impl FnOnce() + Send + 'static) {
    // The C library takes a thread that has ended for the calling one, so it stays until it has been moved.
    let (_moving, moved) = mpsc::channel::<()>();
    let stay = move || {
        work();
        moved.recv().ok();
    };
    if let Ok(thread) = Builder::new().spawn(stay) {
        move_aside(&thread);
    }
}

/// Linux may queue a new thread behind its parent for a time slice, which outlasts most searches. Barring
/// it from the parent's core for a moment moves it to another.
#[cfg(target_os = "linux")]
fn move_aside(thread: &JoinHandle<()>) {
    use std::os::unix::thread::JoinHandleExt;

    let (id, size) = (thread.as_pthread_t() as libc::pthread_t, size_of::<libc::cpu_set_t>());
    // SAFETY: zeros are an empty set, `size` is each set's own and `core` lies within it. The handle keeps
    // `id` valid, and the caller keeps the thread from ending.
    unsafe {
        let mut allowed: libc::cpu_set_t = std::mem::zeroed();
        let core = libc::sched_getcpu() as usize;
        if core < 8 * size && libc::sched_getaffinity(0, size, &mut allowed) == 0 {
            let mut others = allowed;
            libc::CPU_CLR(core, &mut others);
            if libc::pthread_setaffinity_np(id, size, &others) == 0 {
                libc::pthread_setaffinity_np(id, size, &allowed);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn move_aside(_: &JoinHandle<()>) {}
