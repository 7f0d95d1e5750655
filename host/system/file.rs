//! Files that a crash must not spoil, and our own JSON files.

use std::fs::{File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::error::{Error, FileContext, Result, refuse};

/// On Windows, a file that is locked can be neither read nor replaced.
const CAN_HOLD: bool = cfg!(unix);

/// Replaces `path` in one step, so that a crash leaves the old contents or the new. Returns the new
/// file, which was locked before it took the name.
pub(super) fn replace(path: &Path, contents: &[u8]) -> std::io::Result<Option<File>> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if is_special(&path) {
        return std::fs::write(path, contents).map(|()| None);
    }
    let mut file = temporary_beside(&path)?;
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    if CAN_HOLD {
        // Some cluster file systems have no locks.
        let _ = file.as_file().try_lock();
    }
    Ok(Some(file.persist(path)?).filter(|_| CAN_HOLD))
}

pub(super) fn temporary_beside(path: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Made like any other file, since a temporary one is for its owner's eyes only.
    tempfile::Builder::new()
        .prefix(".reedbed-")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))
}

pub(super) fn is_special(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

/// A file that is rewritten again and again, by one process only.
pub struct LockedFile {
    path: PathBuf,
    _lock: Option<File>,
}

impl LockedFile {
    /// Creates `path` empty if it is not there, so that there is something to lock.
    pub fn take(path: &Path) -> Result<Self> {
        let mut lock = None;
        if CAN_HOLD && !is_special(path) {
            let opened = File::options().create(true).append(true).open(path);
            let file = opened.for_user_file("write", path)?;
            let locked = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            // A holder that has just replaced the file has let go of the one that we opened.
            let opened = file.try_clone().and_then(same_file::Handle::from_file);
            if locked || opened.ok() != same_file::Handle::from_path(path).ok() {
                refuse!(
                    "another reedbed is writing {}. Wait for it, or choose another --out",
                    path.display()
                );
            }
            lock = Some(file);
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    pub fn write(&mut self, contents: &str) -> Result<()> {
        self._lock = replace(&self.path, contents.as_bytes()).for_user_file("write", &self.path)?;
        Ok(())
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

/// Reads a JSON file that should be a `what`.
pub fn read_json<T: DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    const MOST_BYTES: u64 = 256 << 20;
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.for_user_file("read", path)? as u64 > MOST_BYTES {
        refuse!("{} is not a {what}: it is over 256 MiB", path.display());
    }
    // PowerShell saves JSON as UTF-16, or with a byte-order mark.
    serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
        .map_err(|cause| Error::Input(format!("{} is not a {what}: {cause}", path.display())))
}

/// Reads one of our own files, after checking that its format is one from 1 to `latest`.
pub fn read_versioned_json<T: DeserializeOwned>(path: &Path, what: &str, latest: u64) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: u64,
    }
    let found = read_json::<Versioned>(path, what)?.version;
    if !(1..=latest).contains(&found) {
        refuse!(
            "{} is a {what} of version {found}, and this reedbed reads up to version {latest}: upgrade it",
            path.display()
        );
    }
    read_json(path, what)
}
