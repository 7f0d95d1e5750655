//! The entries of a matrix, and the limit on their number.

use crate::array::Array;
use crate::container::{Entry, Numbers};
use codes::{Code, SparseMatrix};
use system::error::{Result, refuse};

/// Of a matrix that is stored in full, zeros and all. That is 2,048 checks on 8,192 bits.
pub(super) const MOST_CELLS: u64 = 1 << 24;

pub(super) const SHAPELESS: &str =
    "it does not show where a row ends. Save the matrix as text, .npy or .mat";

/// A binary matrix that is filled one entry at a time.
pub(super) struct Grid {
    pub matrix: SparseMatrix,
    ones: usize,
}

/// An array's numbers of rows and of columns, and the row, the column and the value of each entry.
pub(super) fn cells(array: Array) -> Result<([u64; 2], impl Iterator<Item = [f64; 3]>)> {
    let Some(mut shape) = array.shape.clone() else { refuse!("{SHAPELESS}") };
    let row_major = array.row_major;
    if shape.len() > 2 {
        shape.retain(|&axis| axis != 1);
    }
    let (rows, columns) = match shape[..] {
        [columns] => (1, columns),
        [rows, columns] => (rows, columns),
        _ => refuse!("its shape is {shape:?}, and a matrix has two axes"),
    };
    if rows.saturating_mul(columns) > MOST_CELLS {
        refuse!(
            "it has {rows} rows of {columns}, and at most {MOST_CELLS} entries are allowed in a full \
             array. Save it as a sparse one, or as an alist file"
        );
    }
    let values = array.into_numbers()?;
    let found = values.len() as u64;
    if found != rows * columns {
        refuse!("it is cut off or damaged: it has {found} entries for {rows} rows of {columns}");
    }
    let cell = move |(at, value): (u64, f64)| {
        let (row, z) =
            if row_major { (at / columns, at % columns) } else { (at % rows, at / rows) };
        [row as f64, z as f64, value]
    };
    Ok(([rows, columns], (0..).zip(values).map(cell)))
}

impl Grid {
    pub fn zeros(rows: u64, columns: u64) -> Result<Self> {
        // A matrix is transposed only if it has more rows than columns, so too many columns are final.
        if rows == 0 || columns == 0 {
            refuse!("the matrix is empty");
        } else if columns > Code::MAX_LENGTH as u64 {
            refuse!("it has {columns} columns, and n may be at most {}", Code::MAX_LENGTH);
        } else if rows > SparseMatrix::MOST_ROWS as u64 {
            refuse!("it has {rows} rows, and at most {} are allowed", SparseMatrix::MOST_ROWS);
        }
        Ok(Self { matrix: SparseMatrix::zeros(rows as usize, columns as usize), ones: 0 })
    }

    pub fn of_entry(entry: Entry) -> Result<Self> {
        let (Numbers::Sparse(entries), &[rows, columns]) = (&entry.numbers, &entry.shape[..])
        else {
            return entry.numbers.into_array().and_then(Self::of);
        };
        let mut grid = Self::zeros(rows, columns)?;
        entries.iter().try_for_each(|&[row, column, value]| grid.set(row, column, value))?;
        Ok(grid)
    }

    /// An array with one axis is a single row.
    pub fn of(array: Array) -> Result<Self> {
        let ([rows, columns], mut cells) = cells(array)?;
        let mut grid = Self::zeros(rows, columns)?;
        cells.try_for_each(|[row, column, value]| grid.set(row, column, value))?;
        Ok(grid)
    }

    /// `row` and `column` count from 0. They are floats because that is how files' numbers come.
    pub fn set(&mut self, row: f64, column: f64, value: f64) -> Result<()> {
        let (rows, columns) = (self.matrix.rows().len(), self.matrix.columns());
        let is_within = |at: f64, size| at.fract() == 0.0 && (0.0..size as f64).contains(&at);
        if !is_within(row, rows) || !is_within(column, columns) {
            refuse!(
                "it is damaged: row {row}, column {column} (both from 0) is outside its {rows} rows and {columns} columns"
            );
        } else if value == 0.0 {
            return Ok(());
        } else if value != 1.0 {
            refuse!(
                "row {row}, column {column} (both from 0) is {value}, so the matrix is non-binary. \
                 Only binary codes are supported. A quasi-cyclic code's base matrix needs its lifting size, as in FILE,lifting=27"
            );
        } else if !self.matrix.insert(row as usize, column as usize) {
            refuse!("it is damaged: it lists row {row}, column {column} (both from 0) twice");
        }
        self.ones += 1;
        if self.ones > SparseMatrix::MOST_ONES {
            refuse!("it has more than the {} ones that are allowed", SparseMatrix::MOST_ONES);
        }
        Ok(())
    }
}
