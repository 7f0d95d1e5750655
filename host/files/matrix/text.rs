//! The lines of a matrix's text file.

use crate::lines::without_comment;
use crate::shown;
use system::error::{Result, refuse};

/// The cells of a line take many times its memory.
const LONGEST_LINE: usize = 1 << 20;

/// Each line with its number, from 1.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Result<(u64, &str)>> {
    (1..).zip(text.lines()).map(|(number, line)| match line.len() {
        ..=LONGEST_LINE => Ok((number, line)),
        _ => refuse!("line {number} is too long: a matrix's text may have 1 MiB in a line"),
    })
}

/// The numbers on each line that has any, for a format that holds nothing else.
pub(super) fn numeric_lines(text: &str) -> impl Iterator<Item = Result<Vec<f64>>> {
    let numbers = |line: Result<(u64, &str)>| {
        let (number, line) = line?;
        let words = without_comment(line).split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let value = |word: &str| match word.parse() {
            Ok(value) => Ok(value),
            Err(_) => refuse!("line {number}: `{}` is not a number", shown(word)),
        };
        words.map(value).collect::<Result<Vec<f64>>>()
    };
    lines(text).map(numbers).filter(|numbers| !numbers.as_ref().is_ok_and(Vec::is_empty))
}
