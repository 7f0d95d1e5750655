//! Errors, and what the library needs from the operating system: tools, threads, a cache and safe
//! writes.

mod cache;
mod context;
pub mod error;
mod file;
pub mod fuzz;
mod output_file;
mod output_folder;
pub mod pool;
pub mod threads;
pub mod tool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use self::cache::{Cache, digest, short_digest};
pub use self::context::{Cancel, Context, Event, Note};
pub use self::file::{LockedFile, json, read_json, read_versioned_json};
pub use self::output_file::{FileKind, OutputFile, write_named_by_contents};
pub use self::output_folder::{OutputFolder, Written, WrittenFiles, require_folder};

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks `mutex` even if a thread panicked with it, so that what was counted can still be saved.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The conversions with which serde stores a type as the text that users write.
#[macro_export]
macro_rules! serde_as_text {
    ($type:ty) => {
        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }

        impl TryFrom<String> for $type {
            type Error = $crate::error::Error;

            fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
                text.parse()
            }
        }
    };
}
