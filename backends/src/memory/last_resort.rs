//! What a program can still do when an allocation has failed after all.
//!
//! Sampling cannot foresee one huge allocation. Its thread can wait for others to free memory. If
//! they do not, Rust aborts, and so do the solvers' libraries in places. Nothing can go on from
//! there, but the program can still say why it ends, and with an exit code of its choice.
#![allow(unsafe_code, reason = "an allocator and a signal handler cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::backend::POLL;

/// An allocation that has failed is tried again for so long. A check stops well within this.
const PATIENCE: Duration = Duration::from_secs(2);

static WAITING_THREADS: AtomicUsize = AtomicUsize::new(0);
static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static LAST_WORDS: OnceLock<(&str, i32)> = OnceLock::new();

/// The system's allocator, except that it waits a moment for memory before it fails.
///
/// While it waits, the memory [is nearly exhausted](super::is_nearly_exhausted). So the check stops
/// and gives its result, and what its other threads free may be enough to go on.
#[derive(Clone, Copy, Debug)]
pub struct Allocator;

pub(super) fn is_waiting_for_memory() -> bool {
    WAITING_THREADS.load(Ordering::SeqCst) > 0
}

#[inline]
fn patiently(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let allocation = allocate();
    if allocation.is_null() { try_again(allocate) } else { allocation }
}

/// Nothing here allocates.
#[cold]
fn try_again(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    WAITING_THREADS.fetch_add(1, Ordering::SeqCst);
    let (began, mut allocation) = (Instant::now(), std::ptr::null_mut::<u8>());
    while allocation.is_null() && began.elapsed() < PATIENCE {
        std::thread::sleep(POLL);
        allocation = allocate();
    }
    WAITING_THREADS.fetch_sub(1, Ordering::SeqCst);
    HAS_FAILED.fetch_or(allocation.is_null(), Ordering::SeqCst);
    allocation
}

// SAFETY: every call goes to the system's allocator as it is, and so does its result.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        patiently(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        patiently(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, allocation: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above. An attempt that fails leaves the old allocation as it was.
        patiently(|| unsafe { System.realloc(allocation, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, allocation: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(allocation, layout) }
    }
}

/// Turns an abort for lack of memory into `message` on standard error and an exit with `code`.
/// Any other abort stays one. Only the first call counts, and only on Unix.
///
/// This takes over `SIGABRT`, so it is for programs and not for libraries. The program should have
/// [`Allocator`] as its global allocator, and call this before it starts a thread.
pub fn exit_when_exhausted(message: &'static str, code: i32) {
    // This also bounds glibc's arenas, which is too late once threads have taken theirs.
    super::headroom::read_limits();
    if LAST_WORDS.set((message, code)).is_ok() {
        #[cfg(unix)]
        // SAFETY: the handler neither locks nor allocates.
        unsafe {
            libc::signal(libc::SIGABRT, on_abort as extern "C" fn(_) as libc::sighandler_t);
        }
    }
}

#[cfg(unix)]
extern "C" fn on_abort(signal: libc::c_int) {
    // The solvers allocate with `malloc`, whose failure leaves no other trace than `errno`.
    let is_exhausted = HAS_FAILED.load(Ordering::SeqCst)
        || std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
    // SAFETY: the message is static, and all four functions may be called in a signal handler.
    unsafe {
        if let Some(&(message, code)) = LAST_WORDS.get().filter(|_| is_exhausted) {
            libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
            libc::_exit(code);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
