//! A file that the user names for a command to write.
//!
//! It may replace only an empty file, or one of the same kind. No command reads the kind that it
//! writes here, so that keeps its input safe too. `fer` does, and resumes the run in its file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use super::file::{is_special, replace, temporary_beside};
use crate::error::{FileContext, Result, refuse};

/// Enough for any manifest, and for the start of the other kinds.
const HEAD_BYTES: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Coverage,
    Junit,
    Manifest,
    Svg,
    Png,
    Pdf,
    Waveform,
}

impl FileKind {
    /// What this kind is called, and whether a file that begins with `head` is of it.
    fn recognise(self, head: &str) -> (&'static str, bool) {
        let matches = |start: &str| Regex::new(start).is_ok_and(|start| start.is_match(head));
        let has_xml_root = |root| matches(&format!(r"^(\s*<[?!][^>]*>)*\s*<{root}[\s/>]"));
        let has_key = |key| head.parse().is_ok_and(|keys: toml::Table| keys.contains_key(key));
        match self {
            Self::Coverage => ("a coverage file", matches(r"^(TN:.*\n)?SF:")),
            Self::Junit => ("a JUnit report", has_xml_root("testsuites?")),
            Self::Manifest => ("a core's manifest", has_key("top")),
            Self::Svg => ("an SVG picture", has_xml_root("svg")),
            Self::Png => ("a PNG picture", head.starts_with("\u{fffd}PNG\r\n")),
            Self::Pdf => ("a PDF", head.starts_with("%PDF-")),
            Self::Waveform => {
                ("a VCD waveform", matches(r"^\s*\$(version|date|timescale|comment)\s"))
            }
        }
    }
}

#[derive(Debug)]
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a path that cannot be written, or whose contents would be lost. Call it before the work.
    pub fn claim(path: &Path, kind: FileKind) -> Result<Self> {
        if path.is_dir() {
            refuse!("cannot write {}: it is a folder. Name a file", path.display());
        } else if is_special(path) {
            return Ok(Self(path.into()));
        }
        let mut head = Vec::new();
        if path.exists() {
            let read = File::open(path).and_then(|it| it.take(HEAD_BYTES).read_to_end(&mut head));
            read.for_user_file("check what is in", path)?;
        }
        let (title, is_of_kind) = kind.recognise(&encoding_rs::UTF_8.decode(&head).0);
        if !head.is_empty() && !is_of_kind {
            let path = path.display();
            refuse!("{path} is not {title}, so reedbed will not overwrite it. Choose another name");
        }
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        temporary_beside(&real).map_err(|cause| cause.kind()).for_user_file("write", path)?;
        Ok(Self(path.into()))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Whether what is written goes down a pipe or to a device, and so cannot be taken back.
    pub fn is_stream(&self) -> bool {
        is_special(&self.0)
    }

    pub fn write(&self, contents: impl AsRef<[u8]>) -> Result<()> {
        replace(&self.0, contents.as_ref()).map(drop).for_user_file("write", &self.0)
    }
}

/// Writes a file whose name comes from its contents. If one of that name differs, someone edited it.
pub fn write_named_by_contents(path: &Path, contents: &str) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| !old.is_empty() && old != contents.as_bytes()) {
        refuse!(
            "{} has been edited, so reedbed will not overwrite it. Rename it, or choose another folder",
            path.display()
        );
    }
    replace(path, contents.as_bytes()).map(drop).for_user_file("write", path)
}
