//! What the numbers of a frame stand for, and the signs that they are not what they are taken for.

use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Result, refuse};
use crate::system::Context;

/// What the numbers of a frame stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// LLRs, or samples around zero.
    Llr,
    /// Hard decisions.
    Bits,
    /// Samples with a constant added, so that none is negative.
    Offset,
    /// The probability that the bit is a 1.
    Probability,
}

/// Reads `llr`, `bits`, `offset` or `probability`.
impl FromStr for Values {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "llr" => Ok(Self::Llr),
            "bits" => Ok(Self::Bits),
            "offset" => Ok(Self::Offset),
            "probability" => Ok(Self::Probability),
            _ => refuse!("the values must be llr, bits, offset or probability, not `{text}`"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PositiveMeans {
    #[default]
    Zero,
    One,
}

pub(super) fn is_bit(value: f64) -> bool {
    value == 0.0 || value == 1.0
}

/// Nothing but 0 and 1, and both. An all-zero codeword without noise has only one value.
fn are_bits(values: &[f64]) -> bool {
    values.iter().all(|&value| is_bit(value)) && values.contains(&0.0) && values.contains(&1.0)
}

/// The constant in offset-binary `values`: half the power of two that holds them.
pub(super) fn usual_offset(values: &[f64]) -> Result<f64> {
    let largest = values.iter().copied().fold(0.0, f64::max);
    if !(2.0..1e15).contains(&largest) || values.iter().any(|value| value.fract() != 0.0) {
        refuse!("its values do not show what was added to them. Give that with --offset");
    }
    Ok(2f64.powi(largest.log2().floor() as i32))
}

/// Whether most values lie far from the middle of their range, where offset binary has its zero.
fn avoid_their_middle(values: &[f64]) -> bool {
    let Ok(middle) = usual_offset(values) else { return false };
    2 * values.iter().filter(|&value| (value - middle).abs() > 0.6 * middle).count() > values.len()
}

impl Values {
    /// The LLR of `value`, up to a scale, or else what it should have been.
    pub(super) fn llr(self, value: f64, offset: f64) -> std::result::Result<f64, &'static str> {
        match self {
            Self::Llr => Ok(value),
            Self::Bits if is_bit(value) => Ok(1.0 - 2.0 * value),
            Self::Bits => Err("a bit is 0 or 1"),
            Self::Offset if value >= 0.0 => Ok(value - offset),
            Self::Offset => Err("an offset-binary sample is never negative"),
            Self::Probability if (0.0..=1.0).contains(&value) => Ok(((1.0 - value) / value).ln()),
            Self::Probability => Err("a probability is from 0 to 1"),
        }
    }
}

/// Watches numbers that are taken for LLRs without the user having said so.
#[derive(Default)]
pub(super) struct ValueWarnings {
    /// The first run of frames that hold only bits, and how many such frames there are in all.
    first_bits: Option<Range<u64>>,
    bit_frames: u64,
}

impl ValueWarnings {
    /// `values` are the file's first `frames`.
    pub fn at_start(
        values: &[f64],
        frames: usize,
        quantised: bool,
        context: &Context,
    ) -> Result<()> {
        if are_bits(values) && !quantised {
            refuse!(
                "it holds only 0 and 1, which as LLRs would give all-zero words. For hard decisions, add --values bits"
            );
        }
        // In an unsigned type, 1 − 2·bit is 1 or the type's largest number.
        let largest = values.iter().copied().fold(0.0, f64::max);
        let is_unsigned_limit =
            [8, 16, 32, 64].iter().any(|&bits| largest == 2f64.powi(bits) - 1.0);
        if is_unsigned_limit && values.iter().all(|&value| value == 1.0 || value == largest) {
            refuse!(
                "it holds only 1 and {largest}, which is what 1 - 2 * bits gives in an unsigned type. \
                 Convert the bits to a signed type first"
            );
        }
        let side = match (
            values.iter().any(|&value| value < 0.0),
            values.iter().any(|&value| value > 0.0),
        ) {
            (false, true) => "negative",
            (true, false) => "positive",
            _ => return Ok(()),
        };
        let advice = match side {
            "positive" => "Logarithms of probabilities must be made into LLRs first",
            _ if are_bits(values) => "For hard decisions, use --values bits",
            _ if values.iter().all(|&value| value <= 1.0) => {
                "For probabilities of a 1, add --values probability"
            }
            _ if avoid_their_middle(values) => {
                "They gather at both ends of their range, as signed numbers do in an unsigned type. \
                 If so, convert them to a signed type. Only offset-binary samples need --values offset"
            }
            _ => "For offset-binary samples, add --values offset",
        };
        context.note(format!(
            "warning: the first {frames} frames have no {side} value, so their words are all alike. {advice}. \
             If they are LLRs, --values llr says so."
        ));
        Ok(())
    }

    pub fn see(&mut self, index: u64, frame: &[f64]) {
        if are_bits(frame) {
            let run = self.first_bits.get_or_insert(index..index);
            run.end += u64::from(run.end == index);
            self.bit_frames += 1;
        }
    }

    pub fn at_end(&mut self, context: &Context) {
        let Some(Range { start, end }) = self.first_bits.take() else { return };
        let which = if end - start > 1 {
            format!("frames {start} to {} hold", end - 1)
        } else {
            format!("frame {start} holds")
        };
        let more = Some(self.bit_frames - (end - start)).filter(|&more| more > 0);
        context.note(format!(
            "warning: {which} only 0 and 1{}, so these are bits rather than LLRs. Were two arrays saved in one file?",
            more.map_or(String::new(), |more| format!(", as do {more} later frames"))
        ));
    }
}
