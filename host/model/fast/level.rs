//! One iteration at one level of the recursion, across lanes.
//!
//! Directions are decoded in small groups, and a group's votes for a position are combined in
//! registers. No vote is ever stored whole, which keeps the working set in the L1 cache.

use std::convert::identity;

use super::first_order::{self, RADIX};
use super::lanes::Lanes;
use crate::design::Arithmetic;
use crate::model::field::times_alpha;
use crate::model::plain;

/// Directions in a group: `ipa` needs at least eight, and a `lean` schedule may have only four.
const IPA_GROUP: usize = 8;
const LEAN_GROUP: usize = 4;

/// Tables of 256 entries, indexed by a byte, need no bounds checks.
type Table<T> = Box<[T; 256]>;

fn table<T: Copy>(value: T) -> Table<T> {
    Box::new([value; 256])
}

#[derive(Clone)]
struct Direction {
    /// A position XOR this is its partner. Zero is `ipa`'s dummy direction.
    offset: u8,
    first_of_pair: [u8; 256],
    pair_of_position: [u8; 256],
}

impl Direction {
    fn new(pairs: &[(usize, usize)]) -> Self {
        let offset = pairs.first().map_or(0, |&(a, b)| (a ^ b) as u8);
        let mut direction = Self { offset, first_of_pair: [0; 256], pair_of_position: [0; 256] };
        for (j, &(a, b)) in pairs.iter().enumerate() {
            direction.first_of_pair[j] = a as u8;
            direction.pair_of_position[a] = j as u8;
            direction.pair_of_position[b] = j as u8;
        }
        direction
    }

    fn all(n: usize, lean: bool) -> Vec<Self> {
        if lean {
            let turn = |pairs: &Vec<(usize, usize)>| {
                Some(pairs.iter().map(|&(a, b)| (times_alpha(a, n), times_alpha(b, n))).collect())
            };
            let turns = std::iter::successors(Some(plain::pairs(n, 1)), turn);
            turns.take(n).map(|pairs| Self::new(&pairs)).collect()
        } else {
            (0..n)
                .map(|i| if i == 0 { Self::new(&[]) } else { Self::new(&plain::pairs(n, i)) })
                .collect()
        }
    }
}

pub(super) struct Level<L: Lanes> {
    lanes: L,
    n: usize,
    width: u32,
    lean: bool,
    directions: Vec<Direction>,
    inner: Option<Box<Self>>,
    /// The frame on entry to `iterate`; after `ipa` or `scale`, the result.
    pub values: Table<L::Narrow>,
    /// The frame's signs while `iterate` runs, and then the hard decisions.
    pub signs: Table<L::Mask>,
    magnitudes: Table<L::Narrow>,
    partial: Table<L::Narrow>,
    /// The decoded pairs of each direction in the group.
    bits: Box<[[L::Mask; 256]; IPA_GROUP]>,
    /// For each position, the means that wait for a partner at the tree's upper levels.
    waiting: Vec<L::Narrow>,
    sums: Table<[L::Wide; 2]>,
    spare: Table<[L::Wide; 2]>,
}

impl<L: Lanes> Level<L> {
    /// The level `depth` projections below the top, and all those inside it.
    pub fn new(lanes: L, arithmetic: &Arithmetic, depth: u32) -> Self {
        let n = arithmetic.code.n() >> depth;
        let (zero, wide_zero) = (lanes.splat(0), [lanes.splat_wide(0); 2]);
        let innermost = arithmetic.code.r() - depth == 2;
        Self {
            lanes,
            n,
            width: arithmetic.quant.width(),
            lean: arithmetic.lean,
            directions: Direction::all(n, arithmetic.lean),
            inner: (!innermost).then(|| Box::new(Self::new(lanes, arithmetic, depth + 1))),
            values: table(zero),
            signs: table(lanes.negative(zero)),
            magnitudes: table(zero),
            partial: table(zero),
            bits: Box::new([[lanes.negative(zero); 256]; IPA_GROUP]),
            waiting: vec![zero; n * (n.ilog2() as usize - 2)],
            sums: table(wide_zero),
            spare: table(wide_zero),
        }
    }

    /// Runs one iteration with `counts` directions at this level and at each inner one.
    pub fn iterate(&mut self, counts: &[usize]) {
        self.lanes.enter(
            #[inline(always)]
            || {
                let lanes = self.lanes;
                for z in 0..self.n {
                    self.signs[z] = lanes.negative(self.values[z]);
                    self.magnitudes[z] = lanes.negate_if(self.signs[z], self.values[z]);
                }
                if self.lean { self.iterate_lean(counts) } else { self.iterate_ipa(counts) }
            },
        )
    }

    #[inline(always)]
    fn iterate_ipa(&mut self, counts: &[usize]) {
        let (lanes, n) = (self.lanes, self.n);
        // The CPU averages unsigned bytes. An offset of 128 survives both negation and rounding.
        let bias = lanes.splat(i8::MIN);
        for value in &mut self.values[..n] {
            *value = lanes.add(*value, bias);
        }
        for group in 0..n / IPA_GROUP {
            self.decode_group(group * IPA_GROUP, IPA_GROUP, counts);
            let directions = &self.directions.as_chunks::<IPA_GROUP>().0[group];
            let (ready, rest) = self.waiting.split_at_mut(group.trailing_ones() as usize * n);
            for (z, slot) in rest[..n].iter_mut().enumerate() {
                let mut votes = votes(lanes, &self.values, directions, &self.bits, z as u8);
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
            for level in ready.chunks_exact(n) {
                for (slot, &earlier) in rest.iter_mut().zip(level) {
                    *slot = lanes.mean_to_odd(earlier, *slot);
                }
            }
        }
        for (z, &mean) in self.waiting[self.waiting.len() - n..].iter().enumerate() {
            self.values[z] = lanes.sub(mean, bias);
            self.signs[z] = lanes.negative(self.values[z]);
        }
    }

    #[inline(always)]
    fn iterate_lean(&mut self, counts: &[usize]) {
        let (lanes, n) = (self.lanes, self.n);
        let fits_a_byte = self.width + LEAN_GROUP.ilog2() <= 8;
        self.sums[..n].fill([lanes.splat_wide(0); 2]);
        for group in 0..counts[0] / LEAN_GROUP {
            self.decode_group(group * LEAN_GROUP, LEAN_GROUP, counts);
            let directions = &self.directions.as_chunks::<LEAN_GROUP>().0[group];
            for (z, sum) in self.sums[..n].iter_mut().enumerate() {
                let [a, b, c, d] = votes(lanes, &self.values, directions, &self.bits, z as u8);
                if fits_a_byte {
                    accumulate(lanes, sum, lanes.add(lanes.add(a, b), lanes.add(c, d)));
                } else {
                    for vote in [a, b, c, d] {
                        accumulate(lanes, sum, vote);
                    }
                }
            }
        }
        for (sign, &[a, b]) in self.signs.iter_mut().zip(&self.sums[..n]) {
            *sign = lanes.negative(
                lanes.narrow([lanes.shift_right_wide(a, 8), lanes.shift_right_wide(b, 8)]),
            );
        }
    }

    /// Turns `lean`'s sums over `count` directions into twice their mean.
    pub fn scale(&mut self, count: usize, max: i8) {
        let lanes = self.lanes;
        lanes.enter(
            #[inline(always)]
            || {
                let (half, max) =
                    (lanes.splat_wide(count as i16 / 4), lanes.splat_wide(max.into()));
                for z in 0..self.n {
                    let mut halves = self.sums[z];
                    for sum in &mut halves {
                        let rounded = lanes.add_wide(lanes.abs_wide(*sum), half);
                        *sum =
                            lanes.min_wide(lanes.shift_right_wide(rounded, count.ilog2() - 1), max);
                    }
                    self.values[z] = lanes.negate_if(self.signs[z], lanes.narrow(halves));
                }
            },
        )
    }

    /// Projects along `size` directions from number `first`, and decodes each into `bits`.
    #[inline(always)]
    fn decode_group(&mut self, first: usize, size: usize, counts: &[usize]) {
        let (lanes, length) = (self.lanes, self.n / 2);
        let (signs, magnitudes) = (&*self.signs, &*self.magnitudes);
        for (direction, bits) in
            self.directions[first..first + size].iter().zip(self.bits.iter_mut())
        {
            if direction.offset == 0 {
                continue;
            }
            let project = identity(
                #[inline(always)]
                |j: u8| {
                    let a = direction.first_of_pair[usize::from(j)];
                    let (a, b) = (usize::from(a), usize::from(a ^ direction.offset));
                    let smaller = lanes.min_unsigned(magnitudes[a], magnitudes[b]);
                    lanes.negate_if(lanes.differ(signs[a], signs[b]), smaller)
                },
            );
            if let Some(inner) = &mut self.inner {
                for (j, value) in inner.values[..length].iter_mut().enumerate() {
                    *value = project(j as u8);
                }
                inner.iterate(&counts[1..]);
                bits[..length].copy_from_slice(&inner.signs[..length]);
                continue;
            }
            let in_bytes = RADIX.min(length).min(1 << (8 - self.width));
            match in_bytes {
                1 => first_order::begin::<L, 1>(lanes, &mut self.partial, length, project),
                2 => first_order::begin::<L, 2>(lanes, &mut self.partial, length, project),
                4 => first_order::begin::<L, 4>(lanes, &mut self.partial, length, project),
                _ => first_order::begin::<L, RADIX>(lanes, &mut self.partial, length, project),
            }
            first_order::finish(
                lanes,
                &self.partial[..length],
                length / in_bytes,
                &mut *self.spare,
                bits,
            );
        }
    }
}

/// Each direction's vote for position `z`.
#[inline(always)]
fn votes<L: Lanes, const GROUP: usize>(
    lanes: L,
    values: &[L::Narrow; 256],
    directions: &[Direction; GROUP],
    bits: &[[L::Mask; 256]; IPA_GROUP],
    z: u8,
) -> [L::Narrow; GROUP] {
    let mut votes = [lanes.splat(0); GROUP];
    for (k, direction) in directions.iter().enumerate() {
        let bit = bits[k][usize::from(direction.pair_of_position[usize::from(z)])];
        votes[k] = lanes.negate_if(bit, values[usize::from(z ^ direction.offset)]);
    }
    votes
}

#[inline(always)]
fn accumulate<L: Lanes>(lanes: L, sum: &mut [L::Wide; 2], vote: L::Narrow) {
    let [a, b] = lanes.widen(vote);
    *sum = [lanes.add_wide(sum[0], a), lanes.add_wide(sum[1], b)];
}
