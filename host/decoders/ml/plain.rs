//! The plain model, which searches as the core does: a Hadamard transform for each mask.

use super::Ml;
use super::candidates::has_odd_weight;
use super::integers::IntegerFrames;
use crate::common::hadamard;
use crate::interface::{Decoded, Engine};
use codes::Frames;
use system::Cancel;
use system::error::Result;

impl Engine for Ml {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let candidates = &self.candidates;
        let frames = IntegerFrames::new(frames, candidates.code.n(), self.quant);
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

impl Ml {
    fn likeliest_message(&self, sums: &[i32]) -> u64 {
        let candidates = &self.candidates;
        let bits = candidates.transform_bits();
        let (mut best_score, mut best_message, mut bins) = (i32::MIN, 0, vec![0; 1 << bits]);
        let score =
            |correlation: i32| if candidates.uses_sign() { correlation.abs() } else { correlation };
        for mask in 0..candidates.masks() {
            bins.fill(0);
            for (&column, &sum) in candidates.columns.iter().zip(sums) {
                let is_negated = has_odd_weight(column >> bits & mask);
                bins[column as usize % (1 << bits)] += if is_negated { -sum } else { sum };
            }
            hadamard(&mut bins, |a, b| (a + b, a - b));
            for (index, &correlation) in (mask << bits..).zip(&bins) {
                if score(correlation) > best_score {
                    best_score = score(correlation);
                    best_message = candidates.message(index, best_score != correlation);
                }
            }
        }
        best_message
    }
}
