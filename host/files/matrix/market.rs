//! Matrix Market files, as `scipy.io.mmwrite` writes them.

use super::grid::Grid;
use super::text::numeric_lines;
use system::error::{Result, refuse};

/// The words of the file's first line, if it is in this format.
pub(super) fn banner(start: &str) -> Option<String> {
    let line = start.trim_start().lines().next()?.to_lowercase();
    line.starts_with("%%matrixmarket").then_some(line)
}

pub(super) fn read(text: &str, banner: &str) -> Result<Grid> {
    // A symmetric file holds only the lower triangle.
    let is_symmetric = banner.contains(" symmetric");
    if !is_symmetric && !banner.contains("general") || banner.contains("complex") {
        refuse!("only real Matrix Market files in general or symmetric form can hold bits");
    }
    let mut lines = numeric_lines(text);
    let (rows, columns, listed) = match lines.next().unwrap_or(Ok(Vec::new()))?[..] {
        [rows, columns, entries] => (rows as u32, columns as u32, Some(entries)),
        [rows, columns] if banner.contains("array") => (rows as u32, columns as u32, None),
        _ => refuse!("it is damaged: the line that gives its size is missing"),
    };
    let (mut grid, mut found) = (Grid::zeros(rows.into(), columns.into())?, 0.0);
    let column = |z: u32| (if is_symmetric { z } else { 0 }..rows).map(move |row| (row, z));
    let mut places = (0..columns).flat_map(column);
    let declared = listed.unwrap_or_else(|| places.clone().count() as f64);
    for line in lines {
        let (row, column, value) = match (&line?[..], listed) {
            (&[value], None) if let Some((row, z)) = places.next() => (row.into(), z.into(), value),
            (&[row, z], Some(_)) if banner.contains("pattern") => (row - 1.0, z - 1.0, 1.0),
            (&[row, z, value], Some(_)) => (row - 1.0, z - 1.0, value),
            _ => refuse!("it is cut off or damaged after {found} of its {declared} entries"),
        };
        grid.set(row, column, value)?;
        if is_symmetric && row != column {
            grid.set(column, row, value)?;
        }
        found += 1.0;
    }
    if found != declared {
        refuse!("it is cut off or damaged: it declares {declared} entries, and has {found}");
    }
    Ok(grid)
}
