//! Solves sparse parity checks for some unknown columns, in a time that follows their ones.
//!
//! A check with one unknown left gives that unknown. Where no check is so simple, a few unknowns are
//! deferred, and treated as known for now. The checks that are left over then give those, through a
//! small dense matrix (Richardson and Urbanke, 2001). Values are slices, so 64 words are solved at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::linear::{Span, eliminate, null_space, right_inverse};
use super::{BitMatrix, SparseMatrix};
use system::error::{Result, refuse};

/// The dense part takes some seconds at this size.
const MOST_DEFERRED: usize = 8192;

pub(super) struct Peeling {
    /// In order, each check and the column that it gives.
    steps: Vec<(usize, usize)>,
    deferred: Vec<usize>,
    /// The checks that gave no column.
    left_over: Vec<usize>,
}

impl Peeling {
    pub fn new(checks: &SparseMatrix, unknowns: &[usize]) -> Result<Self> {
        let (rows, by_column) = (checks.rows(), checks.transposed());
        let mut is_unknown = vec![false; checks.columns()];
        unknowns.iter().for_each(|&column| is_unknown[column] = true);
        let unknown_in = |row: &Vec<u32>| row.iter().filter(|&&it| is_unknown[it as usize]).count();
        let mut counts = Vec::from_iter(rows.iter().map(unknown_in));
        let mut simplest = BinaryHeap::from_iter(counts.iter().copied().zip(0..).map(Reverse));
        let (mut steps, mut deferred, mut is_used) =
            (Vec::new(), Vec::new(), vec![false; rows.len()]);
        while let Some(Reverse((count, row))) = simplest.pop() {
            if count == 0 || count != counts[row] {
                continue;
            }
            let columns = rows[row].iter().map(|&column| column as usize);
            let mut open = Vec::from_iter(columns.filter(|&column| is_unknown[column]));
            // Deferring the heavier columns simplifies more of the other checks.
            open.sort_by_key(|&column| by_column.rows()[column].len());
            for &column in &open {
                is_unknown[column] = false;
                for other in by_column.rows()[column].iter().map(|&other| other as usize) {
                    counts[other] -= 1;
                    simplest.push(Reverse((counts[other], other)));
                }
            }
            steps.push((row, open[0]));
            deferred.extend(&open[1..]);
            is_used[row] = true;
        }
        deferred.extend(unknowns.iter().filter(|&&column| is_unknown[column]));
        if deferred.len() > MOST_DEFERRED {
            refuse!(
                "its checks are too dense or too redundant to solve: {} columns need a full \
                 elimination, and at most {MOST_DEFERRED} may. Put the check bits in the last columns",
                deferred.len()
            );
        }
        Ok(Self {
            steps,
            deferred,
            left_over: (0..rows.len()).filter(|&row| !is_used[row]).collect(),
        })
    }

    fn substitute(&self, checks: &SparseMatrix, values: &mut [u64]) {
        for &(row, column) in &self.steps {
            values[column] ^= syndrome(checks, row, values);
        }
    }

    /// For a one in each of `columns` in turn, the left-over checks that then fail.
    fn responses(&self, checks: &SparseMatrix, columns: &[usize]) -> BitMatrix {
        let mut all = BitMatrix::new(self.left_over.len());
        for columns in columns.chunks(64) {
            let mut values = vec![0; checks.columns()];
            (0..).zip(columns).for_each(|(lane, &column)| values[column] = 1 << lane);
            self.substitute(checks, &mut values);
            let failing = self.left_over.iter().map(|&row| syndrome(checks, row, &values));
            all.append(&BitMatrix::from_slices(&Vec::from_iter(failing), columns.len()));
        }
        all
    }

    /// `None` if the checks do not decide all the unknowns.
    pub fn solver(&self, checks: &SparseMatrix) -> Option<BitMatrix> {
        right_inverse(&self.responses(checks, &self.deferred)).ok()
    }

    /// Fills in the unknowns. `solver` has a row for each left-over check.
    pub fn solve(&self, checks: &SparseMatrix, solver: &BitMatrix, values: &mut [u64]) {
        self.substitute(checks, values);
        if !self.deferred.is_empty() {
            let failing =
                Vec::from_iter(self.left_over.iter().map(|&row| syndrome(checks, row, values)));
            for (failing, flips) in failing.into_iter().zip(solver.iter()) {
                flips.ones().for_each(|index| values[self.deferred[index]] ^= failing);
            }
            self.substitute(checks, values);
        }
    }

    /// For each column, its entries in 128 random sums of checks, in all of which the unknowns cancel.
    /// This is `solve`, run backwards.
    pub fn random_checks(&self, checks: &SparseMatrix, solver: &BitMatrix) -> Vec<u128> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sums = vec![0; checks.columns()];
        let add = |sums: &mut [u128], row: usize, lanes: u128| {
            checks.rows()[row].iter().for_each(|&column| sums[column as usize] ^= lanes);
        };
        let cancel_steps = |sums: &mut [u128]| {
            self.steps.iter().rev().for_each(|&(row, column)| add(sums, row, sums[column]));
        };
        self.left_over.iter().for_each(|&row| add(&mut sums, row, rng.u128(..)));
        cancel_steps(&mut sums);
        let uncancelled = Vec::from_iter(self.deferred.iter().map(|&column| sums[column]));
        for (&row, flips) in self.left_over.iter().zip(solver.iter()) {
            add(&mut sums, row, flips.ones().fold(0, |lanes, index| lanes ^ uncancelled[index]));
        }
        cancel_steps(&mut sums);
        sums
    }

    /// The latest columns that the checks decide, given that this peeling is for all from `first` on.
    pub fn latest_basis(&self, checks: &SparseMatrix, first: usize) -> Vec<usize> {
        // Each codeword that lies among those columns frees the earliest of its own.
        let (columns, responses) = (checks.columns(), self.responses(checks, &self.deferred));
        let silent = null_space(&responses.transposed(), 0..self.deferred.len());
        let mut codewords = silent.map_slices(columns, |slices| {
            let mut values = vec![0; columns];
            self.deferred.iter().zip(slices).for_each(|(&column, &slice)| values[column] = slice);
            self.substitute(checks, &mut values);
            values
        });
        let mut is_free = vec![false; columns];
        eliminate(&mut codewords, first..columns)
            .into_iter()
            .flatten()
            .for_each(|it| is_free[it] = true);
        let mut basis = Vec::from_iter((first..columns).filter(|&column| !is_free[column]));

        // Earlier columns make up for those, as far as the checks are independent.
        let mut span = Span::default();
        responses.iter().for_each(|response| _ = span.grows_by(response));
        for earlier in Vec::from_iter((0..first).rev()).chunks(64) {
            if basis.len() == checks.rows().len() {
                break;
            }
            let responses = self.responses(checks, earlier);
            let new = earlier.iter().zip(responses.iter()).filter(|(_, it)| span.grows_by(*it));
            basis.extend(new.map(|(&column, _)| column));
        }
        basis
    }
}

fn syndrome(checks: &SparseMatrix, row: usize, values: &[u64]) -> u64 {
    checks.rows()[row].iter().fold(0, |sum, &column| sum ^ values[column as usize])
}
