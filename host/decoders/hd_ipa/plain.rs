//! The decoder as docs/baselines.md states it, one frame at a time.

use crate::common::cascade::Cascade;
use crate::common::cascade::plain::{decode_first_order, negate_if, pairs};
use crate::interface::{Decoded, Engine, Frames};
use codes::BitMatrix;
use system::error::Result;

#[derive(Clone)]
pub(super) struct Plain(pub Cascade);

impl Engine for Plain {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let code = self.0.code;
        let mut words = BitMatrix::new(code.n());
        for frame in frames.quantised().chunks_exact(code.n()) {
            let received: Vec<bool> = frame.iter().map(|&sign| sign < 0).collect();
            words
                .push_bits((0..self.0.iterations()).fold(received, |it, _| iterate(&it, code.r())));
        }
        Ok(words.into())
    }
}

/// One iteration at order `r`.
fn iterate(word: &[bool], r: u32) -> Vec<bool> {
    let n = word.len();
    let mut votes_to_flip = vec![0; n];
    for direction in 1..n {
        let pairs = pairs(n, direction);
        let projected: Vec<bool> = pairs.iter().map(|&(a, b)| word[a] != word[b]).collect();
        let decoded = match r {
            2 => decode_first_order(&Vec::from_iter(projected.iter().map(|&it| negate_if(it, 1)))),
            _ => iterate(&projected, r - 1),
        };
        for (j, &(a, b)) in pairs.iter().enumerate() {
            let is_in_error = usize::from(decoded[j] != projected[j]);
            votes_to_flip[a] += is_in_error;
            votes_to_flip[b] += is_in_error;
        }
    }
    word.iter().zip(votes_to_flip).map(|(&bit, votes)| bit != (votes >= n / 2)).collect()
}
