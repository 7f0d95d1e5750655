//! Threads within the limits that a cluster's job may be given.
//!
//! An allocation that fails ends the process, so the room for threads is judged beforehand.

use std::thread::{Builder, Scope};

use super::{Context, cores};
use crate::error::{Error, Result};

const MIB: u64 = 1 << 20;
/// A thread's stack, its frames and its decoder, for the longest code.
const PER_THREAD: u64 = 16 * MIB;
/// glibc sets addresses aside for each thread's heap, for up to eight threads a core.
const PER_HEAP: u64 = 64 * MIB;
const HEAPS_PER_CORE: usize = 8;
/// For the rest of the program.
const RESERVE: u64 = 128 * MIB;

/// `wanted`, or as many as the limits on memory have room for, but at least one.
pub fn that_fit(wanted: usize, context: &Context) -> usize {
    let [addresses, data] = memory_limits().map(|limit| limit.unwrap_or(u64::MAX));
    let fit = |&threads: &usize| {
        let used = RESERVE + threads as u64 * PER_THREAD;
        let heaps = (HEAPS_PER_CORE * cores()).min(threads) as u64;
        used <= data && used + heaps * PER_HEAP <= addresses
    };
    let threads = (1..=wanted).rfind(fit).unwrap_or(1);
    if threads < wanted {
        context.warn(format!(
            "this job's limit on memory has room for {threads} of the {wanted} threads. \
             That changes no count."
        ));
    }
    threads
}

/// The limits on addresses and on data, in bytes.
fn memory_limits() -> [Option<u64>; 2] {
    #[cfg(unix)]
    use rustix::process::{Resource, getrlimit};
    cfg_select! {
        unix => [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current),
        _ => [None, None],
    }
}

/// Unlike `Scope::spawn`, this does not panic when the system refuses.
pub fn start<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> Result<()> {
    Builder::new().spawn_scoped(scope, work).map(drop).map_err(|cause| {
        Error::Failed(format!(
            "the system will not start another thread ({cause}): try fewer --threads"
        ))
    })
}
