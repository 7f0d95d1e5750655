//! What the commands need from the operating system: tools, threads, signals and safe writes.

mod file;
pub(crate) mod interrupt;
pub(crate) mod pool;
pub(crate) mod tool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::file::{HeldFile, read_json, read_versioned_json, write_atomically};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when that is closed.
macro_rules! note {
    ($($message:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), $($message)*);
    }};
}

pub(crate) use note;

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks `mutex` even if a thread panicked with it, so that what was counted can still be saved.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
