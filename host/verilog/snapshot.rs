//! A copy of a user's sources, and of every file that they name, under plain names of ours.
//!
//! Tools are only ever given the copy. So a path with spaces enters no script, and nothing can go
//! into a cached build without going into its key.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::{FileSet, strings_and_comments};
use system::error::{FileContext, Result, refuse};

const MOST_FILES: usize = 1000;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Snapshot {
    /// Where to look for a named file, after the folder of the file that names it.
    search: Vec<PathBuf>,
    /// Whether any string that names a file brings it along, as for `$readmemh`, or only an include.
    takes_data: bool,
    names: HashMap<PathBuf, String>,
    bytes: u64,
    pub set: FileSet,
}

impl Snapshot {
    /// Tools are to read `units`, in that order.
    pub fn of(units: &[PathBuf], search: Vec<PathBuf>, takes_data: bool) -> Result<Self> {
        let mut snapshot = Self { search, takes_data, ..Self::default() };
        for path in units {
            let name = snapshot.add(path, true)?;
            if !snapshot.set.units.contains(&name) {
                snapshot.set.units.push(name);
            }
        }
        Ok(snapshot)
    }

    /// If `text` names a file, brings that along and gives its new name. `beside` is looked in first.
    pub fn follow(
        &mut self,
        text: &str,
        beside: Option<&Path>,
        included: bool,
    ) -> Result<Option<String>> {
        let may_name_a_file = included || (self.takes_data && text.contains('.'));
        if !may_name_a_file {
            return Ok(None);
        }
        let folders = beside.into_iter().chain(self.search.iter().map(PathBuf::as_path));
        let found = folders.map(|folder| folder.join(text)).find(|path| path.is_file());
        // An include's name may come from a macro, so a header is known by its name too.
        let is_source =
            included || [".svh", ".vh", ".sv", ".v"].iter().any(|end| text.ends_with(end));
        found.map(|path| self.add(&path, is_source)).transpose()
    }

    fn add(&mut self, path: &Path, is_source: bool) -> Result<String> {
        let real = path.canonicalize().for_user_file("read", path)?;
        if let Some(name) = self.names.get(&real) {
            return Ok(name.clone());
        }
        if !real.is_file() {
            refuse!("{} is not a file", path.display());
        }
        let mut contents = Vec::new();
        let read = std::fs::File::open(&real)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut contents));
        self.bytes += read.for_user_file("read", path)? as u64;
        if self.bytes > MOST_BYTES || self.names.len() == MOST_FILES {
            refuse!("with {}, the core has over {MOST_FILES} files or 64 MiB", path.display());
        }
        let name = self.unused_name(path);
        self.set.origins.insert(name.clone(), real.clone());
        self.names.insert(real, name.clone());
        if is_source {
            contents = self.follow_strings(&contents, path.parent())?.into_bytes();
        } else {
            self.set.data.insert(name.clone());
        }
        self.set.insert(&name, contents);
        Ok(name)
    }

    /// The text, with each string that names a file changed to that file's new name.
    fn follow_strings(&mut self, contents: &[u8], folder: Option<&Path>) -> Result<String> {
        // Some editors add a byte-order mark, or save UTF-16.
        let text = encoding_rs::UTF_8.decode(contents).0;
        let (mut rewritten, mut copied) = (String::new(), 0);
        for string in strings_and_comments().captures_iter(&text).filter_map(|found| found.get(1)) {
            let included = text[..string.start() - 1].trim_end().ends_with("include");
            if let Some(name) = self.follow(string.as_str(), folder, included)? {
                rewritten.extend([&text[copied..string.start()], &name]);
                copied = string.end();
            }
        }
        Ok(rewritten + &text[copied..])
    }

    fn unused_name(&self, path: &Path) -> String {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-.".contains(c), "_");
        let mut name = format!("core/{plain}");
        if self.names.values().any(|taken| *taken == name) {
            name = format!("core/{}/{plain}", self.names.len());
        }
        name
    }
}
