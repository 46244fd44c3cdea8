//! Ctrl-C and SIGTERM.

use std::time::Duration;

use flatmc_checker::Cancel;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::exit::Exit;

/// A check stops well within this. Reading a pipe or a huge file does not look at the token.
const GRACE: Duration = Duration::from_millis(250);

/// A token that fires on either signal. If no handler can be set up, the signals just kill.
pub(crate) fn watch() -> Cancel {
    let cancel = Cancel::new();
    let token = cancel.clone();
    let watcher = move || {
        if Signals::new([SIGINT, SIGTERM]).is_ok_and(|mut it| it.forever().next().is_some()) {
            token.cancel();
            std::thread::sleep(GRACE);
            Exit::Interrupted.now();
        }
    };
    drop(std::thread::Builder::new().stack_size(64 << 10).spawn(watcher));
    cancel
}
