//! One iteration at one level of the recursion, across lanes.
//!
//! Directions are decoded in small groups, and a group's votes for a position are combined in
//! registers. No vote is ever stored whole, which keeps the working set in the L1 cache.

use std::convert::identity;

use super::Cascade;
use super::plain::{Pair, pairs};
use crate::common::simd::Lanes;
use crate::common::simd::first_order::{self, RADIX};
use system::Cancel;

/// The most directions in a group.
const GROUP: usize = 8;

/// How a decoder chooses its directions and adds up their votes. Each level has one.
pub(crate) trait Aggregation<L: Lanes>: Send + Sized {
    /// Whether a frame that has become a codeword takes no more iterations.
    const STOPS_AT_A_CODEWORD: bool;
    /// Whether each iteration's LLRs are part of the result.
    const HAS_SOFT_TAPS: bool;

    fn new(lanes: L, n: usize) -> Self;

    /// All that a frame of `n` may need, in order. Unless a decoder has its own, that is all from 0 up.
    fn directions(n: usize) -> Vec<Direction> {
        let real = (1..n).map(|direction| Direction::new(&pairs(n, direction)));
        std::iter::once(Direction::new(&[])).chain(real).collect()
    }

    /// Votes over `counts[0]` directions, and leaves the hard decisions in `level.signs`.
    /// It must be inlined, to be compiled for the instruction set.
    fn vote(level: &mut Level<L, Self>, counts: &[usize]);

    /// After `vote` at the top level: leaves the iteration's LLRs in `level.values`, if that has not.
    fn conclude(_level: &mut Level<L, Self>, _count: usize, _max: i8) {}
}

/// Tables of 256 entries, indexed by a byte, need no bounds checks.
pub(crate) type Table<T> = Box<[T; 256]>;

pub(crate) fn table<T: Copy>(value: T) -> Table<T> {
    Box::new([value; 256])
}

#[derive(Clone)]
pub(crate) struct Direction {
    /// A position XOR this is its partner. Zero is a direction that is never decoded.
    offset: u8,
    first_of_pair: [u8; 256],
    pair_of_position: [u8; 256],
}

impl Direction {
    pub fn new(pairs: &[Pair]) -> Self {
        let offset = pairs.first().map_or(0, |&(a, b)| (a ^ b) as u8);
        let mut direction = Self { offset, first_of_pair: [0; 256], pair_of_position: [0; 256] };
        for (j, &(a, b)) in pairs.iter().enumerate() {
            direction.first_of_pair[j] = a as u8;
            direction.pair_of_position[a] = j as u8;
            direction.pair_of_position[b] = j as u8;
        }
        direction
    }
}

pub(crate) struct Level<L: Lanes, A> {
    pub lanes: L,
    pub n: usize,
    /// Bits in a value.
    pub width: u32,
    pub aggregation: A,
    /// The frame on entry to `iterate`.
    pub values: Table<L::Narrow>,
    /// The frame's signs while `iterate` runs, and then the hard decisions.
    pub signs: Table<L::Mask>,
    pub group: Group<L>,
    /// Once it is requested, inner levels are skipped, and the results are nonsense.
    pub cancel: Cancel,
    inner: Option<Box<Self>>,
    magnitudes: Table<L::Narrow>,
    partial: Table<L::Narrow>,
    spare: Table<[L::Wide; 2]>,
}

/// The level's directions, and the decoded pairs of those in the latest group.
pub(crate) struct Group<L: Lanes> {
    directions: Vec<Direction>,
    bits: Box<[[L::Mask; 256]; GROUP]>,
}

impl<L: Lanes, A: Aggregation<L>> Level<L, A> {
    /// The level `depth` projections below the top, and all those inside it.
    pub fn new(lanes: L, cascade: &Cascade, depth: u32) -> Self {
        let n = cascade.code.n() >> depth;
        let zero = lanes.splat(0);
        let innermost = cascade.code.r() - depth == 2;
        let bits = Box::new([[lanes.negative(zero); 256]; GROUP]);
        Self {
            lanes,
            n,
            width: cascade.quant.width(),
            aggregation: A::new(lanes, n),
            values: table(zero),
            signs: table(lanes.negative(zero)),
            group: Group { directions: A::directions(n), bits },
            cancel: Cancel::default(),
            inner: (!innermost).then(|| Box::new(Self::new(lanes, cascade, depth + 1))),
            magnitudes: table(zero),
            partial: table(zero),
            spare: table([lanes.splat_wide(0); 2]),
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
                A::vote(self, counts);
            },
        )
    }

    /// Projects along `size` directions from number `first`, and decodes each.
    #[inline(always)]
    pub fn decode_group(&mut self, first: usize, size: usize, counts: &[usize]) {
        let (lanes, length) = (self.lanes, self.n / 2);
        let (signs, magnitudes) = (&*self.signs, &*self.magnitudes);
        let Group { directions, bits } = &mut self.group;
        for (direction, bits) in directions[first..first + size].iter().zip(bits.iter_mut()) {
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
                if self.cancel.is_requested() {
                    return;
                }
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
            let partial = &self.partial[..length];
            first_order::finish(lanes, partial, length / in_bytes, &mut *self.spare, bits);
        }
    }
}

impl<L: Lanes> Group<L> {
    /// For group `number`, once decoded: from a position to each direction's vote for it.
    #[inline(always)]
    pub fn votes<const SIZE: usize>(
        &self,
        lanes: L,
        values: &[L::Narrow; 256],
        number: usize,
    ) -> impl Fn(u8) -> [L::Narrow; SIZE] {
        let (directions, bits) = (&self.directions.as_chunks::<SIZE>().0[number], &*self.bits);
        identity(
            #[inline(always)]
            move |z: u8| {
                let mut votes = [lanes.splat(0); SIZE];
                for (k, direction) in directions.iter().enumerate() {
                    let bit = bits[k][usize::from(direction.pair_of_position[usize::from(z)])];
                    votes[k] = lanes.negate_if(bit, values[usize::from(z ^ direction.offset)]);
                }
                votes
            },
        )
    }
}
