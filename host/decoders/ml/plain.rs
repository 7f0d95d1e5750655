//! The plain model, which searches as the core does: a Hadamard transform for each mask.

use super::Ml;
use super::candidates::has_odd_weight;
use super::integers::IntegerFrames;
use crate::interface::{Decoded, Engine};
use codes::Frames;
use system::Cancel;
use system::error::Result;

pub(super) struct Plain {
    pub ml: Ml,
    pub cancel: Cancel,
}

impl Engine for Plain {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let candidates = &self.ml.candidates;
        let frames = IntegerFrames::new(frames, candidates.code.n(), self.ml.quant);
        let mut sums = vec![0; candidates.columns.len()];
        let messages = (0..frames.count()).map(|frame| {
            frames.add_repeats(frame, &mut sums);
            self.cancel.check().map(|()| self.likeliest_message(&sums))
        });
        Ok(candidates.codewords(messages.collect::<Result<_>>()?).into())
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }
}

impl Plain {
    fn likeliest_message(&self, sums: &[i32]) -> u64 {
        let candidates = &self.ml.candidates;
        let bits = candidates.transform_bits();
        let (mut best_score, mut best_message) = (i32::MIN, 0);
        for mask in 0..candidates.masks() {
            let mut bins = vec![0; 1 << bits];
            for (&column, &sum) in candidates.columns.iter().zip(sums) {
                let is_negated = has_odd_weight(column >> bits & mask);
                bins[column as usize % (1 << bits)] += if is_negated { -sum } else { sum };
            }
            hadamard(&mut bins, |a, b| (a + b, a - b));
            for (index, correlation) in (mask << bits..).zip(bins) {
                let is_complement = candidates.uses_sign() && correlation < 0;
                let score = if is_complement { -correlation } else { correlation };
                if score > best_score {
                    (best_score, best_message) = (score, candidates.message(index, is_complement));
                }
            }
        }
        best_message
    }
}

/// The Hadamard transform in place. `butterfly` gives a sum and a difference.
#[inline(always)]
pub(super) fn hadamard<T: Copy>(values: &mut [T], butterfly: impl Fn(T, T) -> (T, T)) {
    for span in (0..values.len().ilog2()).map(|stage| 1 << stage) {
        for both in values.chunks_exact_mut(2 * span) {
            let (low, high) = both.split_at_mut(span);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = butterfly(*a, *b);
            }
        }
    }
}
