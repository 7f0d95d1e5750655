//! Ctrl-C and SIGTERM, for the commands that have something to save or to give back.

use std::sync::atomic::{AtomicBool, Ordering};

/// The shell's convention for a command that SIGINT ended.
pub(crate) const EXIT_STATUS: u8 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only sets a flag. A second ends the process.
pub(crate) fn watch() {
    // This fails only if a handler is there already.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, Ordering::SeqCst) {
            std::process::exit(EXIT_STATUS.into());
        }
    });
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::SeqCst)
}
