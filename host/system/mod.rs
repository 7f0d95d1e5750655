//! What the library needs from the operating system: tools, threads, a cache and safe writes.

mod cache;
mod context;
mod control_group;
mod file;
pub(crate) mod pool;
pub(crate) mod threads;
pub(crate) mod tool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::cache::{Cache, digest, short_digest};
pub use self::context::{Cancel, Context};
pub(crate) use self::context::{Environment, Event};
pub(crate) use self::file::{LockedFile, json, read_json, read_versioned_json, write_atomically};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks `mutex` even if a thread panicked with it, so that what was counted can still be saved.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
