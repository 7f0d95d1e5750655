//! The vector operations that the fast models are written in. Each lane is another frame.

/// Methods that are always inlined, each with an expression for a body.
macro_rules! inlined {
    ($(fn $name:ident $(<$generic:ident>)? ($($argument:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name $(<$generic>)? ($($argument)*) -> $result {
            $body
        }
    )*};
}

pub(crate) use inlined;

pub(crate) mod first_order;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use super::Models;
use crate::interface::{Engine, ModelPath};

/// Lanes of 16 bits in the widest instruction set.
pub(crate) const MOST_WIDE_LANES: usize = 32;

/// A plain model that has a fast twin, which is written for any instruction set.
pub(crate) trait Vectorised: Engine + Clone + Sync + 'static {
    fn fast<L: Lanes>(&self, lanes: L) -> Box<dyn Engine>;

    /// Itself, and its twin on each vector path that this CPU can run.
    fn models(self) -> Models {
        Box::new(move |path| match path {
            #[cfg(target_arch = "x86_64")]
            ModelPath::Avx512 => Some(self.fast(x86::Avx512::detect()?)),
            #[cfg(target_arch = "x86_64")]
            ModelPath::Avx2 => Some(self.fast(x86::Avx2::detect()?)),
            ModelPath::Portable => Some(self.fast(portable::Portable)),
            ModelPath::Plain => Some(Box::new(self.clone())),
            _ => None,
        })
    }
}

/// One instruction set. A value of the type is proof that the CPU has it.
pub(crate) trait Lanes: Copy + Send + 'static {
    const COUNT: usize;
    /// A byte for each lane.
    type Narrow: Copy + Send;
    /// Sixteen bits for each of half the lanes.
    type Wide: Copy + Send;
    /// A flag for each lane.
    type Mask: Copy + Send;

    /// Runs `work` with this instruction set enabled. `work` must be inlined to benefit.
    fn enter<T>(self, work: impl FnOnce() -> T) -> T;

    /// Takes the first `COUNT` of `bytes`.
    fn load(self, bytes: &[i8]) -> Self::Narrow;
    fn store(self, a: Self::Narrow, bytes: &mut [i8]);
    fn splat(self, value: i8) -> Self::Narrow;
    fn add(self, a: Self::Narrow, b: Self::Narrow) -> Self::Narrow;
    fn sub(self, a: Self::Narrow, b: Self::Narrow) -> Self::Narrow;
    fn min_unsigned(self, a: Self::Narrow, b: Self::Narrow) -> Self::Narrow;
    /// The mean of unsigned bytes, rounded to odd.
    fn mean_to_odd(self, a: Self::Narrow, b: Self::Narrow) -> Self::Narrow;
    fn negative(self, a: Self::Narrow) -> Self::Mask;
    fn negate_if(self, mask: Self::Mask, a: Self::Narrow) -> Self::Narrow;
    fn differ(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;

    /// Sign-extends the even lanes, and the odd ones.
    fn widen(self, a: Self::Narrow) -> [Self::Wide; 2];
    /// The inverse of `widen`, which keeps the low bytes.
    fn narrow(self, halves: [Self::Wide; 2]) -> Self::Narrow;
    /// Takes the first `COUNT / 2` of `values`.
    fn load_wide(self, values: &[i16]) -> Self::Wide;
    fn store_wide(self, a: Self::Wide, values: &mut [i16]);
    fn splat_wide(self, value: i16) -> Self::Wide;
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn sub_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    /// The low half of the product.
    fn multiply_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn abs_wide(self, a: Self::Wide) -> Self::Wide;
    fn min_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn max_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn or_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn xor_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn shift_left_wide(self, a: Self::Wide, bits: u32) -> Self::Wide;
    /// An arithmetic shift.
    fn shift_right_wide(self, a: Self::Wide, bits: u32) -> Self::Wide;
    /// `yes` where a > b, else `no`.
    fn if_greater(
        self,
        a: Self::Wide,
        b: Self::Wide,
        yes: Self::Wide,
        no: Self::Wide,
    ) -> Self::Wide;
}
