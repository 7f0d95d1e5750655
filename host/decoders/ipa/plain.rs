//! The decoder as docs/algorithm.md states it, one frame at a time.

use crate::common::cascade::Cascade;
use crate::common::cascade::plain::{
    decode_first_order, enter, hard_decisions, pairs, pre_aggregate, project,
};
use crate::interface::{Decoded, Engine, Frames};
use codes::BitMatrix;
use system::error::Result;

#[derive(Clone)]
pub(super) struct Plain(pub Cascade);

impl Engine for Plain {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let Cascade { code, quant, .. } = self.0;
        let mut decoded = Decoded::from(BitMatrix::new(code.n()));
        for frame in frames.quantised().chunks_exact(code.n()) {
            let mut llrs = enter(frame, quant.max().into());
            for _ in 0..self.0.iterations() {
                llrs = iterate(&llrs, code.r());
                decoded.soft.extend(llrs.iter().map(|&llr| llr as i8));
            }
            decoded.words.push_bits(hard_decisions(&llrs));
        }
        Ok(decoded)
    }
}

/// One iteration at order `r`.
fn iterate(llrs: &[i32], r: u32) -> Vec<i32> {
    let n = llrs.len();
    let mut votes = vec![vec![0; n]];
    for direction in 1..n {
        let pairs = pairs(n, direction);
        let projected = project(llrs, &pairs);
        let bits = match r {
            2 => decode_first_order(&projected),
            _ => hard_decisions(&iterate(&projected, r - 1)),
        };
        votes.push(pre_aggregate(llrs, &pairs, &bits));
    }
    while votes.len() > 1 {
        votes = votes.chunks(2).map(|two| average(&two[0], &two[1])).collect();
    }
    votes.remove(0)
}

/// The mean of two votes, rounded to odd.
fn average(left: &[i32], right: &[i32]) -> Vec<i32> {
    left.iter().zip(right).map(|(a, b)| a + b).map(|t| t >> 1 | t & 1).collect()
}
