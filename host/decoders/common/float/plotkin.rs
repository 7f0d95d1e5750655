//! The recursive Plotkin decoder, with another frame or permutation in each lane.

use super::vector::{LANES, Vector, combine, decode_first_order, min_sum, times_sign};

/// Decodes (u, u + v) in place, v first: LLRs in, ±1 out.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub(crate) fn plotkin(values: &mut [Vector], r: u32, scratch: &mut [Vector]) {
    if r == 1 {
        return decode_first_order(values);
    }
    if values.len() == 1 << r {
        return values.iter_mut().for_each(|it| *it = combine(&[1.0; LANES], it, times_sign));
    }
    let (low, high) = values.split_at_mut(values.len() / 2);
    let (v, scratch) = scratch.split_at_mut(low.len());
    for j in 0..low.len() {
        v[j] = combine(&low[j], &high[j], min_sum);
    }
    plotkin(v, r - 1, scratch);
    for j in 0..low.len() {
        low[j] = combine(&low[j], &combine(&high[j], &v[j], times_sign), |a, b| a + b);
    }
    plotkin(low, r, scratch);
    for j in 0..low.len() {
        high[j] = combine(&low[j], &v[j], times_sign);
    }
}
