//! AFF3CT's .qc files: a line with the columns, the rows and the lifting size Z, and then the base
//! matrix. There, −1 is a block of zeros, and a shift s has row r's one in column (r + s) mod Z.

use super::grid::Grid;
use super::text::numeric_lines;
use system::error::{Result, refuse};

pub(super) fn read(text: &str) -> Result<Grid> {
    let mut lines = numeric_lines(text);
    let mut next = || lines.next().unwrap_or(Ok(Vec::new()));
    let is_size = |size: &f64| *size >= 1.0 && size.fract() == 0.0;
    let sizes = next()?;
    let (&[columns, rows, lifting], true) = (&sizes[..], sizes.iter().all(is_size)) else {
        refuse!("a .qc file starts with three numbers: its columns, its rows and the lifting size");
    };
    let mut grid = Grid::zeros((rows * lifting) as u64, (columns * lifting) as u64)?;
    for block_row in 0..rows as u32 {
        let shifts = next()?;
        if shifts.len() as f64 != columns || !shifts.iter().all(|shift| is_size(&(shift + 2.0))) {
            refuse!("row {} of its base matrix is not {columns} shifts from -1 up", block_row + 1);
        }
        for (block, shift) in (0u32..).zip(shifts).filter(|&(_, shift)| shift >= 0.0) {
            for row in (0..lifting as u32).map(f64::from) {
                let column = f64::from(block) * lifting + (row + shift) % lifting;
                grid.set(f64::from(block_row) * lifting + row, column, 1.0)?;
            }
        }
    }
    // A last line may mark the columns that are sent with 1, and the punctured ones with 0.
    if next()?.iter().any(|&mark| mark != 1.0) || !next()?.is_empty() {
        refuse!("it has more than {rows} rows, or a line of punctured columns, which is not read");
    }
    Ok(grid)
}
