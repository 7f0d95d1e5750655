//! The fast model. Bits are held as +1 and −1, for which the min-sum rule of `ipa` is XOR, and the
//! sign of the votes' sum is their majority.

use super::plain::Plain;
use crate::common::cascade::{Aggregation, Batcher, Level};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::Engine;

/// Directions whose votes are added in bytes.
const GROUP: usize = 8;

struct Majority<L: Lanes> {
    /// For each position. The 255 votes of the longest code do not fit a byte.
    sums: Vec<[L::Wide; 2]>,
}

impl Vectorised for Plain {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, Majority<L>>::new(lanes, &self.0))
    }
}

impl<L: Lanes> Aggregation<L> for Majority<L> {
    /// No iteration changes one.
    const STOPS_AT_A_CODEWORD: bool = true;
    const HAS_SOFT_TAPS: bool = false;

    fn new(lanes: L, n: usize) -> Self {
        Self { sums: vec![[lanes.splat_wide(0); 2]; n] }
    }

    #[inline(always)]
    fn vote(level: &mut Level<L, Self>, counts: &[usize]) {
        let (lanes, n) = (level.lanes, level.n);
        level.aggregation.sums.fill([lanes.splat_wide(0); 2]);
        for group in 0..n / GROUP {
            level.decode_group(group * GROUP, GROUP, counts);
            let votes_for = level.group.votes::<GROUP>(lanes, &level.values, group);
            for (z, [even, odd]) in level.aggregation.sums.iter_mut().enumerate() {
                let votes = votes_for(z as u8);
                // Direction 0 does not vote.
                let mut sum = if group == 0 { lanes.splat(0) } else { votes[0] };
                for &vote in &votes[1..] {
                    sum = lanes.add(sum, vote);
                }
                let halves = lanes.widen(sum);
                (*even, *odd) = (lanes.add_wide(*even, halves[0]), lanes.add_wide(*odd, halves[1]));
            }
        }
        for (z, &[even, odd]) in level.aggregation.sums.iter().enumerate() {
            let high_bytes = [lanes.shift_right_wide(even, 8), lanes.shift_right_wide(odd, 8)];
            level.signs[z] = lanes.negative(lanes.narrow(high_bytes));
            level.values[z] = lanes.negate_if(level.signs[z], lanes.splat(1));
        }
    }
}
