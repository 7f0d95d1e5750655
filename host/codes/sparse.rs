//! A matrix of bits that is kept as the positions of its ones.

use std::fmt;

use super::{BitMatrix, Bits};

/// Its size in memory follows the number of ones, and not the number of entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SparseMatrix {
    columns: usize,
    /// For each row, the columns of its ones, in ascending order.
    rows: Vec<Vec<u32>>,
}

impl SparseMatrix {
    /// The limits on a matrix that a user gives. They are far above what any published code has.
    pub const MOST_ROWS: usize = 1 << 16;
    pub const MOST_ONES: usize = 1 << 23;

    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, rows: vec![Vec::new(); rows] }
    }

    /// `None` unless each row ascends, and stays within `columns`.
    pub fn from_rows(rows: Vec<Vec<u32>>, columns: usize) -> Option<Self> {
        let is_valid = |ones: &Vec<u32>| {
            ones.last().is_none_or(|&last| (last as usize) < columns)
                && ones.is_sorted_by(|a, b| a < b)
        };
        rows.iter().all(is_valid).then_some(Self { columns, rows })
    }

    pub fn of(dense: &BitMatrix) -> Self {
        let ones = |row: Bits| row.ones().map(|column| column as u32).collect();
        Self { columns: dense.columns(), rows: dense.iter().map(ones).collect() }
    }

    /// Reads what `Display` writes.
    pub(super) fn parse(text: &str, columns: usize) -> Option<Self> {
        let row = |text: &str| text.split_terminator('.').map(|it| it.parse().ok()).collect();
        let rows = text.split_terminator('/').take(Self::MOST_ROWS + 1).map(row);
        Self::from_rows(rows.collect::<Option<_>>()?, columns)
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> &[Vec<u32>] {
        &self.rows
    }

    pub fn ones(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// Sets an entry to 1, and says whether it was 0.
    pub fn insert(&mut self, row: usize, column: usize) -> bool {
        let ones = &mut self.rows[row];
        let place = ones.binary_search(&(column as u32)).err();
        place.inspect(|&place| ones.insert(place, column as u32)).is_some()
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.columns, self.rows.len());
        for (row, ones) in (0..).zip(&self.rows) {
            ones.iter().for_each(|&column| transposed.rows[column as usize].push(row));
        }
        transposed
    }

    pub fn to_dense(&self) -> BitMatrix {
        let mut dense = BitMatrix::zeros(self.rows.len(), self.columns);
        for (row, ones) in self.rows.iter().enumerate() {
            ones.iter().for_each(|&column| dense.flip(row, column as usize));
        }
        dense
    }

    /// The most ones that a column has.
    pub fn heaviest_column(&self) -> usize {
        let mut weights = vec![0; self.columns];
        self.rows.iter().flatten().for_each(|&column| weights[column as usize] += 1);
        weights.into_iter().max().unwrap_or(0)
    }

    /// Whether each column has a one in at most a quarter of the rows.
    pub fn has_low_density(&self) -> bool {
        4 * self.heaviest_column() <= self.rows.len()
    }
}

/// As `0.1.3/1.2/`.
impl fmt::Display for SparseMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |ones: &Vec<u32>| Vec::from_iter(ones.iter().map(u32::to_string)).join(".");
        self.rows.iter().try_for_each(|ones| write!(f, "{}/", row(ones)))
    }
}
