//! A frame as whole numbers, one for each column. Sums of those are exact in any order, so every
//! model finds the same word, and a tie is a tie.

use codes::{Frames, Quant};

/// Floating-point frames are scaled until their magnitudes add up to just under 2 to this power.
const FLOAT_SUM_BITS: u32 = 30;

pub(super) struct IntegerFrames<'a> {
    frames: &'a Frames,
    n: usize,
    /// The most negative quantised value counts as the opposite of this, as in every core.
    max: i8,
}

impl<'a> IntegerFrames<'a> {
    pub fn new(frames: &'a Frames, n: usize, quant: Option<Quant>) -> Self {
        Self { frames, n, max: quant.unwrap_or_default().max() }
    }

    pub fn count(&self) -> usize {
        (self.frames.quantised().len() + self.frames.llrs().len()) / self.n
    }

    /// Sets each of `sums` to the sum of the positions that repeat its column.
    #[inline(always)]
    pub fn add_repeats(&self, frame: usize, sums: &mut [i32]) {
        let (positions, max) = (frame * self.n..(frame + 1) * self.n, self.max);
        match self.frames {
            Frames::Quantised(values) => {
                fold(&values[positions], sums, |value| value.min(max).max(-max).into());
            }
            Frames::Llrs(llrs) => {
                let scale = scale(&llrs[positions.clone()]);
                fold(&llrs[positions], sums, |llr| (f64::from(llr) * scale) as i32);
            }
        }
    }
}

#[inline(always)]
fn fold<T: Copy>(frame: &[T], sums: &mut [i32], integer: impl Fn(T) -> i32) {
    let (first, repeats) = frame.split_at(sums.len());
    sums.iter_mut().zip(first).for_each(|(sum, &value)| *sum = integer(value));
    for repeat in repeats.chunks(sums.len()) {
        sums.iter_mut().zip(repeat).for_each(|(sum, &value)| *sum += integer(value));
    }
}

/// A power of two, so that scaling rounds nothing. It keeps 25 bits of the largest of 32 LLRs,
/// which is more than a sum in `f32` would.
#[inline(always)]
fn scale(frame: &[f32]) -> f64 {
    let largest = frame.iter().fold(0, |largest, llr| llr.abs().to_bits().max(largest));
    // Every magnitude is below 2^exponent.
    let exponent = (largest >> (f32::MANTISSA_DIGITS - 1)) as i32 - (f32::MAX_EXP - 2);
    let value_bits = FLOAT_SUM_BITS - frame.len().next_power_of_two().ilog2();
    2f64.powi(value_bits as i32 - exponent)
}
