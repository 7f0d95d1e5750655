//! Base matrices of quasi-cyclic codes. With a lifting size Z, −1 is a block of zeros, and a shift s
//! has row r's one in column (r + s) mod Z.

use super::grid::{Grid, cells};
use super::text::{lines, numeric_lines};
use crate::array::Array;
use crate::lines::without_comment;
use system::error::{Result, refuse};

fn is_size(size: &f64) -> bool {
    *size >= 1.0 && size.fract() == 0.0
}

/// AFF3CT's .qc files: a line with the columns, the rows and Z, and then the base matrix. A last line
/// may mark the columns that are sent with 1, and the punctured ones with 0. Those are returned too.
pub(super) fn read(text: &str) -> Result<(Grid, Vec<usize>)> {
    let mut lines = numeric_lines(text);
    let mut next = || lines.next().unwrap_or(Ok(Vec::new()));
    let sizes = next()?;
    let (&[columns, rows, lifting], true) = (&sizes[..], sizes.iter().all(is_size)) else {
        refuse!("a .qc file starts with three numbers: its columns, its rows and the lifting size");
    };
    let grid = lifted([rows as u64, columns as u64], lifting as u64, &mut next)?;
    let marks = next()?;
    let are_marks = marks.len() as f64 == columns && marks.iter().all(|&it| it == 0.0 || it == 1.0);
    if !(marks.is_empty() || are_marks) || !next()?.is_empty() {
        refuse!(
            "it has more than {rows} rows. A line of punctured columns has {columns} marks, each 0 or 1"
        );
    }
    let lifting = lifting as usize;
    let punctured = (0..marks.len() * lifting).filter(|column| marks[column / lifting] == 0.0);
    Ok((grid, punctured.collect()))
}

/// A base matrix alone, as standards and programs print it. A dash may stand for −1.
pub(super) fn read_base(text: &str, lifting: u64) -> Result<Grid> {
    let mut base = Vec::new();
    for line in lines(text) {
        let (number, line) = line?;
        let line =
            without_comment(line).rsplit('=').next().unwrap_or_default().replace(['−', '–'], "-");
        let rows = if line.contains([' ', '\t', ',']) { line } else { line.replace(';', " ") };
        for row in rows.split([';', ']', '}']) {
            let cells = row.split([' ', '\t', ',', '[', '{']).filter(|cell| !cell.is_empty());
            let shifts = cells.map(|cell| if cell == "-" { Ok(-1.0) } else { cell.parse() });
            let Ok(shifts) = shifts.collect::<std::result::Result<Vec<f64>, _>>() else {
                refuse!("line {number} is not a row of shifts");
            };
            base.extend((!shifts.is_empty()).then_some(shifts));
        }
    }
    of_rows(base, lifting)
}

pub(super) fn of_array(array: Array, lifting: u64) -> Result<Grid> {
    let ([rows, columns], cells) = cells(array)?;
    let mut base = vec![vec![0.0; columns as usize]; rows as usize];
    cells.for_each(|[row, column, shift]| base[row as usize][column as usize] = shift);
    of_rows(base, lifting)
}

fn of_rows(base: Vec<Vec<f64>>, lifting: u64) -> Result<Grid> {
    let size = [base.len(), base.first().map_or(0, Vec::len)].map(|it| it as u64);
    let mut rows = base.into_iter();
    lifted(size, lifting, || Ok(rows.next().unwrap_or_default()))
}

fn lifted(
    [rows, columns]: [u64; 2],
    lifting: u64,
    mut next_row: impl FnMut() -> Result<Vec<f64>>,
) -> Result<Grid> {
    let mut grid = Grid::zeros(rows.saturating_mul(lifting), columns.saturating_mul(lifting))?;
    let size = lifting as f64;
    for block_row in 0..rows {
        let shifts = next_row()?;
        if shifts.len() as u64 != columns || !shifts.iter().all(|shift| is_size(&(shift + 2.0))) {
            refuse!("row {} of its base matrix is not {columns} shifts from -1 up", block_row + 1);
        }
        for (block, shift) in (0u32..).zip(shifts).filter(|&(_, shift)| shift >= 0.0) {
            for row in (0..lifting).map(|row| row as f64) {
                grid.set(
                    block_row as f64 * size + row,
                    f64::from(block) * size + (row + shift) % size,
                    1.0,
                )?;
            }
        }
    }
    Ok(grid)
}
