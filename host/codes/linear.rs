//! Linear algebra over GF(2).

use super::{BitMatrix, Bits};

/// Tables take 32 times the room of their matrix, which pays only while they stay in a cache.
const MOST_TABLE_LIMBS: usize = 1 << 19;

/// Multiplies row vectors by a matrix: eight bits at a time, from tables of the sums of its rows,
/// or one at a time if it is large.
pub struct LinearMap {
    columns: usize,
    /// For each byte of a vector and each of its 256 values, a row of limbs. Or else just the rows.
    sums: Vec<u64>,
    has_tables: bool,
}

impl LinearMap {
    pub fn new(matrix: &BitMatrix) -> Self {
        let (columns, stride) = (matrix.columns(), matrix.stride());
        let size = matrix.len().div_ceil(8) * 256 * stride;
        if size > MOST_TABLE_LIMBS {
            let sums = matrix.iter().flat_map(Bits::limbs).copied().collect();
            return Self { columns, sums, has_tables: false };
        }
        let mut sums = vec![0; size];
        for (index, row) in matrix.iter().enumerate() {
            let (table, bit) = (&mut sums[index / 8 * 256 * stride..], 1 << (index % 8));
            for at in 0..bit * stride {
                table[bit * stride + at] = table[at] ^ row.limbs()[at % stride];
            }
        }
        Self { columns, sums, has_tables: true }
    }

    /// No vector may have more bits than the matrix has rows.
    pub fn apply(&self, vectors: &BitMatrix) -> BitMatrix {
        let mut products = BitMatrix::zeros(vectors.len(), self.columns);
        for (index, vector) in vectors.iter().enumerate() {
            self.add_product(vector, products.limbs_mut(index));
        }
        products
    }

    /// Gives the sum of the products of `vectors` to `read`. A short one needs no allocation.
    #[inline]
    pub fn sum_of_products<const COUNT: usize, T>(
        &self,
        vectors: [Bits; COUNT],
        read: impl FnOnce(Bits) -> T,
    ) -> T {
        let (stride, mut short, mut long) = (self.columns.div_ceil(64), [0; 16], Vec::new());
        let sum = short.get_mut(..stride).unwrap_or_else(|| {
            long.resize(stride, 0);
            &mut long
        });
        vectors.into_iter().for_each(|vector| self.add_product(vector, sum));
        read(Bits::new(sum, self.columns))
    }

    /// The product of at most 64 bits, which stays in registers. `LIMBS` must be its length, and so
    /// small that there are tables.
    #[inline(always)]
    pub(super) fn short_product<const LIMBS: usize>(&self, vector: u64) -> [u64; LIMBS] {
        let (tables, _) = self.sums.as_chunks::<LIMBS>().0.as_chunks::<256>();
        let rows = tables.iter().zip(vector.to_le_bytes()).map(|(it, byte)| it[usize::from(byte)]);
        rows.fold([0; LIMBS], |sum, row| std::array::from_fn(|limb| sum[limb] ^ row[limb]))
    }

    #[inline(always)]
    pub fn add_product(&self, vector: Bits, product: &mut [u64]) {
        let stride = self.columns.div_ceil(64);
        if self.has_tables {
            for (index, byte) in vector.bytes().enumerate() {
                add(product, &self.sums[(256 * index + usize::from(byte)) * stride..][..stride]);
            }
        } else {
            for row in vector.ones() {
                add(product, &self.sums[row * stride..][..stride]);
            }
        }
    }
}

#[inline(always)]
pub(super) fn add(sum: &mut [u64], term: &[u64]) {
    for (to, from) in sum.iter_mut().zip(term) {
        *to ^= from;
    }
}

/// Gauss-Jordan elimination, which tries the columns in the given order. Rows stay where they are.
/// Returns each row's pivot column, or `None` for a row that has become zero in those columns.
pub(super) fn eliminate(
    matrix: &mut BitMatrix,
    columns: impl IntoIterator<Item = usize>,
) -> Vec<Option<usize>> {
    let mut pivots = vec![None; matrix.len()];
    for column in columns {
        let has_one = |matrix: &BitMatrix, row: usize| matrix.row(row).bit(column);
        let free = (0..matrix.len()).find(|&row| pivots[row].is_none() && has_one(matrix, row));
        let Some(pivot) = free else { continue };
        pivots[pivot] = Some(column);
        for row in 0..matrix.len() {
            if row != pivot && has_one(matrix, row) {
                matrix.add_row(pivot, row);
            }
        }
    }
    pivots
}

/// A basis of the vectors that are orthogonal to every row. It is systematic in the columns that
/// are not pivots when the columns are tried in the given order, which must have them all.
pub(super) fn null_space(
    matrix: &BitMatrix,
    columns: impl IntoIterator<Item = usize>,
) -> BitMatrix {
    let mut reduced = matrix.clone();
    let pivots = eliminate(&mut reduced, columns);
    let pivots: Vec<(usize, usize)> =
        pivots.into_iter().enumerate().filter_map(|(row, pivot)| Some((row, pivot?))).collect();
    let mut is_free = vec![true; matrix.columns()];
    pivots.iter().for_each(|&(_, pivot)| is_free[pivot] = false);
    let free: Vec<usize> = (0..matrix.columns()).filter(|&column| is_free[column]).collect();

    let mut basis = BitMatrix::zeros(free.len(), matrix.columns());
    for (vector, &column) in free.iter().enumerate() {
        basis.flip(vector, column);
        for &(_, pivot) in pivots.iter().filter(|&&(row, _)| reduced.row(row).bit(column)) {
            basis.flip(vector, pivot);
        }
    }
    basis
}

/// The matrix that takes each codeword back to its message. It reads only an information set, and
/// prefers the positions that hold a message bit as it is.
///
/// If the generator's rows are not independent, the error is its rank and some rows that sum to 0.
pub(super) fn right_inverse(generator: &BitMatrix) -> Result<BitMatrix, (usize, Vec<usize>)> {
    let (k, n) = (generator.len(), generator.columns());
    let mut beside_identity = generator.with_columns(n + k);
    (0..k).for_each(|row| beside_identity.flip(row, n + row));
    let (columns, mut order) = (generator.transposed(), Vec::from_iter(0..n));
    order.sort_by_cached_key(|&column| columns.row(column).weight() != 1);
    let pivots = eliminate(&mut beside_identity, order);

    let rows_summed = |row: usize| beside_identity.row(row).ones().filter_map(|z| z.checked_sub(n));
    let mut inverse = BitMatrix::zeros(n, k);
    for (row, pivot) in pivots.iter().enumerate() {
        let Some(pivot) = *pivot else {
            return Err((pivots.iter().flatten().count(), rows_summed(row).collect()));
        };
        rows_summed(row).for_each(|message_bit| inverse.flip(pivot, message_bit));
    }
    Ok(inverse)
}

/// How many of the 2^k sums of the rows have each weight, from 0 up.
pub(super) fn weight_distribution(generator: &BitMatrix) -> Vec<u64> {
    let mut counts = vec![0; generator.columns() + 1];
    let mut sum = vec![0; generator.stride()];
    counts[0] = 1;
    // In Gray code order, each sum differs from the one before by a single row.
    for step in 1..1u64 << generator.len() {
        let row = generator.row(step.trailing_zeros() as usize);
        sum.iter_mut().zip(row.limbs()).for_each(|(to, from)| *to ^= from);
        counts[Bits::new(&sum, generator.columns()).weight() as usize] += 1;
    }
    counts
}

/// The sums of some vectors over GF(2).
#[derive(Clone, Default)]
pub struct Span {
    /// The limbs of independent vectors. None has a one at the pivot of an earlier one.
    basis: Vec<u64>,
    pivots: Vec<usize>,
}

impl Span {
    pub fn clear(&mut self) {
        self.basis.clear();
        self.pivots.clear();
    }

    /// Takes in `vector`, and says whether it was outside the span.
    pub fn grows_by(&mut self, vector: Bits) -> bool {
        let (start, stride) = (self.basis.len(), vector.limbs().len());
        self.basis.extend(vector.limbs());
        let (basis, rest) = self.basis.split_at_mut(start);
        for (row, pivot) in basis.chunks_exact(stride.max(1)).zip(&self.pivots) {
            let mask = (rest[pivot / 64] >> (pivot % 64) & 1).wrapping_neg();
            rest.iter_mut().zip(row).for_each(|(limb, row)| *limb ^= row & mask);
        }
        let pivot = Bits::new(rest, 64 * stride).ones().next();
        match pivot {
            Some(pivot) => self.pivots.push(pivot),
            None => self.basis.truncate(start),
        }
        pivot.is_some()
    }
}
