//! The fast model: turning directions, and the accumulator in vector lanes.

use super::plain::{Plain, turning_pairs};
use crate::common::cascade::{Aggregation, Batcher, Direction, Level, Table, table};
use crate::common::simd::{Lanes, Vectorised};
use crate::interface::Engine;

/// Directions whose votes are added in registers. A schedule may have no more than four.
const GROUP: usize = 4;

struct Accumulator<L: Lanes> {
    sums: Table<[L::Wide; 2]>,
}

impl Vectorised for Plain {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine> {
        Box::new(Batcher::<L, Accumulator<L>>::new(lanes, &self.0))
    }
}

impl<L: Lanes> Aggregation<L> for Accumulator<L> {
    const STOPS_AT_A_CODEWORD: bool = true;
    const HAS_SOFT_TAPS: bool = true;

    fn new(lanes: L, _: usize) -> Self {
        Self { sums: table([lanes.splat_wide(0); 2]) }
    }

    fn directions(n: usize) -> Vec<Direction> {
        turning_pairs(n).take(n).map(|pairs| Direction::new(&pairs)).collect()
    }

    #[inline(always)]
    fn vote(level: &mut Level<L, Self>, counts: &[usize]) {
        let (lanes, n) = (level.lanes, level.n);
        let fits_a_byte = level.width + GROUP.ilog2() <= 8;
        level.aggregation.sums[..n].fill([lanes.splat_wide(0); 2]);
        for group in 0..counts[0] / GROUP {
            level.decode_group(group * GROUP, GROUP, counts);
            let votes_for = level.group.votes::<GROUP>(lanes, &level.values, group);
            for (z, sum) in level.aggregation.sums[..n].iter_mut().enumerate() {
                let [a, b, c, d] = votes_for(z as u8);
                if fits_a_byte {
                    accumulate(lanes, sum, lanes.add(lanes.add(a, b), lanes.add(c, d)));
                } else {
                    for vote in [a, b, c, d] {
                        accumulate(lanes, sum, vote);
                    }
                }
            }
        }
        for (sign, &[a, b]) in level.signs.iter_mut().zip(&level.aggregation.sums[..n]) {
            let high_bytes = [lanes.shift_right_wide(a, 8), lanes.shift_right_wide(b, 8)];
            *sign = lanes.negative(lanes.narrow(high_bytes));
        }
    }

    /// Turns the sums over `count` directions into twice their mean.
    fn conclude(level: &mut Level<L, Self>, count: usize, max: i8) {
        let lanes = level.lanes;
        lanes.enter(
            #[inline(always)]
            || {
                let (half, max) =
                    (lanes.splat_wide(count as i16 / 4), lanes.splat_wide(max.into()));
                for z in 0..level.n {
                    let mut halves = level.aggregation.sums[z];
                    for sum in &mut halves {
                        let rounded = lanes.add_wide(lanes.abs_wide(*sum), half);
                        *sum =
                            lanes.min_wide(lanes.shift_right_wide(rounded, count.ilog2() - 1), max);
                    }
                    level.values[z] = lanes.negate_if(level.signs[z], lanes.narrow(halves));
                }
            },
        )
    }
}

#[inline(always)]
fn accumulate<L: Lanes>(lanes: L, sum: &mut [L::Wide; 2], vote: L::Narrow) {
    let [a, b] = lanes.widen(vote);
    *sum = [lanes.add_wide(sum[0], a), lanes.add_wide(sum[1], b)];
}
