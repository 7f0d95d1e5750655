//! Reed-Muller codes, with the fast encoder and the majority logic that only they have.

use std::fmt;
use std::str::FromStr;

use super::{BitMatrix, Word};
use system::error::{Error, Result, refuse};

/// The m and r of a Reed-Muller [`Code`](super::Code), whose length is 2^m and whose order is r.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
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

    /// Encodes the first k bits of `message`. Bit i selects the i-th generator row, in
    /// ascending order of the row numbers z that have at most r bits set.
    pub fn encode(&self, message: Word) -> Word {
        let mut terms = Word::default();
        for (index, row) in self.rows().enumerate() {
            terms.flip_if(row, message.bit(index));
        }
        self.encode_terms(terms)
    }

    /// The message of `word` by Reed's majority logic, which also mends fewer than half the
    /// minimum distance of wrong bits. A tied vote gives 0.
    pub fn message(&self, mut word: Word) -> Word {
        let own_terms = word.moebius(self.m);
        if own_terms & self.information_set == own_terms {
            return self.message_of_terms(own_terms);
        }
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
            word = word ^ found.moebius(self.m);
            terms = terms ^ found;
        }
        self.message_of_terms(terms)
    }

    fn message_of_terms(&self, terms: Word) -> Word {
        let (mut message, mut count) = (Word::default(), 0);
        for (mut rows, terms) in self.information_set.0.into_iter().zip(terms.0) {
            while rows != 0 {
                message.flip_if(count, terms >> rows.trailing_zeros() & 1 == 1);
                (rows, count) = (rows & (rows - 1), count + 1);
            }
        }
        message
    }

    /// Whether `word` is in the code.
    pub fn contains(&self, word: Word) -> bool {
        self.encode_terms(word.moebius(self.m)) == word
    }

    /// The codeword whose row z is selected by bit z of `terms`. Other bits are ignored.
    pub(crate) fn encode_terms(&self, terms: Word) -> Word {
        (terms & self.information_set).moebius(self.m)
    }

    /// `encode_terms` for many words, each in whole limbs. A stage of the transform runs over all of
    /// them at once, which lets the compiler use vectors.
    pub(crate) fn encode_all_terms(&self, mut limbs: Vec<u64>) -> BitMatrix {
        let (stride, masks) = (self.n().div_ceil(64), self.information_set.as_bits(256));
        for row in limbs.chunks_exact_mut(stride) {
            row.iter_mut().zip(masks.limbs()).for_each(|(limb, mask)| *limb &= mask);
        }
        for span in (0..self.m.min(6)).map(|stage| 1 << stage) {
            let bit_clear = u64::MAX / ((1 << span) + 1);
            limbs.iter_mut().for_each(|limb| *limb ^= (*limb & bit_clear) << span);
        }
        if self.m > 6 {
            limbs.as_chunks_mut().0.iter_mut().for_each(|[low, high]| *high ^= *low);
        }
        if self.m > 7 {
            for [a, b, c, d] in limbs.as_chunks_mut().0 {
                (*c, *d) = (*c ^ *a, *d ^ *b);
            }
        }
        BitMatrix::from_limbs(limbs, self.n())
    }

    /// Differences on the information set, where the bit error rate is counted.
    #[doc(hidden)]
    pub fn bit_errors(&self, sent: Word, decoded: Word) -> u32 {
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

    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        (0..self.n()).filter(|&z| self.information_set.bit(z))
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
        match pair.split_once(',').map(|(a, b)| (a.trim().parse::<u32>(), b.trim().parse::<u32>()))
        {
            Some((Ok(a), Ok(b))) => Self::new(a.max(b), a.min(b)).map_err(|error| {
                let is_meant = |code: &Self| (code.n(), code.k()) == (a as usize, b as usize);
                let mut codes = (3..=8).flat_map(|m| (1..m).flat_map(move |r| Self::new(m, r)));
                match codes.find(is_meant) {
                    Some(Self { m, r, .. }) => {
                        Error::Input(format!("{error}. For n = {a} and k = {b}, write {m},{r}"))
                    }
                    None => error,
                }
            }),
            _ => refuse!("`{text}` is not a code: write it as 7,2 or RM(7,2)"),
        }
    }
}

system::serde_as_text!(ReedMuller);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_codes, random_word};

    #[test]
    fn generator_rows_follow_the_contract() {
        for code in all_codes() {
            for (index, z) in code.rows().enumerate() {
                let message = (0..code.k()).map(|i| i == index).collect();
                let row: Word = (0..code.n()).map(|j| j & z == z).collect();
                assert_eq!(code.encode(message), row);
            }
        }
        assert_eq!(ReedMuller::new(7, 2).unwrap().k(), 29);
        assert_eq!(ReedMuller::new(6, 3).unwrap().k(), 42);
    }

    #[test]
    fn majority_logic_mends_up_to_half_the_distance() {
        let mut rng = fastrand::Rng::with_seed(1);
        for code in all_codes() {
            let message = random_word(&mut rng, code.k());
            let mut word = code.encode(message);
            assert!(code.contains(word));
            for position in rng.choose_multiple(0..code.n(), code.distance() / 2 - 1) {
                word.flip_if(position, true);
                assert!(!code.contains(word));
            }
            assert_eq!(code.message(word), message, "{code}");
        }
    }

    #[test]
    fn either_order_names_the_same_code() {
        for text in ["7,2", "2,7", "RM(7,2)", " rm(2, 7) "] {
            assert_eq!(text.parse(), ReedMuller::new(7, 2));
        }
        for text in ["7", "7,7", "9,2", "7,0", "7,2,1", "4000000000,2"] {
            assert!(text.parse::<ReedMuller>().is_err(), "{text}");
        }
    }

    #[test]
    fn hex_has_position_zero_in_the_top_bit() {
        let word: Word = (0..16).map(|z| z == 0 || z == 15).collect();
        assert_eq!(word.to_hex(16), "8001");
        let mut bits = vec![7];
        word.append_bits(17, &mut bits);
        assert_eq!(bits, [7, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0]);
    }
}
