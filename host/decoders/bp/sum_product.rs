//! Sum-product, on the likelihood ratios e^LLR.
//!
//! There tanh(LLR/2) is (ratio − 1) / (ratio + 1). So the exact rule takes only the four operations of
//! arithmetic, which give the same bits on every CPU.

use std::ops::Range;

use super::CheckRule;
use super::fast::LaneRule;
use crate::common::float::vector::{LANES, Vector, combine, smaller};
use crate::common::simd::Lanes;
use crate::interface::Frames;
use codes::SparseMatrix;

/// A belief is kept within an LLR of ±69, and a message within ±16.6, so that both stay finite.
const SUREST_BELIEF: f32 = 1e30;
const SUREST_TANH: f32 = 1.0 - f32::EPSILON;

#[derive(Clone)]
pub(super) struct SumProduct;

#[derive(Clone, Copy)]
pub(super) struct Message(f32);

impl Default for Message {
    fn default() -> Self {
        Self(1.0)
    }
}

#[inline(always)]
fn within(value: f32, least: f32, most: f32) -> f32 {
    smaller(if value > least { value } else { least }, most)
}

#[inline(always)]
fn tanh_of(ratio: f32) -> f32 {
    (ratio - 1.0) / (ratio + 1.0)
}

/// From the products of the tanh of the inputs before one column, and of those after it.
#[inline(always)]
fn message(before: f32, after: f32) -> f32 {
    let tanh = within(before * after, -SUREST_TANH, SUREST_TANH);
    (1.0 + tanh) / (1.0 - tanh)
}

#[inline(always)]
fn joined(belief: f32, message: f32) -> f32 {
    within(belief * message, 1.0 / SUREST_BELIEF, SUREST_BELIEF)
}

impl CheckRule for SumProduct {
    type Belief = f32;
    type Edge = Message;
    const UNKNOWN: f32 = 1.0;

    #[inline(always)]
    fn beliefs(&self, frames: &Frames, values: Range<usize>) -> Vec<f32> {
        frames.llrs()[values].iter().map(|llr| joined(llr.exp(), 1.0)).collect()
    }

    #[inline(always)]
    fn is_one(belief: f32) -> bool {
        belief < 1.0
    }

    fn update(&self, check: &[u32], beliefs: &mut [f32], edges: &mut [Message]) {
        let mut inputs = Vec::new();
        for (&column, Message(last)) in check.iter().zip(&*edges) {
            beliefs[column as usize] /= last;
            inputs.push(tanh_of(beliefs[column as usize]));
        }
        for (index, (&column, edge)) in check.iter().zip(edges).enumerate() {
            let (before, after) = (inputs[..index].iter(), inputs[index + 1..].iter().rev());
            *edge = Message(message(before.product(), after.product()));
            beliefs[column as usize] = joined(beliefs[column as usize], edge.0);
        }
    }

    fn in_lanes<L: Lanes>(&self, _: L) -> impl LaneRule<Rule = Self> + use<L> {
        InLanes::default()
    }
}

#[derive(Default)]
struct InLanes {
    messages: Vec<Vector>,
    /// For each column of one check: the tanh of its input, and the product of those before it.
    inputs: Vec<[Vector; 2]>,
}

impl LaneRule for InLanes {
    type Rule = SumProduct;
    const LANES: usize = LANES;

    #[inline(always)]
    fn iterate(&mut self, checks: &SparseMatrix, beliefs: &mut [f32], fresh: u32) {
        if self.messages.is_empty() {
            self.messages = vec![[1.0; LANES]; checks.ones()];
            self.inputs =
                vec![[[1.0; LANES]; 2]; checks.rows().iter().map(Vec::len).max().unwrap_or(0)];
        }
        let is_fresh: Vector = std::array::from_fn(|lane| (fresh >> lane & 1) as f32);
        let (beliefs, mut rest) = (beliefs.as_chunks_mut::<LANES>().0, &mut self.messages[..]);
        for check in checks.rows() {
            let messages = rest.split_off_mut(..check.len()).unwrap_or_default();
            let mut product = [1.0; LANES];
            for ((&column, last), input) in check.iter().zip(&*messages).zip(&mut self.inputs) {
                let last = combine(
                    last,
                    &is_fresh,
                    |last, is_fresh| if is_fresh > 0.0 { 1.0 } else { last },
                );
                let belief =
                    combine(&beliefs[column as usize], &last, |belief, last| belief / last);
                beliefs[column as usize] = belief;
                *input = [combine(&belief, &belief, |ratio, _| tanh_of(ratio)), product];
                product = combine(&product, &input[0], |a, b| a * b);
            }
            let mut after = [1.0; LANES];
            for ((&column, new), [tanh, before]) in
                check.iter().zip(messages).zip(&self.inputs).rev()
            {
                *new = combine(before, &after, message);
                beliefs[column as usize] = combine(&beliefs[column as usize], new, joined);
                after = combine(&after, tanh, |a, b| a * b);
            }
        }
    }

    #[inline(always)]
    fn unsatisfied(&self, checks: &SparseMatrix, beliefs: &[f32]) -> u32 {
        let (beliefs, mut failing) = (beliefs.as_chunks::<LANES>().0, [1.0; LANES]);
        for check in checks.rows() {
            let mut sign = [1.0; LANES];
            for &column in check {
                let flip =
                    |sign: f32, belief| if SumProduct::is_one(belief) { -sign } else { sign };
                sign = combine(&sign, &beliefs[column as usize], flip);
            }
            failing = combine(&failing, &sign, smaller);
        }
        failing.iter().rfold(0, |set, &sign| set << 1 | u32::from(sign < 0.0))
    }
}
