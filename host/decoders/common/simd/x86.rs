//! Lanes in AVX2 and AVX-512.
//!
//! Safety: the only way to get an `Avx2` or an `Avx512` is `detect`, so every method runs on a
//! CPU that has its instructions. Loads and stores slice their memory to a whole vector first.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::Lanes;

macro_rules! intrinsics {
    ($($name:ident $(<$generic:ident>)? ($($argument:ident: $kind:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name $(<$generic>)? (self, $($argument: $kind),*) -> $result {
            unsafe { $body }
        }
    )*};
}

macro_rules! instruction_set {
    ($name:ident, $feature:tt) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        impl $name {
            pub fn detect() -> Option<Self> {
                is_x86_feature_detected!($feature).then_some(Self(()))
            }

            #[target_feature(enable = $feature)]
            fn enabled<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
        }
    };
}

instruction_set!(Avx2, "avx2");
instruction_set!(Avx512, "avx512bw");

impl Lanes for Avx2 {
    const COUNT: usize = 32;
    type Narrow = __m256i;
    type Wide = __m256i;
    /// 0 or -1 in each byte.
    type Mask = __m256i;

    intrinsics! {
        enter<T>(work: impl FnOnce() -> T) -> T = Self::enabled(work);
        load(bytes: &[i8]) -> __m256i = _mm256_loadu_si256(bytes[..32].as_ptr().cast());
        store(a: __m256i, bytes: &mut [i8]) -> () = _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), a);
        splat(value: i8) -> __m256i = _mm256_set1_epi8(value);
        add(a: __m256i, b: __m256i) -> __m256i = _mm256_add_epi8(a, b);
        sub(a: __m256i, b: __m256i) -> __m256i = _mm256_sub_epi8(a, b);
        min_unsigned(a: __m256i, b: __m256i) -> __m256i = _mm256_min_epu8(a, b);
        mean_to_odd(a: __m256i, b: __m256i) -> __m256i = {
            let odd = _mm256_and_si256(_mm256_xor_si256(a, b), _mm256_set1_epi8(1));
            _mm256_or_si256(_mm256_sub_epi8(_mm256_avg_epu8(a, b), odd), odd)
        };
        negative(a: __m256i) -> __m256i = _mm256_cmpgt_epi8(_mm256_setzero_si256(), a);
        negate_if(mask: __m256i, a: __m256i) -> __m256i = _mm256_sub_epi8(_mm256_xor_si256(a, mask), mask);
        differ(a: __m256i, b: __m256i) -> __m256i = _mm256_xor_si256(a, b);
        widen(a: __m256i) -> [__m256i; 2] =
            [_mm256_maddubs_epi16(_mm256_set1_epi16(1), a), _mm256_srai_epi16::<8>(a)];
        narrow(halves: [__m256i; 2]) -> __m256i = _mm256_or_si256(
            _mm256_and_si256(halves[0], _mm256_set1_epi16(0xff)),
            _mm256_slli_epi16::<8>(halves[1]),
        );
        load_wide(values: &[i16]) -> __m256i = _mm256_loadu_si256(values[..16].as_ptr().cast());
        store_wide(a: __m256i, values: &mut [i16]) -> () = _mm256_storeu_si256(values[..16].as_mut_ptr().cast(), a);
        splat_wide(value: i16) -> __m256i = _mm256_set1_epi16(value);
        add_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_add_epi16(a, b);
        sub_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_sub_epi16(a, b);
        multiply_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_mullo_epi16(a, b);
        abs_wide(a: __m256i) -> __m256i = _mm256_abs_epi16(a);
        min_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_min_epi16(a, b);
        max_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_max_epi16(a, b);
        or_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_or_si256(a, b);
        xor_wide(a: __m256i, b: __m256i) -> __m256i = _mm256_xor_si256(a, b);
        shift_left_wide(a: __m256i, bits: u32) -> __m256i = _mm256_sll_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shift_right_wide(a: __m256i, bits: u32) -> __m256i = _mm256_sra_epi16(a, _mm_cvtsi32_si128(bits as i32));
        if_greater(a: __m256i, b: __m256i, yes: __m256i, no: __m256i) -> __m256i =
            _mm256_blendv_epi8(no, yes, _mm256_cmpgt_epi16(a, b));
    }
}

impl Lanes for Avx512 {
    const COUNT: usize = 64;
    type Narrow = __m512i;
    type Wide = __m512i;
    type Mask = __mmask64;

    inlined! {
        fn differ(self, a: __mmask64, b: __mmask64) -> __mmask64 = a ^ b;
    }

    intrinsics! {
        enter<T>(work: impl FnOnce() -> T) -> T = Self::enabled(work);
        load(bytes: &[i8]) -> __m512i = _mm512_loadu_si512(bytes[..64].as_ptr().cast());
        store(a: __m512i, bytes: &mut [i8]) -> () = _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), a);
        splat(value: i8) -> __m512i = _mm512_set1_epi8(value);
        add(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi8(a, b);
        sub(a: __m512i, b: __m512i) -> __m512i = _mm512_sub_epi8(a, b);
        min_unsigned(a: __m512i, b: __m512i) -> __m512i = _mm512_min_epu8(a, b);
        mean_to_odd(a: __m512i, b: __m512i) -> __m512i = {
            let odd = _mm512_and_si512(_mm512_xor_si512(a, b), _mm512_set1_epi8(1));
            _mm512_or_si512(_mm512_sub_epi8(_mm512_avg_epu8(a, b), odd), odd)
        };
        negative(a: __m512i) -> __mmask64 = _mm512_movepi8_mask(a);
        negate_if(mask: __mmask64, a: __m512i) -> __m512i = _mm512_mask_sub_epi8(a, mask, _mm512_setzero_si512(), a);
        widen(a: __m512i) -> [__m512i; 2] =
            [_mm512_maddubs_epi16(_mm512_set1_epi16(1), a), _mm512_srai_epi16::<8>(a)];
        narrow(halves: [__m512i; 2]) -> __m512i = _mm512_or_si512(
            _mm512_and_si512(halves[0], _mm512_set1_epi16(0xff)),
            _mm512_slli_epi16::<8>(halves[1]),
        );
        load_wide(values: &[i16]) -> __m512i = _mm512_loadu_si512(values[..32].as_ptr().cast());
        store_wide(a: __m512i, values: &mut [i16]) -> () = _mm512_storeu_si512(values[..32].as_mut_ptr().cast(), a);
        splat_wide(value: i16) -> __m512i = _mm512_set1_epi16(value);
        add_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_add_epi16(a, b);
        sub_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_sub_epi16(a, b);
        multiply_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_mullo_epi16(a, b);
        abs_wide(a: __m512i) -> __m512i = _mm512_abs_epi16(a);
        min_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_min_epi16(a, b);
        max_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_max_epi16(a, b);
        or_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_or_si512(a, b);
        xor_wide(a: __m512i, b: __m512i) -> __m512i = _mm512_xor_si512(a, b);
        shift_left_wide(a: __m512i, bits: u32) -> __m512i = _mm512_sll_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shift_right_wide(a: __m512i, bits: u32) -> __m512i = _mm512_sra_epi16(a, _mm_cvtsi32_si128(bits as i32));
        if_greater(a: __m512i, b: __m512i, yes: __m512i, no: __m512i) -> __m512i =
            _mm512_mask_blend_epi16(_mm512_cmpgt_epi16_mask(a, b), no, yes);
    }
}
