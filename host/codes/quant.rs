//! The fixed-point format of an LLR.

use std::fmt;
use std::str::FromStr;

use system::error::{Error, Result, refuse};

const HARD: &str = "hard";

/// The format Q(i:f): i + f bits in two's complement, sign included, f of them fractional. There is
/// also [`Quant::HARD`].
///
/// ```
/// // Five bits, in steps of a quarter.
/// let quant = reedbed::Quant::new(3, 2)?;
/// assert_eq!(quant.quantise(1.3), 5);
/// assert_eq!(quant.quantise(-100.0), -15);
/// # Ok::<(), reedbed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Quant {
    integer: u32,
    fraction: u32,
}

impl Quant {
    /// Hard decisions: one bit a position, the sign. As a quantised value it is +1 or −1, and on a
    /// core's port it is the bit itself.
    pub const HARD: Self = Self { integer: 1, fraction: 0 };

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

    /// `new`, for a constant that is known to be supported.
    #[doc(hidden)]
    pub const fn unchecked(integer: u32, fraction: u32) -> Self {
        Self { integer, fraction }
    }

    /// Bits in a value.
    pub fn width(&self) -> u32 {
        self.integer + self.fraction
    }

    /// The largest magnitude.
    pub fn max(&self) -> i8 {
        (i8::MAX >> (8 - self.width())).max(1)
    }

    /// The real number that the largest magnitude stands for.
    #[doc(hidden)]
    pub fn range(&self) -> f64 {
        f64::from(self.max()) / self.steps_per_unit()
    }

    /// `value` in this format's steps: rounded half away from zero, and saturated. As a hard
    /// decision, zero is +1.
    pub fn quantise(&self, value: f64) -> i8 {
        if *self == Self::HARD {
            return if value < 0.0 { -1 } else { 1 };
        }
        let max = f64::from(self.max());
        (value * self.steps_per_unit()).round().clamp(-max, max) as i8
    }

    /// `quantise` for values that are not NaN, in a form that becomes vector instructions.
    #[inline(always)]
    #[doc(hidden)]
    pub fn quantise_all(&self, values: impl Iterator<Item = f64>, quantised: &mut [i8]) {
        /// Adding this leaves a small whole number in a double's lowest bits.
        const TO_LOWEST_BITS: f64 = (3u64 << 51) as f64;
        let (steps, max) = (self.steps_per_unit(), f64::from(self.max()));
        if *self == Self::HARD {
            for (to, value) in quantised.iter_mut().zip(values) {
                *to = if value < 0.0 { -1 } else { 1 };
            }
        } else {
            for (to, value) in quantised.iter_mut().zip(values) {
                *to = ((value * steps).clamp(-max, max).round() + TO_LOWEST_BITS).to_bits() as i8;
            }
        }
    }

    #[doc(hidden)]
    pub fn fraction(&self) -> u32 {
        self.fraction
    }

    pub(crate) fn steps_per_unit(&self) -> f64 {
        f64::from(1u32 << self.fraction)
    }

    /// For titles: `Q(3:2)`, or `hard`.
    #[doc(hidden)]
    pub fn title(&self) -> String {
        if *self == Self::HARD { HARD.into() } else { format!("Q({self})") }
    }

    /// Whether a core's port can carry `value`.
    #[doc(hidden)]
    pub fn holds(&self, value: i8) -> bool {
        if *self == Self::HARD {
            value == 1 || value == -1
        } else {
            (!self.max()..=self.max()).contains(&value)
        }
    }

    /// The bytes of a packed frame of `n` values.
    #[doc(hidden)]
    pub fn frame_bytes(&self, n: usize) -> usize {
        (n * self.width() as usize).div_ceil(8)
    }

    /// Frames of `n` values as the hardware takes them: each a little-endian string of bits, with
    /// zeros up to a whole byte.
    #[doc(hidden)]
    pub fn pack(&self, values: &[i8], n: usize) -> Vec<u8> {
        let width = self.width() as usize;
        let (mask, shift) = (u8::MAX >> (8 - width), if *self == Self::HARD { 7 } else { 0 });
        let mut bytes = Vec::with_capacity(values.len() / n * self.frame_bytes(n));
        for eight in values.chunks_exact(n).flat_map(|frame| frame.chunks(8)) {
            let field = |value: i8| u64::from(value as u8 >> shift & mask);
            let bits = eight.iter().rfold(0, |bits, &value| bits << width | field(value));
            bytes.extend(&bits.to_le_bytes()[..self.frame_bytes(eight.len())]);
        }
        bytes
    }

    /// The inverse of `pack`.
    #[doc(hidden)]
    pub fn unpack(&self, bytes: &[u8], n: usize) -> Vec<i8> {
        let (width, lowest_bit) = (self.width() as usize, i8::from(*self == Self::HARD));
        let eight_values = move |bytes: &[u8]| {
            let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
            let field =
                move |index| ((bits >> (index * width)) as i8) << (8 - width) >> (8 - width);
            (0..8).map(move |index| field(index) | lowest_bit)
        };
        let frames = bytes.chunks_exact(self.frame_bytes(n));
        frames.flat_map(|frame| frame.chunks(width).flat_map(eight_values).take(n)).collect()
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
        match *self {
            Self::HARD => f.write_str(HARD),
            Self { integer, fraction } => write!(f, "{integer}:{fraction}"),
        }
    }
}

/// Reads `3:2`, `Q(3:2)` or `hard`.
impl FromStr for Quant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case(HARD) {
            return Ok(Self::HARD);
        }
        let pair = text.trim_matches(['Q', 'q', '(', ')', ' ']).split_once(':');
        match pair.map(|(integer, fraction)| (integer.parse(), fraction.parse())) {
            Some((Ok(integer), Ok(fraction))) => Self::new(integer, fraction),
            _ => refuse!("`{text}` is not a number format: write it as 3:2, hard or float"),
        }
    }
}

system::serde_as_text!(Quant);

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
        assert_eq!(Quant::default().pack(&[-1, 1, 0, 0, 0, 0, 0, -16], 8), [0x3f, 0, 0, 0, 0x80]);
        assert_eq!(Quant::HARD.pack(&[-1, 1, -1, 1, -1, 1], 3), [0b101, 0b010]);
        for quant in (3..=8).map(|width| Quant::new(width, 0).unwrap()).chain([Quant::HARD]) {
            for n in [1, 7, 8, 63, 257] {
                let all = (i8::MIN..=i8::MAX).filter(|&value| quant.holds(value));
                let values: Vec<i8> = all.cycle().take(3 * n).collect();
                let packed = quant.pack(&values, n);
                assert_eq!(packed.len(), 3 * quant.frame_bytes(n));
                assert_eq!(quant.unpack(&packed, n), values);
            }
        }
    }
}
