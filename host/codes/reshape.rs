//! Moves bits about in bulk: runs of them within a row, and 64 rows into the bits of a limb.

use super::{BitMatrix, Bits};

/// For reedbed's own crates.
#[doc(hidden)]
impl Bits<'_> {
    /// The `length` bits from `start`, at most 64, with the first in the lowest bit. Past the end they are 0.
    #[inline]
    pub fn run(self, start: usize, length: usize) -> u64 {
        let limb = |index| u128::from(self.limbs().get(index).copied().unwrap_or(0));
        let both = limb(start / 64) | limb(start / 64 + 1) << 64;
        (both >> (start % 64)) as u64 & u64::MAX >> (64 - length)
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl BitMatrix {
    pub fn identity(size: usize) -> Self {
        Self::unit_rows(0..size, size)
    }

    /// A row for each of `positions`, with a single one there.
    pub fn unit_rows(positions: impl ExactSizeIterator<Item = usize>, columns: usize) -> Self {
        let mut matrix = Self::zeros(positions.len(), columns);
        positions.enumerate().for_each(|(row, position)| matrix.flip(row, position));
        matrix
    }

    /// XORs `run` onto `row`, from `start` on. Its ones must lie within the row.
    #[inline]
    pub fn add_run(&mut self, row: usize, start: usize, run: u64) {
        let (limbs, both) = (self.limbs_mut(row), u128::from(run) << (start % 64));
        limbs[start / 64] ^= both as u64;
        if both >> 64 != 0 {
            limbs[start / 64 + 1] ^= (both >> 64) as u64;
        }
    }

    /// Each row from its last bit to its first.
    pub fn mirrored(&self) -> Self {
        let columns = self.columns();
        let limb = |row: Bits, index: usize| {
            let length = (columns - 64 * index).min(64);
            row.run(columns - 64 * index - length, length).reverse_bits() >> (64 - length)
        };
        let limbs =
            self.iter().flat_map(|row| (0..self.stride()).map(move |index| limb(row, index)));
        Self::from_limbs(limbs.collect(), columns)
    }

    /// Works on up to 64 rows at once. `map` gets a slice for each column, whose bit i is from row i,
    /// and gives `columns` such slices.
    pub fn map_slices(&self, columns: usize, mut map: impl FnMut(&[u64]) -> Vec<u64>) -> Self {
        let (mut all, mut slices) = (Self::new(columns), vec![[0; 64]; self.stride()]);
        for first in (0..self.len()).step_by(64) {
            let count = (self.len() - first).min(64);
            for (limb, block) in slices.iter_mut().enumerate() {
                *block = [0; 64];
                (0..count).for_each(|row| block[row] = self.row(first + row).limbs()[limb]);
                transpose(block);
            }
            all.append(&Self::from_slices(&map(&slices.as_flattened()[..self.columns()]), count));
        }
        all
    }

    /// Up to 64 rows, from a slice for each column.
    pub fn from_slices(slices: &[u64], rows: usize) -> Self {
        let mut matrix = Self::zeros(rows, slices.len());
        for (limb, some) in slices.chunks(64).enumerate() {
            let mut block = [0; 64];
            block[..some.len()].copy_from_slice(some);
            transpose(&mut block);
            (0..rows).for_each(|row| matrix.limbs_mut(row)[limb] = block[row]);
        }
        matrix
    }
}

/// Swaps the two corners off the diagonal, and then those of each quarter, and so on.
fn transpose(block: &mut [u64; 64]) {
    for size in [32, 16, 8, 4, 2, 1] {
        let lower_halves = u64::MAX / ((1 << size) + 1);
        for both in block.chunks_exact_mut(2 * size) {
            let (upper, lower) = both.split_at_mut(size);
            for (a, b) in upper.iter_mut().zip(lower) {
                let difference = (*a >> size ^ *b) & lower_halves;
                (*a, *b) = (*a ^ difference << size, *b ^ difference);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_mirrored_and_sliced_at_any_size() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (rows, columns) in [(1, 1), (3, 64), (64, 65), (130, 200)] {
            let matrix = BitMatrix::from_fn(rows, columns, |_, _| rng.bool());
            let expected =
                BitMatrix::from_fn(rows, columns, |row, z| matrix.row(row).bit(columns - 1 - z));
            assert_eq!(matrix.mirrored(), expected);
            assert_eq!(
                matrix.map_slices(columns, |it| it.iter().rev().copied().collect()),
                expected
            );
        }
    }
}
