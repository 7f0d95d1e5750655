//! What the commands need from the operating system: tools, threads, signals and safe writes.

pub(crate) mod interrupt;
pub(crate) mod pool;
pub(crate) mod tool;

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;

use crate::error::{Error, FileContext, Result, refuse};

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when that is closed.
macro_rules! note {
    ($($message:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::stderr(), $($message)*);
    }};
}

pub(crate) use note;

/// Replaces `path` in one step, so that a crash leaves the old contents or the new.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if path.exists() && !path.is_file() {
        return std::fs::write(path, contents);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut file = tempfile::Builder::new()
        .prefix(".reedbed-")
        .permissions(std::fs::Permissions::from_mode(0o666))
        .tempfile_in(folder.unwrap_or(Path::new(".")))?;
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks `mutex` even if a thread panicked with it, so that what was counted can still be saved.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Reads a JSON file that should be a `what`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    const MOST_BYTES: u64 = 256 << 20;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.for_user_file("read", path)? as u64 > MOST_BYTES {
        refuse!("{} is not a {what}: it is over 256 MiB", path.display());
    }
    // PowerShell saves JSON as UTF-16, or with a byte-order mark.
    serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
        .map_err(|cause| Error::Input(format!("{} is not a {what}: {cause}", path.display())))
}

/// Reads one of our own files, after checking that its format is not a newer one.
pub(crate) fn read_versioned_json<T: DeserializeOwned>(
    path: &Path,
    what: &str,
    version: u64,
) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: u64,
    }
    let found = read_json::<Versioned>(path, what)?.version;
    if found != version {
        refuse!(
            "{} is a {what} of version {found}, and this reedbed reads version {version}: upgrade it",
            path.display()
        );
    }
    read_json(path, what)
}
