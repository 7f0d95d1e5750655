//! Vectors of correlations, with a frame in each lane: of 16 bits where those are enough, else of 32.

use std::array::from_fn;

use crate::common::hadamard;
use crate::common::simd::{Lanes, inlined};

pub(super) trait Sums: Copy + Send + 'static {
    const LANES: usize;
    /// Below every correlation.
    const LOWEST: i32;
    type Value: Copy + Default + Into<i32> + Send;
    type Vector: Copy + Send;

    /// Runs `work` with the instruction set enabled. `work` must be inlined to benefit.
    fn enter<T>(self, work: impl FnOnce() -> T) -> T;
    /// `value` must fit.
    fn value(value: i32) -> Self::Value;
    /// Takes the first `LANES` of `values`.
    fn load(self, values: &[Self::Value]) -> Self::Vector;
    fn store(self, a: Self::Vector, values: &mut [Self::Value]);
    fn splat(self, value: i32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn abs(self, a: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `yes` where a > b, else `no`.
    fn if_greater(
        self,
        a: Self::Vector,
        b: Self::Vector,
        yes: Self::Vector,
        no: Self::Vector,
    ) -> Self::Vector;

    #[inline(always)]
    fn transform(self, values: &mut [Self::Vector]) {
        hadamard(
            values,
            #[inline(always)]
            |a, b| (self.add(a, b), self.sub(a, b)),
        );
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sums16<L>(pub L);

impl<L: Lanes> Sums for Sums16<L> {
    const LANES: usize = L::COUNT / 2;
    const LOWEST: i32 = i16::MIN as i32;
    type Value = i16;
    type Vector = L::Wide;

    inlined! {
        fn enter<T>(self, work: impl FnOnce() -> T) -> T = self.0.enter(work);
        fn value(value: i32) -> i16 = value as i16;
        fn load(self, values: &[i16]) -> L::Wide = self.0.load_wide(values);
        fn store(self, a: L::Wide, values: &mut [i16]) -> () = self.0.store_wide(a, values);
        fn splat(self, value: i32) -> L::Wide = self.0.splat_wide(value as i16);
        fn add(self, a: L::Wide, b: L::Wide) -> L::Wide = self.0.add_wide(a, b);
        fn sub(self, a: L::Wide, b: L::Wide) -> L::Wide = self.0.sub_wide(a, b);
        fn abs(self, a: L::Wide) -> L::Wide = self.0.abs_wide(a);
        fn max(self, a: L::Wide, b: L::Wide) -> L::Wide = self.0.max_wide(a, b);
        fn if_greater(self, a: L::Wide, b: L::Wide, yes: L::Wide, no: L::Wide) -> L::Wide =
            self.0.if_greater(a, b, yes, no);
    }
}

/// Plain arrays, which the compiler turns into the vectors of the instruction set that is enabled.
#[derive(Clone, Copy)]
pub(super) struct Sums32<L>(pub L);

type Eight = [i32; 8];

impl<L: Lanes> Sums for Sums32<L> {
    const LANES: usize = 8;
    const LOWEST: i32 = i32::MIN;
    type Value = i32;
    type Vector = Eight;

    inlined! {
        fn enter<T>(self, work: impl FnOnce() -> T) -> T = self.0.enter(work);
        fn value(value: i32) -> i32 = value;
        fn load(self, values: &[i32]) -> Eight = from_fn(|lane| values[..8][lane]);
        fn store(self, a: Eight, values: &mut [i32]) -> () = values[..8].copy_from_slice(&a);
        fn splat(self, value: i32) -> Eight = [value; 8];
        fn add(self, a: Eight, b: Eight) -> Eight = from_fn(|lane| a[lane] + b[lane]);
        fn sub(self, a: Eight, b: Eight) -> Eight = from_fn(|lane| a[lane] - b[lane]);
        fn abs(self, a: Eight) -> Eight = from_fn(|lane| a[lane].abs());
        fn max(self, a: Eight, b: Eight) -> Eight = from_fn(|lane| a[lane].max(b[lane]));
        fn if_greater(self, a: Eight, b: Eight, yes: Eight, no: Eight) -> Eight =
            from_fn(|lane| if a[lane] > b[lane] { yes[lane] } else { no[lane] });
    }
}
