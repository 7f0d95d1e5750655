//! Sets of Verilog files: those that the binary carries, and those of its users. A user's
//! VHDL gets a module of Verilog that stands in for it.

mod elaboration;
mod embedded;
mod folder;
mod keywords;
mod snapshot;
mod verilator;
pub mod vhdl;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use regex_lite::Regex;

pub(crate) use self::elaboration::Unknowns;
pub use self::elaboration::{Bounds, Direction, Elaboration, Origin, Port, Suspect};
pub use self::embedded::{FIRMWARE, RTL, SHIMS};
pub use self::keywords::{as_identifier, is_keyword};
pub use self::snapshot::Snapshot;
pub use self::verilator::Verilator;
use system::error::{FileContext, Result};
use system::short_digest;

/// Files by their paths, laid out as in the repository.
#[derive(Clone, Debug, Default)]
pub struct FileSet {
    files: BTreeMap<String, Vec<u8>>,
    /// Those that a tool is given, in the order in which it must read them.
    units: Vec<String>,
    /// Those that the Verilog opens as it runs, by a path that is right in the set's own folder.
    data: BTreeSet<String>,
    /// Where each of a user's files was copied from.
    origins: BTreeMap<String, PathBuf>,
    /// Of a user's core, once Verilator has read it.
    pub unknowns: Option<Unknowns>,
    /// What runs beside the Verilog, if one of its modules stands in for an entity.
    pub vhdl: Option<Arc<vhdl::Bench>>,
}

impl FileSet {
    /// Adds a file that is only written, or included.
    pub fn insert(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.files.insert(path.to_owned(), contents.into());
    }

    /// Adds a file for tools to read, after the others.
    pub fn push_unit(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.insert(path, contents);
        self.units.push(path.to_owned());
    }

    /// Has tools read a file that is there already, after the others.
    pub fn mark_unit(&mut self, path: &str) {
        self.units.push(path.to_owned());
    }

    /// Adds a file for tools to read first, as one with macros or a package must be.
    pub fn push_leading_unit(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        self.insert(path, contents);
        self.units.insert(0, path.to_owned());
    }

    /// Adds a file of ours, where only a name that ends in `_pkg` says that it must come first.
    fn push_by_name(&mut self, path: &str, contents: impl Into<Vec<u8>>) {
        match stem(path).ends_with("_pkg") {
            true => self.push_leading_unit(path, contents),
            false => self.push_unit(path, contents),
        }
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(path, contents)| (path.as_str(), contents.as_slice()))
    }

    /// Where a file was copied from, if it is a user's.
    pub fn origin(&self, path: &str) -> Option<&Path> {
        self.origins.get(path).map(PathBuf::as_path)
    }

    /// A tool's `text`, with the user's paths for those of our copy.
    pub fn with_original_paths(&self, text: &str) -> String {
        let original = |path: &regex_lite::Captures| {
            self.origin(&path[0]).map_or(path[0].to_owned(), |origin| origin.display().to_string())
        };
        pattern(r"[\w./-]+").replace_all(text, original).into_owned()
    }

    /// The user's files, from which it was copied.
    pub fn origins(&self) -> Vec<PathBuf> {
        self.origins.values().cloned().collect()
    }

    pub fn units(&self) -> &[String] {
        &self.units
    }

    /// The units, as a `.f` file.
    pub fn list(&self) -> String {
        self.units.join("\n") + "\n"
    }

    pub fn data(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files().filter(|(path, _)| self.data.contains(*path))
    }

    /// Replaces a piece of text wherever it stands in the Verilog.
    pub fn replace(&mut self, from: &str, to: &str) {
        for (_, contents) in self.files.iter_mut().filter(|(path, _)| !self.data.contains(*path)) {
            *contents = String::from_utf8_lossy(contents).replace(from, to).into_bytes();
        }
    }

    /// The options with which tools find the headers of a `--rtl` folder.
    pub fn include_options(&self) -> Vec<String> {
        let headers = self.files.keys().filter(|path| path.ends_with("vh"));
        let folders: BTreeSet<&str> =
            headers.filter_map(|path| Some(path.rsplit_once('/')?.0)).collect();
        folders.into_iter().chain(["rtl"]).map(|folder| format!("-I{folder}")).collect()
    }

    /// The sources without their comments.
    fn text(&self) -> impl Iterator<Item = String> {
        let sources = self.files().filter(|(path, _)| !self.data.contains(*path));
        sources.map(|(path, contents)| match vhdl::is_source(path) {
            true => vhdl::without_comments(contents),
            false => without_comments(contents),
        })
    }

    /// The names of the modules and packages in it.
    pub fn defined(&self) -> BTreeSet<String> {
        static DEFINITION: LazyLock<Regex> = LazyLock::new(|| {
            pattern(r"\b(?:module|package)\s+(?:(?:automatic|static)\s+)?([A-Za-z_][\w$]*)")
        });
        let names = |text: String| -> Vec<String> {
            DEFINITION.captures_iter(&text).map(|found| found[1].to_owned()).collect()
        };
        self.text().flat_map(names).collect()
    }

    /// The modules in it whose names stand nowhere but at their own beginning and end.
    pub fn unused_modules(&self) -> Vec<String> {
        let (mut modules, mut used) = (BTreeSet::new(), BTreeSet::new());
        for text in self.text() {
            let mut before = "";
            for word in words(&text).filter(|word| !["", "automatic", "static"].contains(word)) {
                match before {
                    "module" => modules.extend([word.to_owned()]),
                    "endmodule" => {}
                    _ => used.extend([word.to_owned()]),
                }
                before = word;
            }
        }
        modules.difference(&used).cloned().collect()
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.text().any(|text| words(&text).any(|word| word == name))
    }

    /// A name for the contents, wherever they lie.
    pub fn fingerprint(&self) -> u64 {
        let others = self.files.keys().filter(|path| !self.units.contains(path));
        short_digest(self.units.iter().chain(others).map(|path| self.files[path].as_slice()))
    }

    /// For a folder of our own. One that a user names is an `OutputFolder`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for (name, contents) in self.files() {
            let path: PathBuf = folder.join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(folder))
                .for_user_file("create", folder)?;
            std::fs::write(&path, contents).for_user_file("write", &path)?;
        }
        Ok(())
    }
}

/// A constant of these bits, from the lowest up: `6'h2a`.
pub fn as_constant(bits: impl IntoIterator<Item = bool>) -> String {
    let bits = Vec::from_iter(bits);
    let value = |four: &[bool]| four.iter().rfold(0, |value, &bit| value << 1 | u8::from(bit));
    let digits = bits.chunks(4).rev().map(|four| format!("{:x}", value(four)));
    format!("{}'h{}", bits.len(), String::from_iter(digits))
}

/// As they stand in an instantiation: `.M(7), .R(2)`.
pub fn as_overrides(parameters: &[(String, String)]) -> String {
    let overrides: Vec<_> =
        parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
    overrides.join(", ")
}

/// A module as it stands before an instance's name: `decoder #(.M(7))`.
pub fn as_instance(module: &str, parameters: &[(String, String)]) -> String {
    match parameters {
        [] => module.to_owned(),
        _ => format!("{module} #({})", as_overrides(parameters)),
    }
}

/// Whether `name` can stand in Verilog and in a tool's script as it is.
pub fn is_identifier(name: &str) -> bool {
    pattern(r"^[A-Za-z_][A-Za-z0-9_]*$").is_match(name)
}

/// Compiles a pattern that is written in our own source.
pub fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("our patterns are valid")
}

/// Finds each string, as group 1 without its quotes, and each comment. Verilog and C agree on both.
fn strings_and_comments() -> &'static Regex {
    static EITHER: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#""((?:[^"\\\n]|\\.)*)"|//.*|/\*(?s:.*?)\*/"#));
    &EITHER
}

fn without_comments(contents: &[u8]) -> String {
    strings_and_comments().replace_all(&String::from_utf8_lossy(contents), " ").into_owned()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
}

fn stem(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
