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

/// Negates each eight values where their byte of `ones` has a one.
#[inline(always)]
pub(super) fn negate_at_ones(values: &mut [i8], ones: &[u8]) {
    for (eight, &ones) in values.as_chunks_mut::<8>().0.iter_mut().zip(ones) {
        let ones = spread(ones);
        let flipped = u64::from_le_bytes(eight.map(|value| value as u8)) ^ (ones * 0xff);
        let negated = ((flipped & (0x7f * EACH_BYTE)) + ones) ^ (flipped & (0x80 * EACH_BYTE));
        *eight = negated.to_le_bytes().map(|byte| byte as i8);
    }
}

/// A row of up to 256 bits, zero beyond its length, that is passed by value.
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
        negate_at_ones(values, self.0.map(u64::to_le_bytes).as_flattened());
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
