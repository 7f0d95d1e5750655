//! What the numbers of a frame stand for, and the signs that they are not what they are taken for.

use std::str::FromStr;

use system::Context;
use system::error::{Error, Mention, Message, Result, advise, message, refuse};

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
        advise!(
            "its values do not show what was added to them. Give that with ",
            Mention::name("offset")
        );
    }
    Ok(2f64.powi(largest.log2().floor() as i32))
}

/// The LLR of a bit that is a 1 with the probability `p`.
pub(super) fn of_probability(p: f64) -> f64 {
    ((1.0 - p) / p).ln()
}

/// Refuses hard decisions that are taken for LLRs without the user having said so.
#[derive(Default)]
pub(super) struct BitWatch {
    /// Whether the first frames have both signs, as frames of bits never do.
    starts_signed: bool,
    /// The values in the latest frames that held only bits.
    run: usize,
}

impl BitWatch {
    /// `values` are whole frames of `n`, from the one with the index `first`.
    pub fn see(&mut self, first: u64, values: &[f64], n: usize) -> Result<()> {
        if first == 0 {
            self.starts_signed = 8 * values.iter().filter(|&&it| it < 0.0).count() > values.len();
            check_start(values)?;
        }
        for (index, frame) in (first..).zip(values.chunks_exact(n)) {
            self.run = if are_bits(frame) { self.run + n } else { 0 };
            // A short frame of small whole numbers may look so by chance.
            if self.starts_signed && self.run >= 24 {
                let start = index + 1 - (self.run / n) as u64;
                advise!(
                    format!("from frame {start} it holds only 0 and 1, which are bits, not LLRs"),
                    ". Save each array in a file of its own",
                    way_to_insist()
                );
            }
        }
        Ok(())
    }
}

fn check_start(values: &[f64]) -> Result<()> {
    if are_bits(values) {
        advise!(
            "it holds only 0 and 1, which as LLRs would give all-zero words. For hard decisions, add ",
            Mention::word("values", "bits")
        );
    }
    // In an unsigned type, 1 − 2·bit is 1 or the type's largest number.
    let largest = values.iter().copied().fold(0.0, f64::max);
    let is_unsigned_limit = [8, 16, 32, 64].iter().any(|&bits| largest == 2f64.powi(bits) - 1.0);
    if is_unsigned_limit && values.iter().all(|&value| value == 1.0 || value == largest) {
        refuse!(
            "it holds only 1 and {largest}, which is what 1 - 2 * bits gives in an unsigned type. \
             Convert the bits to a signed type first"
        );
    }
    Ok(())
}

/// Ends a refusal of values that the user has not called LLRs.
pub(super) fn way_to_insist() -> Message {
    message![". If they are LLRs as they stand, ", Mention::word("values", "llr"), " says so"]
}

/// What `values` of one sign would be if they were not LLRs: the advice for that, and their LLRs.
pub(super) fn likeliest_kind(values: &[f64], mean: f64) -> Option<(Message, Vec<f64>)> {
    let kind = |word| Mention::word("values", word);
    let llrs = |llr: &dyn Fn(f64) -> f64| Vec::from_iter(values.iter().map(|&value| llr(value)));
    let all_within = |low, high| values.iter().all(|value| (low..=high).contains(value));
    if are_bits(values) {
        let without = message![", without ", Mention::switch("quantised")];
        return Some((
            message!["For hard decisions, use ", kind("bits"), without],
            llrs(&of_probability),
        ));
    } else if all_within(0.0, 1.0) {
        let advice = message!["For probabilities of a 1, add ", kind("probability")];
        return Some((advice, llrs(&of_probability)));
    } else if all_within(f64::NEG_INFINITY, 0.0) {
        let advice = "Logarithms of probabilities must be made into LLRs first";
        return Some((advice.into(), llrs(&|log| of_probability(log.exp()))));
    }
    let zero = usual_offset(values).ok().filter(|_| all_within(0.0, f64::MAX))?;
    if 2 * values.iter().filter(|&value| (value - zero).abs() > 0.6 * zero).count() > values.len() {
        let advice = "They gather at both ends of their range, as signed numbers do in an unsigned or a \
                      wider type. If so, read them in their own type. Only offset-binary samples need ";
        let signed = |value| if value < zero { value } else { value - 2.0 * zero };
        return Some((message![advice, kind("offset")], llrs(&signed)));
    }
    // The zero of samples that do not fill their range may be elsewhere.
    let advice = message!["For offset-binary samples, add ", kind("offset")];
    ((mean - zero).abs() <= zero / 8.0).then(|| (advice, llrs(&|value| value - zero)))
}

/// For frames of `n` that fit the code in no other way. They may well be the all-zero word's.
pub(super) fn warn_of_one_sign(values: &[f64], n: usize, context: &Context) {
    let side = match [-1.0, 1.0].map(|sign| values.iter().any(|&value| value * sign > 0.0)) {
        [false, true] => "negative",
        [true, false] => "positive",
        _ => return,
    };
    let count = values.len() / n;
    context.warn(message![
        format!("the first {count} frames have no {side} value, so their words are all alike"),
        way_to_insist()
    ]);
}
