//! The search among the thresholds, in AVX-512.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

/// A step of the search can choose among 32 thresholds, which the sixth step needs.
const MOST_STEPS: usize = 6;

/// A value is proof that the CPU has the instructions.
pub(super) struct Sampler {
    /// For each step of the binary search, its threshold after each outcome of the steps before.
    steps: Vec<[u32; 32]>,
}

impl Sampler {
    /// `None` where the CPU or the number of thresholds does not suit it.
    pub fn new(thresholds: &[u32]) -> Option<Self> {
        let width = (thresholds.len() + 2).ilog2() as usize;
        let suits = (3..=MOST_STEPS).contains(&width);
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

    pub fn sample(&self, uniforms: &[[u32; 64]], values: &mut [[i8; 64]]) {
        // Safety: `new` found the instructions.
        unsafe { self.search(uniforms, values) }
    }

    /// Each operation waits for the one before, so four vectors go through them side by side.
    #[target_feature(enable = "avx512bw,avx512vl")]
    fn search(&self, uniforms: &[[u32; 64]], values: &mut [[i8; 64]]) {
        let middle_entry = _mm_set1_epi8(1 << (self.steps.len() - 1));
        // Seen as a constant, this turns one masked addition into three slower instructions.
        let one = std::hint::black_box(_mm512_set1_epi32(1));
        for (uniforms, values) in uniforms.iter().zip(values) {
            let uniforms: [__m512i; 4] = bytemuck::cast(*uniforms);
            let mut found = [_mm512_setzero_si512(); 4];
            for &step in &self.steps {
                let [low, high]: [__m512i; 2] = bytemuck::cast(step);
                for (found, uniform) in found.iter_mut().zip(uniforms) {
                    let threshold = _mm512_permutex2var_epi32(low, *found, high);
                    let doubled = _mm512_add_epi32(*found, *found);
                    let reached = _mm512_cmpge_epu32_mask(uniform, threshold);
                    *found = _mm512_mask_add_epi32(doubled, reached, doubled, one);
                }
            }
            for (sixteen, found) in values.as_chunks_mut::<16>().0.iter_mut().zip(found) {
                *sixteen = bytemuck::cast(_mm_sub_epi8(_mm512_cvtepi32_epi8(found), middle_entry));
            }
        }
    }
}
