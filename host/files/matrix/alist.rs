//! MacKay's alist format for sparse matrices.
//!
//! Its lines are: the numbers of columns and of rows; the greatest weight of a column and of a row;
//! each column's weight; each row's weight; for each column, the rows of its ones, from 1; and for
//! each row, the columns of its ones. Lists may be padded with zeros. The reduced form has only the
//! first two lines and the columns' lists.

use super::grid::{Grid, MOST_CELLS};
use super::text::numeric_lines;
use crate::lines::without_comment;
use system::error::{Result, refuse};

const DAMAGED: &str = "the alist file is cut off or damaged";

/// Whether a file starts with two short lines of sizes, which rows of bits cannot be.
pub(super) fn begins(start: &str) -> bool {
    let lines = start.lines().map(without_comment);
    let sizes = |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect();
    let lines: Vec<Option<Vec<u32>>> =
        lines.filter(|line| !line.trim().is_empty()).take(2).map(sizes).collect();
    let is_unlike_bits =
        |line: &[u32]| line.iter().any(|size| size.to_string().contains(|c| c > '1'));
    matches!(&lines[..], [Some(first), Some(second)]
        if (2..=3).contains(&first.len()) && second.len() == 2 && is_unlike_bits(second))
}

pub(super) fn read(text: &str) -> Result<Grid> {
    let mut lines = numeric_lines(text);
    let mut header = || lines.next().unwrap_or(Ok(Vec::new()));
    let (columns, rows) = match header()?[..] {
        [columns, rows] => (columns as usize, rows as usize),
        [_, _, order] => refuse!(
            "its first line has a third number, as the alist file of a non-binary code over GF({order}) does. \
             Only binary codes are supported"
        ),
        _ => refuse!("an alist file starts with a line of two numbers: its columns and its rows"),
    };
    let mut grid = Grid::zeros(rows as u64, columns as u64)?;
    let [heaviest_column, _] = header()?[..] else {
        refuse!("{DAMAGED}: its second line should have two numbers, the greatest weights");
    };

    // Only the reduced form needs the ends of lines, and it has one for each column.
    let (mut numbers, mut lengths) = (Vec::new(), Vec::new());
    for line in lines {
        let line = line?;
        lengths.extend((lengths.len() <= columns).then_some(line.len()));
        numbers.extend(line.into_iter().map(|number| number as f32));
        if numbers.len() as u64 > 2 * MOST_CELLS {
            refuse!("{DAMAGED}: it has more numbers than its size allows");
        }
    }
    let mut numbers = numbers.into_iter().map(f64::from);
    let is_reduced = lengths.len() == columns
        && !lengths.starts_with(&[columns, rows])
        && lengths.iter().all(|&length| length as f64 <= heaviest_column);
    if !is_reduced {
        return read_lists(grid, numbers);
    }
    for (column, length) in lengths.into_iter().enumerate() {
        for row in numbers.by_ref().take(length).filter(|&row| row != 0.0) {
            grid.set(row - 1.0, column as f64, 1.0)?;
        }
    }
    Ok(grid)
}

/// Reads the weights and both sets of lists, and compares them.
fn read_lists(mut grid: Grid, mut numbers: impl Iterator<Item = f64>) -> Result<Grid> {
    let (rows, columns) = (grid.matrix.rows().len(), grid.matrix.columns());
    let column_weights: Vec<f64> = numbers.by_ref().take(columns).collect();
    let row_weights: Vec<f64> = numbers.by_ref().take(rows).collect();
    let mut entries = numbers.filter(|&number| number != 0.0).peekable();
    for (column, &weight) in column_weights.iter().enumerate() {
        for row in entries.by_ref().take(weight as usize) {
            grid.set(row - 1.0, column as f64, 1.0)?;
        }
    }
    let weights = grid.matrix.rows().iter().map(|row| row.len() as f64);
    if !weights.eq(row_weights.iter().copied())
        || column_weights.iter().sum::<f64>() != row_weights.iter().sum::<f64>()
    {
        refuse!("{DAMAGED}: the lists of its columns do not give the weights that it states");
    } else if entries.peek().is_none() {
        return Ok(grid);
    }
    for (number, row) in (1..).zip(grid.matrix.rows()) {
        let mut listed = Vec::from_iter(entries.by_ref().take(row.len()));
        listed.sort_by(f64::total_cmp);
        if !row.iter().map(|&column| f64::from(column) + 1.0).eq(listed) {
            refuse!("{DAMAGED}: the list of row {number} disagrees with the lists of the columns");
        }
    }
    if entries.next().is_some() {
        refuse!(
            "more numbers follow its lists, as the values of a non-binary code's alist file do. \
             Only binary codes are supported"
        );
    }
    Ok(grid)
}
