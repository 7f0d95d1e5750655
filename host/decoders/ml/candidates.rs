//! How the codewords are numbered, which the models and the core share. It decides the ties.
//!
//! A candidate's index is its message. If all ones is a codeword, a word and its complement share
//! an index and differ in the sign of their correlation. The index is then the lower of their two
//! messages, without the one bit that is 0 in all such lower messages.

use codes::{BitMatrix, Bits, Code};

#[derive(Clone, Debug)]
pub(super) struct Candidates {
    pub code: Code,
    /// The message whose codeword is all ones, or 0 if there is none.
    pub all_ones: u32,
    /// Position z repeats column z mod their number. A candidate has a 1 there if its index shares
    /// an odd number of bits with the column.
    pub columns: Vec<u32>,
}

impl Candidates {
    pub fn of(code: &Code) -> Self {
        let number = |bits: Bits| bits.limbs()[0] as u32;
        let ones = BitMatrix::from_fn(1, code.n(), |_, _| true);
        let message = code.messages_of_codewords(&ones);
        let all_ones = if code.codewords(&message) == ones { number(message.row(0)) } else { 0 };

        let mut columns: Vec<u32> = code.generator().transposed().iter().map(number).collect();
        let repeats_after = |&period: &usize| columns[period..] == columns[..code.n() - period];
        let period = (1..code.n()).find(repeats_after).unwrap_or(code.n());
        columns.truncate(period);
        let below = bits_below_highest(all_ones);
        columns.iter_mut().for_each(|column| *column = *column & below | *column >> 1 & !below);
        Self { code: code.clone(), all_ones, columns }
    }

    /// Whether a negative correlation counts, as that of the complement.
    pub fn uses_sign(&self) -> bool {
        self.all_ones != 0
    }

    pub fn index_bits(&self) -> u32 {
        self.code.k() as u32 - u32::from(self.uses_sign())
    }

    /// The bits of an index that one transform of the core tries: about one bin for each column.
    pub fn transform_bits(&self) -> u32 {
        self.columns.len().next_power_of_two().ilog2().clamp(2, self.index_bits().clamp(2, 8))
    }

    /// The transforms that a frame needs.
    pub fn masks(&self) -> u32 {
        1 << self.index_bits().saturating_sub(self.transform_bits())
    }

    #[inline]
    pub fn message(&self, index: u32, is_complement: bool) -> u64 {
        let below = bits_below_highest(self.all_ones);
        let lower = index & below | (index & !below) << 1;
        u64::from(if is_complement { lower ^ self.all_ones } else { lower })
    }

    pub fn codewords(&self, messages: Vec<u64>) -> BitMatrix {
        self.code.codewords(&BitMatrix::from_limbs(messages, self.code.k()))
    }
}

/// For 0, that is every bit.
#[inline]
fn bits_below_highest(value: u32) -> u32 {
    value.checked_ilog2().map_or(u32::MAX, |highest| (1 << highest) - 1)
}

#[inline]
pub(super) fn has_odd_weight(bits: u32) -> bool {
    bits.count_ones() % 2 == 1
}
