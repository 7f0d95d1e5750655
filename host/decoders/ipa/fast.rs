//! The fast model: every direction, and the tree divider in vector lanes.

use crate::common::cascade::{Aggregation, Batcher, Direction, Level};
use crate::common::simd::Lanes;
use crate::interface::{Decoded, Engine, Frames};
use system::Cancel;
use system::error::Result;

/// Directions whose votes are averaged in registers: the tree's first three levels.
const GROUP: usize = 8;

pub(super) struct TreeDivider<L: Lanes> {
    /// For each position, the means that wait for a partner at the tree's upper levels.
    waiting: Vec<L::Narrow>,
}

impl<L: Lanes> Engine for Batcher<L, TreeDivider<L>> {
    fn decode(&mut self, frames: &Frames) -> Result<Decoded> {
        let mut decoded = self.blank(frames.quantised());
        let all: Vec<usize> = (0..decoded.words.len()).collect();
        for iteration in 0..self.cascade.iterations() {
            self.iterate(iteration, frames.quantised(), &all, &mut decoded)?;
        }
        Ok(decoded)
    }

    fn cancel_with(&mut self, cancel: &Cancel) {
        self.stop_on(cancel);
    }
}

impl<L: Lanes> Aggregation<L> for TreeDivider<L> {
    fn new(lanes: L, n: usize) -> Self {
        Self { waiting: vec![lanes.splat(0); n * (n.ilog2() as usize - 2)] }
    }

    fn directions(n: usize) -> Vec<Direction> {
        Direction::all(n)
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

    /// The tree's last means are the LLRs already.
    fn conclude(_: &mut Level<L, Self>, _: usize, _: i8) {}
}
