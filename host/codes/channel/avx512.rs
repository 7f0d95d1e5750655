//! A frame's quantised values in AVX-512: Threefry, the search among the thresholds and the signs, all in
//! registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::threefry::{ROTATIONS, ROUNDS, key_schedule};
use crate::Word;

/// Sixteen blocks give this many values.
pub(super) const VALUES_AT_ONCE: usize = 32;
/// A step of the search can choose among 32 thresholds, which the sixth step needs.
const MOST_STEPS: usize = 6;

/// A value is proof that the CPU has the instructions.
pub(super) struct Sampler {
    /// For each step of the binary search, its threshold after each outcome of the steps before.
    steps: Vec<[u32; 32]>,
}

impl Sampler {
    /// `None` where the CPU, the frame's length or the number of thresholds does not suit it.
    pub fn new(n: usize, thresholds: &[u32]) -> Option<Self> {
        let width = (thresholds.len() + 2).ilog2() as usize;
        let suits = n > VALUES_AT_ONCE / 2 && (3..=MOST_STEPS).contains(&width);
        let able = is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vl");
        // Value v is entry v + 2^(W-1). Every word reaches entry 1, which has no threshold.
        let of_entry =
            |entry: usize| entry.checked_sub(2).and_then(|at| thresholds.get(at)).copied();
        let step = |step: usize| {
            std::array::from_fn(|found| {
                of_entry((2 * found + 1) << (width - 1 - step)).unwrap_or(0)
            })
        };
        (suits && able).then(|| Self { steps: (0..width).map(step).collect() })
    }

    /// Fills 32, 64, 128 or 256 values from consecutive counters, which must share their high half.
    pub fn fill(&self, key: u64, first_counter: u64, sent: Word, llrs: &mut [i8]) {
        // Safety: `new` found the instructions.
        unsafe {
            match llrs.len() / VALUES_AT_ONCE {
                1 => self.fill_in_groups::<1>(key, first_counter, sent, llrs),
                2 => self.fill_in_groups::<2>(key, first_counter, sent, llrs),
                _ => self.fill_in_groups::<4>(key, first_counter, sent, llrs),
            }
        }
    }

    /// Each operation waits for the one before, so `GROUP` vectors go through them side by side.
    #[target_feature(enable = "avx512bw,avx512vl")]
    fn fill_in_groups<const GROUP: usize>(
        &self,
        key: u64,
        first_counter: u64,
        sent: Word,
        llrs: &mut [i8],
    ) {
        let numbers = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        let middle_entry = _mm256_set1_epi8(1 << (self.steps.len() - 1));
        let groups = llrs.as_chunks_mut::<VALUES_AT_ONCE>().0.as_chunks_mut::<GROUP>().0;
        for (first, group) in (0..).step_by(GROUP).zip(groups) {
            let mut blocks = [[splat((first_counter >> 32) as u32); 2]; GROUP];
            for (index, [low, _]) in (first..).zip(&mut blocks) {
                *low = _mm512_add_epi32(numbers, splat(first_counter as u32 + 16 * index as u32));
            }
            threefry(key, &mut blocks);
            for ((index, llrs), [even, odd]) in (first..).zip(group).zip(self.entries(&blocks)) {
                let entries =
                    _mm512_cvtepi32_epi16(_mm512_or_si512(even, _mm512_slli_epi32::<8>(odd)));
                let for_zeros = _mm256_sub_epi8(entries, middle_entry);
                let ones = (sent.0[index / 2] >> (index % 2 * VALUES_AT_ONCE)) as u32;
                let signed =
                    _mm256_mask_sub_epi8(for_zeros, ones, _mm256_setzero_si256(), for_zeros);
                // Safety: `llrs` is as long as the vector.
                unsafe { _mm256_storeu_si256(llrs.as_mut_ptr().cast(), signed) };
            }
        }
    }

    #[inline]
    #[target_feature(enable = "avx512bw")]
    fn entries<const GROUP: usize>(
        &self,
        uniforms: &[[__m512i; 2]; GROUP],
    ) -> [[__m512i; 2]; GROUP] {
        let mut found = [[_mm512_setzero_si512(); 2]; GROUP];
        // Seen as a constant, this turns one masked addition into three slower instructions.
        let one = std::hint::black_box(splat(1));
        for step in &self.steps {
            // Safety: a step is as long as two vectors.
            let (low, high) = unsafe {
                (
                    _mm512_loadu_epi32(step.as_ptr().cast()),
                    _mm512_loadu_epi32(step[16..].as_ptr().cast()),
                )
            };
            for (found, &uniform) in
                found.as_flattened_mut().iter_mut().zip(uniforms.as_flattened())
            {
                let reached =
                    _mm512_cmpge_epu32_mask(uniform, _mm512_permutex2var_epi32(low, *found, high));
                let doubled = _mm512_add_epi32(*found, *found);
                *found = _mm512_mask_add_epi32(doubled, reached, doubled, one);
            }
        }
        found
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(value: u32) -> __m512i {
    _mm512_set1_epi32(value as i32)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn threefry<const GROUP: usize>(key: u64, blocks: &mut [[__m512i; 2]; GROUP]) {
    let keys: [[u32; 2]; ROUNDS.div_ceil(4)] = std::array::from_fn(|at| key_schedule(key, at));
    for (first, [for_a, for_b]) in (0..).step_by(4).zip(keys) {
        for [a, b] in &mut *blocks {
            (*a, *b) = (_mm512_add_epi32(*a, splat(for_a)), _mm512_add_epi32(*b, splat(for_b)));
        }
        for round in first..ROUNDS.min(first + 4) {
            for [a, b] in &mut *blocks {
                *a = _mm512_add_epi32(*a, *b);
                *b = _mm512_xor_si512(_mm512_rolv_epi32(*b, splat(ROTATIONS[round % 8])), *a);
            }
        }
    }
}
