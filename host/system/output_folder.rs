//! A folder that a command fills. A record in it lists the files that the command wrote there, with
//! their digests, and only those are ever replaced or removed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::replace;
use super::{json, read_versioned_json, short_digest};
use crate::error::{FileContext, Result, refuse};

const LATEST_VERSION: u64 = 1;
/// What `export` wrote in release 0.3.0, which kept no record: a digest and a path on each line.
const EXPORTED_WITHOUT_RECORD: &str = include_str!("../../data/exported_0.3.0.txt");

/// What is known of a file that the command wrote.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Written {
    /// Its digest. With any other, someone has edited it.
    Digest(String),
    /// It is ours whatever it holds, as a tool's log is.
    Scratch,
    /// Nothing but that it was written, so it may have been edited.
    Unknown,
}

impl Written {
    fn of(contents: &[u8]) -> Self {
        Self::Digest(format!("{:016x}", short_digest([contents])))
    }
}

/// By their paths from the folder.
pub type WrittenFiles = BTreeMap<String, Written>;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u64,
    files: WrittenFiles,
}

/// Refuses a path at which there can be no folder.
pub fn require_folder(path: &Path) -> Result<()> {
    if let Some(file) = path.ancestors().find(|it| it.exists()).filter(|it| !it.is_dir()) {
        refuse!("cannot write in {}: {} is a file. Name a folder", path.display(), file.display());
    }
    Ok(())
}

pub struct OutputFolder {
    path: PathBuf,
    command: &'static str,
    written: WrittenFiles,
    /// Files that the command reads.
    pub inputs: Vec<PathBuf>,
    /// Whether to replace files that were edited after they were written. `None` if the command has
    /// no `--force`.
    pub force: Option<bool>,
}

impl OutputFolder {
    /// Writes nothing. Without a record, `unrecorded` says what release 0.3.0 wrote there, if anything.
    pub fn open(
        path: &Path,
        command: &'static str,
        unrecorded: impl FnOnce() -> WrittenFiles,
    ) -> Result<Self> {
        let written = WrittenFiles::new();
        let mut folder = Self { path: path.into(), command, written, inputs: vec![], force: None };
        require_folder(path)?;
        let record = folder.record_path();
        folder.written = match record.exists() {
            true => read_versioned_json::<Record>(&record, "list of files", LATEST_VERSION)?.files,
            false => unrecorded(),
        };
        // The record may have come with someone else's folder, and decides what is removed.
        let is_inside = |name: &str| {
            Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)))
        };
        folder.written.retain(|name, written| {
            is_inside(name) && (*written == Written::Scratch || path.join(name).is_file())
        });
        Ok(folder)
    }

    /// The files of release 0.3.0's `export`, of which the other commands wrote copies too.
    pub fn exported_without_record() -> WrittenFiles {
        let lines = EXPORTED_WITHOUT_RECORD.lines().filter_map(|line| line.split_once(' '));
        lines.map(|(digest, name)| (name.into(), Written::Digest(digest.into()))).collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Refuses if writing `files` would lose anything.
    pub fn check<'a>(&self, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<()> {
        files.into_iter().try_for_each(|(name, new)| self.must_write(name, new).map(drop))
    }

    /// Writes all of `files` or none, and removes those that only an earlier run needed.
    pub fn write<'a>(
        &mut self,
        files: impl IntoIterator<Item = (&'a str, &'a [u8])>,
    ) -> Result<()> {
        let files: BTreeMap<&str, &[u8]> = files.into_iter().collect();
        let mut changed = Vec::new();
        for (&name, &contents) in &files {
            changed.extend(self.must_write(name, contents)?.then_some(name));
        }
        let is_stale = |&(name, written): &(&String, &Written)| {
            let is_wanted =
                files.contains_key(name.as_str()) || self.is_input(&self.path.join(name));
            !is_wanted && matches!(written, Written::Digest(_))
        };
        let stale =
            Vec::from_iter(self.written.iter().filter(is_stale).map(|(name, _)| name.clone()));
        // An edit to a module that has since been renamed would otherwise go unused in silence.
        self.check(stale.iter().map(|name| (name.as_str(), &[][..])))?;

        // So that a run that is killed now can be repeated.
        self.written.extend(changed.iter().map(|&name| (name.into(), Written::Scratch)));
        self.save()?;
        for name in changed {
            let path = self.path.join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(&self.path))
                .and_then(|()| std::fs::write(&path, files[name]))
                .for_user_file("write", &path)?;
        }
        for name in stale {
            let path = self.path.join(&name);
            std::fs::remove_file(&path).for_user_file("remove", &path)?;
            // This fails, as it should, unless that was the last file in its folder.
            let _ = std::fs::remove_dir(path.parent().unwrap_or(&path));
            self.written.remove(&name);
        }
        // A file that was there as we would have written it stays its owner's, and so does an input.
        for (name, contents) in files {
            if self.written.remove(name).is_some() && !self.is_input(&self.path.join(name)) {
                self.written.insert(name.into(), Written::of(contents));
            }
        }
        self.save()
    }

    /// Takes the `names` of files that tools are about to write.
    pub fn reserve(&mut self, names: &[&str]) -> Result<()> {
        self.check(names.iter().map(|&name| (name, &[][..])))?;
        self.written.extend(names.iter().map(|&name| (name.into(), Written::Scratch)));
        self.save()
    }

    /// Gives back those of the reserved `names` that no tool has used.
    pub fn release(&mut self, names: &[&str]) -> Result<()> {
        let is_unused = |name: &str| names.contains(&name) && !self.path.join(name).exists();
        self.written.retain(|name, _| !is_unused(name));
        self.save()
    }

    /// False if the file holds `new` already.
    fn must_write(&self, name: &str, new: &[u8]) -> Result<bool> {
        let (path, command) = (self.path.join(name), self.command);
        if !path.exists() {
            return Ok(true);
        }
        let old = std::fs::read(&path).for_user_file("check what is in", &path)?;
        let (why, remedy) = match self.written.get(name) {
            _ if old == new => return Ok(false),
            _ if self.is_input(&path) => ("is an input of this command".into(), ""),
            _ if old.is_empty() => return Ok(true),
            None => (format!("was not written by `reedbed {command}`"), ", or move it away"),
            Some(Written::Scratch) => return Ok(true),
            Some(written) if *written == Written::of(&old) => return Ok(true),
            Some(_) => {
                let why = format!("differs from what `reedbed {command}` wrote");
                match self.force {
                    Some(true) => return Ok(true),
                    Some(false) => (why, ", or add --force to lose the edits"),
                    None => (why, ", or move it away"),
                }
            }
        };
        refuse!(
            "{} {why}, so reedbed will not overwrite it. Choose another folder{remedy}",
            path.display()
        )
    }

    fn is_input(&self, path: &Path) -> bool {
        self.inputs.iter().any(|input| same_file::is_same_file(input, path).unwrap_or(false))
    }

    fn record_path(&self) -> PathBuf {
        self.path.join(format!(".reedbed-{}.json", self.command))
    }

    fn save(&self) -> Result<()> {
        let record = json(&Record { version: LATEST_VERSION, files: self.written.clone() });
        std::fs::create_dir_all(&self.path)
            .and_then(|()| replace(&self.record_path(), record.as_bytes()).map(drop))
            .for_user_file("write in", &self.path)
    }
}
