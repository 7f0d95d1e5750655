//! Built files, kept by a hash of everything that went into them.

use std::fs::File;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::Context;
use crate::error::{FileContext, Result};

pub struct Cache(PathBuf);

impl Cache {
    pub fn open(context: &Context) -> Result<Self> {
        let environment = &context.environment;
        let chosen = environment.variable("REEDBED_CACHE").map(PathBuf::from);
        let folder = chosen.or(environment.cache.as_ref().map(|cache| cache.join("reedbed")));
        let folder = folder.unwrap_or_else(|| "build/cache".into());
        let created = std::fs::create_dir_all(&folder).and_then(|()| folder.canonicalize());
        let cache = created.map(Self).for_work_file(&folder);
        cache.map_err(|error| error.at("set REEDBED_CACHE to a writable folder"))
    }

    /// The file that `make` writes, under the name `product`, in the empty folder it is given.
    ///
    /// One process at a time makes each file, and moves it into place only when it is whole. The
    /// system drops the lock of a process that dies, and the next one clears up after it.
    pub fn get<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a [u8]>,
        product: &str,
        make: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let entry = self.0.join(hex::encode(&digest(inputs)[..12]));
        let path = entry.join(product);
        if path.exists() {
            return Ok(path);
        }
        std::fs::create_dir_all(&entry).for_work_file(&entry)?;
        let lock = File::create(entry.join("lock")).for_work_file(&entry)?;
        lock.lock().for_work_file(&entry)?;
        if !path.exists() {
            for leftover in std::fs::read_dir(&entry).for_work_file(&entry)?.flatten() {
                let _ = std::fs::remove_dir_all(leftover.path());
            }
            let work = tempfile::tempdir_in(&entry).for_work_file(&entry)?;
            make(work.path())?;
            let made = work.path().join(product);
            File::open(&made).and_then(|file| file.sync_all()).for_work_file(&made)?;
            std::fs::rename(&made, &path).for_work_file(&path)?;
        }
        Ok(path)
    }
}

/// SHA-256 of several strings, each with its length, so that their boundaries count.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().to_vec()
}

/// The first 64 bits of [`digest`].
pub fn short_digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    digest(parts).iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte))
}
