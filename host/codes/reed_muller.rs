//! Reed-Muller codes, with the fast encoder and the majority logic that only they have.

use std::fmt;
use std::str::FromStr;

use super::{BitMatrix, Word};
use system::error::{Error, Result, refuse};

/// The m and r of a Reed-Muller [`Code`](super::Code), whose length is 2^m and whose order is r.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReedMuller {
    m: u32,
    r: u32,
    information_set: Word,
}

impl ReedMuller {
    /// RM(m,r), for m from 3 to 8 and r from 1 to m − 1.
    pub fn new(m: u32, r: u32) -> std::result::Result<Self, Error> {
        if !(3..=8).contains(&m) || !(1..m).contains(&r) {
            refuse!("RM({m},{r}) is not supported: m must be 3 to 8, and r must be 1 to m-1");
        }
        let information_set = (0..1u32 << m).map(|z| z.count_ones() <= r).collect();
        Ok(Self { m, r, information_set })
    }

    /// Every code that is supported.
    pub fn all() -> impl Iterator<Item = Self> {
        (3..=8).flat_map(|m| (1..m).flat_map(move |r| Self::new(m, r)))
    }

    /// log2 of the length.
    pub fn m(&self) -> u32 {
        self.m
    }

    /// The order.
    pub fn r(&self) -> u32 {
        self.r
    }

    /// Bits in a codeword.
    pub fn n(&self) -> usize {
        1 << self.m
    }

    /// Bits in a message.
    pub fn k(&self) -> usize {
        self.information_set.weight() as usize
    }

    /// The minimum distance.
    pub fn distance(&self) -> usize {
        1 << (self.m - self.r)
    }

    /// The message of `word` by Reed's majority logic, which also mends fewer than half the
    /// minimum distance of wrong bits. A tied vote gives 0.
    pub(super) fn message(&self, mut word: Word) -> Word {
        let mut terms = Word::default();
        for degree in (0..=self.r).rev() {
            let mut found = Word::default();
            for row in self.rows().filter(|row| row.count_ones() == degree) {
                let mut checks = Word::default();
                for position in 0..self.n() {
                    checks.flip_if(position & !row, word.bit(position));
                }
                found.flip_if(row, 2 * checks.weight() as usize > self.n() >> degree);
            }
            word = word ^ self.transformed(found);
            terms = terms ^ found;
        }
        self.rows().map(|row| terms.bit(row)).collect()
    }

    /// Whether `word` is in the code.
    pub fn contains(&self, word: Word) -> bool {
        let terms = self.transformed(word);
        terms & self.information_set == terms
    }

    /// From a word to the rows that it is the sum of, or back.
    fn transformed(&self, mut word: Word) -> Word {
        moebius(&mut word.0, self.m);
        word
    }

    /// For words in whole limbs, the codewords whose row z is selected by bit z. Bits outside the
    /// information set are ignored.
    pub(crate) fn encode_all_terms(&self, mut limbs: Vec<u64>) -> BitMatrix {
        for row in limbs.chunks_exact_mut(self.n().div_ceil(64)) {
            row.iter_mut().zip(&self.information_set.0).for_each(|(limb, mask)| *limb &= mask);
        }
        moebius(&mut limbs, self.m);
        BitMatrix::from_limbs(limbs, self.n())
    }

    /// Differences on the information set, where the bit error rate is counted.
    pub(super) fn bit_errors(&self, sent: Word, decoded: Word) -> u32 {
        ((sent ^ decoded) & self.information_set).weight()
    }

    /// A row for each of `terms`: 1 at the positions whose bits within the term are `wanted` of it.
    pub(super) fn generator(
        &self,
        terms: impl IntoIterator<Item = usize>,
        wanted: impl Fn(usize) -> usize,
    ) -> BitMatrix {
        let row = |term| (0..self.n()).map(|z| z & term == wanted(term)).collect();
        BitMatrix::from_words(terms.into_iter().map(row), self.n())
    }

    /// The numbers z of the generator's rows, one for each message bit: those with at most r bits set.
    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        (0..self.n()).filter(|&z| self.information_set.bit(z))
    }
}

/// The binary Möbius transform of each word of 2^`m` bits, which is its own inverse: bit j becomes
/// the XOR of the bits z with j & z == z. A stage runs over all words at once, so that it vectorises.
#[inline(always)]
fn moebius(limbs: &mut [u64], m: u32) {
    for span in (0..m.min(6)).map(|stage| 1 << stage) {
        let bit_clear = u64::MAX / ((1 << span) + 1);
        limbs.iter_mut().for_each(|limb| *limb ^= (*limb & bit_clear) << span);
    }
    if m > 6 {
        limbs.as_chunks_mut().0.iter_mut().for_each(|[low, high]| *high ^= *low);
    }
    if m > 7 {
        for [a, b, c, d] in limbs.as_chunks_mut().0 {
            (*c, *d) = (*c ^ *a, *d ^ *b);
        }
    }
}

impl fmt::Display for ReedMuller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RM({},{})", self.m, self.r)
    }
}

/// Reads `7,2`, `2,7` or `RM(7,2)`: the larger number is m.
impl FromStr for ReedMuller {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let pair = lower.trim_start_matches("rm").trim_matches(['(', ')', ' ']);
        let numbers: Vec<_> = pair.split(',').map(|it| it.trim().parse::<u32>()).collect();
        let [Ok(a), Ok(b)] = numbers[..] else {
            refuse!("`{text}` is not a code: write it as 7,2 or RM(7,2)");
        };
        let is_meant = |code: &Self| (code.n(), code.k()) == (a as usize, b as usize);
        Self::new(a.max(b), a.min(b)).or_else(|error| match Self::all().find(is_meant) {
            Some(Self { m, r, .. }) => refuse!("{error}. For n = {a} and k = {b}, write {m},{r}"),
            None => Err(error),
        })
    }
}
