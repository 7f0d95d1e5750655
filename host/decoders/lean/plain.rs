//! The decoder as docs/lean.md states it, one frame at a time.

use crate::common::cascade::Cascade;
use crate::common::cascade::plain::{
    Pair, decode_first_order, enter, hard_decisions, negate_if, pairs, pre_aggregate, project,
};
use crate::interface::{Decoded, Engine, Frames};
use codes::{BitMatrix, Word, times_alpha};
use system::error::Result;

#[derive(Clone)]
pub(super) struct Plain(pub Cascade);

impl Engine for Plain {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let (code, max) = (self.0.code, i32::from(self.0.quant.max()));
        let mut decoded = Decoded::from(BitMatrix::new(code.n()));
        for frame in frames.quantised().chunks_exact(code.n()) {
            let (mut llrs, mut word) = (enter(frame, max), Word::default());
            for (iteration, directions) in self.0.directions.iter().enumerate() {
                if iteration > 0 && code.contains(word) {
                    llrs = (0..llrs.len()).map(|z| negate_if(word.bit(z), max)).collect();
                } else {
                    let sums = summed_votes(&llrs, directions);
                    llrs =
                        sums.iter().map(|&sum| twice_the_mean(sum, directions[0], max)).collect();
                    word = hard_decisions(&sums).into_iter().collect();
                }
                decoded.soft.extend(llrs.iter().map(|&llr| llr as i8));
            }
            decoded.words.push(word.as_bits(code.n()));
        }
        Ok(decoded)
    }
}

/// The pairs of each direction in turn: neighbours, times ever higher powers of α.
pub(super) fn turning_pairs(n: usize) -> impl Iterator<Item = Vec<Pair>> {
    let turn = move |pairs: &Vec<Pair>| {
        Some(pairs.iter().map(|&(a, b)| (times_alpha(a, n), times_alpha(b, n))).collect())
    };
    std::iter::successors(Some(pairs(n, 1)), turn)
}

/// One iteration, over `directions[0]` directions at this level.
fn summed_votes(llrs: &[i32], directions: &[usize]) -> Vec<i32> {
    let mut sums = vec![0; llrs.len()];
    for pairs in turning_pairs(llrs.len()).take(directions[0]) {
        let projected = project(llrs, &pairs);
        let bits = match &directions[1..] {
            [] => decode_first_order(&projected),
            inner => hard_decisions(&summed_votes(&projected, inner)),
        };
        for (sum, vote) in sums.iter_mut().zip(pre_aggregate(llrs, &pairs, &bits)) {
            *sum += vote;
        }
    }
    sums
}

/// Rounded half away from zero, and saturated.
fn twice_the_mean(sum: i32, count: usize, max: i32) -> i32 {
    let count = count as i32;
    negate_if(sum < 0, ((2 * sum.abs() + count / 2) / count).min(max))
}
