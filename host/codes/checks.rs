//! A code that is given by its parity checks, of whose columns some may not be sent.

use super::definition::Structure;
use super::peeling::Peeling;
use super::{BitMatrix, Code, SparseMatrix};
use system::error::{Result, refuse};

/// The message lies in the earliest columns that allow it, whether or not they are sent.
pub struct ParityChecks {
    /// Some rows may depend on others.
    pub matrix: SparseMatrix,
    /// The column of each position of a frame, and the other columns. Both ascend.
    pub sent: Vec<usize>,
    pub punctured: Vec<usize>,
    message: Vec<usize>,
    /// Each with its solver: one for the check bits, and one for the punctured columns.
    encoder: (Peeling, BitMatrix),
    restorer: (Peeling, BitMatrix),
}

impl ParityChecks {
    pub(super) fn new(matrix: SparseMatrix, punctured: &[usize]) -> Result<Self> {
        let (rows, columns) = (matrix.rows().len(), matrix.columns());
        Code::check_size(columns, 1)?;
        if rows > SparseMatrix::MOST_ROWS || matrix.ones() > SparseMatrix::MOST_ONES {
            refuse!(
                "parity checks may have at most {} rows and {} ones",
                SparseMatrix::MOST_ROWS,
                SparseMatrix::MOST_ONES
            );
        } else if let Some(column) = punctured.iter().find(|&&column| column >= columns) {
            refuse!(
                "column {column} cannot be punctured: the columns run from 0 to {}",
                columns - 1
            );
        }
        let all_but = |some: &[usize]| {
            let mut is_kept = vec![true; columns];
            some.iter().for_each(|&column| is_kept[column] = false);
            Vec::from_iter((0..columns).filter(|&column| is_kept[column]))
        };
        let with_solver =
            |peeling: Peeling| peeling.solver(&matrix).map(|solver| (peeling, solver));

        // Nearly every published code has its check bits in the last columns.
        let first = columns.saturating_sub(rows);
        let mut check_bits = Vec::from_iter(first..columns);
        let last = Peeling::new(&matrix, &check_bits)?;
        let encoder = match last.solver(&matrix) {
            Some(solver) => (last, solver),
            None => {
                check_bits = last.latest_basis(&matrix, first);
                with_solver(Peeling::new(&matrix, &check_bits)?).expect("a basis is independent")
            }
        };
        let (message, sent) = (all_but(&check_bits), all_but(punctured));
        if message.is_empty() {
            refuse!(
                "the checks have rank {columns} on {columns} bits, so only the all-zero word satisfies them"
            );
        }
        let punctured = all_but(&sent);
        let Some(restorer) = with_solver(Peeling::new(&matrix, &punctured)?) else {
            refuse!("too much is punctured: two messages would be sent as the same word");
        };
        Ok(Self { matrix, sent, punctured, message, encoder, restorer })
    }

    pub(super) fn k(&self) -> usize {
        self.message.len()
    }

    /// Each position's syndrome, hashed linearly to 128 bits.
    pub(super) fn hashed_syndromes(&self) -> Vec<u128> {
        let sums = self.restorer.0.random_checks(&self.matrix, &self.restorer.1);
        self.sent.iter().map(|&column| sums[column]).collect()
    }

    /// From the values of the `known` columns to those of the `wanted` ones.
    fn complete(
        &self,
        given: &BitMatrix,
        known: &[usize],
        (peeling, solver): &(Peeling, BitMatrix),
        wanted: &[usize],
    ) -> BitMatrix {
        given.map_slices(wanted.len(), |slices| {
            let mut values = vec![0; self.matrix.columns()];
            known.iter().zip(slices).for_each(|(&column, &slice)| values[column] = slice);
            peeling.solve(&self.matrix, solver, &mut values);
            wanted.iter().map(|&column| values[column]).collect()
        })
    }
}

impl Structure for ParityChecks {
    fn codewords(&self, messages: &BitMatrix) -> BitMatrix {
        self.complete(messages, &self.message, &self.encoder, &self.sent)
    }

    fn messages(&self, codewords: &BitMatrix) -> BitMatrix {
        self.complete(codewords, &self.sent, &self.restorer, &self.message)
    }

    fn message_positions(&self) -> Option<Vec<usize>> {
        self.message.iter().map(|column| self.sent.binary_search(column).ok()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::null_space;

    #[test]
    fn peeling_agrees_with_a_full_elimination() {
        let (mut rng, mut punctured_codes) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..400 {
            let (n, rows, density) = (rng.usize(2..150), rng.usize(1..100), rng.f64().powi(3));
            let dense = BitMatrix::from_fn(rows, n, |_, _| rng.f64() < 0.02 + density / 2.0);
            let full = null_space(&dense, (0..n).rev());
            let punctured = Vec::from_iter((0..n).filter(|_| rng.f64() < density / 4.0));
            let sent = Vec::from_iter((0..n).filter(|column| !punctured.contains(column)));
            let generator =
                BitMatrix::from_fn(full.len(), sent.len(), |row, z| full.row(row).bit(sent[z]));
            let Ok(checks) = ParityChecks::new(SparseMatrix::of(&dense), &punctured) else {
                assert!(Code::from_generator(generator).is_err());
                continue;
            };
            let units = BitMatrix::identity(full.len());
            assert_eq!(
                (checks.codewords(&units), checks.messages(&generator)),
                (generator.clone(), units)
            );

            let (hashes, code) =
                (checks.hashed_syndromes(), Code::from_generator(generator).unwrap());
            let noise = BitMatrix::from_fn(5, sent.len(), |_, _| rng.f64() < 0.02);
            for word in code.generator().iter().chain(noise.iter()) {
                assert_eq!(word.ones().fold(0, |sum, z| sum ^ hashes[z]) == 0, code.contains(word));
            }
            punctured_codes += usize::from(!punctured.is_empty());
        }
        assert!(punctured_codes > 50, "{punctured_codes}");
    }
}
