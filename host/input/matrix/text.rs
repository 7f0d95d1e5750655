//! The lines of a matrix's text file.

use crate::error::{Result, refuse};
use crate::input::lines::{Lines, comment_start};
use crate::input::shown;
use crate::input::source::Stream;

const LONGEST_LINE: usize = 1 << 20;

pub(super) struct Line {
    /// From 1.
    pub number: u64,
    pub text: String,
}

impl Line {
    pub fn without_comment(&self) -> &str {
        self.text[..comment_start(&self.text).unwrap_or(self.text.len())].trim()
    }
}

/// Each whole line that is not blank, comments included.
pub(super) fn lines(stream: Stream) -> Result<impl Iterator<Item = Result<Line>>> {
    let mut lines = Lines::new(stream).with_comments();
    let mut next = move || {
        let mut text = String::new();
        while let Some(piece) = lines.wait()? {
            text += &piece.text;
            if text.len() > LONGEST_LINE {
                refuse!(
                    "line {} is too long: a matrix's text may have 1 MiB in a line",
                    piece.line
                );
            } else if piece.ends_line && !text.trim().is_empty() {
                return Ok(Some(Line { number: piece.line, text }));
            }
        }
        Ok(None)
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

/// The numbers on each line that has any, for a format that holds nothing else.
pub(super) fn numeric_lines(stream: Stream) -> Result<impl Iterator<Item = Result<Vec<f64>>>> {
    let numbers = |line: Result<Line>| {
        let line = line?;
        let words = line.without_comment().split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let number = |word: &str| match word.parse() {
            Ok(number) => Ok(number),
            Err(_) => refuse!("line {}: `{}` is not a number", line.number, shown(word)),
        };
        words.map(number).collect::<Result<Vec<f64>>>()
    };
    Ok(lines(stream)?.map(numbers).filter(|numbers| !numbers.as_ref().is_ok_and(Vec::is_empty)))
}
