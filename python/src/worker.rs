//! Work on a thread of its own, while the caller waits without the interpreter's lock.
//!
//! Python handles Ctrl-C only when its main thread asks, so the caller wakes up now and then. Callbacks
//! run on the caller's thread too: no other thread ever touches Python. A panic ends only the worker.

use std::convert::Infallible;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use flatmc_report::checker::Cancel;
use pyo3::prelude::*;

use crate::error::Failure;

/// How often the caller looks for signals and reports progress.
const TICK: Duration = Duration::from_millis(100);
/// That of a main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;
/// How long the end of the interpreter waits for workers.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// The token of each worker, which holds it until it ends.
static RUNNING: Mutex<Vec<Weak<Cancel>>> = Mutex::new(Vec::new());

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`, whose token fires on Ctrl-C.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Cancel) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    run_with_events(py, |cancel, _: &Sender<Infallible>| work(cancel), |_| Ok(()))
}

/// `listen` gets each event that `work` sends, and `None` at each tick without one. If it fails, the
/// work is stopped as for Ctrl-C.
pub(crate) fn run_with_events<T: Send + 'static, Event: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Cancel, &Sender<Event>) -> Result<T, Failure> + Send + 'static,
    listen: impl FnMut(Option<Event>) -> PyResult<()>,
) -> PyResult<T> {
    let (cancel, (sender, mut events)) = (Cancel::new(), channel());
    let token = Arc::new(cancel.clone());
    let mut running = lock(&RUNNING);
    running.retain(|token| token.strong_count() > 0);
    running.push(Arc::downgrade(&token));
    drop(running);

    let builder = std::thread::Builder::new().name("flatmc".to_owned()).stack_size(STACK_BYTES);
    let worker = builder.spawn(move || work(&token, &sender));
    let worker = worker
        .map_err(|error| Failure::of_check(format!("cannot start a thread: {error}")).raise(py))?;
    let listened = wait(py, &mut events, listen);
    if listened.is_err() {
        cancel.cancel();
        // Reading a pipe or a huge file does not look at the token. A second Ctrl-C does not wait.
        wait(py, &mut events, |_| Ok(()))?;
    }
    let ending = py.detach(|| worker.join());
    listened?;
    let result = ending.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().copied();
        let text = text.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("a panic");
        Err(Failure::of_check(format!("internal error: {text}")))
    });
    result.map_err(|failure| failure.raise(py))
}

/// Waits until the worker has dropped its sender.
fn wait<Event: Send>(
    py: Python<'_>,
    events: &mut Receiver<Event>,
    mut listen: impl FnMut(Option<Event>) -> PyResult<()>,
) -> PyResult<()> {
    loop {
        let receiver = &mut *events;
        let event = py.detach(move || receiver.recv_timeout(TICK));
        if matches!(event, Err(RecvTimeoutError::Disconnected)) {
            return Ok(());
        }
        py.check_signals()?;
        listen(event.ok())?;
    }
}

/// Stops the work of daemon threads. A solver's library may crash if the process ends while it runs.
#[pyfunction]
pub(crate) fn stop_all(py: Python<'_>) {
    let running = lock(&RUNNING).clone();
    running.iter().filter_map(Weak::upgrade).for_each(|token| token.cancel());
    let began = Instant::now();
    py.detach(|| {
        while running.iter().any(|token| token.strong_count() > 0) && began.elapsed() < LAST_WAIT {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
}
