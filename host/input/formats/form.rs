//! What stands around the numbers of a text table: titles, a header, a margin and index columns.

use std::collections::VecDeque;

use super::dialect::{Separator, counts_up, number};
use crate::error::{Result, refuse};
use crate::input::lines::Piece;
use crate::input::{Request, shown};

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub first_line: u64,
    /// Cells at the start of each row that are not data: an empty margin, and any indices.
    pub leading_cells: usize,
    /// If only one column is wanted: the cells up to it, itself included.
    pub last_cell: Option<usize>,
}

impl Form {
    pub fn detect(start: &VecDeque<Piece>, separator: Separator, request: Request) -> Result<Self> {
        let (n, context) = (request.length, request.context);
        let mut last_line = 0;
        let first_pieces = start
            .iter()
            .filter(|piece| std::mem::replace(&mut last_line, piece.line) != piece.line);
        let lines: Vec<(u64, Vec<&str>)> =
            first_pieces.map(|piece| (piece.line, separator.cells(&piece.text))).collect();
        let filled = |cells: &[&str]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let numeric = |cells: &[&str]| cells.iter().filter(|cell| number(cell).is_some()).count();
        let margin = |cells: &[&str]| cells.iter().take_while(|cell| cell.is_empty()).count();

        if let Some(form) = Self::of_named_column(&lines, request)? {
            return Ok(form);
        }

        // A row of data with one bad cell must be an error, not pass for a header.
        let width = lines.last().map_or(0, |(_, cells)| filled(cells));
        let is_data = |cells: &[&str]| {
            numeric(cells) == filled(cells)
                || (numeric(cells) * 2 > filled(cells).max(width) && numeric(cells) >= 4)
        };
        let Some(mut first) = lines.iter().position(|(_, cells)| is_data(cells)) else {
            refuse!("it holds no row of numbers");
        };

        // pandas names its columns 0, 1, 2… unless told otherwise, after the index's name if any.
        let mut named_index = false;
        if let [(line, names), (_, next), ..] = &lines[first..] {
            let over_index = filled(names) + 1 == filled(next)
                && (margin(names) > margin(next) || separator == Separator::Spaces);
            let is_name = |name: &&&str| !name.is_empty() && number(name).is_none();
            let name_first = names.iter().take(2).any(|name| is_name(&name));
            let numbers = names.iter().filter(|name| !name.is_empty()).skip_while(is_name);
            let counted = counts_up(numbers.map(|name| number(name)));
            let could_be_data =
                filled(names) < 3 && (filled(names) < 2 || lines.len() - first != n + 1);
            if counted && (over_index || !could_be_data) {
                context.note(format!(
                    "Line {line} only counts the columns, so it is taken as a header."
                ));
                (first, named_index) = (first + 1, name_first);
            }
        }

        let rows = &lines[first..];
        let empty = rows.iter().map(|(_, cells)| margin(cells)).min().unwrap_or(0);
        let width = filled(&rows[0].1);
        let unnamed = first > 0
            && lines[first - 1].1.get(empty) == Some(&"")
            && filled(&lines[first - 1].1) + 1 == width;
        let first_line = rows[0].0;
        let names = first.checked_sub(1).map(|header| &lines[header].1[..]);
        let names =
            names.filter(|names| names.len() >= empty + width && filled(names) + 1 >= width);
        let column = |at: usize| rows.iter().map(move |(_, cells)| number(cells.get(at)?));
        let is_index = |&before: &usize| {
            let (at, left) = (empty + before, width - before);
            let counted = counts_up(column(at)) && (left == n + 1 || rows.len() >= 8);
            let rising = column(at)
                .zip(column(at).skip(1))
                .all(|(a, b)| a.zip(b).is_some_and(|(a, b)| a < b));
            let by_name = names.is_some_and(|names| is_index_name(names[at]));
            let by_header = before == 0 && (unnamed || named_index);
            // A column of times. Noise does not rise for so many rows.
            let is_time = rising && (rows.len() >= 16 || by_name) && left != n;
            left > 1 && (by_header || is_time || counted && (before == 0 || left != n))
        };
        let indices = (0..width).take_while(is_index).count();
        Ok(Self { first_line, leading_cells: empty + indices, last_cell: None })
    }

    /// Named columns are variables. Without a choice, one is taken if it alone is called an LLR.
    fn of_named_column(lines: &[(u64, Vec<&str>)], request: Request) -> Result<Option<Self>> {
        let variable = request.file.variable.as_deref();
        let is_llr =
            |name: &str| !request.bits && ["llr", "llrs"].contains(&name.to_lowercase().as_str());
        let is_wanted =
            |name: &str| variable.map_or_else(|| is_llr(name), |variable| name == variable);
        for [(_, names), (line, row)] in lines.array_windows() {
            let [column] = Vec::from_iter((0..names.len()).filter(|&at| is_wanted(names[at])))[..]
            else {
                continue;
            };
            let named = names.iter().filter(|name| !name.is_empty()).count();
            // A title, or a header over whole frames, may have the word too.
            if names.len() == row.len()
                && (variable.is_some() || (2..request.length).contains(&named))
            {
                if variable.is_none() {
                    request.context.note(format!("Reading the column {}.", names[column]));
                }
                return Ok(Some(Self {
                    first_line: *line,
                    leading_cells: column,
                    last_cell: Some(column + 1),
                }));
            }
        }
        match variable {
            Some(name) => {
                let flag = request.flags.map_or("its name", |flags| flags.variable);
                refuse!("no one column is named `{}`. Check {flag}", shown(name))
            }
            None => Ok(None),
        }
    }
}

fn is_index_name(name: &str) -> bool {
    let name = name.to_lowercase();
    name == "t"
        || ["time", "index", "frame", "sample", "unnamed"]
            .iter()
            .any(|start| name.starts_with(start))
}
