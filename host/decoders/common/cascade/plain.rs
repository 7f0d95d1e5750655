//! The steps of an iteration as docs/algorithm.md states them, one frame at a time.

use crate::common::hadamard;

pub(crate) type Pair = (usize, usize);

/// A frame's codes, with the most negative one saturated.
pub(crate) fn enter(frame: &[i8], max: i32) -> Vec<i32> {
    frame.iter().map(|&code| i32::from(code).clamp(-max, max)).collect()
}

/// Pair j is (a, a ^ direction), where a is j with a 0 inserted at the direction's top bit.
pub(crate) fn pairs(n: usize, direction: usize) -> Vec<Pair> {
    let below = (1 << direction.ilog2()) - 1;
    (0..n / 2).map(|j| (j & !below) << 1 | j & below).map(|a| (a, a ^ direction)).collect()
}

pub(crate) fn project(llrs: &[i32], pairs: &[Pair]) -> Vec<i32> {
    let min_sum = |a: i32, b: i32| negate_if((a < 0) != (b < 0), a.abs().min(b.abs()));
    pairs.iter().map(|&(a, b)| min_sum(llrs[a], llrs[b])).collect()
}

pub(crate) fn decode_first_order(projected: &[i32]) -> Vec<bool> {
    let mut spectrum = projected.to_vec();
    hadamard(&mut spectrum, |a, b| (a + b, a - b));
    let larger = |best: usize, next: usize| {
        if spectrum[next].abs() > spectrum[best].abs() { next } else { best }
    };
    let beta = (0..spectrum.len()).fold(0, larger);
    (0..spectrum.len())
        .map(|j| ((beta & j).count_ones() % 2 == 1) != (spectrum[beta] < 0))
        .collect()
}

pub(crate) fn pre_aggregate(llrs: &[i32], pairs: &[Pair], bits: &[bool]) -> Vec<i32> {
    let mut vote = vec![0; llrs.len()];
    for (&(a, b), &bit) in pairs.iter().zip(bits) {
        vote[a] = negate_if(bit, llrs[b]);
        vote[b] = negate_if(bit, llrs[a]);
    }
    vote
}

pub(crate) fn hard_decisions(llrs: &[i32]) -> Vec<bool> {
    llrs.iter().map(|&llr| llr < 0).collect()
}

pub(crate) fn negate_if(condition: bool, value: i32) -> i32 {
    if condition { -value } else { value }
}
