//! Matrix Market files, as `scipy.io.mmwrite` writes them.

use super::text::numeric_lines;
use crate::error::{Result, refuse};
use crate::input::grid::Grid;
use crate::input::source::Stream;

/// The words of the file's first line, if it is in this format.
pub(super) fn banner(start: &str) -> Option<String> {
    let line = start.trim_start().lines().next()?.to_lowercase();
    line.starts_with("%%matrixmarket").then_some(line)
}

pub(super) fn read(stream: Stream, banner: &str) -> Result<Grid> {
    if !banner.contains("general") || banner.contains("complex") {
        refuse!(
            "only real Matrix Market files in general form are read. Save it with symmetry='general'"
        );
    }
    let mut lines = numeric_lines(stream)?;
    let (rows, columns, declared, is_dense) = match lines.next().unwrap_or(Ok(Vec::new()))?[..] {
        [rows, columns, entries] => (rows, columns, entries, false),
        [rows, columns] if banner.contains("array") => (rows, columns, rows * columns, true),
        _ => refuse!("it is damaged: the line that gives its size is missing"),
    };
    let (mut grid, mut found) = (Grid::zeros(rows as u64, columns as u64)?, 0.0);
    for line in lines {
        match line?[..] {
            [value] if is_dense => grid.set(found % rows, (found / rows).floor(), value)?,
            [row, column] if banner.contains("pattern") => {
                grid.set(row - 1.0, column - 1.0, 1.0)?
            }
            [row, column, value] if !is_dense => grid.set(row - 1.0, column - 1.0, value)?,
            _ => refuse!("it is cut off or damaged after {found} of its {declared} entries"),
        }
        found += 1.0;
    }
    if found != declared {
        refuse!("it is cut off or damaged: it declares {declared} entries, and has {found}");
    }
    Ok(grid)
}
