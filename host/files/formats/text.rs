//! Tables in text, with whatever titles, headers and index columns they have.

use std::sync::atomic::Ordering;

use super::dialect::{Separator, counts_up, number};
use super::form::Form;
use crate::array::{Array, orient};
use crate::lines::{Lines, Piece};
use crate::source::{MOST_BYTES, Stream, check_size};
use crate::{Layout, Next, NumberReader, Request, shown};
use system::error::{Result, refuse};

/// The start of the file, from which its form is decided, has this many lines beyond a frame's.
const SPARE_LINES: usize = 64;
const MOST_SNIFFED_BYTES: usize = 8 << 20;

pub(crate) fn open(stream: Stream, request: &Request) -> Result<Box<dyn NumberReader>> {
    let (n, layout) = (request.n, request.file.layout);
    stream.may_pause.store(layout != Some(Layout::Columns), Ordering::Relaxed);
    let mut lines = Lines::new(stream);
    let (mut start, mut bytes, mut ended, mut live) = (Vec::<Piece>::new(), 0, false, false);
    while start.len() < n + SPARE_LINES && bytes < MOST_SNIFFED_BYTES && !ended && !live {
        let is_new_line = start.last().is_none_or(|last| last.ends_line);
        match lines.next()? {
            Next::End => ended = true,
            Next::Paused => live = shows_a_frame(&start, request),
            Next::Item(piece) if is_new_line && piece.ends_line && is_blank(&piece.text) => {}
            Next::Item(piece) => {
                bytes += piece.text.len();
                start.push(piece);
            }
        }
    }

    let separator = separator(&start, request);
    let form = Form::detect(&start, separator, request)?;
    start.retain(|piece| piece.line >= form.first_line);
    let mut table = Table { separator, form, ..Table::default() };
    // Only after this is it known how many rows the start has, and how wide they are.
    start.into_iter().try_for_each(|piece| table.add(piece))?;
    let lone_zero = table.width == Some(1)
        && table.values.first() == Some(&0.0)
        && !(live && table.rows.is_multiple_of(n));
    let plainly_rows = table.width == Some(n)
        && layout.map_or(live || table.rows > n, |layout| layout == Layout::Rows);
    if !ended && !lone_zero && (table.width == Some(1) || plainly_rows) {
        let may_be_square = plainly_rows && layout.is_none();
        return Ok(Box::new(Rows { lines, table, n, may_be_square }));
    }

    // The shape of any other table shows only at its end.
    while let Some(piece) = Next::wait(|| table.check_shape(n).and_then(|()| lines.next()))? {
        table.add(piece)?;
    }
    // pandas calls an unnamed column 0, which only the count can tell from a value.
    let header = usize::from(lone_zero && table.rows % n == 1);
    let shape = vec![(table.rows - header) as u64, table.width.unwrap_or(0) as u64];
    table.values.drain(..header);
    Array::of(table.values, shape).into_frames(request)
}

fn separator(start: &[Piece], request: &Request) -> Separator {
    let are_whole = request.options.quantised || request.wants_bits();
    Separator::detect(start.iter().map(|piece| piece.text.as_str()), are_whole)
}

/// Whether a pipe that has paused has said enough: its last row is a frame, or its last n rows are.
fn shows_a_frame(start: &[Piece], request: &Request) -> bool {
    let (n, separator) = (request.n, separator(start, request));
    let numbers =
        |piece: &Piece| Vec::from_iter(separator.cells(&piece.text).into_iter().filter_map(number));
    let Some(last) = start.last().map(numbers) else { return false };
    if last.len() == n || last.len() == n + 1 && start.len() > 1 {
        return !counts_up(last.into_iter().map(Some));
    }
    last.len() == 1 && start.iter().filter(|piece| numbers(piece).len() == 1).count() >= n
}

fn is_blank(text: &str) -> bool {
    text.chars().all(|c| c.is_whitespace() || ",;\"[]".contains(c))
}

#[derive(Default)]
struct Row {
    cells: usize,
    values: usize,
    /// The column of an empty cell, which is an error if a value follows it.
    gap: Option<usize>,
}

#[derive(Default)]
struct Table {
    separator: Separator,
    form: Form,
    /// The first decimal mark seen, which all later numbers must share.
    decimal_mark: Option<char>,
    values: Vec<f64>,
    row: Row,
    width: Option<usize>,
    rows: usize,
}

impl Table {
    /// Adds a piece's numbers to `values`.
    fn add(&mut self, Piece { text, line, ends_line }: Piece) -> Result<()> {
        let mut cells = self.separator.cells(&text);
        if !ends_line {
            cells.pop_if(|last| last.is_empty());
        } else if self.row.cells == 0 && self.form.is_header(&cells) {
            return Ok(());
        }
        if self.form.columns.is_empty() {
            self.take_all(&cells, line)?;
        } else if !is_blank(&text) {
            self.pick(&cells, line, ends_line)?;
        }
        if ends_line && let found @ 1.. = std::mem::take(&mut self.row).values {
            let (width, first) = (*self.width.get_or_insert(found), self.form.first_line);
            if found != width {
                refuse!("line {line} has {found} values, but line {first} has {width}");
            }
            self.rows += 1;
        }
        Ok(())
    }

    fn take_all(&mut self, cells: &[&str], line: u64) -> Result<()> {
        for cell in cells {
            self.row.cells += 1;
            if self.row.cells <= self.form.leading_cells {
                continue;
            } else if cell.is_empty() {
                self.row.gap.get_or_insert(self.row.cells);
            } else if let Some(column) = self.row.gap {
                self.take("", line, column)?;
            } else {
                self.take(cell, line, self.row.cells)?;
            }
        }
        Ok(())
    }

    fn pick(&mut self, cells: &[&str], line: u64, ends_line: bool) -> Result<()> {
        let (found, width) = (cells.iter().rposition(|it| !it.is_empty()), self.form.width);
        if !ends_line {
            refuse!("line {line} is too long to pick columns from. Save the frames alone");
        } else if found >= Some(width) && self.separator != Separator::Spaces {
            refuse!("line {line} has more than the {width} cells of its header");
        }
        for at in 0..self.form.columns.len() {
            let column = self.form.columns[at];
            self.take(cells.get(column).unwrap_or(&""), line, column + 1)?;
        }
        Ok(())
    }

    fn take(&mut self, cell: &str, line: u64, column: usize) -> Result<()> {
        if cell.is_empty() {
            refuse!("line {line}, column {column} is empty. Write 0 for an erased value");
        }
        let value =
            self.value(cell).map_err(|it| it.at(format!("line {line}, column {column}")))?;
        self.values.push(value);
        self.row.values += 1;
        Ok(())
    }

    fn value(&mut self, cell: &str) -> Result<f64> {
        if let Some(radix) = self.form.radix {
            return radix.value(cell);
        }
        let Some(value) = number(cell) else { refuse!("`{}` is not a number", shown(cell)) };
        if value.is_nan() {
            refuse!("it is NaN. Write 0 for an erased value");
        }
        if let Some(mark) = cell.chars().find(|&c| c == '.' || c == ',')
            && *self.decimal_mark.get_or_insert(mark) != mark
        {
            refuse!(
                "`{}` is ambiguous: earlier numbers have the other decimal mark. Remove any thousands separators",
                shown(cell)
            );
        }
        Ok(value)
    }

    /// Stops the reading of a whole table as soon as it cannot hold frames of `n`.
    fn check_shape(&self, n: usize) -> Result<()> {
        match self.width {
            Some(width) if self.rows > n && width != n && width != 1 => refuse!(
                "line {} has {width} values, but this code's frames have length {n}. Check --code and --layout",
                self.form.first_line
            ),
            _ => check_size(self.values.len() * size_of::<f64>(), MOST_BYTES),
        }
    }
}

/// A table with a frame or a value on each line, which may be of any length.
struct Rows {
    lines: Lines,
    table: Table,
    n: usize,
    /// Rows from a pipe are taken for frames before there are more than n of them.
    may_be_square: bool,
}

impl NumberReader for Rows {
    fn read(&mut self, numbers: &mut Vec<f64>, wanted: usize) -> Result<Next<()>> {
        let (table, n, mut next) = (&mut self.table, self.n, Next::Item(()));
        while table.values.len() < wanted.min(n) && matches!(next, Next::Item(())) {
            next = self.lines.next()?.try_map(|piece| table.add(piece))?;
        }
        if matches!(next, Next::End) && self.may_be_square && table.rows == n {
            orient(&[n as u64; 2], n as u64, None)?;
        }
        numbers.append(&mut table.values);
        Ok(next)
    }
}
