//! The worker threads. They start when the first job needs them.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use flatmc_backends::{Cancel, memory};

use crate::error::CheckError;

/// How often a waiting thread looks at its token.
const POLL: Duration = Duration::from_millis(5);
/// Solvers recurse over terms.
const STACK_BYTES: usize = 64 << 20;
/// Rather than have smaller stacks than a main thread has, a pool has fewer threads.
const LEAST_STACK_BYTES: usize = 8 << 20;
/// Under a limit that counts whole stacks, those of a pool take one part in so many of what is left.
const PARTS_FOR_STACKS: u64 = 8;
/// A solver's library may crash if the process ends while it runs, so cancelled jobs are waited for.
const LAST_WAIT: Duration = Duration::from_secs(3);

thread_local! {
    /// A worker may start a pool of its own, which then gets no larger stack than the worker has.
    static MOST_STACK_BYTES: Cell<usize> = const { Cell::new(STACK_BYTES) };
}

/// How many threads a pool has, and how large their stacks are.
#[derive(Clone, Copy)]
struct Size {
    threads: usize,
    stack_bytes: usize,
}

impl Size {
    /// As many of the `wanted` threads as the limits of the process leave room for, and at least one.
    fn fitting(wanted: usize) -> Self {
        let room = memory::available_for_stacks().map_or(u64::MAX, |left| left / PARTS_FOR_STACKS);
        let room = usize::try_from(room).unwrap_or(usize::MAX);
        let threads = wanted.min(room / LEAST_STACK_BYTES).max(1);
        let stack_bytes = (room / threads).clamp(LEAST_STACK_BYTES, MOST_STACK_BYTES.get());
        Self { threads, stack_bytes }
    }
}

pub(crate) struct Pool {
    wanted_jobs: Option<usize>,
    size: OnceLock<Size>,
    threads: OnceLock<Result<rayon_core::ThreadPool, String>>,
    /// Each job holds a clone while it is queued or runs.
    busy: Arc<()>,
}

/// What a job gave, or the message of its panic.
pub(crate) type Caught<T> = Result<T, String>;

impl Pool {
    /// With `None`, a thread for each core.
    pub(crate) fn new(jobs: Option<usize>) -> Self {
        Self {
            wanted_jobs: jobs,
            size: OnceLock::new(),
            threads: OnceLock::new(),
            busy: Arc::new(()),
        }
    }

    pub(crate) fn jobs(&self) -> usize {
        self.size().threads
    }

    fn size(&self) -> Size {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        *self.size.get_or_init(|| Size::fitting(self.wanted_jobs.unwrap_or_else(cores)))
    }

    /// Starts `work`, and sends its result together with `tag`.
    pub(crate) fn spawn<Tag: Send + 'static, T: Send + 'static>(
        &self,
        results: &Sender<(Tag, Caught<T>)>,
        tag: Tag,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<(), CheckError> {
        let threads = self.threads.get_or_init(|| {
            let Size { threads, stack_bytes } = self.size();
            rayon_core::ThreadPoolBuilder::new()
                .num_threads(threads)
                .stack_size(stack_bytes)
                .start_handler(move |_| MOST_STACK_BYTES.set(stack_bytes))
                .build()
                .map_err(|error| error.to_string())
        });
        let (results, busy) = (results.clone(), Arc::clone(&self.busy));
        threads.as_ref().map_err(|error| CheckError::Threads(error.clone()))?.spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
                let text = panic.downcast_ref::<&str>().copied();
                text.or(panic.downcast_ref::<String>().map(String::as_str))
                    .unwrap_or("a panic")
                    .to_owned()
            });
            // The check may be over.
            drop(results.send((tag, result)));
            drop(busy);
        });
        Ok(())
    }

    /// Runs `work`, which need not look at the clock, and gives `None` if `cancel` fires first.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        cancel: &Cancel,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<Option<T>, CheckError> {
        let (sender, results) = channel();
        self.spawn(&sender, (), work)?;
        receive(&results, cancel).map(|((), it)| it.map_err(CheckError::Internal)).transpose()
    }
}

/// The next message, unless `cancel` fires first. The waiting thread also watches the memory of the
/// process, and fires `cancel` before an allocation can fail.
pub(crate) fn receive<T>(messages: &Receiver<T>, cancel: &Cancel) -> Option<T> {
    loop {
        if memory::is_nearly_exhausted() {
            cancel.cancel_for_lack_of_memory();
        }
        match messages.recv_timeout(POLL) {
            Err(RecvTimeoutError::Timeout) if !cancel.is_cancelled() => {}
            message => return message.ok(),
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let began = Instant::now();
        while Arc::strong_count(&self.busy) > 1 && began.elapsed() < LAST_WAIT {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}
