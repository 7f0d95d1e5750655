//! What the library needs from the operating system: tools, threads, a cache and safe writes.

mod cache;
mod context;
mod file;
mod output_file;
mod output_folder;
pub(crate) mod pool;
pub(crate) mod threads;
pub(crate) mod tool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::cache::{Cache, digest, short_digest};
pub use self::context::{Cancel, Context, Note};
pub(crate) use self::context::{Environment, Event};
pub(crate) use self::file::{LockedFile, json, read_json, read_versioned_json};
pub(crate) use self::output_file::{FileKind, OutputFile, write_named_by_contents};
pub(crate) use self::output_folder::{OutputFolder, Written, WrittenFiles, require_folder};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks `mutex` even if a thread panicked with it, so that what was counted can still be saved.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
