//! The decoder as docs/aed.md states it, one frame at a time.

use super::Aed;
use crate::common::cascade::plain::{decode_first_order, enter, hard_decisions, negate_if};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Word};
use system::error::Result;

impl Aed {
    /// The best word, and the number of rounds that were tried.
    fn decode_frame(&self, llrs: &[i32]) -> (Word, usize) {
        let (mut best, mut best_score, mut votes, mut rounds) = (Word::default(), i32::MIN, 0, 0);
        for round in self.permutations.chunks(self.round()) {
            for sources in round {
                let word = self.candidate(llrs, sources);
                let score =
                    llrs.iter().enumerate().map(|(z, &llr)| negate_if(word.bit(z), llr)).sum();
                if score > best_score {
                    (best, best_score, votes) = (word, score, 0);
                }
                votes += usize::from(word == best);
            }
            rounds += 1;
            if self.is_settled(votes) {
                break;
            }
        }
        (best, rounds)
    }

    fn candidate(&self, llrs: &[i32], sources: &[usize]) -> Word {
        let permuted: Vec<i32> = sources.iter().map(|&source| llrs[source]).collect();
        let bits = plotkin(&permuted, self.code.r(), self.quant.max().into());
        let mut word = Word::default();
        sources.iter().zip(bits).for_each(|(&source, bit)| word.flip_if(source, bit));
        word
    }
}

impl Engine for Aed {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut decoded = Decoded::from(BitMatrix::new(self.code.n()));
        for frame in frames.quantised().chunks_exact(self.code.n()) {
            let (word, rounds) = self.decode_frame(&enter(frame, self.quant.max().into()));
            decoded.words.push(word.as_bits(frame.len()));
            decoded.cycles.push((rounds * self.round()) as u16);
        }
        Ok(decoded)
    }
}

/// Decodes (u, u + v) at order `r`, v first.
fn plotkin(values: &[i32], r: u32, max: i32) -> Vec<bool> {
    if r == 1 {
        return decode_first_order(values);
    }
    if values.len() == 2 << r {
        return decode_parity(values);
    }
    let (lower, upper) = values.split_at(values.len() / 2);
    let pairs = || lower.iter().zip(upper);
    let min_sum =
        |(&a, &b): (&i32, &i32)| negate_if((a < 0) != (b < 0), a.abs().min(b.abs()).min(max));
    let v = plotkin(&pairs().map(min_sum).collect::<Vec<_>>(), r - 1, max);
    let sums: Vec<i32> = pairs().zip(&v).map(|((&a, &b), &bit)| a + negate_if(bit, b)).collect();
    let u = plotkin(&sums, r, max);
    u.iter().copied().chain(u.iter().zip(v).map(|(&u, v)| u != v)).collect()
}

/// The likeliest word of even weight. Among equally weak values, the first is flipped.
fn decode_parity(values: &[i32]) -> Vec<bool> {
    let mut bits = hard_decisions(values);
    let weakest = (0..values.len()).min_by_key(|&z| values[z].abs()).unwrap_or(0);
    bits[weakest] ^= bits.iter().filter(|&&bit| bit).count() % 2 == 1;
    bits
}
