//! Self-corrected min-sum (Savin, 2008), scaled by 7/8, in 16 bits.
//!
//! A check tells each column the least magnitude among its other inputs. That overrates weak inputs,
//! and most of all those that waver, so an input whose sign has just changed counts as 0. The
//! result is close to sum-product, and does not depend on the scale of the LLRs.

use std::ops::Range;

use super::CheckRule;
use super::fast::LaneRule;
use crate::common::simd::{Lanes, MOST_WIDE_LANES};
use crate::interface::Frames;
use codes::{Quant, SparseMatrix};

/// The first beliefs have at most this magnitude, and messages at most eight times as much.
const STRONGEST: i16 = 512;
/// Floats are scaled so that the geometric mean of their magnitudes is this.
const USUAL_FLOAT: f32 = 64.0;

#[derive(Clone)]
pub(super) struct MinSum {
    /// Brings a quantised value to the range of the beliefs.
    factor: i16,
    /// Of a message, so that no column's sum overflows.
    limit: i16,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Edge<T> {
    /// What the check last took from the column, and what it said to it.
    input: T,
    message: T,
}

impl MinSum {
    pub fn new(quant: Option<Quant>, heaviest_column: usize) -> Self {
        let room = (i16::MAX - STRONGEST) as usize / heaviest_column.max(1);
        Self {
            factor: quant.map_or(1, |quant| STRONGEST / (i16::from(quant.max()) + 1)),
            limit: room.min(8 * STRONGEST as usize) as i16,
        }
    }
}

impl CheckRule for MinSum {
    type Belief = i16;
    type Edge = Edge<i16>;
    const UNKNOWN: i16 = 0;

    #[inline(always)]
    fn beliefs(&self, frames: &Frames, values: Range<usize>) -> Vec<i16> {
        match frames {
            Frames::Quantised(all) => {
                all[values].iter().map(|&it| i16::from(it) * self.factor).collect()
            }
            Frames::Llrs(all) => {
                // A float's bits are nearly its logarithm, and a few known bits hardly move their mean.
                let sizes =
                    all[values.clone()].iter().map(|llr| llr.abs()).filter(|it| it.is_normal());
                let (sum, count) = sizes
                    .fold((0, 0), |(sum, count), it| (sum + u64::from(it.to_bits()), count + 1));
                let mean = sum.checked_div(count).map_or(1.0, |bits| f32::from_bits(bits as u32));
                let belief = |llr: &f32| {
                    ((llr / mean * USUAL_FLOAT).round() as i16).clamp(-STRONGEST, STRONGEST)
                };
                all[values].iter().map(belief).collect()
            }
        }
    }

    #[inline(always)]
    fn is_one(belief: i16) -> bool {
        belief < 0
    }

    fn update(&self, check: &[u32], beliefs: &mut [i16], edges: &mut [Edge<i16>]) {
        for (&column, edge) in check.iter().zip(&mut *edges) {
            let belief = &mut beliefs[column as usize];
            *belief -= edge.message;
            edge.input = if belief.signum() * edge.input.signum() < 0 { 0 } else { *belief };
        }
        for (index, &column) in check.iter().enumerate() {
            let others = edges.iter().enumerate().filter(|&(other, _)| other != index);
            let least = others.clone().map(|(_, it)| it.input.abs()).fold(self.limit, i16::min);
            let is_negative = others.filter(|(_, it)| it.input < 0).count() % 2 == 1;
            let message = (least - least / 8) * if is_negative { -1 } else { 1 };
            edges[index].message = message;
            beliefs[column as usize] += message;
        }
    }

    fn in_lanes<L: Lanes>(&self, lanes: L) -> impl LaneRule<Rule = Self> + use<L> {
        InLanes { lanes, limit: self.limit, edges: Vec::new() }
    }
}

struct InLanes<L: Lanes> {
    lanes: L,
    limit: i16,
    edges: Vec<Edge<L::Wide>>,
}

impl<L: Lanes> LaneRule for InLanes<L> {
    type Rule = MinSum;
    const LANES: usize = L::COUNT / 2;

    #[inline(always)]
    fn iterate(&mut self, checks: &SparseMatrix, beliefs: &mut [i16], fresh: u32) {
        let (lanes, zero) = (self.lanes, self.lanes.splat_wide(0));
        if self.edges.is_empty() {
            self.edges = vec![Edge { input: zero, message: zero }; checks.ones()];
        }
        let kept: [i16; MOST_WIDE_LANES] =
            std::array::from_fn(|lane| i16::from(fresh >> lane & 1 == 0));
        let kept = lanes.load_wide(&kept);
        let (limit, minus_kept) = (lanes.splat_wide(self.limit), lanes.sub_wide(zero, kept));
        let mut rest = &mut self.edges[..];
        for check in checks.rows() {
            let edges = rest.split_off_mut(..check.len()).unwrap_or_default();
            let (mut least, mut second, mut signs) = (limit, limit, zero);
            for (&column, edge) in check.iter().zip(&mut *edges) {
                let place = &mut beliefs[column as usize * Self::LANES..][..Self::LANES];
                let belief =
                    lanes.sub_wide(lanes.load_wide(place), lanes.multiply_wide(edge.message, kept));
                lanes.store_wide(belief, place);
                let last_sign = lanes.max_wide(lanes.min_wide(edge.input, kept), minus_kept);
                edge.input =
                    lanes.if_greater(zero, lanes.multiply_wide(belief, last_sign), zero, belief);
                let size = lanes.abs_wide(edge.input);
                second = lanes.min_wide(second, lanes.max_wide(least, size));
                least = lanes.min_wide(least, size);
                signs = lanes.xor_wide(signs, edge.input);
            }
            let to_others = lanes.sub_wide(least, lanes.shift_right_wide(least, 3));
            let to_weakest = lanes.sub_wide(second, lanes.shift_right_wide(second, 3));
            for (&column, edge) in check.iter().zip(edges) {
                let size =
                    lanes.if_greater(lanes.abs_wide(edge.input), least, to_others, to_weakest);
                let negative = lanes.shift_right_wide(lanes.xor_wide(signs, edge.input), 15);
                edge.message = lanes.sub_wide(lanes.xor_wide(size, negative), negative);
                let place = &mut beliefs[column as usize * Self::LANES..][..Self::LANES];
                lanes.store_wide(lanes.add_wide(lanes.load_wide(place), edge.message), place);
            }
        }
    }

    #[inline(always)]
    fn unsatisfied(&self, checks: &SparseMatrix, beliefs: &[i16]) -> u32 {
        let (lanes, zero) = (self.lanes, self.lanes.splat_wide(0));
        let mut failing = zero;
        for check in checks.rows() {
            let mut signs = zero;
            for &column in check {
                let place = &beliefs[column as usize * Self::LANES..][..Self::LANES];
                signs = lanes.xor_wide(signs, lanes.load_wide(place));
            }
            failing = lanes.or_wide(failing, signs);
        }
        let mut all = [0; MOST_WIDE_LANES];
        lanes.store_wide(failing, &mut all);
        all.iter().rfold(0, |set, &signs| set << 1 | u32::from(signs < 0))
    }
}
