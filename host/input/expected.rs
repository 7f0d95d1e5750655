//! The `--expect` file: one hex word a line.

use std::path::{Path, PathBuf};

use super::lines::{Lines, buffered};
use crate::code::Word;
use crate::error::{FileContext, Result, refuse};

pub(crate) struct ExpectedWords {
    lines: Lines,
    path: PathBuf,
    n: usize,
}

impl ExpectedWords {
    pub fn open(path: &Path, n: usize) -> Result<Self> {
        let file = std::fs::File::open(path).for_user_file("open", path)?;
        let lines = Lines::new(buffered(file)).map_err(|error| error.at(path.display()))?;
        Ok(Self { lines, path: path.to_owned(), n })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn next(&mut self) -> Result<Option<Word>> {
        while let Some(piece) = self.lines.next().map_err(|error| error.at(self.path.display()))? {
            let text = piece.text.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c));
            if text.is_empty() {
                continue;
            }
            let Some(word) =
                Word::from_hex(text.trim_start_matches("0x").trim_start_matches("0X"), self.n)
            else {
                refuse!(
                    "{}: line {} is not a word of {} hex digits",
                    self.path.display(),
                    piece.line,
                    self.n / 4
                );
            };
            return Ok(Some(word));
        }
        Ok(None)
    }
}
