//! A matrix of bits that is kept as the positions of its ones.

use std::fmt;

use super::{BitMatrix, Bits};

/// Its size in memory follows the number of ones, and not the number of entries.
#[derive(Clone, Debug)]
pub(super) struct SparseMatrix {
    columns: usize,
    /// For each row, the columns of its ones, in ascending order.
    rows: Vec<Vec<u32>>,
}

impl SparseMatrix {
    pub fn of(dense: &BitMatrix) -> Self {
        let ones = |row: Bits| row.ones().map(|column| column as u32).collect();
        Self { columns: dense.columns(), rows: dense.iter().map(ones).collect() }
    }

    /// Reads what `Display` writes.
    pub fn parse(text: &str, columns: usize) -> Option<Self> {
        let row = |text: &str| {
            let ones: Vec<u32> =
                text.split_terminator('.').map(|it| it.parse().ok()).collect::<Option<_>>()?;
            let fits = ones.last().is_none_or(|&last| (last as usize) < columns);
            (fits && ones.is_sorted_by(|a, b| a < b)).then_some(ones)
        };
        Some(Self { columns, rows: text.split_terminator('/').map(row).collect::<Option<_>>()? })
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn to_dense(&self) -> BitMatrix {
        let mut dense = BitMatrix::zeros(self.rows.len(), self.columns);
        for (row, ones) in self.rows.iter().enumerate() {
            ones.iter().for_each(|&column| dense.flip(row, column as usize));
        }
        dense
    }

    /// Whether each column has a one in at most a quarter of the rows.
    pub fn has_low_density(&self) -> bool {
        let mut weights = vec![0; self.columns];
        self.rows.iter().flatten().for_each(|&column| weights[column as usize] += 1);
        weights.iter().all(|weight| 4 * weight <= self.rows.len())
    }
}

/// As `0.1.3/1.2/`.
impl fmt::Display for SparseMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |ones: &Vec<u32>| Vec::from_iter(ones.iter().map(u32::to_string)).join(".");
        self.rows.iter().try_for_each(|ones| write!(f, "{}/", row(ones)))
    }
}
