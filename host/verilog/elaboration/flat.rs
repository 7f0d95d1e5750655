//! A user's sources as one text, with their macros and includes expanded. Verilator's tree gives
//! exact positions only in such a text.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{FileSet, pattern};

/// The name under which Verilator is given the text.
pub(super) const FLAT_FILE: &str = "expanded.sv";

/// A line of one of the files of a set.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct SourceLine {
    pub file: String,
    pub line: usize,
}

impl SourceLine {
    /// As `decoder.v:14`, with the path of the user's own file.
    pub fn shown(&self, files: &FileSet) -> String {
        let path = files.origin(&self.file).unwrap_or(self.file.as_ref());
        format!("{}:{}", path.display(), self.line)
    }
}

pub(super) struct FlatText {
    /// With the `line` directives that say where each part came from.
    pub text: String,
    /// Without them, so that Verilator counts the lines of this text.
    pub undirected: String,
    /// Where each line starts, and where it came from.
    lines: Vec<(usize, SourceLine)>,
}

impl FlatText {
    /// `text` is what Verilator's preprocessor printed.
    pub fn new(text: String) -> Self {
        let directive = pattern(r#"^\s*`line (\d+) "(.*)" \d"#);
        let (mut undirected, mut lines) = (String::new(), Vec::new());
        let (mut start, mut place) = (0, SourceLine::default());
        for line in text.split_inclusive('\n') {
            lines.push((start, place.clone()));
            start += line.len();
            place.line += 1;
            match directive.captures(line) {
                Some(found) => {
                    place =
                        SourceLine { file: found[2].into(), line: found[1].parse().unwrap_or(0) };
                    undirected.push('\n');
                }
                None => undirected.push_str(line),
            }
        }
        Self { text, undirected, lines }
    }

    /// Both count from 1.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let offset = self.lines.get(line.checked_sub(1)?)?.0 + column.checked_sub(1)?;
        self.text.is_char_boundary(offset).then_some(offset)
    }

    pub fn place(&self, offset: usize) -> SourceLine {
        self.lines[self.lines.partition_point(|(start, _)| *start <= offset) - 1].1.clone()
    }

    /// From `offset` up to the next semicolon.
    pub fn rest_of_statement(&self, offset: usize) -> Range<usize> {
        offset..self.text[offset..].find(';').map_or(offset, |length| offset + length + 1)
    }

    /// The whole statement or declaration in which `offset` lies.
    pub fn statement(&self, offset: usize) -> &str {
        &self.text[self.text[..offset].rfind(';').unwrap_or(0)..self.rest_of_statement(offset).end]
    }
}
