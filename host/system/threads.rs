//! Threads within the limits that a cluster's job may be given.
//!
//! An allocation that fails ends the process, so the room for threads is judged beforehand.

use std::thread::{Builder, Scope};

use super::{Context, control_group, cores};
use crate::error::{Error, Result};

const MIB: u64 = 1 << 20;
/// A thread's stack, its frames and its decoder, for the longest code.
const PER_THREAD: u64 = 16 * MIB;
/// glibc sets addresses aside for each thread's heap, for up to eight threads a core.
const PER_HEAP: u64 = 64 * MIB;
const HEAPS_PER_CORE: usize = 8;
/// For the rest of the program.
const RESERVE: u64 = 96 * MIB;

/// `wanted`, or as many as the limits on memory have room for, but at least one.
pub(crate) fn that_fit(wanted: usize, context: &Context) -> usize {
    let limits = [
        (room_under("Max address space", "VmSize:"), PER_HEAP),
        (room_under("Max data size", "VmData:"), 0),
        (control_group::memory_limit("/".as_ref()), 0),
    ];
    let fit = |threads: &usize| {
        let heaps = (HEAPS_PER_CORE * cores()).min(*threads) as u64;
        limits.iter().all(|(room, per_heap)| {
            room.is_none_or(|room| {
                RESERVE + *threads as u64 * PER_THREAD + heaps * per_heap <= room
            })
        })
    };
    let threads = (1..=wanted).rfind(fit).unwrap_or(1);
    if threads < wanted {
        context.note(format!(
            "warning: this job's limit on memory has room for {threads} of the {wanted} threads. \
             That changes no count."
        ));
    }
    threads
}

/// The bytes between what Linux says that this process uses, and its limit.
fn room_under(limit: &str, used: &str) -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    let used = 1024 * number_after("/proc/self/status", used)?;
    Some(number_after("/proc/self/limits", limit)?.saturating_sub(used))
}

/// Unlike `Scope::spawn`, this does not panic when the system refuses.
pub(crate) fn start<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() + Send + 'scope,
) -> Result<()> {
    Builder::new().spawn_scoped(scope, work).map(drop).map_err(|cause| {
        Error::Failed(format!(
            "the system will not start another thread ({cause}): try fewer --threads"
        ))
    })
}
