//! Lanes of 128 bits for any CPU. The `wide` crate makes them SSE2, NEON or plain arrays.

use bytemuck::cast;
use wide::{i8x16, i16x8, u8x16};

use super::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Portable;

#[inline(always)]
fn paired(a: i8x16) -> i16x8 {
    cast(a)
}

impl Lanes for Portable {
    const COUNT: usize = 16;
    type Narrow = i8x16;
    type Wide = i16x8;
    /// 0 or -1 in each byte.
    type Mask = i8x16;

    inlined! {
        fn enter<T>(self, work: impl FnOnce() -> T) -> T = work();
        fn load(self, bytes: &[i8]) -> i8x16 = i8x16::from_array(std::array::from_fn(|lane| bytes[lane]));
        fn store(self, a: i8x16, bytes: &mut [i8]) -> () = bytes[..16].copy_from_slice(&a.to_array());
        fn splat(self, value: i8) -> i8x16 = i8x16::splat(value);
        fn add(self, a: i8x16, b: i8x16) -> i8x16 = a + b;
        fn sub(self, a: i8x16, b: i8x16) -> i8x16 = a - b;
        fn min_unsigned(self, a: i8x16, b: i8x16) -> i8x16 = cast(cast::<_, u8x16>(a).min(cast(b)));
        fn mean_to_odd(self, a: i8x16, b: i8x16) -> i8x16 = {
            let half_difference = cast::<_, i8x16>(paired(a ^ b) >> 1) & i8x16::splat(0x7f);
            ((a & b) + half_difference) | ((a ^ b) & i8x16::splat(1))
        };
        fn negative(self, a: i8x16) -> i8x16 = a.simd_lt(i8x16::splat(0));
        fn negate_if(self, mask: i8x16, a: i8x16) -> i8x16 = (a ^ mask) - mask;
        fn differ(self, a: i8x16, b: i8x16) -> i8x16 = a ^ b;
        fn widen(self, a: i8x16) -> [i16x8; 2] = [paired(a) << 8 >> 8, paired(a) >> 8];
        fn narrow(self, halves: [i16x8; 2]) -> i8x16 = cast::<i16x8, _>(halves[0] & i16x8::splat(0xff) | halves[1] << 8);
        fn load_wide(self, values: &[i16]) -> i16x8 = i16x8::from_array(std::array::from_fn(|lane| values[lane]));
        fn store_wide(self, a: i16x8, values: &mut [i16]) -> () = values[..8].copy_from_slice(&a.to_array());
        fn splat_wide(self, value: i16) -> i16x8 = i16x8::splat(value);
        fn add_wide(self, a: i16x8, b: i16x8) -> i16x8 = a + b;
        fn sub_wide(self, a: i16x8, b: i16x8) -> i16x8 = a - b;
        fn multiply_wide(self, a: i16x8, b: i16x8) -> i16x8 = a * b;
        fn abs_wide(self, a: i16x8) -> i16x8 = a.abs();
        fn min_wide(self, a: i16x8, b: i16x8) -> i16x8 = a.min(b);
        fn max_wide(self, a: i16x8, b: i16x8) -> i16x8 = a.max(b);
        fn or_wide(self, a: i16x8, b: i16x8) -> i16x8 = a | b;
        fn xor_wide(self, a: i16x8, b: i16x8) -> i16x8 = a ^ b;
        fn shift_left_wide(self, a: i16x8, bits: u32) -> i16x8 = a << bits;
        fn shift_right_wide(self, a: i16x8, bits: u32) -> i16x8 = a >> bits;
        fn if_greater(self, a: i16x8, b: i16x8, yes: i16x8, no: i16x8) -> i16x8 = no ^ (yes ^ no) & a.simd_gt(b);
    }
}
