//! A string of up to 256 bits.

use std::ops::{BitAnd, BitXor};

use super::Bits;

const EACH_BYTE: u64 = u64::MAX / 255;

/// Each of the eight bits as the lowest bit of a byte.
#[inline]
pub(super) fn spread(bits: u8) -> u64 {
    // Each byte keeps a different bit, which the addition carries to its top.
    (((u64::from(bits) * EACH_BYTE) & 0x8040_2010_0804_0201) + 0x7f * EACH_BYTE) >> 7 & EACH_BYTE
}

/// A codeword, a decoder's output or a message: up to 256 bits, zero beyond its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(pub(crate) [u64; 4]);

impl Word {
    /// The bit at `position`. Positions from 256 up read as 0.
    pub fn bit(&self, position: usize) -> bool {
        self.0.get(position / 64).is_some_and(|limb| limb >> (position % 64) & 1 == 1)
    }

    /// The number of ones.
    pub fn weight(&self) -> u32 {
        self.0.iter().map(|limb| limb.count_ones()).sum()
    }

    /// The first `length` bits in hex, position 0 in the top bit of the first byte.
    pub fn to_hex(&self, length: usize) -> String {
        hex::encode(self.to_bytes(length.min(256)).map(u8::reverse_bits).collect::<Vec<_>>())
    }

    /// Appends a byte of 0 or 1 for each of the first `length` bits, up to 256.
    #[inline]
    pub fn append_bits(&self, length: usize, bits: &mut Vec<u8>) {
        let (length, start) = (length.min(256), bits.len());
        (0..length.div_ceil(8)).for_each(|index| bits.extend(self.spread(index).to_le_bytes()));
        bits.truncate(start + length);
    }

    /// The eight bits from 8 · `index`, each as the lowest bit of a byte.
    #[inline]
    fn spread(&self, index: usize) -> u64 {
        spread((self.0[index / 8] >> (index % 8 * 8)) as u8)
    }

    /// Bytes in the hardware's order: position 0 in the lowest bit of the first.
    pub(crate) fn to_bytes(self, length: usize) -> impl Iterator<Item = u8> {
        self.0.into_iter().flat_map(u64::to_le_bytes).take(length.div_ceil(8))
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut word = Self::default();
        for (index, &byte) in bytes.iter().enumerate() {
            word.0[index / 8] |= u64::from(byte) << (index % 8 * 8);
        }
        word
    }

    /// From the first four of `limbs`, or as many as there are.
    #[inline]
    pub fn from_limbs(limbs: &[u64]) -> Self {
        Self(std::array::from_fn(|limb| limbs.get(limb).copied().unwrap_or(0)))
    }

    /// As a row of `length` bits, beyond which it must be zero.
    #[inline]
    pub fn as_bits(&self, length: usize) -> Bits<'_> {
        Bits::new(&self.0, length)
    }

    pub fn flip_if(&mut self, position: usize, condition: bool) {
        self.0[position / 64] ^= u64::from(condition) << (position % 64);
    }

    /// Negates the values at the positions of this word's ones. They come in whole eights.
    pub fn negate_at_ones(self, values: &mut [i8]) {
        for (index, eight) in values.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let ones = self.spread(index);
            let flipped = u64::from_le_bytes(eight.map(|value| value as u8)) ^ (ones * 0xff);
            let negated = ((flipped & (0x7f * EACH_BYTE)) + ones) ^ (flipped & (0x80 * EACH_BYTE));
            *eight = negated.to_le_bytes().map(|byte| byte as i8);
        }
    }

    /// The binary Möbius transform of the first 2^`m` bits, which is its own inverse: bit j
    /// becomes the XOR of the bits z with j & z == z.
    pub(crate) fn moebius(mut self, m: u32) -> Self {
        for stage in 0..m.min(6) {
            let span = 1 << stage;
            let bit_clear = u64::MAX / ((1 << span) + 1);
            self.0 = self.0.map(|limb| limb ^ (limb & bit_clear) << span);
        }
        if m > 6 {
            self.0[1] ^= self.0[0];
            self.0[3] ^= self.0[2];
        }
        if m > 7 {
            self.0[2] ^= self.0[0];
            self.0[3] ^= self.0[1];
        }
        self
    }
}

/// Collects the first 256 bits, position 0 first.
impl FromIterator<bool> for Word {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut word = Self::default();
        for (position, bit) in bits.into_iter().take(256).enumerate() {
            word.flip_if(position, bit);
        }
        word
    }
}

impl BitXor for Word {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|limb| self.0[limb] ^ other.0[limb]))
    }
}

impl BitAnd for Word {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|limb| self.0[limb] & other.0[limb]))
    }
}
