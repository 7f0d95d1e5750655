//! Matrices in text with a row on each line: tables, strings of digits, and what MATLAB, GAP, Sage
//! and Magma print.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::grid::MOST_CELLS;
use super::text::lines;
use crate::array::Array;
use crate::container::Entry;
use crate::formats::dialect::counts_up;
use crate::formats::digits;
use crate::lines::without_comment;
use crate::shown;
use codes::SparseMatrix;
use system::error::{Result, refuse};
use verilog::pattern;

/// As in `# n = 63`.
static STATED_LENGTH: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[#%/\s]*n\s*=\s*(\d{1,5})\b"));
static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([A-Za-z]\w*)\s*:?=\s*($|[\[{])"));
/// MATLAB and Octave print a wide matrix in blocks, with such a line above each.
static BLOCK: LazyLock<Regex> = LazyLock::new(|| pattern(r"^Columns? \d+( (through|and) \d+)?:?$"));

const MOST_MATRICES: usize = 8;

/// The rows of one matrix, as far as they have been read.
#[derive(Default)]
struct Table {
    name: String,
    rows: Vec<Row>,
    /// In a matrix that is printed in blocks of columns, the row that the next line continues.
    continued: Option<usize>,
    /// The cells of the last line above the rows.
    header_cells: usize,
    /// A line above the rows may give their number and their length.
    declared_size: Option<[f64; 2]>,
}

struct Row {
    line: u64,
    values: Vec<f32>,
    /// The first cell as a number, and how many of `values` it gave. It may turn out to be an index.
    first: (Option<f64>, usize),
}

/// Whether a file starts with a matrix that has a name, and then another.
pub(super) fn names_several(start: &str) -> bool {
    start.lines().filter(|line| NAME.is_match(line.trim())).count() > 1
}

/// Each matrix in the file, with the name that was printed above it. Rows in hex need a `length`,
/// which the file may state instead.
pub(super) fn entries(text: &str, mut length: Option<usize>) -> Result<Vec<Entry>> {
    let (mut tables, mut table, mut size) = (Vec::new(), Table::default(), 0);
    for line in lines(text) {
        let (number, line) = line?;
        let mut text = without_comment(line).trim();
        if !text.starts_with(|c: char| c.is_ascii_digit()) {
            if let Some(stated) = STATED_LENGTH.captures(line) {
                length = length.or(stated[1].parse().ok());
                continue;
            } else if BLOCK.is_match(text) {
                table.continued = (!table.rows.is_empty()).then_some(0);
                continue;
            } else if let Some(found) = NAME.captures(text) {
                tables.extend(Some(std::mem::take(&mut table)).filter(|it| !it.rows.is_empty()));
                table.name = shown(&found[1]);
                text = &text[found[0].len()..];
            }
        }
        for cells in rows_of_line(text) {
            let added = table.add(&cells, number, length);
            // Each row takes some memory of its own, however short it is.
            size += added.map_err(|error| error.at(format!("line {number}")))?.max(8);
        }
        if table.rows.len() > SparseMatrix::MOST_ROWS {
            refuse!("it has more than the {} rows that are allowed", SparseMatrix::MOST_ROWS);
        } else if size as u64 > MOST_CELLS || tables.len() >= MOST_MATRICES {
            refuse!(
                "it has more than the {MOST_MATRICES} matrices or {MOST_CELLS} entries that are allowed"
            );
        }
    }
    tables.extend(Some(table).filter(|table| !table.rows.is_empty()));
    if tables.is_empty() {
        refuse!("it holds no row of bits");
    }
    tables.into_iter().map(|table| table.into_entry(length)).collect()
}

/// The cells of each row on a line. There are several in `[1 0 1; 0 1 1]` and `{1, 0}, {0, 1}`.
fn rows_of_line(text: &str) -> Vec<Vec<&str>> {
    let split = |text, with_commas: bool| -> Vec<&str> {
        let separates =
            |c: char| c.is_whitespace() || ";\"'[]{}()|".contains(c) || with_commas && c == ',';
        str::split(text, separates).filter(|cell| !cell.is_empty()).collect()
    };
    let has_decimal_comma = |cell: &&str| {
        cell.matches(',').count() == 1
            && cell.split_once(",0").is_some_and(|(whole, _)| whole.len() == 1)
    };
    let whole = split(text, false);
    if whole.len() > 1 && whole.iter().all(has_decimal_comma) {
        return vec![whole.iter().map(|cell| &cell[..1]).collect()];
    }
    let mut rows: Vec<Vec<&str>> = text.split([';', '}']).map(|row| split(row, true)).collect();
    if rows.iter().all(|row| row.len() < 2) {
        rows = vec![rows.concat()];
    }
    rows.retain(|row| !row.is_empty());
    rows
}

/// The entries that a cell stands for: a number, or a string of bits. GAP prints a dot for 0.
fn values(cell: &str) -> Option<Vec<f32>> {
    let number: Option<f32> =
        cell.to_lowercase().replace("true", "1").replace("false", "0").parse().ok();
    let is_fraction = cell.contains('.') && matches!(number, Some(0.0 | 1.0));
    match cell.bytes().all(|byte| b"01.".contains(&byte)) && !is_fraction {
        true => Some(cell.bytes().map(|byte| f32::from(byte == b'1')).collect()),
        false => number.map(|number| vec![number]),
    }
}

impl Table {
    /// Takes one row of cells, and returns the number of its entries.
    fn add(&mut self, cells: &[&str], line: u64, length: Option<usize>) -> Result<usize> {
        let mut parts: Vec<Option<Vec<f32>>> = cells.iter().map(|cell| values(cell)).collect();
        if cells.iter().any(|cell| ["...", "…", "⋮"].contains(cell)) {
            refuse!(
                "a part of the matrix was left out when it was printed. Save it to a file instead"
            );
        } else if let [cell] = cells {
            let digits = digits::bare(cell);
            let is_hex = digits.len() > 1 && digits::is_hex(digits) && !digits::is_binary(digits);
            match (length.and_then(|length| digits::word(digits, length)), length) {
                (Some(bits), _) => parts = vec![Some(bits.into_iter().map(f32::from).collect())],
                (None, Some(length)) if is_hex => refuse!("it is {}", digits::not_a_word(length)),
                (None, None) if is_hex => refuse!(
                    "`{}` is hex, which does not show where a row ends. Put the code's length on a line above the rows, as in `# n = 63`",
                    shown(cell)
                ),
                _ => {}
            }
        }
        if self.rows.is_empty() && self.take_as_header(cells, &parts) {
            return Ok(0);
        } else if let Some(bad) = parts.iter().position(Option::is_none) {
            refuse!("`{}` is not a bit", shown(cells[bad]));
        }
        let first = (cells[0].parse().ok(), parts[0].as_ref().map_or(0, Vec::len));
        let values: Vec<f32> = parts.into_iter().flatten().flatten().collect();
        let count = values.len();
        match self.continued.as_mut() {
            None => self.rows.push(Row { line, values, first }),
            Some(next) => {
                let Some(row) = self.rows.get_mut(*next) else {
                    refuse!("this block of columns has more rows than the first");
                };
                row.values.extend(values);
                *next += 1;
            }
        }
        Ok(count)
    }

    /// Whether a line above the rows is a title, a header or the matrix's size. A row with one bad
    /// cell must not pass for one.
    fn take_as_header(&mut self, cells: &[&str], parts: &[Option<Vec<f32>>]) -> bool {
        let numbers: Vec<Option<f64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
        let text = cells.concat();
        let is_header = match numbers[..] {
            [Some(rows), Some(columns)] if text.contains(|c| ('2'..='9').contains(&c)) => {
                self.declared_size = Some([rows, columns]);
                true
            }
            [_] => parts[0].is_none() && 2 * text.matches(['0', '1']).count() <= text.len(),
            _ => {
                let counted = &numbers[usize::from(numbers[0].is_none())..];
                2 * parts.iter().flatten().count() <= cells.len()
                    || counted.len() > 2 && counts_up(counted.iter().copied())
            }
        };
        self.header_cells = if is_header { cells.len() } else { self.header_cells };
        is_header
    }

    fn into_entry(mut self, length: Option<usize>) -> Result<Entry> {
        // Two rows that start with 0 and 1 may well be bits, unless a header leaves that column out.
        let is_long = self.rows.last().is_some_and(|row| row.first.0 > Some(1.0));
        let is_unnamed =
            self.header_cells > 2 && self.header_cells + 1 == self.rows[0].values.len();
        if (is_long || is_unnamed) && counts_up(self.rows.iter().map(|row| row.first.0)) {
            self.rows.iter_mut().for_each(|row| drop(row.values.drain(..row.first.1)));
        }
        let (first, mut rows) = (self.rows[0].line, self.rows.len());
        let mut columns = self.rows[0].values.len();
        if let Some(row) = self.rows.iter().find(|row| row.values.len() != columns) {
            let (line, bits) = (row.line, row.values.len());
            refuse!(
                "the row on line {line} has {bits} bits, but that on line {first} has {columns}"
            );
        } else if let Some([a, b]) = self.declared_size
            && ![[a, b], [b, a]].contains(&[rows as f64, columns as f64])
        {
            refuse!(
                "it starts with the numbers {a} and {b}, which are neither bits nor its size, {rows} by {columns}"
            );
        }
        if let Some(length) =
            length.filter(|&n| rows.min(columns) == 1 && (rows * columns).is_multiple_of(n))
        {
            (rows, columns) = (rows * columns / length, length);
        } else if let Some(length) = length.filter(|&n| rows != n && columns != n) {
            refuse!("it has {rows} rows of {columns} bits, but the code's length is {length}");
        }
        let values = self.rows.iter().flat_map(|row| &row.values).map(|&value| f64::from(value));
        Ok(Entry::full(self.name, Array::of(values.collect(), vec![rows as u64, columns as u64])))
    }
}
