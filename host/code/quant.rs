//! The fixed-point format of an LLR.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, refuse};

/// The format Q(i:f): i + f bits in two's complement, sign included, f of them fractional.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Quant {
    integer: u32,
    fraction: u32,
}

impl Quant {
    /// Q(integer:fraction), of 3 to 8 bits in all.
    pub fn new(integer: u32, fraction: u32) -> std::result::Result<Self, Error> {
        if integer == 0 || !(3..=8).contains(&integer.saturating_add(fraction)) {
            refuse!(
                "Q({integer}:{fraction}) is not supported: the width must be 3 to 8 bits, \
                 with at least the sign before the colon"
            );
        }
        Ok(Self { integer, fraction })
    }

    /// Bits in a value.
    pub fn width(&self) -> u32 {
        self.integer + self.fraction
    }

    /// The largest magnitude.
    pub fn max(&self) -> i8 {
        i8::MAX >> (8 - self.width())
    }

    /// The code for `value`: rounded half away from zero, and saturated.
    pub fn quantise(&self, value: f64) -> i8 {
        let max = f64::from(self.max());
        (value * self.steps_per_unit()).round().clamp(-max, max) as i8
    }

    pub(crate) fn fraction(&self) -> u32 {
        self.fraction
    }

    pub(crate) fn steps_per_unit(&self) -> f64 {
        f64::from(1u32 << self.fraction)
    }

    /// Codes as the hardware takes them: one little-endian string of bits.
    pub(crate) fn pack(&self, llrs: &[i8]) -> Vec<u8> {
        let width = self.width() as usize;
        let mask = u8::MAX >> (8 - width);
        let mut bytes = Vec::with_capacity(llrs.len() * width / 8);
        for eight in llrs.chunks_exact(8) {
            let bits =
                eight.iter().rfold(0, |bits, &code| bits << width | u64::from(code as u8 & mask));
            bytes.extend(&bits.to_le_bytes()[..width]);
        }
        bytes
    }

    pub(crate) fn unpack(&self, bytes: &[u8]) -> Vec<i8> {
        let width = self.width() as usize;
        let eight_codes = |bytes: &[u8]| {
            let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
            (0..8).map(move |index| ((bits >> (index * width)) as i8) << (8 - width) >> (8 - width))
        };
        bytes.chunks_exact(width).flat_map(eight_codes).collect()
    }
}

/// Q(3:2), the paper's choice.
impl Default for Quant {
    fn default() -> Self {
        Self { integer: 3, fraction: 2 }
    }
}

impl fmt::Display for Quant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.integer, self.fraction)
    }
}

/// Reads `3:2` or `Q(3:2)`.
impl FromStr for Quant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let pair = text.trim_matches(['Q', 'q', '(', ')', ' ']).split_once(':');
        match pair.map(|(integer, fraction)| (integer.parse(), fraction.parse())) {
            Some((Ok(integer), Ok(fraction))) => Self::new(integer, fraction),
            _ => refuse!("`{text}` is not a number format: write it as 3:2, or float"),
        }
    }
}

crate::serde_as_text!(Quant);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_half_away_and_saturates() {
        let values = [0.124, 0.125, -0.125, 3.7, -9.0, f64::INFINITY, f64::NEG_INFINITY];
        assert_eq!(values.map(|x| Quant::default().quantise(x)), [0, 1, -1, 15, -15, 15, -15]);
    }

    #[test]
    fn packs_lowest_bit_first_and_back() {
        assert_eq!(Quant::default().pack(&[-1, 1, 0, 0, 0, 0, 0, -16]), [0x3f, 0, 0, 0, 0x80]);
        for width in 3..=8 {
            let quant = Quant::new(width, 0).unwrap();
            let llrs: Vec<i8> = (!quant.max()..=quant.max()).collect();
            assert_eq!(quant.unpack(&quant.pack(&llrs)), llrs);
        }
    }
}
