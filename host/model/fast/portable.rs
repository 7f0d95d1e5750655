//! Lanes as plain arrays, which the compiler vectorises for whatever CPU it targets.

use std::array::from_fn;

use super::lanes::Lanes;

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Defines methods that apply one expression to each lane of their arguments.
macro_rules! lanewise {
    ($($name:ident($($argument:ident),*): $vector:ident = $lane:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: Self::$vector),*) -> Self::$vector {
            from_fn(|lane| {
                $(let $argument = $argument[lane];)*
                $lane
            })
        }
    )*};
}

impl Lanes for Portable {
    const COUNT: usize = 16;
    type Narrow = [i8; 16];
    type Wide = [i16; 8];
    /// 0 or -1.
    type Mask = [i8; 16];

    lanewise! {
        add(a, b): Narrow = a.wrapping_add(b);
        sub(a, b): Narrow = a.wrapping_sub(b);
        min_unsigned(a, b): Narrow = (a as u8).min(b as u8) as i8;
        mean_to_odd(a, b): Narrow = (a & b).wrapping_add(((a ^ b) as u8 >> 1) as i8) | (a ^ b) & 1;
        negative(a): Narrow = a >> 7;
        negate_if(mask, a): Narrow = (a ^ mask).wrapping_sub(mask);
        differ(a, b): Mask = a ^ b;
        add_wide(a, b): Wide = a.wrapping_add(b);
        sub_wide(a, b): Wide = a.wrapping_sub(b);
        abs_wide(a): Wide = a.wrapping_abs();
        min_wide(a, b): Wide = a.min(b);
        max_wide(a, b): Wide = a.max(b);
        if_greater(a, b, yes, no): Wide = no ^ (yes ^ no) & -i16::from(a > b);
    }

    #[inline(always)]
    fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn load(self, bytes: &[i8]) -> Self::Narrow {
        from_fn(|lane| bytes[lane])
    }

    #[inline(always)]
    fn store(self, a: Self::Narrow, bytes: &mut [i8]) {
        bytes[..Self::COUNT].copy_from_slice(&a);
    }

    #[inline(always)]
    fn splat(self, value: i8) -> Self::Narrow {
        [value; 16]
    }

    #[inline(always)]
    fn widen(self, a: Self::Narrow) -> [Self::Wide; 2] {
        [from_fn(|lane| a[lane].into()), from_fn(|lane| a[lane + 8].into())]
    }

    #[inline(always)]
    fn narrow(self, halves: [Self::Wide; 2]) -> Self::Narrow {
        from_fn(|lane| halves[lane / 8][lane % 8] as i8)
    }

    #[inline(always)]
    fn splat_wide(self, value: i16) -> Self::Wide {
        [value; 8]
    }

    #[inline(always)]
    fn shift_right_wide(self, a: Self::Wide, bits: u32) -> Self::Wide {
        a.map(|lane| lane >> bits)
    }
}
