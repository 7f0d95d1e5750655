//! Tables in text, with whatever titles, headers and index columns they have.

use std::collections::VecDeque;

use super::dialect::{Separator, counts_up, number};
use super::form::Form;
use crate::array::{Array, orient};
use crate::framing::drain_into;
use crate::lines::{Lines, Piece};
use crate::source::{MOST_BYTES, Stream, check_size};
use crate::{FrameReader, Layout, Next, Request, shown};
use system::error::{Error, Result, refuse};

/// The start of the file, from which its form is decided, has this many lines beyond a frame's.
const SPARE_LINES: usize = 64;
const MOST_SNIFFED_BYTES: usize = 8 << 20;

pub(crate) fn open(stream: Stream, request: Request) -> Result<Box<dyn FrameReader>> {
    let (n, layout, pauses) = (request.length, request.file.layout, stream.pauses.clone());
    let mut lines = Lines::new(stream);
    let (mut ahead, mut bytes, mut ended, mut live) = (VecDeque::new(), 0, false, false);
    pauses.report(layout != Some(Layout::Columns));
    while ahead.len() < n + SPARE_LINES && bytes < MOST_SNIFFED_BYTES && !ended && !live {
        match lines.next()? {
            Next::End => ended = true,
            Next::Paused => live = shows_a_frame(&ahead, request),
            Next::Item(blank)
                if blank.ends_line
                    && is_blank(&blank.text)
                    && ahead.back().is_none_or(|last: &Piece| last.ends_line) => {}
            Next::Item(piece) => {
                bytes += piece.text.len();
                ahead.push_back(piece);
            }
        }
    }

    let separator = separator(&ahead, request);
    let form = Form::detect(&ahead, separator, request)?;
    ahead.retain(|piece| piece.line >= form.first_line);
    let mut table = Table {
        lines,
        ahead,
        separator,
        form,
        decimal_mark: None,
        values: VecDeque::new(),
        row: Row::default(),
        width: None,
        rows: 0,
        may_be_square: live && layout.is_none(),
    };

    // Only now is it known how many rows the start has, and how wide they are.
    while !table.ahead.is_empty() {
        table.read_piece()?;
    }
    let lone_zero = table.width == Some(1)
        && table.values.front() == Some(&0.0)
        && !(live && table.rows.is_multiple_of(n as u64));
    let plainly_rows =
        table.rows > n as u64 || layout == Some(Layout::Rows) || live && table.width == Some(n);
    match table.width {
        Some(width) if !ended && !lone_zero && (width == 1 || plainly_rows) => {
            orient(if width == 1 { n as u64 } else { n as u64 + 1 }, width as u64, n, layout)
                .map_err(|_| table.wrong_width(width, n))?;
            Ok(Box::new(table))
        }
        _ => table.into_matrix(request, lone_zero),
    }
}

fn separator(start: &VecDeque<Piece>, request: Request) -> Separator {
    Separator::detect(start.iter().map(|piece| piece.text.as_str()), request.whole)
}

/// Whether a pipe that has paused has said enough: its last row is a frame, or its last n rows are.
fn shows_a_frame(start: &VecDeque<Piece>, request: Request) -> bool {
    let (n, separator) = (request.length, separator(start, request));
    let numbers =
        |piece: &Piece| Vec::from_iter(separator.cells(&piece.text).into_iter().filter_map(number));
    let Some(last) = start.back().map(numbers) else { return false };
    match last.len() {
        width if width == n || width == n + 1 && start.len() > 1 => {
            !counts_up(last.into_iter().map(Some))
        }
        1 => start.iter().filter(|piece| numbers(piece).len() == 1).count() >= n,
        _ => false,
    }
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

struct Table {
    lines: Lines,
    ahead: VecDeque<Piece>,
    separator: Separator,
    form: Form,
    /// The first decimal mark seen, which all later numbers must share.
    decimal_mark: Option<char>,
    values: VecDeque<f64>,
    row: Row,
    width: Option<usize>,
    rows: u64,
    /// Whether rows were taken for frames before there were more than n of them.
    may_be_square: bool,
}

impl Table {
    /// Adds the next piece's numbers to `values`.
    fn read_piece(&mut self) -> Result<Next<()>> {
        let next =
            self.ahead.pop_front().map_or_else(|| self.lines.next(), |piece| Ok(Next::Item(piece)));
        let Piece { text, line, ends_line } = match next? {
            Next::Item(piece) => piece,
            Next::Paused => return Ok(Next::Paused),
            Next::End => return Ok(Next::End),
        };
        let mut cells = self.separator.cells(&text);
        if !ends_line {
            cells.pop_if(|last| last.is_empty());
        } else if self.row.cells == 0 && self.form.is_header(&cells) {
            return Ok(Next::Item(()));
        }
        if self.form.columns.is_empty() {
            self.take_all(&cells, line)?;
        } else if !is_blank(&text) {
            self.pick(&cells, line, ends_line)?;
        }
        if ends_line && let found @ 1.. = std::mem::take(&mut self.row).values {
            let width = *self.width.get_or_insert(found);
            if found != width {
                refuse!(
                    "line {line} has {found} values, but line {} has {width}",
                    self.form.first_line
                );
            }
            self.rows += 1;
        }
        Ok(Next::Item(()))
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
        self.values.push_back(value);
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

    fn wrong_width(&self, width: usize, n: usize) -> Error {
        let line = self.form.first_line;
        Error::Input(format!(
            "line {line} has {width} values, but this code's frames have length {n}. Check --code and --layout"
        ))
    }

    /// For a table whose shape shows only at its end, and which is read whole.
    fn into_matrix(mut self, request: Request, lone_zero: bool) -> Result<Box<dyn FrameReader>> {
        let n = request.length;
        loop {
            check_size(self.values.len() * size_of::<f64>(), MOST_BYTES)?;
            if let Some(width) =
                self.width.filter(|&width| self.rows > n as u64 && width != n && width != 1)
            {
                return Err(self.wrong_width(width, n));
            }
            if let Next::End = self.read_piece()? {
                break;
            }
        }
        // pandas calls an unnamed column 0, which only the count can tell from a value.
        let header = u64::from(lone_zero && self.rows % n as u64 == 1);
        let shape = vec![self.rows - header, self.width.unwrap_or(0) as u64];
        self.values.drain(..header as usize);
        Array::of(self.values.into(), shape).into_frames(request)
    }
}

impl FrameReader for Table {
    fn read(&mut self, frame: &mut [f64]) -> Result<Next<usize>> {
        let n = frame.len();
        while self.values.len() < n {
            match self.read_piece()? {
                Next::Item(()) => {}
                Next::Paused => return Ok(Next::Paused),
                Next::End if self.may_be_square => {
                    return orient(self.rows, self.width.unwrap_or(0) as u64, n, None)
                        .map(|_| Next::End);
                }
                Next::End => break,
            }
        }
        drain_into(frame, &mut self.values)
    }
}
