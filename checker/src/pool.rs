//! The worker threads. They start when the first job needs them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use flatmc_backends::Cancel;

use crate::error::CheckError;

/// How often a waiting thread looks at its token.
const POLL: Duration = Duration::from_millis(5);
/// Solvers recurse over terms.
const STACK_BYTES: usize = 64 << 20;
/// A solver's library may crash if the process ends while it runs, so cancelled jobs are waited for.
const LAST_WAIT: Duration = Duration::from_secs(3);

pub(crate) struct Pool {
    jobs: OnceLock<usize>,
    threads: OnceLock<Result<rayon::ThreadPool, String>>,
    /// Each job holds a clone while it is queued or runs.
    busy: Arc<()>,
}

/// What a job gave, or the message of its panic.
pub(crate) type Caught<T> = Result<T, String>;

impl Pool {
    /// With `None`, a thread for each core.
    pub(crate) fn new(jobs: Option<usize>) -> Self {
        Self {
            jobs: jobs.map_or_else(OnceLock::new, OnceLock::from),
            threads: OnceLock::new(),
            busy: Arc::new(()),
        }
    }

    pub(crate) fn jobs(&self) -> usize {
        *self.jobs.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// Starts `work`, and sends its result together with `tag`.
    pub(crate) fn spawn<Tag: Send + 'static, T: Send + 'static>(
        &self,
        results: &Sender<(Tag, Caught<T>)>,
        tag: Tag,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<(), CheckError> {
        let threads = self.threads.get_or_init(|| {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(self.jobs());
            builder.stack_size(STACK_BYTES).build().map_err(|error| error.to_string())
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

/// The next message, unless `cancel` fires first.
pub(crate) fn receive<T>(messages: &Receiver<T>, cancel: &Cancel) -> Option<T> {
    loop {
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
