//! One candidate, across lanes of 16 bits. A decoded bit is 0 or -1, so it can negate a value.

use crate::common::simd::Lanes;
use crate::common::simd::first_order::{Peak, RADIX, butterflies};

/// Decodes `values` at order `r` in place, from LLRs to bits, and returns the word's correlation.
/// `scratch` must be as long as `values`. `sums` says that a value may be beyond `max`.
pub(super) fn decode<L: Lanes>(
    lanes: L,
    values: &mut [L::Wide],
    sums: bool,
    r: u32,
    max: L::Wide,
    scratch: &mut [L::Wide],
) -> L::Wide {
    lanes.enter(
        #[inline(always)]
        || {
            if r == 1 {
                return first_order(lanes, values);
            }
            if values.len() == 2 << r {
                return parity(lanes, values);
            }
            let zero = lanes.splat_wide(0);
            let (lower, upper) = values.split_at_mut(values.len() / 2);
            let (v, scratch) = scratch.split_at_mut(lower.len());
            for ((v, &a), &b) in v.iter_mut().zip(&*lower).zip(&*upper) {
                // The smaller magnitude, with the product of the signs.
                let (lesser, greater) = (lanes.min_wide(a, b), lanes.max_wide(a, b));
                *v = lanes.max_wide(lesser, lanes.sub_wide(zero, greater));
                if sums {
                    *v = lanes.max_wide(lanes.min_wide(*v, max), lanes.sub_wide(zero, max));
                }
            }
            decode(lanes, v, false, r - 1, max, scratch);
            for ((&v, a), &b) in v.iter().zip(&mut *lower).zip(&*upper) {
                *a = lanes.add_wide(*a, negate_if(lanes, v, b));
            }
            let score = decode(lanes, lower, true, r, max, scratch);
            for ((&v, &u), sum) in v.iter().zip(&*lower).zip(upper) {
                *sum = lanes.xor_wide(u, v);
            }
            score
        },
    )
}

#[inline(always)]
pub(super) fn sign<L: Lanes>(lanes: L, value: L::Wide) -> L::Wide {
    lanes.shift_right_wide(value, 15)
}

#[inline(always)]
fn negate_if<L: Lanes>(lanes: L, bit: L::Wide, value: L::Wide) -> L::Wide {
    lanes.sub_wide(lanes.xor_wide(value, bit), bit)
}

/// At least `RADIX` values. The last stages of the transform are done on the way to the argmax.
#[inline(always)]
fn first_order<L: Lanes>(lanes: L, values: &mut [L::Wide]) -> L::Wide {
    let mut block = values.len();
    while block > RADIX {
        let size = RADIX.min(block / RADIX);
        for part in values.chunks_exact_mut(block) {
            match size {
                2 => upper_stages::<L, 2>(lanes, part),
                4 => upper_stages::<L, 4>(lanes, part),
                _ => upper_stages::<L, RADIX>(lanes, part),
            }
        }
        block /= size;
    }
    let mut peak = Peak::new(lanes);
    for (number, &eight) in values.as_chunks::<RADIX>().0.iter().enumerate() {
        peak.offer(lanes, eight, number * RADIX);
    }

    values[0] = sign(lanes, peak.value);
    for stage in 0..values.len().ilog2() {
        let flip = lanes.shift_right_wide(lanes.shift_left_wide(peak.index, 15 - stage), 15);
        let (known, rest) = values.split_at_mut(1 << stage);
        for (bit, &earlier) in rest.iter_mut().zip(&*known) {
            *bit = lanes.xor_wide(earlier, flip);
        }
    }
    peak.magnitude
}

/// Transforms of `SIZE` values, spread evenly over `values`.
#[inline(always)]
fn upper_stages<L: Lanes, const SIZE: usize>(lanes: L, values: &mut [L::Wide]) {
    let stride = values.len() / SIZE;
    for start in 0..stride {
        let mut some: [L::Wide; SIZE] = std::array::from_fn(|step| values[start + step * stride]);
        butterflies!(some, lanes.add_wide, sub_wide);
        for (step, value) in some.into_iter().enumerate() {
            values[start + step * stride] = value;
        }
    }
}

#[inline(always)]
fn parity<L: Lanes>(lanes: L, values: &mut [L::Wide]) -> L::Wide {
    let zero = lanes.splat_wide(0);
    let (mut signs, mut sum, mut least) = (zero, zero, lanes.splat_wide(i16::MAX));
    for &value in &*values {
        signs = lanes.xor_wide(signs, value);
        sum = lanes.add_wide(sum, lanes.abs_wide(value));
        least = lanes.min_wide(least, lanes.abs_wide(value));
    }
    let odd = sign(lanes, signs);
    let mut unflipped = odd;
    for value in values {
        let flip = lanes.if_greater(lanes.abs_wide(*value), least, zero, unflipped);
        unflipped = lanes.xor_wide(unflipped, flip);
        *value = lanes.xor_wide(sign(lanes, *value), flip);
    }
    lanes.sub_wide(sum, lanes.if_greater(zero, odd, lanes.add_wide(least, least), zero))
}
