//! Rows of bits of any length: a matrix, or a batch of words.

use std::fmt;

use super::word::{Word, spread};
use system::error::{Error, refuse};

/// Rows of bits, all of one length: a matrix, or a batch of codewords or messages.
///
/// ```
/// use reedbed::BitMatrix;
///
/// let matrix = BitMatrix::from_bits(&[1, 0, 1, 0, 1, 1], 3)?;
/// assert_eq!((matrix.len(), matrix.columns()), (2, 3));
/// assert_eq!(matrix.to_string(), "101\n011\n");
/// assert!(matrix.row(1).bit(2));
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BitMatrix {
    rows: usize,
    columns: usize,
    /// Each row starts a new limb, with position 0 in its lowest bit and zeros after its end.
    limbs: Vec<u64>,
}

/// One row of a [`BitMatrix`]: a codeword, a message or a decoder's output.
///
/// ```
/// let words = reedbed::BitMatrix::from_bits(&[0, 0, 0, 1, 1, 0, 1, 1], 4)?;
/// let second = words.row(1);
/// assert_eq!((second.weight(), second.to_hex()), (3, "b0".to_owned()));
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bits<'a> {
    limbs: &'a [u64],
    length: usize,
}

impl BitMatrix {
    /// Rows of `columns` bits, from a byte of 0 or 1 for each bit, one row after another.
    pub fn from_bits(bits: &[u8], columns: usize) -> Result<Self, Error> {
        if columns == 0 || !bits.len().is_multiple_of(columns) {
            refuse!("{} bits are not a whole number of rows of {columns}", bits.len());
        } else if bits.iter().fold(0, |all, bit| all | bit) > 1 {
            let at = bits.iter().take_while(|&&bit| bit <= 1).count();
            refuse!(
                "row {}, column {} (both from 0) is {}, but a bit is 0 or 1: only binary codes \
                 are supported",
                at / columns,
                at % columns,
                bits[at]
            );
        }
        // The product has the lowest bit of each of eight bytes in its top byte.
        let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let limb = |bits: &[u8]| {
            let (eights, rest) = bits.as_chunks::<8>();
            let top = rest.iter().rfold(0, |limb, &bit| limb << 1 | u64::from(bit));
            eights.iter().rfold(top, |limb, &eight| limb << 8 | gather(eight))
        };
        let limbs = bits.chunks_exact(columns).flat_map(|row| row.chunks(64).map(limb));
        Ok(Self::from_limbs(limbs.collect(), columns))
    }

    /// The matrix whose entries `bit(row, column)` gives.
    pub fn from_fn(rows: usize, columns: usize, mut bit: impl FnMut(usize, usize) -> bool) -> Self {
        let mut matrix = Self::new(columns);
        (0..rows).for_each(|row| matrix.push_bits((0..columns).map(|column| bit(row, column))));
        matrix
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The bits in each row.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row. Like a slice's index, `row` must be below [`Self::len`].
    #[inline]
    pub fn row(&self, row: usize) -> Bits<'_> {
        let stride = self.stride();
        Bits { limbs: &self.limbs[row * stride..][..stride], length: self.columns }
    }

    /// Each row in turn.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Bits<'_>> + ExactSizeIterator + Clone {
        (0..self.rows).map(|row| self.row(row))
    }

    /// A byte of 0 or 1 for each bit, one row after another.
    pub fn to_bits(&self) -> Vec<u8> {
        let mut bits = vec![0; self.rows * self.columns];
        self.write_bits(&mut bits);
        bits
    }

    /// `to_bits`, into memory of that size which the caller has.
    #[doc(hidden)]
    pub fn write_bits(&self, bits: &mut [u8]) {
        for (row, bits) in self.iter().zip(bits.chunks_exact_mut(self.columns.max(1))) {
            let (eights, rest) = bits.as_chunks_mut();
            let mut spread = row.bytes().map(|byte| spread(byte).to_le_bytes());
            eights.iter_mut().zip(&mut spread).for_each(|(to, eight)| *to = eight);
            rest.iter_mut().zip(spread.next().unwrap_or_default()).for_each(|(to, bit)| *to = bit);
        }
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl BitMatrix {
    /// A line for each row, as [`Bits::to_hex`] gives it.
    pub fn to_hex_lines(&self) -> String {
        /// The two digits of each byte, whose lowest bit is printed first.
        const DIGITS: [[u8; 2]; 256] = {
            let (mut digits, mut byte, hex) = ([[0; 2]; 256], 0, b"084c2a6e195d3b7f");
            while byte < 256 {
                digits[byte] = [hex[byte % 16], hex[byte / 16]];
                byte += 1;
            }
            digits
        };
        let line_length = 2 * self.columns.div_ceil(8) + 1;
        let mut text = vec![b'\n'; self.rows * line_length];
        for (line, row) in text.chunks_exact_mut(line_length).zip(self.iter()) {
            for (digits, byte) in line.as_chunks_mut().0.iter_mut().zip(row.bytes()) {
                *digits = DIGITS[usize::from(byte)];
            }
        }
        String::from_utf8(text).unwrap_or_default()
    }

    /// No rows yet.
    pub fn new(columns: usize) -> Self {
        Self::zeros(0, columns)
    }

    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, limbs: vec![0; rows * columns.div_ceil(64)] }
    }

    /// From whole limbs for each row. Bits past a row's end are dropped.
    pub fn from_limbs(mut limbs: Vec<u64>, columns: usize) -> Self {
        let stride = columns.div_ceil(64);
        for row in limbs.chunks_exact_mut(stride) {
            row[stride - 1] &= u64::MAX >> (64 * stride - columns);
        }
        Self { rows: limbs.len() / stride, columns, limbs }
    }

    /// From rows as the hardware lays them out: each in whole bytes, position 0 in the lowest bit.
    pub fn from_packed(bytes: &[u8], columns: usize) -> Self {
        let limb = |eight: &[u8]| eight.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte));
        let limbs = bytes.chunks_exact(columns.div_ceil(8)).flat_map(|row| row.chunks(8).map(limb));
        Self::from_limbs(limbs.collect(), columns)
    }

    /// The inverse of `from_packed`.
    pub fn to_packed(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.limbs.len() * 8);
        for row in self.iter() {
            let end = bytes.len() + self.columns.div_ceil(8);
            row.limbs.iter().for_each(|limb| bytes.extend(limb.to_le_bytes()));
            bytes.truncate(end);
        }
        bytes
    }

    pub fn from_rows<'a>(rows: impl IntoIterator<Item = Bits<'a>>, columns: usize) -> Self {
        let mut matrix = Self::new(columns);
        rows.into_iter().for_each(|row| matrix.push(row));
        matrix
    }

    pub fn from_words(words: impl IntoIterator<Item = Word>, columns: usize) -> Self {
        let words = words.into_iter();
        let mut matrix = Self::new(columns);
        matrix.limbs.reserve(words.size_hint().0 * matrix.stride());
        words.for_each(|word| matrix.push(word.as_bits(columns)));
        matrix
    }

    /// Limbs in a row.
    #[inline]
    pub fn stride(&self) -> usize {
        self.columns.div_ceil(64)
    }

    /// The caller must leave the bits past the row's end at zero.
    #[inline]
    pub fn limbs_mut(&mut self, row: usize) -> &mut [u64] {
        let stride = self.stride();
        &mut self.limbs[row * stride..][..stride]
    }

    /// Adds a row, which is cut short or padded with zeros to fit.
    #[inline]
    pub fn push(&mut self, row: Bits) {
        let stride = self.stride();
        self.limbs.extend((0..stride).map(|limb| row.limbs.get(limb).copied().unwrap_or(0)));
        if row.length > self.columns && stride > 0 {
            self.limbs[self.rows * stride + stride - 1] &= u64::MAX >> (64 * stride - self.columns);
        }
        self.rows += 1;
    }

    /// Adds a row, which is cut short or padded with zeros to fit.
    pub fn push_bits(&mut self, bits: impl IntoIterator<Item = bool>) {
        let start = self.limbs.len();
        self.limbs.resize(start + self.stride(), 0);
        for (position, bit) in bits.into_iter().take(self.columns).enumerate() {
            self.limbs[start + position / 64] |= u64::from(bit) << (position % 64);
        }
        self.rows += 1;
    }

    /// Adds the rows of `other`, which must be as long as these.
    pub fn append(&mut self, other: &Self) {
        debug_assert!(other.is_empty() || other.columns == self.columns);
        self.limbs.extend(&other.limbs);
        self.rows += other.rows;
    }

    /// Replaces a row with one of the same length.
    #[inline]
    pub fn set_row(&mut self, row: usize, bits: Bits) {
        self.limbs_mut(row).iter_mut().zip(bits.limbs).for_each(|(to, from)| *to = *from);
    }

    pub fn flip(&mut self, row: usize, column: usize) {
        self.limbs_mut(row)[column / 64] ^= 1 << (column % 64);
    }

    /// XORs row `from` onto row `to`.
    pub(super) fn add_row(&mut self, from: usize, to: usize) {
        let stride = self.stride();
        let rows = [to, from].map(|row| row * stride..(row + 1) * stride);
        let [sum, term] = self.limbs.get_disjoint_mut(rows).expect("the rows differ");
        super::linear::add(sum, term);
    }

    /// The same rows, cut short or padded with zeros.
    pub fn with_columns(&self, columns: usize) -> Self {
        Self::from_rows(self.iter(), columns)
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.columns, self.rows);
        for (index, row) in self.iter().enumerate() {
            row.ones().for_each(|column| transposed.flip(column, index));
        }
        transposed
    }

    /// The numbers of the rows that are not the same in `other`, among those that both have.
    pub fn differing_rows(&self, other: &Self) -> impl Iterator<Item = usize> {
        let differs = move |&row: &usize| self.row(row).distance(other.row(row)) != 0;
        (0..self.rows.min(other.rows)).filter(differs)
    }
}

impl<'a> Bits<'a> {
    /// The bit at `position`. Positions past the end read as 0.
    #[inline]
    pub fn bit(self, position: usize) -> bool {
        self.limbs.get(position / 64).is_some_and(|limb| limb >> (position % 64) & 1 == 1)
    }

    /// Each bit in turn, from position 0.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + Clone {
        (0..self.length).map(move |position| self.bit(position))
    }

    /// The number of ones.
    pub fn weight(self) -> u32 {
        self.limbs.iter().map(|limb| limb.count_ones()).sum()
    }

    /// In hex, with position 0 in the top bit of the first byte, and zeros up to a whole byte.
    pub fn to_hex(self) -> String {
        hex::encode(self.bytes().map(u8::reverse_bits).collect::<Vec<_>>())
    }
}

/// For reedbed's own crates.
#[doc(hidden)]
impl<'a> Bits<'a> {
    /// `limbs` must be zero from `length` on.
    #[inline]
    pub fn new(limbs: &'a [u64], length: usize) -> Self {
        Self { limbs: &limbs[..length.div_ceil(64)], length }
    }

    #[inline]
    pub fn limbs(self) -> &'a [u64] {
        self.limbs
    }

    /// Bytes in the hardware's order: position 0 in the lowest bit of the first.
    #[inline]
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..self.length.div_ceil(8)).map(move |byte| (self.limbs[byte / 8] >> (byte % 8 * 8)) as u8)
    }

    /// The positions of the ones, ascending.
    #[inline]
    pub fn ones(self) -> impl Iterator<Item = usize> {
        self.limbs.iter().enumerate().flat_map(|(index, &limb)| {
            let rests = std::iter::successors(Some(limb), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }

    /// The number of positions in which the two differ.
    #[inline]
    pub fn distance(self, other: Bits) -> u32 {
        self.limbs.iter().zip(other.limbs).map(|(a, b)| (a ^ b).count_ones()).sum()
    }

    /// The first 256 bits.
    #[inline]
    pub fn to_word(self) -> Word {
        Word::from_limbs(self.limbs)
    }

    /// A batch of this row alone.
    pub fn to_matrix(self) -> BitMatrix {
        BitMatrix::from_rows([self], self.length)
    }
}

/// As 0s and 1s, from position 0.
impl fmt::Display for Bits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

impl fmt::Debug for Bits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A line of 0s and 1s for each row.
impl fmt::Display for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|row| writeln!(f, "{row}"))
    }
}

impl fmt::Debug for BitMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
