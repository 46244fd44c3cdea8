//! Ctrl-C and SIGTERM, and how they end the process.

use std::ffi::c_int;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use flatmc_report::checker::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;
use signal_hook::low_level::emulate_default_handler;
use signal_hook::low_level::siginfo::{Cause, Origin};

use crate::console::Console;
use crate::exit::Exit;

/// A check stops well within this. Reading a pipe or a huge file does not look at the token.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) struct Signals {
    /// Fires on either signal.
    pub(crate) cancel: Cancel,
    ctrl_c_on_terminal: Arc<AtomicBool>,
    console: Console,
}

impl Signals {
    /// If no handler can be set up, the signals just kill.
    pub(crate) fn watch(console: &Console) -> Self {
        let signals = Self {
            cancel: Cancel::new(),
            ctrl_c_on_terminal: Arc::default(),
            console: console.clone(),
        };
        let watcher = signals.clone();
        drop(std::thread::Builder::new().stack_size(128 << 10).spawn(move || watcher.wait()));
        signals
    }

    fn wait(&self) {
        let ignored = ignored_signals();
        let watched = [SIGINT, SIGTERM].into_iter().filter(|signal| !ignored.contains(signal));
        let Ok(mut arrivals) = SignalsInfo::<WithOrigin>::new(watched) else { return };
        if let Some(origin) = arrivals.forever().next() {
            self.ctrl_c_on_terminal.store(is_ctrl_c_on_terminal(&origin), Ordering::SeqCst);
            self.cancel.cancel();
            std::thread::sleep(GRACE);
            self.end_process(Exit::Interrupted);
        }
    }

    /// A shell goes on with its loop after Ctrl-C unless the command dies of the signal.
    pub(crate) fn end_process(&self, exit: Exit) -> ! {
        self.console.end_progress();
        if self.ctrl_c_on_terminal.load(Ordering::SeqCst) {
            drop(emulate_default_handler(SIGINT));
        }
        exit.now()
    }
}

/// The kernel sends SIGINT for a key press, even if all three streams are redirected.
fn is_ctrl_c_on_terminal(origin: &Origin) -> bool {
    let has_terminal =
        io::stdin().is_terminal() || io::stdout().is_terminal() || io::stderr().is_terminal();
    origin.signal == SIGINT && (has_terminal || origin.cause == Cause::Kernel)
}

/// The signals that the parent set to be ignored, as a shell does for a job in the background.
/// Only Linux tells this without a call to `sigaction`, which is unsafe.
fn ignored_signals() -> Vec<c_int> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|digits| u128::from_str_radix(digits.trim(), 16).ok()).unwrap_or(0);
    (1..=64).filter(|signal| mask >> (signal - 1) & 1 == 1).collect()
}
