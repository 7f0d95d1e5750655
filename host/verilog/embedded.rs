//! The repository's Verilog and C++, as the binary carries them.

use std::collections::BTreeSet;

use include_dir::{Dir, File, include_dir};

use super::{FileSet, pattern, stem, without_comments, words};

pub struct Embedded {
    root: &'static str,
    folder: Dir<'static>,
}

pub static RTL: Embedded =
    Embedded { root: "rtl", folder: include_dir!("$CARGO_MANIFEST_DIR/../../rtl") };
pub static FIRMWARE: Embedded =
    Embedded { root: "firmware", folder: include_dir!("$CARGO_MANIFEST_DIR/../../firmware") };
pub static SHIMS: Embedded =
    Embedded { root: "verilator", folder: include_dir!("$CARGO_MANIFEST_DIR/../../verilator") };

impl Embedded {
    /// Every file, with its path from the top of the repository.
    pub fn files(&'static self) -> Vec<(String, &'static [u8])> {
        let (mut files, mut folders) = (Vec::new(), vec![&self.folder]);
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            let path = |file: &File| format!("{}/{}", self.root, file.path().display());
            files.extend(folder.files().map(|file| (path(file), file.contents())));
        }
        files.sort();
        files
    }
}

impl FileSet {
    /// Adds all of a folder's files, but none as a unit.
    pub fn with_folder(mut self, folder: &'static Embedded) -> Self {
        for (path, contents) in folder.files() {
            self.files.entry(path).or_insert_with(|| contents.into());
        }
        self
    }

    /// Adds our modules `tops`, and each other one that is then used but not defined. So a user's
    /// Verilog may build on ours, or bring its own copies. Those named `unused` are never added.
    pub fn with_modules(mut self, tops: &[&str], unused: &[&str]) -> Self {
        let defined = self.defined();
        let mut available = [RTL.files(), FIRMWARE.files()].concat();
        available.retain(|(path, _)| {
            let name = stem(path);
            name.starts_with("reedbed_") && !defined.contains(name) && !unused.contains(&name)
        });

        let mut added = BTreeSet::new();
        let mut unread: Vec<String> = self.text().chain([tops.join(" ")]).collect();
        while let Some(text) = unread.pop() {
            let used: BTreeSet<&str> = words(&text).collect();
            for (path, contents) in available.extract_if(.., |(path, _)| used.contains(stem(path)))
            {
                unread.push(without_comments(contents));
                added.insert((path, contents));
            }
        }
        added.into_iter().for_each(|(path, contents)| self.push_by_name(&path, contents));
        self
    }

    /// A set of our modules, side by side in `folder`, with `prefix` before the name of each.
    pub fn with_prefix(&self, prefix: &str, folder: &str) -> Self {
        let (ours, mut renamed) = (pattern(r"\breedbed_"), Self::default());
        for path in &self.units {
            let text = String::from_utf8_lossy(&self.files[path]);
            let text = ours.replace_all(&text, format!("{prefix}_reedbed_")).into_owned();
            renamed.push_unit(&format!("{folder}/{prefix}_{}.sv", stem(path)), text);
        }
        renamed
    }
}
