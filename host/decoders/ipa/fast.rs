//! The fast model: every direction, and the tree divider in vector lanes.

use super::plain::Plain;
use crate::common::cascade::{Aggregation, Batcher, Level};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::Engine;

/// Directions whose votes are averaged in registers: the tree's first three levels.
const GROUP: usize = 8;

struct TreeDivider<L: Lanes> {
    /// For each position, the means that wait for a partner at the tree's upper levels.
    waiting: Vec<L::Narrow>,
}

impl Vectorised for Plain {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, TreeDivider<L>>::new(lanes, &self.0))
    }
}

impl<L: Lanes> Aggregation<L> for TreeDivider<L> {
    const STOPS_AT_A_CODEWORD: bool = false;
    const HAS_SOFT_TAPS: bool = true;

    fn new(lanes: L, n: usize) -> Self {
        Self { waiting: vec![lanes.splat(0); n * (n.ilog2() as usize - 2)] }
    }

    #[inline(always)]
    fn vote(level: &mut Level<L, Self>, counts: &[usize]) {
        let (lanes, n) = (level.lanes, level.n);
        // The CPU averages unsigned bytes. An offset of 128 survives both negation and rounding.
        let bias = lanes.splat(i8::MIN);
        for value in &mut level.values[..n] {
            *value = lanes.add(*value, bias);
        }
        for group in 0..n / GROUP {
            level.decode_group(group * GROUP, GROUP, counts);
            let votes_for = level.group.votes::<GROUP>(lanes, &level.values, group);
            let waiting = &mut level.aggregation.waiting;
            let (ready, rest) = waiting.split_at_mut(group.trailing_ones() as usize * n);
            for (z, slot) in rest[..n].iter_mut().enumerate() {
                let mut votes = votes_for(z as u8);
                if group == 0 {
                    votes[0] = bias;
                }
                for count in [4, 2, 1] {
                    for k in 0..count {
                        votes[k] = lanes.mean_to_odd(votes[2 * k], votes[2 * k + 1]);
                    }
                }
                *slot = votes[0];
            }
            for means in ready.chunks_exact(n) {
                for (slot, &earlier) in rest.iter_mut().zip(means) {
                    *slot = lanes.mean_to_odd(earlier, *slot);
                }
            }
        }
        let waiting = &level.aggregation.waiting;
        for (z, &mean) in waiting[waiting.len() - n..].iter().enumerate() {
            level.values[z] = lanes.sub(mean, bias);
            level.signs[z] = lanes.negative(level.values[z]);
        }
    }
}
